"""True optima. `optimum` follows the definition, and uses no solver, bound or theorem."""

from functools import lru_cache

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.jit import kernel, lowest_bit, popcount
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Problem
from optext_exact.rules import recurrence
from optext_exact.rules.either import AnyProblem
from optext_exact.rules.problem import RuledProblem
from optext_exact.solvers.run import run_solver
from optext_exact.theory.claims.claim import MAX_ENUMERATED, UndecidedError
from optext_exact.theory.coverage import best_coverage, masks_of

SEARCH_SECONDS = 5
"""For one instance. Most of up to 62 vertices take milliseconds."""
UNPROVEN = f"the search did not prove an optimum within {SEARCH_SECONDS} s"
UNPROVEN_UNDER_RULES = f"no optimum under the rules was proven within {SEARCH_SECONDS} s"
MOST_OPERATIONS = 1e9
"""For the recurrence under rules: about a second."""

_cached_masks = lru_cache(maxsize=1)(masks_of)  # a graph's valuations come one after another


def count_of_ones(problem: Problem) -> int:
    """0 unless every vertex gets a one or a zero."""
    return sum(problem.values) if problem.m == problem.n and problem.values[0] == 1 else 0


def optimum(problem: Problem) -> int:
    closed = _cached_masks(problem.digraph)
    if problem.n > MAX_ENUMERATED and (ones := count_of_ones(problem)):
        return best_coverage(closed, ones, ones) - ones
    return _enumerate(closed, np.array(problem.values, dtype=np.int64))


def optimum_of_any_order(problem: AnyProblem) -> int:
    """From a solver where enumeration cannot go. That uses U, so the paper's claims do not."""
    if isinstance(problem, RuledProblem):
        if recurrence.operations(problem) <= MOST_OPERATIONS:
            return recurrence.optimum(problem)[0]
        return _proven_by("auto", problem, UNPROVEN_UNDER_RULES)
    if problem.n <= MAX_ENUMERATED:
        return optimum(problem)
    return _proven_by("search", problem, UNPROVEN)


def _proven_by(solver: str, problem: AnyProblem, excuse: str) -> int:
    ledger = Ledger(problem, Settings(SEARCH_SECONDS, threads=1))
    run_solver(solver, ledger)
    if not ledger.proven:
        raise UndecidedError(excuse)
    return ledger.value


@kernel
def _enumerate(closed: Int64s, values: Int64s) -> int:
    """For every set of occupied vertices, place the objects on it in every order, best first.

    A vertex sees the first object put in its closed neighbourhood. So what is still to be seen
    depends on the set that is filled, and not on its order. `closed` is int64 (n,), as in
    `coverage.py`, and `values` is int64 (objects,), largest first.
    """
    best = 0
    seen = np.zeros(1 << len(closed), np.int64)  # by filled set, the largest total of values seen
    reached = np.zeros(1 << len(closed), np.int64)  # by filled set, the occupied vertices beside it
    for occupied in range(1 << len(closed)):
        if popcount(occupied) != len(values):
            continue
        filled = 0
        while filled != occupied:
            filled = (filled - occupied) & occupied  # the next subset
            value = values[popcount(filled) - 1]
            seen[filled], rest = 0, filled
            while rest:
                last = lowest_bit(rest)
                rest &= rest - 1
                before = filled ^ 1 << last
                reached[filled] = reached[before] | closed[last] & occupied
                newly = popcount(reached[filled] ^ reached[before])
                seen[filled] = max(seen[filled], seen[before] + value * newly)
        best = max(best, seen[occupied])
    for value in values:
        best -= value
    return best
