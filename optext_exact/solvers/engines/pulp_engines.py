"""PuLP's engines other than HiGHS. They have no callbacks, so they report once, at the end."""

import errno
import inspect
import os
import re
import time
from contextlib import chdir, nullcontext
from math import inf
from pathlib import Path
from typing import Any

import pulp

from optext_exact.errors import InputError, SolverError, one_line
from optext_exact.ledger.ledger import Ledger
from optext_exact.solvers.engines.limits import EngineLimits, whole_bound
from optext_exact.workers.child import scratch_folder

_ALIASES = {"cbc": "coin", "coin": "cbc"}  # PULP_CBC_CMD in PuLP 3, COIN_CMD in PuLP 4
_LP_ONLY = {"GLOP", "CLARABEL"}
_THREADS_PARAMETER = {"GUROBI": "Threads", "COPT": "Threads", "CPSAT": "threads"}
"""Engines that take their threads among their own parameters, under this name."""
_LEAST_GAP = {"GUROBI": 1e-12, "COPT": 1e-12}
"""PuLP takes a gap of 0 for none given, and leaves these at their default."""
_OWN_GAP = {"CUOPT"}
"""PuLP does not pass a gap of 0 on to these either, and no other gap is known to reach them."""

_USUAL_GAP = 1e-4
"""The relative gap at which an engine is assumed to stop, if PuLP cannot set it."""
_GLPK_TOLERANCE = 2e-7
"""GLPK's gap is 0, but it overlooks a gain below 1e-7 of the objective or of the largest cost."""
_TRUSTED_SHARE = 0.9
"""Of the time limit. An "Optimal" that comes later may only mean that time was up."""
_OWN_STATUS = {"GUROBI", "SCIP_PY", "CPSAT"}
"""Engines whose status reaches us intact, however late it comes."""
_LOG = "engine.log"
_INTEL_ONLY = (
    "; its program is for Intel Macs, so run `softwareupdate --install-rosetta`, "
    "or choose the engine HiGHS"
)


def engine_class(name: str) -> Any:
    """PuLP's class for an engine.

    Args:
        name: PuLP's name in any case, with or without its suffix.

    Returns:
        A subclass of `pulp.LpSolver`.

    Raises:
        InputError: If no such MILP engine is installed.

    Example:
        >>> engine_class("highs").name
        'HiGHS'
    """
    wanted = str(name).lower()
    if wanted == "highs":
        return pulp.HiGHS
    available = [each for each in pulp.listSolvers(onlyAvailable=True) if each not in _LP_ONLY]
    for spelling in (wanted, _ALIASES.get(wanted)):
        for candidate in available:
            short = re.sub(r"^pulp_|_(cmd|py|dll)$", "", candidate.lower())
            if spelling in (candidate.lower(), short):
                return type(pulp.getSolver(candidate, msg=False))
    raise InputError(
        f"PuLP cannot reach the engine {name!r}; for a MILP it has {', '.join(available)}"
    )


def run_to_the_end(engine: Any, problem: Any, ledger: Ledger, *, warm: bool) -> float:
    """Solve a feasible problem, in an isolated process: this may change the working directory.

    Args:
        engine: A result of `engine_class`.
        problem: PuLP's model. Its variables get the solution.
        ledger: Sets the time limit and the threads, and gets the notes.
        warm: Whether the variables hold a starting point.

    Returns:
        A lower bound on the objective, or minus infinity.

    Raises:
        SolverError: If the engine fails, or calls the problem infeasible.
    """
    limits = EngineLimits.of(ledger)
    seconds = max(1, int(min(ledger.remaining, 1e6) - 0.5))  # it reports only if it stops in time
    threads, is_cbc = ledger.settings.threads, issubclass(engine, pulp.COIN_CMD)
    printing = bool(limits.log) and not is_cbc  # CBC's log is read from its file
    # CBC gets relative paths, because PuLP splits its command at spaces: coin-or/pulp#811.
    # The others stay in the user's folder, where their licence or settings may be.
    with scratch_folder() as scratch, chdir(scratch) if is_cbc else nullcontext():
        folder = Path() if is_cbc else Path(scratch)
        solver = _configured(engine, seconds, threads, folder, warm=warm, printing=printing)
        started, cpu_before = time.monotonic(), _cpu_seconds()
        status = _status(problem, solver)
        spent = time.monotonic() - started
        if is_cbc:  # it may count the time of all its threads, which Windows does not tell us
            spent = max(
                spent, _cpu_seconds() - cpu_before if os.name == "posix" else spent * threads
            )
        log = (folder / _LOG).read_text(errors="replace") if is_cbc else ""
    limits.write_log(log)
    if nodes := re.search(r"^Enumerated nodes:\s+(\d+)$", log, re.MULTILINE):
        limits.count_nodes(int(nodes[1]))
    trusted = engine.name in _OWN_STATUS or spent < _TRUSTED_SHARE * seconds
    if trusted and status in ("Infeasible", "Unbounded"):
        raise SolverError(f"solver fault: {engine.name} calls a feasible model {status.lower()}")
    if status == "Optimal" and trusted:
        objective = float(problem.objective.value())
        slack = _slack(engine, objective, max(problem.objective.values(), default=0))
        if whole_bound(objective - slack) < whole_bound(objective):
            ledger.note(f"{engine.name} cannot tell losses this large apart, so its bound is eased")
        return objective - slack
    if status == "Optimal":
        ledger.note(
            f'{engine.name} said "Optimal" at its time limit, as it also does without a proof, '
            "so that was not counted; allow more time"
        )
    logged = re.search(r"^Lower bound:\s+(-?[\d.]+)$", log, re.MULTILINE)
    return float(logged[1]) - 1 if logged else -inf


def _slack(engine: Any, objective: float, largest_cost: float) -> float:
    """How far an objective that the engine calls optimal may be from the least."""
    if "GLPK" in engine.name:
        return _GLPK_TOLERANCE * max(objective, largest_cost)
    takes_gap = "gapRel" in inspect.signature(engine).parameters and engine.name not in _OWN_GAP
    return 0 if takes_gap or engine.name == "CPSAT" else _USUAL_GAP * objective


def _configured(
    engine: Any, seconds: int, threads: int, folder: Path, *, warm: bool, printing: bool = False
) -> Any:
    wanted = {
        "msg": printing,
        "timeLimit": seconds,
        "gapRel": _LEAST_GAP.get(engine.name, 0.0),
        "threads": threads,
        "warmStart": warm,
        "logPath": None if printing else str(folder / _LOG),
    }
    accepted = inspect.signature(engine).parameters
    options: dict[str, Any] = {name: value for name, value in wanted.items() if name in accepted}
    if engine.name in _THREADS_PARAMETER:
        options[_THREADS_PARAMETER[engine.name]] = threads
    if issubclass(engine, pulp.COIN_CMD):  # CBC's probing has cut off an optimum
        options["options"] = ["probing off"]
    solver = engine(**options)
    solver.tmpDir = str(folder)
    return solver


def _status(problem: Any, solver: Any) -> str:
    try:
        outcome = problem.solve(solver)
    except Exception as error:  # each engine has its own, such as for a licence's size limit
        advice = _INTEL_ONLY if _is_for_another_processor(error) else ""
        raise SolverError(f"{solver.name} failed: {one_line(error)}{advice}") from error
    if not isinstance(outcome, int):  # PuLP 4
        return "Optimal" if outcome.status.name == "GapLimit" else str(outcome.status.name)
    unproven = problem.sol_status == pulp.LpSolutionIntegerFeasible
    return "Stopped" if unproven else str(pulp.LpStatus[outcome])


def _is_for_another_processor(error: Exception) -> bool:
    """Only macOS has this error, and gives it for the CBC that PuLP 3 brings."""
    return hasattr(errno, "EBADARCH") and getattr(error, "errno", None) == errno.EBADARCH


def _cpu_seconds() -> float:
    """Of the programs that this process has run."""
    times = os.times()
    return times.children_user + times.children_system
