"""The assignment MILP (models/assignment.md), straight from the definition."""

from collections import Counter

import numpy as np

from optext_exact.models.linear import Floats, LinearModel, check_size, row_numbers
from optext_exact.problem.core import Placement, Problem, externalities
from optext_exact.problem.graph import Ints


class Classes:
    """`holds[v, c]`: vertex v holds an object of the c-th largest value.

    Values are shifted so that the least is 0. An empty vertex then counts as 0 too, and gives
    its neighbours nothing.
    """

    def __init__(self, problem: Problem, model: LinearModel) -> None:
        copies = Counter(value - problem.values[-1] for value in problem.values)
        check_size("assignment", len(copies) * (4 * problem.n + 2 * problem.graph.edge_count))
        self.values = np.array(list(copies), np.int64)
        self.copies = np.array(list(copies.values()), np.int64)
        self.top = int(self.values.max(initial=0))
        self.holds = model.add_variables("x", problem.n, len(copies))
        model.add_rows("place", self.copies, (np.arange(len(copies)), self.holds, 1), equal=True)
        vertices = np.arange(problem.n)[:, None]
        full = problem.m == problem.n
        model.add_rows("room", np.ones(problem.n), (vertices, self.holds, 1), equal=full)

    def encode(self, placement: Placement, point: Ints) -> None:
        classes = np.repeat(np.arange(len(self.copies)), self.copies)
        point[self.holds[list(placement), classes]] = 1

    def decode(self, solution: Floats) -> Placement:
        placement: dict[int, None] = {}
        for column, copies in zip(solution[self.holds].T, self.copies.tolist(), strict=True):
            free = [v for v in np.argsort(-column, kind="stable").tolist() if v not in placement]
            placement.update(dict.fromkeys(free[:copies]))
        return tuple(placement)


class AssignmentModel:
    """Each occupied vertex names one vertex of N[v], and is credited with the value there.

    The externality is the credit less the values themselves, whose sum is a constant.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = model = LinearModel()
        self.classes = classes = Classes(problem, model)
        vertices = np.arange(problem.n)
        self._viewer = np.concatenate([vertices, problem.graph.sources])
        self._viewed = np.concatenate([vertices, problem.graph.targets])
        self.names = model.add_variables("y", len(self._viewer))
        self.credit = model.add_variables(
            "b", len(self._viewer), upper=classes.top, cost=-1, integral=False
        )
        model.offset = problem.m * classes.top
        self._occupied_vertices_name_one()
        self._credit_only_where_named()
        self._credit_at_most_the_value_named()

    def _occupied_vertices_name_one(self) -> None:
        vertices = np.arange(self.problem.n)
        self.model.add_rows(
            "name",
            np.zeros(len(vertices)),
            (self._viewer, self.names, 1),
            (vertices[:, None], self.classes.holds, -1),
            equal=True,
        )

    def _credit_only_where_named(self) -> None:
        arcs = row_numbers(self.names)
        terms = (arcs, self.credit, 1), (arcs, self.names, -self.classes.top)
        self.model.add_rows("link", np.zeros(len(arcs)), *terms)

    def _credit_at_most_the_value_named(self) -> None:
        arcs = row_numbers(self.names)
        self.model.add_rows(
            "value",
            np.zeros(len(arcs)),
            (arcs, self.credit, 1),
            (arcs[:, None], self.classes.holds[self._viewed], -self.classes.values),
        )

    def encode(self, placement: Placement) -> Ints:
        point = np.zeros(len(self.model.cost), np.int64)
        self.classes.encode(placement, point)
        best = np.full(self.problem.n, -1)
        for vertex, (source, _) in externalities(self.problem, placement).items():
            best[vertex] = source
        value_at = point[self.classes.holds] @ self.classes.values
        point[self.names] = best[self._viewer] == self._viewed
        point[self.credit] = point[self.names] * value_at[self._viewed]
        return point

    def decode(self, solution: Floats) -> Placement:
        return self.classes.decode(solution)
