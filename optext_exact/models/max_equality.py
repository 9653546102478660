"""The assignment model for CP-SAT (models/assignment.md)."""

import numpy as np

from optext_exact.models.assignment import Classes
from optext_exact.models.linear import Floats, LinearModel
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.graph import Ints


class MaxEqualityModel:
    """The best value in N[v] is a max-equality, so no vertex has to name its source."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = model = LinearModel()
        self.classes = classes = Classes(problem, model)
        n, top = problem.n, classes.top
        self.value = model.add_variables("a", n, upper=top)
        self.best = model.add_variables("best", n, upper=top)
        self.credit = model.add_variables("b", n, upper=top, cost=-1)
        model.offset = problem.m * top

        rows, zeros = np.arange(n), np.zeros(n)
        held_value = (rows[:, None], classes.holds, -classes.values)
        model.add_rows("value", zeros, (rows, self.value, 1), held_value, equal=True)
        credit = (rows, self.credit, 1)
        model.add_rows("credit", zeros, credit, (rows, self.best, -1), equal=problem.m == n)
        model.add_rows("empty", zeros, credit, (rows[:, None], classes.holds, -top))
        self._closed = [problem.graph.closed_neighbourhood(vertex) for vertex in range(n)]
        model.maxima = [(self.best[v], self.value[near]) for v, near in enumerate(self._closed)]

    def encode(self, placement: Placement) -> Ints:
        point = np.zeros(len(self.model.cost), np.int64)
        self.classes.encode(placement, point)
        holds = point[self.classes.holds]
        point[self.value] = values = holds @ self.classes.values
        point[self.best] = [values[near].max() for near in self._closed]
        point[self.credit] = point[self.best] * holds.sum(axis=1)
        return point

    def decode(self, solution: Floats) -> Placement:
        return self.classes.decode(solution)
