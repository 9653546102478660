"""The *counts* nₖ, the numbers of stars with k or more vertices, and what they prove.

A loss depends only on the counts, and any multipliers prove an inequality Σ σₖ·nₖ ≥ b for them.
Only the open sizes have entries here; the others add a constant. Every bound is in exact integers
and the true values, whatever the kernels were given.
"""

from bisect import bisect_left
from itertools import accumulate
from math import gcd
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.search.root.sizes import OpenSizes, Ranges

_LEAST_SCALE = 2**10


class Inequality(NamedTuple):
    """Σ charges·counts ≥ `least`, and all that the checker needs to repeat it."""

    least: int
    charges: Int64s
    ceiling: int
    rewards: Int64s
    penalties: Int64s
    triples: Int64s
    groups: list[bytes]
    checking_work: int


class Combination(NamedTuple):
    """`times` an inequality plus `shift` times the sum of the counts, all divided by `over`."""

    times: int = 1
    over: int = 1
    shift: int = 0

    @property
    def line(self) -> bytes:
        return proof_line("again", [self.times, self.over, max(self.shift, 0), max(-self.shift, 0)])


AS_IT_IS = Combination()


class Losses:
    """Losses in the gaps' gcd over `scale`. A multiplier's unit is `coarseness` of those."""

    def __init__(self, problem: Problem, sizes: OpenSizes, entries: int) -> None:
        """The remainder has so many `entries`."""
        values = problem.values
        self.objects = sizes.objects
        self._total, self._unit = trivial_bound(problem), gcd(*problem.gaps)

        # A kernel's bound adds up a few terms for each entry and each vertex, none above the top
        # cost. Each multiplier is rounded, so there should be many parts of a unit for each.
        room, top = 2**57 // (entries + problem.n), (values[0] - values[-1]) // self._unit
        wanted = max(_LEAST_SCALE, 2**23 // top, entries)
        self.scale = scale = max(_LEAST_SCALE, min(wanted, room // top))
        self.coarseness = -(-scale * top // room)

        self._costs = [scale * ((values[0] - value) // self._unit) for value in values]
        self._sums = list(accumulate(self._costs, initial=0))
        rounded = self._costs
        if self.coarseness > 1:
            rounded = [cost // self.coarseness for cost in self._costs]
        self.slot_loss: Int64s = np.pad(rounded, (0, problem.n + 1 - problem.m), mode="edge")
        """In the multipliers' unit. Each is rounded by itself, so no error adds up."""
        self.slot_sums: Int64s = np.append(0, self.slot_loss.cumsum())
        self._of_fixed_counts = sum(self._sums[count] for count in sizes.fixed_counts.tolist())

    def of_value(self, value: int) -> int:
        return self.scale * (self._total - value) // self._unit

    def of_counts(self, counts: Int64s) -> int:
        return self._of_fixed_counts + sum(self._sums[count] for count in counts.tolist())

    def upper_bound(self, least_loss: int) -> int:
        """On the value. A true loss is a multiple of the gcd."""
        return self._total + self._unit * (-least_loss // self.scale)

    def least(self, inequality: Inequality, ranges: Ranges, how: Combination = AS_IT_IS) -> int:
        """The size lemma, as the checker works it out."""
        if how is AS_IT_IS and self.coarseness == 1:  # then all fits 64 bits
            counts = np.searchsorted(self.slot_loss, inequality.charges)
            counts = counts.clip(ranges.fewest, ranges.most)
            of_slots = int((self.slot_sums[counts] - inequality.charges * counts).sum())
            return self._of_fixed_counts + inequality.least + of_slots
        total = self.coarseness * (how.times * inequality.least + how.shift * self.objects)
        columns = inequality.charges.tolist(), ranges.fewest.tolist(), ranges.most.tolist()
        for original, fewest, most in zip(*columns, strict=True):
            charge = self.coarseness * (how.times * original + how.shift)
            count = bisect_left(self._costs, -(-charge // how.over), fewest, most)
            total += how.over * self._sums[count] - charge * count
        return self._of_fixed_counts - (-total // how.over)

    def narrowed(self, inequality: Inequality, ranges: Ranges, value: int) -> Ranges:
        """Reduced-cost fixing: without each count that by itself rules out more than `value`."""
        short = self.of_value(value) - self.scale + 1 - self.least(inequality, ranges)
        columns = inequality.charges.tolist(), ranges.fewest.tolist(), ranges.most.tolist()
        limits = (self._allowed(short, *column) for column in zip(*columns, strict=True))
        fewest, most = np.array(list(limits), np.int64).reshape(-1, 2).T
        return Ranges(ranges.sizes, fewest, most)

    def _allowed(self, short: int, charge: int, fewest: int, most: int) -> tuple[int, int]:
        def is_ruled_out(count: int) -> bool:
            return self._sums[count] - self._sums[best] - charge * (count - best) >= short

        charge *= self.coarseness
        best = bisect_left(self._costs, charge, fewest, most)
        below = bisect_left(range(best - 1, fewest - 1, -1), True, key=is_ruled_out)
        above = bisect_left(range(best + 1, most + 1), True, key=is_ruled_out)
        return best - below, best + above
