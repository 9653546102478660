"""`cpsat-assignment` and `cpsat-levels`: the models on OR-Tools' CP-SAT."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import SolverError
from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.linear import LinearModel
from optext_exact.solvers.engines.engine import solve_assignment_model, solve_level_model
from optext_exact.solvers.engines.limits import EngineLimits, OnBound, OnSolution, report_bound

_OPERATIONS_IN_ITS_SECOND = 1e9  # of deterministic time


def solve_assignment(ledger: Ledger) -> None:
    isolate(ledger, partial(solve_assignment_model, run_cpsat))


def solve_levels(ledger: Ledger) -> None:
    isolate(ledger, partial(solve_level_model, run_cpsat, recorded=True))


def to_cpsat(model: LinearModel) -> tuple[Any, list[Any]]:
    from ortools.sat.python.cp_model import CpModel, LinearExpr

    program = CpModel()
    columns = zip(model.upper.tolist(), model.variable_names(), strict=True)
    variables = [program.new_int_var(0, upper, name) for upper, name in columns]
    for family in model.rows:
        for indices, coefficients, limit in family:
            left = LinearExpr.weighted_sum([variables[i] for i in indices], coefficients)
            program.add(left == limit if family.equal else left <= limit)
    program.minimize(LinearExpr.weighted_sum(variables, model.cost.tolist()))
    return program, variables


def run_cpsat(
    model: LinearModel,
    ledger: Ledger,
    on_solution: OnSolution,
    on_bound: OnBound,
    start: Int64s | None,
    *,
    bound_first: bool = False,
) -> None:
    """`bound_first` works on the weakest bound, which suits a caller that finds the solutions."""
    with ledger.building():
        program, variables = to_cpsat(model)
        for variable, value in zip(
            variables, () if start is None else start.tolist(), strict=False
        ):
            program.add_hint(variable, value)
    sums = [model.cost, *(rows.coefficients for rows in model.rows)]
    if not minimise(
        program,
        on_solution,
        on_bound,
        EngineLimits.of(ledger),
        bound_first=bound_first,
        has_small_sums=all(np.abs(numbers).sum() < 2**31 for numbers in sums),
    ):
        raise SolverError("solver fault: CP-SAT calls a feasible model infeasible")


def minimise(
    program: Any,
    on_solution: Callable[[Any], object],
    on_bound: OnBound,
    limits: EngineLimits,
    *,
    bound_first: bool = False,
    has_small_sums: bool = False,
) -> bool:
    """False if the model is infeasible. Solutions come as arrays of integers."""
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            on_solution(np.array(self.response_proto.solution, np.int64))
            if limits.done():
                self.stop_search()

    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = limits.seconds
    parameters.max_deterministic_time = max(0, limits.operations) / _OPERATIONS_IN_ITS_SECOND
    parameters.num_workers = limits.threads
    parameters.catch_sigint_signal = False
    parameters.optimize_with_lb_tree_search = bound_first
    if not has_small_sums:
        parameters.presolve_inclusion_work_limit = 0  # a wrong OPTIMAL otherwise: or-tools#5293
    # With few workers the default portfolio leaves out the full LP, which is what proves bounds.
    parameters.linearization_level = 2
    if limits.threads < 8:
        parameters.subsolvers.extend(["max_lp", "core"])
        parameters.num_full_subsolvers = min(2, limits.threads)
    solver.best_bound_callback = partial(report_bound, on_bound)
    if limits.log:
        parameters.log_search_progress = True
        parameters.log_to_stdout = False
        solver.log_callback = limits.write_log
    status = solver.solve(program, Reporter())
    limits.spend(_OPERATIONS_IN_ITS_SECOND * solver.deterministic_time)
    limits.count_nodes(solver.num_branches)
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"solver fault: CP-SAT ended with {solver.status_name(status)}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        on_solution(np.array(solver.response_proto.solution, np.int64))
        report_bound(on_bound, solver.best_objective_bound)
    return bool(status != cp_model.INFEASIBLE)
