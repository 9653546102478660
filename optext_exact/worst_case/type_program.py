"""The linear program over vertex types, by column generation, with an exact optimum.

Minimise the greedy's earnings, where the leaves weigh 1 and the two ends of each kind of edge
balance. HiGHS finds an optimal basis, which is then solved in fractions. Nothing here is trusted:
the checker has the last word.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import lcm
from typing import NamedTuple

import highspy

from optext_exact.certificates.check_ratio import Kind, Types, VertexType, kind_of
from optext_exact.errors import SolverError
from optext_exact.worst_case.elimination import solve_exactly

_LEAVES: Kind = (0, 0, 0, 0)  # the one row that is no kind of edge
_ABOVE_ANY_RATIO = Fraction(2)
_TOLERANCE = 1e-10  # the least that HiGHS accepts
_PRIMAL_SIMPLEX = 4  # new columns leave the basis feasible


@dataclass(frozen=True)
class TypeOptimum:
    types: Types
    ratio: Fraction
    weights: dict[VertexType, int]
    """The primal solution, in the smallest whole numbers."""
    prices: dict[Kind, Fraction]
    """The dual solution."""


class _Column(NamedTuple):
    cost: Fraction
    entries: Mapping[Kind, int]
    vertex: VertexType | None = None


@cache
def solve_types(types: Types, without_level: int | None = None) -> TypeOptimum:
    master = _Master()
    master.add(_Column(_ABOVE_ANY_RATIO, {_LEAVES: 1}))  # a feasible start
    if types.lumped:  # a centre can have any number of lumped leaves
        for level in types.levels:
            master.add(_Column(Fraction(0), {(level, types.top + 1, 0, 1): -1}))

    outside: dict[VertexType, _Column | None] = {}  # `None` once it is in the master
    improving = True
    while improving:
        duals, improving = master.duals(), False
        for vertex in types.critical(duals):
            if vertex not in outside:
                outside[vertex] = (
                    None if vertex.level == without_level else _column_of(types, vertex)
                )
            if (column := outside[vertex]) and _reduced_cost(column, duals) < -_TOLERANCE:
                master.add(column)
                outside[vertex], improving = None, True

    weights, prices = master.exact_solution()
    unit = lcm(*(weight.denominator for weight in weights.values()))
    whole = {vertex: int(weight * unit) for vertex, weight in sorted(weights.items())}
    return TypeOptimum(types, prices.pop(_LEAVES), whole, prices)


def _column_of(types: Types, vertex: VertexType) -> _Column:
    entries = Counter({_LEAVES: int(vertex.is_leaf)})
    for end in vertex.ends:
        kind, sign = kind_of(vertex.level, end)
        entries[kind] -= sign
    canonical = VertexType(vertex.level, tuple(sorted(vertex.ends)))
    return _Column(types.share(vertex), {row: a for row, a in entries.items() if a}, canonical)


def _reduced_cost(column: _Column, duals: Mapping[Kind, float]) -> float:
    return float(column.cost) - sum(a * duals.get(row, 0) for row, a in column.entries.items())


class _Master:
    """The program restricted to the columns so far. A row appears with its first entry."""

    def __init__(self) -> None:
        self._rows: dict[Kind, int] = {}
        self._columns: list[_Column] = []
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
        self._highs.setOptionValue("dual_feasibility_tolerance", _TOLERANCE)

    def add(self, column: _Column) -> None:
        for row in column.entries:
            if row not in self._rows:
                self._rows[row] = len(self._rows)
                self._highs.addRow(row == _LEAVES, row == _LEAVES, 0, [], [])
        rows, entries = [self._rows[row] for row in column.entries], [*column.entries.values()]
        self._highs.addCol(float(column.cost), 0, highspy.kHighsInf, len(rows), rows, entries)
        self._columns.append(column)

    def duals(self) -> dict[Kind, float]:
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            ending = self._highs.modelStatusToString(status)
            raise SolverError(f"solver fault: HiGHS ended with {ending!r}")
        return dict(zip(self._rows, self._highs.getSolution().row_dual, strict=True))

    def exact_solution(self) -> tuple[dict[VertexType, Fraction], dict[Kind, Fraction]]:
        """The weights and duals of the last basis, without their zeros."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        columns = [c for c, s in zip(self._columns, basis.col_status, strict=True) if s == basic]
        rows = dict.fromkeys(
            row for row, s in zip(self._rows, basis.row_status, strict=True) if s != basic
        )
        duals = solve_exactly(
            ({row: a for row, a in column.entries.items() if row in rows}, column.cost)
            for column in columns
        )
        amounts = solve_exactly(
            (
                {i: column.entries.get(row, 0) for i, column in enumerate(columns)},
                Fraction(row == _LEAVES),
            )
            for row in rows
        )
        weights = {vertex: x for i, x in amounts.items() if x and (vertex := columns[i].vertex)}
        return weights, {row: y for row, y in sorted(duals.items()) if y}
