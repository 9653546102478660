"""`auto`: an exact algorithm if one applies, else the search, and on few levels an engine too."""

from contextlib import suppress
from functools import partial
from math import inf

from optext_exact.algorithms import degree_two, stars
from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.levels import horizon_of
from optext_exact.models.linear import ModelTooLargeError
from optext_exact.problem.core import Problem
from optext_exact.problem.loss import Rescaled
from optext_exact.solvers import exhaustive
from optext_exact.solvers.engines.engine import LOSS_LIMIT, Engine, solve_level_model

_EXACT_ALGORITHMS = [
    (degree_two.objection, degree_two.degree_two),  # Theorem 2
    (stars.objection, stars.stars),  # Proposition 4
]
_FEW_ALLOCATIONS = 150  # quicker to try than the search is to set up
_FEW_LEVELS = 12
_SHALLOW_TREE = 12  # picks
_WHOLE_TURN = 0.9  # an engine that used less of it has given up
_CPSAT_VERTICES = 1000
_CPSAT_VERTICES_ON_ONE_LEVEL = 500


def solve(ledger: Ledger) -> None:
    if not ledger.done:
        _solve_special_case(ledger)
    if ledger.done:
        return

    from optext_exact.search import solve as search

    # An engine's bound comes with no proof, so it is of no use for a certificate.
    may_race = ledger.settings.switches.engine and not ledger.certifying
    wants_engine = may_race and _has_few_levels(ledger)
    search.solve(ledger, _race_engine if wants_engine else None)


def _solve_special_case(ledger: Ledger) -> None:
    for objection, algorithm in _EXACT_ALGORITHMS:
        if not ledger.problem.directed and not objection(ledger.problem):
            ledger.offer(algorithm(ledger.problem), "algorithm")
            ledger.offer_bound(ledger.value, "algorithm")
            return
    if exhaustive.is_small(ledger.problem, _FEW_ALLOCATIONS):
        exhaustive.solve(ledger)


def _has_few_levels(ledger: Ledger) -> bool:
    """Few in all, and few for the number of centres: a dense graph needs few of either."""
    horizon = horizon_of(ledger.problem, ledger.placement)
    return sum(map(bool, ledger.problem.gaps[:horizon])) <= min(_FEW_LEVELS, horizon // 2)


def _race_operations(problem: Problem) -> float:
    """On a shallow tree an engine wins at once or hardly ever, so the search soon gets its core."""
    if any(problem.gaps[_SHALLOW_TREE:]):
        return inf
    return 1e9 + 10_000 * problem.graph.size  # a large graph takes longer to set up


def _race_engine(ledger: Ledger, turn: float) -> bool:
    """Returns whether the end of its turn, rather than the hand-over, stopped it."""
    race = _race_operations(ledger.problem)
    # Alone, it waits for the last report, so that the work that is counted is always the same.
    grace = inf if ledger.settings.threads == 1 else 0
    turn_end = ledger.work_after(_WHOLE_TURN * min(turn, race))
    isolate(
        ledger, _engine_on_levels, name="engine", operations=min(turn, race), threads=1, grace=grace
    )
    return race > turn and ledger.work >= turn_end


def _engine_on_levels(ledger: Ledger) -> None:
    """Few levels make a small model, and on its many ties cuts do more than the tree's rules."""
    if Rescaled(ledger.problem, LOSS_LIMIT).exact:
        with suppress(ModelTooLargeError):
            solve_level_model(_engine_for(ledger.problem), ledger)


def _engine_for(problem: Problem) -> Engine:
    """CP-SAT closes a small model sooner. On a large one the LP is the work, and HiGHS wins."""
    one_level = sum(map(bool, problem.gaps)) == 1
    if problem.n <= (_CPSAT_VERTICES_ON_ONE_LEVEL if one_level else _CPSAT_VERTICES):
        from optext_exact.solvers.engines.cpsat import run_cpsat

        return partial(run_cpsat, bound_first=one_level)
    from optext_exact.solvers.engines.highs import run_highs

    return run_highs
