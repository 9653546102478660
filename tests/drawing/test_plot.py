import random

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from scipy.spatial.distance import pdist

import optext_exact as ox
from optext_exact.drawing.figure import algorithm_panel, save_plot
from optext_exact.drawing.layout import grid_cells, layout
from optext_exact.errors import InputError
from optext_exact.generators import graphs
from optext_exact.instance.instance import Instance
from optext_exact.problem.graph import Graph


@pytest.mark.parametrize("shape", [(1, 2), (1, 40), (2, 2), (2, 5), (4, 3), (6, 6)])
def test_a_grid_is_drawn_as_a_grid_however_it_is_numbered(shape):
    grid = graphs.grid(*shape)
    renumbered = np.array(random.Random(0).sample(range(grid.n), grid.n))
    graph = Graph(grid.n, renumbered[grid.edges])
    points = layout(graph)
    steps = np.sort(np.abs(points[graph.sources] - points[graph.targets]))
    assert (steps == [0, 1]).all()
    assert pdist(points).min() == 1


def test_a_grid_with_an_edge_missing_is_no_grid():
    edges = [edge for edge in graphs.grid(4, 4).edges.tolist() if edge != [5, 6]]
    assert grid_cells(Graph(16, edges)) is None


def test_vertices_do_not_overlap():
    assert pdist(layout(graphs.stars([30, 3, 1, 0, 0]))).min() > 0.8


@pytest.mark.parametrize("graph", [nx.star_graph(2000), nx.complete_graph(40), nx.cycle_graph(3)])
def test_twins_get_places_of_their_own(graph):
    assert pdist(layout(Graph(len(graph), list(graph.edges)))).min() > 0.5


def drawn(*arguments, size=10, **keywords):
    axes = Figure(figsize=(size, size)).add_subplot()
    assert ox.plot(*arguments, ax=axes, **keywords) is axes
    axes.figure.draw_without_rendering()
    return axes


def part(axes, name):
    [collection] = [each for each in axes.collections if each.get_gid() == name]
    return collection


def test_an_arrow_points_at_each_vertex_that_gains():
    instance = Instance(nx.path_graph(4), [5, 1, 0])
    axes = drawn(instance, allocation={0: 1, 1: 5, 2: 0})
    points = layout(graphs.grid(1, 4))
    tips = [path.vertices[1] for path in part(axes, "arrowheads").get_paths()]
    assert [np.linalg.norm(points - tip, axis=1).argmin() for tip in tips] == [0, 2]
    assert axes.get_title().endswith("total externality 9")  # (5 - 1) + (5 - 0)


@pytest.mark.parametrize("size", [5, 12])
@pytest.mark.slow
def test_labels_are_whole_and_clear_of_the_arrowheads(size):
    instance = ox.load("lesmis")
    axes = drawn(instance, algorithm="greedy", size=size)
    names = [text for text in axes.texts if not text.get_text().isdecimal()]
    assert sorted(text.get_text() for text in names) == sorted(instance.vertices)
    heads = [path.vertices[:3].mean(axis=0) for path in part(axes, "arrowheads").get_paths()]
    for text in names:
        box = text.get_window_extent()
        assert not box.count_contains(axes.transData.transform(heads)), text


def test_a_few_ones_among_many_zeros_are_larger_darker_and_on_top():
    instance = ox.load("grid:20x20", ones=3)
    discs = part(drawn(instance, algorithm="greedy"), "vertices")
    sizes, lightness = discs.get_widths(), discs.get_facecolors()[:, :3].mean(axis=1)
    assert sizes[-3:].min() >= 2 * sizes[:-3].max()
    assert lightness[-3:].max() < lightness[:-3].min() - 0.5


def test_only_a_proven_result_is_called_the_optimum():
    instance = ox.load("grid:8x8")
    assert "not proven" in drawn(ox.solve(instance, time_limit=0)).get_title()
    assert "optimum" in drawn(ox.solve(ox.load("path:3"), "exhaustive")).get_title()


def test_names_stay_text(tmp_path):
    instance = Instance(nx.path_graph([r"$\oops$", "<b>", "東京", "\0"]), [5, 1, 0], name="$x^$")
    save_plot(instance, [("$^$", {r"$\oops$": 1, "<b>": 5, "東京": 0})] * 2, tmp_path / "a.svg")
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert picture.count("total externality 9") == 2
    assert "<b>" not in picture


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({}, "allocation= or algorithm="),
        ({"allocation": {0: 7}}, "places 1 of value 7"),
        ({"allocation": {0: 1}, "algorithm": "greedy"}, "not both"),
        ({"ax": {0: 1}}, "matplotlib axes"),
    ],
)
def test_what_cannot_be_drawn_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        ox.plot(Instance(nx.path_graph(2), [1]), **keywords)


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        save_plot(Instance(nx.path_graph(1), []), [("", {})], tmp_path / "a.doc")


@pytest.mark.slow
def test_two_panels_keep_their_titles_and_keys_inside_the_picture(tmp_path):
    instance = ox.load("karate")
    save_plot(instance, [algorithm_panel(instance, "greedy", 0)] * 2, tmp_path / "two.png")
    pixels = imread(tmp_path / "two.png")
    assert (pixels[[0, 1, -2, -1]] == pixels[0, 0]).all()
    assert (pixels[:, [0, 1, -2, -1]] == pixels[0, 0]).all()


def test_arrows_marks_and_the_total_follow_the_rules():
    arcs = nx.DiGraph([(0, 1), (2, 1), (3, 2), (3, 4)])
    nx.set_node_attributes(arcs, {vertex: (vertex, 0) for vertex in arcs}, "pos")
    rules = ox.Rules(pin={2: "b"}, weights={1: 2, 4: 0}, externality="sum")
    instance = Instance(arcs, {"a": 5, "b": 4, "c": 3, "d": 1, "e": 1}, directed=True, rules=rules)
    axes = drawn(instance, allocation={0: "a", 1: "e", 2: "b", 3: "c", 4: "d"})
    unit = part(axes, "vertices").get_offsets()[:, 0].max() / 4

    def heads(name):
        """The vertex at each tip, and whether the arrow points right."""
        corners = [path.vertices / unit for path in part(axes, name).get_paths()]
        return sorted((round(head[1, 0]), bool(head[1, 0] > head[0, 0])) for head in corners)

    assert heads("arcs") == [(1, False), (1, True), (2, False), (4, True)]
    assert heads("arrowheads") == [(1, False), (1, True)]
    assert axes.get_title().endswith("total externality 14 (weighted, from all neighbours)")
    [square] = part(axes, "pinned").get_paths()
    assert square.vertices[:4, 0].mean() / unit == pytest.approx(2)
    assert (part(axes, "no-gain").get_offsets()[:, 0] / unit).round().tolist() == [0, 2, 3, 4]
    place_of = {text.get_text(): text.get_position()[0] / unit for text in axes.texts}
    assert (round(place_of["e"]), round(place_of["d"])) == (1, 4)
