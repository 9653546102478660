"""Depth-first search over the prefixes of an ordering. docs/search.md lists the rules.

Children are tried by falling (gain, −centre), and that key falls along every path too.
"""

from typing import Any, NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Float64s, Int8s, Int16s, Int64s
from optext_exact.jit import inlined, kernel, lowest_bit, popcount, signed
from optext_exact.search.simd import BYTE_MAX, mask_above, subtract_rows
from optext_exact.search.tree.layout import TreeLayout
from optext_exact.search.tree.node_bound import (
    UNIT,
    Residual,
    Workspace,
    reaches,
    write_multipliers,
)
from optext_exact.search.tree.transcript import CUTS, NODES, USED, CutBuffer

PAUSED, FOUND, EXHAUSTED = range(3)
DEPTH, FLOOR, BOUNDED, INHERITED, CREDIT, WORK = range(6)
_NODE_WORK = 60  # operations, and more with its size
_SMALL_STAR = 8  # larger stars are too seldom contained in another to be worth the test


class Path(NamedTuple):
    """Row t describes the node after t picks, and the child that is being tried there."""

    state: Int64s
    """The node in hand is at DEPTH, and those above FLOOR are not ours to continue. Nodes above
    BOUNDED have had a node bound for their current child, and those above INHERITED hold
    multipliers. WORK is that of the last slice."""
    covered: Bitsets
    """[rows × n/64]"""
    reached: Int64s
    """[rows] The number of covered vertices, up to m."""
    loss: Int64s
    """[rows] At the levels so far."""
    gains: Int16s
    capped: Int8s
    """[rows × centres] Padded with zeros to whole blocks of 64; and the same up to 127."""
    fresh: Int64s
    """[largest] Where the newly covered vertices' rows start in the layout's matrix."""
    pick: Int64s
    pick_gain: Int64s
    """[rows] The child's centre and its gain."""
    multipliers: Float64s
    """[rows × (n + largest + 1)] Each vertex's reward, then the total charge for each size."""


def new_path(layout: TreeLayout) -> Path:
    rows, (centres, words) = layout.levels + 1, layout.member_bits.shape
    width = -(-centres // 64) * 64
    path = Path(
        state=np.zeros(6, np.int64),
        covered=np.zeros((rows, words), np.uint64),
        reached=np.zeros(rows, np.int64),
        loss=np.zeros(rows, np.int64),
        gains=np.zeros((rows, width), np.int16),
        capped=np.zeros((rows, width), np.int8),
        fresh=np.zeros(layout.largest, np.int64),
        pick=np.zeros(rows, np.int64),
        pick_gain=np.zeros(rows, np.int64),
        multipliers=np.zeros((rows, len(layout.holder_starts) + layout.largest)),
    )
    path.gains[0, :centres] = np.diff(layout.member_starts)
    path.capped[0] = path.gains[0].clip(max=BYTE_MAX)
    return path


@inlined
def _above(path: Path, t: int, block: int, gain: int) -> Any:
    """The centres of this block that have a larger gain. Bytes compare twice as fast."""
    if gain < BYTE_MAX:
        return mask_above(path.capped[t], block, gain)
    return mask_above(path.gains[t], block, gain)


@inlined
def _count_at_least(path: Path, t: int, gain: int) -> int:
    count = 0
    for block in range(path.gains.shape[1] >> 6):
        count += popcount(_above(path, t, block, gain - 1))
    return count


@inlined
def _ties(path: Path, t: int, block: int, gain: int, first: int) -> Any:
    """The centres of this block, from `first` on, that have just this gain."""
    ties = _above(path, t, block, gain - 1) & ~_above(path, t, block, gain)
    return ties & (~np.uint64(0) << np.uint64(max(first - 64 * block, 0)))


@inlined
def _next_below(gains: Int16s, gain: int) -> int:
    best, threshold = np.int16(0), np.int16(gain)
    for i in range(len(gains)):
        best = max(best, gains[i] if gains[i] < threshold else np.int16(0))
    return signed(best)


@inlined
def _cannot_win(layout: TreeLayout, path: Path, t: int, gain: int, first: int, limit: int) -> bool:
    """The counting bound: the children from (gain, first) on, if no later stars overlapped."""
    gains, level, loss, needed = path.gains[t], t, path.loss[t], layout.m - path.reached[t]
    available = 0
    for block in range(first >> 6, len(gains) >> 6):
        available += popcount(_ties(path, t, block, gain, first))
    while gain:
        for _ in range(available - (level - t)):
            needed -= gain
            if needed <= 0 or level == layout.levels:
                return bool(loss >= limit)
            loss += layout.gaps[level] * needed
            level += 1
        if loss >= limit:
            return True
        before, gain = available, gain - 1
        available = _count_at_least(path, t, gain)
        if available == before:
            gain = _next_below(gains, gain)
            available = _count_at_least(path, t, gain)
    return bool(level < layout.levels or loss >= limit)


@inlined
def _belongs_earlier(layout: TreeLayout, path: Path, t: int, centre: int) -> bool:
    """Insertion, which includes the swap rule. Rounded gaps can vouch only for the swap."""
    change = 0
    for p in range(t - 1, -1 if layout.exact else max(t - 2, -1), -1):
        gain = path.gains[p, centre]
        change += layout.gaps[p] * (min(layout.m, path.reached[p] + gain) - path.reached[p + 1])
        ahead = gain > path.pick_gain[p] or (gain == path.pick_gain[p] and centre < path.pick[p])
        if change > 0 or (change == 0 and ahead):
            return True
    return False


@inlined
def _is_contained(layout: TreeLayout, path: Path, t: int, centre: int) -> bool:
    """Containment: a centre with a higher key newly covers all that this one would."""
    own, covered, gains = layout.member_bits[centre], path.covered[t], path.gains[t]
    word = 0
    while not own[word] & ~covered[word]:
        word += 1
    witness = 64 * word + lowest_bit(own[word] & ~covered[word])
    for i in range(layout.holder_starts[witness], layout.holder_starts[witness + 1]):
        rival = layout.holders[i]
        if gains[rival] > gains[centre] or (gains[rival] == gains[centre] and rival < centre):
            missed = 0
            for j in range(word, len(own)):
                missed += popcount(own[j] & ~covered[j] & ~layout.member_bits[rival, j])
            if not missed:
                return True
    return False


@inlined
def _advance(layout: TreeLayout, path: Path, t: int, limit: int) -> bool:
    """Move node t on to its next child that no rule drops, if there is one."""
    gains, gain, first = path.gains[t], path.pick_gain[t], path.pick[t] + 1
    while gain and not _cannot_win(layout, path, t, gain, first, limit):
        for block in range(first >> 6, len(gains) >> 6):
            ties = _ties(path, t, block, gain, first)
            while ties:
                centre = 64 * block + lowest_bit(ties)
                ties &= ties - np.uint64(1)
                if not (
                    _belongs_earlier(layout, path, t, centre)
                    or (gain <= _SMALL_STAR and _is_contained(layout, path, t, centre))
                ):
                    path.pick[t], path.pick_gain[t] = centre, gain
                    return True
        gain, first = _next_below(gains, gain), signed(0)
    return False


@inlined
def _descend(layout: TreeLayout, path: Path, t: int) -> int:
    """Fill row t + 1 from the pick at t. Returns the work done."""
    centre, before, gains = path.pick[t], path.gains[t], path.gains[t + 1]
    path.reached[t + 1] = min(layout.m, path.reached[t] + path.pick_gain[t])
    path.loss[t + 1] = path.loss[t] + layout.gaps[t] * (layout.m - path.reached[t + 1])
    path.pick[t + 1], path.pick_gain[t + 1] = centre, path.pick_gain[t]
    is_dense, count = len(layout.holder_matrix) and path.pick_gain[t] <= BYTE_MAX, 0
    if not is_dense:
        for i in range(len(gains)):
            gains[i] = before[i]
        before = gains
    for word in range(layout.member_bits.shape[1]):
        fresh = layout.member_bits[centre, word] & ~path.covered[t, word]
        path.covered[t + 1, word] = path.covered[t, word] | fresh
        while fresh:
            vertex = np.uint32(64 * word + lowest_bit(fresh))
            fresh &= fresh - np.uint64(1)
            if is_dense:
                path.fresh[np.uint32(count)], count = vertex * len(gains), count + 1
            else:
                for i in range(layout.holder_starts[vertex], layout.holder_starts[vertex + 1]):
                    gains[layout.holders[i]] -= 1
    for block in range(len(gains) >> 6):
        subtract_rows(
            (before, gains, path.capped[t + 1]), block, layout.holder_matrix, path.fresh[:count]
        )
    return int(_NODE_WORK + len(gains) // 4 + path.pick_gain[t] * (4 + len(gains) // 64))


@inlined
def _is_pruned(
    layout: TreeLayout, path: Path, space: Workspace, t: int, limit: int
) -> tuple[bool, int]:
    """Whether multipliers rule out node t's current child and all later ones, and the work done."""
    needed = layout.m - path.reached[t]
    left = Residual(path.covered[t], path.gains[t], needed, t, path.pick_gain[t], path.pick[t])
    goal = layout.scale * (limit - path.loss[t])
    if layout.exact:  # a loss is a whole number
        goal -= layout.scale - 1
    return reaches(layout, space, left, path.multipliers[t], max(goal, 0))


@inlined
def _record_cut(path: Path, space: Workspace, cuts: CutBuffer, t: int) -> None:
    numbers = cuts.numbers[cuts.counts[USED] :]
    numbers[0] = t + 1
    for p in range(t + 1):
        numbers[1 + p] = path.pick[p]
    numbers[t + 2] = space.counts[UNIT]
    numbers[t + 3] = write_multipliers(space, path.pick_gain[t], numbers[t + 4 :])
    cuts.counts[USED] += t + 4 + numbers[t + 3]
    cuts.counts[CUTS] += 1


@kernel
def replay(layout: TreeLayout, path: Path, depth: int) -> None:
    """Rebuild the rows down to `depth` from the picks stored in them."""
    for t in range(depth):
        pick, gain = path.pick[t + 1], path.pick_gain[t + 1]
        _descend(layout, path, t)
        path.pick[t + 1], path.pick_gain[t + 1] = pick, gain


@inlined
def _inherit_multipliers(path: Path, t: int) -> None:
    if t >= path.state[INHERITED]:
        for i in range(path.multipliers.shape[1]):
            path.multipliers[t, i] = path.multipliers[t - 1, i]
        path.state[INHERITED] = t + 1


@kernel
def explore(
    layout: TreeLayout,
    path: Path,
    space: Workspace | None,
    cuts: CutBuffer,
    limit: int,
    budget: int,
    share: float,
) -> int:
    """Look for an ordering whose loss is below `limit`, for about `budget` operations.

    A node bound costs as much as hundreds of plain nodes, and may save none or millions. So plain
    search earns a `share` of its work as credit, which is spent on the highest node of the path
    that has not had one yet. Without a `space` there are none, and less than half is compiled.
    """
    state, outcome, spent = path.state, PAUSED, 0
    t, floor, bounded, credit = state[DEPTH], state[FLOOR], state[BOUNDED], state[CREDIT]
    room = len(cuts.numbers) - cuts.longest
    while spent < budget and outcome == PAUSED and cuts.counts[USED] < room:
        if space is not None:  # noqa: SIM102 (Numba drops this branch only if it stands alone)
            if credit > 0 and bounded < t:
                _inherit_multipliers(path, bounded)
                is_pruned, work = _is_pruned(layout, path, space, bounded, limit)
                credit, spent = credit - work, spent + work
                if not is_pruned:
                    bounded += 1
                    continue
                if cuts.longest:
                    _record_cut(path, space, cuts, bounded)
                t, path.pick_gain[bounded] = bounded, 0
        if _advance(layout, path, t, limit):
            work = _descend(layout, path, t)
            cuts.counts[NODES] += 1
            credit, spent = min(credit, 0) + int(share * work), spent + work
            bounded, state[INHERITED] = min(bounded, t), min(state[INHERITED], t + 1)
            if path.reached[t + 1] < layout.m and t + 1 < layout.levels:
                t += 1
            elif path.loss[t + 1] < limit:
                outcome = FOUND
        elif t > floor:
            t -= 1
        else:
            outcome = EXHAUSTED
    state[DEPTH], state[BOUNDED], state[CREDIT], state[WORK] = t, bounded, credit, spent
    return outcome
