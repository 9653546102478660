"""The twin's component lemma, for centres with no penalty. A set of vertices is a mask of bits."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check
from optext_exact.certificates.twin_text import decline_unless
from optext_exact.jit import inlined, kernel, popcount

_EARNED, _COVERED, _LAST_RANK = range(3)  # the columns of a node


class PricedSets(NamedTuple):
    """Centre u holds the contested `members[starts[u] : starts[u + 1]]`, by falling reward."""

    starts: Int64s
    own: Int64s
    members: Int64s
    rewards: Int64s
    charges: Int64s
    bases: Int64s
    holders: Int64s
    """How many each contested vertex has."""


def component_profit(sets: PricedSets, centres: Int64s) -> int:
    """As `check.component_profit`. It declines what that refuses, or has no time for."""
    centres = np.sort(centres)
    best = _best_ordering(sets, centres, check.MAX_COMPONENT, check.MAX_CASES)
    decline_unless(best >= 0)
    return best - int(sets.bases[centres].sum())


@inlined
def _bit(vertices: Int64s, w: int) -> int:
    for i in range(len(vertices)):
        if vertices[i] == w:
            return i
    return len(vertices)


@inlined
def _fill_masks(
    sets: PricedSets, centres: Int64s, masks: Int64s, vertices: Int64s, held: Int64s
) -> int:
    """Gives how many contested vertices there are; -1 if the component is too large or not whole.

    Bit i is `vertices[i]`, and the private vertices come after those.
    """
    count = 0
    for i in range(len(centres)):
        for w in sets.members[sets.starts[centres[i]] : sets.starts[centres[i] + 1]]:
            bit = _bit(vertices[:count], w)
            if bit == len(vertices):
                return -1
            vertices[bit], count = w, max(count, bit + 1)
            held[bit] += 1
            masks[i] |= 1 << bit
    for bit in range(count):
        if held[bit] != sets.holders[vertices[bit]]:
            return -1
    used = count
    for i in range(len(centres)):
        own = sets.own[centres[i]]
        if used + own > len(vertices):
            return -1
        masks[i] |= ((1 << own) - 1) << used
        used += own
    return count


@inlined
def _profit(sets: PricedSets, u: int, vertices: Int64s, new: int) -> int:
    size, earned, best = sets.own[u], 0, 0
    for entry in range(sets.starts[u], sets.starts[u + 1]):
        if new >> _bit(vertices, sets.members[entry]) & 1:
            earned += sets.rewards[entry] - sets.charges[size]
            size, best = size + 1, max(best, earned)
    return int(sets.bases[u] + best)


@kernel
def _best_ordering(sets: PricedSets, centres: Int64s, most_vertices: int, most_nodes: int) -> int:
    """The centres ascend. Gives -1 for a component that is unfit, or has too many orderings."""
    k = len(centres)
    masks, ranks = np.zeros(k, np.int64), np.zeros(k, np.int64)
    vertices, held = np.zeros(most_vertices, np.int64), np.zeros(most_vertices, np.int64)
    count = _fill_masks(sets, centres, masks, vertices, held)
    if count < 0:
        return -1
    pending = np.zeros(((most_vertices + 1) * k, 3), np.int64)
    pending[0, _LAST_RANK] = (most_vertices + 1) * k
    height, best, nodes = 1, 0, 0
    while height:
        height, nodes = height - 1, nodes + 1
        if nodes > most_nodes:
            return -1
        earned, covered = pending[height, _EARNED], pending[height, _COVERED]
        last, best = pending[height, _LAST_RANK], max(best, earned)
        for i in range(k):
            ranks[i] = popcount(masks[i] & ~covered) * k - i  # ordered as (gain, -centre)
        for i in range(k):
            new = masks[i] & ~covered
            if not new or ranks[i] >= last:
                continue
            is_contained = False
            for j in range(k):
                is_contained |= ranks[j] > ranks[i] and not new & ~masks[j]
            if not is_contained:
                more = _profit(sets, centres[i], vertices[:count], new)
                pending[height, _EARNED], pending[height, _COVERED] = earned + more, covered | new
                pending[height, _LAST_RANK] = ranks[i]
                height += 1
    return best
