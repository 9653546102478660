"""The bound at the root: which round to run next, and what the relaxation gains in between.

`Root.bounding` is the loop of docs/search.md. Plain rounds come first. After that each round has
groups for what the last ones left in doubt. If groups must give up links, they grow wider, and
triples may be added. If a round stalls, the root may branch on a count.
"""

from collections.abc import Callable, Generator
from math import inf

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.search.params import Params
from optext_exact.search.presolve import Presolved
from optext_exact.search.primal.incumbent import Incumbent
from optext_exact.search.root.branching import StalledRound, are_counts_to_blame, most_fractional
from optext_exact.search.root.components import component_of_centres, enumerating, no_components
from optext_exact.search.root.counts import Losses
from optext_exact.search.root.elimination import Plan
from optext_exact.search.root.groups import Grouper
from optext_exact.search.root.layout import lay_out
from optext_exact.search.root.leaves import Leaf, Leaves
from optext_exact.search.root.prices import all_prices, greedy_multipliers
from optext_exact.search.root.rounds import Round
from optext_exact.search.root.separation import Separator
from optext_exact.search.root.sizes import OpenSizes
from optext_exact.search.root.stalls import Stalls
from optext_exact.search.root.subproblem import Subproblem
from optext_exact.search.root.triples import efforts, triples_of
from optext_exact.search.root.trust_region import Region, Situation, TrustRegion
from optext_exact.search.schedule import Slices
from optext_exact.search.tree.layout import Prices

_REPORT_WORK = 150  # for each multiplier that is spelled
_TABLE_WORK = 12_000  # to lay out a table


class Root:
    """Its methods that end in -ing are generators, which yield their work as they go."""

    def __init__(
        self, ledger: Ledger, model: Presolved, incumbent: Incumbent, params: Params
    ) -> None:
        self._ledger = ledger
        self._model = model
        self._incumbent = incumbent
        self._params = params
        self._switches = ledger.settings.switches
        self._n = ledger.problem.n
        self._sizes = sizes = OpenSizes(model.remainder, ledger.problem.m)
        self._losses = Losses(ledger.problem, sizes, model.entries)
        spare = self._n - ledger.problem.m
        self._layout = layout = lay_out(model.remainder, sizes, self._losses, spare)
        multipliers = greedy_multipliers(model, sizes, layout)
        self._largest_reward = multipliers.rewards.max(
            initial=multipliers.ceiling[0] if spare else 1
        )
        """At the start. Step sizes are fractions of it."""

        # What the relaxation is made of.
        self._leaves = Leaves(model, sizes, self._losses, multipliers)
        self._component_of = component_of_centres(layout)
        self._components = no_components(layout)
        self._grouper = Grouper(layout, self._component_of, params.groups)
        self._separator = Separator(layout, params.triples, self._switches.seed)
        self._set_subproblem(self._leaves.weakest, Plan())

        # What steers it.
        self.stalls = Stalls(params.root)
        self._trust_region = TrustRegion(
            layout.slot_loss, sizes, ledger.problem.m, self._n, params.trust_region
        )
        self._rounds = 0
        self._mean_counts = np.zeros(len(sizes.sizes))  # of the last round's solutions
        self._plain_multipliers = multipliers  # and their bound, before any groups
        self._plain_loss = 0
        self._is_plain = True
        self._next_report = 0.0

    def bounding(self, start_tree: Callable[[Prices, int], None] | None) -> Slices:
        """It never ends. `start_tree` gets the plain multipliers and their bound."""
        params, leaf = self._params.root, self._leaves.weakest
        if not len(self._sizes.sizes):  # every count is fixed
            while True:
                yield self.report()
        for steps, first, last in params.plain_rounds:
            yield from self._ascending(
                leaf, np.geomspace(first, last, steps) * self._largest_reward
            )
        self._plain_multipliers, self._plain_loss = leaf.multipliers, leaf.least_loss
        self._is_plain = False
        if start_tree:
            prices = all_prices(self._model, self._sizes, self._losses, leaf.multipliers)
            start_tree(prices, self._leaves.upper_bound)
        if self._switches.components:
            self._components = yield from enumerating(
                self._layout, self._component_of, self._model.remainder.centres
            )

        steps, wants_triples = params.steps, False
        while True:
            leaf = self._leaves.weakest
            if wants_triples and self._may_add_triples(leaf):
                yield from self._trying_triples(leaf)

            gap_before = self._gap(leaf)
            own_loss = yield from self._ascending_with_groups(leaf, steps)
            share_closed = 1 - self._gap(leaf) / gap_before
            self.stalls.record_round(share_closed)

            wants_triples = self._wants_triples(share_closed)
            if self.loses_links:
                self._grouper.widen()
            if self.stalls.is_stalled:
                self._trust_region.after_stall()
                if not self._try_to_branch(leaf, own_loss):
                    steps = min(int(params.lengthening * steps), params.most_steps)

    @property
    def loses_links(self) -> bool:
        """Whether its groups cannot hold all the links in doubt."""
        return self._subproblem.lost_links > 0

    def report(self) -> int:
        """Tell the ledger the bound, with its proof if it wants one. Returns the work."""
        ledger, bound = self._ledger, self._leaves.upper_bound
        work = _REPORT_WORK * len(self._leaves.weakest.multipliers.all)
        if bound <= self._incumbent.value:
            work += self._incumbent.offer()
        self._next_report = ledger.work_after(self._params.root.rests * work)
        if ledger.certifying and bound < ledger.provable:
            ledger.offer_proof(self._leaves.proof(), "root")
        ledger.offer_bound(bound, "root")
        return work

    def status(self) -> str:
        if not self.stalls.is_stalled:
            return f"nothing yet, as the root's bound was still rising after {self._rounds} rounds"
        if self.loses_links:
            why = "its groups cannot hold all the links in doubt, so the graph has a wide core"
        else:
            why = "its groups hold all links in doubt"
        return f"the root's bound, for {self.stalls.in_a_row} of {self._rounds} rounds; {why}"

    # The gap.

    def _gap(self, leaf: Leaf) -> float:
        """In the unit of the multipliers, and at least one unit of loss."""
        missing = self._losses.of_value(self._incumbent.value) - leaf.least_loss
        return max(missing / self._losses.coarseness, self._losses.scale)

    def _is_gap_within(self, leaf: Leaf, slots: int) -> bool:
        """Whether the gap is at most what the cost rises by in so many slots, on average."""
        used = max(1, int(self._mean_counts[0]))
        mean_rise = self._losses.slot_loss[used] / used
        return bool(self._gap(leaf) <= slots * mean_rise)

    # One round.

    def _ascending(self, leaf: Leaf, step_sizes: Float64s) -> Generator[int, None, int]:
        """A round on the present subproblem. Returns the least loss that it proves by itself."""
        this = Round(
            self._subproblem,
            leaf,
            self._region(leaf),
            self._largest_reward,
            self._params,
            is_plain=self._is_plain,
        )
        yield from this.running(step_sizes, self._separator.recent, lambda: self._use(leaf, this))
        self._rounds += 1
        self._mean_counts = this.mean_counts
        rewards = leaf.multipliers.rewards
        at_ceiling = (rewards >= leaf.multipliers.ceiling) | (self._subproblem.uncontested > 0)
        self._grouper.learn(this.usage, rewards / self._largest_reward, may_stay_empty=at_ceiling)
        yield self._incumbent.catch_up(restart=self.stalls.restarts_follower)

        counts = self._params.counts
        if self._switches.counts and counts.programmes and self._is_gap_within(leaf, counts.reach):
            yield from self._leaves.closing(leaf, self._incumbent.value, counts.programmes)
        yield self.report()
        inequality = this.inequality
        return self._losses.least(inequality, leaf.ranges) if inequality else 0

    def _region(self, leaf: Leaf) -> Region:
        return self._trust_region.choose(
            Situation(
                gap=self._gap(leaf),
                incumbent_loss=self._losses.of_value(self._incumbent.value)
                / self._losses.coarseness,
                incumbent_counts=self._incumbent.counts[self._sizes.sizes],
                ranges=leaf.ranges,
                is_first_round=self._rounds == 0,
                is_stalled=self.stalls.is_stalled,
                has_branched=len(self._leaves.all) > 1,
            )
        )

    def _use(self, leaf: Leaf, this: Round) -> int:
        """After each few steps, pass on the round's bound and its solution. Returns the work."""
        ledger = self._ledger
        if inequality := this.inequality:
            self._leaves.offer(leaf, inequality)
        size = self._layout.own + this.solution
        work = self._incumbent.take_relaxed(size, is_settled=self._rounds > 0)
        if ledger.work >= self._next_report or self._leaves.upper_bound <= self._incumbent.value:
            work += self.report()
        return work

    # Groups.

    def _ascending_with_groups(self, leaf: Leaf, steps: int) -> Generator[int, None, int]:
        """Plan the groups afresh, and run a round on them."""
        plan = Plan()
        if self._switches.groups:
            effort = efforts(self._layout, triples_of(self._layout, leaf.triples))
            plan = yield from self._grouper.planning(self._components.patterns.enumerated, effort)
        if not self._subproblem.is_for(plan, self._components, leaf.triples):
            self._set_subproblem(leaf, plan)
            yield _TABLE_WORK * len(plan.tables) + 2 * plan.cases

        own_loss = yield from self._ascending(leaf, self._step_sizes(leaf, steps))
        if len(leaf.triples):
            yield from self._renewing_triples(leaf)
        return own_loss

    def _set_subproblem(self, leaf: Leaf, plan: Plan) -> None:
        self._subproblem = Subproblem(
            self._layout, plan, self._components, leaf.triples, self._model.remainder.centres
        )
        self._ledger.count_groups(len(self._subproblem.tables.tops))

    def _step_sizes(self, leaf: Leaf, steps: int) -> Float64s:
        """From long enough to cross the gap, down to short enough to resolve it."""
        params, gap, reward = self._params.root, self._gap(leaf), self._largest_reward
        longest_first = params.longest_first * reward
        if len(leaf.triples):
            longest_first *= np.clip(gap / reward, self._params.triples.least_restart, 1)
        first = min(longest_first, gap * self.stalls.first_step_over_gap)
        last = min(
            gap / (params.precision * len(leaf.multipliers.all)),
            first / params.least_fall,
            params.longest_last * reward,
        )
        return np.geomspace(first, last, steps)

    # Triples.

    def _wants_triples(self, share_closed: float) -> bool:
        """If groups gave up links and closed little. For a few links, wider groups come first."""
        tolerated = 0 if self.stalls.has_stalled_twice else self._params.groups.few_lost
        return self._subproblem.lost_links > tolerated and share_closed < self._params.triples.due

    def _may_add_triples(self, leaf: Leaf) -> bool:
        has_tree = self._model.is_shallow and self._switches.tree
        return self._switches.triples and not has_tree and not leaf.has_tried_triples

    def _trying_triples(self, leaf: Leaf) -> Slices:
        """Start again from the plain multipliers, as the groups' rewards are no use without them.

        If triples alone gain little of what the groups had, as in a grid, the groups go on as they
        were.
        """
        params = self._params.triples
        grouped_multipliers, no_triples = leaf.multipliers, leaf.triples
        gain_of_groups = leaf.least_loss - self._plain_loss
        leaf.multipliers = self._plain_multipliers
        leaf.has_tried_triples = True
        self._trust_region.reset()

        step_sizes = np.geomspace(*params.step_sizes, params.steps) * self._largest_reward
        slowing = params.slowing ** np.arange(params.rounds)
        for factor in slowing[-1], *slowing:  # the first round has no triples yet, and only watches
            self._set_subproblem(leaf, Plan())
            loss = yield from self._ascending(leaf, step_sizes * factor)
            if len(leaf.triples) and loss < self._plain_loss:
                break  # they set the bound back, as where a few values dwarf the rest
            added = yield from self._renewing_triples(leaf)
            if added <= params.few_new * len(leaf.triples):
                break

        if loss - self._plain_loss < params.least_gain * gain_of_groups:
            leaf.multipliers, leaf.triples = grouped_multipliers, no_triples
            return
        self._ledger.remark(f"root: {len(leaf.triples)} triples added")
        self._grouper.forget()
        self.stalls.reset()
        yield from self._ascending_with_groups(leaf, self._params.root.steps)

    def _renewing_triples(self, leaf: Leaf) -> Generator[int, None, int]:
        """Drop the weak triples, and add violated ones. Returns how many are new."""
        penalties = leaf.multipliers.penalties
        if self._subproblem.relaxed.triples.gave_up[0]:  # they have become too many to solve with
            penalties = np.where(penalties > np.median(penalties), penalties, 0.0)
        leaf.triples, penalties = yield from self._separator.renewing(
            leaf.triples, penalties, leaf.multipliers.rewards
        )
        leaf.multipliers = leaf.multipliers.with_penalties(penalties)
        return int(np.count_nonzero(penalties == 0))

    # Counts.

    def _try_to_branch(self, leaf: Leaf, own_loss: int) -> bool:
        """After a stalled round, which proved `own_loss` by itself. True if it has branched."""
        params = self._params.counts
        if not self._switches.counts or len(self._leaves.all) >= params.most_leaves:
            return False
        if not self._leaves.is_open(leaf, self._incumbent.value):
            return False
        stalled = StalledRound(
            lag=(leaf.least_loss - own_loss) / self._losses.coarseness / self._gap(leaf),
            loses_links=self.loses_links,
            loses_many_links=self._subproblem.lost_links > self._params.groups.few_lost,
            is_gap_small=self._is_gap_within(leaf, params.near),
            stalls=self.stalls.in_a_row,
        )
        if not are_counts_to_blame(stalled, params):
            return False

        most_stars = inf
        if self._layout.spare:  # then a star in a slot that costs the ceiling earns nothing
            most_stars = int(np.count_nonzero(self._losses.slot_loss <= leaf.inequality.ceiling))
        index = most_fractional(self._mean_counts, leaf.ranges, most_stars, params)
        if index is None:
            return False
        count = int(self._mean_counts[index])
        self._leaves.split(leaf, index, count)
        self._ledger.remark(f"root: branching on n{self._sizes.sizes[index]} <= {count}")
        self.stalls.reset()
        return True
