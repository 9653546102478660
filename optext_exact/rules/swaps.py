"""The compiled part of annealing under rules: try a swap, and keep it or take it back.

A move is a *cycle* of places, in which each object goes to the next place. Most cycles are a swap
of two objects. A longer one arises when the displaced object may not take the vacated place.
Empty places hold the dummy objects m, …, n − 1. Floats steer the search, and decide nothing else.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Float64s, Int64s
from optext_exact.jit import inlined, kernel, signed

EMPTY = -1.0
"""The value of a dummy object. Real values are scaled to lie between 0 and 1."""
LONGEST_CYCLE = 5
_OPERATIONS_A_MOVE, _OPERATIONS_A_SOURCE = 200, 8
# Unsigned, since the compiler may assume that a signed product never overflows.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Lists(NamedTuple):
    """List i is `entries[starts[i]:starts[i + 1]]`, ascending."""

    starts: Int64s
    entries: Int64s


class Terrain(NamedTuple):
    """The problem, which no move changes."""

    sources: Lists
    receivers: Lists
    weights: Float64s
    shares: Float64s
    """Empty for the sum."""
    values: Float64s
    """[n] By object."""
    rule_of: Int64s
    """[n] By object, its index in `listed` and `only`."""
    listed: Lists
    only: Int64s
    """1 if the rule permits only its listed places, and 0 if it forbids them."""
    movable: Int64s
    """The real objects that are not pinned, most valuable first."""


class Arrangement(NamedTuple):
    """An allocation, with what each place gains in it."""

    place_of: Int64s
    holder: Int64s
    value_at: Float64s
    gain: Float64s
    threshold: Float64s
    """A source with a value below this does not count for the place."""
    random: Bitsets
    """[1] The generator's state."""
    work: Int64s
    """[1] In operations."""


class Scratch(NamedTuple):
    """Room for the move that is being tried."""

    cycle: Int64s
    leaders: Float64s
    """The best values among one place's sources, in falling order."""
    affected: Int64s
    """The places whose gain may change. The next two arrays follow this one's order."""
    gain: Float64s
    threshold: Float64s
    is_affected: Int64s


@inlined
def _random_below(state: Arrangement, limit: int) -> int:
    """A generator of our own gives one run for one seed everywhere."""
    state.random[0] = state.random[0] * _MULTIPLIER + _INCREMENT
    return signed(state.random[0] >> np.uint64(33)) * limit >> 31


@inlined
def _random_entry(state: Arrangement, lists: Lists, index: int, otherwise: int) -> int:
    start, end = lists.starts[index], lists.starts[index + 1]
    if start == end:
        return otherwise
    return int(lists.entries[start + _random_below(state, end - start)])


@inlined
def _may_go(terrain: Terrain, item: int, place: int) -> bool:
    rule = terrain.rule_of[item]
    low, end = terrain.listed.starts[rule], terrain.listed.starts[rule + 1]
    high = end
    while low < high:
        middle = (low + high) // 2
        if terrain.listed.entries[middle] < place:
            low = middle + 1
        else:
            high = middle
    is_listed = low < end and terrain.listed.entries[low] == place
    return bool(is_listed == (terrain.only[rule] == 1))


@inlined
def _random_place(terrain: Terrain, state: Arrangement, item: int) -> int:
    """One of those that the object is allowed, or any place if its rule only forbids."""
    rule = terrain.rule_of[item]
    if terrain.only[rule]:
        return _random_entry(state, terrain.listed, rule, 0)
    return _random_below(state, len(state.holder))


@inlined
def _destination(terrain: Terrain, state: Arrangement, rank: int) -> int:
    """For a movable object: a place nearby, that of an object of similar value, or any."""
    item = terrain.movable[rank]
    place, choice = state.place_of[item], _random_below(state, 8)
    if choice < 2:
        return _random_entry(state, terrain.receivers, place, place)
    if choice < 3:
        return _random_entry(state, terrain.sources, place, place)
    if choice < 4:
        receiver = _random_entry(state, terrain.receivers, place, place)
        return _random_entry(state, terrain.sources, receiver, place)
    if choice < 6:
        reach = 2 << _random_below(state, 6)
        other = (rank + 1 + _random_below(state, reach)) % len(terrain.movable)
        return int(state.place_of[terrain.movable[other]])
    return _random_place(terrain, state, item)


@inlined
def _draw_cycle(terrain: Terrain, state: Arrangement, cycle: Int64s) -> int:
    """Returns the length of a cycle that keeps the rules, or 0 if the draw failed."""
    # The best objects decide most of the total, so they are drawn more often.
    rank = _random_below(state, len(terrain.movable))
    if _random_below(state, 2):
        rank = _random_below(state, rank + 1)
    item = terrain.movable[rank]
    cycle[0], place = state.place_of[item], _destination(terrain, state, rank)
    for length in range(1, LONGEST_CYCLE):
        if not _may_go(terrain, item, place):
            return 0
        for earlier in range(length):
            if cycle[earlier] == place:
                return 0
        cycle[length], item = place, state.holder[place]
        if _may_go(terrain, item, cycle[0]):
            return length + 1
        place = _random_place(terrain, state, item)
    return 0


@inlined
def _gain_and_threshold(
    terrain: Terrain, state: Arrangement, leaders: Float64s, place: int
) -> tuple[float, float]:
    own, counted = state.value_at[place], len(terrain.shares)
    if own == EMPTY:
        return 0.0, np.inf
    start, end = terrain.sources.starts[place], terrain.sources.starts[place + 1]
    state.work[0] += _OPERATIONS_A_SOURCE * (4 + end - start)
    lead, threshold = 0.0, own
    if counted == 0:
        for entry in range(start, end):
            lead += max(0.0, state.value_at[terrain.sources.entries[entry]] - own)
    elif counted == 1:
        for entry in range(start, end):
            threshold = max(threshold, state.value_at[terrain.sources.entries[entry]])
        lead = terrain.shares[0] * (threshold - own)
    else:
        counted = min(counted, end - start)
        for k in range(counted):
            leaders[k] = own
        for entry in range(start, end):
            value = state.value_at[terrain.sources.entries[entry]]
            for k in range(counted):  # an insertion, which passes the smaller value on
                leaders[k], value = max(leaders[k], value), min(leaders[k], value)
        for k in range(counted):
            lead += terrain.shares[k] * (leaders[k] - own)
            threshold = leaders[k]
    return terrain.weights[place] * lead, threshold


@inlined
def _mark(scratch: Scratch, count: int, place: int) -> int:
    if scratch.is_affected[place]:
        return count
    scratch.is_affected[place], scratch.affected[count] = 1, place
    return count + 1


@inlined
def _move_values(terrain: Terrain, state: Arrangement, scratch: Scratch, length: int) -> int:
    """Move only the values along the cycle. Returns the number of affected places."""
    count, arriving = 0, state.value_at[scratch.cycle[length - 1]]
    for position in range(length):
        place = scratch.cycle[position]
        leaving, state.value_at[place] = state.value_at[place], arriving
        if leaving != arriving:
            count = _mark(scratch, count, place)
            start, end = terrain.receivers.starts[place], terrain.receivers.starts[place + 1]
            state.work[0] += _OPERATIONS_A_SOURCE * (end - start)
            for entry in range(start, end):
                receiver = terrain.receivers.entries[entry]
                if max(leaving, arriving) >= state.threshold[receiver]:
                    count = _mark(scratch, count, receiver)
        arriving = leaving
    return count


@inlined
def _change_in_total(terrain: Terrain, state: Arrangement, scratch: Scratch, count: int) -> float:
    change = 0.0
    for index in range(count):
        place = scratch.affected[index]
        scratch.is_affected[place] = 0
        gain, threshold = _gain_and_threshold(terrain, state, scratch.leaders, place)
        scratch.gain[index], scratch.threshold[index] = gain, threshold
        change += gain - state.gain[place]
    return change


@inlined
def _keep_move(state: Arrangement, scratch: Scratch, length: int, count: int) -> None:
    for index in range(count):
        state.gain[scratch.affected[index]] = scratch.gain[index]
        state.threshold[scratch.affected[index]] = scratch.threshold[index]
    item = state.holder[scratch.cycle[length - 1]]
    for position in range(length):
        place = scratch.cycle[position]
        state.place_of[item] = place
        state.holder[place], item = item, state.holder[place]


@kernel
def anneal_swaps(
    terrain: Terrain,
    state: Arrangement,
    scratch: Scratch,
    temperature: float,
    operations: int,
    best_place_of: Int64s,
    best_total: float,
) -> float:
    """Try moves for so many operations. An allocation that beats `best_total` is copied to
    `best_place_of`, and the total of that array is returned.
    """
    n, until = len(state.holder), state.work[0] + operations
    total = 0.0  # worked out afresh on each call, so that rounding errors do not pile up
    for place in range(n):
        gain, threshold = _gain_and_threshold(terrain, state, scratch.leaders, place)
        state.gain[place], state.threshold[place] = gain, threshold
        total += gain
    next_copy = 0
    while state.work[0] < until:
        state.work[0] += _OPERATIONS_A_MOVE
        length = _draw_cycle(terrain, state, scratch.cycle)
        if length:
            count = _move_values(terrain, state, scratch, length)
            change = _change_in_total(terrain, state, scratch, count)
            chance = (1 + _random_below(state, 2**30)) / 2**30
            if change >= 0 or change > temperature * np.log(chance):
                _keep_move(state, scratch, length, count)
                total += change
            else:
                for position in range(length):
                    place = scratch.cycle[position]
                    state.value_at[place] = terrain.values[state.holder[place]]
        # On a large graph a copy after each improvement would take most of the time.
        if total > best_total and state.work[0] >= min(next_copy, until):
            for item in range(len(best_place_of)):
                best_place_of[item] = state.place_of[item]
            best_total, next_copy = total, state.work[0] + 2 * n
    return best_total
