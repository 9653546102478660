"""The bound at the root: multipliers, then groups where they fall short, then splits on counts."""

from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import star_partition
from optext_exact.solvers.proof import step
from optext_exact.solvers.search.ascent import SLICE, new_ascent, whiten
from optext_exact.solvers.search.components import MenuSet, component_of_centres, listing_menus, no_menus
from optext_exact.solvers.search.endgame import Endgame
from optext_exact.solvers.search.grouping import Plan
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.linking import Linker
from optext_exact.solvers.search.separation import Separator
from optext_exact.solvers.search.triples import efforts, triples_of
from optext_exact.solvers.search.subproblem import Subproblem

# A round is a run of steps whose pace falls. Paces are fractions of the largest reward.
_PLAIN_ROUNDS = [(100, 0.08, 0.003), (500, 0.03, 5e-5)]  # a short one first, for a short time limit
_STEPS = 400  # more converge further, but leave fewer rounds in which to improve the groups
_LENGTHENING, _MOST_STEPS = 1.25, 4000  # after a round that stalls
_RESTART_PACE = 0.015  # enough for the rewards of new links to rise
_GAP_PACES = 0.5, 0.5, 8  # of the gap, at most: short steps settle, and long ones leave a rut
_LEAST_FALL = 100  # of the pace in a round
_PRECISION = 20  # the last pace is the gap over this many times n: each vertex adds to the noise
_CHARGE_PACE = 0.3  # a charge moves many stars at once, so it takes smaller steps than a reward
_PENALTY_PACE = 2.0  # and a penalty starts from nothing, so it takes larger ones
_LEAST_WEIGHT = 0.01  # added to a multiplier's share of the largest, whose root sets its pace

# Solutions are watched at paces slow enough to stay near the optimum, and fast enough to circle it.
_WATCHED_PACE, _WATCHED_AFTER, _WATCHED_FALL = 6e-4, 8, 15

# Triples come in over short rounds without groups, at paces that are fast at first.
_TRIPLE_STEPS, _TRIPLE_ROUNDS = 256, 8
_TRIPLE_PACES, _TRIPLE_SLOWING = (0.02, 0.003), 0.75
_FEW_NEW = 0.06  # of the triples: a round that finds no more is the last
_TRIPLE_STALLS = 1
_RESTART2=.005
_PP2=.5

_PAYING = 0.15  # a round that closes less of the gap has stalled
_MOST_SUMS = 2_000_000  # in an endgame, at about a quarter of a microsecond each
_FIRST_SLACK = 256  # an endgame starts with the gap over this
_MOST_LEAVES = 64
_STALLS_BEFORE_SPLITS = (
    7  # where links are lost: wider groups come first, as splits multiply rounds
)
_NEAR = 4  # slots: splits on counts close a gap about as wide as the costs of a few
_FRACTIONAL = 0.03
_NO_BOUND = -(2**62)


@dataclass
class Leaf:
    """The orderings in which `fewest[k]` to `most[k]` stars have k or more vertices."""

    fewest: Int64s
    most: Int64s
    point: Float64s
    """Where the next round starts."""
    multipliers: Int64s
    """The charges, rewards and penalties that prove `bound` with `groups`."""
    proven_within: tuple[Int64s, Int64s]
    """The `fewest` and `most` that they were found for, which may be its parent's."""
    triples: Int64s
    proven_with: Int64s
    """The triples whose penalties end `point`, and those whose penalties end `multipliers`."""
    has_tried_triples: bool
    bound: int = 0
    """The least loss, times the scale."""
    groups: list[bytes] = field(default_factory=list)
    work: int = 0
    """The cases that the checker has to try."""
    splits: tuple[bytes, ...] = ()
    """The lines of the splits that come just before it in a certificate."""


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
        self._layout, self._n = layout, len(layout.coverer_starts) - 1
        self._penalties = self._n + 1 + layout.largest  # where they start in a point
        self._limit, self._offer = limit, offer
        most = layout.m // np.arange(layout.largest + 1).clip(1)
        self._any_counts = np.zeros_like(most), most
        zeros, none = np.zeros(len(point) - 1, np.int64), np.zeros((0, 3), np.int64)
        self.leaves = [Leaf(*self._any_counts, point, zeros, self._any_counts, none, none, not with_triples)]
        self.plain: Float64s | None = None
        """The point reached without groups, once it is known."""
        self.listed_loss = 0
        """The least loss by the endgame, which the checker cannot repeat."""
        self.rounds = 0
        self.stalls = 0
        """How many rounds in a row have closed little of the gap."""

        self._component = component_of_centres(layout)
        self._linker = Linker(layout, self._component)
        self._separator = Separator(layout)
        self._sub = Subproblem(layout, Plan(), no_menus(layout), triples_of(layout, none))
        self._together = False
        self._top = max(1.0, point[: self._n].max())
        self._mean_counts = np.zeros(len(most))

    @property
    def is_paying(self) -> bool:
        return not self.stalls

    @property
    def least_loss(self) -> int:
        bound, scale = min(leaf.bound for leaf in self.leaves), self._layout.scale
        # The checker rounds up to a multiple of the true gaps' gcd, and knows no coarser unit.
        return -(-bound // scale) if self._layout.exact else bound // scale

    def least_loss_by(self, costs: Sequence[int], coarseness: int) -> int:
        """The same with the true `costs` of the slots, whose unit is `coarseness` times as fine.

        Only the last term of the bound reads the costs, so rounded gaps need not weaken it.
        """

        def last_term(leaf: Leaf, costs: Sequence[int], unit: int) -> int:
            (fewest, most), total = leaf.proven_within, 0
            for k, charge in enumerate(leaf.multipliers[: self._layout.largest].tolist(), start=1):
                slots = max(fewest[k], min(most[k], bisect_left(costs, unit * charge)))
                total += sum(costs[:slots]) - int(slots) * unit * charge
            return total

        scale, rounded = self._layout.scale, self._layout.slot_loss.tolist()
        true = [scale * cost for cost in costs]
        bounds = (
            coarseness * (leaf.bound - last_term(leaf, rounded, 1))
            + last_term(leaf, true, coarseness)
            for leaf in self.leaves
        )
        return -(-min(bounds) // scale)

    def improving(self) -> Iterator[Int64s | None]:
        """Yields each centre's star size in a relaxed solution, or just a pause."""
        layout, (leaf,) = self._layout, self.leaves
        for steps, first, last in _PLAIN_ROUNDS:
            yield from self._round(leaf, np.geomspace(first, last, steps) * self._top)
        self.plain, self._together = leaf.point, layout.m < self._n
        steps, last_listed = _STEPS, inf
        listing = yield from listing_menus(layout, self._component)
        while True:
            leaf = min(self.leaves, key=lambda leaf: leaf.bound)
            if self.stalls >= _TRIPLE_STALLS and self._sub.has_lost_links and not leaf.has_tried_triples:
                yield from self._trying_triples(leaf, listing)
            gap = self._gap(leaf)
            yield from self._round_with_groups(leaf, listing, steps)
            left = self._gap(leaf)
            self.stalls = 0 if left < (1 - _PAYING) * gap else self.stalls + 1
            self._together ^= not self.is_paying  # neither scaling wins everywhere
            can_list = layout.exact and self._sub.is_exact and not self.is_paying
            if can_list and left < last_listed / 2:
                last_listed = left
                yield from self._endgame(leaf)
            if not self.is_paying and not self._split(leaf, left):
                steps = min(int(_LENGTHENING * steps), _MOST_STEPS)
                self._linker.widen()

    def _gap(self, leaf: Leaf) -> int:
        return max(self._layout.scale * self._limit() - leaf.bound, self._layout.scale)

    def _round_with_groups(self, leaf: Leaf, listing: MenuSet, steps: int) -> Iterator[Int64s | None]:
        layout, gap = self._layout, self._gap(leaf)
        triples = triples_of(layout, leaf.triples)
        plan = yield from self._linker.planning(listing.menus.listed, efforts(layout, triples))
        self._sub = Subproblem(layout, plan, listing, triples)
        first = min((_RESTART2 if len(leaf.triples) else _RESTART_PACE) * self._top, _GAP_PACES[self.stalls % len(_GAP_PACES)] * gap)
        last = min(gap / (_PRECISION * self._n), first / _LEAST_FALL)
        yield from self._round(leaf, np.geomspace(first, last, steps))
        if len(leaf.triples):
            yield from self._renewing_triples(leaf)

    def _round(self, leaf: Leaf, paces: Float64s) -> Iterator[Int64s | None]:
        n, sub, best = self._n, self._sub, _NO_BOUND
        ascent = new_ascent(
            leaf.point, self._weights(leaf), sub.exact, leaf.fewest, leaf.most, self._together
        )
        fastest = min(_WATCHED_PACE * self._top, paces[0] / _WATCHED_AFTER)
        usage, at_least, watched = np.zeros(len(sub.relaxed.held)), np.zeros(len(leaf.most)), 0
        for done in range(0, len(paces), SLICE):
            sub.relaxed.held[:] = ascent.at_least[:] = 0
            whiten(ascent, done)
            some = paces[done : done + SLICE]
            best = yield from sub.ascending(ascent, some, done, best)
            if fastest / _WATCHED_FALL <= some[0]:
                self._separator.watch(sub.relaxed.held)
                if some[0] <= fastest:
                    usage += np.bitwise_count(sub.relaxed.held)
                    at_least += ascent.at_least
                    watched += len(some)
            if best > leaf.bound:
                leaf.bound, leaf.groups, leaf.work = best, sub.groups, sub.checking_work
                rewards, _, charges, penalties = np.split(ascent.best, [n, n + 1, self._penalties])
                leaf.multipliers = np.concatenate([charges, rewards, penalties])
                leaf.proven_within, leaf.proven_with = (leaf.fewest, leaf.most), leaf.triples
            yield sub.relaxed.size
        leaf.point, self._mean_counts = ascent.point, at_least / max(1, watched)
        self._linker.learn(usage / max(1, watched), leaf.point / self._top)
        self.rounds += 1

    def _trying_triples(self, leaf: Leaf, listing: MenuSet) -> Iterator[Int64s | None]:
        """Start again from the plain multipliers, as the groups' rewards are of no use alone."""
        assert self.plain is not None
        leaf.point, leaf.has_tried_triples, self.stalls = self.plain, True, 0
        paces = np.geomspace(*_TRIPLE_PACES, _TRIPLE_STEPS) * self._top
        for done in range(_TRIPLE_ROUNDS):
            triples = triples_of(self._layout, leaf.triples)
            self._sub = Subproblem(self._layout, Plan(), listing, triples)
            yield from self._round(leaf, paces * _TRIPLE_SLOWING ** (done - 1 if done else _TRIPLE_ROUNDS))
            if (yield from self._renewing_triples(leaf)) <= _FEW_NEW * len(leaf.triples):
                break
        self._linker.forget()
        yield from self._round_with_groups(leaf, listing, _STEPS)

    def _renewing_triples(self, leaf: Leaf) -> Generator[None, None, int]:
        """Returns how many are new."""
        others, penalties = np.split(leaf.point, [self._penalties])
        leaf.triples, penalties = yield from self._separator.renewing(leaf.triples, penalties, others)
        leaf.point = np.concatenate([others, penalties])
        return int((penalties == 0).sum())

    def _weights(self, leaf: Leaf) -> Float64s:
        weight = np.ones(len(leaf.point))
        if self.plain is not None:
            weight = np.sqrt(np.minimum(leaf.point / self._top, 1) + _LEAST_WEIGHT)
        weight[self._n :] *= _CHARGE_PACE
        weight[self._penalties :] = (_PP2 if self._sub._work else _PENALTY_PACE) * weight[leaf.triples].min(axis=1)
        return weight

    def _endgame(self, leaf: Leaf) -> Iterator[None]:
        """Widen the slack until it holds every solution that could beat the incumbent."""
        sub, scale, slack = self._sub, self._layout.scale, 0
        still = new_ascent(leaf.point, self._weights(leaf), sub.exact, *self._any_counts)
        bound = yield from sub.ascending(still, np.zeros(1), 0, _NO_BOUND)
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
        counts, costs = self._mean_counts, self._layout.slot_loss
        slots = max(1, int(counts[1]))
        is_near = gap <= _NEAR * costs[slots] / slots and self.stalls >= _STALLS_BEFORE_SPLITS
        doubt = np.abs(counts - counts.round()) * (leaf.fewest < counts) * (counts < leaf.most)
        k = 1 + int(doubt[1:].argmax())
        if (
            (self._sub.has_lost_links and not is_near)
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


def starting_point(layout: Layout, problem: Problem, ordering: list[int]) -> Float64s:
    """The multipliers at which each star of this ordering just pays for itself."""
    owner, size, at_least = star_partition(problem.graph, ordering)
    charges = layout.slot_loss[at_least[1 : layout.largest + 1]].astype(float)
    rewards = np.append(0, charges.cumsum())[size[owner]] / size[owner]
    ceiling = np.sort(rewards)[problem.m - 1]
    return np.concatenate([rewards, [ceiling], charges])


def for_the_tree(layout: Layout, point: Float64s) -> Float64s:
    """The same multipliers, with the total charge for each size."""
    n = len(layout.coverer_starts) - 1
    return np.concatenate([point[:n], [0], point[n + 1 :].cumsum()])
