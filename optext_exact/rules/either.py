"""For the few callers that take a problem with or without rules."""

from optext_exact.problem import core
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.rules import opening
from optext_exact.rules import problem as ruled
from optext_exact.rules.problem import RuledProblem

AnyProblem = Problem | RuledProblem


def value_of(problem: AnyProblem, placement: Placement) -> int:
    """By the problem's own evaluator. An `InputError` refuses what is no permitted allocation."""
    if isinstance(problem, RuledProblem):
        return ruled.externality(problem, placement)
    return core.externality(problem, placement)


def first_placement(problem: AnyProblem) -> Placement:
    """The greedy allocation, which under rules is repaired to keep them."""
    if isinstance(problem, RuledProblem):
        return opening.opening_placement(problem)
    return place_ordering(problem, greedy_ordering(problem.digraph))


def first_bound(problem: AnyProblem) -> int:
    """U(G), or under rules its counterpart with weights and shares."""
    if isinstance(problem, RuledProblem):
        return opening.opening_bound(problem)
    return degree_bound(problem)
