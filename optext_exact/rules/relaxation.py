"""An upper bound under rules that needs no engine: a Lagrangian relaxation of each level.

On level t, let S hold the t best objects. Place v pays a `price` for each of its sources in S,
and a `rent` for being one of the m − t occupied places outside S. Its `surplus` is the most that it
can then keep. Whatever the prices and the rent (models/rules.md),

    gain(S) ≤ (m − t) · rent + Σ over v ∉ S of surplus(v) + Σ over u ∈ S of what u is paid.

The right side is largest for the t places with the best scores. Subgradient steps in floats choose
the prices, and the bound is then worked out in integers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from optext_exact.arrays import Float64s
from optext_exact.problem.core import Placement
from optext_exact.rules.opening import level_bounds
from optext_exact.rules.problem import RuledProblem, gains

_ONE = 2**30
"""The largest weight times the first share. Smaller amounts are rounded up to this scale."""
_MOST_BANDS, _MOST_STORED_PRICES = 64, 10**7
_STEPS_A_ROUND, _LEAST_ROUNDS = 40, 2
_MOMENTUM = 0.7
_STALE_STEPS = 10
"""After so many steps without a better bound, the step size is halved."""
_LEAST_STEP_SIZE = 0.002
_OPERATIONS_A_STEP, _OPERATIONS_AN_ENTRY = 60_000, 10


class _PricesAndRent(NamedTuple):
    of_place: NDArray[Any]
    rent: Any


@dataclass
class _Band:
    """Neighbouring levels, which share their prices. Those are tuned to the middle level."""

    levels: list[int]
    prices: _PricesAndRent | None = None
    step_size: float = 1.0


class LevelRelaxation:
    """The levels on which `placement` already meets the opening bound are left alone."""

    def __init__(self, problem: RuledProblem, placement: Placement) -> None:
        self._problem = problem
        digraph, n = problem.digraph, problem.n
        ones = np.ones(len(digraph.targets), np.int64)
        self._arcs = csr_array((ones, digraph.targets, digraph.starts), shape=(n, n))
        self._reversed_arcs = self._arcs.T.tocsr()
        self._earliest, self._latest = _possible_holders(problem)

        # One entry for each place and each of its shares: what one more leading source earns it.
        shares = problem.ranked_shares
        self._largest = max(problem.weights) * shares[0]
        earnings = [
            [-(-weight * share * _ONE // self._largest) for share in shares[: len(sources)]]
            for weight, sources in zip(problem.weights, problem.sources, strict=True)
        ]
        self._earner = np.repeat(np.arange(n), [len(row) for row in earnings])
        self._earnings = np.array([each for row in earnings for each in row], np.int64)
        entries = np.arange(len(self._earner))
        self._by_earner = csr_array(
            (np.ones_like(entries), (self._earner, entries)), shape=(n, len(entries))
        )
        self._highest_price = np.array([max(row, default=0) for row in earnings], np.float64)

        self._most = [0, *level_bounds(problem)]
        self._reached = _gains_by_level(problem, placement)
        self._open_levels = [
            t
            for t, gap in enumerate(problem.gaps, start=1)
            if gap and self._reached[t] < self._most[t]
        ]

    @property
    def bound(self) -> int:
        """Valid at any moment."""
        return sum(gap * most for gap, most in zip(self._problem.gaps, self._most[1:], strict=True))

    def improving(self, operations: float) -> Iterator[int]:
        """Lower the bound until the steps stop paying, or so many operations are spent.

        Yields the operations of each step.
        """
        cost = _OPERATIONS_A_STEP + _OPERATIONS_AN_ENTRY * self._problem.digraph.size
        affordable_bands = min(_MOST_BANDS, operations / (cost * _STEPS_A_ROUND * _LEAST_ROUNDS))
        count = max(1, min(int(affordable_bands), _MOST_STORED_PRICES // self._problem.n))
        parts = np.array_split(np.array(self._open_levels, np.int64), count)
        bands = [_Band(part.tolist()) for part in parts if len(part)]
        previous = _PricesAndRent(self._highest_price / 2, 0.0)
        while bands := [band for band in bands if band.step_size > _LEAST_STEP_SIZE]:
            for band in bands:
                for _ in self._tune(band, band.prices or previous):
                    operations -= cost
                    yield cost
                assert band.prices
                previous = band.prices
                self._bound_exactly(band.levels, band.prices)
                if operations <= 0:
                    return

    def _tune(self, band: _Band, prices: _PricesAndRent) -> Iterator[None]:
        """Polyak's steps with momentum, aimed at what the known allocation gains on the level."""
        n, m = self._problem.n, self._problem.m
        t = band.levels[len(band.levels) // 2]
        target = self._reached[t] * _ONE / self._largest
        direction, rent_direction = np.zeros(n), 0.0
        least, stale = np.inf, 0
        for _ in range(_STEPS_A_ROUND):
            estimate, slope, rent_slope = self._estimate(t, prices)
            yield
            stale += 1
            if estimate < least:
                band.prices, least, stale = prices, estimate, 0
            elif stale == _STALE_STEPS:
                band.step_size, stale = band.step_size / 2, 0

            # Each price moves in proportion to its range, and the one rent as an average of them.
            direction = _MOMENTUM * direction + slope
            is_stuck = np.where(
                direction > 0, prices.of_place <= 0, prices.of_place >= self._highest_price
            )
            direction[is_stuck] = 0
            move = direction * self._highest_price
            rent_direction = _MOMENTUM * rent_direction + rent_slope if m < n else 0.0
            rent_move = rent_direction * self._highest_price.mean() / n
            squared_length = (move * direction).sum() + rent_move * rent_direction
            if estimate <= target or squared_length == 0:
                band.step_size = 0
                return
            step = band.step_size * (estimate - target) / squared_length
            prices = _PricesAndRent(
                np.clip(prices.of_place - step * move, 0, self._highest_price),
                np.clip(prices.rent - step * rent_move, 0, _ONE * n),
            )
        band.step_size *= 0.8  # so that the rounds end, even if each gains a trifle

    def _surplus_and_score(self, prices: _PricesAndRent) -> tuple[NDArray[Any], NDArray[Any]]:
        """A score is what a place adds to the bound by joining S. Integers stay integers."""
        kept = np.maximum(0, self._earnings - prices.of_place[self._earner])
        surplus = np.maximum(0, self._by_earner @ kept - prices.rent)
        return surplus, self._arcs @ prices.of_place - surplus

    def _estimate(self, t: int, prices: _PricesAndRent) -> tuple[float, Float64s, float]:
        """The bound on level t, and its slope in each price and in the rent."""
        surplus, score = self._surplus_and_score(prices)
        priority = np.where(self._latest < t, np.inf, np.where(self._earliest >= t, -np.inf, score))
        chosen = np.zeros(self._problem.n)
        chosen[np.argpartition(-priority, t - 1)[:t]] = 1
        rest = self._problem.m - t
        estimate = rest * prices.rent + surplus.sum() + (score * chosen).sum()
        receives = (chosen == 0) & (surplus > 0)
        wanted = self._by_earner @ (self._earnings > prices.of_place[self._earner])
        slope = self._reversed_arcs @ chosen - np.where(receives, wanted, 0)
        return estimate, slope, rest - int(receives.sum())

    def _bound_exactly(self, levels: list[int], rough: _PricesAndRent) -> None:
        prices = _PricesAndRent(np.rint(rough.of_place).astype(np.int64), int(rough.rent))
        surplus, score = self._surplus_and_score(prices)
        always_in, never_in = self._latest < levels[0], self._earliest >= levels[-1]
        fixed_count = np.count_nonzero(always_in)
        fixed_part = int(surplus.sum()) + int(score[always_in].sum())
        best_scores = np.cumsum([0, *np.sort(score[~always_in & ~never_in])[::-1]])
        for t in levels:
            rents = (self._problem.m - t) * prices.rent
            scaled = rents + fixed_part + int(best_scores[t - fixed_count])
            self._most[t] = min(self._most[t], scaled * self._largest // _ONE)


def _possible_holders(problem: RuledProblem) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each place, the first and the last object that it may hold. Emptiness is object m."""
    earliest = _first_permitted(problem, range(problem.m))
    if problem.m == problem.n:
        latest = _first_permitted(problem, range(problem.m)[::-1])
    else:
        latest = np.full(problem.n, problem.m)
    for item, place in problem.pins.items():
        earliest[place] = latest[place] = item
    return earliest, latest


def _first_permitted(problem: RuledProblem, items: range) -> NDArray[Any]:
    first, waiting, seen = np.full(problem.n, problem.m), set(range(problem.n)), set()
    for item in items:
        places = problem.permitted[item]
        if places not in seen:
            seen.add(places)
            reached = waiting & places.listed if places.only else waiting - places.listed
            first[list(reached)] = item
            waiting -= reached
    return first


def _gains_by_level(problem: RuledProblem, placement: Placement) -> list[int]:
    """Entry t is gain(S) for the places S of the t best objects, if level t has a height."""
    holder = {place: item for item, place in enumerate(placement)}
    changes = [0] * (problem.m + 1)
    for place, counted in gains(problem, placement).items():
        for (source, _), share in zip(counted, problem.ranked_shares, strict=False):
            changes[holder[source] + 1] += problem.weights[place] * share
            changes[holder[place] + 1] -= problem.weights[place] * share
    return list(accumulate(changes))
