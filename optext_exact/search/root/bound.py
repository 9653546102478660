"""The bound at the root: which round to run next, and what the relaxation gains in between.

Plain rounds come first. After that each round has groups for what the last ones left in doubt. If
rounds stall, the groups grow wider, triples are added, or the root branches on a count.
"""

from collections.abc import Callable, Generator
from math import sqrt

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.search.params import Params
from optext_exact.search.presolve import Presolved
from optext_exact.search.primal.incumbent import Incumbent
from optext_exact.search.root.components import component_of_centres, enumerating, no_components
from optext_exact.search.root.counts import Losses
from optext_exact.search.root.elimination import Plan
from optext_exact.search.root.groups import Grouper
from optext_exact.search.root.leaves import Leaf, Leaves
from optext_exact.search.root.rounds import Round
from optext_exact.search.root.separation import Separator
from optext_exact.search.root.subproblem import Subproblem
from optext_exact.search.root.triples import efforts, triples_of
from optext_exact.search.schedule import Slices

_REPORT_WORK, _TABLE_WORK = 150, 12_000  # for each multiplier that is spelled; to lay out a table


class Root:
    def __init__(
        self, ledger: Ledger, model: Presolved, incumbent: Incumbent, params: Params
    ) -> None:
        self._ledger, self._model, self._incumbent, self._params = ledger, model, incumbent, params
        self._switches, self._n = ledger.settings.switches, ledger.problem.n
        self._losses = Losses(ledger.problem, model.layout.scale, model.rescaled.coarseness)
        self._layout = layout = model.layout._replace(slot_loss=self._losses.slot_loss)
        self._leaves = Leaves(model, self._losses)
        self._top = max(1.0, model.multipliers[: self._n].max())  # the unit of step sizes
        self._component, self._components = component_of_centres(layout), no_components(layout)
        self._grouper = Grouper(layout, self._component, params.groups)
        self._separator = Separator(layout, params.triples, self._switches.seed)
        self._set_subproblem(self._leaves.weakest, Plan())
        self._plain: tuple[Float64s, int] | None = None  # the point and loss without groups
        self._mean_counts = np.zeros(layout.largest)
        self._rounds, self._next_report = 0, 0.0
        self._has_box = True
        self.stalls = 0
        """How many rounds in a row have closed little of the gap."""

    def bounding(self, start_tree: Callable[[Float64s, int], None]) -> Slices:
        """`start_tree` gets the plain multipliers and their least loss, once they are known."""
        params, leaf = self._params.root, self._leaves.weakest
        for steps, first, last in params.plain_rounds:
            yield from self._round(leaf, np.geomspace(first, last, steps) * self._top)
        self._plain = leaf.point, leaf.least_loss
        start_tree(leaf.point, self._model.rescaled.loss_to_beat(self._leaves.upper_bound))
        if self._switches.components:
            self._components = yield from enumerating(self._layout, self._component)

        steps, wants_triples = params.steps, False
        while True:
            leaf = self._leaves.weakest
            if wants_triples and self._may_add_triples(leaf):
                yield from self._trying_triples(leaf)
            gap = self._gap(leaf)
            own_loss = yield from self._round_with_groups(leaf, steps)
            closed = 1 - self._gap(leaf) / gap
            self.stalls = 0 if closed > params.paying else self.stalls + 1
            self._has_box ^= self.stalls > 0
            wants_triples = self._wants_triples(closed)
            if self.is_crowded:
                self._grouper.widen()
            if self.stalls and not self._branch(leaf, own_loss):
                steps = min(int(params.lengthening * steps), params.most_steps)

    def report(self) -> int:
        """Tell the ledger the bound, with its proof if it wants one. Returns the work."""
        ledger, bound = self._ledger, self._leaves.upper_bound
        work = _REPORT_WORK * self._n * len(self._leaves.all)
        self._next_report = ledger.work_after(self._params.root.rests * work)
        if ledger.certifying and bound < ledger.provable:
            ledger.offer_proof(self._leaves.proof(), "root")
        ledger.offer_bound(bound, "root")
        return work

    @property
    def is_crowded(self) -> bool:
        """Whether its groups cannot hold all the links in doubt."""
        return self._subproblem.lost_links > 0

    def status(self) -> str:
        if not self.stalls:
            return f"nothing yet, as the root's bound was still rising after {self._rounds} rounds"
        crowded = "its groups cannot hold all the links in doubt, so the graph has a wide core"
        why = crowded if self.is_crowded else "its groups hold all links in doubt"
        return f"the root's bound, for {self.stalls} of {self._rounds} rounds; {why}"

    def _gap(self, leaf: Leaf) -> float:
        """In the unit of the multipliers, and at least one unit of loss."""
        missing = self._losses.of_value(self._ledger.value) - leaf.least_loss
        return max(missing / self._losses.coarseness, self._losses.scale)

    def _is_within(self, leaf: Leaf, slots: int) -> bool:
        """Whether the gap is at most what the cost rises by in so many slots, on average."""
        used = min(max(1, int(self._mean_counts[0])), self._n)
        return bool(self._gap(leaf) <= slots * (self._losses.slot_loss[used] / used))

    def _set_subproblem(self, leaf: Leaf, plan: Plan) -> None:
        self._subproblem = Subproblem(self._layout, plan, self._components, leaf.triples)
        self._ledger.count_groups(len(self._subproblem.tables.tops))

    def _round(self, leaf: Leaf, step_sizes: Float64s) -> Generator[int, None, int]:
        """Returns the least loss that this round proves by itself."""
        ledger, incumbent = self._ledger, self._incumbent
        has_stalled = self.stalls > 0 or len(self._leaves.all) > 1
        this = Round(
            self._subproblem,
            leaf,
            self._box(leaf),
            self._top,
            self._params,
            is_first=self._plain is None,
            carries_all=has_stalled and self._layout.m < self._n,
        )
        size = np.zeros(self._n, np.int64)

        def after_slice() -> int:
            if inequality := this.inequality:
                self._leaves.offer(leaf, inequality)
            size[self._model.centres] = this.solution
            work = incumbent.take_relaxed(size, is_settled=self._rounds > 0)
            is_due = ledger.work >= self._next_report or self._leaves.upper_bound <= ledger.value
            return work + (is_due and self.report())

        yield from this.running(step_sizes, self._separator.recent, after_slice)
        self._rounds, self._mean_counts = self._rounds + 1, this.mean_counts
        self._grouper.learn(this.usage, leaf.point / self._top)
        yield incumbent.catch_up(restart=self.stalls % 2 == 1)
        counts = self._params.counts
        if self._switches.counts and counts.programmes and self._is_within(leaf, counts.reach):
            yield from self._leaves.closing(leaf, ledger.value, counts.programmes)
        yield self.report()
        return self._losses.least(own, leaf.ranges) if (own := this.inequality) else 0

    def _box(self, leaf: Leaf) -> Float64s:
        """A trust region for the ceiling and charges: the slots' costs near the incumbent's counts.

        If the incumbent is optimal and the gap can close, the best charges are in any such box.
        If not, they may lie outside. So each stall takes their box away, or brings it back.
        The ceiling keeps a floor, since once it has sunk to a charge it does not rise again.
        """
        params, costs, largest = self._params.root, self._losses.slot_loss, self._layout.largest
        box = np.array([[0.0], [np.inf]]).repeat(1 + largest, axis=1)
        loss = self._losses.of_value(self._ledger.value) / self._losses.coarseness
        if self._rounds and self._gap(leaf) > params.boxed_gap * loss:
            return box
        counts = self._incumbent.counts(largest)[[0, *range(largest)]]
        reach = sqrt(self._gap(leaf) * self._layout.m / max(1, costs[-1]))
        if self._has_box and len(self._leaves.all) == 1:
            width = int(params.box_width * reach)
            box[:] = costs[(counts + np.array([[-1 - width], [width]])).clip(0, self._n)]
        else:
            box[0, 0] = costs[max(0, counts[0] - 2 - int(params.floor_width * reach))]
        return box

    def _round_with_groups(self, leaf: Leaf, steps: int) -> Generator[int, None, int]:
        layout, params, plan = self._layout, self._params.root, Plan()
        if self._switches.groups:
            effort = efforts(layout, triples_of(layout, leaf.triples))
            plan = yield from self._grouper.planning(self._components.patterns.enumerated, effort)
        if not self._subproblem.is_for(plan, self._components, leaf.triples):
            self._set_subproblem(leaf, plan)
            yield _TABLE_WORK * len(plan.tables) + 2 * plan.cases

        gap, restart = self._gap(leaf), params.restart * self._top
        if len(leaf.triples):
            restart *= np.clip(gap / self._top, self._params.triples.least_restart, 1)
        first = min(restart, gap * params.gap_steps[self.stalls % len(params.gap_steps)])
        last = min(gap / (params.precision * self._n), first / params.least_fall)
        last = min(last, params.longest_last * self._top)
        own_loss = yield from self._round(leaf, np.geomspace(first, last, steps))
        if len(leaf.triples):
            yield from self._renewing_triples(leaf)
        return own_loss

    def _wants_triples(self, closed: float) -> bool:
        """After a round that closed this share of the gap."""
        few = 0 if self.stalls > 1 else self._params.groups.few_lost
        return self._subproblem.lost_links > few and closed < self._params.triples.due

    def _may_add_triples(self, leaf: Leaf) -> bool:
        has_tree = self._model.is_shallow and self._switches.tree
        return self._switches.triples and not (has_tree or leaf.has_tried_triples)

    def _trying_triples(self, leaf: Leaf) -> Slices:
        """From the plain multipliers again, as the groups' rewards are of no use without them.

        If triples alone gain little of what the groups had, as in a grid, the groups go on as they
        were.
        """
        assert self._plain
        params, (plain_point, plain_loss) = self._params.triples, self._plain
        point, no_triples, grouped_loss = leaf.point, leaf.triples, leaf.least_loss
        leaf.point, leaf.has_tried_triples, self._has_box = plain_point, True, True
        step_sizes = np.geomspace(*params.step_sizes, params.steps) * self._top
        slowing = params.slowing ** np.arange(params.rounds)
        for factor in slowing[-1], *slowing:  # the first round only watches
            self._set_subproblem(leaf, Plan())
            loss = yield from self._round(leaf, step_sizes * factor)
            if len(leaf.triples) and loss < plain_loss:  # as where a few values dwarf the rest
                break
            if (yield from self._renewing_triples(leaf)) <= params.few_new * len(leaf.triples):
                break
        if loss - plain_loss < params.least_gain * (grouped_loss - plain_loss):
            leaf.point, leaf.triples = point, no_triples
            return
        self._ledger.remark(f"root: {len(leaf.triples)} triples added")
        self._grouper.forget()
        self.stalls = 0
        yield from self._round_with_groups(leaf, self._params.root.steps)

    def _renewing_triples(self, leaf: Leaf) -> Generator[int, None, int]:
        """Returns how many are new."""
        rest, penalties = np.split(leaf.point, [self._n + 1 + self._layout.largest])
        if self._subproblem.relaxed.triples.gave_up[0]:  # they have become too many to solve with
            penalties = penalties * (penalties > np.median(penalties))
        leaf.triples, penalties = yield from self._separator.renewing(leaf.triples, penalties, rest)
        leaf.point = np.concatenate([rest, penalties])
        return int((penalties == 0).sum())

    def _branch(self, leaf: Leaf, own_loss: int) -> bool:
        """Branch on a count whose mean is far from a whole number, if counts are to blame."""
        params, counts, (fewest, most) = self._params.counts, self._mean_counts, leaf.ranges
        patience = params.stalls * (self._subproblem.lost_links > self._params.groups.few_lost)
        is_due = self._is_within(leaf, params.near) and self.stalls >= patience
        doubt = np.abs(counts - counts.round()) * (fewest < counts) * (counts < most)
        # A star at the ceiling earns nothing, so a relaxed solution may have more than it needs.
        needed = np.searchsorted(self._losses.slot_loss, leaf.inequality.rewards.max(), "right")
        doubt[(counts > needed) & (self._layout.m < self._n)] = 0
        behind = (leaf.least_loss - own_loss) / self._losses.coarseness
        i = int(np.flatnonzero(doubt >= doubt.max() / 2)[-1])  # small stars only fill up
        if (
            not (self._switches.counts and self._leaves.is_open(leaf, self._ledger.value))
            or (self.is_crowded and not is_due)
            or doubt[i] < params.fractional
            or behind > params.settled * self._gap(leaf)
            or len(self._leaves.all) >= params.most_leaves
        ):
            return False
        self._leaves.split(leaf, i, int(counts[i]))
        self._ledger.remark(f"root: branching on n{i + 1} <= {int(counts[i])}")
        self.stalls = 0
        return True
