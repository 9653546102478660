"""HiGHS as an engine: exact gaps, a warm start, and reports that come out as they happen."""

from math import pi
from typing import Any

import highspy
import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import SolverError
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.linear import LinearModel
from optext_exact.solvers.engines.limits import (
    EngineLimits,
    OnBound,
    OnSolution,
    report_bound,
    whole_bound,
)

_Status = highspy.HighsModelStatus
_PIVOTS_IN_A_CALL = 30  # a guess: a callback is told no count, but comes at the same steps each run
_UNIT = pi / 3
"""What HiGHS is told that one unit of loss costs.

If it sees a whole-number objective, it drops a node whose bound is a mere 1e-6 too high to gain a
unit. Its bounds can be further off than that, and it has lost an optimum so. This hides that the
objective is whole, and our own gap leaves a fifth of a unit to spare.
"""


def load(model: LinearModel, *, integral: bool = True) -> Any:
    """A silent `highspy.Highs` that holds the model, or its LP relaxation."""
    highs = highspy.Highs()
    highs.silent()
    count = len(model.cost)
    highs.addVars(count, np.zeros(count), model.upper.astype(float))
    highs.changeColsCost(count, np.arange(count), model.cost.astype(float))
    if integral:
        highs.changeColsIntegrality(count, np.arange(count), model.integral.astype(np.uint8))
    for rows in model.rows:
        upper = rows.limits.astype(float)
        lower = upper if rows.equal else np.full(len(upper), -highspy.kHighsInf)
        entries = rows.starts[:-1], rows.variables, rows.coefficients.astype(float)
        highs.addRows(len(upper), lower, upper, len(rows.variables), *entries)
    return highs


def least_of_relaxation(model: LinearModel, seconds: float, threads: int) -> int | None:
    """The LP's optimum, rounded up; `None` if it is not reached in time."""
    highs = load(model, integral=False)
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("threads", threads)
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    if highs.getModelStatus() != _Status.kOptimal:
        return None
    return whole_bound(highs.getObjectiveValue())


def work_of_pivots(highs: Any, pivots: int) -> int:
    """In operations: a pivot's work grows with the rows, though it is sparse."""
    return int(pivots * (20_000 + 20 * highs.getNumRow()))


def run_highs(
    model: LinearModel,
    ledger: Ledger,
    on_solution: OnSolution,
    on_bound: OnBound,
    start: Int64s | None = None,
) -> None:
    """Straight from the arrays, which saves the seconds that PuLP spends on a large model."""
    with ledger.building():
        highs = load(model)
    _run_arrays(highs, model, EngineLimits.of(ledger), on_solution, on_bound, start)


def run_highs_within(
    model: LinearModel,
    limits: EngineLimits,
    on_solution: OnSolution,
    on_bound: OnBound,
    start: Int64s | None = None,
) -> None:
    """As `run_highs`, for a caller that has no ledger."""
    _run_arrays(load(model), model, limits, on_solution, on_bound, start)


def _run_arrays(
    highs: Any,
    model: LinearModel,
    limits: EngineLimits,
    on_solution: OnSolution,
    on_bound: OnBound,
    start: Int64s | None,
) -> None:
    highs.setOptionValue("mip_allow_cut_separation_at_nodes", False)  # they cost more than nodes
    run_loaded(highs, np.arange(len(model.cost)), model, limits, on_solution, on_bound, start)


def run_loaded(
    highs: Any,
    columns: Int64s,
    model: LinearModel,
    limits: EngineLimits,
    on_solution: OnSolution,
    on_bound: OnBound,
    start: Int64s | None,
) -> None:
    """`highs` holds the model with variable i in `columns[i]`."""
    if not minimise(highs, columns, model.cost, start, on_solution, on_bound, limits):
        raise SolverError("solver fault: HiGHS calls a feasible model infeasible")


def minimise(
    highs: Any,
    columns: Int64s,
    cost: Int64s,
    start: Int64s | Float64s | None,
    on_solution: OnSolution,
    on_bound: OnBound,
    limits: EngineLimits,
) -> bool:
    """False if the model is infeasible."""
    counted_nodes = 0

    def count_nodes(so_far: int) -> None:
        nonlocal counted_nodes
        so_far = max(so_far, counted_nodes)
        limits.count_nodes(so_far - counted_nodes)
        counted_nodes = so_far

    def report_solution(event: Any) -> None:
        on_solution(np.asarray(event.data_out.mip_solution)[columns])

    def report_progress(event: Any) -> None:
        limits.spend(work_of_pivots(highs, _PIVOTS_IN_A_CALL))
        count_nodes(event.data_out.mip_node_count)
        report_bound(on_bound, event.data_out.mip_dual_bound / _UNIT)
        if limits.done():
            event.interrupt()

    highs.changeColsCost(len(columns), columns.astype(np.int32), _UNIT * cost)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.8 * _UNIT)
    highs.setOptionValue("time_limit", limits.seconds)
    highs.setOptionValue("threads", limits.threads)
    highspy.Highs.resetGlobalScheduler(True)  # or the first solve's thread count stays
    if start is not None:
        highs.setSolution(len(columns), columns.astype(np.int32), start.astype(float))
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # it only finds a start
    highs.cbMipImprovingSolution += report_solution
    highs.cbMipInterrupt += report_progress
    if limits.log:
        limits.log(f"HiGHS's objective is the model's times {_UNIT:.6f}")
        highs.setOptionValue("output_flag", True)
        highs.setOptionValue("log_to_console", False)
        highs.cbLogging += lambda event: limits.write_log(event.message)
    highs.run()
    count_nodes(highs.getInfo().mip_node_count)

    status = highs.getModelStatus()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):  # no loss is negative
        return False
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
        raise SolverError(f"solver fault: HiGHS ended with {highs.modelStatusToString(status)!r}")
    if highs.getSolution().value_valid:
        on_solution(np.asarray(highs.getSolution().col_value)[columns])
    report_bound(on_bound, highs.getInfo().mip_dual_bound / _UNIT)
    return True
