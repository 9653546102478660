"""The bound at the root: multipliers, then groups where they fall short, then splits on counts."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import star_partition
from optext_exact.solvers.proof import step
from optext_exact.solvers.search.ascent import new_ascent, whiten
from optext_exact.solvers.search.components import component_of_centres, listing_menus, no_menus
from optext_exact.solvers.search.endgame import Endgame
from optext_exact.solvers.search.grouping import Plan
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.linking import Linker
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
_LEAST_WEIGHT = 0.01  # added to a multiplier's share of the largest, whose root sets its pace

# Solutions are watched at paces slow enough to stay near the optimum, and fast enough to circle it.
_WATCHED_PACE, _WATCHED_AFTER, _WATCHED_FALL = 6e-4, 8, 15
_SLICE = 1_000_000  # entries between looks at the clock
_STEPS_IN_A_SLICE = (4, 16)  # each slice ends with a solution for the crossover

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
    """The charges, then the rewards, that prove `bound` with `groups`."""
    proven_within: tuple[Int64s, Int64s]
    """The `fewest` and `most` that they were found for, which may be its parent's."""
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
    ) -> None:
        """`limit` gives the loss to prove, and `offer` takes each centre's size in a solution."""
        self._layout, self._n = layout, len(layout.coverer_starts) - 1
        self._limit, self._offer = limit, offer
        most = layout.m // np.arange(layout.largest + 1).clip(1)
        self._any_counts = np.zeros_like(most), most
        self.leaves = [
            Leaf(*self._any_counts, point, np.zeros(len(point) - 1, np.int64), self._any_counts)
        ]
        self.plain: Float64s | None = None
        """The point reached without groups, once it is known."""
        self.listed_loss = 0
        """The least loss by the endgame, which the checker cannot repeat."""
        self.rounds = 0
        self.stalls = 0
        """How many rounds in a row have closed little of the gap."""

        self._component = component_of_centres(layout)
        self._linker = Linker(layout, self._component)
        self._sub = Subproblem(layout, Plan(), no_menus(layout))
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
            gap = max(layout.scale * self._limit() - leaf.bound, layout.scale)
            plan = yield from self._linker.planning(listing.menus.listed)
            self._sub = Subproblem(layout, plan, listing)
            first = min(_RESTART_PACE * self._top, _GAP_PACES[self.stalls % len(_GAP_PACES)] * gap)
            last = min(gap / (_PRECISION * self._n), first / _LEAST_FALL)
            yield from self._round(leaf, np.geomspace(first, last, steps))
            left = layout.scale * self._limit() - leaf.bound
            self.stalls = 0 if left < (1 - _PAYING) * gap else self.stalls + 1
            self._together ^= not self.is_paying  # neither scaling wins everywhere
            can_list = layout.exact and self._sub.exact.all() and not self.is_paying
            if can_list and left < last_listed / 2:
                last_listed = left
                yield from self._endgame(leaf.point)
            if not self.is_paying and not self._split(leaf, left):
                steps = min(int(_LENGTHENING * steps), _MOST_STEPS)
                self._linker.widen()

    def _round(self, leaf: Leaf, paces: Float64s) -> Iterator[Int64s]:
        n, sub, best = self._n, self._sub, _NO_BOUND
        ascent = new_ascent(
            leaf.point, self._weights(leaf.point), sub.exact, leaf.fewest, leaf.most, self._together
        )
        size = int(np.clip(_SLICE // len(self._layout.members), *_STEPS_IN_A_SLICE))
        fastest = min(_WATCHED_PACE * self._top, paces[0] / _WATCHED_AFTER)
        usage, at_least, watched = (
            np.zeros_like(sub.relaxed.usage),
            np.zeros_like(ascent.at_least),
            0,
        )
        for done in range(0, len(paces), size):
            sub.relaxed.usage[:] = ascent.at_least[:] = 0
            whiten(ascent, done)
            some = paces[done : done + size]
            best = sub.ascend(ascent, some, done, best)
            if fastest / _WATCHED_FALL <= some[0] <= fastest:
                usage += sub.relaxed.usage
                at_least += ascent.at_least
                watched += len(some)
            if best > leaf.bound:
                leaf.bound, leaf.groups, leaf.work = best, sub.steps, sub.checking_work
                leaf.multipliers = np.concatenate([ascent.best[n + 1 :], ascent.best[:n]])
                leaf.proven_within = leaf.fewest, leaf.most
            yield sub.relaxed.size
        leaf.point, self._mean_counts = ascent.point, at_least / max(1, watched)
        self._linker.learn(usage / max(1, watched), leaf.point / self._top)
        self.rounds += 1

    def _weights(self, point: Float64s) -> Float64s:
        weight = np.ones(len(point))
        if self.plain is not None:
            weight = np.sqrt(np.minimum(point / self._top, 1) + _LEAST_WEIGHT)
        weight[self._n :] *= _CHARGE_PACE
        return weight

    def _endgame(self, point: Float64s) -> Iterator[None]:
        """Widen the slack until it holds every solution that could beat the incumbent."""
        sub, scale, slack = self._sub, self._layout.scale, 0
        still = new_ascent(point, self._weights(point), sub.exact, *self._any_counts)
        bound = sub.ascend(still, np.zeros(1), 0, _NO_BOUND)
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
