from collections import Counter

import networkx as nx
import pytest

from optext_exact.generators import graphs
from optext_exact.generators.draws import Draws
from optext_exact.io.load import load


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("path:1", nx.path_graph(1)),
        ("path:5", nx.path_graph(5)),
        ("cycle:5", nx.cycle_graph(5)),
        ("grid:3x4", nx.grid_2d_graph(3, 4)),
        ("stars:2x3,0", nx.disjoint_union_all(map(nx.star_graph, [3, 3, 0]))),
        ("caterpillar:1,0,1", nx.path_graph(5)),
        ("random:6x15", nx.complete_graph(6)),
    ],
)
def test_families(source, expected):
    assert nx.is_isomorphic(load(source).graph, expected)


@pytest.mark.parametrize("edges", [11, 20, 50])
def test_random_graphs_are_connected_and_of_the_size_asked_for(edges):
    for seed in range(10):
        graph = load(f"random:12x{edges}", seed=seed).graph
        assert (len(graph), len(graph.edges), nx.is_connected(graph)) == (12, edges, True)


def test_all_sixteen_trees_on_four_vertices_are_about_equally_likely():
    trees = Counter(graphs.tree(4, seed).edges.tobytes() for seed in range(1600))
    assert len(trees) == 16
    assert min(trees.values()) > 65


def test_seeded_graphs_never_change():
    assert graphs.random_graph(7, 8, seed=1).edges.tolist() == [
        [0, 3],
        [0, 4],
        [1, 2],
        [2, 4],
        [2, 5],
        [2, 6],
        [3, 5],
        [4, 6],
    ]
    assert graphs.random_graph(5, 7, seed=1).edges.tolist() == [
        [0, 2],
        [0, 3],
        [0, 4],
        [1, 2],
        [1, 4],
        [2, 3],
        [2, 4],
    ]


def greedy_cover(graph, k):
    picks, covered = [], set()
    for _ in range(k):
        gains = [len(set(graph.closed_neighbourhood(v)) - covered) for v in range(graph.n)]
        picks.append(gains.index(max(gains)))
        covered.update(graph.closed_neighbourhood(picks[-1]))
    return picks, len(covered)


@pytest.mark.parametrize(("k", "s", "earned"), [(4, 8, 21), (23, 9, 132)])
def test_what_the_greedy_earns_on_decoys(k, s, earned):
    assert greedy_cover(graphs.decoy(k, s), k)[1] - k == earned
    assert sum(load(f"decoy:{k}x{s}").values) == k


@pytest.mark.parametrize("k", range(1, 8))
def test_decoys_win_the_ties_though_the_centres_cover_everything(k):
    for s in range(1, 9):
        graph = graphs.decoy(k, s)
        assert greedy_cover(graph, k)[0] == list(range(k))
        covered = {w for v in range(k, 2 * k) for w in graph.closed_neighbourhood(v)}
        assert len(covered) == graph.n == k * (s + 1)


@pytest.mark.parametrize("limit", [1, 7, 2**62 + 1, 2**63])
def test_draws_in_bulk_are_those_made_one_by_one(limit):
    """The third limit rejects a quarter of the stream's words."""
    single, bulk = Draws(3, "test"), Draws(3, "test")
    for count in 0, 1, 700, 5:
        assert bulk.several_below(limit, count).tolist() == [
            single.below(limit) for _ in range(count)
        ]
