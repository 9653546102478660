"""The optimum of a small problem, by a recurrence over the places of the t best objects.

Fix the set X of occupied places. For a subset S of t places, let best(S) be the most that the
first t levels can earn if S holds the t best objects. Then (models/rules.md)

    best(S) = gapₜ · gain(S) + max of best(S − v) over the v in S where object t may go,

and gain(S) is what the places of X − S receive from their sources in S. A subset is a bit mask
over the positions in X, and many choices of X are worked on at once.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate, combinations, islice
from math import comb, inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optext_exact.arrays import Int64s
from optext_exact.problem.core import Placement
from optext_exact.rules.matching import permitted_placement
from optext_exact.rules.opening import most_received
from optext_exact.rules.problem import RuledProblem

_UNREACHABLE = -1
_STATES_AT_ONCE = 2**13
_OPERATIONS_A_CELL = 25  # for one state and one place
_LONG_INTEGERS_ARE_SLOWER = 8  # times


class _StoppedError(Exception):
    pass


def operations(problem: RuledProblem) -> float:
    """The work of `optimum`. It has 2^m states for each choice of the occupied places."""
    if problem.m > 30:
        return inf
    cells = comb(problem.n, problem.m) * (1 << problem.m) * problem.m
    slowness = _LONG_INTEGERS_ARE_SLOWER if _needs_long_integers(problem) else 1
    return cells * _OPERATIONS_A_CELL * slowness


def optimum(problem: RuledProblem) -> tuple[int, Placement]:
    """The optimum and an allocation that earns it, exactly, for integers of any size.

    Raises:
        ClashError: The rules cannot be met.
    """
    found = optimum_unless_stopped(problem, lambda _operations: False)
    assert found
    return found


def optimum_unless_stopped(
    problem: RuledProblem, should_stop: Callable[[float], bool]
) -> tuple[int, Placement] | None:
    """`should_stop` is told of the operations done since it was last asked."""
    any_placement = permitted_placement(problem)
    if not any(problem.gaps):
        return 0, any_placement
    recurrence = _Recurrence(problem, should_stop)
    try:
        return max(map(recurrence.solve, _occupied_sets(problem)), key=lambda found: found[0])
    except _StoppedError:
        return None


def _needs_long_integers(problem: RuledProblem) -> bool:
    numbers = sum(problem.gaps), max(problem.weights, default=0), sum(problem.ranked_shares)
    return max(sum(problem.gaps) * sum(most_received(problem)), *numbers) >= 2**62


def _occupied_sets(problem: RuledProblem) -> Iterator[Int64s]:
    """Every choice of X, as the rows of a few arrays."""
    choices = combinations(range(problem.n), problem.m)
    while batch := list(islice(choices, max(1, _STATES_AT_ONCE >> problem.m))):
        yield np.array(batch, np.int64)


class _Recurrence:
    def __init__(self, problem: RuledProblem, should_stop: Callable[[float], bool]) -> None:
        n, m = problem.n, problem.m
        self._problem, self._should_stop = problem, should_stop
        self._numbers: Any = object if _needs_long_integers(problem) else np.int64
        self._gains_from = np.zeros((n, n), bool)
        self._gains_from[problem.digraph.targets, problem.digraph.sources] = True
        self._may_go = np.array([[v in places for v in range(n)] for places in problem.permitted])
        self._weights = np.array(problem.weights, self._numbers)
        shares = [*problem.ranked_shares, *[0] * m][:m]
        self._total_share = np.array([0, *accumulate(shares)], self._numbers)
        """By the number of sources that lead."""
        self._bits = 1 << np.arange(m)
        self._sizes = np.bitwise_count(np.arange(2**m, dtype=np.uint32))

    def solve(self, occupied: Int64s) -> tuple[int, Placement]:
        """The best of these choices of X. Its value is negative if none keeps the rules."""
        m = self._problem.m
        source_masks = self._gains_from[occupied[:, :, None], occupied[:, None, :]] @ self._bits
        best = np.full((len(occupied), 2**m), _UNREACHABLE, self._numbers)
        best[:, 0] = 0
        for t, gap in enumerate([*self._problem.gaps, 0], start=1):
            may_go = self._may_go[t - 1, occupied][:, None, :]
            of_size_t = np.flatnonzero(self._sizes == t)
            for first in range(0, len(of_size_t), _STATES_AT_ONCE):
                subsets = of_size_t[first : first + _STATES_AT_ONCE]
                # The axes are the choice of X, the subset, and the position in X.
                inside = (subsets[:, None] & self._bits) > 0
                without_one = best[:, subsets[:, None] ^ self._bits]
                before = np.where(inside & may_go, without_one, _UNREACHABLE).max(axis=2)
                leading = np.bitwise_count(subsets[:, None] & source_masks[:, None, :])
                received = self._total_share[np.where(inside, 0, leading)]
                gain = (received * self._weights[occupied][:, None, :]).sum(axis=2)
                best[:, subsets] = np.where(before >= 0, before + gap * gain, _UNREACHABLE)
                if self._should_stop(_OPERATIONS_A_CELL * received.size):
                    raise _StoppedError
        winner = int(np.argmax(best[:, -1]))
        value = int(best[winner, -1])
        return value, (self._trace_back(occupied[winner], best[winner]) if value >= 0 else ())

    def _trace_back(self, places: Int64s, best: NDArray[Any]) -> Placement:
        m = self._problem.m
        subset, worst_first = 2**m - 1, []
        for item in reversed(range(m)):
            options = [i for i in range(m) if subset >> i & 1 and self._may_go[item, places[i]]]
            _, position = max((best[subset ^ 1 << i], i) for i in options)
            worst_first.append(int(places[position]))
            subset ^= 1 << position
        return tuple(reversed(worst_first))
