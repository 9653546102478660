"""A copy of a model that its user has extended, which a worker can solve and we can check.

The variables of our own model come first, in their order, and the user's follow.
"""

from functools import partial
from math import inf
from typing import Any, Protocol

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import InputError
from optext_exact.solvers.engines.limits import EngineLimits, OnBound, OnSolution

_ROUNDING = 1e-14
"""Of the size of a row's terms: what a coefficient such as 1/3 loses by being a float."""
_CONTINUOUS_TOLERANCE = 1e-6
"""Engines give continuous variables no more exactly."""


class Program(Protocol):
    engine: str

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


class PulpProgram:
    """Plain arrays, solved by HiGHS."""

    engine = "HiGHS"

    def __init__(self, model: Any, variables: list[Any]) -> None:
        if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:  # PuLP 4, 3
            raise InputError("HiGHS takes no SOS constraints; write them with binary variables")
        column = {variable.name: i for i, variable in enumerate(variables)}
        if len(column) < len(variables):
            raise InputError("two variables of the model have one name; give yours other names")
        self._variable_names = list(column)
        self._lower = np.array([-inf if v.lowBound is None else v.lowBound for v in variables])
        self._upper = np.array([inf if v.upBound is None else v.upBound for v in variables])
        self._integral = np.array([variable.cat != "Continuous" for variable in variables], bool)
        rows = list(model.constraints())
        terms = [list(row.items()) for row in rows]
        self._names = [row.name or f"{row!s:.200}" for row in rows]
        self._starts = np.cumsum([0, *map(len, terms)])
        self._columns = np.array([column[v.name] for row in terms for v, _ in row], np.int64)
        self._factors = np.array([factor for row in terms for _, factor in row], float)
        self._least = np.array([-row.constant if row.sense >= 0 else -inf for row in rows], float)
        self._most = np.array([-row.constant if row.sense <= 0 else inf for row in rows], float)

    def minimise(
        self,
        cost: Int64s,
        start: Float64s | None,
        on_solution: OnSolution,
        on_bound: OnBound,
        limits: EngineLimits,
    ) -> bool:
        import highspy

        from optext_exact.solvers.engines.highs import minimise

        highs, columns = highspy.Highs(), np.arange(len(self._lower))
        highs.silent()
        highs.addVars(len(columns), self._lower.astype(float), self._upper.astype(float))
        highs.changeColsIntegrality(len(columns), columns, self._integral.astype(np.uint8))
        entries = len(self._columns), self._starts[:-1], self._columns, self._factors
        status = highs.addRows(len(self._names), self._least, self._most, *entries)
        if status != highspy.HighsStatus.kOk:
            raise InputError("HiGHS needs every coefficient between 1e-9 and 1e15; scale yours")

        def rounded(point: Float64s) -> None:
            on_solution(np.where(self._integral, point.round(), point))

        cost = np.pad(cost, (0, len(columns) - len(cost)))
        return minimise(highs, columns, cost, start, rounded, on_bound, limits)

    def broken_by(self, point: Float64s) -> str | None:
        """Exactly, if a row has only whole numbers. An engine would let a large one be off by 1."""
        slack = np.where(self._integral, 0, _CONTINUOUS_TOLERANCE)
        for i in np.flatnonzero((point < self._lower - slack) | (point > self._upper + slack)):
            return f"the bounds of {self._variable_names[i]}"
        rows = np.repeat(np.arange(len(self._names)), np.diff(self._starts))
        by_row = partial(np.bincount, rows, minlength=len(self._names))
        terms = self._factors * point[self._columns]
        allowed = np.where(by_row(self._factors % 1), _ROUNDING * by_row(np.abs(terms)), 0.0)
        allowed += np.where(by_row(slack[self._columns]), _CONTINUOUS_TOLERANCE, 0)
        totals = by_row(terms)
        for i in np.flatnonzero((totals < self._least - allowed) | (totals > self._most + allowed)):
            return f"the constraint {self._names[i]}"
        return None


class CpsatProgram:
    """CP-SAT's model as text."""

    engine = "CP-SAT"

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
        from optext_exact.solvers.engines.cpsat import minimise

        program = self._load(start)
        paying = np.flatnonzero(cost)
        program.proto.objective.vars.extend(paying.tolist())
        program.proto.objective.coeffs.extend(cost[paying].tolist())
        return minimise(program, on_solution, on_bound, limits)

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
            program.clear_hints()
            program.proto.solution_hint.vars.extend(range(len(hint)))
            program.proto.solution_hint.values.extend(map(int, hint))
        return program
