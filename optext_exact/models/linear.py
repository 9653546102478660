"""An integer linear program as arrays, which any engine can load."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import InputError
from optext_exact.problem.core import Placement

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, variables and coefficients, broadcast against each other."""

MAX_NONZEROS = 12_000_000
_TOLERANCE = 1e-3  # far above an engine's, and far below the 1 by which a non-solution misses
_BYTES_A_NONZERO = 350  # about what PuLP and an engine hold between them


class ModelTooLargeError(InputError):
    pass


def check_size(model_name: str, nonzeros: int) -> None:
    if nonzeros > MAX_NONZEROS:
        raise ModelTooLargeError(
            f"the {model_name} model would have about {nonzeros:,} coefficients "
            f"({nonzeros * _BYTES_A_NONZERO / 1e9:,.0f} GB), above the limit of {MAX_NONZEROS:,}; "
            "the solver auto needs no such model"
        )


@dataclass(frozen=True)
class Constraints:
    """A family of constraints, `matrix @ x` at most (or equal to) `limits`, in compressed rows."""

    name: str
    starts: Int64s
    variables: Int64s
    coefficients: Int64s
    limits: Int64s
    equal: bool

    def __iter__(self) -> Iterator[tuple[list[int], list[int], int]]:
        variables, coefficients = self.variables.tolist(), self.coefficients.tolist()
        starts = self.starts.tolist()
        for start, end, limit in zip(starts, starts[1:], self.limits.tolist(), strict=False):
            yield variables[start:end], coefficients[start:end], limit

    def hold_at(self, point: Float64s) -> bool:
        row = np.repeat(np.arange(len(self.limits)), np.diff(self.starts))
        terms = self.coefficients * point[self.variables]
        excess = np.bincount(row, terms, minlength=len(self.limits)) - self.limits
        return bool(np.all((np.abs(excess) if self.equal else excess) <= _TOLERANCE))


class LinearModel:
    """Minimise `cost @ x` over 0 ≤ x ≤ `upper`. All data are integers, and so is the
    optimum, even where `integral` lets a variable be continuous.
    """

    def __init__(self) -> None:
        self.cost: Int64s = np.zeros(0, np.int64)
        self.upper: Int64s = np.zeros(0, np.int64)
        self.integral: NDArray[np.bool_] = np.zeros(0, bool)
        self.rows: list[Constraints] = []
        self._families: list[tuple[str, tuple[int, ...] | Int64s]] = []
        """Each has a shape, or a row of subscripts for each variable."""

    def add_variables(
        self,
        name: str,
        *shape: int,
        upper: ArrayLike = 1,
        cost: ArrayLike = 0,
        integral: bool = True,
    ) -> Int64s:
        """The indices of the new variables, in the given shape."""
        indices = len(self.cost) + np.arange(np.prod(shape)).reshape(shape)
        self.cost = np.append(self.cost, np.broadcast_to(cost, shape)).astype(np.int64)
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape)).astype(np.int64)
        self.integral = np.append(self.integral, np.full(shape, integral))
        self._families.append((name, shape))
        return indices

    def add_sparse_variables(
        self,
        name: str,
        subscripts: Int64s,
        *,
        upper: ArrayLike = 1,
        cost: ArrayLike = 0,
        integral: bool = True,
    ) -> Int64s:
        """The indices of the new variables, one for each row of subscripts."""
        indices = self.add_variables(
            name, len(subscripts), upper=upper, cost=cost, integral=integral
        )
        self._families[-1] = (name, subscripts)
        return indices

    def add_rows(self, name: str, limits: ArrayLike, *terms: Term, equal: bool = False) -> None:
        """One constraint for each limit. No variable may occur twice in a row."""
        flat = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        entries = np.concatenate(flat, axis=1).astype(np.int64)
        entries = entries[:, entries[2] != 0]
        rows, variables, coefficients = entries[:, np.argsort(entries[0], kind="stable")]
        flat_limits = np.asarray(limits, dtype=np.int64).ravel()
        starts = np.searchsorted(rows, np.arange(len(flat_limits) + 1))
        self.rows.append(Constraints(name, starts, variables, coefficients, flat_limits, equal))

    @property
    def row_count(self) -> int:
        return sum(len(family.limits) for family in self.rows)

    def admits(self, point: Float64s) -> bool:
        """Whether an engine's point is a solution, rather than what it left behind."""
        is_whole = np.abs(point - point.round())[self.integral] <= _TOLERANCE
        is_in_range = (point >= -_TOLERANCE) & (point <= self.upper + _TOLERANCE)
        rows_hold = all(family.hold_at(point) for family in self.rows)
        return bool(is_whole.all() and is_in_range.all() and rows_hold)

    def variable_names(self) -> list[str]:
        """By index only: users' labels would collide, or break a model file."""
        return [
            "_".join([name, *map(str, index)])
            for name, layout in self._families
            for index in (np.ndindex(layout) if isinstance(layout, tuple) else layout.tolist())
        ]


def row_numbers(like: NDArray[Any]) -> Int64s:
    """Number a family of rows that has one row for each entry of an array."""
    return np.arange(like.size).reshape(like.shape)


class Formulation(Protocol):
    """A model whose objective is the loss, or a lower bound on it."""

    model: LinearModel

    def encode(self, placement: Placement) -> Int64s:
        """A feasible point that is at least as good as the allocation."""

    def decode(self, solution: Float64s) -> Placement:
        """An allocation, whatever the point: an engine may return an infeasible one."""
