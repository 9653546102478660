"""A solver's model as a file, for an engine of the user's own."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from optext_exact.errors import InputError
from optext_exact.io.atomic import atomic_write
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.levels import LevelModel
from optext_exact.models.linear import Formulation, LinearModel
from optext_exact.models.max_equality import MaxEqualityModel
from optext_exact.problem.core import Problem
from optext_exact.problem.instance import Instance, in_units, problem_of
from optext_exact.problem.loss import Rescaled
from optext_exact.solvers.registry import check_solver

_LIMIT = 10**12 - 1  # PuLP writes twelve digits


def _whole_level_model(problem: Problem) -> LevelModel:
    # An outside engine cannot extend the horizon, so it gets every level.
    return LevelModel(problem, problem.m)


_FORMULATIONS: dict[str, Callable[[Problem], Formulation]] = {
    "milp-assignment": AssignmentModel,
    "milp-levels": _whole_level_model,
    "cpsat-assignment": MaxEqualityModel,
    "cpsat-levels": _whole_level_model,
}


def export(instance: Instance, solver: str, path: str | Path) -> str:
    """Write LP or MPS, by the file's ending, or CP-SAT text. Returns how to read the objective."""
    check_solver(solver)
    if solver not in _FORMULATIONS:
        raise InputError(f"{solver} has no model to export; choose {', '.join(_FORMULATIONS)}")
    ending = Path(path).suffix.lower()
    is_milp = solver.startswith("milp")
    if is_milp != (ending in (".lp", ".mps")):
        wanted = ".lp or .mps" if is_milp else ".txt or .pbtxt"
        raise InputError(f"the model of {solver} needs a file that ends in {wanted}")
    rescaled = Rescaled(problem_of(instance), _LIMIT)
    if not rescaled.exact:
        raise InputError("the values are too large for a model file to hold exactly")
    if not any(rescaled.problem.gaps):
        raise InputError("all values are equal, so every allocation is worth 0: there is no model")

    model = _FORMULATIONS[solver](rescaled.problem).model
    at_zero = rescaled.bound(model.offset if is_milp else 0)
    unit = rescaled.bound(0) - rescaled.bound(1)
    reading = (
        f"externality = {in_units(instance, at_zero)} - {in_units(instance, unit)} * objective"
    )
    comment = {".lp": "\\ ", ".mps": "* "}.get(ending, "# ")
    text = _pulp_text(model, ending) if is_milp else _cpsat_text(model)
    with atomic_write(path) as file:
        file.write(f"{comment}{reading}\n{text}".encode())
    return reading


def _pulp_text(model: LinearModel, ending: str) -> str:
    from optext_exact.solvers.milp import to_pulp

    problem, _ = to_pulp(model)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "model")
        (problem.writeLP if ending == ".lp" else problem.writeMPS)(str(scratch))
        return scratch.read_text()


def _cpsat_text(model: LinearModel) -> str:
    from optext_exact.solvers.cpsat import to_cpsat

    return str(to_cpsat(model)[0].proto)
