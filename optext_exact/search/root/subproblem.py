"""The Lagrangian subproblem for one choice of groups and patterns, and steps on its multipliers."""

from operator import is_

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.search.root.components import Components
from optext_exact.search.root.elimination import Plan
from optext_exact.search.root.layout import Layout
from optext_exact.search.root.relaxation import keep_near_best, new_relaxed
from optext_exact.search.root.subgradient import Ascent, ascend
from optext_exact.search.root.tables import Tables, core_of, room_for_core, tables_of, work_of
from optext_exact.search.root.triples import efforts, triples_of
from optext_exact.search.schedule import Slices

# Steps that only steer read a *core* of the tables, and short lists of each centre's vertices.
_CORE_PAYS = 10  # cases for each entry of `members`, from which a core saves time
_CORE_SLACK = 8  # step sizes, at least: more keeps the core true for longer, but makes it larger
_SLACK_UP, _SLACK_DOWN = 1.3, 0.6  # towards a core whose steps cost as much as the one full step
_SHORT_LISTS_PAY = 5000  # entries
_MOST_KEPT = 0.7  # of the entries: longer lists save too little to give up the steps' bounds

# What the checker spends, in cases of a table.
_CASES_IN_A_LINE = 20
_CASES_IN_A_NODE = 20  # of a component's orderings

# What a step spends, in operations.
_WORK_OF_A_MEMBER = 8
_WORK_OF_A_MULTIPLIER = 20
_WORK_OF_A_CENTRE = 20
_WORK_OF_A_CASE = 2
_WORK_OF_A_READ = 8  # by the search for a penalised star
_WORK_AT_ONCE = 20_000_000


class Subproblem:
    def __init__(
        self, layout: Layout, plan: Plan, components: Components, vertices: Int64s, names: Int64s
    ) -> None:
        """`vertices` has a row for each triple. `names` are the centres' in a certificate."""
        self._parts, triples = (plan, components, vertices), triples_of(layout, vertices)
        self._layout, self.patterns = layout, components.patterns
        self.tables, settled = tables_of(layout, plan)
        self.relaxed = new_relaxed(layout, self.tables, triples)
        self._room, self._slack = room_for_core(self.tables), 0.0
        self._efforts = efforts(layout, triples)
        self._penalty_work = _WORK_AT_ONCE if len(vertices) else 0  # of the last step
        self._work = work_of(self.tables, self._efforts)
        multipliers = len(layout.holder_starts) + len(layout.by_private)
        self._fixed_work = _WORK_OF_A_MULTIPLIER * multipliers + _WORK_OF_A_CENTRE * len(layout.own)
        self.lost_links = plan.lost
        """The worth of the links that its groups gave up."""

        self.groups = components.steps + [table.line(names) for table in plan.tables]
        self.checking_work = (
            len(layout.members)
            + _CASES_IN_A_LINE * len(self.groups)
            + _CASES_IN_A_NODE * components.nodes
            + work_of(self.tables, np.diff(layout.member_starts))
        )
        """Its lines in a certificate, and the cases that they cost the checker."""

        is_enumerated = np.repeat(self.patterns.enumerated, np.diff(layout.member_starts)) > 0
        self.uncontested = np.zeros(len(layout.holder_starts) - 1, np.int64)
        """[vertices] 1 where groups or patterns let no two stars hold it."""
        self.uncontested[settled] = self.uncontested[layout.members[is_enumerated]] = 1

    def is_for(self, plan: Plan, components: Components, vertices: Int64s) -> bool:
        return all(map(is_, self._parts, (plan, components, vertices)))

    def ascending(self, ascent: Ascent, step_sizes: Float64s, done: int) -> Slices:
        """As the kernel `ascend`. Where that saves time, only the first step reads everything."""
        layout, relaxed, entries = self._layout, self.relaxed, len(self._layout.members)
        relaxed.ends[:] = layout.member_starts[1:]
        relaxed.triples.most_nodes[0] = 0
        has_large_groups = self._work >= _CORE_PAYS * entries > 0
        if len(step_sizes) == 1 or not (has_large_groups or entries >= _SHORT_LISTS_PAY):
            yield from self._steps(self.tables, ascent, step_sizes, done, is_proof=True)
            return
        yield from self._steps(self.tables, ascent, step_sizes[:1], done, is_proof=True)

        tables = self._core(step_sizes) if has_large_groups else self.tables
        kept = keep_near_best(layout, relaxed, 1 + int(ascent.params.list_slack * step_sizes[0]))
        has_triples = len(relaxed.triples.penalty) > 0
        is_proof = not has_large_groups and not has_triples and kept > _MOST_KEPT * entries
        if is_proof:
            relaxed.ends[:] = layout.member_starts[1:]
        elif has_triples:
            relaxed.triples.most_nodes[0] = ascent.params.steering_nodes
        yield from self._steps(tables, ascent, step_sizes[1:], done + 1, is_proof=is_proof)

    def _core(self, step_sizes: Float64s) -> Tables:
        """The near-best cases of the tables."""
        self._slack = max(self._slack, _CORE_SLACK * step_sizes[0])
        core = core_of(self.tables, self.relaxed.profit, 1 + int(self._slack), self._room)
        is_small = work_of(core, self._efforts) * len(step_sizes) < self._work
        self._slack = min(self._slack * (_SLACK_UP if is_small else _SLACK_DOWN), 2.0**60)
        return core

    def _steps(
        self, tables: Tables, ascent: Ascent, step_sizes: Float64s, done: int, *, is_proof: bool
    ) -> Slices:
        layout, relaxed = self._layout, self.relaxed
        lengths = (relaxed.ends - layout.member_starts[:-1]).astype(np.int64)
        work = (
            self._fixed_work
            + _WORK_OF_A_MEMBER * int(lengths.sum())
            + _WORK_OF_A_CASE * work_of(tables, lengths)
        )
        first = 0
        while first < len(step_sizes):
            at_once = 1 + _WORK_AT_ONCE // (work + self._penalty_work)
            some = step_sizes[first : first + at_once]
            read = ascend(
                layout, tables, self.patterns, relaxed, ascent, some, done + first, is_proof
            )
            self._penalty_work = _WORK_OF_A_READ * read // len(some)
            first += len(some)
            yield work * len(some) + _WORK_OF_A_READ * read
