"""Every algorithm by name, and the way in for a user's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import Any

from optext_exact.algorithms import caterpillar, caterpillar_exact, degree_two, stars, two_values
from optext_exact.algorithms.choices import replay, replay_two_values
from optext_exact.algorithms.ties import (
    greedy_matching_tie_range,
    greedy_swaps_tie_range,
    greedy_tie_range,
    matching_tie_range,
    two_values_tie_range,
)
from optext_exact.errors import AlgorithmError, InputError, unknown_name
from optext_exact.instance.allocation import placement_of
from optext_exact.instance.instance import Instance, any_problem_of, problem_of, refuse_rules
from optext_exact.problem.core import Placement, Problem
from optext_exact.rules.problem import RuledProblem
from optext_exact.user_code.functions import UserCode, find_code
from optext_exact.user_code.references import Wanted, is_users, reference_of

UserFunction = Callable[[Instance], Mapping[Any, Any]]
"""From an instance to a mapping of vertex to value."""


@dataclass(frozen=True)
class Algorithm:
    name: str
    run: Callable[[Instance], Placement]
    objection: Callable[[Problem], str | None] = lambda _: None
    """Why it does not apply to a problem without rules, or `None` if it does."""
    tie_range: Callable[[Problem], tuple[int, int]] | None = None
    """Its worst and best value over all free choices, where they can be enumerated."""
    by_default: bool = True
    """Whether `compare` runs it unasked, wherever it applies."""
    replay: Callable[[Instance, Mapping[str, Any]], Placement] | None = None
    """Its run under the choices that an instance file records, if they concern it."""
    takes_digraphs: bool = False
    takes_rules: bool = False

    def applies_to(self, instance: Instance) -> bool:
        return (self.takes_rules or not instance.rules) and not self._reason_against(instance)

    def check_applies(self, instance: Instance) -> None:
        if not self.takes_rules:
            refuse_rules(instance, self.name)
        if reason := self._reason_against(instance):
            raise InputError(f"{self.name} does not apply to {instance.name}: {reason}")

    def _reason_against(self, instance: Instance) -> str | None:
        problem = any_problem_of(instance)
        if problem.directed and not self.takes_digraphs:
            return "it needs an undirected graph, and this one is directed"
        return self.objection(problem) if isinstance(problem, Problem) else None

    def place(self, instance: Instance, choices: Mapping[str, Any] | None = None) -> Placement:
        """A valid placement, or an error that names the algorithm and the instance."""
        self.check_applies(instance)
        if self.replay and choices is not None:
            return self.replay(instance, choices)
        return self.run(instance)


def _ours(path: str) -> Callable[[Instance], Placement]:
    """A function of this package, imported when it first runs: some load a compiler."""
    return lambda instance: resolve_name(f"{__package__}.{path}")(problem_of(instance))


def _local_search(instance: Instance) -> Placement:
    """Under rules an ordering no longer stands for an allocation, so it moves objects instead."""
    problem = any_problem_of(instance)
    if isinstance(problem, RuledProblem):
        from optext_exact.rules.annealing import local_search_under_rules

        return local_search_under_rules(problem)
    from optext_exact.algorithms.local_search import local_search

    return local_search(problem)


_TWO = two_values.objection
_BUILT_IN = [
    Algorithm("greedy", _ours("greedy:greedy"), tie_range=greedy_tie_range, takes_digraphs=True),
    Algorithm(
        "two-values",
        _ours("two_values:two_values"),
        _TWO,
        two_values_tie_range,
        replay=replay_two_values,
    ),
    Algorithm("two-values-greedy", _ours("two_values:greedy_half"), _TWO, greedy_tie_range),
    Algorithm(
        "two-values-matching",
        _ours("two_values:matching_half"),
        _TWO,
        matching_tie_range,
        replay=replay,
    ),
    Algorithm("degree-two", _ours("degree_two:degree_two"), degree_two.objection),
    Algorithm("stars", _ours("stars:stars"), stars.objection),
    Algorithm("caterpillar", _ours("caterpillar:caterpillar"), caterpillar.objection),
    Algorithm(
        "greedy-matching",
        _ours("greedy_matching:greedy_matching"),
        tie_range=greedy_matching_tie_range,
        by_default=False,
    ),
    Algorithm(
        "greedy-swaps",
        _ours("greedy_swaps:greedy_swaps"),
        tie_range=greedy_swaps_tie_range,
        by_default=False,
        takes_digraphs=True,
    ),
    Algorithm(
        "caterpillar-exact",
        _ours("caterpillar_exact:caterpillar_exact"),
        caterpillar_exact.objection,
        by_default=False,
    ),
    Algorithm(
        "local-search", _local_search, by_default=False, takes_digraphs=True, takes_rules=True
    ),
]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _BUILT_IN}


def find_algorithm(wanted: Wanted, seed: int = 0) -> Algorithm:
    """One of ours by name, a function, or `MODULE:FUNCTION(key=1)`. Text may start with `NAME=`.

    Each run of a user's function starts from `seed`.
    """
    if is_users(wanted, "algorithm"):
        return users_algorithm(find_code(wanted, "algorithm"), seed)
    reference = reference_of(wanted, "algorithm")
    if reference.target not in ALGORITHMS:
        unknown = unknown_name("algorithm", reference.target, ALGORITHMS)
        raise InputError(f"{unknown}, or give your own as MODULE:FUNCTION")
    ours = ALGORITHMS[reference.target]
    return ours if reference.name == ours.name else replace(ours, name=reference.name)


def users_algorithm(code: UserCode, seed: int) -> Algorithm:
    call = code.caller(seed)

    def run(instance: Instance) -> Placement:
        allocation = call(instance)
        try:
            return placement_of(instance, allocation)
        except InputError as error:
            raise AlgorithmError(f"{code} is wrong on {instance.name}: {error}") from None

    return Algorithm(code.name, run, takes_digraphs=True, takes_rules=True)


def own_name(algorithm: Algorithm) -> str | None:
    """The built-in name of one of ours, whatever the user calls it."""
    return next((ours.name for ours in ALGORITHMS.values() if ours.run is algorithm.run), None)
