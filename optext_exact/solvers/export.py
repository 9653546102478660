"""A solver's model as a file, for an engine of the user's own."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, any_problem_of, in_units, refuse_rules
from optext_exact.io.atomic import atomic_write
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.levels import LevelModel
from optext_exact.models.linear import LinearModel
from optext_exact.models.rules import RuledModel
from optext_exact.models.sizes import SizeModel
from optext_exact.problem.core import Problem
from optext_exact.problem.loss import Rescaled
from optext_exact.rules.either import AnyProblem
from optext_exact.solvers.model_files import check_ending, model_file
from optext_exact.solvers.registry import check_solver

LARGEST_LOSS = 10**12 - 1  # PuLP writes twelve digits
TOO_MANY_DIGITS = (
    "the values or weights are too large, or have too many digits, for a model to hold exactly"
)
_USUAL_GAP = 1e-4
"""The default relative gap of HiGHS, Gurobi and CPLEX."""
_USUAL_TOLERANCE = 1e-5
"""How far from a whole number GLPK, Gurobi and CPLEX let an integer be."""
_SOLVERS = "milp-assignment", "milp-levels", "milp-sizes", "cpsat-assignment", "cpsat-levels"


@dataclass(frozen=True)
class Exported:
    """What heads a model file."""

    formula: str
    """Turns the objective into the externality."""
    cautions: tuple[str, ...]
    """Why an engine's answer may not be the optimum."""


def export(instance: Instance, solver: str, path: str | Path) -> Exported:
    """Write a solver's model.

    Args:
        instance: What to model.
        solver: The name of a MILP or CP-SAT solver.
        path: Ends in `.lp` or `.mps` for a MILP. For CP-SAT it ends in `.txt` or `.pbtxt`
            for text, or in `.pb` for the binary form.

    Returns:
        The comments at the top of the file.

    Raises:
        InputError: If there is no such model, or the file cannot hold it.

    Example:
        >>> import tempfile
        >>> import optext_exact as ox
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     export(ox.load("karate", ones=3), "milp-levels", Path(folder, "karate.lp")).formula
        'externality = 31 - 1 * objective'
    """
    check_solver(solver)
    if solver not in _SOLVERS:
        raise InputError(f"{solver} has no model to export; choose {', '.join(_SOLVERS)}")
    engine, _, formulation = solver.partition("-")
    if formulation != "assignment":
        refuse_rules(instance, f"{solver}, unlike {engine}-assignment,")
    ending, is_milp = Path(path).suffix.lower(), engine == "milp"
    check_ending(solver, ending)

    model, total, unit = _exact_model(any_problem_of(instance), formulation)
    if is_milp and model.cost.max() > LARGEST_LOSS:  # a cost may stand for several vertices
        raise InputError(TOO_MANY_DIGITS)
    head = Exported(
        f"externality = {in_units(instance, total)} - {in_units(instance, unit)} * objective",
        cautions(total // unit) if is_milp else (),
    )
    comments = [head.formula, *(f"caution: {caution}" for caution in head.cautions)]
    with atomic_write(path) as file:
        file.write(model_file(model, ending, comments))
    return head


class _ExactModel(NamedTuple):
    """The externality is `total - unit * objective`."""

    model: LinearModel
    total: int
    unit: int


def _exact_model(problem: AnyProblem, formulation: str) -> _ExactModel:
    """No centre is dropped or shrunk: a constraint that the user adds could make that wrong."""
    if not any(problem.gaps):
        raise InputError("all values are equal, so every allocation is worth 0: there is no model")
    if not isinstance(problem, Problem):
        ruled = RuledModel(problem, LARGEST_LOSS)
        if not ruled.exact:
            raise InputError(TOO_MANY_DIGITS)
        if not ruled.total:
            raise InputError("no place can gain, so every allocation is worth 0: there is no model")
        return _ExactModel(ruled.model, ruled.total, ruled.unit)

    rescaled = Rescaled(problem, LARGEST_LOSS)
    if not rescaled.exact:
        raise InputError(TOO_MANY_DIGITS)
    if formulation == "assignment":
        model = AssignmentModel(rescaled.problem).model
    elif formulation == "levels":
        # An outside engine cannot extend the horizon, so it gets every level.
        model = LevelModel(rescaled.problem, problem.m).model
    else:
        model = SizeModel(rescaled.problem).model
    return _ExactModel(model, rescaled.bound(0), rescaled.bound(0) - rescaled.bound(1))


def cautions(most: int) -> tuple[str, ...]:
    """Why a MILP engine on its default settings may miss the least of an objective up to `most`."""
    reasons = []
    if most * _USUAL_GAP >= 1:
        reasons.append(
            "many engines stop at a relative gap of 1e-4, which here may be more than one unit "
            "of the objective; set the gap to 0"
        )
    if most * _USUAL_TOLERANCE >= 1:
        reasons.append(
            f"the objective can reach {most}, so an engine's tolerances may hide a near tie; "
            "evaluate its allocation, and confirm the optimum with optext solve"
        )
    return tuple(reasons)
