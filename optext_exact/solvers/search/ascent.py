"""Subgradient steps on the root's multipliers, each with a step length of its own (Adam).

One length for all would have to suit the worst of thousands of unrelated places. The ceiling and
the first charges are not unrelated: their optimum is on a narrow ridge, so they may be scaled
`together`.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.jit import kernel, step
from optext_exact.solvers.search.circuit import Circuit
from optext_exact.solvers.search.components import Menus
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.relaxation import Relaxed, best_stars

_MOMENTUM = 0.85  # more damps the zigzag, but overshoots
_MEMORY = 0.99  # of the mean square slope, which divides a step
SLICE = 16  # steps, one for each bit of `Relaxed.held`
_BLOCK = 12  # coordinates from the ceiling on, which are scaled together


class Ascent(NamedTuple):
    """A *point* is in scaled units: each vertex's reward; the ceiling on all rewards; the charge
    for a star's first vertex, its second, and so on; and each triple's penalty.
    """

    point: Float64s
    slope: Float64s
    mean: Float64s
    square: Float64s
    """The subgradient, and running means of it and of its square."""
    products: Float64s
    whitening: Float64s
    """[block × block] The running mean of the slopes' products, and its inverse square root."""
    weight: Float64s
    """Each coordinate's share of the pace."""
    best: Int64s
    """The rounded point with the best bound so far."""
    exact: Int64s
    """[n] 1 where no two stars can hold the vertex. Its reward does best at the ceiling."""
    fewest: Int64s
    most: Int64s
    """[largest + 1] Limits on the number of stars with k or more vertices."""
    at_least: Float64s
    """[largest + 1] Those numbers, summed over the solutions so far."""


def new_ascent(
    point: Float64s,
    weight: Float64s,
    exact: Int64s,
    fewest: Int64s,
    most: Int64s,
    together: bool,
) -> Ascent:
    slope, mean, square = np.zeros((3, len(point)))
    best, at_least = np.zeros(len(point), np.int64), np.zeros(len(most))
    products, whitening = np.zeros((2, *[min(_BLOCK, len(most)) * together] * 2))
    return Ascent(
        point.copy(),
        slope,
        mean,
        square,
        products,
        whitening,
        weight,
        best,
        exact,
        fewest,
        most,
        at_least,
    )


def whiten(ascent: Ascent, done: int) -> None:
    """Call it now and then: the block stands still until then."""
    if done and len(ascent.products):
        sizes, axes = np.linalg.eigh(ascent.products / (1 - _MEMORY**done))
        ascent.whitening[:] = axes / np.sqrt(1 + sizes.clip(0)) @ axes.T


@step
def _make_falling(charges: Float64s, starts: Int64s) -> None:
    """Average runs that rise (isotonic regression), with a stack of where they start.

    The search for a penalised star is right only if charges fall. Some best multipliers do.
    """
    runs = 0
    for k in range(len(charges)):
        first, total = k, charges[k]
        while runs and charges[starts[runs - 1]] * (k + 1 - first) < total:
            runs, charges[first] = runs - 1, np.inf
            total += charges[starts[runs]] * (first - starts[runs])
            first = starts[runs]
        charges[first], starts[runs], runs = total / (k + 1 - first), first, runs + 1
    for k in range(1, len(charges)):
        charges[k] = min(charges[k], charges[k - 1])


@step
def _round(layout: Layout, ascent: Ascent, relaxed: Relaxed) -> None:
    n, point, dearest = len(ascent.exact), ascent.point, 0
    penalty = relaxed.triples.penalty
    for triple in range(len(penalty)):
        penalty[triple] = int(point[n + 1 + layout.largest + triple])
    if len(penalty):
        _make_falling(point[n + 1 : n + 1 + layout.largest], relaxed.stars)  # not yet counted
    for k in range(1, layout.largest + 1):
        relaxed.charge[k] = relaxed.charge[k - 1] + int(point[n + k])
        dearest = max(dearest, int(point[n + k]))
    if layout.m == n:  # the ceiling costs nothing, and should make every vertex worth covering
        point[n] = 2 * dearest + 1
    ceiling = relaxed.reward[n] = int(point[n])
    for vertex in range(n):
        relaxed.reward[vertex] = (
            ceiling if ascent.exact[vertex] else min(int(point[vertex]), ceiling)
        )


@step
def _bound_before_profits(layout: Layout, ascent: Ascent, relaxed: Relaxed) -> int:
    """The rest of the bound, and all of the subgradient."""
    n, slope, costs = len(ascent.exact), ascent.slope, layout.slot_loss
    bound = (layout.m - n) * relaxed.reward[n]
    slope[n] = layout.m - n - relaxed.taken[n]
    for vertex in range(n):
        bound += relaxed.reward[vertex]
        slope[vertex] = 1 - relaxed.taken[vertex]
        slope[n] += slope[vertex] * (relaxed.reward[vertex] == relaxed.reward[n])
    slope[n] *= layout.m < n
    stars = 0
    for k in range(layout.largest, 0, -1):
        charge, slots = relaxed.charge[k] - relaxed.charge[k - 1], 0
        while slots < ascent.fewest[k] or (slots < ascent.most[k] and costs[slots] < charge):
            bound += costs[slots] - charge
            slots += 1
        stars += relaxed.stars[k]
        slope[n + k] = stars - slots
        ascent.at_least[k] += stars
    for triple, penalty in enumerate(relaxed.triples.penalty):
        bound -= penalty
        slope[n + 1 + layout.largest + triple] = relaxed.triples.holders[triple] - 1
    return int(bound)


@step
def _move_block(ascent: Ascent, pace: float, dearest: float) -> None:
    n, size, length = len(ascent.exact), len(ascent.products), 1.0
    slope, mean, point = ascent.slope[n:], ascent.mean[n:], ascent.point[n:]
    for i in range(size):
        for j in range(size):
            ascent.products[i, j] += (1 - _MEMORY) * (slope[i] * slope[j] - ascent.products[i, j])
    for i in range(size):  # the slopes have been used, so they make room for the step
        slope[i] = 0
        for j in range(size):
            slope[i] += ascent.whitening[i, j] * mean[j]
        length = max(length, abs(slope[i]))
    for i in range(size):
        point[i] = min(max(point[i] + pace * slope[i] / length, 0.0), dearest)


@step
def _move(layout: Layout, ascent: Ascent, pace: float, done: int) -> None:
    n, point, unbiased = len(ascent.exact), ascent.point, 1 / (1 - _MEMORY ** (done + 1.0))
    dearest = 2.0 * layout.slot_loss[-1]
    for i in range(len(point)):
        ascent.mean[i] = _MOMENTUM * ascent.mean[i] + (1 - _MOMENTUM) * ascent.slope[i]
        ascent.square[i] = _MEMORY * ascent.square[i] + (1 - _MEMORY) * ascent.slope[i] ** 2
        length = pace * ascent.weight[i] / np.sqrt(1 + unbiased * ascent.square[i])
        if not n <= i < n + len(ascent.products):
            point[i] = min(max(point[i] + length * ascent.mean[i], 0.0), dearest)
    _move_block(ascent, pace * ascent.weight[n + 1], dearest)
    ceiling = point[n] + pace  # a little above, so that a reward stays at the ceiling as that moves
    for vertex in range(n):
        point[vertex] = ceiling if ascent.exact[vertex] else min(point[vertex], ceiling)


@kernel
def ascend(
    layout: Layout,
    circuit: Circuit,
    menus: Menus,
    relaxed: Relaxed,
    ascent: Ascent,
    paces: Float64s,
    done: int,
    best: int,
) -> int:
    """A step at each pace, after `done` others. Returns the new `best` bound, times the scale."""
    n = len(ascent.exact)
    for number, pace in enumerate(paces):
        _round(layout, ascent, relaxed)
        profit = best_stars(layout, circuit, menus, relaxed, 1 << (done + number) % SLICE)
        bound = _bound_before_profits(layout, ascent, relaxed) - profit
        if bound > best and not relaxed.triples.gave_up[0]:
            best = bound
            for i in range(len(ascent.best)):
                ascent.best[i] = relaxed.reward[i] if i <= n else int(ascent.point[i])
        _move(layout, ascent, pace, done + number)
    return best
