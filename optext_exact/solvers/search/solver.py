"""`search`: share the time and the threads among annealing, the root's bound and the tree."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf

from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search.activities import Search
from optext_exact.solvers.search.opening import open_search, warm_up_the_tree
from optext_exact.solvers.search.pacing import Activity, take_turns
from optext_exact.solvers.search.warm_up import warm_up

Errand = Callable[[Ledger, float], bool]
"""Other work on one thread, for at most so many seconds. It says whether it wants a longer turn."""

_LARGE_GRAPH = 100_000  # from this size on, a step of the set-up could overrun the time limit
_HEAD_START = 0.5  # seconds that a single thread searches before an errand
_FIRST_TURN, _TURN_GROWTH = 30.0, 4  # an engine starts afresh each turn, so turns must be long

# Each activity's weight in a thread's time, while it pays and once it has stopped paying.
_BOUNDING, _STALLED_BOUNDING = 8.0, 0.03
_ANNEALING, _STALLED_ANNEALING = 1.0, 0.08
_BRANCHING, _DEEP_BRANCHING = 1.0, 0.03
_PATIENCE = 0.15  # seconds of annealing, beyond twice what its last improvement took


def solve(ledger: Ledger) -> None:
    open_search(ledger)
    run_search(ledger)


def run_search(ledger: Ledger, errand: Errand | None = None) -> None:
    """A second thread runs `errand` before it joins the search. A single one takes turns."""
    if ledger.done:
        return
    with ledger.compiling("the search"):
        warm_up_the_tree(ledger.certifying)
        warm_up()
    if ledger.problem.graph.size >= _LARGE_GRAPH:
        ledger.isolate(partial(_run, errand), proving=True)
    else:
        _run(errand, ledger)


def _run(errand: Errand | None, ledger: Ledger) -> None:
    threads = ledger.settings.threads
    search = Search(ledger, shared=threads > 1)
    schedule = partial(_schedule, search, ledger)

    def assist(number: int) -> None:
        with ledger.cancelling_on_error():
            if errand and number == 1:
                errand(ledger, inf)
            take_turns(schedule(number), lambda: ledger.done)

    with ThreadPoolExecutor(threads) as pool, ledger.cancelling_on_error():
        assistants = [pool.submit(assist, number) for number in range(1, threads)]
        activities = schedule(0)
        if errand and threads == 1:
            _alternate(ledger, activities, errand)
        take_turns(activities, lambda: ledger.done)
        for assistant in assistants:
            assistant.result()


def _alternate(ledger: Ledger, activities: list[Activity], errand: Errand) -> None:
    """After each of the errand's turns, the search gets one as long."""
    searching, turn, wants_more = min(_HEAD_START, ledger.remaining / 4), _FIRST_TURN, True
    while wants_more and not ledger.done:
        end = ledger.seconds + searching
        take_turns(activities, partial(lambda end: ledger.done or ledger.seconds > end, end))
        wants_more = errand(ledger, min(turn, ledger.remaining / 2))
        searching, turn = turn, turn * _TURN_GROWTH


def _schedule(search: Search, ledger: Ledger, thread: int) -> list[Activity]:
    """One thread's activities. The first thread also works on the root."""
    tree, annealed, last_paid = search.branching, 0.0, 0.0

    def timed_annealing() -> Iterator[None]:
        nonlocal annealed, last_paid
        slices = search.annealing(first_seed=1000 * thread)
        while True:
            started, value = time.monotonic(), ledger.value
            next(slices)
            annealed += time.monotonic() - started
            last_paid = annealed if ledger.value > value else last_paid
            yield

    def annealing() -> float:
        has_stalled = annealed > _PATIENCE + 2 * last_paid or (thread and tree.sweep)
        return _STALLED_ANNEALING if tree.is_shallow and has_stalled else _ANNEALING

    def branching() -> float:
        return (_BRANCHING if tree.is_shallow else _DEEP_BRANCHING) if tree.sweep else 0

    def bounding() -> float:
        if tree.is_shallow and tree.has_weak_multipliers:
            return _STALLED_BOUNDING
        if not search.root or search.root.is_paying:
            return _BOUNDING
        if tree.is_shallow and tree.sweep:
            return _STALLED_BOUNDING
        return _ANNEALING if ledger.settings.threads == 1 else _BOUNDING  # the others anneal

    activities = [Activity(timed_annealing(), annealing), Activity(tree.walking(), branching)]
    return activities if thread else [Activity(search.bounding(), bounding), *activities]
