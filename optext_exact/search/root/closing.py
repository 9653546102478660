"""Close a small gap by arithmetic alone: branch-and-bound on the counts, without the graph.

It minimises the loss over whole counts that add up to m and keep to one inequality. That removes
the part of a gap that comes from a fraction of a star, and the last digits of a float. A node's LP
has two rows, and its duals are a `Combination`, which the checker repeats in an `again` line.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.search.root.counts import AS_IT_IS, Combination, Inequality, Losses
from optext_exact.search.root.sizes import Ranges

_MOST_PIVOTS = 30
_MOST_LINES = 800  # that fix counts: a certificate may nest only 2,000
_WORK_OF_A_SLOT, _WORK_OF_A_SIZE = 20, 1500


class _Choice(NamedTuple):
    """The counts that are cheapest at some multiple of the charges."""

    counts: Int64s
    loss: int
    charged: int
    how: Combination


def closing(
    losses: Losses, inequality: Inequality, ranges: Ranges, value: int, most_programmes: int
) -> Generator[int, None, tuple[bytes, bytes] | None]:
    """The lines before and after the inequality's own, if they can rule out more than `value`.

    A certificate states an inequality only as the `contested` line that closes a leaf. So the first
    split must cut off counts that it rules out as it is, and it takes the place of the second line:

        count 1 40     n₁ ≤ 40 or not
        contested …    closes the first side
        count 2 17     and from here on, each leaf is an `again`
    """
    narrow = losses.narrowed(inequality, ranges, value)
    if (narrow.fewest == ranges.fewest).all():
        return None
    lines, part, last_lines = _fixing(ranges, narrow)
    if len(lines) > _MOST_LINES:
        return None
    pending = [part]
    while pending:
        part, most_programmes = pending.pop(), most_programmes - 1
        programme = _Programme(losses, inequality, part)
        how, short, enough = programme.solve()
        yield _WORK_OF_A_SIZE * len(part.most) + _WORK_OF_A_SLOT * programme.slots_read
        if losses.upper_bound(losses.least(inequality, part, how)) <= value:
            lines.append(how.line)
            continue
        is_better = losses.upper_bound(losses.of_counts(enough.counts)) > value
        split = _split_a_rise(enough) if is_better else _split_a_mix(short, enough, inequality)
        if not split or most_programmes < 0:
            return None
        line, below, above = part.split(*split)
        lines.append(line)
        pending += above, below
    return lines[0], b"".join(lines[2:] + last_lines)


def _fixing(part: Ranges, narrow: Ranges) -> tuple[list[bytes], Ranges, list[bytes]]:
    """Split off what the inequality rules out as it is. Gives what is left, between the lines."""
    before: list[bytes] = []
    after: list[bytes] = []
    while len(low := np.flatnonzero(part.fewest < np.minimum(narrow.fewest, part.most))):
        line, _, part = part.split(low[-1], min(narrow.fewest[low[-1]], part.most[low[-1]]) - 1)
        before += line, AS_IT_IS.line
    while len(high := np.flatnonzero(part.most > np.maximum(narrow.most, part.fewest))):
        line, part, _ = part.split(high[0], max(narrow.most[high[0]], part.fewest[high[0]]))
        before.append(line)
        after.append(AS_IT_IS.line)
    return before, part, after


def _split_a_rise(better: _Choice) -> tuple[int, int] | None:
    """The inequality allows these counts, so only their order can rule them out."""
    rises = np.flatnonzero(better.counts[:-1] < better.counts[1:])
    return (rises[0], better.counts[rises[0]]) if len(rises) else None


def _split_a_mix(short: _Choice, enough: _Choice, inequality: Inequality) -> tuple[int, int] | None:
    """Between the two choices, at the largest size in which they differ."""
    if short is enough:
        return None
    i = np.flatnonzero(short.counts != enough.counts)[-1]
    share = (inequality.least - short.charged) / (enough.charged - short.charged)
    mean = short.counts[i] + share * (enough.counts[i] - short.counts[i])
    return i, min(int(mean), max(enough.counts[i], short.counts[i]) - 1)


class _Programme:
    """The LP of a node. Floats only choose its duals, whose bound is then worked out exactly."""

    def __init__(self, losses: Losses, inequality: Inequality, ranges: Ranges) -> None:
        self._inequality, self._fewest, room = (
            inequality,
            ranges.fewest,
            ranges.most - ranges.fewest,
        )
        self._size = np.repeat(np.arange(len(room)), room)  # of each slot that may be filled
        slot = np.arange(len(self._size)) + (ranges.most - room.cumsum())[self._size]
        self._cost, self._charge = losses.slot_loss[slot], inequality.charges[self._size]
        self._sums = losses.slot_sums
        self._wanted = losses.objects - int(ranges.fewest.sum())
        self._huge = 4 * len(room) * int(self._sums[-1] + 1)  # outweighs any loss
        self.slots_read = 0

    def solve(self) -> tuple[Combination, _Choice, _Choice]:
        """The best duals, and the two choices that they mix: one is charged too little."""
        if not 0 <= self._wanted <= len(self._size):
            how = Combination(0, 1, self._huge if self._wanted > 0 else -self._huge)
            none = _Choice(self._fewest, 0, 0, how)
            return how, none, none
        least = self._inequality.least
        short, enough = self._cheapest(0, 1), self._cheapest(self._huge, 1)
        if short.charged >= least or enough.charged < least:
            only = short if short.charged >= least else enough
            return only.how, only, only
        middle = self._cheapest(1, 1)
        for _ in range(_MOST_PIVOTS):  # go to where the two choices cost the same
            short, enough = (middle, enough) if middle.charged < least else (short, middle)
            middle = self._cheapest(
                max(0, enough.loss - short.loss), enough.charged - short.charged
            )
            if not short.charged < middle.charged < enough.charged:
                break
        return middle.how, short, enough

    def _cheapest(self, times: int, over: int) -> _Choice:
        """Fill the slots that cost least after the charges. The last one sets the shift."""
        last = max(self._wanted - 1, 0)
        counts, shift = self._fewest, 0
        if len(self._size):
            order = np.argpartition(self._cost - times / over * self._charge, last)
            shift = over * int(self._cost[order[last]]) - times * int(self._charge[order[last]])
            counts = counts + np.bincount(self._size[order[: self._wanted]], minlength=len(counts))
        self.slots_read += len(self._size) + 2000
        loss, charged = int(self._sums[counts].sum()), int(self._inequality.charges @ counts)
        return _Choice(counts, loss, charged, Combination(times, over, shift))
