"""The assignment model (models/assignment.md), straight from the definition."""

from collections import Counter
from itertools import accumulate
from operator import sub

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.models.linear import LinearModel, check_size, row_numbers
from optext_exact.problem.core import Placement, Problem, externalities


class AssignmentModel:
    """The least loss, with one class for each different value, largest first.

    `holds[v, c]` puts an object of class c on v, and `sees[v, c]` says that the best object that
    v holds or may gain from is of class c. Values appear only in the objective.

    Args:
        problem: The instance to model.
        unit: What the objective counts in. Costs are rounded down to it, and then raised where
            two classes would cost the same, so that an engine still prefers the better.
        place_all: If false, an object may be left out or share a vertex, and `decode` moves it
            to a spare one. That has the same optimum and solves faster, but is wrong under side
            constraints.

    Raises:
        ModelTooLargeError: If the model would not fit in memory.

    Example:
        >>> from optext_exact.problem.graph import Graph
        >>> formulation = AssignmentModel(Problem(Graph(3, [(0, 1), (1, 2)]), [9, 1, 0]))
        >>> int(formulation.model.cost @ formulation.encode((0, 1, 2)))  # the 0 sees 1, not 9
        8
    """

    def __init__(self, problem: Problem, unit: int = 1, *, place_all: bool = True) -> None:
        copies = Counter(problem.values)
        check_size("assignment", len(copies) * (4 * problem.n + problem.digraph.size))
        self.problem = problem
        self._copies = np.array(list(copies.values()), np.int64)
        self._class_of = np.repeat(np.arange(len(copies)), self._copies)
        rounded = [(problem.values[0] - value) // unit for value in copies]
        losses = list(accumulate(rounded, lambda better, loss: max(better + 1, loss)))
        self.excess = problem.m * max(map(sub, losses, rounded), default=0)
        """The most by which the objective can exceed the loss."""

        self.model = model = LinearModel()
        self.holds = model.add_variables("x", problem.n, len(copies))
        self.sees = model.add_variables("b", problem.n, len(copies), cost=losses, integral=False)
        self.occupied = model.add_variables("o", problem.n if problem.m < problem.n else 0)
        model.add_rows(
            "place", self._copies, (np.arange(len(copies)), self.holds, 1), equal=place_all
        )
        if place_all or len(self.occupied):
            self._one_for_each_occupied_vertex("room", self.holds, equal=place_all)
        self._one_for_each_occupied_vertex("best", self.sees, equal=True)
        self._sees_only_what_is_near()
        if len(self.occupied):
            model.add_rows("count", [problem.m], (0, self.occupied, 1), equal=True)

    def _one_for_each_occupied_vertex(self, name: str, choices: Int64s, *, equal: bool) -> None:
        n = self.problem.n
        chosen = (np.arange(n)[:, None], choices, 1)
        if len(self.occupied):
            occupied = (np.arange(n), self.occupied, -1)
            self.model.add_rows(name, np.zeros(n), chosen, occupied, equal=equal)
        else:
            self.model.add_rows(name, np.ones(n), chosen, equal=equal)

    def _sees_only_what_is_near(self) -> None:
        # The least class needs no row: a vertex's own object is at least as good.
        sees, holds = self.sees[:, :-1], self.holds[:, :-1]
        givers, takers = self.problem.digraph.sources, self.problem.digraph.targets
        rows = row_numbers(sees)
        own, neighbours = (rows, holds, -1), (rows[takers], holds[givers], -1)
        self.model.add_rows("near", np.zeros(rows.shape), (rows, sees, 1), own, neighbours)

    def encode(self, placement: Placement) -> Int64s:
        """The allocation as a feasible point."""
        point = np.zeros(len(self.model.cost), np.int64)
        class_at = dict(zip(placement, self._class_of.tolist(), strict=True))
        for vertex, (best, _) in externalities(self.problem, placement).items():
            point[self.holds[vertex, class_at[vertex]]] = 1
            point[self.sees[vertex, class_at[best]]] = 1
        point[self.occupied] = point[self.holds[: len(self.occupied)]].sum(axis=1)
        return point

    def decode(self, solution: Float64s) -> Placement:
        """An allocation at least as good as the point, if that is feasible."""
        held = solution[self.holds] > 0.5
        spare = (solution[self.sees].sum(axis=1) > 0.5) & ~held.any(axis=1)
        placement: dict[int, None] = {}
        for column, copies in zip(held.T, self._copies.tolist(), strict=True):
            preferred = np.lexsort((~spare, ~column)).tolist()
            placement.update(dict.fromkeys([v for v in preferred if v not in placement][:copies]))
        return tuple(placement)
