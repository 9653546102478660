"""Classes of graphs, against networkx's predicates and the counts in the OEIS."""

from fractions import Fraction
from itertools import islice

import networkx as nx
import pytest

from optext_exact.errors import InputError
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.io.load import load
from optext_exact.problem.core import Problem
from optext_exact.theory.claims.claim import Tally, Trial
from optext_exact.theory.claims.conjectures import about_algorithm
from optext_exact.theory.claims.samples import seeded
from optext_exact.theory.graphs import nauty
from optext_exact.theory.graphs.classes import as_networkx, find_class
from optext_exact.theory.graphs.sources import all_graphs
from optext_exact.theory.shrinking import shrink
from optext_exact.theory.validate import validate
from optext_exact.theory.walks import restarts
from tests.theory.test_validate import needs_geng, plain_greedy, true_ratio


def is_cubic(graph):
    return {degree for _, degree in graph.degree} == {3}


def is_triangle_free(graph):
    return not any(nx.triangles(graph).values())


PREDICATES = {
    "tree": nx.is_tree,
    "connected": nx.is_connected,
    "bipartite": nx.is_bipartite,
    "planar": nx.is_planar,
    "max-degree:2": lambda graph: max(degree for _, degree in graph.degree) <= 2,
    "regular:3": is_cubic,
    is_triangle_free: is_triangle_free,
}
SPARSE_COUNTS = [
    (["tree"], 10, 106),  # A000055
    (["tree", "max-degree:3"], 10, 37),  # A000672
    (["bipartite"], 8, 303),  # A033995
    (["regular:3"], 10, 21),  # A005638
    (["regular:3", "connected", "planar"], 10, 9),  # A005964
    (["regular:3", "connected", "bipartite"], 10, 2),  # A006823
    (["regular:4", "connected"], 8, 6),  # A006820
    (["max-degree:3", "connected"], 8, 194),  # A112410
    (["max-degree:1", "connected"], 9, 0),
    (["regular:3"], 9, 0),
]


def count_of_order(names, n):
    batches = all_graphs(n, find_class(names))
    return sum(int((batch.starts[1:] - batch.starts[:-1] == n).sum()) for batch in batches)


@needs_geng
@pytest.mark.parametrize(
    ("names", "n", "count"), [*SPARSE_COUNTS, (["planar"], 8, 6966), (["connected"], 8, 11117)]
)
def test_nauty_gives_each_member_once(names, n, count):
    assert count_of_order(names, n) == count


@pytest.mark.parametrize(("names", "n", "count"), SPARSE_COUNTS)
@pytest.mark.slow
def test_so_does_the_route_without_it(names, n, count, monkeypatch):
    monkeypatch.setattr(nauty, "program", lambda _: None)
    assert count_of_order(names, n) == count


@pytest.mark.parametrize("name", PREDICATES)
@pytest.mark.slow
def test_graphs_outside_the_class_are_counted(name):
    atlas = nx.graph_atlas_g()[1:209]
    (finding,) = validate("greedy-guarantee", graphs=atlas, graph_class=name)
    assert finding.checked == sum(map(PREDICATES[name], atlas))
    assert finding.passed_over == {
        f"not in the class {find_class(name)}": len(atlas) - finding.checked
    }


@pytest.mark.parametrize("algorithm", ["greedy", plain_greedy])
@pytest.mark.parametrize("name", PREDICATES)
def test_a_walk_moves_and_stays_in_its_class(name, algorithm):
    claim = about_algorithm(algorithm, None, seed=0, sample=load("path:2", ones=1))
    steps = restarts(claim, find_class(name), seeded(0), [8], Tally())
    trials = islice((trial for _, trial in steps if trial), 12 if claim.screened else 60)
    graphs = [as_networkx(trial.problem.graph) for trial in trials]
    assert all(map(PREDICATES[name], graphs))
    assert len({frozenset(graph.edges) for graph in graphs}) > 3


@pytest.mark.parametrize(
    ("name", "graph", "order"),
    [
        ("regular:3", nx.petersen_graph(), 4),
        ("regular:2", nx.cycle_graph(9), 3),
        ("tree", nx.balanced_tree(2, 3), 1),
    ],
)
def test_shrinking_gets_down_to_the_smallest_member(name, graph, order):
    tally = Tally(worst=Trial(Problem(labelled_graph(graph).graph, [5, 3, 3]), fault="always"))
    shrink(tally, lambda problem: Trial(problem, fault="always"), find_class(name))
    assert (tally.worst.problem.n, tally.worst.problem.values) == (order, (0,))


def test_a_counter_example_stays_cubic():
    (finding,) = validate(
        algorithm="greedy", ratio="9/10", graph_class="regular:3", max_vertices=10
    )
    assert is_cubic(finding.counter_example.graph)
    assert true_ratio(finding.counter_example) == finding.worst_ratio < Fraction(9, 10)
    assert "regular:3" in finding.statement


@pytest.mark.parametrize(
    ("graph_class", "message"),
    [
        ("trees", "did you mean 'tree'"),
        ("regular", "needs a whole degree"),
        ("max-degree:-1", "needs a whole degree"),
        ("regular:9", "has no graph of 1 to 7"),
        (3, "a name or a function"),
        (nx.check_planarity, "must return True or False, not tuple"),
        (lambda graph: None, "must return True or False"),
        (lambda graph: 1 / 0, "ZeroDivisionError.*n = 1"),
    ],
)
def test_bad_classes(graph_class, message):
    with pytest.raises(InputError, match=message):
        validate("theorem-1", graph_class=graph_class)
