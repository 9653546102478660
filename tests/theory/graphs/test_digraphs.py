import io
import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from optext_exact.errors import InputError
from optext_exact.theory.graphs import nauty
from optext_exact.theory.graphs.classes import as_networkx, find_class
from optext_exact.theory.graphs.digraphs import small_digraphs
from optext_exact.theory.graphs.graph6 import read_batches
from optext_exact.theory.graphs.members import random_directed_members
from optext_exact.theory.graphs.sources import all_graphs

needs_directg = pytest.mark.skipif(not nauty.program("directg"), reason="nauty is not installed")


def counts(max_vertices, graph_class):
    batches = all_graphs(max_vertices, find_class(graph_class, directed=True))
    orders = Counter(order for batch in batches for order in np.diff(batch.starts).tolist())
    return [orders[n] for n in range(1, max_vertices + 1)]


def test_the_numbers_of_digraphs_are_the_published_ones():
    assert counts(5, None) == [1, 3, 16, 218, 9608]  # OEIS A000273
    assert counts(5, "connected") == [1, 2, 13, 199, 9364]  # A003085
    assert counts(4, nx.is_directed_acyclic_graph) == [1, 2, 6, 31]  # A003087


def test_no_two_are_isomorphic():
    alike = {}
    for graph in map(as_networkx, small_digraphs(4)):
        degrees = tuple(sorted((graph.in_degree(v), graph.out_degree(v)) for v in graph))
        alike.setdefault(degrees, []).append(graph)
    pairs = [pair for some in alike.values() for pair in itertools.combinations(some, 2)]
    assert pairs
    assert not any(nx.is_isomorphic(*pair) for pair in pairs)


def ways_to_direct(graph):
    """Each edge gets one direction or both, and a symmetry of the graph makes no new way."""
    symmetries = list(nx.isomorphism.GraphMatcher(graph, graph).isomorphisms_iter())
    ways = set()
    for choice in itertools.product(
        *([[(u, v)], [(v, u)], [(u, v), (v, u)]] for u, v in graph.edges)
    ):
        arcs = list(itertools.chain(*choice))
        ways.add(min(tuple(sorted((image[u], image[v]) for u, v in arcs)) for image in symmetries))
    return len(ways)


@needs_directg
def test_nauty_agrees_on_five_vertices_and_goes_further():
    for name in None, "tree", "bipartite", "planar":
        by_nauty = sum(map(len, nauty.generate(5, find_class(name, directed=True))))
        assert by_nauty == counts(5, name)[-1]
    assert counts(6, "tree")[-1] == sum(map(ways_to_direct, nx.nonisomorphic_trees(6)))


def test_more_vertices_need_nauty(monkeypatch):
    monkeypatch.setattr(nauty, "program", lambda _: None)
    with pytest.raises(InputError, match="more than 5 vertices need nauty's directg"):
        next(all_graphs(6, find_class(None, directed=True)))


def test_digraph6_keeps_its_arcs_and_an_edge_is_two():
    """The first line is the example in nauty's description of its formats."""
    [batch] = read_batches(io.BytesIO(b">>digraph6<<&DI?AO?\nA_\n"), "two", directed=True)
    assert batch[0].edges.tolist() == [[0, 2], [0, 4], [3, 1], [3, 4]]
    assert batch[1].edges.tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("line", "directed", "cause"),
    [
        (b"&DI?AO?", False, "a digraph in digraph6, which needs --directed"),
        (b"&DI?AO", True, "not a graph"),
        (b"&", True, "not a graph"),
    ],
)
def test_a_bad_line_is_named(line, directed, cause):
    with pytest.raises(InputError, match=f"line 2: {cause}"):
        list(read_batches(io.BytesIO(b"A_\n" + line), "a file", directed=directed))


@pytest.mark.parametrize("name", ["tree", "regular:3", "planar", nx.is_directed_acyclic_graph])
def test_a_hunt_has_a_start_in_the_class(name):
    graph_class = find_class(name, directed=True)
    start = next(random_directed_members(np.random.default_rng(0), 8, graph_class))
    assert start.directed
    assert start.n == 8
    assert start in graph_class
