"""The remainder as the flat arrays that the root's kernels read.

Throughout the root, *vertices* are the contested ones and *centres* the open ones. No charge is
above the ceiling, which is what a private vertex earns, so a best star holds all its private ones.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Indices, Int64s
from optext_exact.problem.remainder import Remainder
from optext_exact.search.root.counts import Losses
from optext_exact.search.root.sizes import OpenSizes


class Layout(NamedTuple):
    member_starts: Indices
    members: Indices
    holder_starts: Indices
    holders: Indices
    """As in `SetSystem`."""
    widest: int
    """The most vertices that a centre holds."""
    own: Int64s
    first_charge: Indices
    """[centres] Their private vertices, and which open size comes next after that many."""
    by_private: Int64s
    """[open sizes] The stars that reach each with their private vertices alone."""
    objects: int
    """What the open counts add up to."""
    spare: int
    """n − m vertices of the graph stay empty."""
    slot_loss: Int64s
    """[n + 1] What a vertex loses if this slot's centre is the first to cover it."""
    slot_sums: Int64s
    """[n + 2] The same for one vertex in each of the first slots."""


def lay_out(remainder: Remainder, sizes: OpenSizes, losses: Losses, spare: int) -> Layout:
    system = remainder.system
    return Layout(
        member_starts=system.starts.astype(np.uint32),
        members=system.members.astype(np.uint32),
        holder_starts=system.holder_starts.astype(np.uint32),
        holders=system.holders.astype(np.uint32),
        widest=int(system.sizes.max(initial=0)),
        own=remainder.own,
        first_charge=np.searchsorted(sizes.sizes, remainder.own, "right").astype(np.uint32),
        by_private=sizes.by_private,
        objects=sizes.objects,
        spare=spare,
        slot_loss=losses.slot_loss,
        slot_sums=losses.slot_sums,
    )
