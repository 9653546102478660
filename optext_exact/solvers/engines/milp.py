"""The `milp-` solvers: the models through PuLP 3 or 4, on any of its engines."""

from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import pulp

from optext_exact.arrays import Int64s
from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.linear import LinearModel
from optext_exact.solvers.engines.engine import (
    solve_assignment_model,
    solve_level_model,
    solve_size_model,
)
from optext_exact.solvers.engines.highs import run_loaded
from optext_exact.solvers.engines.limits import EngineLimits, OnBound, OnSolution, report_bound
from optext_exact.solvers.engines.pulp_engines import engine_class, run_to_the_end

_IS_PULP_3 = pulp.__version__.startswith("3.")


class _Pulp3Variable(pulp.LpVariable):  # type: ignore[misc]
    """Takes a `Decimal` factor as a float, like PuLP 4. PuLP 3 cannot add up such products."""

    def __mul__(self, factor: object) -> Any:
        return super().__mul__(float(factor) if isinstance(factor, Decimal) else factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: object) -> Any:
        return super().__truediv__(float(divisor) if isinstance(divisor, Decimal) else divisor)


def solve_assignment(ledger: Ledger) -> None:
    engine_class(ledger.settings.engine)
    isolate(ledger, partial(solve_assignment_model, run_milp))


def solve_levels(ledger: Ledger) -> None:
    engine_class(ledger.settings.engine)
    isolate(ledger, partial(solve_level_model, run_milp, recorded=True))


def solve_sizes(ledger: Ledger) -> None:
    engine_class(ledger.settings.engine)
    isolate(ledger, partial(solve_size_model, run_milp))


def to_pulp(model: LinearModel, *, taking_decimals: bool = False) -> tuple[Any, list[Any]]:
    """The problem and its variables. A user will multiply them by values, which may be decimals."""
    problem = pulp.LpProblem("optext", pulp.LpMinimize)
    columns = zip(model.variable_names(), model.upper.tolist(), model.integral, strict=True)
    variables = [
        problem.add_variable(name, 0, upper, pulp.LpInteger if integral else pulp.LpContinuous)
        for name, upper, integral in columns
    ]
    if taking_decimals and _IS_PULP_3:
        for variable in variables:
            variable.__class__ = _Pulp3Variable
    from_terms = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # 4, 3

    def expression(indices: list[int], coefficients: list[int]) -> Any:
        return from_terms([(variables[i], c) for i, c in zip(indices, coefficients, strict=True)])

    paying = np.flatnonzero(model.cost)
    problem += expression(paying.tolist(), model.cost[paying].tolist()), "loss"
    for family in model.rows:
        for number, (indices, coefficients, limit) in enumerate(family):
            left = expression(indices, coefficients)
            problem += (left == limit if family.equal else left <= limit), f"{family.name}_{number}"
    return problem, variables


def run_milp(
    model: LinearModel,
    ledger: Ledger,
    on_solution: OnSolution,
    on_bound: OnBound,
    start: Int64s | None = None,
) -> None:
    """The engine that the ledger's settings name. Call it in an isolated process."""
    engine = engine_class(ledger.settings.engine)
    with ledger.building():
        problem, variables = to_pulp(model)

    class ReportingHighs(pulp.HiGHS):  # type: ignore[misc]
        def callSolver(self, lp: Any, **_: object) -> None:  # noqa: N802
            column = {variable.name: i for i, variable in enumerate(lp.variables())}
            columns = np.array([column[variable.name] for variable in variables])
            limits = EngineLimits.of(ledger)
            run_loaded(lp.solverModel, columns, model, limits, on_solution, on_bound, start)

    if engine is pulp.HiGHS:
        problem.solve(ReportingHighs(msg=False))
        return
    if start is not None:
        for variable, value in zip(variables, start.tolist(), strict=True):
            variable.setInitialValue(value)
    lower_bound = run_to_the_end(engine, problem, ledger, warm=start is not None)
    point = np.array([variable.varValue or 0.0 for variable in variables])
    if start is not None or model.admits(point):  # or a run that found nothing would get a value
        on_solution(point)
    report_bound(on_bound, lower_bound)
