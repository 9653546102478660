"""The star-size model (models/sizes.md): one level for each size, however many values there are."""

from collections import Counter
from itertools import groupby
from operator import itemgetter

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.models.centres import CentreCover, Centres
from optext_exact.models.linear import LinearModel, check_size
from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import place_ordering


class _Staircase:
    """Variables (i, k) for k = 1 … heights[i], named by `names[i]` and k."""

    def __init__(
        self, model: LinearModel, name: str, names: Int64s, heights: Int64s, *, integral: bool
    ):
        self.owner, self.size = _steps(heights)
        self._before = np.cumsum(heights) - heights - 1
        subscripts = np.column_stack([names[self.owner], self.size])
        self.variables = model.add_sparse_variables(name, subscripts, integral=integral)

    def position(self, owner: Int64s, size: Int64s) -> Int64s:
        return self._before[owner] + size


def _steps(heights: Int64s) -> tuple[Int64s, Int64s]:
    """Every pair (i, k) with 1 ≤ k ≤ heights[i], in order."""
    owner = np.repeat(np.arange(len(heights)), heights)
    return owner, np.arange(len(owner)) - (np.cumsum(heights) - heights)[owner] + 1


class SizeModel:
    """The least loss, from the number of stars that have k or more vertices, for each k.

    Args:
        problem: The instance to model, with at least one object.
        centres: By default every vertex may be one.

    Raises:
        ModelTooLargeError: If the model would not fit in memory.

    Example:
        >>> from optext_exact.problem.graph import Graph
        >>> formulation = SizeModel(Problem(Graph(3, [(0, 1), (1, 2)]), [9, 1, 0]))
        >>> int(formulation.model.cost @ formulation.encode((0, 1, 2)))  # the 0 sees 1, not 9
        8
    """

    def __init__(self, problem: Problem, centres: Centres = None) -> None:
        self.problem = problem
        self._cover = CentreCover(problem.digraph, centres)
        self._centres = self._cover.centres
        self._capacity = np.minimum(self._cover.reduction.system.sizes, problem.m)
        self._sizes = np.arange(1, self._capacity.max() + 1)
        check_size(
            "star-size", int(self._capacity[self._cover.holder].sum()) + self._other_nonzeros()
        )

        self.model = model = LinearModel()
        self._heads = _Staircase(model, "z", self._centres, self._capacity, integral=True)
        reach = np.zeros(len(self._cover.weights), np.int64)
        np.maximum.at(reach, self._cover.merged, self._capacity[self._cover.holder])
        self._covered = _Staircase(model, "u", np.arange(len(reach)), reach, integral=False)
        most = problem.m // self._sizes
        self._stars = model.add_sparse_variables("n", self._sizes[:, None], upper=most)
        self._large_stars_are_also_small()
        self._covered_only_by_a_head()
        self._stars_fit_in_what_is_covered()
        self._the_best_objects_head_the_stars()

    def _other_nonzeros(self) -> int:
        return int(3 * self._capacity.sum() + len(self._sizes) ** 2 // 2)

    def _large_stars_are_also_small(self) -> None:
        heads, stars = self._heads.variables, self._stars
        later = np.flatnonzero(self._heads.size > 1)
        for name, larger, smaller in [
            ("nest", heads[later], heads[later - 1]),
            ("fall", stars[1:], stars[:-1]),
        ]:
            rows = np.arange(len(larger))
            self.model.add_rows(name, np.zeros(len(rows)), (rows, larger, 1), (rows, smaller, -1))

    def _covered_only_by_a_head(self) -> None:
        covered = self._covered.variables
        pair, size = _steps(self._capacity[self._cover.holder])
        self._cover_rows = self._covered.position(self._cover.merged[pair], size)
        self._cover_heads = self._heads.variables[
            self._heads.position(self._cover.holder[pair], size)
        ]
        self.model.add_rows(
            "cover",
            np.zeros(len(covered)),
            (np.arange(len(covered)), covered, 1),
            (self._cover_rows, self._cover_heads, -1),
        )

    def _stars_fit_in_what_is_covered(self) -> None:
        heads, covered, stars = self._heads, self._covered, self._stars
        rows, zeros = self._sizes - 1, np.zeros(len(stars))
        self.model.add_rows("heads", zeros, (heads.size - 1, heads.variables, 1), (rows, stars, -1))
        smaller, larger = np.triu_indices(len(stars), 1)
        self.model.add_rows(
            "fit",
            zeros,
            (rows, stars, self._sizes),
            (smaller, stars[larger], 1),
            (covered.size - 1, covered.variables, -self._cover.weights[covered.owner]),
        )
        self.model.add_rows("total", [self.problem.m], (0, stars, 1), equal=True)

    def _the_best_objects_head_the_stars(self) -> None:
        """The cost of each count is convex, so the cheapest classes fill first by themselves."""
        copies = Counter(self.problem.values[0] - value for value in self.problem.values)
        losses, counts = np.array(list(copies.items()), np.int64).T
        better = np.cumsum(counts) - counts
        row, rank = _steps(np.searchsorted(better, self.problem.m // self._sizes))
        classes = rank - 1
        self._used = self.model.add_sparse_variables(
            "y",
            np.column_stack([row + 1, classes]),
            upper=counts[classes],
            cost=losses[classes],
            integral=False,
        )
        self._used_row, self._used_after = row, better[classes]
        terms = (row, self._used, 1), (self._sizes - 1, self._stars, -1)
        self.model.add_rows("pay", np.zeros(len(self._sizes)), *terms, equal=True)

    def encode(self, placement: Placement) -> Int64s:
        """A feasible point that is at least as good as the allocation."""
        reduction = self._cover.reduction
        owner = reduction.system.first_holders(reduction.positions(placement))
        sizes = np.bincount(owner, minlength=len(self._centres))
        # Only m vertices count: those of the largest stars.
        largest_first = np.argsort(-sizes, kind="stable")
        reached = np.minimum(sizes[largest_first].cumsum(), self.problem.m)
        height = np.zeros_like(sizes)
        height[largest_first] = np.diff(reached, prepend=0)
        counts = np.bincount(height, minlength=len(self._sizes) + 1)
        at_least = counts[::-1].cumsum()[::-1][1:]

        point = np.zeros(len(self.model.cost), np.int64)
        point[self._heads.variables] = self._heads.size <= height[self._heads.owner]
        point[self._covered.variables[self._cover_rows[point[self._cover_heads] > 0]]] = 1
        point[self._stars] = at_least
        used = at_least[self._used_row] - self._used_after
        point[self._used] = np.clip(used, 0, self.model.upper[self._used])
        return point

    def decode(self, solution: Float64s) -> Placement:
        """The heads by falling size, and within a size by most vertices newly covered."""
        chosen = self._heads.owner[solution[self._heads.variables] > 0.5]
        tiers = groupby(Counter(self._centres[chosen].tolist()).most_common(), itemgetter(1))
        white, ordering = WhiteVertices(self.problem.digraph), list[int]()
        for _, tier in tiers:
            ordering += white.cover_with(centre for centre, _ in tier)
        return place_ordering(self.problem, ordering)
