"""When the root branches on a count, and on which."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.search.params import CountParams
from optext_exact.search.root.sizes import Ranges


class StalledRound(NamedTuple):
    """What it has shown."""

    lag: float
    """How far its own bound is behind the leaf's best, as a share of the gap."""
    loses_links: bool
    """Whether its groups could not hold all the links in doubt."""
    loses_many_links: bool
    is_gap_small: bool
    """Whether a few slots' costs would explain the gap."""
    stalls: int


def are_counts_to_blame(stalled: StalledRound, params: CountParams) -> bool:
    """Each branch doubles the rounds to come, so wider groups come first if they can help."""
    if stalled.lag > params.most_lag:
        return False  # the round has not converged, so its counts mean little
    if not stalled.loses_links:
        return True  # there is nothing more to link
    if stalled.loses_many_links and stalled.stalls < params.stalls:
        return False
    return stalled.is_gap_small


def most_fractional(
    mean_counts: Float64s, ranges: Ranges, most_stars: float, params: CountParams
) -> int | None:
    """The index of the count to branch on, or `None` if all are about whole.

    A mean above `most_stars` is passed over: its last stars earn nothing, and so come and go.
    """
    distance = np.abs(mean_counts - mean_counts.round())
    is_inside = (ranges.fewest < mean_counts) & (mean_counts < ranges.most)
    distance[~is_inside | (mean_counts > most_stars)] = 0
    # Of the nearly most fractional, take the largest size: small stars only fill what is left.
    index = int(np.flatnonzero(distance >= distance.max() / 2)[-1])
    return index if distance[index] >= params.fractional else None
