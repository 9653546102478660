"""The Lagrangian multipliers, by name. docs/search.md has the rows that they belong to."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from optext_exact.arrays import Float64s


class Multipliers(NamedTuple):
    """Four views of one array, so that a subgradient step can treat all entries alike.

    Whatever has an entry for each multiplier, such as a subgradient, takes this form too.
    """

    all: Float64s
    rewards: Float64s
    """For covering each contested vertex."""
    ceiling: Float64s
    """[1] The price of leaving a vertex empty. No reward or charge counts above it."""
    charges: Float64s
    """For a star's k-th vertex, at each open size k."""
    penalties: Float64s
    """For a star that holds two vertices of each triple."""

    @classmethod
    def of(
        cls, rewards: Float64s, ceiling: float, charges: Float64s, penalties: ArrayLike = ()
    ) -> Self:
        """A copy of the parts."""
        flat = np.concatenate([rewards, [ceiling], charges, penalties], dtype=float)
        ends = np.cumsum([len(rewards), 1, len(charges)])
        return cls(flat, *np.split(flat, ends))

    def with_penalties(self, penalties: Float64s) -> Self:
        return self.of(self.rewards, self.ceiling[0], self.charges, penalties)

    def copy(self) -> Self:
        return self.with_penalties(self.penalties)

    def filled(self, value: float) -> Self:
        """Of the same shape."""
        result = self.copy()
        result.all[:] = value
        return result
