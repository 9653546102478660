"""Where the charges and the ceiling may go in a round (box-step stabilisation).

A charge moves every star at once, so free charges swing widely. If the incumbent is optimal and
the gap can close, the best charge for size k lies between the costs of slots nₖ and nₖ + 1, at
the incumbent's count nₖ. The best ceiling lies at the cost of slot n₁.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.search.params import TrustRegionParams
from optext_exact.search.root.sizes import OpenSizes, Ranges


class Region(NamedTuple):
    """The limits of one round."""

    lowest_charges: Float64s
    highest_charges: Float64s
    lowest_ceiling: float
    highest_ceiling: float
    moves_all_with_ceiling: bool
    """Whether every reward and charge follows the ceiling, or only those that are at it.

    Moving all changes no star's profit. It is slower from afar, but exact. The other way misses
    the slopes of those that dip below the ceiling and climb back, and may settle a slot too low.
    """


class Situation(NamedTuple):
    """What the choice of a region depends on. Losses are in the unit of the multipliers."""

    gap: float
    incumbent_loss: float
    incumbent_counts: Int64s
    """At the open sizes. With empty vertices, the first of those is 1."""
    ranges: Ranges
    is_first_round: bool
    is_stalled: bool
    has_branched: bool


class TrustRegion:
    def __init__(
        self, slot_loss: Int64s, sizes: OpenSizes, m: int, n: int, params: TrustRegionParams
    ) -> None:
        self._sizes = sizes
        self._slot_loss = slot_loss
        self._m = m
        self._n = n
        self._params = params
        self._is_box_on = True

    def after_stall(self) -> None:
        """The box may have kept the best charges out, or its absence let them swing: switch."""
        self._is_box_on = not self._is_box_on

    def reset(self) -> None:
        self._is_box_on = True

    def choose(self, now: Situation) -> Region:
        """The whole rule. The three cases add nothing, a box, or a floor under the ceiling."""
        params, counts = self._params, now.incumbent_counts
        widest = self._range_limits(now)
        # With a wide gap the incumbent's counts are no guide. The first round has nothing better.
        if now.gap > params.widest_gap * now.incumbent_loss and not now.is_first_round:
            return widest

        # To move a count by x slots costs about x² / 2 times the rise in cost from slot to slot.
        # So the gap says how far the best counts can be from the incumbent's.
        reach = sqrt(now.gap * self._m / max(1, self._slot_loss[-1]))

        # After a branch, one side excludes the incumbent's counts.
        if self._is_box_on and not now.has_branched:
            width = int(params.box_width * reach)
            lowest = self._cost_of_slots(counts - 1 - width)
            highest = self._cost_of_slots(counts + width)
            return widest._replace(
                lowest_charges=np.maximum(lowest, widest.lowest_charges),
                highest_charges=np.minimum(highest, widest.highest_charges),
                lowest_ceiling=lowest[0],
                highest_ceiling=highest[0],
            )

        # The ceiling keeps a lower limit, because it never recovers from falling too far.
        floor = self._cost_of_slots(counts[:1] - 2 - int(params.floor_width * reach))
        return widest._replace(lowest_ceiling=floor[0])

    def _range_limits(self, now: Situation) -> Region:
        """Limits that cost no bound: a charge need only span the slots that its count can fill."""
        sizes, ranges = self._sizes, now.ranges
        moves_all = self._m < self._n and (now.is_stalled or now.has_branched)
        # That holds while the limit on a count is one that every relaxed solution keeps to.
        has_lowest = (ranges.fewest == sizes.by_private) & (not moves_all)
        has_highest = (ranges.most == sizes.by_sets) & (not moves_all)
        return Region(
            lowest_charges=np.where(has_lowest, self._cost_of_slots(ranges.fewest - 1), 0.0),
            highest_charges=np.where(has_highest, self._cost_of_slots(ranges.most), np.inf),
            lowest_ceiling=0.0,
            highest_ceiling=np.inf,
            moves_all_with_ceiling=moves_all,
        )

    def _cost_of_slots(self, slots: Int64s) -> Float64s:
        return np.array(self._slot_loss[slots.clip(0, self._n)], float)
