import random

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from optext_exact.errors import InputError
from optext_exact.io import generators
from optext_exact.io.layout import grid_cells, layout
from optext_exact.io.plot import plot_allocation
from optext_exact.problem.graph import Graph
from optext_exact.problem.instance import Instance


@pytest.mark.parametrize("shape", [(1, 2), (1, 40), (2, 2), (2, 5), (4, 3), (6, 6)])
def test_a_grid_is_drawn_as_a_grid_however_it_is_numbered(shape):
    grid = generators.grid(*shape)
    renumbered = np.array(random.Random(0).sample(range(grid.n), grid.n))
    graph = Graph(grid.n, renumbered[grid.edges])
    points = layout(graph)
    steps = np.sort(np.abs(points[graph.sources] - points[graph.targets]))
    assert (steps == [0, 1]).all()
    assert pdist(points).min() == 1


def test_a_grid_with_an_edge_missing_is_no_grid():
    edges = [edge for edge in generators.grid(4, 4).edges.tolist() if edge != [5, 6]]
    assert grid_cells(Graph(16, edges)) is None


def test_vertices_do_not_overlap():
    assert pdist(layout(generators.stars([30, 3, 1, 0, 0]))).min() > 0.8


def test_the_picture_has_an_arrow_for_each_externality_and_labels_stay_text(tmp_path):
    instance = Instance(nx.path_graph([r"$\oops$", "<b>", "東京", "d"]), [5, 1, 0], name="$x^$")
    plot_allocation(instance, {r"$\oops$": 1, "<b>": 5, "東京": 0}, tmp_path / "a.svg")
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert picture.count("fill: #c8442c") == 2
    assert "total externality 9" in picture
    assert "<b>" not in picture


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        plot_allocation(Instance(nx.path_graph(1), []), {}, tmp_path / "a.doc")
