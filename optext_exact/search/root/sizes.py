"""The star sizes whose counts are still open. Only these need a charge (the range lemma).

nₖ is at most the number of sets with k or more vertices. It is at least the number of centres with
k or more private vertices, unless such a star may be cut off at m. Where the two meet, nₖ is fixed.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.remainder import Remainder, at_least


class Ranges(NamedTuple):
    """The orderings whose counts keep to these limits. There is an entry for each open size."""

    sizes: Int64s
    fewest: Int64s
    most: Int64s

    def split(self, i: int, count: int) -> tuple[bytes, "Ranges", "Ranges"]:
        """A certificate's line, and the two sides. Counts fall, so each limit binds others too."""
        most, fewest = self.most.copy(), self.fewest.copy()
        most[i:] = most[i:].clip(max=count)
        fewest[: i + 1] = fewest[: i + 1].clip(count + 1)
        below = self._replace(most=np.maximum(most, self.fewest))
        above = self._replace(fewest=fewest, most=np.maximum(self.most, fewest))
        return proof_line("count", [int(self.sizes[i]), count]), below, above


class OpenSizes:
    def __init__(self, remainder: Remainder, m: int) -> None:
        system, self.largest = remainder.reduction.system, remainder.largest
        every = np.arange(1, self.largest + 1)
        by_private = at_least(system.own, self.largest)[1:-1]
        by_sets = at_least(system.sizes, self.largest)[1:-1]
        entries = np.bincount(system.sizes, system.sizes)[:0:-1].cumsum()[::-1]
        is_never_cut = (entries <= m) | (m == system.n)
        is_open = ~is_never_cut | (by_private < by_sets)

        self.sizes: Int64s = every[is_open]
        self.by_private: Int64s = by_private[is_open]
        """How many stars have each open size, or a larger, by their private vertices alone."""
        self.by_sets: Int64s = by_sets[is_open]
        self.ranges = Ranges(
            self.sizes,
            fewest=np.where(is_never_cut, by_private, 0)[is_open],
            most=np.minimum(by_sets, m // every)[is_open],
        )
        self.is_open = is_open
        self.fixed_counts: Int64s = by_private[~is_open]
        self.objects = m - int(self.fixed_counts.sum())
        """What the open counts add up to."""

    def spelled(self, charges: Int64s) -> list[int]:
        """For a `contested` line. A fixed size repeats the next charge, so that they still fall."""
        ends = np.append(self.sizes, self.largest)
        widths, charges = np.diff(ends, prepend=0), np.append(charges, 0)
        runs = np.column_stack([widths, charges])[widths > 0]
        return [len(runs), *runs.ravel().tolist()]
