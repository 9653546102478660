"""Subgradient steps on the root's multipliers, each with a step length of its own (Adam).

One length for all would have to suit the worst of thousands of unrelated places. The multipliers
move in floating point, but each bound is summed in integers from the rounded ones.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.jit import inlined, kernel
from optext_exact.search.multipliers import Multipliers
from optext_exact.search.params import SubgradientParams
from optext_exact.search.root.components import Patterns
from optext_exact.search.root.layout import Layout
from optext_exact.search.root.relaxation import Relaxed, best_stars
from optext_exact.search.root.sizes import Ranges
from optext_exact.search.root.tables import Tables
from optext_exact.search.root.trust_region import Region

BATCH = 16  # steps, one for each bit of `Relaxed.held`
NO_BOUND = -(2**62)


class Best(NamedTuple):
    """The rounded multipliers with the best bound so far."""

    rewards: Int64s
    """[vertices + 1] The last is the ceiling."""
    charges: Int64s
    penalties: Int64s
    bound: Int64s
    """[1] On the loss."""
    least: Int64s
    """[1] What any solution is charged at least: the bound without the term of the slots."""
    read: Int64s
    """[1] By that step's searches for penalised stars, which the checker must repeat."""


class Nearest(NamedTuple):
    """The relaxed solution of this batch that was nearest to feasible."""

    size: Int64s
    """[centres] How many vertices each has taken."""
    distance: Int64s
    """[1]"""


class Ascent(NamedTuple):
    """The state of one round.

    Rewards and charges that are at the ceiling move with it. With empty vertices that direction is
    a narrow ridge, which steps on single coordinates could not follow.
    """

    params: SubgradientParams
    point: Multipliers
    weight: Float64s
    """Each multiplier's share of the step size."""
    uncontested: Int64s
    """[vertices] 1 where no two stars can hold the vertex. Its reward does best at the ceiling."""
    ranges: Ranges
    region: Region
    slope: Multipliers
    """The subgradient."""
    mean_slope: Float64s
    mean_square: Float64s
    """Running means of the subgradient and of its square."""
    counts: Float64s
    """[open sizes] The stars with k or more vertices, summed over the batch's solutions."""
    best: Best
    nearest: Nearest


def new_ascent(
    params: SubgradientParams,
    point: Multipliers,
    weights: Multipliers,
    uncontested: Int64s,
    ranges: Ranges,
    region: Region,
    *,
    centres: int,
) -> Ascent:
    return Ascent(
        params=params,
        point=point.copy(),
        weight=weights.all,
        uncontested=uncontested,
        ranges=ranges,
        region=region,
        slope=point.filled(0),
        mean_slope=np.zeros(len(point.all)),
        mean_square=np.zeros(len(point.all)),
        counts=np.zeros(len(point.charges)),
        best=Best(
            rewards=np.zeros(len(point.rewards) + 1, np.int64),
            charges=np.zeros(len(point.charges), np.int64),
            penalties=np.zeros(len(point.penalties), np.int64),
            bound=np.array([NO_BOUND], np.int64),
            least=np.zeros(1, np.int64),
            read=np.zeros(1, np.int64),
        ),
        nearest=Nearest(size=np.zeros(centres, np.int64), distance=np.zeros(1, np.int64)),
    )


@kernel
def ascend(
    layout: Layout,
    tables: Tables,
    patterns: Patterns,
    relaxed: Relaxed,
    ascent: Ascent,
    step_sizes: Float64s,
    done: int,
    is_proof: bool,
) -> int:
    """A step of each size, after `done` others. Only whole tables give a bound that `is_proof`.

    Returns what the searches for penalised stars have read.
    """
    read = 0
    for number in range(len(step_sizes)):
        place_in_batch = (done + number) % BATCH
        _project(layout, ascent, relaxed)
        _round_down(ascent, relaxed)
        profit = best_stars(layout, tables, patterns, relaxed, 1 << place_in_batch)
        least = _rewards_less_penalties(layout, ascent, relaxed) - profit
        least += _charges_of_private_vertices(layout, relaxed)
        bound = least + _slots_less_charges(layout, ascent, relaxed)
        if is_proof and bound > ascent.best.bound[0] and not relaxed.triples.gave_up[0]:
            _keep_as_best(ascent.best, relaxed, bound, least)
        _keep_if_nearest(ascent, relaxed, is_first=place_in_batch == 0)
        _move(layout, ascent, step_sizes[number], done + number)
        read += relaxed.triples.read[0]
    return read


@inlined
def _project(layout: Layout, ascent: Ascent, relaxed: Relaxed) -> None:
    """Bring the charges and the ceiling back within their limits."""
    point, region = ascent.point, ascent.region
    charges = point.charges
    for k in range(len(charges)):
        charges[k] = min(max(charges[k], region.lowest_charges[k]), region.highest_charges[k])
    if len(point.penalties):
        _make_falling(charges, relaxed.stars)  # as scratch space: the stars are not yet counted

    if layout.spare:
        point.ceiling[0] = min(max(point.ceiling[0], region.lowest_ceiling), region.highest_ceiling)
    else:
        # No vertex stays empty, so the ceiling is free. It should make every vertex worth covering.
        dearest = 0
        for charge in charges:
            dearest = max(dearest, int(charge))
        point.ceiling[0] = 2 * dearest + 1


@inlined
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


@inlined
def _round_down(ascent: Ascent, relaxed: Relaxed) -> None:
    """Give the subproblem the multipliers as integers, with none above the ceiling."""
    point = ascent.point
    ceiling = relaxed.reward[-1] = int(point.ceiling[0])
    for vertex in range(len(point.rewards)):
        if ascent.uncontested[vertex]:
            relaxed.reward[vertex] = ceiling
        else:
            relaxed.reward[vertex] = min(int(point.rewards[vertex]), ceiling)
    for k in range(len(point.charges)):
        relaxed.charge[k + 1] = relaxed.charge[k] + min(int(point.charges[k]), ceiling)
    for triple in range(len(point.penalties)):
        relaxed.triples.penalty[triple] = int(point.penalties[triple])


@inlined
def _rewards_less_penalties(layout: Layout, ascent: Ascent, relaxed: Relaxed) -> int:
    """Also sets their slopes, and starts that of the ceiling.

    No reward is above the ceiling, so the m smallest are at least all less n − m ceilings.
    A private vertex adds as much to the rewards as to its centre's profit, and is left out of both.
    """
    slope, ceiling = ascent.slope, relaxed.reward[-1]
    n = len(slope.rewards)
    total = -layout.spare * ceiling
    ceiling_slope = -layout.spare - relaxed.taken[n]
    for vertex in range(n):
        total += relaxed.reward[vertex]
        slope.rewards[vertex] = 1 - relaxed.taken[vertex]
        if relaxed.reward[vertex] == ceiling:
            ceiling_slope += 1 - relaxed.taken[vertex]
    slope.ceiling[0] = ceiling_slope if layout.spare else 0
    for triple, penalty in enumerate(relaxed.triples.penalty):
        total -= penalty
        slope.penalties[triple] = relaxed.triples.holders[triple] - 1
    return int(total)


@inlined
def _charges_of_private_vertices(layout: Layout, relaxed: Relaxed) -> int:
    total = 0
    for k, stars in enumerate(layout.by_private):
        total += stars * (relaxed.charge[k + 1] - relaxed.charge[k])
    return int(total)


@inlined
def _slots_less_charges(layout: Layout, ascent: Ascent, relaxed: Relaxed) -> int:
    """The last term of the size lemma. Also sets the charges' slopes, and ends the ceiling's."""
    ranges, slope = ascent.ranges, ascent.slope
    total = paying = filled = 0
    for k in range(len(slope.charges)):
        charge = relaxed.charge[k + 1] - relaxed.charge[k]
        slots = _cheaper_slots(layout, charge, ranges.fewest[k], ranges.most[k])
        total += layout.slot_sums[slots] - slots * charge
        filled += slots

        paying += relaxed.stars[k]
        stars = layout.by_private[k] + paying
        ascent.counts[k] += stars
        slope.charges[k] = stars - slots
        if charge == relaxed.reward[-1]:
            slope.ceiling[0] += stars - slots
    if ascent.region.moves_all_with_ceiling:
        slope.ceiling[0] = layout.objects - filled
    return int(total)


@inlined
def _cheaper_slots(layout: Layout, charge: int, fewest: int, most: int) -> int:
    """How many slots cost less than the charge, within the limits. By bisection."""
    while fewest < most:
        middle = (fewest + most) // 2
        if layout.slot_loss[middle] < charge:
            fewest = middle + 1
        else:
            most = middle
    return fewest


@inlined
def _keep_as_best(best: Best, relaxed: Relaxed, bound: int, least: int) -> None:
    best.bound[0], best.least[0], best.read[0] = bound, least, relaxed.triples.read[0]
    for vertex in range(len(best.rewards)):
        best.rewards[vertex] = relaxed.reward[vertex]
    for k in range(len(best.charges)):
        best.charges[k] = relaxed.charge[k + 1] - relaxed.charge[k]
    for triple in range(len(best.penalties)):
        best.penalties[triple] = relaxed.triples.penalty[triple]


@inlined
def _keep_if_nearest(ascent: Ascent, relaxed: Relaxed, is_first: bool) -> None:
    """Near the best multipliers many solutions tie, and only a feasible one is worth the bound."""
    slope, nearest = ascent.slope, ascent.nearest
    distance = 0
    for violation in slope.all[: len(slope.all) - len(slope.penalties)]:
        distance += abs(int(violation))
    if is_first or distance <= nearest.distance[0]:
        for centre in range(len(relaxed.size)):
            nearest.size[centre] = relaxed.size[centre]
        nearest.distance[0] = distance


@inlined
def _move(layout: Layout, ascent: Ascent, step_size: float, done: int) -> None:
    point = ascent.point
    ceiling_before = point.ceiling[0]
    _adam_step(ascent, step_size, done, highest=2.0 * layout.slot_loss[-1])
    if ascent.region.moves_all_with_ceiling:
        _follow_ceiling(point, ascent.region, ceiling_before)

    # A little above the ceiling, so that what is at the ceiling stays there when it rises.
    limit = point.ceiling[0] + step_size
    for vertex in range(len(point.rewards)):
        is_lifted = ascent.uncontested[vertex]
        point.rewards[vertex] = limit if is_lifted else min(point.rewards[vertex], limit)
    for k in range(len(point.charges)):
        point.charges[k] = min(point.charges[k], limit)


@inlined
def _adam_step(ascent: Ascent, step_size: float, done: int, highest: float) -> None:
    """Each multiplier moves along its mean slope, over the root of its mean square."""
    point, slope, weight = ascent.point.all, ascent.slope.all, ascent.weight
    mean, square = ascent.mean_slope, ascent.mean_square
    momentum, memory = ascent.params.momentum, ascent.params.memory
    unbiased = 1 / (1 - memory ** (done + 1.0))  # the mean square starts from 0
    for i in range(len(point)):
        mean[i] = momentum * mean[i] + (1 - momentum) * slope[i]
        square[i] = memory * square[i] + (1 - memory) * slope[i] * slope[i]
        move = step_size * weight[i] * mean[i] / np.sqrt(1 + unbiased * square[i])
        point[i] = min(max(point[i] + move, 0.0), highest)


@inlined
def _follow_ceiling(point: Multipliers, region: Region, before: float) -> None:
    """Move every reward and charge by as much as the ceiling has moved from `before`."""
    rise = min(max(point.ceiling[0], region.lowest_ceiling), region.highest_ceiling) - before
    point.ceiling[0] = max(before + rise, 0.0)
    for vertex in range(len(point.rewards)):
        point.rewards[vertex] = max(point.rewards[vertex] + rise, 0.0)
    for k in range(len(point.charges)):
        point.charges[k] = max(point.charges[k] + rise, 0.0)
