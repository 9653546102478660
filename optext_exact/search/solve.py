"""The whole method. docs/search.md explains each part.

1. Presolve: keep the undominated vertices as centres.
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

Rival = Callable[[Ledger, float], bool]
"""Another method on one thread, for at most so much work. It says whether it wants more."""

_PRESOLVE_WORK, _LAST_REPORT_SECONDS = 1500, 5e-7  # for each entry of the graph


def solve(ledger: Ledger, rival: Rival | None = None, params: Params = TUNED) -> None:
    if ledger.problem.graph.size < params.schedule.worker_entries:
        _solve(ledger, rival, params)
    else:
        isolate(ledger, partial(_solve, rival=rival, params=params), proving=True)


def _solve(ledger: Ledger, rival: Rival | None, params: Params) -> None:
    if ledger.done:
        return
    with ledger.compiling():
        with ledger.building(), ledger.timing("presolve"):
            model = presolve(ledger.problem, params.presolve)
        ledger.spend("presolve", _PRESOLVE_WORK * ledger.problem.graph.size)
        ledger.remark(model.summary())

        tree = None
        if ledger.settings.switches.tree and model.fits_the_tree:
            tree = Tree(ledger, model, params)
            if ledger.problem.graph.size < params.tree.opening_entries:
                take_turns(ledger, [Activity("tree", tree.opening())])
        if not ledger.done:
            _Search(ledger, model, tree if model.is_shallow else None, params).run(rival)


class _Search:
    def __init__(self, ledger: Ledger, model: Presolved, tree: Tree | None, params: Params) -> None:
        # Imported here, since most runs end in the opening.
        from optext_exact.search.primal.incumbent import Incumbent
        from optext_exact.search.root.bound import Root

        self._ledger, self._model, self._tree, self._params = ledger, model, tree, params
        self._incumbent = Incumbent(ledger, model, params.crossover)
        self._root = Root(ledger, model, self._incumbent, params)

    def run(self, rival: Rival | None) -> None:
        """A second thread runs the rival before it joins the search. A single one takes turns."""
        ledger, threads = self._ledger, self._ledger.settings.threads
        ledger.clock.reserve(_LAST_REPORT_SECONDS * ledger.problem.graph.size)

        def assist(thread: int) -> None:
            with ledger.cancelling_on_error():
                if rival and thread == 1:
                    rival(ledger, inf)
                take_turns(ledger, self._activities(thread))

        ledger.explain_stall("nothing that is known, as the search was cut short")
        with ThreadPoolExecutor(threads) as pool, ledger.cancelling_on_error():
            assistants = [pool.submit(assist, thread) for thread in range(1, threads)]
            activities = self._activities(thread=0)
            if rival and threads == 1:
                _alternate(ledger, activities, rival, self._params.schedule)
            take_turns(ledger, activities)
            for assistant in assistants:
                assistant.result()
        self._incumbent.offer()
        self._root.report()
        leader = self._tree if self._tree and self._tree.sweep else self._root
        ledger.explain_stall(leader.status())

    def _activities(self, thread: int) -> list[Activity]:
        """The root leads while its rounds pay. Then the tree takes over, if there is one."""
        from optext_exact.search.primal.annealing import Annealer

        ledger, root, tree, weights = self._ledger, self._root, self._tree, self._params.schedule
        annealer = Annealer(ledger, self._model, self._incumbent, self._params.annealing, thread)
        is_alone = ledger.settings.threads == 1  # and so nobody else anneals

        def root_weight() -> float:
            if tree and tree.sweep and (root.stalls or tree.has_weak_multipliers):
                is_promising = not (root.is_crowded or tree.has_weak_multipliers)
                return weights.tree if is_promising else weights.stalled_root
            return weights.annealing if root.stalls and is_alone else weights.root

        def annealing_weight() -> float:
            if not (thread or is_alone or root.stalls or tree):
                return 0  # the others anneal, and nobody else can hasten the root
            has_stalled = tree and (annealer.has_stalled or (thread and tree.sweep))
            return weights.stalled_annealing if has_stalled else weights.annealing

        def tree_weight() -> float:
            is_idle = thread > 0 and not ledger.settings.switches.annealing  # so it waits there
            return weights.tree if tree and (tree.sweep or is_idle) else 0

        activities = []
        if ledger.settings.switches.annealing:
            activities.append(Activity("annealing", annealer.runs(), annealing_weight))
        if thread == 0:
            start_tree = tree.start_from if tree else lambda *_: None
            activities.append(Activity("root", root.bounding(start_tree), root_weight))
        if tree:
            walking = tree.walking(is_shared=ledger.settings.threads > 1)
            activities.append(Activity("tree", walking, tree_weight))
        return activities


def _alternate(
    ledger: Ledger, activities: list[Activity], rival: Rival, params: ScheduleParams
) -> None:
    """After each of the rival's turns, the search gets one as long."""
    searching, turn, wants_more = params.head_start, params.first_engine_turn, True
    while wants_more and not ledger.done:
        take_turns(ledger, activities, until_work=ledger.work_after(searching))
        wants_more = rival(ledger, turn)
        searching, turn = turn, turn * params.turn_growth
