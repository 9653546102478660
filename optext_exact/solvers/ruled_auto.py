"""`auto` on a problem with rules (models/rules.md).

A tiny problem goes straight to the recurrence. On any other, the first thread works on the bound
while the other threads anneal:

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
from optext_exact.rules.opening import repaired
from optext_exact.rules.problem import RuledProblem
from optext_exact.solvers import auto
from optext_exact.solvers.budget import Budget
from optext_exact.solvers.ruled_model import ruled_problem, solve_ruled_model

# In operations, of about a nanosecond each.
_TINY_RECURRENCE, _SMALL_RECURRENCE = 3e8, 4e9
_FIRST_ANNEALING, _FIRST_ANNEALING_FOR_AN_ENTRY = 2e9, 4e6
_PLAIN_SEARCH, _PLAIN_SEARCH_FOR_AN_ENTRY = 2e9, 20_000
_BETWEEN_BOUNDS = 2e8

_SHARE = 0.25
"""The most that one step may take of the time or work that is left, unless it is the last."""
_FIRST_RUN = 0.2
"""Of the first annealing."""
_LARGEST_MODEL = 500_000
"""In coefficients. Beyond that, an engine hardly finishes its first LP."""
_LARGEST_IN_PROCESS = 100_000
"""In entries of the graph. On a larger one, a step in Python could overrun the time limit."""
_ENGINE_STALLED = "the engine's bound"


def solve(ledger: Ledger) -> None:
    problem = ruled_problem(ledger)
    if ledger.done:
        return
    if recurrence.operations(problem) <= _TINY_RECURRENCE:
        _solve_by_recurrence(ledger)
        return
    if problem.has_plain_objective and not (_has_recurrence(problem) or _has_model(ledger)):
        _search_without_rules(ledger)
    if problem.digraph.size <= _LARGEST_IN_PROCESS:
        _anneal_and_bound(ledger)
    else:
        isolate(ledger, _anneal_and_bound)


def _has_recurrence(problem: RuledProblem) -> bool:
    return recurrence.operations(problem) <= _SMALL_RECURRENCE


def _has_model(ledger: Ledger) -> bool:
    problem = ruled_problem(ledger)
    at_least = problem.digraph.size * sum(map(bool, problem.gaps))  # quick on a large graph
    is_small = at_least <= _LARGEST_MODEL and nonzeros_of(problem) <= _LARGEST_MODEL
    return is_small and ledger.settings.switches.engine


def _anneal_and_bound(ledger: Ledger) -> None:
    # Imported here, since it loads a compiler that tiny problems do not need.
    from optext_exact.solvers.ruled_annealing import AnnealingRuns

    problem, threads = ruled_problem(ledger), ledger.settings.threads
    first_annealing = min(_FIRST_ANNEALING, _FIRST_ANNEALING_FOR_AN_ENTRY * problem.digraph.size)
    stop = Event()

    def runs_for(thread: int) -> AnnealingRuns:
        return AnnealingRuns(ledger, thread, _FIRST_RUN * first_annealing, stop)

    def lead() -> None:
        runs = runs_for(thread=0)
        if _has_recurrence(problem):
            runs.run_for(Budget.share_of(ledger, _SHARE, _FIRST_RUN * first_annealing))
            _solve_by_recurrence(ledger)
        elif _has_model(ledger):
            ledger.explain_stall(_ENGINE_STALLED)
            runs.run_for(Budget.share_of(ledger, _SHARE, first_annealing))
            _bound_by_levels(ledger)
            _solve_by_model(ledger)
            stop.set()  # if the engine ends in time, only its rounded costs can leave a gap
        else:
            ledger.explain_stall("the bound by levels, as no model was solved")
            _bound_by_levels(ledger)
            runs.run_to_the_end()

    def assist(thread: int) -> None:
        with ledger.cancelling_on_error():
            runs_for(thread).run_to_the_end()

    if ledger.done:
        return
    with ledger.compiling(), ThreadPoolExecutor(threads) as pool, ledger.cancelling_on_error():
        assistants = [pool.submit(assist, thread) for thread in range(1, threads)]
        lead()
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


def _bound_by_levels(ledger: Ledger) -> None:
    from optext_exact.rules.relaxation import LevelRelaxation

    if ledger.done:
        return
    budget = Budget.share_of(ledger, _SHARE)
    with ledger.timing("levels"):
        relaxation = LevelRelaxation(ruled_problem(ledger), ledger.placement)
        spent = offered_at = 0
        for step in relaxation.improving(budget.operations):
            ledger.spend("levels", step)
            spent += step
            if ledger.done or ledger.seconds > budget.deadline:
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

    ledger.explain_stall(_ENGINE_STALLED)  # a worker's reason replaces its parent's
    solve_ruled_model(run_highs, ledger)


def _search_without_rules(ledger: Ledger) -> None:
    problem = ruled_problem(ledger)
    enough = _PLAIN_SEARCH + _PLAIN_SEARCH_FOR_AN_ENTRY * problem.digraph.size
    budget = Budget.share_of(ledger, 2 * _SHARE, enough)
    settings = replace(
        ledger.settings,
        time_limit=max(0, min(ledger.remaining, budget.deadline - ledger.seconds)),
        work_limit=budget.operations / OPERATIONS,
        switches=replace(ledger.settings.switches, engine=False),
    )
    with ledger.timing("search"), ledger.clock.enclosing():
        plain = Ledger(Problem(problem.digraph, problem.values), settings)
        auto.solve(plain)
    ledger.spend("search", plain.work * OPERATIONS)
    ledger.offer(repaired(problem, plain.placement), "search")
    ledger.offer_bound(plain.bound, "search")
