"""The twin's sets of a large graph: the reduction lemma, and what is left contested, compiled."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int8s, Int32s, Int64s
from optext_exact.certificates.twin_claim import ArrayClaim
from optext_exact.certificates.twin_text import decline_unless
from optext_exact.jit import inlined, kernel


class Sets(NamedTuple):
    """R(v) is those of `members[starts[v] : ends[v]]` that are still held. Rows ascend."""

    starts: Int64s
    ends: Int64s
    members: Int32s
    is_held: Int8s
    sizes: Int64s
    holder_count: Int64s
    holder_sum: Int64s
    """Of the holders' numbers, which names a vertex's only holder."""
    own: Int64s


class Core(NamedTuple):
    """The listed centres. Centre i holds the contested `members[starts[i] : starts[i + 1]]`."""

    starts: Int64s
    members: Int64s
    own: Int64s
    """How many private vertices each centre has beside those."""


def sets_of(claim: ArrayClaim) -> Sets:
    sizes = claim.set_sizes()
    starts = np.append(0, sizes.cumsum())
    members, is_held = np.empty(starts[-1], np.int32), np.ones(starts[-1], np.int8)
    holder_count, holder_sum, own = np.zeros((3, claim.n), np.int64)
    sets = Sets(starts, starts[:-1].copy(), members, is_held, sizes, holder_count, holder_sum, own)
    _fill(sets, claim.tail_array, claim.head_array, claim.directed)
    return sets


@kernel
def _fill(sets: Sets, tails: Int64s, heads: Int64s, directed: bool) -> None:
    """Edges ascend, so v's lower neighbours have all been entered before v's own row of heads."""
    edge, ends = 0, sets.ends
    for v in range(len(ends)):
        while edge < len(tails) and tails[edge] == v and heads[edge] < v:
            sets.members[ends[v]] = heads[edge]
            ends[v], edge = ends[v] + 1, edge + 1
        sets.members[ends[v]] = v
        ends[v] += 1
        while edge < len(tails) and tails[edge] == v:
            head = heads[edge]
            sets.members[ends[v]] = head
            ends[v], edge = ends[v] + 1, edge + 1
            if not directed:
                sets.members[ends[head]] = v
                ends[head] += 1
        for w in sets.members[sets.starts[v] : ends[v]]:
            sets.holder_count[w] += 1
            sets.holder_sum[w] += v
    for w in range(len(ends)):
        if sets.holder_count[w] == 1:
            sets.own[sets.holder_sum[w]] += 1


@inlined
def _entry_of(sets: Sets, v: int, w: int) -> int:
    """Where v holds w; -1 if it does not."""
    low, high = sets.starts[v], sets.ends[v]
    while low < high:
        middle = (low + high) // 2
        if sets.members[middle] < w:
            low = middle + 1
        else:
            high = middle
    if low < sets.ends[v] and sets.members[low] == w and sets.is_held[low]:
        return int(low)
    return -1


@kernel
def replay(sets: Sets, pairs: Int64s, shared: Int64s) -> bool:
    """Whether each step (v, u) holds in turn. `shared` has room for any set."""
    for at in range(0, len(pairs), 2):
        v, u = pairs[at], pairs[at + 1]
        is_v_shorter = sets.sizes[v] <= sets.sizes[u]
        shorter, longer = (v, u) if is_v_shorter else (u, v)
        count = 0
        for entry in range(sets.starts[shorter], sets.ends[shorter]):
            if sets.is_held[entry]:
                other = _entry_of(sets, longer, sets.members[entry])
                if other >= 0:
                    shared[count] = entry if is_v_shorter else other
                    count += 1
        if u == v or sets.sizes[v] - count > sets.own[u]:
            return False
        sets.sizes[v] -= count
        for entry in shared[:count]:
            w = sets.members[entry]
            sets.is_held[entry] = 0
            sets.holder_count[w] -= 1
            sets.holder_sum[w] -= v
            if sets.holder_count[w] == 1:
                sets.own[sets.holder_sum[w]] += 1
        if 2 * sets.sizes[v] < sets.ends[v] - sets.starts[v]:
            _close_up(sets, v)
    return True


@inlined
def _close_up(sets: Sets, v: int) -> None:
    """Drop what v no longer holds from its row, so that later steps need not read it."""
    end = sets.starts[v]
    for entry in range(sets.starts[v], sets.ends[v]):
        if sets.is_held[entry]:
            sets.members[end], sets.is_held[end] = sets.members[entry], 1
            end += 1
    sets.ends[v] = end


def core_of(sets: Sets, centres: Int64s) -> Core:
    """It declines unless the centres are exactly the vertices whose sets are not empty.

    So no set needs a stand-in, and a vertex's holders are all listed.
    """
    decline_unless(np.array_equal(np.sort(centres), np.flatnonzero(sets.sizes)))
    own = sets.own[centres]
    starts = np.append(0, (sets.sizes[centres] - own).cumsum())
    core = Core(starts, np.empty(starts[-1], np.int64), own)
    _list_contested(sets, centres, core.members)
    return core


@kernel
def _list_contested(sets: Sets, centres: Int64s, members: Int64s) -> None:
    count = 0
    for v in centres:
        for entry in range(sets.starts[v], sets.ends[v]):
            if sets.is_held[entry] and sets.holder_count[sets.members[entry]] > 1:
                members[count] = sets.members[entry]
                count += 1
