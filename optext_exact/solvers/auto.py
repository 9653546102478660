"""`auto`: an exact algorithm if one applies, else the search, and on few levels an engine too."""

from contextlib import suppress
from functools import partial
from math import inf

from optext_exact.algorithms import degree_two, stars
from optext_exact.models.levels import horizon_of
from optext_exact.models.linear import ModelTooLargeError
from optext_exact.problem.core import Problem
from optext_exact.problem.loss import Rescaled
from optext_exact.solvers import exhaustive
from optext_exact.solvers.engine import LOSS_LIMIT, Engine, solve_level_model
from optext_exact.solvers.ledger import Ledger, Solver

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


def solve(ledger: Ledger, prover: Solver | None = None) -> None:
    """An engine's bound comes with no proof, so for a certificate `prover` follows the engine."""
    if not ledger.done:
        _solve_special_case(ledger)
    if ledger.done:
        return

    from optext_exact.solvers.search.opening import open_search

    open_search(ledger)
    if not ledger.done:
        from optext_exact.solvers.search.solver import run_search

        run_search(ledger, partial(_race_engine, prover) if _has_few_levels(ledger) else None)


def _solve_special_case(ledger: Ledger) -> None:
    for objection, algorithm in _EXACT_ALGORITHMS:
        if not objection(ledger.problem):
            ledger.offer(algorithm(ledger.problem))
            ledger.offer_bound(ledger.value)
            return
    if exhaustive.is_small(ledger.problem, _FEW_ALLOCATIONS):
        exhaustive.solve(ledger)


def _has_few_levels(ledger: Ledger) -> bool:
    """Few in all, and few for the number of centres: a dense graph needs few of either."""
    horizon = horizon_of(ledger.problem, ledger.placement)
    return sum(map(bool, ledger.problem.gaps[:horizon])) <= min(_FEW_LEVELS, horizon // 2)


def _race_seconds(problem: Problem) -> float:
    """On a shallow tree an engine wins at once or hardly ever, so the search soon gets its core."""
    if any(problem.gaps[_SHALLOW_TREE:]):
        return inf
    return 1.5 + problem.graph.size / 100_000  # a large graph takes longer to set up


def _race_engine(prover: Solver | None, ledger: Ledger, turn: float) -> bool:
    """Returns whether the end of its turn, rather than the hand-over, stopped it."""
    started, race = ledger.seconds, _race_seconds(ledger.problem)
    share = min(turn, ledger.remaining) / (2 if prover else 1)
    ledger.isolate(_engine_on_levels, seconds=min(race, share), threads=1, grace=0)
    if prover:
        left = turn - (ledger.seconds - started)
        ledger.isolate(prover, seconds=min(race, left), threads=1, grace=0, proving=True)
    return race > turn and ledger.seconds - started > _WHOLE_TURN * turn


def _engine_on_levels(ledger: Ledger) -> None:
    """Few levels make a small model, and on its many ties cuts do more than the tree's rules."""
    if Rescaled(ledger.problem, LOSS_LIMIT).exact:
        with suppress(ModelTooLargeError):
            solve_level_model(_engine_for(ledger.problem), ledger)


def _engine_for(problem: Problem) -> Engine:
    """CP-SAT closes a small model sooner. On a large one the LP is the work, and HiGHS wins."""
    one_level = sum(map(bool, problem.gaps)) == 1
    if problem.n <= (_CPSAT_VERTICES_ON_ONE_LEVEL if one_level else _CPSAT_VERTICES):
        from optext_exact.solvers.cpsat import run_cpsat

        return partial(run_cpsat, bound_first=one_level)
    from optext_exact.solvers.highs import run_highs

    return run_highs
