"""`milp-assignment` and `milp-levels`: the models through PuLP 3 or 4, on any of its engines."""

import inspect
import re
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from optext_exact.errors import InputError, SolverError
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.linear import LinearModel
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.graph import Ints
from optext_exact.solvers.engine import (
    OnBound,
    OnSolution,
    rescale,
    run_engine,
    solve_level_model,
    whole_bound,
)
from optext_exact.solvers.highs import run_loaded
from optext_exact.solvers.ledger import Ledger

_BIG_M_LOSS_LIMIT = 10**7
_LARGEST_BIG_M = 10**4  # times an engine's tolerance, 1e-6, it must stay well below 1


def solve_assignment(ledger: Ledger) -> None:
    _engine_class(ledger.settings.engine)
    ledger.isolate(_solve_assignment)


def solve_levels(ledger: Ledger) -> None:
    _engine_class(ledger.settings.engine)
    ledger.isolate(partial(solve_level_model, run_milp))


def _solve_assignment(ledger: Ledger) -> None:
    total, big_m = trivial_bound(ledger.problem), sum(ledger.problem.gaps)
    limit = _LARGEST_BIG_M * total // big_m if big_m else 1  # T(G), at the largest big-M
    rescaled = rescale(ledger, min(limit, _BIG_M_LOSS_LIMIT))
    with ledger.building():
        formulation = AssignmentModel(rescaled.problem)
    run_engine(run_milp, formulation, rescaled, ledger)


def to_pulp(model: LinearModel) -> tuple[Any, list[Any]]:
    """The problem and its variables. The offset is left out: PuLP's engines may drop it."""
    problem = pulp.LpProblem("optext", pulp.LpMinimize)
    columns = zip(model.variable_names(), model.upper.tolist(), model.integral, strict=True)
    variables = [
        problem.add_variable(name, 0, upper, pulp.LpInteger if integral else pulp.LpContinuous)
        for name, upper, integral in columns
    ]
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
    start: Ints | None = None,
) -> None:
    """The engine that the ledger's settings name. Call it in an isolated process."""
    engine = _engine_class(ledger.settings.engine)
    with ledger.building():
        problem, variables = to_pulp(model)

    class ReportingHighs(pulp.HiGHS):  # type: ignore[misc]
        def callSolver(self, lp: Any, **_: object) -> None:  # noqa: N802
            column = {variable.name: i for i, variable in enumerate(lp.variables())}
            columns = np.array([column[variable.name] for variable in variables])
            run_loaded(lp.solverModel, columns, model, ledger, on_solution, on_bound, start)

    if engine is pulp.HiGHS:
        problem.solve(ReportingHighs(msg=False))
        return
    if start is not None:
        for variable, value in zip(variables, start.tolist(), strict=True):
            variable.setInitialValue(value)
    finished, lower_bound = _run_to_the_end(engine, problem, ledger, warm=start is not None)
    solution = np.array([variable.varValue or 0.0 for variable in variables])
    on_solution(solution)
    on_bound(model.offset + whole_bound(lower_bound))
    if finished:
        objective = float(model.cost @ solution)
        # An engine that takes no gap keeps its own, which is commonly 1e-4.
        slack = 0 if "gapRel" in inspect.signature(engine).parameters else 1e-4 * abs(objective)
        on_bound(model.offset + whole_bound(objective - slack))


def _run_to_the_end(engine: Any, problem: Any, ledger: Ledger, *, warm: bool) -> tuple[bool, float]:
    """Whether an engine without callbacks finished its proof, and the bound in its log."""
    seconds = max(1, int(min(ledger.remaining, 1e9) - 0.5))  # it reports only if it stops in time
    accepted = inspect.signature(engine).parameters
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "engine.log")
        options = {
            "msg": False,
            "timeLimit": seconds,
            "gapRel": 0.0,
            "threads": ledger.settings.threads,
            "warmStart": warm,
            "logPath": str(log),
        }
        if issubclass(engine, pulp.COIN_CMD):  # CBC's probing has cut off an optimum
            options["options"] = ["probing off"]
        solver = engine(**{name: value for name, value in options.items() if name in accepted})
        solver.tmpDir = folder
        started = time.monotonic()
        outcome = problem.solve(solver)
        in_time = time.monotonic() - started < 0.9 * seconds / ledger.settings.threads
        text = log.read_text(errors="replace") if log.exists() else ""
    if isinstance(outcome, int):  # PuLP 3
        status = pulp.LpStatus[outcome] if problem.sol_status != 2 else "Stopped"
    else:
        status = outcome.status.name
    if in_time and status in ("Infeasible", "Unbounded"):
        raise SolverError(f"solver fault: {engine.name} calls a feasible model {status.lower()}")
    logged = re.search(r"^Lower bound:\s+(-?[\d.]+)$", text, re.MULTILINE)  # CBC
    # PuLP also says "Optimal" after a time limit, and CBC counts the time of all its threads.
    return status == "Optimal" and in_time, float(logged[1]) - 1 if logged else -np.inf


def _engine_class(name: str) -> Any:
    if name.lower() == "highs":
        return pulp.HiGHS
    available = pulp.listSolvers(onlyAvailable=True)
    for candidate in available:
        if name.lower() in candidate.lower().split("_") or name.lower() == candidate.lower():
            return type(pulp.getSolver(candidate, msg=False))
    raise InputError(f"PuLP cannot reach the engine {name!r}; here it has {', '.join(available)}")
