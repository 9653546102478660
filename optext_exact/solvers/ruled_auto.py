"""`auto` on a problem with rules (models/rules.md).

A tiny problem goes straight to the recurrence. Any other is annealed for a moment. Then the first
thread works on the bound, while the others go on annealing:

- by the recurrence, if that takes no more than a few seconds;
- else by the Lagrangian relaxation of each level, and then by the linear model if it is small.

A problem that is too large for the model, and whose rules only say where objects may go, is first
searched without them. That gives a bound, and an allocation to repair.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import inf
from threading import Event

from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import OPERATIONS
from optext_exact.models.rules import nonzeros_of
from optext_exact.problem.core import Problem
from optext_exact.rules import recurrence
from optext_exact.rules.matching import permitted_placement
from optext_exact.solvers import auto
from optext_exact.solvers.ruled_model import ruled_problem, solve_ruled_model

# In operations, of about a nanosecond each.
_TINY_RECURRENCE, _SMALL_RECURRENCE = 3e8, 4e9
_FIRST_ANNEALING = 2e9
_FIRST_ANNEALING_FOR_AN_ENTRY = 2e6
_PLAIN_SEARCH, _PLAIN_SEARCH_FOR_AN_ENTRY = 2e9, 20_000
_BETWEEN_BOUNDS = 2e8

_SHARE = 0.2
"""The most that one step may take of the time or work that is left, unless it is the last."""
_FIRST_RUNS = 4
_LARGEST_MODEL = 500_000
"""In coefficients. The first LP of a larger one takes minutes."""
_LARGEST_IN_PROCESS = 100_000
"""In entries of the graph. On a larger one, a step in Python could overrun the time limit."""


def solve(ledger: Ledger) -> None:
    problem = ruled_problem(ledger)
    if ledger.done:
        return
    if recurrence.operations(problem) <= _TINY_RECURRENCE:
        _solve_by_recurrence(ledger)
    elif problem.digraph.size <= _LARGEST_IN_PROCESS:
        _anneal_and_bound(ledger)
    else:
        isolate(ledger, _anneal_and_bound)


def _anneal_and_bound(ledger: Ledger) -> None:
    # Imported here, since it loads a compiler that tiny problems do not need.
    from optext_exact.solvers.ruled_annealing import AnnealingRuns, operations_left

    problem, settings = ruled_problem(ledger), ledger.settings
    has_recurrence = recurrence.operations(problem) <= _SMALL_RECURRENCE
    has_model = settings.switches.engine and nonzeros_of(problem) <= _LARGEST_MODEL
    first_annealing = min(
        _FIRST_ANNEALING,
        _FIRST_ANNEALING_FOR_AN_ENTRY * problem.digraph.size,
        _SHARE * operations_left(ledger),
    )

    stop = Event()

    def work(thread: int) -> None:
        runs = AnnealingRuns(ledger, thread, 1 + first_annealing / _FIRST_RUNS, stop)
        anneal = runs.run_for if settings.switches.annealing else lambda operations: None
        if thread == 0 and has_recurrence:
            anneal(first_annealing / _FIRST_RUNS)
            _solve_by_recurrence(ledger)
        elif thread == 0:
            anneal(first_annealing)
            _bound_by_levels(ledger, _SHARE * operations_left(ledger))
            if has_model:
                _solve_by_model(ledger)
                stop.set()  # if a gap is left in time, it is that of the model's rounded costs
        anneal(inf)

    def assist(thread: int) -> None:
        with ledger.cancelling_on_error():
            work(thread)

    with ledger.compiling():
        if problem.has_plain_objective and not (has_model or has_recurrence):
            _search_without_rules(ledger, _SHARE * operations_left(ledger))
        ledger.explain_stall(
            "the engine's bound" if has_model else "the bound by levels, as no model was solved"
        )
        with ThreadPoolExecutor(settings.threads) as pool, ledger.cancelling_on_error():
            assistants = [pool.submit(assist, thread) for thread in range(1, settings.threads)]
            work(thread=0)
            for assistant in assistants:
                assistant.result()


def _solve_by_recurrence(ledger: Ledger) -> None:
    def should_stop(operations: float) -> bool:
        ledger.spend("recurrence", operations)
        return ledger.done

    with ledger.timing("recurrence"):
        found = recurrence.optimum_unless_stopped(ruled_problem(ledger), should_stop)
    if found:
        optimum, placement = found
        ledger.offer(placement, "recurrence")
        ledger.offer_bound(optimum, "recurrence")


def _bound_by_levels(ledger: Ledger, operations: float) -> None:
    from optext_exact.rules.relaxation import LevelRelaxation

    if ledger.done:
        return
    with ledger.timing("levels"):
        relaxation = LevelRelaxation(ruled_problem(ledger), ledger.placement)
        spent = offered_at = 0
        for step in relaxation.improving(operations):
            ledger.spend("levels", step)
            spent += step
            if ledger.done:
                break
            if spent - offered_at > _BETWEEN_BOUNDS:
                ledger.offer_bound(relaxation.bound, "levels")
                offered_at = spent
        ledger.offer_bound(relaxation.bound, "levels")


def _solve_by_model(ledger: Ledger) -> None:
    # Alone, it waits for the last report, so that the work that is counted is always the same.
    is_alone = ledger.settings.threads == 1
    isolate(ledger, _run_highs, name="engine", threads=1, grace=inf if is_alone else 0)


def _run_highs(ledger: Ledger) -> None:
    from optext_exact.solvers.engines.highs import run_highs

    solve_ruled_model(run_highs, ledger)


def _search_without_rules(ledger: Ledger, operations: float) -> None:
    problem = ruled_problem(ledger)
    enough = _PLAIN_SEARCH + _PLAIN_SEARCH_FOR_AN_ENTRY * problem.digraph.size
    is_timed = ledger.settings.work_limit == inf
    settings = replace(
        ledger.settings,
        time_limit=ledger.remaining * (2 * _SHARE if is_timed else 1),
        work_limit=min(operations, enough) / OPERATIONS,
        switches=replace(ledger.settings.switches, engine=False),
    )
    with ledger.timing("search"), ledger.clock.enclosing():
        plain = Ledger(Problem(problem.digraph, problem.values), settings)
        auto.solve(plain)
    ledger.spend("search", plain.work * OPERATIONS)
    ledger.offer(permitted_placement(problem, plain.placement), "search")
    ledger.offer_bound(plain.bound, "search")
