"""`build_model`: the assignment model as an object that its user can extend and solve."""

import time
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from optext_exact.errors import InputError
from optext_exact.instance.allocation import Allocation, allocation_of
from optext_exact.instance.instance import Instance, any_problem_of, in_units
from optext_exact.instance.numbers import Number
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.models.rules import NOT_PERMITTED
from optext_exact.solvers.export import LARGEST_LOSS, TOO_MANY_DIGITS, cautions
from optext_exact.solvers.registry import check_solver
from optext_exact.solvers.result import Result
from optext_exact.solvers.side_constraints.formulations import extensible_model, placement_at
from optext_exact.solvers.side_constraints.programs import CpsatProgram, Program, program_of_pulp
from optext_exact.solvers.side_constraints.rows import read_system
from optext_exact.solvers.side_constraints.solve import ConstrainedSolve
from optext_exact.solvers.side_constraints.variables import (
    USE_RULES,
    AssignmentVariables,
    add_columns,
)

_OFFERED = ("milp-assignment", "cpsat-assignment")
_TOLERANCE = 1e-4
"""How far a solution may miss a whole number or a constraint: ten times what engines allow."""
_PRINTED_PRECISION = 1e-7
"""CBC reports a value to eight digits."""


class BuiltModel:
    """The assignment model of an instance, as `build_model` returns it.

    Attributes:
        model: A `pulp.LpProblem` or a `cp_model.CpModel`, which minimises the loss.
        assign: `assign[vertex, value]` is 1 if an object of that value is on that vertex.
            Objects of equal value share their variables. Under rules an object's name may stand
            for the value, if no other object has the same value and permitted places.
        offset: The externality is `offset - unit * objective`.
        unit: See `offset`.
        notes: Why an engine on its default settings may miss the optimum, and whether some
            named objects cannot be told apart.

    Example:
        >>> import optext_exact as ox
        >>> built = ox.build_model(ox.load("path:3", values=[9, 3, 0]), "milp-assignment")
        >>> built.offset, built.unit, len(built.assign)
        (15, 3, 9)
    """

    model: Any
    assign: Mapping[tuple[Hashable, Any], Any]
    offset: Number
    unit: Number
    notes: tuple[str, ...]

    def __init__(self, instance: Instance, *, cpsat: bool) -> None:
        self._instance, self._cpsat = instance, cpsat
        self._formulation = formulation = extensible_model(any_problem_of(instance), LARGEST_LOSS)
        if not formulation.exact:
            raise InputError(TOO_MANY_DIGITS)
        self.offset = in_units(instance, formulation.bound(0))
        self.unit = in_units(instance, formulation.unit)
        columns = add_columns(instance, formulation)
        if cpsat:
            from optext_exact.solvers.engines.cpsat import to_cpsat

            self.model, self._variables = to_cpsat(formulation.model)
        else:
            from optext_exact.solvers.engines.milp import to_pulp

            self.model, self._variables = to_pulp(formulation.model, taking_decimals=True)
        self._loss = self._objective()
        self.assign = AssignmentVariables(instance, columns, self._variables)
        scale_notes = () if cpsat else cautions(formulation.bound(0) // formulation.unit)
        self.notes = (*scale_notes, *self._notes_on_names())

    def _notes_on_names(self) -> tuple[str, ...]:
        names = self._instance.object_names
        alike = [objects for objects in self._formulation.objects_by_kind if len(objects) > 1]
        if not (names and alike):
            return ()
        first, second = (names[item] for item in alike[0][:2])
        return (
            f"the model cannot tell {first!r} from {second!r}, which have one value, so it has "
            f"not chosen which of such objects goes on which of their vertices; {USE_RULES}",
        )

    def solve(self, time_limit: float = DEFAULT_TIME_LIMIT, threads: int | None = None) -> Result:
        """The best allocation found that meets your constraints, and a bound on all that do.

        A PuLP model goes to HiGHS if its rows are well scaled, and else to CP-SAT, which is exact.
        The answer is checked against every constraint, and is left in the `varValue` of a PuLP
        model's variables.

        Args:
            time_limit: A hard limit in seconds, as in `solve`.
            threads: The cores to use; by default all.

        Returns:
            A `Result`. Its `status` is `"optimal"` only if value and bound meet.

        Raises:
            InputError: The constraints are infeasible, or the objective was changed.
            SolverError: The engine found no allocation in time, or crashed.
            KeyboardInterrupt: On Ctrl-C. Its `result` is the best so far, or `None`.

        Example:
            >>> import optext_exact as ox
            >>> built = ox.build_model(ox.load("path:3", values=[9, 1, 0]))
            >>> built.model += built.assign["1", 9] == 1
            >>> result = built.solve()
            >>> result.status, result.value
            ('optimal', 9)
        """
        started, settings = time.monotonic(), Settings.of(time_limit, threads)
        if self._objective() != self._loss:
            raise InputError(
                "the objective was changed, but a Result holds the externality alone; "
                "solve the model with your own engine, and read its allocation()"
            )
        variables = [] if self._cpsat else self._pulp_variables()
        if self._cpsat:
            program: Program = CpsatProgram(self.model)
        else:
            program = program_of_pulp(self.model, variables, ours=len(self._variables))
        solving = ConstrainedSolve(self._instance, program, settings)
        result = solving.run(spent=time.monotonic() - started)
        for variable, value in zip(variables, solving.point.tolist(), strict=False):
            variable.varValue = value
        return replace(result, notes=(*result.notes, *self._notes_on_names()))

    def _objective(self) -> object:
        if self._cpsat:
            proto = self.model.proto
            return proto.has_objective() and str(proto.objective)
        terms = () if self.model.objective is None else self.model.objective.items()
        return self.model.sense, {variable.name: factor for variable, factor in terms if factor}

    def _pulp_variables(self) -> list[Any]:
        """Ours first. PuLP sorts them by name, and its `==` makes a constraint, but they hash."""
        ours = set(map(hash, self._variables))
        return [*self._variables, *(v for v in self.model.variables() if hash(v) not in ours)]

    def allocation(self, solver: Any = None) -> Allocation:
        """What an engine that you ran has found. PuLP may call it optimal when it is not.

        Args:
            solver: The `CpSolver` that solved the model. A PuLP model needs none.

        Returns:
            A mapping from each occupied vertex to its value, which `evaluate` accepts.

        Raises:
            InputError: If the model is unsolved, infeasible, or was solved as a relaxation.

        Example:
            >>> import optext_exact as ox
            >>> from ortools.sat.python.cp_model import CpSolver
            >>> built = ox.build_model(ox.load("path:3", values=[9, 0, 0]), "cpsat-assignment")
            >>> solver = CpSolver()
            >>> _ = solver.solve(built.model)
            >>> built.allocation(solver)
            {'2': 9, '1': 0, '3': 0}
        """
        point = np.array(self._cpsat_values(solver) if self._cpsat else self._pulp_values(), float)
        holds = self._formulation.holds
        held = point[holds[holds != NOT_PERMITTED]]
        if np.any(np.abs(held - held.round()) > _TOLERANCE):
            raise InputError("the solution is fractional, so it is no allocation; solve the MILP")
        placement = placement_at(self._formulation, point.round())
        if placement is None:
            raise InputError("the solution does not put every object on a vertex of its own")
        if not self._cpsat:
            self._check_in_whole_numbers()
        return allocation_of(self._instance, placement)

    def _pulp_values(self) -> list[float]:
        values = [variable.varValue for variable in self._variables]
        holds = self._formulation.holds
        if any(values[i] is None for i in holds[holds != NOT_PERMITTED]):
            raise InputError("the model has no solution: it is not solved yet, or infeasible")
        # Engines leave a point behind on an infeasible model, and PuLP 4 keeps no status.
        for constraint in self.model.constraints():
            if not _is_satisfied(constraint):
                raise InputError(
                    f"the engine's point breaks the constraint {constraint.name or constraint}: "
                    "the model is infeasible, was stopped too early, or has changed since"
                )
        return [value or 0.0 for value in values]

    def _check_in_whole_numbers(self) -> None:
        """An engine's tolerance can hide a whole unit of a row whose numbers are large or tiny."""
        variables = self._pulp_variables()
        point = [variable.varValue or 0.0 for variable in variables]
        system = read_system(self.model, variables)
        values = [round(value) for value in point]
        for row in filter(system.is_on_integers, system.rows):
            if row.excess(values) > 0:
                raise InputError(
                    f"the engine's point breaks {row.name}, by less than the engine can tell; "
                    "use this model's own solve()"
                )

    def _cpsat_values(self, solver: Any) -> list[float]:
        from ortools.sat.python import cp_model

        if not isinstance(solver, cp_model.CpSolver):
            raise InputError("pass the CpSolver that solved the model: allocation(solver)")
        try:
            response = solver.response_proto
        except RuntimeError:
            raise InputError("the model has no solution: it is not solved yet") from None
        if response.status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            status = solver.status_name(response.status)
            raise InputError(f"the model has no solution: CP-SAT ended with {status}")
        if len(response.solution) != len(self.model.proto.variables):
            raise InputError("this CpSolver last solved another model, or the model has changed")
        return [solver.value(variable) for variable in self._variables]


def _is_satisfied(constraint: Any) -> bool:
    if constraint.value() is None:
        return False
    size = sum(abs(factor * variable.varValue) for variable, factor in constraint.items())
    return bool(constraint.valid(_TOLERANCE + _PRINTED_PRECISION * size))


def build_model(instance: Instance, solver: str = "milp-assignment") -> BuiltModel:
    """Build the assignment model, to add constraints to it and solve it.

    Args:
        instance: What to model. Its directions and its rules are part of the model.
        solver: `"milp-assignment"` for a PuLP model, or `"cpsat-assignment"` for CP-SAT's.

    Returns:
        The model, its variables under the instance's labels and values, and a decoder.

    Raises:
        InputError: If that solver's model would be wrong under side constraints, or the
            instance is too large or has values with too many digits.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> instance = ox.Instance(nx.path_graph("abc"), [9, 1, 0])
        >>> built = ox.build_model(instance, "milp-assignment")
        >>> built.model += built.assign["a", 9] == 1
        >>> built.solve().value, ox.solve(instance).value
        (9, 17)
    """
    check_solver(solver)
    if solver not in _OFFERED:
        reason = (
            "its model chooses only centres, and assumes that any object may go on any vertex, "
            "so a side constraint would make it wrong"
            if solver.startswith(("milp", "cpsat"))
            else "it has no single model"
        )
        raise InputError(f"{solver} cannot be built: {reason}; choose {' or '.join(_OFFERED)}")
    return BuiltModel(instance, cpsat=solver.startswith("cpsat"))
