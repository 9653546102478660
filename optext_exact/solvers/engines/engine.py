"""What MILP and CP-SAT share: feeding a formulation to an engine, and not trusting the answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil, inf, isfinite
from typing import Self

from optext_exact.arrays import Float64s, Int64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import OPERATIONS
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.levels import LevelModel, horizon_of
from optext_exact.models.linear import Formulation, LinearModel
from optext_exact.models.near_ties import NearTieModel, tally
from optext_exact.models.sizes import SizeModel
from optext_exact.problem.core import Placement
from optext_exact.problem.loss import Rescaled

LOSS_LIMIT = 10**9
"""The largest T(G) / gcd at which an engine's tolerances stay well below one unit of loss."""

OnSolution = Callable[[Float64s], object]
OnBound = Callable[[int], None]
Engine = Callable[[LinearModel, Ledger, OnSolution, OnBound, Int64s | None], None]
"""Minimises a model from a starting point within the ledger's time, and reports as it goes."""

_PENALTY_MARGIN = LOSS_LIMIT // 10**4
"""Above the loss to beat by more than a tolerance times the largest cost."""
_NEAR_TIE_PARTS = 5000
"""No engine's gap or tolerance exceeds one such part of T(G). More means it was stopped."""


@dataclass(frozen=True)
class EngineLimits:
    seconds: float
    threads: int
    done: Callable[[], bool]
    """Whether the engine may stop early."""
    operations: float = inf
    spend: Callable[[float], None] = lambda operations: None
    """Hears of the work done, by the engine's own count, which no clock changes."""

    @classmethod
    def of(cls, ledger: Ledger) -> Self:
        operations = OPERATIONS * (ledger.settings.work_limit - ledger.work)
        spend = partial(ledger.spend, "engine")
        return cls(
            ledger.remaining, ledger.settings.threads, lambda: ledger.done, operations, spend
        )


def whole_bound(lower_bound: float) -> int:
    """An engine's bound on an integer objective, rounded so that its tolerances cannot matter."""
    return (
        ceil(lower_bound - 0.05 - 1e-10 * abs(lower_bound)) if isfinite(lower_bound) else -(2**62)
    )


def rescale(ledger: Ledger) -> Rescaled:
    """The ledger's problem in numbers that an engine can carry."""
    rescaled = Rescaled(ledger.problem, LOSS_LIMIT)
    if not rescaled.exact:
        ledger.note(
            "the values span more than this solver can tell apart "
            f"(T(G) / gcd above {LOSS_LIMIT:.0e}), "
            "so its bound is rounded outwards and may not close; auto and search are exact"
        )
    return rescaled


def run_engine(
    engine: Engine, formulation: Formulation, rescaled: Rescaled, ledger: Ledger
) -> None:
    engine(
        formulation.model,
        ledger,
        lambda solution: ledger.offer(formulation.decode(solution)),
        lambda loss: ledger.offer_bound(rescaled.bound(loss)),
        formulation.encode(ledger.placement),
    )


def solve_size_model(engine: Engine, ledger: Ledger) -> None:
    """The star-size model is exact as it stands, so one run settles it."""
    rescaled = rescale(ledger)
    if any(rescaled.problem.gaps) and not ledger.done:
        with ledger.building():
            formulation = SizeModel(rescaled.problem)
        run_engine(engine, formulation, rescaled, ledger)


def solve_level_model(engine: Engine, ledger: Ledger) -> None:
    """Extend the horizon until the best allocation reaches the relaxation's bound."""
    rescaled = rescale(ledger)
    problem = rescaled.problem
    horizon = horizon_of(problem, ledger.placement)
    while not ledger.done:
        with ledger.building():
            formulation = LevelModel(problem, horizon)
        if len(formulation.levels):
            run_engine(engine, formulation, rescaled, ledger)
        later = [t for t, gap in enumerate(problem.gaps, start=1) if gap and t > horizon]
        if not later or not rescaled.exact:
            return
        horizon = max(later[0], horizon + horizon // 4)


def solve_assignment_model(engine: Engine, ledger: Ledger) -> None:
    """Solve the model, and again without each allocation found, until value and bound meet.

    Once is enough, unless the engine's tolerances or rounded costs hide a near tie.

    Args:
        engine: Minimises each model.
        ledger: Gets the allocations and bounds, and sets the time limit.

    Raises:
        ModelTooLargeError: If the model would not fit in memory.

    Example:
        >>> from optext_exact.problem.core import Problem
        >>> from optext_exact.problem.graph import Graph
        >>> from optext_exact.solvers.engines.highs import run_highs
        >>> from optext_exact.ledger.settings import Settings
        >>> ledger = Ledger(Problem(Graph(4, [(0, 1)]), [10**30, 7, 2, 1]), Settings())
        >>> solve_assignment_model(run_highs, ledger)
        >>> ledger.value == ledger.bound == 10**30 - 1
        True
    """
    if ledger.done:
        return
    problem = ledger.problem
    rescaled = Rescaled(problem, LOSS_LIMIT)
    unit = rescaled.bound(0) - rescaled.bound(1)
    with ledger.building():
        formulation = AssignmentModel(problem, unit, place_all=False)
    known = {tally(problem, ledger.placement)}
    found = _offer_all(engine, formulation, rescaled, ledger)
    blur = unit * (problem.m + formulation.excess + 1) + rescaled.bound(0) // _NEAR_TIE_PARTS
    while not ledger.done and ledger.bound - ledger.value <= blur:
        ledger.note("this solver is settling near ties one at a time; auto and search are quicker")
        known.update(tally(problem, placement) for placement in found)
        penalty = rescaled.loss_to_beat(ledger.value) + formulation.excess + _PENALTY_MARGIN
        with ledger.building():
            formulation = NearTieModel(problem, unit, sorted(known), penalty)
        found = _offer_all(engine, formulation, rescaled, ledger)
        if known.issuperset(tally(problem, placement) for placement in found):
            return


def _offer_all(
    engine: Engine, formulation: AssignmentModel, rescaled: Rescaled, ledger: Ledger
) -> list[Placement]:
    found: list[Placement] = []

    def keep(solution: Float64s) -> None:
        found.append(formulation.decode(solution))
        ledger.offer(found[-1])

    def bound(loss: int) -> None:
        # What a model leaves out is worth no more than the best known.
        left_out = ledger.value if isinstance(formulation, NearTieModel) else 0
        ledger.offer_bound(max(left_out, rescaled.bound(loss - formulation.excess)))

    engine(formulation.model, ledger, keep, bound, formulation.encode(ledger.placement))
    return found
