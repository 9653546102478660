"""`search`: share the time and the threads among annealing, root prices and the tree."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import islice
from math import inf

from optext_exact.jit import on_compile
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.solvers.ledger import Ledger, Settings, Solver
from optext_exact.solvers.search.activities import Search

_OPENING_SLICES = 40
_LARGE_GRAPH = 200_000  # from this size on, a step of the set-up could overrun the time limit
_COMPILING = "compiling the search, once only: this takes some seconds, outside the time limit"


def solve(ledger: Ledger) -> None:
    open_search(ledger)
    run_search(ledger, ledger.settings.threads)


def open_search(ledger: Ledger) -> None:
    """A short walk in the tree, which settles most small instances before anything else starts."""
    if ledger.done:
        return
    _compile(ledger)
    if ledger.problem.graph.size < _LARGE_GRAPH // 10:
        for _ in islice(Search(ledger).opening(), _OPENING_SLICES):
            if ledger.done:
                return


def run_search(
    ledger: Ledger, threads: int, seconds: float = inf, errand: Solver | None = None
) -> None:
    """The second thread, if there is one, runs `errand` before it joins the search."""
    if ledger.problem.graph.size >= _LARGE_GRAPH:
        ledger.isolate(partial(_run, threads, inf, errand), seconds=seconds)
    elif not ledger.done:
        _run(threads, seconds, errand, ledger)


def _run(threads: int, seconds: float, errand: Solver | None, ledger: Ledger) -> None:
    search, deadline = Search(ledger, shared=threads > 1), time.monotonic() + seconds

    def is_over() -> bool:
        return ledger.done or time.monotonic() > deadline

    def lead() -> None:
        """Alternate annealing with the proof. Annealing gets less time once it stops paying."""
        annealing, proving = search.annealing(first_seed=0), search.proving()
        annealed = proved = last_paid = 0.0
        while not is_over():
            started, value = time.monotonic(), ledger.value
            if annealed <= min(proved, 0.1 + 2 * last_paid) + 0.1 * proved:
                next(annealing)
                annealed += time.monotonic() - started
                last_paid = annealed if ledger.value > value else last_paid
            else:
                next(proving)
                proved += time.monotonic() - started

    def assist(number: int) -> None:
        annealing, walking = search.annealing(first_seed=1000 * number), search.walking()
        with ledger.cancelling_on_error():
            if errand and number == 1:
                errand(ledger)
            while not is_over():
                next(walking if search.sweep else annealing)

    with ThreadPoolExecutor(threads) as pool, ledger.cancelling_on_error():
        assistants = [pool.submit(assist, number) for number in range(1, threads)]
        lead()
        for assistant in assistants:
            assistant.result()


def _compile(ledger: Ledger) -> None:
    """Compile, off the clock, whatever the cache does not hold yet."""
    started = time.monotonic()
    with on_compile(lambda: ledger.note(_COMPILING)):
        _touch_every_kernel()
    if _COMPILING in ledger.notes:
        ledger.started += time.monotonic() - started


@cache
def _touch_every_kernel() -> None:
    path = Problem(Graph(4, [(0, 1), (1, 2), (2, 3)]), [1, 0, 0, 0])
    search = Search(Ledger(path, Settings(time_limit=inf)))
    for activity in (search.annealing(first_seed=0), search.proving(), search.opening()):
        next(activity)
