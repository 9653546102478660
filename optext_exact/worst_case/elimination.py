"""A sparse system of linear equations, solved in fractions."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import TypeVar

Unknown = TypeVar("Unknown", bound=Hashable)


def solve_exactly(
    equations: Iterable[tuple[Mapping[Unknown, int], Fraction]],
) -> dict[Unknown, Fraction]:
    """Each equation is its coefficients and its right side. They must be independent and square."""
    waiting = [
        ({x: Fraction(a) for x, a in left.items() if a}, [right]) for left, right in equations
    ]
    eliminated = []
    while waiting:
        waiting.sort(key=lambda equation: -len(equation[0]))  # short pivots keep the rest sparse
        pivot, (value,) = waiting.pop()
        unknown, scale = pivot.popitem()
        pivot, value = {x: a / scale for x, a in pivot.items()}, value / scale
        eliminated.append((unknown, pivot, value))
        for left, right in waiting:
            if factor := left.pop(unknown, None):
                right[0] -= factor * value
                for x, a in pivot.items():
                    left[x] = left.get(x, 0) - factor * a
                    if not left[x]:
                        del left[x]
    solution: dict[Unknown, Fraction] = {}
    for unknown, pivot, value in reversed(eliminated):
        solution[unknown] = value - sum(a * solution[x] for x, a in pivot.items())
    return solution
