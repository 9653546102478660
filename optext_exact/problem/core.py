"""The problem as solvers and algorithms see it, and the one evaluator."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from operator import sub

import numpy as np

from optext_exact.errors import InputError
from optext_exact.problem.graph import Digraph, Graph

Placement = Sequence[int]
"""An allocation by index: entry i is the vertex that holds the i-th most valuable object."""

_NO_ALLOCATION = "an allocation must put every object on a vertex of its own"


class NeedsSymmetryError(InputError):
    """Something that is right only on undirected graphs was given a directed one."""


class Problem:
    """An instance without its labels and units: a graph, and integer values, largest first.

    `digraph` serves whatever is right with or without directions. Code that needs symmetry asks
    for `graph` or `undirected_graph`, and is refused on a directed instance.
    """

    def __init__(self, graph: Digraph, values: Iterable[int]) -> None:
        self.digraph = graph
        self.values = tuple(sorted(values, reverse=True))
        self.n = graph.n
        self.m = len(self.values)
        if self.m > self.n:
            raise InputError(f"more objects ({self.m}) than vertices ({self.n})")

    @property
    def directed(self) -> bool:
        return self.digraph.directed

    @property
    def graph(self) -> Graph:
        return self.undirected_graph("this method")

    def undirected_graph(self, who: str) -> Graph:
        """`who` needs it, and is named in the refusal."""
        if not isinstance(self.digraph, Graph):
            raise NeedsSymmetryError(f"{who} needs an undirected graph, and this one is directed")
        return self.digraph

    @cached_property
    def total(self) -> int:
        return sum(self.values)

    @cached_property
    def gaps(self) -> tuple[int, ...]:
        """`gaps[t - 1]` is the height of level t: the t-th value less the next, for t < m."""
        return tuple(map(sub, self.values, self.values[1:]))


def externalities(problem: Problem, placement: Placement) -> dict[int, tuple[int, int]]:
    """For each occupied vertex, the best one that it may gain from, and the difference to it."""
    value_at, neighbours = _values_by_vertex(problem, placement), problem.digraph.reverse.neighbours
    best = {v: max((v, *neighbours[v]), key=value_at.__getitem__) for v in sorted(placement)}
    return {v: (w, value_at[w] - value_at[v]) for v, w in best.items()}


def externality(problem: Problem, placement: Placement) -> int:
    """The objective, straight from the definition and in exact arithmetic."""
    if problem.digraph.is_large:
        return _externality_by_arrays(problem, placement)
    value_at, neighbours = _values_by_vertex(problem, placement), problem.digraph.reverse.neighbours
    total = 0
    for vertex in sorted(placement):
        best = own = value_at[vertex]
        for neighbour in neighbours[vertex]:
            if value_at[neighbour] > best:
                best = value_at[neighbour]
        total += best - own
    return total


def _externality_by_arrays(problem: Problem, placement: Placement) -> int:
    """The arrays hold only the objects' ranks, so that values of any size stay exact."""
    m, values = problem.m, problem.values
    try:
        places = np.array(placement, np.int64)
    except OverflowError:
        raise InputError(_NO_ALLOCATION) from None
    if len(places) != m or places.min(initial=0) < 0 or places.max(initial=0) >= problem.n:
        raise InputError(_NO_ALLOCATION)
    rank_at = np.full(problem.n, m)
    rank_at[places] = np.arange(m)
    if np.count_nonzero(rank_at < m) < m:
        raise InputError(_NO_ALLOCATION)
    times_best = np.bincount(problem.digraph.least_over_sources(rank_at)[places])
    ranks = np.flatnonzero(times_best)
    best = zip(ranks.tolist(), times_best[ranks].tolist(), strict=True)
    return sum(values[rank] * times for rank, times in best) - problem.total


def _values_by_vertex(problem: Problem, placement: Placement) -> list[int]:
    on_graph = min(placement, default=0) >= 0 and max(placement, default=-1) < problem.n
    if not (on_graph and len(placement) == len(set(placement)) == problem.m):
        raise InputError(_NO_ALLOCATION)
    value_at = [0] * problem.n  # an empty vertex, like a 0, gives no neighbour anything
    for vertex, value in zip(placement, problem.values, strict=True):
        value_at[vertex] = value
    return value_at
