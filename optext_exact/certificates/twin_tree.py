"""The twin's walk of a search tree: the ordering rules of docs/proofs/checker.md, compiled."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Indices, Int8s, Int16s, Int64s
from optext_exact.jit import inlined, kernel, signed

PAUSED, FINISHED, BEATEN = range(3)
NODES, _DEPTH, _TICKETS = range(3)
COLUMNS = 5  # of a node in the index of cuts
CHILD, SIBLING, CENTRE, CUT_GAIN, CUT_CENTRE = range(COLUMNS)
_SHARED_DEPTH = 5  # every thread walks the nodes above, and takes its share of those at this depth


class Facts(NamedTuple):
    """An instance, with losses in units of the gaps' gcd."""

    m: int
    floor: int
    costs: Int64s
    """[m] The first value less each value."""
    gaps: Int64s
    """[H]"""
    starts: Int64s
    members: Int64s
    """Centre v covers `members[starts[v] : starts[v + 1]]`."""
    covers: Int8s
    """[n × centres] The same as a matrix, padded with zeros."""
    largest_denominator: int
    largest_numerator: int
    """With multipliers up to these, no sum overflows."""


class Walk(NamedTuple):
    """Row t of an array is about the prefix of t centres."""

    thread: int
    threads: int
    state: Int64s
    is_uncovered: Int64s
    order: Indices
    """[n + 1] The covered vertices, in the order in which they were covered."""
    gains: Int16s
    missing: Int64s
    loss: Int64s
    centre: Int64s
    gain: Int64s
    """The next centre that is being tried, and its gain."""
    entry: Int64s
    """In the index of cuts, or 0 if no cut lies below."""


def new_walk(facts: Facts, thread: int, threads: int) -> Walk:
    (n, width), rows = facts.covers.shape, len(facts.gaps) + 1
    gains, (missing, loss, centre, gain, entry) = (
        np.zeros((rows, width), np.int16),
        np.zeros((5, rows), np.int64),
    )
    gains[0], missing[0], entry[0] = facts.covers.sum(axis=0), facts.m, 1
    centre[0], gain[0] = -1, gains[0].max()
    state = np.array([0, 0 if facts.floor else -1, 0])
    vertices = np.ones(n, np.int64), np.zeros(n + 1, np.uint32)
    return Walk(thread, threads, state, *vertices, gains, missing, loss, centre, gain, entry)


@inlined
def _count_from(gains: Int16s, least: int) -> int:
    count, low = np.int16(0), np.int16(least)
    for i in range(len(gains)):
        count = np.int16(count + np.int16(gains[i] >= low))
    return int(count)


@inlined
def _count_ties(gains: Int16s, gain: int, first: int) -> int:
    """From `first` on. It reads the whole padded row, as the odd end of a slice takes longer."""
    count, wanted, start = np.int16(0), np.int16(gain), np.int16(first)
    for i in range(len(gains)):
        count = np.int16(count + np.int16((gains[i] == wanted) & (np.int16(i) >= start)))
    return int(count)


@inlined
def _loses_by_gains(facts: Facts, walk: Walk, t: int, gain: int, usable: int) -> bool:
    """The counting lemma, where no further centre has more than this gain, and `usable` have it."""
    gains, missing, loss = walk.gains[t], walk.missing[t], walk.loss[t]
    for level in range(t, len(facts.gaps)):
        while level - t >= usable:
            gain -= 1
            if gain <= 0:
                return True
            usable = _count_from(gains, gain)
        missing -= gain
        if missing <= 0 or loss >= facts.floor:
            break
        loss += facts.gaps[level] * missing
    return bool(loss >= facts.floor)


@inlined
def _belongs_earlier(facts: Facts, walk: Walk, t: int, v: int) -> bool:
    """The insertion lemma."""
    saved = 0
    for slot in range(t - 1, -1, -1):
        gain = walk.gains[slot, v]
        saved += facts.gaps[slot] * (walk.missing[slot + 1] - max(0, walk.missing[slot] - gain))
        outranks = gain > walk.gain[slot] or (gain == walk.gain[slot] and v < walk.centre[slot])
        if saved > 0 or (saved == 0 and outranks):
            return True
    return False


@inlined
def _try_next(facts: Facts, walk: Walk, index: Int64s, t: int) -> bool:
    """Move on to the next centre by rank that the insertion and counting lemmas and cuts leave."""
    gains, gain, first = walk.gains[t], walk.gain[t], walk.centre[t] + 1
    cut_gain, cut_centre = index[walk.entry[t], CUT_GAIN], index[walk.entry[t], CUT_CENTRE]
    while gain > 0 and gain >= cut_gain:
        ties, v = _count_ties(gains, gain, first), first - 1
        for usable in range(ties, 0, -1):
            if usable == ties and _loses_by_gains(facts, walk, t, gain, usable):
                return False
            v += 1
            while gains[np.uint64(v)] != gain:
                v += 1
            if gain == cut_gain and v >= cut_centre:
                return False
            if not _belongs_earlier(facts, walk, t, v):
                walk.centre[t], walk.gain[t] = v, gain
                return usable == ties or not _loses_by_gains(facts, walk, t, gain, usable)
        gain, first = gain - 1, signed(0)
    return False


@inlined
def _cover(facts: Facts, walk: Walk, t: int) -> None:
    v, before, after = walk.centre[t], walk.gains[t], walk.gains[t + 1]
    for u in range(len(after)):
        after[u] = before[u]
    covers, order = facts.covers, walk.order
    done = end = np.uint64(facts.m - walk.missing[t])
    for w in facts.members[facts.starts[v] : facts.starts[v + 1]]:
        order[end] = w
        end += np.uint64(walk.is_uncovered[np.uint64(w)])
        walk.is_uncovered[np.uint64(w)] = 0
    fresh = order[done:end]
    for i in range(0, len(fresh) - 3, 4):  # four rows in one pass, as a pass waits for the last
        a, b = covers[fresh[i]], covers[fresh[i + 1]]
        c, d = covers[fresh[i + 2]], covers[fresh[i + 3]]
        for u in range(len(after)):
            after[u] -= np.int8(a[u] + b[u] + c[u] + d[u])
    for w in fresh[len(fresh) & ~3 :]:
        for u in range(len(after)):
            after[u] -= covers[w, u]
    walk.missing[t + 1] = walk.missing[t] - walk.gain[t]
    walk.loss[t + 1] = walk.loss[t] + facts.gaps[t] * max(0, walk.missing[t + 1])
    walk.centre[t + 1], walk.gain[t + 1] = v, walk.gain[t]


@inlined
def _uncover(facts: Facts, walk: Walk, t: int) -> None:
    for w in walk.order[facts.m - walk.missing[t] : facts.m - walk.missing[t + 1]]:
        walk.is_uncovered[w] = 1


@inlined
def _is_contained(walk: Walk, t: int) -> bool:
    """The containment lemma, once the centre has covered: a rival's gain fell by all of its own."""
    v, gain, before, after = (
        np.int16(walk.centre[t]),
        np.int16(walk.gain[t]),
        walk.gains[t],
        walk.gains[t + 1],
    )
    found = False
    for u in range(len(after)):
        found |= (np.int16(before[u] - after[u]) == gain) & ((after[u] > 0) | (np.int16(u) < v))
    return found


@kernel
def advance(facts: Facts, index: Int64s, walk: Walk, budget: int) -> int:
    """Go on for `budget` more steps. A centre ranks below the last only if it follows in the order
    of `_try_next`, so each node starts where its parent stands: the insertion lemma drops the
    others."""
    # Counted here, since two threads' small arrays may share a cache line.
    nodes, t, tickets = walk.state[NODES], walk.state[_DEPTH], walk.state[_TICKETS]
    while t >= 0 and budget > 0:
        budget -= 1
        if not _try_next(facts, walk, index, t):
            t -= 1
        else:
            _cover(facts, walk, t)
            if not _is_contained(walk, t):
                tickets += t + 1 == _SHARED_DEPTH
                is_ours = t + 1 != _SHARED_DEPTH or tickets % walk.threads == walk.thread
                nodes += is_ours if t + 1 >= _SHARED_DEPTH else walk.thread == 0
                if is_ours and walk.loss[t + 1] < facts.floor:
                    if walk.missing[t + 1] <= 0 or t + 1 == len(facts.gaps):
                        return BEATEN
                    entry = index[walk.entry[t], CHILD]
                    while entry and index[entry, CENTRE] != walk.centre[t]:
                        entry = index[entry, SIBLING]
                    walk.entry[t + 1] = entry
                    t += 1
                    continue
        if t >= 0:
            _uncover(facts, walk, t)
    walk.state[NODES], walk.state[_DEPTH], walk.state[_TICKETS] = nodes, t, tickets
    return PAUSED if t >= 0 else FINISHED
