"""The price bound on what is left to lose, and subgradient steps that raise it (docs/search.md).

A price vector holds a reward for covering each vertex, then a charge for a star of each size. Any
prices give a valid bound. They move in floating point, but each bound is summed in integers.
"""

from typing import Any, NamedTuple

import numpy as np

from optext_exact.jit import kernel, step
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import star_partition
from optext_exact.solvers.search.layout import Layout

_MOMENTUM = 0.55
_CHARGE_PACE = 0.3  # a charge moves many stars at once, so it takes smaller steps than a reward
_OVERSHOOT = 0.002


class Residual(NamedTuple):
    """What is left of the problem at a node."""

    vertices: int
    """The uncovered vertices are the first so many of `Market.order`."""
    needed: int
    slot: int
    largest: int
    first_largest: int
    """No star has more than `largest` vertices, and centres before this one have fewer."""


class Market(NamedTuple):
    """Working space."""

    order: Any
    spare_order: Any
    buckets: Any
    reward: Any
    rank: Any
    extra_charge: Any
    stars: Any
    slope: Any
    direction: Any
    best: Any


def new_market(layout: Layout) -> Market:
    n, largest = len(layout.coverer_starts) - 1, int(layout.member_starts[1])
    return Market(
        order=np.arange(n, dtype=np.uint32),
        spare_order=np.zeros(n, np.uint32),
        buckets=np.zeros(256, np.uint32),
        reward=np.zeros(n, np.int64),
        rank=np.zeros(n, np.int64),
        extra_charge=np.zeros(2 * largest, np.int64),
        stars=np.zeros((len(layout.member_starts) - 1, 4), np.int64),
        slope=np.zeros(n + largest + 1),
        direction=np.zeros(n + largest + 1),
        best=np.zeros(n + largest + 1),
    )


def starting_prices(layout: Layout, problem: Problem, ordering: list[int]) -> Any:
    """The prices at which each star of this ordering just pays for itself."""
    owner, size, at_least = star_partition(problem.graph, ordering)
    largest = int(layout.member_starts[1])
    charges = np.append(0.0, layout.slot_loss[at_least[1 : largest + 1]].cumsum())
    return np.append(charges[size[owner]] / size[owner], charges)


@step
def _sort_by_reward(market: Market, count: int, highest: int) -> None:
    """Highest first. A radix sort: rewards cluster, which makes comparisons mispredict."""
    order, spare, buckets = market.order[:count], market.spare_order[:count], market.buckets
    for shift in range(0, 64, 8):
        if not highest >> shift:
            return
        for digit in range(256):
            buckets[digit] = 0
        for vertex in order:
            buckets[np.uint8(market.reward[vertex] >> shift)] += 1
        ahead = 0
        for digit in range(255, -1, -1):
            buckets[digit], ahead = ahead, ahead + buckets[digit]
        for vertex in order:
            byte = np.uint8(market.reward[vertex] >> shift)
            spare[buckets[byte]] = vertex
            buckets[byte] += 1
        for i in range(count):
            order[i] = spare[i]


_NEXT_CHARGE, _PROFIT, _BEST_PROFIT, _LAST_RANK = range(4)


@step
def _best_stars(layout: Layout, market: Market, left: Residual) -> None:
    """Each centre takes its members by falling reward, and remembers where to stop."""
    stars, one_size_less = market.stars, len(market.extra_charge) // 2
    for centre in range(len(stars)):
        stars[centre, _NEXT_CHARGE] = one_size_less if centre < left.first_largest else 0
        stars[centre, _PROFIT] = stars[centre, _BEST_PROFIT] = 0
    for rank in range(left.vertices):
        vertex = market.order[rank]
        reward, market.rank[vertex] = market.reward[vertex], rank
        for i in range(layout.coverer_starts[vertex], layout.coverer_starts[vertex + 1]):
            centre = layout.coverers[np.uint32(i)]
            at, best = stars[centre, _NEXT_CHARGE], stars[centre, _BEST_PROFIT]
            profit = stars[centre, _PROFIT] + reward - market.extra_charge[np.uint32(at)]
            last = stars[centre, _LAST_RANK]
            stars[centre, _NEXT_CHARGE], stars[centre, _PROFIT] = at + 1, profit
            stars[centre, _BEST_PROFIT] = max(best, profit)
            stars[centre, _LAST_RANK] = last + (rank - last) * (profit > best)


@step
def _evaluate(layout: Layout, market: Market, left: Residual, prices: Any) -> int:
    """The bound at these prices, times the scale. Its subgradient is left in `market.slope`."""
    n, sizes = len(market.order), len(market.extra_charge) // 2
    dearest, slope, highest = layout.slot_loss[-1], market.slope, 0
    for vertex in market.order[: left.vertices]:
        market.reward[vertex] = min(max(int(prices[vertex]), 0), dearest)
        highest |= market.reward[vertex]
    _sort_by_reward(market, left.vertices, highest)

    bound = 0
    for rank in range(left.vertices):  # only the `needed` cheapest must be covered
        vertex, counts = market.order[rank], rank >= left.vertices - left.needed
        bound += market.reward[vertex] * counts
        slope[vertex] = counts

    slope[n] = 0
    for k in range(1, sizes + 1):  # no reward pays for a vertex beyond the largest size
        extra = dearest
        if k <= left.largest:
            extra = int(min(max(prices[n + k] - prices[n + k - 1], -dearest), dearest))
            taken = 0
            while (taken + 1) * k <= left.needed and layout.slot_loss[left.slot + taken] < extra:
                bound -= extra - layout.slot_loss[left.slot + taken]
                taken += 1
            slope[n + k] = -taken
            slope[n + k - 1] += taken
        market.extra_charge[k - 1] = extra
        market.extra_charge[sizes + k - 1] = extra if k < left.largest else dearest

    _best_stars(layout, market, left)
    for centre in range(len(market.stars)):
        if market.stars[centre, _BEST_PROFIT]:
            bound -= market.stars[centre, _BEST_PROFIT]
            size = 0
            for i in range(layout.member_starts[centre], layout.member_starts[centre + 1]):
                vertex = layout.members[np.uint32(i)]
                inside = market.rank[vertex] <= market.stars[centre, _LAST_RANK]
                slope[vertex] -= inside
                size += inside
            slope[n + size] += 1
    return bound


@step
def _move(layout: Layout, market: Market, left: Residual, prices: Any, distance: float) -> None:
    """A Polyak step with momentum, meant to raise the bound by `distance`."""
    n, direction, length = len(market.order), market.direction, 1e-9
    for vertex in market.order[: left.vertices]:
        direction[vertex] = _MOMENTUM * direction[vertex] + market.slope[vertex]
        length += direction[vertex] ** 2
    for k in range(n + 1, n + left.largest + 1):
        direction[k] = _MOMENTUM * direction[k] + market.slope[k]
        length += _CHARGE_PACE * direction[k] ** 2
    pace, dearest = distance / max(length, 0.5), float(layout.slot_loss[-1])
    for vertex in market.order[: left.vertices]:
        prices[vertex] = min(max(prices[vertex] + pace * direction[vertex], 0.0), dearest)
    for k in range(n + 1, n + left.largest + 1):
        prices[k] += pace * _CHARGE_PACE * direction[k]


@step
def copy_prices(source: Any, target: Any) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@step
def reaches(
    layout: Layout, market: Market, left: Residual, prices: Any, goal: int, margin: float
) -> tuple[bool, int]:
    """A short climb at a node: whether the bound reached `goal`, and how many steps it took."""
    for i in range(len(prices)):
        market.direction[i] = 0
    best, checkpoint, pace, steps = -(2**62), 0, 1.3, 40
    for done in range(1, steps + 1):
        bound = _evaluate(layout, market, left, prices)
        if bound >= goal:
            return True, done
        if bound > best:
            best = bound
            copy_prices(prices, market.best)
        if done % 5 == 0:
            if done > 5 and float(best - checkpoint) * (steps - done) / 4 < goal - best:
                break  # too slow to get there
            checkpoint = best
        _move(layout, market, left, prices, pace * (goal - bound + _OVERSHOOT * margin))
        pace *= 0.95
    copy_prices(market.best, prices)
    return False, done


@kernel
def climb(
    layout: Layout, market: Market, prices: Any, best: int, goal: int, pace: float, steps: int
) -> int:
    """Steps at the root. Returns the new `best` bound, whose prices are kept in `market.best`."""
    left = Residual(len(market.order), layout.m, 0, len(market.extra_charge) // 2, 0)
    for _ in range(steps):
        bound = _evaluate(layout, market, left, prices)
        if bound > best:
            best = bound
            copy_prices(prices, market.best)
        if bound >= goal:
            break
        _move(layout, market, left, prices, pace * (goal - bound + _OVERSHOOT * goal))
    return best
