"""The problem as solvers and algorithms see it, and the one evaluator."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from optext_exact.errors import InputError
from optext_exact.problem.graph import Graph

Placement = Sequence[int]
"""An allocation by index: entry i is the vertex that holds the i-th most valuable object."""


class Problem:
    """An instance without its labels and units: a graph, and integer values, largest first."""

    def __init__(self, graph: Graph, values: Iterable[int]) -> None:
        self.graph = graph
        self.values = tuple(sorted(values, reverse=True))
        self.n = graph.n
        self.m = len(self.values)
        if self.m > self.n:
            raise InputError(f"more objects ({self.m}) than vertices ({self.n})")

    @cached_property
    def gaps(self) -> tuple[int, ...]:
        """`gaps[t - 1]` is the height of level t: the t-th value less the next, for t < m."""
        return tuple(higher - lower for higher, lower in pairwise(self.values))


def externalities(problem: Problem, placement: Placement) -> dict[int, tuple[int, int]]:
    """For each occupied vertex, the best occupied vertex of N[v] and the difference to it."""
    value_at = dict(zip(placement, problem.values, strict=False))
    on_graph = all(0 <= vertex < problem.n for vertex in placement)
    if not (on_graph and len(placement) == len(value_at) == problem.m):
        raise InputError("an allocation must put every object on a vertex of its own")
    neighbours = problem.graph.neighbours
    gains = {}
    for vertex, value in value_at.items():
        best, best_value = vertex, value
        for neighbour in neighbours[vertex]:
            if value_at.get(neighbour, 0) > best_value:
                best, best_value = neighbour, value_at[neighbour]
        gains[vertex] = (best, best_value - value)
    return gains


def externality(problem: Problem, placement: Placement) -> int:
    """The objective, straight from the definition and in exact arithmetic."""
    return sum(gain for _, gain in externalities(problem, placement).values())
