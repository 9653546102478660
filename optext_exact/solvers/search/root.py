"""The bound at the root: which rounds to run, and when to split on counts or list solutions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.solvers.proof import step
from optext_exact.solvers.search.endgame import Endgame
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.leaf import Leaf, first_leaf
from optext_exact.solvers.search.rounds import Rounds, Solutions

_STEPS = 400  # more converge further, but leave fewer rounds in which to improve the groups
_LENGTHENING, _MOST_STEPS = 1.25, 4000  # after a round that stalls
_PAYING = 0.15  # a round that closes less of the gap has stalled
_STUCK_BEFORE_TRIPLES = 2  # rounds that lost links and gained little: wider groups are cheaper
_MOST_SUMS = 2_000_000  # in an endgame, at about a quarter of a microsecond each
_FIRST_SLACK = 256  # an endgame starts with the gap over this
_MOST_LEAVES = 64
_STALLS_BEFORE_SPLITS = 7  # where links are lost: wider groups first, as splits multiply rounds
_NEAR = 4  # slots: splits on counts close a gap about as wide as the costs of a few
_FRACTIONAL = 0.03  # a mean count that is nearer to a whole number may be off by noise alone


class Root:
    def __init__(
        self,
        layout: Layout,
        point: Float64s,
        limit: Callable[[], int],
        offer: Callable[[Int64s], None],
        *,
        with_triples: bool,
    ) -> None:
        """`limit` gives the loss to prove, and `offer` takes each centre's size in a solution."""
        self._layout, self._limit, self._offer = layout, limit, offer
        self._with_triples = with_triples
        self.leaves = [first_leaf(layout, point)]
        self.rounds = Rounds(layout, self.leaves[0])
        self.listed_loss = 0
        """The least loss by the endgame, which the checker cannot repeat."""
        self.stalls = 0
        """How many rounds in a row have closed little of the gap."""

    @property
    def is_paying(self) -> bool:
        return not self.stalls

    @property
    def least_loss(self) -> int:
        bound, scale = min(leaf.record.bound for leaf in self.leaves), self._layout.scale
        # The checker rounds up to a multiple of the true gaps' gcd, and knows no coarser unit.
        return -(-bound // scale) if self._layout.exact else bound // scale

    def least_loss_by(self, costs: Sequence[int], coarseness: int) -> int:
        """The same with the true `costs` of the slots, whose unit is `coarseness` times as fine."""
        scale, rounded = self._layout.scale, self._layout.slot_loss.tolist()
        true = [scale * cost for cost in costs]
        bounds = (
            coarseness * (record.bound - record.last_term(rounded, 1))
            + record.last_term(true, coarseness)
            for record in (leaf.record for leaf in self.leaves)
        )
        return -(-min(bounds) // scale)

    def improving(self) -> Solutions:
        rounds, steps, last_listed, stuck = self.rounds, _STEPS, inf, 0
        yield from rounds.first(self.leaves[0])
        while True:
            leaf = min(self.leaves, key=lambda leaf: leaf.record.bound)
            if self._with_triples and stuck >= _STUCK_BEFORE_TRIPLES and not leaf.has_tried_triples:
                self.stalls = 0
                yield from rounds.with_triples(leaf)
                yield from rounds.with_groups(leaf, _STEPS, self._gap(leaf), 0)
            gap, record = self._gap(leaf), leaf.record
            yield from rounds.with_groups(leaf, steps, gap, self.stalls)
            left = self._gap(leaf)
            self.stalls = 0 if left < (1 - _PAYING) * gap else self.stalls + 1
            is_stuck = leaf.record is record or not self.is_paying
            stuck = stuck + 1 if is_stuck and rounds.subproblem.has_lost_links else 0
            if self.is_paying:
                continue
            rounds.together ^= True  # neither scaling wins everywhere
            if self._layout.exact and rounds.subproblem.is_exact and left < last_listed / 2:
                last_listed = left
                yield from self._endgame(leaf)
            if not self._split(leaf, left):
                steps = min(int(_LENGTHENING * steps), _MOST_STEPS)
                rounds.linker.widen()

    def _gap(self, leaf: Leaf) -> int:
        return max(self._layout.scale * self._limit() - leaf.record.bound, self._layout.scale)

    def _endgame(self, leaf: Leaf) -> Iterator[None]:
        """Widen the slack until it holds every solution that could beat the incumbent."""
        sub, scale, slack = self.rounds.subproblem, self._layout.scale, 0
        bound = yield from self.rounds.standing_still(leaf)
        while slack < (needed := scale * (self._limit() - 1) + 1 - bound):
            slack = min(max(2 * slack, scale, needed // _FIRST_SLACK), needed)
            endgame = Endgame(self._layout, sub.relaxed, slack)
            for _ in endgame.listing(sub.circuit, sub.menus):
                if endgame.sums > _MOST_SUMS:
                    return
                yield
            least = bound + slack
            if found := endgame.best:
                self._offer(found[1])
                least = min(least, found[0])
            self.listed_loss = -(-least // scale)
            yield

    def _split(self, leaf: Leaf, gap: int) -> bool:
        """Branch on the count whose mean is least like a whole number, if counts are to blame."""
        counts, costs = self.rounds.mean_counts, self._layout.slot_loss
        slots = max(1, int(counts[1]))
        is_near = gap <= _NEAR * costs[slots] / slots and self.stalls >= _STALLS_BEFORE_SPLITS
        doubt = np.abs(counts - counts.round()) * (leaf.fewest < counts) * (counts < leaf.most)
        k = 1 + int(doubt[1:].argmax())
        if (
            (self.rounds.subproblem.has_lost_links and not is_near)
            or doubt[k] < _FRACTIONAL
            or len(self.leaves) >= _MOST_LEAVES
        ):
            return False
        count = int(counts[k])
        above = replace(leaf, fewest=leaf.fewest.copy(), splits=())
        leaf.most, leaf.splits = leaf.most.copy(), (*leaf.splits, step("count", [k, count]))
        leaf.most[k], above.fewest[k] = count, count + 1
        self.leaves.insert([other is leaf for other in self.leaves].index(True) + 1, above)
        self.stalls = 0
        return True
