"""Checks of Propositions 1 to 3, which relate two values to domination, and of Proposition 6."""

from functools import lru_cache

from optext_exact.algorithms.two_values import place_ones
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.bounds import degree_bound, trivial_bound
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.solvers import partial_domination
from optext_exact.theory.claims.claim import Trial
from optext_exact.theory.coverage import masks_of
from optext_exact.theory.optimum import count_of_ones, optimum

MAX_SOLVED_BY_MILP = 4
"""Up to this order the solver `partial-domination` runs too. It takes a MILP for each t."""


@lru_cache(maxsize=1)
def _dominating_sets(graph: Graph) -> list[dict[int, int]]:
    """For each size of set, how many vertices such a set can dominate, and one that does."""
    dominated = [0]
    for neighbourhood in masks_of(graph).tolist():
        dominated += [earlier | neighbourhood for earlier in dominated]
    by_size: list[dict[int, int]] = [{} for _ in range(graph.n + 1)]
    for members, vertices in enumerate(dominated):
        by_size[members.bit_count()][vertices.bit_count()] = members
    return by_size


def proposition_1(problem: Problem) -> Trial | None:
    if not (k := count_of_ones(problem)):
        return None
    dominates, best = problem.n in _dominating_sets(problem.graph)[k], optimum(problem)
    if dominates == (best >= problem.n - k):
        return Trial(problem)
    how_many = "a" if dominates else "no"
    return Trial(problem, fault=f"the optimum is {best}, with {how_many} dominating {k}-set")


def proposition_2(problem: Problem) -> Trial | None:
    """Each value that the padded instance can take, with the extra zeros taken away again."""
    if problem.values[0] != 1 or problem.m == problem.n:
        return None
    k, best = sum(problem.values), optimum(problem)
    sets = _dominating_sets(problem.graph)[k]
    padded_best = max(sets) - k
    for dominated, members in sets.items():
        ones = [v for v in range(problem.n) if members >> v & 1]
        earned = externality(problem, place_ones(problem, ones))
        if earned * padded_best < (dominated - k) * best:
            padded = f"{dominated - k} of {padded_best}"
            return Trial(problem, fault=f"{padded} with padding, {earned} of {best} without")
    return Trial(problem)


def proposition_3(problem: Problem) -> Trial | None:
    """Of the smallest sets that dominate t vertices, Dₜ is the one that dominates fewest."""
    if not (k := count_of_ones(problem)):
        return None
    sets, others = _dominating_sets(problem.graph), 0
    for t in range(1, problem.n + 1):
        size = next(size for size, counts in enumerate(sets) if max(counts) >= t)
        if size <= k:
            others = max(others, min(count for count in sets[size] if count >= t) - size)
    earned, best = min(others, problem.n - k), optimum(problem)
    if problem.n <= MAX_SOLVED_BY_MILP:
        ledger = Ledger(problem, Settings(threads=1))  # not `solve`, which starts from the greedy
        partial_domination.solve(ledger)
        if not ledger.value == ledger.bound == best:
            found = f"{ledger.value} with a bound of {ledger.bound}"
            return Trial(problem, fault=f"partial-domination finds {found}; {best} is optimal")
    return Trial(problem, earned, best)


def proposition_6(problem: Problem) -> Trial:
    best, u, t = optimum(problem), degree_bound(problem), trivial_bound(problem)
    if u != (by_the_paper := _value_of_largest_stars(problem)):
        return Trial(problem, fault=f"U is {u} here, and {by_the_paper} by the paper's stars")
    if not best <= u <= t:
        return Trial(problem, fault=f"the optimum is {best}, U is {u} and T is {t}")
    return Trial(problem)


def _value_of_largest_stars(problem: Problem) -> int:
    """U(G) as section 5.3 builds it: best objects on the centres, worst on their neighbours."""
    left, total = list(problem.values), 0
    for degree in sorted(map(len, problem.digraph.neighbours), reverse=True):
        if left:
            centre = left.pop(0)
            total += sum(centre - left.pop() for _ in range(min(degree, len(left))))
    return total
