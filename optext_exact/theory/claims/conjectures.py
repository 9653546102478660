"""The claims that a user states: about an algorithm, a solver or a bound, perhaps on a class."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from optext_exact.algorithms.registry import ALGORITHMS, UserFunction, find_algorithm, own_name
from optext_exact.errors import unknown_name
from optext_exact.instance.instance import Instance, any_problem_of
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.solvers.users import GRACE_SECONDS, Answer, solver_caller, within_limit
from optext_exact.theory.claims.claim import (
    MAX_ENUMERATED,
    USUAL_HUNTED_ORDER,
    Conjecture,
    InstanceCheck,
    Ratio,
    Trial,
    UndecidedError,
    exact_ratio,
)
from optext_exact.theory.claims.generated_rules import GeneratedRules
from optext_exact.theory.claims.guarantees import at_least, guarantee
from optext_exact.theory.claims.samples import levels_and_samples, renumbered_samples
from optext_exact.theory.claims.trials import on_problems, run, run_bound, run_solver
from optext_exact.theory.coverage import MAX_VERTICES
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.optimum import count_of_ones
from optext_exact.user_code.functions import UserCode, bound_caller, find_code
from optext_exact.user_code.references import Wanted

SCREENED_HUNTED_ORDER = 40
TWO_VALUES_HUNTED_ORDER = 14


def smallest_instance(graph_class: GraphClass, rules: GeneratedRules) -> Instance:
    """One edge, with the direction and the rules of a run. Only those can rule an algorithm out."""
    edge = Digraph(2, [(0, 1)]) if graph_class.directed else Graph(2, [(0, 1)])
    return rules.instance(Problem(edge, [1, 0]), "the instances to try")


def about_algorithm(
    wanted: str | UserFunction, ratio: Ratio | None, seed: int, sample: Instance
) -> Conjecture:
    """It is refused at once if it does not apply to the `sample`."""
    algorithm = find_algorithm(wanted, seed)
    algorithm.check_applies(sample)
    ours = ALGORITHMS.get(own_name(algorithm) or "")  # under any name, it gets its worst ties
    share = Fraction(0) if ratio is None else exact_ratio(ratio)
    claim = replace(
        guarantee(ours or algorithm, share),
        name=algorithm.name,
        check_instance=at_least(share, partial(run, algorithm)),
    )
    if ours is ALGORITHMS["two-values"]:
        return replace(claim, hunted_orders=(TWO_VALUES_HUNTED_ORDER, MAX_ENUMERATED))
    if claim.screened:
        return replace(claim, hunted_orders=(SCREENED_HUNTED_ORDER, MAX_VERTICES))
    return _at_any_order(claim) if claim.problems is renumbered_samples else claim


def about_bound(wanted: Wanted, seed: int, seconds: float | None = None) -> Conjecture:
    """With `seconds`, each call has that as a hard limit."""
    code, caller = find_code(wanted, "bound"), partial(bound_caller, seed=seed)
    bound = caller(code) if seconds is None else _limited(caller, code, seconds)
    statement = f"{code.name} is never below the optimum"
    return _on_samples(code.name, statement, partial(run_bound, bound))


def about_solver(wanted: Wanted, ratio: Ratio | None, seed: int, seconds: float) -> Conjecture:
    code = find_code(wanted, "solver")
    solver = _limited(partial(solver_caller, time_limit=seconds, seed=seed), code, seconds)
    statement = f"{code.name} gives valid allocations and true bounds"
    check: InstanceCheck = partial(run_solver, solver)
    if ratio is not None:
        share = exact_ratio(ratio)
        statement += f", and earns at least {share} of the optimum"
        check = at_least(share, check)
    return _on_samples(code.name, statement, check)


def _on_samples(name: str, statement: str, check: InstanceCheck) -> Conjecture:
    claim = Conjecture(
        name,
        statement,
        "a sample of valuations",
        levels_and_samples,
        on_problems(check),
        check_instance=check,
    )
    return _at_any_order(claim)


def _limited(
    caller: Callable[[UserCode], Callable[[Instance], Answer]], code: UserCode, seconds: float
) -> Callable[[Instance], Answer]:
    portable = code.portable()

    def call(instance: Instance) -> Answer:
        answer, _ = within_limit(caller, portable, instance, seconds + GRACE_SECONDS)
        if answer is None:
            raise UndecidedError(f"{code} gave no answer within {seconds:g} s")
        return answer

    return call


def together(first: Conjecture, *others: Conjecture) -> Conjecture:
    """For a hunt. The first gives the ratio, and the others are tried on the same instances."""
    if not others:
        return first
    claims = first, *others

    def first_fault(trials: list[Trial | None]) -> Trial | None:
        return next((trial for trial in trials if trial and trial.fault), trials[0])

    instance_checks = [claim.check_instance for claim in claims if claim.check_instance]

    return replace(
        first,
        name=" and ".join(claim.name for claim in claims),
        statement=", and ".join(claim.statement for claim in claims),
        check=lambda problem: first_fault([claim.check(problem) for claim in claims]),
        check_instance=lambda instance: first_fault([check(instance) for check in instance_checks]),
        screened=False,
        caveat=others[0].caveat,
        hunted_orders=(
            min(claim.hunted_orders[0] for claim in claims),
            min(claim.hunted_orders[1] for claim in claims),
        ),
    )


def within(graph_class: GraphClass, claim: Conjecture) -> Conjecture:
    """A worked example has a graph of its own."""
    if claim.examples:
        return claim
    if graph_class.directed:
        usual, most = claim.hunted_orders  # no compiled walk takes digraphs
        orders = min(usual, USUAL_HUNTED_ORDER), most
        claim = replace(claim, statement=f"{claim.statement}, on digraphs", hunted_orders=orders)
    if graph_class.names:
        claim = replace(claim, statement=f"{claim.statement}, in the class {graph_class}")
    return claim


def _at_any_order(claim: Conjecture) -> Conjecture:
    caveat = MAX_ENUMERATED, "the optimum is the search's, not an enumeration's"
    orders = claim.hunted_orders[0], MAX_VERTICES
    return replace(claim, speaks_of=lambda _: True, caveat=caveat, hunted_orders=orders)


class Valuations(NamedTuple):
    """The valuations that a claim may be kept to."""

    admits: Callable[[Problem], object]
    wording: str

    def restrict(self, claim: Conjecture) -> Conjecture:
        """Its check then speaks of no other, so sampling, walking and shrinking all stay inside."""
        if claim.examples or not self.wording:
            return claim

        def check_instance(instance: Instance) -> Trial | None:
            problem = any_problem_of(instance)
            if claim.check_instance and self.admits(Problem(problem.digraph, problem.values)):
                return claim.check_instance(instance)
            return None

        return replace(
            claim,
            statement=f"{claim.statement}, {self.wording}",
            check=lambda problem: claim.check(problem) if self.admits(problem) else None,
            check_instance=claim.check_instance and check_instance,
        )


VALUATIONS = {
    "any": Valuations(lambda _: True, ""),
    "full": Valuations(lambda problem: problem.m == problem.n, "with an object on every vertex"),
    "binary": Valuations(count_of_ones, "with a one or a zero on every vertex"),
}


def find_valuations(name: str) -> Valuations:
    if not isinstance(name, str) or name not in VALUATIONS:
        raise unknown_name("kind of valuations", str(name), VALUATIONS)
    return VALUATIONS[name]
