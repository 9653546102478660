"""What MILP and CP-SAT share: feeding a formulation to an engine, and not trusting the answer."""

from collections.abc import Callable

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.levels import LevelModel, horizon_of
from optext_exact.models.linear import Formulation, LinearModel
from optext_exact.models.near_ties import NearTieModel, tally
from optext_exact.models.sizes import SizeModel
from optext_exact.problem.core import Placement
from optext_exact.problem.loss import Rescaled
from optext_exact.problem.reduction import Reduction, reduce
from optext_exact.solvers.engines.limits import OnBound, OnSolution
from optext_exact.solvers.engines.measuring import record_model

LOSS_LIMIT = 10**9
"""The largest T(G) / gcd at which an engine's tolerances stay well below one unit of loss."""

Engine = Callable[[LinearModel, Ledger, OnSolution, OnBound, Int64s | None], None]
"""Minimises a model within the ledger's time, from a point if given, and reports as it goes."""

_PENALTY_MARGIN = LOSS_LIMIT // 10**4
"""Above the loss to beat by more than a tolerance times the largest cost."""
_NEAR_TIE_PARTS = 5000
"""No engine's gap or tolerance exceeds one such part of T(G). More means it was stopped."""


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
    engine: Engine, formulation: Formulation, bound_of: Callable[[int], int], ledger: Ledger
) -> list[Placement]:
    """Returns the allocations found. `bound_of` turns a least loss into a bound on the value."""
    found: list[Placement] = []

    def on_bound(loss: int) -> None:
        ledger.offer_bound(bound_of(max(0, loss)))

    def on_solution(solution: Float64s) -> None:
        found.append(formulation.decode(solution))
        ledger.offer(found[-1])
        on_bound(0)  # no cost is negative, so a cold run that has a value has a bound too

    start = formulation.encode(ledger.placement) if ledger.has_allocation else None
    engine(formulation.model, ledger, on_solution, on_bound, start)
    return found


def _settle_without_engine(placement: Placement, rescaled: Rescaled, ledger: Ledger) -> None:
    """For a model with nothing to choose, whose least loss is 0."""
    ledger.offer(placement)
    ledger.offer_bound(rescaled.bound(0))


def solve_size_model(engine: Engine, ledger: Ledger) -> None:
    """The star-size model is exact as it stands, so one run settles it."""
    rescaled = rescale(ledger)
    if not any(rescaled.problem.gaps):
        _settle_without_engine(range(ledger.problem.m), rescaled, ledger)
    elif not ledger.done:
        with ledger.compiling_if_large(), ledger.building():
            formulation = SizeModel(rescaled.problem, _reduction(ledger))
        record_model(ledger, formulation.model, rescaled.bound)
        run_engine(engine, formulation, rescaled.bound, ledger)


def _reduction(ledger: Ledger) -> Reduction:
    return reduce(ledger.problem.digraph, only_containment=not ledger.settings.switches.reduction)


def solve_level_model(engine: Engine, ledger: Ledger, *, recorded: bool = False) -> None:
    """Extend the horizon until the best allocation reaches the relaxation's bound.

    A cold run has no ordering to take a horizon from, so it gets every level at once. The model's
    figures are `recorded` if it is the whole solver, rather than a helper of the search.
    """
    if not ledger.done:
        with ledger.compiling_if_large():
            _solve_by_horizons(engine, ledger, recorded=recorded)


def _solve_by_horizons(engine: Engine, ledger: Ledger, *, recorded: bool) -> None:
    with ledger.building():
        reduction = _reduction(ledger)
    rescaled, cold = rescale(ledger), not ledger.settings.start
    problem = rescaled.problem
    horizon = problem.m if cold else horizon_of(problem, ledger.placement)
    while not ledger.done:
        with ledger.building():
            formulation = LevelModel(problem, horizon, reduction, cold=cold)
        if len(formulation.levels):
            if recorded:
                record_model(ledger, formulation.model, rescaled.bound)
            run_engine(engine, formulation, rescaled.bound, ledger)
        else:
            point = np.zeros(len(formulation.model.cost))
            _settle_without_engine(formulation.decode(point), rescaled, ledger)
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
    if not any(problem.gaps):
        _settle_without_engine(range(problem.m), rescaled, ledger)
        return
    unit = rescaled.bound(0) - rescaled.bound(1)
    with ledger.building():
        formulation = AssignmentModel(problem, unit, place_all=False)
    excess = formulation.excess

    def bound_of(loss: int) -> int:
        return rescaled.bound(max(0, loss - excess))

    def bound_beside_known(loss: int) -> int:
        """What a model of near ties leaves out is worth no more than the best known."""
        return max(ledger.value, bound_of(loss))

    record_model(ledger, formulation.model, bound_of)
    known = {tally(problem, ledger.placement)} if ledger.has_allocation else set()
    found = run_engine(engine, formulation, bound_of, ledger)
    blur = unit * (problem.m + excess + 1) + rescaled.bound(0) // _NEAR_TIE_PARTS
    while not ledger.done and ledger.has_allocation and ledger.bound - ledger.value <= blur:
        ledger.note("this solver is settling near ties one at a time; auto and search are quicker")
        known.update(tally(problem, placement) for placement in found)
        penalty = rescaled.loss_to_beat(ledger.value) + excess + _PENALTY_MARGIN
        with ledger.building():
            formulation = NearTieModel(problem, unit, sorted(known), penalty)
        found = run_engine(engine, formulation, bound_beside_known, ledger)
        if known.issuperset(tally(problem, placement) for placement in found):
            return
