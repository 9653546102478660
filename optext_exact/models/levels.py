"""The level model (models/levels.md), for every engine."""

from collections.abc import Sequence

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.models.centres import CentreCover, Centres
from optext_exact.models.linear import LinearModel, check_size, row_numbers
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import coverage, greedy_ordering, place_ordering


def horizon_of(problem: Problem, ordering: Sequence[int] = ()) -> int:
    """The last level at which the ordering, continued greedily, still loses something."""
    return len(coverage(problem, greedy_ordering(problem.digraph, ordering))) - 1


class LevelModel:
    """The least loss on the levels up to `horizon`.

    Later levels count as fully covered, so this is a relaxation: it proves an optimum only where
    the decoded allocation reaches its bound. By default every vertex may be a centre. A `cold`
    model decodes a point without the greedy's help, and leaves out the levels that have room for
    every centre.
    """

    def __init__(
        self, problem: Problem, horizon: int, centres: Centres = None, *, cold: bool = False
    ) -> None:
        self.problem = problem
        self._cold = cold
        self._cover = CentreCover(problem.digraph, centres)
        self.centres, self.group_of = self._cover.centres, self._cover.merged_of
        if cold:
            horizon = min(horizon, len(self.centres) - 1)
        self.levels = np.flatnonzero(np.array(problem.gaps[:horizon], dtype=bool)) + 1
        self._gaps = np.array([problem.gaps[t - 1] for t in self.levels])
        rows = max(len(self.centres), len(self._cover.weights))  # of each level
        check_size("level", len(self.levels) * (len(self._cover.holder) + 4 * rows))

        self.model = model = LinearModel()
        self.chosen = model.add_variables("z", len(self.centres), len(self.levels))
        self._centres_stay()
        self._at_most_t_centres()
        self._missed_unless_covered()
        if problem.m < problem.n:
            self._only_m_count()

    def _centres_stay(self) -> None:
        now, later = self.chosen[:, :-1], self.chosen[:, 1:]
        rows = row_numbers(now)
        self.model.add_rows("stay", np.zeros(now.shape), (rows, now, 1), (rows, later, -1))

    def _at_most_t_centres(self) -> None:
        self.model.add_rows("budget", self.levels, (row_numbers(self.levels), self.chosen, 1))

    def _missed_unless_covered(self) -> None:
        all_count = self.problem.m == self.problem.n
        cost = np.outer(self._cover.weights, self._gaps) if all_count else 0
        shape = (len(self._cover.weights), len(self.levels))
        self.missed = self.model.add_variables("u", *shape, cost=cost, integral=False)
        rows = row_numbers(self.missed)
        self.model.add_rows(
            "cover",
            np.full(shape, -1),
            (rows, self.missed, -1),
            (rows[self._cover.merged], self.chosen[self._cover.holder], -1),
        )

    def _only_m_count(self) -> None:
        n, m = self.problem.n, self.problem.m
        rows = row_numbers(self.levels)
        self.short = self.model.add_variables("s", len(rows), upper=m, cost=self._gaps)
        self.model.add_rows(
            "cap",
            np.full(len(rows), n - m),
            (rows, self.missed, self._cover.weights[:, None]),
            (rows, self.short, -1),
        )

    def encode(self, placement: Placement) -> Int64s:
        graph = self.problem.digraph
        ordering = placement[: self.levels.max(initial=0)]
        position = 1 + self._cover.reduction.positions(ordering)
        covered_from = np.full(len(self._cover.weights), graph.n + 1)
        np.minimum.at(covered_from, self._cover.merged, position[self._cover.holder])
        point = np.zeros(len(self.model.cost), np.int64)
        point[self.chosen] = position[:, None] <= self.levels
        point[self.missed] = covered_from[:, None] > self.levels
        if self.problem.m < graph.n:
            spare = graph.n - self.problem.m
            point[self.short] = np.maximum(0, self._cover.weights @ point[self.missed] - spare)
        return point

    def decode(self, solution: Float64s) -> Placement:
        levels_held = (solution[self.chosen] > 0.5).sum(axis=1)
        earliest_first = np.argsort(-levels_held, kind="stable")[: np.count_nonzero(levels_held)]
        prefix = self.centres[earliest_first].tolist()
        if self._cold:
            return place_ordering(self.problem, [*prefix, *self.centres.tolist()])
        return place_ordering(self.problem, greedy_ordering(self.problem.digraph, prefix))
