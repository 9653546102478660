"""The bound at the root: multipliers, then groups where they fall short, then splits on counts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import star_partition
from optext_exact.solvers.proof import step
from optext_exact.solvers.search.ascent import Ascent, ascend, new_ascent
from optext_exact.solvers.search.circuit import Circuit, circuit_of, core_of, room_for_core, work_of
from optext_exact.solvers.search.components import component_of_centres, menus_of
from optext_exact.solvers.search.endgame import Endgame
from optext_exact.solvers.search.grouping import Link, Plan, bundled, pieces, plan
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.relaxation import new_relaxed

# A round is a run of steps whose pace falls. Paces are fractions of the largest reward.
_PLAIN_ROUNDS = [(100, 0.08, 0.003), (500, 0.03, 5e-5)]  # a short one first, for a short time limit
_STEPS = 400  # more converge further, but leave fewer rounds in which to improve the groups
_RESTART_PACE = 0.015  # enough for the rewards of new links to rise
_WATCHED_PACES = (6e-4, 4e-5)  # slow enough to stay near the optimum, fast enough to circle it
_SLICE = 1_000_000  # entries and cases between looks at the clock
_STEPS_IN_A_SLICE = (4, 16)  # each slice ends with a solution for the crossover
_CORE_PAYS = 10  # cases for each entry of `members`
_CORE_SLACK = 8  # paces: more keeps the core true for longer, but makes it larger
_NO_RECORD = 2**63 - 1
_CHARGE_PACE = 0.3  # a charge moves many stars at once, so it takes smaller steps than a reward
_LEAST_WEIGHT = 0.01  # added to a multiplier's share of the largest, whose root sets its pace
_PRECISION = 20  # the last pace is the gap over this many times n: each vertex adds to the noise

_USED = 0.03  # a link that is in this share of solutions is in use
_FADING = 0.85  # a link's worth fades by this each round, so that new ones can displace it
_PAYING = 0.15  # a round that closes less of the gap has stalled
_FIRST_CASES, _LAST_CASES = 2**12, 2**20  # of one join: wider groups close more, but slow each step
_ALL_CASES = 20_000_000  # eight bytes and about a nanosecond each
_WHOLE_CASES = 2**16  # of one join, where that solves a whole component
_MOST_SUMS = 5_000_000  # in an endgame, at about a quarter of a microsecond each
_MOST_LEAVES = 64
_NEAR = 8  # slots: splits on counts close a gap about as wide as the costs of a few


@dataclass
class Leaf:
    """The orderings in which `fewest[k]` to `most[k]` stars have k or more vertices."""

    fewest: Int64s
    most: Int64s
    point: Float64s
    """Where the next round starts."""
    multipliers: Int64s
    """The charges, then the rewards, that prove `bound` with `groups`."""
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
        self.leaves = [Leaf(*self._any_counts, point, np.zeros(len(point) - 1, np.int64))]
        self.plain: Float64s | None = None
        """The point reached without groups, once it is known."""
        self.listed_loss = 0
        """The least loss by the endgame, which the checker cannot repeat."""
        self.rounds = 0
        self.is_paying = True

        self._centre_of = np.repeat(
            np.arange(len(layout.member_starts) - 1), np.diff(layout.member_starts)
        )
        self._component = component_of_centres(layout)
        self._menus, self._menu_steps, self._menu_nodes = menus_of(layout, self._component)
        self._whole: dict[int, Plan | None] = {}  # by component, once it has been tried
        self._worth = np.zeros(len(layout.members))
        self._top = max(1.0, point[: self._n].max())
        self._most_cases, self._steps = _FIRST_CASES, _STEPS
        self._slack = 0.0
        self._use(Plan())

    @property
    def least_loss(self) -> int:
        bound, scale = min(leaf.bound for leaf in self.leaves), self._layout.scale
        # The checker rounds up to a multiple of the true gaps' gcd, and knows no coarser unit.
        return -(-bound // scale) if self._layout.exact else bound // scale

    def improving(self) -> Iterator[Int64s | None]:
        """Yields each centre's star size in a relaxed solution, or just a pause."""
        core_of(self._circuit, self._relaxed.profit, 1, self._room)  # so that it compiles now
        (leaf,) = self.leaves
        for steps, first, last in _PLAIN_ROUNDS:
            yield from self._round(leaf, steps, first * self._top, last * self._top)
        self.plain, has_listed = leaf.point, False
        while True:
            leaf = min(self.leaves, key=lambda leaf: leaf.bound)
            before = leaf.bound
            gap = max(self._layout.scale * self._limit() - before, self._layout.scale)
            yield from self._regroup()
            first = min(_RESTART_PACE * self._top, gap / 2)
            yield from self._round(
                leaf, self._steps, first, min(gap / (_PRECISION * self._n), first / 100)
            )
            left = self._layout.scale * self._limit() - leaf.bound
            self.is_paying = left < (1 - _PAYING) * gap
            if self._exact.all() and self._layout.exact and not has_listed:
                has_listed = True
                yield from self._endgame(leaf)
            if not self.is_paying and not self._split(leaf, left):
                self._steps = min(int(1.25 * self._steps), 10 * _STEPS)
                self._most_cases = min(4 * self._most_cases, _LAST_CASES)

    def _round(self, leaf: Leaf, steps: int, first: float, last: float) -> Iterator[Int64s]:
        layout, relaxed = self._layout, self._relaxed
        ascent, best = (
            new_ascent(leaf.point, self._weights(leaf.point), self._exact, leaf.fewest, leaf.most),
            -(2**62),
        )
        paces = np.geomspace(first, last, steps)
        size = int(np.clip(_SLICE // len(layout.members), *_STEPS_IN_A_SLICE))
        fastest = min(_WATCHED_PACES[0] * self._top, first / 8)
        slowest = fastest * _WATCHED_PACES[1] / _WATCHED_PACES[0]
        usage, at_least, watched = np.zeros_like(relaxed.usage), np.zeros_like(ascent.at_least), 0
        for done in range(0, steps, size):
            relaxed.usage[:] = ascent.at_least[:] = 0
            some = paces[done : done + size]
            best = self._slice(ascent, some, done, best)
            if slowest <= some[0] <= fastest:
                usage, at_least = usage + relaxed.usage, at_least + ascent.at_least
                watched += len(some)
            self._keep(leaf, ascent, best)
            yield relaxed.size
        leaf.point = ascent.point
        self.rounds += 1
        self._mean_counts = at_least / max(1, watched)
        self._value_links(usage / max(1, watched), leaf.point)

    def _endgame(self, leaf: Leaf) -> Iterator[None]:
        """Widen the slack until it holds every solution that could beat the incumbent."""
        layout, relaxed, scale = self._layout, self._relaxed, self._layout.scale
        still = new_ascent(leaf.point, leaf.point, self._exact, *self._any_counts)
        bound = ascend(layout, self._circuit, self._menus, relaxed, still, np.zeros(1), 0, -(2**62))
        slack = 0
        while slack < (needed := scale * (self._limit() - 1) + 1 - bound):
            slack = min(max(2 * slack, scale, needed // 256), needed)
            endgame = Endgame(layout, relaxed, slack)
            for _ in endgame.listing(self._circuit, self._menus):
                if endgame.sums > _MOST_SUMS:
                    return
                yield None
            least = bound + slack
            if found := endgame.best():
                self._offer(found[1])
                least = min(least, found[0])
            self.listed_loss = -(-least // scale)
            yield None

    def _weights(self, point: Float64s) -> Float64s:
        weight = np.ones(len(point))
        if self.plain is not None:
            weight = (np.minimum(point / self._top, 1) + _LEAST_WEIGHT) ** 0.5
        weight[self._n :] *= _CHARGE_PACE
        return weight

    def _slice(self, ascent: Ascent, paces: Float64s, done: int, best: int) -> int:
        def run(circuit: Circuit, paces: Float64s, done: int, best: int) -> int:
            return ascend(
                self._layout, circuit, self._menus, self._relaxed, ascent, paces, done, best
            )

        if self._work < _CORE_PAYS * len(self._layout.members):
            return run(self._circuit, paces, done, best)
        best = run(self._circuit, paces[:1], done, best)
        self._slack = max(self._slack, _CORE_SLACK * paces[0])
        core, _ = core_of(self._circuit, self._relaxed.profit, 1 + int(self._slack), self._room)
        self._slack *= 1.3 if work_of(self._layout, core) * len(paces) < self._work else 0.6
        run(core, paces[1:], done + 1, _NO_RECORD)
        return best

    def _keep(self, leaf: Leaf, ascent: Ascent, bound: int) -> None:
        if bound > leaf.bound:
            leaf.bound = bound
            leaf.multipliers = np.concatenate([ascent.best[self._n + 1 :], ascent.best[: self._n]])
            leaf.groups, leaf.work = self._groups, self._cases

    def _value_links(self, usage: Float64s, point: Float64s) -> None:
        """A link is worth having where its centre and another share a vertex by turns."""
        members = self._layout.members
        doubt = np.where(usage > _USED, np.minimum(usage, 1 + 2 * _USED - usage), 0)
        doubt[np.bincount(members, doubt > 0)[members] < 2] = 0
        self._worth = _FADING * self._worth + doubt * (point[members] / self._top + 0.01)

    def _links(self, places: Int64s, worth: Float64s) -> list[Link]:
        centres = self._centre_of[places]
        sizes = np.diff(self._layout.member_starts)[centres]
        columns = centres, self._layout.members[places], worth[places], sizes
        return bundled(map(Link, *(column.tolist() for column in columns)))

    def _regroup(self) -> Iterator[None]:
        """Yields now and then, as planning can take a while."""
        component = self._component[self._centre_of]
        in_doubt = np.bincount(component, self._worth > 0) > np.bincount(component) / 2
        for first in set(np.flatnonzero(in_doubt).tolist()) - self._whole.keys():
            (piece,) = pieces(self._links(np.flatnonzero(component == first), self._worth + 1))
            whole = plan(piece, _WHOLE_CASES, whole=True)
            room = _ALL_CASES - sum(known.cases for known in self._whole.values() if known)
            self._whole[first] = whole if whole and whole.cases <= room else None
            yield
        solved = {first: whole for first, whole in self._whole.items() if whole}
        self._worth[np.isin(component, list(solved))] = 0
        plans = list(solved.values())
        for piece in pieces(self._links(np.flatnonzero(self._worth), self._worth)):
            plans.append(plan(piece, self._most_cases) or Plan())
            if len(piece) > 100:
                yield
        merged = Plan(
            [table for part in plans for table in part.tables], sum(p.lost for p in plans)
        )
        if merged.cases <= _ALL_CASES or self._most_cases <= 2**6:
            self._use(merged)
        else:
            self._most_cases //= 2
            yield from self._regroup()

    def _use(self, groups: Plan) -> None:
        layout = self._layout
        self._circuit, exact = circuit_of(layout, groups)
        self._work = work_of(layout, self._circuit)
        self._relaxed, self._room = new_relaxed(layout, self._circuit), room_for_core(self._circuit)
        self._groups = self._menu_steps + [table.step for table in groups.tables]
        self._cases, self._lost = self._work + 100 * self._menu_nodes, groups.lost
        self._exact = (np.diff(layout.coverer_starts) == 1).astype(np.int64)
        self._exact[exact] = self._exact[
            layout.members[self._menus.listed[self._centre_of] > 0]
        ] = 1

    def _split(self, leaf: Leaf, gap: int) -> bool:
        """Branch on the count whose mean is least like a whole number, if counts are to blame."""
        counts, costs = self._mean_counts, self._layout.slot_loss
        slots = max(1, int(counts[1]))
        is_near = gap <= _NEAR * costs[slots] / slots or not self._lost
        doubt = np.abs(counts - counts.round()) * (leaf.fewest < counts) * (counts < leaf.most)
        k = 1 + int(doubt[1:].argmax())
        if not is_near or doubt[k] < _USED or len(self.leaves) >= _MOST_LEAVES:
            return False
        count = int(counts[k])
        above = replace(leaf, fewest=leaf.fewest.copy(), splits=())
        leaf.most, leaf.splits = leaf.most.copy(), (*leaf.splits, step("count", [k, count]))
        leaf.most[k], above.fewest[k] = count, count + 1
        self.leaves.insert([other is leaf for other in self.leaves].index(True) + 1, above)
        self.is_paying = True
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
