"""The whole method. docs/search.md explains each part.

1. Presolve: reduce the centres' sets, which settles most vertices of a real network.
2. The opening: a short walk in the whole tree settles most small instances.
3. Three parts then take turns, and meet only through the incumbent and the bound:
   - annealing finds allocations (`primal/`);
   - the root raises a Lagrangian bound, and its solutions improve the allocation (`root/`);
   - the tree, where it is shallow, closes what is left (`tree/`).

The first thread runs all three, and the others anneal and walk the tree. Turns are by counted
work, so one thread repeats its run exactly.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf

from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.search.params import TUNED, Params, ScheduleParams
from optext_exact.search.presolve import Presolved, presolve
from optext_exact.search.schedule import Activity, take_turns
from optext_exact.search.tree.branch_and_bound import Tree

ConcurrentSolver = Callable[[Ledger, float], bool]
"""Another method on one thread, for at most so much work. It says whether it wants more."""

_PRESOLVE_WORK, _LAST_REPORT_SECONDS = 600, 2e-7  # for each entry of the graph


def solve(
    ledger: Ledger, concurrent: ConcurrentSolver | None = None, params: Params = TUNED
) -> None:
    if ledger.problem.digraph.size < params.schedule.worker_entries:
        _solve(ledger, concurrent, params)
    else:
        isolate(ledger, partial(_solve, concurrent=concurrent, params=params), proving=True)


def _solve(ledger: Ledger, concurrent: ConcurrentSolver | None, params: Params) -> None:
    if ledger.done:
        return
    with ledger.compiling():
        with ledger.building(), ledger.timing("presolve"):
            model = presolve(
                ledger.problem, params.presolve, reduction=ledger.settings.switches.reduction
            )
        ledger.spend("presolve", _PRESOLVE_WORK * ledger.problem.digraph.size)
        ledger.remark(model.summary())

        tree = None
        has_opening = ledger.problem.digraph.size < params.tree.opening_entries
        wants_tree = ledger.settings.switches.tree and (has_opening or model.is_shallow)
        if wants_tree and model.fits_the_tree:
            tree = Tree(ledger, model, params)
            if has_opening:
                take_turns(ledger, [Activity("tree", tree.opening())])
        if not ledger.done:
            _Search(ledger, model, tree if model.is_shallow else None, params).run(concurrent)


class _Search:
    def __init__(self, ledger: Ledger, model: Presolved, tree: Tree | None, params: Params) -> None:
        # Imported here, since most runs end in the opening.
        from optext_exact.search.primal.incumbent import Incumbent
        from optext_exact.search.root.bound import Root

        self._ledger, self._model, self._tree, self._params = ledger, model, tree, params
        self._incumbent = Incumbent(ledger, model, params.crossover)
        self._root = Root(ledger, model, self._incumbent, params)

    def run(self, concurrent: ConcurrentSolver | None) -> None:
        """A second thread runs the concurrent solver first. A single one takes turns with it."""
        ledger, threads = self._ledger, self._ledger.settings.threads
        ledger.clock.reserve(_LAST_REPORT_SECONDS * ledger.problem.digraph.size)

        def assist(thread: int) -> None:
            with ledger.cancelling_on_error():
                if concurrent and thread == 1:
                    concurrent(ledger, inf)
                take_turns(ledger, self._activities(thread))

        ledger.explain_stall("nothing that is known, as the search was cut short")
        with ThreadPoolExecutor(threads) as pool, ledger.cancelling_on_error():
            assistants = [pool.submit(assist, thread) for thread in range(1, threads)]
            activities = self._activities(thread=0)
            if concurrent and threads == 1:
                _alternate(ledger, activities, concurrent, self._params.schedule)
            take_turns(ledger, activities)
            for assistant in assistants:
                assistant.result()
        self._incumbent.offer()
        self._root.report()
        leader = self._tree if self._tree and self._tree.sweep else self._root
        ledger.explain_stall(leader.status())

    def _activities(self, thread: int) -> list[Activity]:
        from optext_exact.search.primal.annealing import Annealer
        from optext_exact.search.shares import Shares

        ledger, root, tree = self._ledger, self._root, self._tree
        annealer = Annealer(ledger, self._model, self._incumbent, self._params.annealing, thread)
        shares = Shares(ledger.settings, thread, root, annealer, tree, self._params.schedule)

        activities = []
        if ledger.settings.switches.annealing and self._model.entries:
            activities.append(Activity("annealing", annealer.runs(), shares.of_annealing))
        if thread == 0:
            start_tree = tree.start_from if tree else None
            activities.append(Activity("root", root.bounding(start_tree), shares.of_root))
        if tree:
            walking = tree.walking(is_shared=ledger.settings.threads > 1)
            activities.append(Activity("tree", walking, shares.of_tree))
        return activities


def _alternate(
    ledger: Ledger, activities: list[Activity], concurrent: ConcurrentSolver, params: ScheduleParams
) -> None:
    """After each of the concurrent solver's turns, the search gets one as long."""
    searching, turn, wants_more = params.head_start, params.first_engine_turn, True
    while wants_more and not ledger.done:
        take_turns(ledger, activities, until_work=ledger.work_after(searching))
        wants_more = concurrent(ledger, turn)
        searching, turn = turn, turn * params.turn_growth
