"""A *round* is a run of subgradient steps whose pace falls, on one subproblem.

What its solutions did by turns decides the groups and the triples of the next.
"""

from collections.abc import Generator, Iterator

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.solvers.search.ascent import SLICE, Ascent, new_ascent, whiten
from optext_exact.solvers.search.components import component_of_centres, listing_menus, no_menus
from optext_exact.solvers.search.grouping import Plan
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.leaf import Leaf, Witness, any_counts
from optext_exact.solvers.search.linking import Linker
from optext_exact.solvers.search.separation import Separator
from optext_exact.solvers.search.subproblem import Subproblem
from optext_exact.solvers.search.triples import efforts, triples_of

Solutions = Iterator[Int64s | None]
"""Each centre's star size in a relaxed solution, or just a pause."""

# Paces are fractions of the largest reward.
_PLAIN_ROUNDS = [(100, 0.08, 0.003), (500, 0.03, 5e-5)]  # a short one first, for a short time limit
_RESTART_PACE = 0.015  # enough for the rewards of new links to rise
_PENALISED_RESTART = 0.33  # of that, at least, as the gap shrinks: penalties are slow to settle
_GAP_PACES = 0.5, 0.5, 8  # of the gap, at most: short steps settle, and long ones leave a rut
_LEAST_FALL = 100  # of the pace in a round
_PRECISION = 20  # the last pace is the gap over this many times n: each vertex adds to the noise
_CHARGE_PACE = 0.3  # a charge moves many stars at once, so it takes smaller steps than a reward
_PENALTY_PACES = 2.0, 0.2  # likewise: while penalties rise from nothing, and beside groups
_LEAST_WEIGHT = 0.01  # added to a multiplier's share of the largest, whose root sets its pace

# Triples come in over short rounds without groups. Fast paces raise their penalties sooner, and
# slow ones tell better which to add.
_TRIPLE_STEPS, _TRIPLE_ROUNDS = 256, 7
_TRIPLE_PACES, _TRIPLE_SLOWING = (0.02, 0.003), 0.75
_FEW_NEW = 0.06  # of the triples: a round that finds no more is the last

# Solutions are watched at paces slow enough to stay near the optimum, and fast enough to circle it.
_WATCHED_PACE, _WATCHED_AFTER, _WATCHED_FALL = 6e-4, 8, 15
_NO_BOUND = -(2**62)


class Rounds:
    def __init__(self, layout: Layout, leaf: Leaf) -> None:
        self._layout, self._n = layout, len(layout.coverer_starts) - 1
        self._first_penalty = self._n + 1 + layout.largest
        self._top = max(1.0, leaf.point[: self._n].max())
        self._component, self._menus = component_of_centres(layout), no_menus(layout)
        self.linker, self._separator = Linker(layout, self._component), Separator(layout)
        self.subproblem = Subproblem(layout, Plan(), self._menus, triples_of(layout, leaf.triples))
        self.done = 0
        self.plain: Float64s | None = None
        """The point reached without groups, once it is known."""
        self.together = False
        """Whether the first charges are scaled together."""
        self.mean_counts = np.zeros(layout.largest + 1)
        """Of the stars with k or more vertices, in the last round."""

    def first(self, leaf: Leaf) -> Solutions:
        """With each centre on its own."""
        for steps, first, last in _PLAIN_ROUNDS:
            yield from self._round(leaf, np.geomspace(first, last, steps) * self._top)
        self.plain, self.together = leaf.point, self._layout.m < self._n
        yield None
        self._menus = yield from listing_menus(self._layout, self._component)

    def with_groups(self, leaf: Leaf, steps: int, gap: int, stalls: int) -> Solutions:
        layout, triples = self._layout, triples_of(self._layout, leaf.triples)
        plan = yield from self.linker.planning(self._menus.menus.listed, efforts(layout, triples))
        self.subproblem = Subproblem(layout, plan, self._menus, triples)
        share = min(max(gap / self._top, _PENALISED_RESTART), 1) if len(leaf.triples) else 1
        first = min(share * _RESTART_PACE * self._top, _GAP_PACES[stalls % len(_GAP_PACES)] * gap)
        last = min(gap / (_PRECISION * self._n), first / _LEAST_FALL)
        yield from self._round(leaf, np.geomspace(first, last, steps))
        if len(leaf.triples):
            yield from self._renewing_triples(leaf)

    def with_triples(self, leaf: Leaf) -> Solutions:
        """From the plain multipliers again, as the groups' rewards are of no use without them."""
        assert self.plain is not None
        leaf.point, leaf.has_tried_triples = self.plain, True
        paces = np.geomspace(*_TRIPLE_PACES, _TRIPLE_STEPS) * self._top
        slowing = _TRIPLE_SLOWING ** np.arange(_TRIPLE_ROUNDS)
        for factor in slowing[-1], *slowing:  # the first round only watches
            triples = triples_of(self._layout, leaf.triples)
            self.subproblem = Subproblem(self._layout, Plan(), self._menus, triples)
            yield from self._round(leaf, paces * factor)
            if (yield from self._renewing_triples(leaf)) <= _FEW_NEW * len(leaf.triples):
                break
        self.linker.forget()

    def standing_still(self, leaf: Leaf) -> Generator[None, None, int]:
        """Solve the subproblem at the leaf's point. Returns the bound, whatever the counts."""
        ascent = self._ascent(leaf, any_counts(self._layout))
        return (yield from self.subproblem.ascending(ascent, np.zeros(1), 0, _NO_BOUND))

    def _round(self, leaf: Leaf, paces: Float64s) -> Solutions:
        n, sub, best = self._n, self.subproblem, _NO_BOUND
        ascent = self._ascent(leaf, (leaf.fewest, leaf.most))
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
            if best > leaf.record.bound:
                leaf.record = self._record(leaf, best, ascent.best.copy())
            yield sub.relaxed.size
        if self.plain is not None:  # with other groups, such a reward may be far from the ceiling
            ascent.point[:n] = np.where(sub.exact, leaf.point[:n], ascent.point[:n])
        leaf.point, self.mean_counts = ascent.point, at_least / max(1, watched)
        self.linker.learn(usage / max(1, watched), leaf.point / self._top)
        self.done += 1

    def _ascent(self, leaf: Leaf, counts: tuple[Int64s, Int64s]) -> Ascent:
        weight, has_groups = np.ones(len(leaf.point)), len(self.subproblem.circuit.tops) > 0
        if self.plain is not None:
            weight = np.sqrt(np.minimum(leaf.point / self._top, 1) + _LEAST_WEIGHT)
        weight[self._n :] *= _CHARGE_PACE
        cheapest = weight[leaf.triples].min(axis=1)
        weight[self._first_penalty :] = _PENALTY_PACES[has_groups] * cheapest
        return new_ascent(leaf.point, weight, self.subproblem.exact, *counts, self.together)

    def _record(self, leaf: Leaf, bound: int, point: Int64s) -> Witness:
        sub, parts = self.subproblem, np.split(point, [self._n, self._n + 1, self._first_penalty])
        rewards, _, charges, penalties = parts
        reasons = charges, rewards, penalties, leaf.triples, sub.groups
        return Witness(bound, *reasons, leaf.fewest, leaf.most, sub.checking_work)

    def _renewing_triples(self, leaf: Leaf) -> Generator[None, None, int]:
        """Returns how many are new."""
        rest, penalties = np.split(leaf.point, [self._first_penalty])
        if self.subproblem.relaxed.triples.gave_up[0]:  # they have become too many to solve with
            penalties = penalties * (penalties > np.median(penalties))
        leaf.triples, penalties = yield from self._separator.renewing(leaf.triples, penalties, rest)
        leaf.point = np.concatenate([rest, penalties])
        return int((penalties == 0).sum())
