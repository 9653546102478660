"""Make a bad instance as small as it can be while it stays as bad, and stays in its class."""

import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph
from optext_exact.theory.claims.claim import UNDECIDED, Check, Tally
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.graphs.digraphs import underlying

MAX_SECONDS = 5


def shrink(tally: Tally, check: Check, graph_class: GraphClass | None) -> None:
    """Replace the tally's worst trial until no single step helps, or time is up.

    With no class to stay in, the graph is kept as it is.
    """
    assert tally.worst
    deadline = time.monotonic() + MAX_SECONDS
    candidates = _simpler(tally.worst.problem, graph_class)
    while (problem := next(candidates, None)) and time.monotonic() < deadline:
        with suppress(*UNDECIDED):
            if (simpler := check(problem)) and simpler.rank[:2] <= tally.worst.rank[:2]:
                tally.worst, candidates = simpler, _simpler(simpler.problem, graph_class)


def _simpler(problem: Problem, graph_class: GraphClass | None) -> Iterator[Problem]:
    """With fewer vertices, edges or objects, or with smaller values."""
    graph, values = problem.digraph, problem.values
    distinct = sorted(set(values))
    firsts = [values.index(value) for value in distinct]
    fewer = [values[:i] + values[i + 1 :] for i in firsts if problem.m > 1]
    for smaller in _smaller_members(graph, graph_class) if graph_class else ():
        lost = graph.n - smaller.n
        trimmed = [values[top : max(0, problem.m - lost + top)] for top in range(lost + 1)]
        for rest in dict.fromkeys([values, *(fewer if lost else ()), *trimmed]):
            if 0 < len(rest) <= smaller.n:
                yield Problem(smaller, rest)
    yield from (Problem(graph, rest) for rest in fewer)
    for rank, old in enumerate(distinct):
        for new in sorted({0, rank, old // 2, old - 1}):
            if 0 <= new < old:
                yield Problem(graph, [new if value == old else value for value in values])


def _smaller_members(graph: Digraph, graph_class: GraphClass) -> Iterator[Digraph]:
    return (smaller for smaller in _smaller_graphs(graph) if smaller.n and smaller in graph_class)


def _smaller_graphs(graph: Digraph) -> Iterator[Digraph]:
    """The later kinds stay inside classes that the earlier ones leave, such as cubic graphs."""
    edges = graph.edges
    for vertex in np.argsort(graph.degrees, kind="stable").tolist():  # lone ones are likeliest
        yield _without(graph, edges, [vertex])
    for index in range(len(edges)):
        yield type(graph)(graph.n, np.delete(edges, index, axis=0))
    for component in _components(underlying(graph)):
        yield _without(graph, edges, component)
    for u, v in edges.tolist():
        yield _without(graph, np.where(edges == v, u, edges), [v])  # the edge contracted
    for gone in [*([v] for v in range(graph.n)), *edges.tolist()]:
        ends = [w for v in gone for w in graph.neighbours[v] if w not in gone]
        if len(ends) % 2 == 0:  # join the loose ends in pairs, which keeps their degrees
            for pairs in (np.reshape(ends, (-1, 2)), np.reshape(ends, (2, -1)).T) if ends else ():
                yield _without(graph, np.vstack([edges, pairs]), gone)


def _without(graph: Digraph, edges: Int64s, gone: list[int]) -> Digraph:
    """A graph of the same kind with these edges, less the vertices that are gone."""
    kept = edges[~np.isin(edges, gone).any(axis=1)]
    return type(graph)(graph.n - len(gone), kept - np.searchsorted(sorted(gone), kept))


def _components(graph: Digraph) -> Iterator[list[int]]:
    unseen = set(range(graph.n))
    while unseen:
        component = [min(unseen)]
        unseen.remove(component[0])
        for vertex in component:
            component += sorted(unseen.intersection(graph.neighbours[vertex]))
            unseen.difference_update(graph.neighbours[vertex])
        yield component
