"""What is left to decide after the reduction: which holder gets each contested vertex."""

from collections.abc import Sequence

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.reduction import Reduction
from optext_exact.problem.set_system import SetSystem


class Remainder:
    """The contested vertices and the *open* centres, which hold one, each numbered from 0.

    A centre's private vertices are always in its star, so they are just a number here. A centre
    that is not open has a fixed star, and only shifts the counts.

    A solution is given by the size of each open centre's star, with its private vertices.
    """

    def __init__(self, reduction: Reduction) -> None:
        whole = reduction.system
        is_open, is_contested = whole.own < whole.sizes, whole.holder_counts > 1
        self.reduction = reduction
        self.centres = np.flatnonzero(is_open)
        """Their numbers in the reduction's system."""
        self.vertices = np.flatnonzero(is_contested)
        self.own: Int64s = whole.own[is_open]
        number = is_contested.cumsum() - 1
        self.system = SetSystem(
            len(self.vertices),
            whole.sizes[is_open] - self.own,
            number[whole.members[is_contested[whole.members]]],
        )
        self.largest = int(whole.sizes.max(initial=0))
        self._fixed_at_least = at_least(whole.sizes[~is_open], self.largest)

    def solution_of(self, ordering: Sequence[int]) -> Int64s:
        """One that loses no more than this ordering of the graph's vertices."""
        owner = self.system.first_holders(self.reduction.positions(ordering)[self.centres])
        return self.own + np.bincount(owner, minlength=len(self.system))

    def at_least(self, size: Int64s) -> Int64s:
        """For k from 0 to `largest` + 1, how many stars have k or more vertices, fixed ones too."""
        return self._fixed_at_least + at_least(size, self.largest)

    def counts(self, size: Int64s, m: int) -> Int64s:
        """As `at_least`, but of the first m vertices alone, when the stars come largest first."""
        counts = self.at_least(size)
        if m >= self.reduction.system.n:
            return counts
        # Stars of k or more vertices hold `held[k]` together. The cut falls in one of size `cut`.
        sizes = np.arange(len(counts))
        held = sizes * counts + (counts[::-1].cumsum()[::-1] - counts)
        cut = int(np.flatnonzero(held > m)[-1])
        whole_stars, rest = divmod(m - int(held[cut + 1]), cut)
        most: Int64s = counts[cut + 1] + whole_stars + (sizes <= rest)
        return np.minimum(counts, most)

    def ordering(self, size: Int64s) -> Int64s:
        """The graph's vertices that are the centres of the stars, largest first."""
        sizes = self.reduction.system.sizes.copy()
        sizes[self.centres] = size
        largest_first = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        return self.reduction.centres[largest_first]


def at_least(sizes: Int64s, largest: int) -> Int64s:
    """For k from 0 to `largest` + 1, how many of the sizes are k or more."""
    return np.bincount(sizes, minlength=largest + 2)[::-1].cumsum()[::-1].copy()
