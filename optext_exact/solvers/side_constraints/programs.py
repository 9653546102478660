"""A copy of a model that its user has extended, which a worker can solve and we can check.

The variables of our own model come first, in their order, and the user's follow.
"""

from collections.abc import Callable
from math import inf, sqrt
from typing import Any, Protocol

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import InputError, SolverError
from optext_exact.solvers.engines.limits import EngineLimits, OnBound, OnSolution
from optext_exact.solvers.side_constraints.digits import to_cpsat
from optext_exact.solvers.side_constraints.elimination import Eliminated, eliminate
from optext_exact.solvers.side_constraints.rows import ExactSystem, Row, read_system
from optext_exact.solvers.side_constraints.scaling import LARGEST_FACTOR, is_well_scaled

_ROUNDING = 1e-14
"""Of the size of a row's terms: what continuous variables lose by being floats."""
_CONTINUOUS_TOLERANCE = 1e-6
"""Engines give continuous variables no more exactly. It is allowed only in well-scaled rows."""
_ILL_SCALED = (
    "HiGHS's bounds are not believed on these constraints, which join continuous or unbounded "
    f"variables with numbers that are not whole multiples, up to {LARGEST_FACTOR:,}, of one unit; "
    "round the numbers, or make your variables bounded integers"
)


class Program(Protocol):
    engine: str
    doubt: str | None
    """Why the engine's bounds, and its "infeasible", are not to be believed."""

    def minimise(
        self,
        cost: Int64s,
        start: Float64s | None,
        on_solution: OnSolution,
        on_bound: OnBound,
        limits: EngineLimits,
    ) -> bool:
        """With this cost on the first variables. False if the engine finds it infeasible."""

    def broken_by(self, point: Float64s) -> str | None:
        """A constraint that the point breaks."""


def program_of_pulp(model: Any, variables: list[Any], ours: int) -> Program:
    """HiGHS where its tolerances allow, and else CP-SAT, which computes in whole numbers.

    The first so many variables are `ours`. Every allocation has a point where they are whole.
    """
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:  # PuLP 4, 3
        raise InputError("HiGHS takes no SOS constraints; write them with binary variables")
    system = read_system(model, variables)
    if is_well_scaled(system):
        return HighsProgram(system, doubt=None)
    integers = [variable._replace(integral=True) for variable in system.variables[:ours]]
    system = ExactSystem.of([*integers, *system.variables[ours:]], system.rows)
    if eliminated := eliminate(system):
        return WholeNumberProgram(system, eliminated)
    return HighsProgram(system, doubt=_ILL_SCALED)


class HighsProgram:
    """A PuLP model's rows, solved in floating point."""

    engine = "HiGHS"

    def __init__(self, system: ExactSystem, doubt: str | None) -> None:
        self._system, self.doubt = system, doubt

    def minimise(
        self,
        cost: Int64s,
        start: Float64s | None,
        on_solution: OnSolution,
        on_bound: OnBound,
        limits: EngineLimits,
    ) -> bool:
        from optext_exact.solvers.engines.highs import minimise

        integral = np.array([variable.integral for variable in self._system.variables], bool)
        if not len(integral):  # HiGHS has no answer for that
            on_solution(np.empty(0))
            return not self.broken_by(np.empty(0))

        def rounded(point: Float64s) -> None:
            on_solution(np.where(integral, point.round(), point))

        cost = np.pad(cost, (0, len(integral) - len(cost)))
        columns = np.arange(len(integral))
        return minimise(self._load(), columns, cost, start, rounded, on_bound, limits)

    def _load(self) -> Any:
        import highspy

        variables, rows = self._system.variables, self._system.rows
        highs = highspy.Highs()
        highs.silent()
        lower = np.array([-inf if v.lower is None else v.lower for v in variables], float)
        upper = np.array([inf if v.upper is None else v.upper for v in variables], float)
        highs.addVars(len(variables), lower, upper)
        integral = np.array([variable.integral for variable in variables], np.uint8)
        highs.changeColsIntegrality(len(variables), np.arange(len(variables)), integral)

        lengths = np.array([len(row.factors) for row in rows], np.int64)
        scales = np.array([_typical_factor(row) if self.doubt else 1 for row in rows], float)
        most = np.array([row.limit for row in rows], float) / scales
        least = np.where([row.equal for row in rows], most, -inf)
        columns = np.array([column for row in rows for column in row.factors], np.int64)
        factors = np.array([factor for row in rows for factor in row.factors.values()], float)
        factors /= np.repeat(scales, lengths)
        starts = lengths.cumsum() - lengths
        status = highs.addRows(len(rows), least, most, len(columns), starts, columns, factors)
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS cannot take the constraints: their numbers span too much")
        return highs

    def broken_by(self, point: Float64s) -> str | None:
        slack = 0 if self.doubt else _CONTINUOUS_TOLERANCE
        return self._system.broken_by(point.tolist(), slack=slack, share=_ROUNDING)


def _typical_factor(row: Row) -> float:
    sizes = [abs(factor) for factor in row.factors.values()]
    return sqrt(min(sizes, default=1)) * sqrt(max(sizes, default=1))


class WholeNumberProgram:
    """A PuLP model's rows, solved exactly."""

    engine = "CP-SAT"
    doubt: str | None = None

    def __init__(self, system: ExactSystem, eliminated: Eliminated) -> None:
        self._system, self._eliminated = system, eliminated

    def minimise(
        self,
        cost: Int64s,
        start: Float64s | None,
        on_solution: OnSolution,
        on_bound: OnBound,
        limits: EngineLimits,
    ) -> bool:
        def completed(point: Int64s) -> None:
            without_carries = point[: len(self._system.variables)].tolist()
            on_solution(np.array(self._eliminated.complete(without_carries), float))

        program = to_cpsat(self._eliminated.system)
        if start is not None:
            hint = start.copy()
            hint[[column for column, _ in self._eliminated.steps]] = 0
            _set_hint(program, hint)
        return _minimise_on_cpsat(program, cost, completed, on_bound, limits)

    def broken_by(self, point: Float64s) -> str | None:
        return self._system.broken_by(point.tolist(), slack=0, share=_ROUNDING)


class CpsatProgram:
    """CP-SAT's model as text."""

    engine = "CP-SAT"
    doubt: str | None = None

    def __init__(self, model: Any) -> None:
        if fault := model.validate():
            raise InputError(f"CP-SAT refuses the model: {' '.join(fault.split()):.200}")
        self._text = str(model.proto)

    def minimise(
        self,
        cost: Int64s,
        start: Float64s | None,
        on_solution: OnSolution,
        on_bound: OnBound,
        limits: EngineLimits,
    ) -> bool:
        return _minimise_on_cpsat(self._load(start), cost, on_solution, on_bound, limits)

    def broken_by(self, point: Float64s) -> str | None:
        """Only CP-SAT knows all its kinds of constraint. With all variables fixed it checks."""
        from ortools.sat.python import cp_model

        checker = cp_model.CpSolver()
        checker.parameters.fix_variables_to_their_hinted_value = True
        checker.parameters.catch_sigint_signal = False
        checker.parameters.num_workers = 1
        return None if checker.solve(self._load(point)) == cp_model.OPTIMAL else "a constraint"

    def _load(self, hint: Float64s | None) -> Any:
        from ortools.sat.python.cp_model import CpModel

        program = CpModel()
        program.proto.parse_text_format(self._text)
        program.clear_objective()
        if hint is not None:
            _set_hint(program, hint)
        return program


def _set_hint(program: Any, hint: Float64s) -> None:
    program.clear_hints()
    program.proto.solution_hint.vars.extend(range(len(hint)))
    program.proto.solution_hint.values.extend(map(int, hint))


def _minimise_on_cpsat(
    program: Any,
    cost: Int64s,
    on_solution: Callable[[Any], object],
    on_bound: OnBound,
    limits: EngineLimits,
) -> bool:
    from optext_exact.solvers.engines.cpsat import minimise

    paying = np.flatnonzero(cost)
    program.proto.objective.vars.extend(paying.tolist())
    program.proto.objective.coeffs.extend(cost[paying].tolist())
    return minimise(program, on_solution, on_bound, limits)
