import random

import networkx as nx

from optext_exact.algorithms.matching import maximum_matching
from optext_exact.problem.graph import Graph


def checked_size(graph):
    matching = maximum_matching(graph)
    assert all(v in graph.neighbours[u] for u, v in matching)
    assert len({vertex for edge in matching for vertex in edge}) == 2 * len(matching)
    return len(matching)


def test_as_large_as_the_matching_of_networkx():
    for seed in range(400):
        rng = random.Random(seed)
        n = rng.randint(1, 50)
        reference = nx.gnm_random_graph(n, int(n * rng.uniform(0.5, 2.5)), seed=seed)
        expected = len(nx.max_weight_matching(reference))
        assert checked_size(Graph(n, list(reference.edges))) == expected


def test_finds_a_perfect_matching_hidden_among_nested_blossoms():
    for seed in range(60):
        rng = random.Random(seed)
        order = rng.sample(range(600), 600)
        edges = list(zip(order[::2], order[1::2], strict=True))
        nearby = [(i, i + rng.randint(1, 5)) for i in rng.choices(range(595), k=700)]
        assert checked_size(Graph(600, edges + [(order[i], order[j]) for i, j in nearby])) == 300
