"""Random members of a class, for a hunt to start from."""

from collections.abc import Iterator
from itertools import combinations

from numpy.random import Generator

from optext_exact.problem.graph import Digraph, Graph
from optext_exact.theory.claims.samples import random_graph
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.graphs.digraphs import both_ways, randomly_directed, small_digraphs
from optext_exact.theory.graphs.sources import atlas

ATLAS_DRAWS = 100
GROWTH_TRIES = 30
LARGEST_DRAWN_DEGREE = 5
LARGEST_DRAWN_DIGRAPH = 4


def random_members(rng: Generator, n: int, graph_class: GraphClass) -> Iterator[Graph]:
    """Of n vertices or fewer, and perhaps none: a user's class may be hard to hit."""
    yield from (graph for graph in _usual_graphs(rng, n, graph_class) if graph in graph_class)
    if graph_class.is_compiled:
        return
    small = [graph for graph in atlas() if 2 <= graph.n <= n]
    for index in rng.integers(len(small), size=ATLAS_DRAWS):
        if small[index] in graph_class:
            yield _grown(rng, small[index], n, graph_class)


def random_directed_members(rng: Generator, n: int, graph_class: GraphClass) -> Iterator[Digraph]:
    """The same for a class of digraphs."""
    for graph in _usual_graphs(rng, n, graph_class):
        acyclic = Digraph(n, graph.edges)
        choices = randomly_directed(rng, graph), acyclic, both_ways(graph)
        yield from (digraph for digraph in choices if digraph in graph_class)
    if graph_class.tests:
        small = list(small_digraphs(min(n, LARGEST_DRAWN_DIGRAPH)))[1:]
        yield from (small[i] for i in rng.permutation(len(small)) if small[i] in graph_class)


def _usual_graphs(rng: Generator, n: int, graph_class: GraphClass) -> Iterator[Graph]:
    """Sparse ones first, since algorithms do worst on those."""
    structure = graph_class.structure
    yield random_graph(rng, n)
    if graph_class.names:
        yield Graph(n, [(v, int(rng.integers(v))) for v in range(1, n)])
        degree = structure.min_degree or int(rng.integers(2, LARGEST_DRAWN_DEGREE + 1))
        yield _regular(n, degree, structure.bipartite)
    yield Graph(n, [(v, v + 1) for v in range(n - 1)])
    yield Graph(n)
    yield Graph(n, list(combinations(range(n), 2)))
    yield _prism(n)


def _regular(n: int, degree: int, bipartite: bool) -> Graph:
    """A circulant. It is regular if any graph, or any bipartite one, of that order can be."""
    if bipartite:
        return Graph(n, [(v, (v + 2 * i + 1) % n) for v in range(0, n, 2) for i in range(degree)])
    jumps = [*range(1, degree // 2 + 1), *[n // 2] * (degree % 2)]
    return Graph(n, [(v, (v + jump) % n) for v in range(n) for jump in jumps])


def _prism(n: int) -> Graph:
    """Planar and cubic, if n is even."""
    rungs = [(v, v + 1) for v in range(0, n - 1, 2)]
    return Graph(n, [*rungs, *((v, (v + 2) % n) for v in range(n))])


def _grown(rng: Generator, graph: Graph, n: int, graph_class: GraphClass) -> Graph:
    """Add vertices, each beside part of a closed neighbourhood, for as long as that succeeds."""
    failures = 0
    while graph.n < n and failures < GROWTH_TRIES:
        near = graph.closed_neighbourhood(int(rng.integers(graph.n)))
        beside = rng.permutation(near)[: rng.integers(1, len(near) + 1)]
        larger = Graph(graph.n + 1, [*graph.edges, *((v, graph.n) for v in beside)])
        graph, failures = (larger, 0) if larger in graph_class else (graph, failures + 1)
    return graph
