"""An allocation and a bound under rules that take no search. Every solver starts from them."""

from itertools import accumulate

from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.rules.matching import permitted_placement
from optext_exact.rules.problem import RuledProblem


def opening_placement(problem: RuledProblem) -> Placement:
    """The greedy allocation without the rules, with objects moved until it keeps them."""
    plain = Problem(problem.digraph, problem.values)
    return repaired(problem, place_ordering(plain, greedy_ordering(problem.digraph)))


def repaired(problem: RuledProblem, placement: Placement) -> Placement:
    """An allocation that keeps the rules, near one that may not.

    Pinned objects go to their places, and the others close ranks on the places that are left. So
    a place that loses a good object to a pin gets the next best.
    """
    pins, pinned_places = problem.pins, set(problem.pins.values())
    others = (place for place in placement if place not in pinned_places)
    wishes = [pins[item] if item in pins else next(others) for item in range(problem.m)]
    return permitted_placement(problem, wishes)


def opening_bound(problem: RuledProblem) -> int:
    """U(G) with weights and shares. It leaves out where objects may go."""
    return sum(gap * most for gap, most in zip(problem.gaps, level_bounds(problem), strict=True))


def level_bounds(problem: RuledProblem) -> list[int]:
    """For t = 1, …, m − 1, the most that the t best objects can give the other m − t, in units
    of the level's height: no more than t places can give, nor than m − t places can receive.
    """
    weights = problem.weights
    first_share = max(problem.ranked_shares, default=0)
    gives = [first_share * sum(weights[v] for v in row) for row in problem.digraph.neighbours]
    given = [0, *accumulate(sorted(gives, reverse=True))]
    received = [0, *accumulate(sorted(most_received(problem), reverse=True))]
    return [min(given[t], received[problem.m - t]) for t in range(1, problem.m)]


def most_received(problem: RuledProblem) -> list[int]:
    """What each place gains if every one of its sources leads it by 1."""
    total_share = [0, *accumulate(problem.ranked_shares)]
    return [
        weight * total_share[min(len(sources), len(total_share) - 1)]
        for weight, sources in zip(problem.weights, problem.sources, strict=True)
    ]
