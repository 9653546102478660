"""Which systems an engine in floating point can be believed on."""

from math import prod

from optext_exact.solvers.side_constraints.rows import Exact, ExactSystem, Row, Variable

LARGEST_FACTOR = 10**5
"""HiGHS lets an integer be 1e-6 off, which must not move a row by anything like a unit.

Its first false bounds were seen at factors of 1e8.
"""
_LARGEST_DEMAND = 10**8  # that a limit or a bound may force on a row or a variable


def is_well_scaled(system: ExactSystem) -> bool:
    """Whether every row is made of small whole numbers, even once others are put into it."""
    largest = max((_largest_number(row) for row in system.rows), default=1)
    if largest > LARGEST_FACTOR or not all(map(_has_plain_bounds, system.variables)):
        return False
    if any(_demand(row) > _LARGEST_DEMAND for row in system.rows):
        return False
    return largest * _gearing(system) <= LARGEST_FACTOR


def _demand(row: Row) -> Exact:
    return max(row.limit, -row.limit) if row.equal else -row.limit


def _largest_number(row: Row) -> int:
    """Among its factors, once the limit is whole too."""
    return max(map(abs, row.factors.values()), default=1) * row.limit.denominator


def _has_plain_bounds(variable: Variable) -> bool:
    return all(
        row.limit.denominator <= LARGEST_FACTOR and _demand(row) <= _LARGEST_DEMAND
        for row in variable.bounds_as_rows(0)
    )


def _gearing(system: ExactSystem) -> float:
    """How much rows such as `cents == 100 * euros` can multiply another row's factors."""
    is_wide = [
        v.lower is None or v.upper is None or v.upper - v.lower > 1 for v in system.variables
    ]
    ratios = []
    for row in system.rows:
        if wide := [abs(factor) for column, factor in row.factors.items() if is_wide[column]]:
            ratios.append(max(wide) / min(wide))
    return prod(ratios)
