"""Take the variables that CP-SAT cannot hold out of a system, and put their values back later.

Those are the continuous ones, and integers without bounds. Most are a name for a sum, such as a
cost, or the largest of a few sums. Substitution and Fourier-Motzkin elimination are both exact.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from optext_exact.solvers.side_constraints.rows import Exact, ExactSystem, Row, Variable

_LARGEST_BOUND = 2**31
_MOST_NEW_FACTORS = 1_000_000  # in all: the rows can multiply with each variable


class Eliminated(NamedTuple):
    system: ExactSystem
    """On bounded integers. A variable that was taken out is fixed at 0, and is in no row."""
    steps: list[tuple[int, list[Row]]]
    """Each column that was taken out, with the rows that it was then in."""

    def complete(self, point: list[int]) -> list[Exact]:
        """Extend a solution to the original system, each variable as low as it can be."""
        values: list[Exact] = list(point)
        for column, rows in reversed(self.steps):
            lower: list[Exact] = []
            upper: list[Exact] = []
            for row in rows:
                factor = row.factors[column]
                others = sum(f * values[i] for i, f in row.factors.items() if i != column)
                meets_limit = Fraction(row.limit - others, factor)
                (lower if row.equal or factor < 0 else upper).append(meets_limit)
            values[column] = max(lower) if lower else min(upper, default=0)
        return values


def eliminate(system: ExactSystem) -> Eliminated | None:
    """`None` if that would take too many rows, or an integer cannot be taken out exactly."""
    variables = list(system.variables)
    unfit = [column for column, variable in enumerate(variables) if not _fits(variable)]
    unfit.sort(key=lambda column: variables[column].integral)  # the continuous go first
    pool = _RowsByColumn(set(unfit))
    for row in system.rows:
        pool.add(row)
    for column in unfit:
        for row in variables[column].bounds_as_rows(column):
            pool.add(row)

    steps, new_factors = [], 0
    for column in unfit:
        rows = pool.take_those_with(column)
        if variables[column].integral:
            rows = [row.on_integers() for row in rows]
            # With another factor, its bounds could enclose no whole number.
            if any(abs(row.factors.get(column, 0)) != 1 for row in rows):
                return None
        for first, second in _pairs(rows, column):
            new_factors += len(first.factors) + len(second.factors)
            if new_factors > _MOST_NEW_FACTORS:
                return None
            pool.add(_without(column, first, second))
        steps.append((column, rows))
        variables[column] = Variable(variables[column].name, 0, 0, integral=True)
    return Eliminated(ExactSystem.of(variables, list(pool.rows.values())), steps)


def _fits(variable: Variable) -> bool:
    if not variable.integral or variable.lower is None or variable.upper is None:
        return False
    return max(-variable.lower, variable.upper) <= _LARGEST_BOUND


class _RowsByColumn:
    """Rows that can be found by the columns that are to be taken out."""

    def __init__(self, columns: set[int]) -> None:
        self.rows: dict[int, Row] = {}
        self._columns = columns
        self._numbers_by_column: defaultdict[int, list[int]] = defaultdict(list)
        self._added = 0

    def add(self, row: Row) -> None:
        self._added += 1
        self.rows[self._added] = row
        for column in self._columns.intersection(row.factors):
            self._numbers_by_column[column].append(self._added)

    def take_those_with(self, column: int) -> list[Row]:
        numbers = self._numbers_by_column.pop(column, [])
        return [self.rows.pop(number) for number in numbers if number in self.rows]


def _pairs(rows: list[Row], column: int) -> Iterator[tuple[Row, Row]]:
    """Rows with opposite signs in the column. Their sums say all that the rows say of the rest."""
    equation = next((row for row in rows if row.equal), None)
    if equation is None:
        above = [row for row in rows if row.factors[column] > 0]
        yield from product(above, [row for row in rows if row.factors[column] < 0])
        return
    for row in rows:
        if row is not equation:
            is_opposite = row.factors[column] * equation.factors[column] < 0
            yield row, equation if is_opposite else equation.negated()


def _without(column: int, first: Row, second: Row) -> Row:
    """The sum of positive multiples of the two rows in which the column cancels."""
    factors: defaultdict[int, int] = defaultdict(int)
    limit: Exact = 0
    for row, other in (first, second), (second, first):
        times = abs(other.factors[column])
        limit += times * row.limit
        for i, factor in row.factors.items():
            factors[i] += times * factor
    left = {i: factor for i, factor in factors.items() if factor}
    return Row(first.name, left, limit, equal=first.equal and second.equal).reduced()
