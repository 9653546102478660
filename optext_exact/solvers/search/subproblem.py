"""The Lagrangian subproblem for one choice of groups and menus, and steps on its multipliers."""

from collections.abc import Generator

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.solvers.search.ascent import Ascent, ascend
from optext_exact.solvers.search.circuit import Circuit, circuit_of, core_of, room_for_core, work_of
from optext_exact.solvers.search.components import MenuSet
from optext_exact.solvers.search.grouping import Plan
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.relaxation import new_relaxed
from optext_exact.solvers.search.triples import Triples, efforts

_CORE_PAYS = 10  # cases for each entry of `members`, from which a core saves time
_CORE_SLACK = 8  # paces, at least: more keeps the core true for longer, but makes it larger
_SLACK_UP, _SLACK_DOWN = 1.3, 0.6  # towards a core whose steps cost as much as the one full step
_CASES_IN_A_NODE = 20  # what a node of a component's orderings costs the checker
_CASES_IN_A_TERM = 30  # and a triple at one centre, for each entry of its table
_FIRST_ENTRIES = 3  # more, in effect: most entries bar the vertices in doubt, and are quicker
_WORK_AT_ONCE = 8_000_000  # entries between looks at the clock
_NO_RECORD = 2**63 - 1


class Subproblem:
    def __init__(self, layout: Layout, plan: Plan, listing: MenuSet, triples: Triples) -> None:
        self._layout, self.menus = layout, listing.menus
        self.circuit, settled = circuit_of(layout, plan)
        self.relaxed = new_relaxed(layout, self.circuit, triples)
        self._room, self._slack = room_for_core(self.circuit), 0.0
        self._efforts = efforts(layout, triples)
        self._work = work_of(self.circuit, self._efforts)
        self.has_lost_links = plan.lost > 0

        self.groups = listing.steps + [table.step for table in plan.tables]
        entries = np.diff(self.circuit.table_starts).astype(np.int64)
        terms = np.diff(triples.starts) @ (entries + _FIRST_ENTRIES)
        self.checking_work = (
            self._work + _CASES_IN_A_NODE * listing.nodes + _CASES_IN_A_TERM * int(terms)
        )
        """Its lines in a certificate, and the cases that they cost the checker."""

        on_a_menu = np.repeat(self.menus.listed, np.diff(layout.member_starts)) > 0
        self.exact = (np.diff(layout.coverer_starts) == 1).astype(np.int64)
        """[n] 1 where no two stars can hold the vertex."""
        self.exact[settled] = self.exact[layout.members[on_a_menu]] = 1
        self.is_exact = self.exact.all() and not len(triples.penalty)

    def ascending(
        self, ascent: Ascent, paces: Float64s, done: int, best: int
    ) -> Generator[None, None, int]:
        """As the kernel `ascend`. With large groups, only the first step reads them whole."""
        if self._work < _CORE_PAYS * len(self._layout.members) or len(paces) == 1:
            return (yield from self._steps(self.circuit, ascent, paces, done, best))
        best = yield from self._steps(self.circuit, ascent, paces[:1], done, best)
        self._slack = max(self._slack, _CORE_SLACK * paces[0])
        core, _ = core_of(self.circuit, self.relaxed.profit, 1 + int(self._slack), self._room)
        is_small = work_of(core, self._efforts) * len(paces) < self._work
        self._slack = min(self._slack * (_SLACK_UP if is_small else _SLACK_DOWN), 2.0**60)
        yield from self._steps(core, ascent, paces[1:], done + 1, _NO_RECORD)
        return best

    def _steps(
        self, circuit: Circuit, ascent: Ascent, paces: Float64s, done: int, best: int
    ) -> Generator[None, None, int]:
        at_once = 1 + _WORK_AT_ONCE // int(self._efforts.sum() + work_of(circuit, self._efforts))
        for first in range(0, len(paces), at_once):
            if first:
                yield
            some, parts = paces[first : first + at_once], (circuit, self.menus, self.relaxed)
            best = ascend(self._layout, *parts, ascent, some, done + first, best)
        return best
