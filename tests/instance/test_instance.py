from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import optext_exact as ox

EXAMPLE_1 = nx.Graph([("v1", "v3"), ("v1", "v5"), ("v4", "v5")])
EXAMPLE_1.add_node("v2")


def test_example_1_of_the_paper():
    instance = ox.Instance(EXAMPLE_1, [1, 4, 5, 9])
    # v3 gains 9 - 4, v5 gains 9 - 5, v4 gains 5 - 1.
    assert ox.evaluate(instance, {"v1": 9, "v2": None, "v3": 4, "v4": 1, "v5": 5}) == 13


@pytest.mark.parametrize(
    ("allocation", "cause"),
    [
        ({"v1": 9, "v3": 4, "v4": 1}, "places 0 of value 5"),
        ({"v1": 9, "v3": 4, "v4": 1, "v5": 9}, "places 2 of value 9"),
        ({"v1": 9, "v3": 4, "v4": 1, "v6": 5}, "'v6', which is not a vertex"),
        ([9, 4, 1, 5], "must be a mapping"),
    ],
)
def test_an_invalid_allocation_is_refused(allocation, cause):
    with pytest.raises(ox.InputError, match=cause):
        ox.evaluate(ox.Instance(EXAMPLE_1, [1, 4, 5, 9]), allocation)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 2, 3], r"more objects \(3\) than vertices \(2\)"),
        ([1, -2], "negative"),
        (["nine"], "not a number"),
        ([float("nan")], "not a number"),
        ([float("inf")], "not a number"),
        ([10**100], "more than 100 digits"),
        (["1e999999999"], "more than 100 digits"),
        (["1e-999999999"], "more than 100 decimal places"),
        ([Fraction(1, 3)], "not a finite decimal"),
        ("95", "must be a list"),
    ],
)
def test_bad_values_are_refused(values, cause):
    with pytest.raises(ox.InputError, match=cause):
        ox.Instance(nx.path_graph(2), values)


def test_decimals_keep_more_digits_than_a_float_or_the_decimal_context():
    large = Decimal("1" + "0" * 40 + ".25")
    result = ox.solve(ox.Instance(nx.path_graph(3), [large, 0.1, Fraction(1, 8)]))
    assert str(result.value) == "2" + "0" * 40 + ".275"


def test_labels_and_object_names_reach_the_result():
    graph = nx.Graph([("é", (0, 1)), ((0, 1), 7)])
    result = ox.solve(ox.Instance(graph, {"filler": 1, "star": 8}))
    assert result.to_dict()["allocation"][0]["object"] == "star"
    assert result.value == 7
    assert set(result.allocation) < set(graph)


def test_repairs_are_reported():
    graph = nx.MultiDiGraph([(0, 1), (1, 0), (1, 1)])
    graph.add_edge(1, 2, weight=3)
    assert ox.Instance(graph, [1]).repairs == (
        "dropped edge directions (keep them with --directed, or directed=True)",
        "dropped weights",
        "dropped 1 repeated edge",
        "dropped 1 loop",
    )


@pytest.mark.parametrize("as_matrix", [np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_an_adjacency_matrix_is_a_graph(as_matrix):
    instance = ox.Instance(as_matrix(nx.to_numpy_array(nx.path_graph(4))), [1, 0])
    assert (list(instance.graph.edges), instance.repairs) == ([(0, 1), (1, 2), (2, 3)], ())


@pytest.mark.parametrize("graph", [np.zeros((2, 3)), np.full((2, 2), np.nan), [(0, 1)]])
def test_what_is_no_graph_is_refused(graph):
    with pytest.raises(ox.InputError, match="matrix"):
        ox.Instance(graph, [1])
