"""A part of the root's branching on counts, with the best bound that it has had."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.solvers.search.layout import Layout


class Witness(NamedTuple):
    """A bound, and all that the checker needs to repeat it."""

    bound: int
    """The least loss, times the scale."""
    charges: Int64s
    rewards: Int64s
    penalties: Int64s
    triples: Int64s
    groups: list[bytes]
    fewest: Int64s
    most: Int64s
    """The counts that it was found for, which may be those of the leaf's parent."""
    work: int
    """The cases that the checker has to try."""

    def last_term(self, costs: Sequence[int], unit: int) -> int:
        """The only part of the bound that reads the slots' costs, in a `unit` times as fine."""
        total = 0
        for k, charge in enumerate(self.charges.tolist(), start=1):
            slots = max(self.fewest[k], min(self.most[k], bisect_left(costs, unit * charge)))
            total += sum(costs[:slots]) - int(slots) * unit * charge
        return total


@dataclass
class Leaf:
    """The orderings in which `fewest[k]` to `most[k]` stars have k or more vertices."""

    fewest: Int64s
    most: Int64s
    point: Float64s
    """Where the next round starts."""
    triples: Int64s
    """[triples × 3] Those whose penalties end `point`."""
    record: Witness
    has_tried_triples: bool = False
    splits: tuple[bytes, ...] = ()
    """The lines of the splits that come just before it in a certificate."""


def any_counts(layout: Layout) -> tuple[Int64s, Int64s]:
    most = layout.m // np.arange(layout.largest + 1).clip(1)
    return np.zeros_like(most), most


def first_leaf(layout: Layout, point: Float64s) -> Leaf:
    counts, none = any_counts(layout), np.zeros((0, 3), np.int64)
    charges, rewards = np.split(np.zeros(len(point) - 1, np.int64), [layout.largest])
    return Leaf(
        *counts, point, none, Witness(0, charges, rewards, none[:, 0], none, [], *counts, 0)
    )
