"""The Lagrangian bound by star sizes at a node, and a short subgradient ascent (docs/search.md).

The multipliers are a reward for covering each vertex and a charge for a star's k-th vertex. Any
multipliers give a valid bound. They move in floating point, but each bound is summed in integers.

Rewards and charges here are counted from the cost of the node's slot, in a unit that makes them
fit 16 bits. Sixteen centres at a time then choose their stars in vector registers. This is apart
from the root's loop because it must end within microseconds: it aims at a known goal, by Polyak's
rule, where the root takes hundreds of steps towards full precision.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Float32s, Float64s, Indices, Int16s, Int32s, Int64s
from optext_exact.jit import inlined, loosely_inlined, lowest_bit
from optext_exact.search.params import NodeBoundParams
from optext_exact.search.simd import (
    WIDTH,
    filled,
    if_greater,
    load,
    minus,
    plus,
    shifted_right,
    store,
)
from optext_exact.search.tree.layout import TreeLayout

_VERTEX_BITS = 15  # a key is a reward above its vertex's number
_DEAREST = 2**16 - 1


class Residual(NamedTuple):
    """What is left of the problem at a node."""

    covered: Bitsets
    gains: Int16s
    needed: int
    slot: int
    largest: int
    first_largest: int
    """No later pick outranks a gain of `largest` by this centre."""


class Workspace(NamedTuple):
    """The residual problem, renumbered. A *row* is 16 entries: one for each centre of a block."""

    params: NodeBoundParams
    counts: Int64s
    """The number of uncovered vertices, the number of blocks, and the unit."""
    vertices: Indices
    """[n] The uncovered vertices, ascending."""
    number: Indices
    """[n] Each uncovered vertex's place among them."""
    by_gain: Indices
    """[centres] Those with a gain, largest first, so that a block's centres are alike."""
    tally: Int64s
    """[sizes + 1] For sorting by gain."""
    first_row: Int64s
    """[blocks + 1] Where each block starts in `members` and `keys`."""
    members: Indices
    """[rows × 16] Each centre's uncovered vertices, padded with one that has no reward."""
    keys: Int32s
    """[rows × 16] Their keys."""
    surcharge: Int32s
    """[blocks × 16] What bars a centre from the largest size, if it is barred."""
    choice: Int32s
    """[2 × 16] The profits of the block in hand, then its stars' sizes."""
    key: Int32s
    """[n + 1] Of each uncovered vertex, and of the padding."""
    charge: Int32s
    """[sizes] For a star's first vertex, its second, and so on."""
    point: Float32s
    """[n + sizes + 2] The rewards, the padding, then the total charge for each size from 0."""
    slope: Float32s
    direction: Float32s
    best: Float32s
    """Each like `point`: the subgradient, the last step, and the best point so far."""


VERTICES, _BLOCKS, UNIT = range(3)


def new_workspace(layout: TreeLayout, params: NodeBoundParams) -> Workspace:
    n, sizes = len(layout.holder_starts) - 1, layout.largest
    blocks = -(-(len(layout.member_starts) - 1) // WIDTH)
    rows = int(np.diff(layout.member_starts)[::WIDTH].sum())
    return Workspace(
        params=params,
        counts=np.zeros(3, np.int64),
        vertices=np.zeros(n, np.uint32),
        number=np.zeros(n, np.uint32),
        by_gain=np.zeros(blocks * WIDTH, np.uint32),
        tally=np.zeros(sizes + 1, np.int64),
        first_row=np.zeros(blocks + 1, np.int64),
        members=np.zeros(rows * WIDTH, np.uint32),
        keys=np.zeros(rows * WIDTH, np.int32),
        surcharge=np.zeros(blocks * WIDTH, np.int32),
        choice=np.zeros(2 * WIDTH, np.int32),
        key=np.zeros(n + 1, np.int32),
        charge=np.zeros(sizes, np.int32),
        point=np.zeros(n + sizes + 2, np.float32),
        slope=np.zeros(n + sizes + 2, np.float32),
        direction=np.zeros(n + sizes + 2, np.float32),
        best=np.zeros(n + sizes + 2, np.float32),
    )


@inlined
def _list_vertices(space: Workspace, left: Residual) -> None:
    count = 0
    for vertex in range(len(space.vertices)):
        space.vertices[count], space.number[vertex] = vertex, count
        count += 1 - int((left.covered[vertex >> 6] >> np.uint64(vertex & 63)) & np.uint64(1))
    space.counts[VERTICES] = count


@inlined
def _list_centres(layout: TreeLayout, space: Workspace, left: Residual) -> int:
    """A counting sort by falling gain. Returns how many have one."""
    gains, tally, ahead = left.gains[: len(layout.member_starts) - 1], space.tally, 0
    for gain in range(len(tally)):
        tally[gain] = 0
    for gain in gains:
        tally[np.uint16(gain)] += 1
    for gain in range(len(tally) - 1, -1, -1):
        tally[gain], ahead = ahead, ahead + tally[gain]
    useful = int(tally[0])
    for centre in range(len(gains)):
        place = tally[np.uint16(gains[centre])]
        space.by_gain[np.uint32(place)], tally[np.uint16(gains[centre])] = centre, place + 1
    return useful


@inlined
def _fill_blocks(layout: TreeLayout, space: Workspace, left: Residual, centres: int) -> None:
    blocks = space.counts[_BLOCKS] = -(-centres // WIDTH)
    for block in range(blocks):
        first = space.first_row[block]
        end = space.first_row[block + 1] = first + left.gains[space.by_gain[block * WIDTH]]
        for entry in range(first * WIDTH, end * WIDTH):
            space.members[np.uint32(entry)] = space.counts[VERTICES]
        for place in range(block * WIDTH, min(centres, (block + 1) * WIDTH)):
            centre, entry = space.by_gain[place], first * WIDTH + place % WIDTH
            may_tie = left.gains[centre] == left.largest and centre >= left.first_largest
            space.surcharge[place] = 0 if may_tie else _DEAREST
            for word in range(len(left.covered)):
                fresh = layout.member_bits[centre, word] & ~left.covered[word]
                while fresh:
                    vertex = np.uint32(64 * word + lowest_bit(fresh))
                    space.members[np.uint32(entry)] = space.number[vertex]
                    fresh &= fresh - np.uint64(1)
                    entry += WIDTH


@inlined
def _choose_stars(space: Workspace, block: int, largest: int) -> None:
    """Sort each centre's members by reward, and find where it does best to stop."""
    keys, first = space.keys, space.first_row[block]
    rows = space.first_row[block + 1] - first
    for j in range(1, rows):  # an insertion sort that keeps the best `largest`
        key = load(keys, first + j)
        for i in range(first, first + min(j, largest)):
            held = load(keys, i)
            store(keys, i, if_greater(key, held, key, held))
            key = if_greater(key, held, held, key)
        store(keys, first + j, key)
    profit = best = size = filled(0)
    for k in range(min(rows, largest)):
        reward = shifted_right(load(keys, first + k), filled(_VERTEX_BITS))
        profit = plus(profit, minus(reward, filled(space.charge[np.uint32(k)])))
        if k == largest - 1:
            profit = minus(profit, load(space.surcharge, block))
        size = if_greater(profit, best, filled(k + 1), size)
        best = if_greater(profit, best, profit, best)
    store(space.choice, 0, best)
    store(space.choice, 1, size)


@inlined
def _cheapest_rewards(space: Workspace, count: int, needed: int) -> int:
    """The sum of the `needed` least rewards. Only those vertices get a slope."""
    key, slope = space.key[:count], space.slope[:count]
    last = np.int32(2**31 - 1)
    for bit in range(30 if needed < count else -1, -1, -1):  # bisect: no two keys are equal
        trial, reached = np.int32(last - (1 << bit)), np.int32(0)
        for i in range(count):
            reached += np.int32(key[i] <= trial)
        last = trial if reached >= needed else last
    total = 0
    for i in range(count):
        slope[i] = key[i] <= last
        total += (key[i] >> _VERTEX_BITS) * (key[i] <= last)
    return total


@inlined
def _evaluate(layout: TreeLayout, space: Workspace, left: Residual) -> int:
    """The bound at `space.point`, times the scale. Its subgradient is left in `space.slope`."""
    count, blocks, unit = space.counts[VERTICES], space.counts[_BLOCKS], space.counts[UNIT]
    point, slope, costs = space.point, space.slope, layout.slot_loss[left.slot :]
    for i in range(count):
        space.key[i] = (np.int32(point[i]) << _VERTEX_BITS) | i
    space.key[count] = count
    earned, overcharged, empty = _cheapest_rewards(space, count, left.needed), 0, count + 1

    slope[empty] = 0
    for k in range(1, left.largest + 1):
        charge = int(min(max(point[empty + k] - point[empty + k - 1], 0), _DEAREST))
        space.charge[k - 1], absolute, taken = charge, charge * unit + costs[0], 0
        while (taken + 1) * k <= left.needed and costs[np.uint32(taken)] < absolute:
            overcharged += absolute - costs[np.uint32(taken)]
            taken += 1
        slope[empty + k] = -taken
        slope[empty + k - 1] += taken

    for entry in range(space.first_row[blocks] * WIDTH):
        space.keys[entry] = space.key[space.members[entry]]
    for block in range(blocks):
        _choose_stars(space, block, left.largest)
        starred = np.uint64(0)
        for lane in range(WIDTH):
            earned -= space.choice[lane]
            starred |= np.uint64(space.choice[lane] > 0) << np.uint64(lane)
        while starred:
            lane = lowest_bit(starred)
            starred &= starred - np.uint64(1)
            size, entry = space.choice[np.uint32(WIDTH + lane)], space.first_row[block] * WIDTH
            slope[np.uint32(empty + size)] += 1
            for k in range(size):
                key = space.keys[np.uint32(entry + k * WIDTH + lane)]
                slope[np.uint32(key & (2**_VERTEX_BITS - 1))] -= 1
    slope[count] = slope[empty] = 0
    return int(earned * unit - overcharged)


@loosely_inlined
def _move(space: Workspace, end: int, distance: float, dearest: float) -> None:
    """A Polyak step with momentum, meant to raise the bound by `distance` units."""
    count, point, direction = space.counts[VERTICES], space.point, space.direction
    charge_weight = np.float32(space.params.charge_weight)
    for i in range(end):
        direction[i] = np.float32(space.params.momentum) * direction[i] + space.slope[i]
    length = np.float32(0.5)
    for i in range(count):
        length += direction[i] * direction[i]
    for i in range(count, end):
        length += charge_weight * direction[i] * direction[i]
    step_size = np.float32(distance / length)
    for i in range(count):
        point[i] = min(max(point[i] + step_size * direction[i], np.float32(0)), np.float32(dearest))
    for i in range(count, end):
        point[i] += step_size * charge_weight * direction[i]


@inlined
def _take(
    layout: TreeLayout, space: Workspace, left: Residual, multipliers: Float64s, goal: int
) -> int:
    """Start from these multipliers of the whole problem. Returns the largest useful reward."""
    count, base, n = space.counts[VERTICES], layout.slot_loss[left.slot], len(space.vertices)
    top = goal / left.needed
    for vertex in space.vertices[:count]:
        top = max(top, multipliers[vertex] - base)
    unit = space.counts[UNIT] = max(1, int(top / space.params.resolution))
    dearest = min(_DEAREST, -((base - layout.slot_loss[-1]) // unit))
    for i in range(count):
        space.point[i] = min(max((multipliers[space.vertices[i]] - base) / unit, 0), dearest)
    for k in range(left.largest + 1):
        space.point[count + 1 + k] = (multipliers[n + k] - k * base) / unit
    for i in range(count + left.largest + 2):
        space.direction[i] = 0
    return int(dearest)


@inlined
def _give_back(layout: TreeLayout, space: Workspace, left: Residual, multipliers: Float64s) -> None:
    count, base, n = space.counts[VERTICES], layout.slot_loss[left.slot], len(space.vertices)
    unit = float(space.counts[UNIT])
    for i in range(count):
        multipliers[space.vertices[i]] = base + unit * space.best[i]
    for k in range(left.largest + 1):
        multipliers[n + k] = float(k * base) + unit * space.best[count + 1 + k]


@inlined
def reaches(
    layout: TreeLayout, space: Workspace, left: Residual, multipliers: Float64s, goal: int
) -> tuple[bool, int]:
    """Take steps until the bound reaches `goal`, or will not. Returns which, and the work done.

    On success, `space.key` and `space.charge` hold the proof. Otherwise `multipliers` are the best.
    """
    _list_vertices(space, left)
    _fill_blocks(layout, space, left, _list_centres(layout, space, left))
    dearest = _take(layout, space, left, multipliers, goal)
    params, end = space.params, space.counts[VERTICES] + left.largest + 2
    work = 300 + 2 * end + WIDTH * space.first_row[space.counts[_BLOCKS]]
    best, reviewed, step_size = -(2**62), 0, params.first_step
    for done in range(1, params.steps + 1):
        bound = _evaluate(layout, space, left)
        if bound >= goal:
            return True, (done + 2) * work
        if bound > best:
            best = bound
            for i in range(end):
                space.best[i] = space.point[i]
        if done % params.review == 0:
            hope = params.hope * (best - reviewed) * (params.steps - done) / params.review
            if done > params.review and hope < goal - best:
                break
            reviewed = best
        distance = step_size * (goal - bound + params.overshoot * goal) / space.counts[UNIT]
        _move(space, end, distance, dearest)
        step_size *= params.step_decay
    _give_back(layout, space, left, multipliers)
    return False, (done + 2) * work


@inlined
def write_multipliers(space: Workspace, largest: int, numbers: Int64s) -> int:
    """The charges, then the rewards, of an ascent that has succeeded. Returns how many."""
    for k in range(largest):
        numbers[k] = space.charge[k]
    for i in range(space.counts[VERTICES]):
        numbers[largest + i] = space.key[i] >> _VERTEX_BITS
    return int(largest + space.counts[VERTICES])
