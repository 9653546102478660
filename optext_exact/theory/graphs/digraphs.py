"""Digraphs: every small one, and random directions for the edges of a graph."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations, product

import numpy as np
from numpy.random import Generator

from optext_exact.arrays import Int64s
from optext_exact.problem.graph import Digraph, Graph

LARGEST_LISTED = 5
"""There are 9,608 digraphs on five vertices, and 1,540,944 on six."""
SHARE_BOTH_WAYS = 0.2
"""Of the edges that get a random direction."""

Arc = tuple[int, int]


def small_digraphs(max_vertices: int) -> Iterator[Digraph]:
    """Every digraph of 1 to `max_vertices` vertices, up to isomorphism, and `LARGEST_LISTED`."""
    for n in range(1, min(max_vertices, LARGEST_LISTED) + 1):
        yield from (Digraph(n, np.argwhere(matrix)) for matrix in _matrices(n))


@cache
def _matrices(n: int) -> Int64s:
    """int64 (digraphs, n, n): one adjacency matrix for each digraph on n vertices.

    Each is a digraph on n − 1 vertices with one more vertex. Read as a binary number, the least
    matrix over all numberings of the vertices is the same just for isomorphic digraphs.
    """
    if n == 1:
        return np.zeros((1, 1, 1), np.int64)
    smaller = _matrices(n - 1)
    new_arcs = np.array(list(product((0, 1), repeat=2 * (n - 1))))
    grown = np.zeros((len(smaller), len(new_arcs), n, n), np.int64)
    grown[:, :, :-1, :-1] = smaller[:, np.newaxis]
    grown[:, :, -1, :-1] = new_arcs[:, : n - 1]
    grown[:, :, :-1, -1] = new_arcs[:, n - 1 :]
    cells = grown.reshape(-1, n * n)

    place_values = (1 << np.arange(n * n)).reshape(n, n)
    least = cells @ place_values.ravel()
    for numbering in permutations(range(n)):
        least = np.minimum(least, cells @ place_values[np.ix_(numbering, numbering)].ravel())
    _, one_of_each = np.unique(least, return_index=True)
    return cells[one_of_each].reshape(-1, n, n)


def underlying(graph: Digraph) -> Graph:
    """The same graph without its directions."""
    return graph if isinstance(graph, Graph) else Graph(graph.n, graph.edges)


def both_ways(graph: Digraph) -> Digraph:
    """An undirected edge becomes two arcs. A digraph keeps its arcs."""
    return Digraph(graph.n, np.column_stack([graph.sources, graph.targets]))


def randomly_directed(rng: Generator, graph: Graph, kept: Digraph | None = None) -> Digraph:
    """Each edge gets one direction or both. Those that `kept` has keep the directions of it."""
    known = set(map(tuple, kept.edges.tolist())) if kept else set()
    arcs: list[Arc] = []
    for u, v in graph.edges.tolist():
        arcs += [arc for arc in ((u, v), (v, u)) if arc in known] or _random_arcs(rng, u, v)
    return Digraph(graph.n, arcs)


def with_an_edge_redirected(rng: Generator, graph: Digraph) -> Digraph:
    """One pair of adjacent vertices draws its directions again."""
    if not graph.edge_count:
        return graph
    arcs = graph.edges.tolist()
    u, v = arcs[rng.integers(len(arcs))]
    others = [arc for arc in arcs if set(arc) != {u, v}]
    return Digraph(graph.n, [*others, *_random_arcs(rng, u, v)])


def _random_arcs(rng: Generator, u: int, v: int) -> list[Arc]:
    if rng.random() < SHARE_BOTH_WAYS:
        return [(u, v), (v, u)]
    return [(u, v)] if rng.integers(2) else [(v, u)]
