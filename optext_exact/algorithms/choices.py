"""The free choices of the matching half of `two-values`, recorded so that a run can be replayed."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from optext_exact.algorithms import two_values
from optext_exact.algorithms.matching import Edge, maximum_matching
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, problem_of
from optext_exact.problem.core import Placement, Problem, externality


class Choices(NamedTuple):
    matching: list[Edge]
    """The whole maximum matching."""
    ones: list[int]


def replay(instance: Instance, recorded: Mapping[str, Any]) -> Placement:
    """The allocation for `{"matching": [[label, label], ...], "ones": [label, ...]}`."""
    problem = problem_of(instance)
    refusal = f"the choices recorded for {instance.name} are no run of two-values-matching"
    index = {label: vertex for vertex, label in enumerate(instance.vertices)}
    try:
        matching = [(index[u], index[v]) for u, v in recorded["matching"]]
        choices = Choices(matching, [index[label] for label in recorded["ones"]])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f'{refusal}: "matching" must list pairs of its vertices, and "ones" its vertices'
        ) from None
    if fault := two_values.objection(problem) or _fault(problem, choices):
        raise InputError(f"{refusal}: {fault}")
    return two_values.place_ones(problem, choices.ones)


def replay_two_values(instance: Instance, recorded: Mapping[str, Any]) -> Placement:
    """The better of the greedy half and the recorded matching half."""
    problem, matching_half = problem_of(instance), replay(instance, recorded)
    return max(two_values.greedy_half(problem), matching_half, key=partial(externality, problem))


def _fault(problem: Problem, choices: Choices) -> str | None:
    graph = problem.undirected_graph("two-values-matching")
    matching, ones = choices.matching, set(choices.ones)
    k = two_values.count_ones(problem)
    if not len(choices.ones) == len(ones) == k:
        return f"the ones must be on {k} different vertices"
    if any(v not in graph.neighbours[u] for u, v in matching):
        return "the matching has a pair that is not an edge"
    if len({vertex for edge in matching for vertex in edge}) < 2 * len(matching):
        return "two edges of the matching share a vertex"
    if len(matching) < (maximum := len(maximum_matching(graph))):
        return f"the matching has size {len(matching)}, and a maximum one has {maximum}"
    needed = min(k, problem.n - k, maximum)
    if sum((u in ones) != (v in ones) for u, v in matching) < needed:
        return f"{needed} edges of the matching must have a one at exactly one end"
    return None
