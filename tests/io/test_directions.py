"""The directed reading of every source, against the libraries that write them."""

import json
import random

import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.io

from optext_exact.errors import InputError
from optext_exact.instance.in_memory import labelled_graph
from tests.io.samples import SAMPLES, read

MTX = "%%MatrixMarket matrix "
MIXED = {"a>b", "b>c", "c>b"}
NUMBERED = {"1>2", "2>3", "3>2"}
BOTH = {"a>b", "b>a"}


def arcs_of(labelled):
    directed = labelled.as_directed()
    assert directed.graph.directed
    assert not any("directions" in note for note in directed.repairs)
    return {f"{directed.labels[u]}>{directed.labels[v]}" for u, v in directed.graph.edges.tolist()}


def random_graph(seed, directed):
    """With no isolated vertex, which some formats cannot hold."""
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(7, rng.randint(6, 16), seed, directed=directed)
    nx.add_path(graph, rng.sample(range(7), 7))
    return nx.relabel_nodes(
        graph, dict(enumerate(["ash", "bay", "cob", "dill", "elm", "fig", "go"]))
    )


def expected_arcs(graph):
    return {f"{u}>{v}" for u, v in graph.to_directed().edges}


def as_igraph(graph):
    made = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    made.vs["label"] = made.vs["id"] = made.vs["name"]
    return made


def write_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


DECLARING = {
    "g.gml": nx.write_gml,
    "g.graphml": nx.write_graphml,
    "g.gexf": nx.write_gexf,
    "g.net": nx.write_pajek,
    "i.net": lambda graph, path: as_igraph(graph).write_pajek(str(path)),
    "i.dot": lambda graph, path: as_igraph(graph).write_dot(str(path)),
    "i.graphml": lambda graph, path: as_igraph(graph).write_graphml(str(path)),
    "links.json": write_json(lambda graph: nx.node_link_data(graph, edges="links")),
    "adjacency.json": write_json(nx.adjacency_data),
    "cytoscape.json": write_json(nx.cytoscape_data),
    "dicts.json": write_json(nx.to_dict_of_dicts),
    "matrix.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
}
"""These files say whether they are directed, or list an undirected edge from both ends."""
LISTING = {
    "g.edgelist": nx.write_edgelist,
    "g.adjlist": nx.write_adjlist,
    "g.multiline_adjlist": nx.write_multiline_adjlist,
    "g.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "swapped.csv": lambda graph, path: nx.to_pandas_edgelist(graph).iloc[:, ::-1].to_csv(path),
    "g.xlsx": lambda graph, path: nx.to_pandas_edgelist(graph).iloc[:, ::-1].to_excel(path),
    "g.json": lambda graph, path: nx.to_pandas_edgelist(graph).to_json(path, orient="records"),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "directed"),
    [*((name, True) for name in DECLARING | LISTING), *((name, False) for name in DECLARING)],
)
def test_a_written_graph_has_its_arcs(name, directed, tmp_path):
    for seed in range(5):
        graph = random_graph(seed, directed)
        (DECLARING | LISTING)[name](graph, tmp_path / name)
        assert arcs_of(read(name, (tmp_path / name).read_bytes())) == expected_arcs(graph), seed


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("dense", [True, False])
def test_a_matrix_runs_from_rows_to_columns(directed, dense, tmp_path):
    graph = nx.convert_node_labels_to_integers(random_graph(1, directed))
    matrix = nx.to_numpy_array(graph) if dense else nx.to_scipy_sparse_array(graph)
    assert arcs_of(labelled_graph(matrix)) == expected_arcs(graph)
    scipy.io.mmwrite(tmp_path / "g.mtx", matrix)
    from_one = nx.convert_node_labels_to_integers(graph, first_label=1)
    assert arcs_of(read("g.mtx", (tmp_path / "g.mtx").read_bytes())) == expected_arcs(from_one)


@pytest.mark.parametrize("directed", [True, False])
def test_a_graph_in_memory_has_its_arcs(directed):
    graph = random_graph(2, directed)
    frame = nx.to_pandas_edgelist(graph.to_directed())
    sources = [
        graph,
        as_igraph(graph),
        nx.to_pandas_adjacency(graph).iloc[:, ::-1],
        frame,
        frame.iloc[:, ::-1],
        frame.set_axis(["sender", "receiver"], axis=1).iloc[:, ::-1],
        pd.crosstab(frame.source, frame.target),
        pd.crosstab(frame.target, frame.source),
    ]
    for number, source in enumerate(sources):
        assert arcs_of(labelled_graph(source)) == expected_arcs(graph), number


def test_a_frame_may_mark_rows_as_undirected():
    rows = [("x", None, "Undirected"), ("a", "b", "Directed"), ("b", "c", "Undirected")]
    frame = pd.DataFrame(rows, columns=["Source", "Target", "Type"])
    assert arcs_of(labelled_graph(frame)) == MIXED


def xml(tag, inside, edges):
    nodes = "".join(f'<node id="{label}"/>' for label in "abc")
    return f"<{tag}><graph {inside}>{nodes}{edges}</graph></{tag}>"


AB, BC = '<edge source="a" target="b" {}/>', '<edge source="b" target="c" {}/>'
LINKS = [{"source": "a", "target": "b"}, {"source": "b", "target": "c", "undirected": True}]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", NUMBERED),
        ("*Vertices 3\n*Edgeslist\n3 2\n*Arcslist\n1 2\n", NUMBERED),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n0 1 0\n", NUMBERED),
        ("*Vertices 3 1\n*Matrix\n0 1\n", {"1>3", "3>1"}),
        ("p sp 3 2\na 1 2 5\ne 3 2 5\n", NUMBERED),
        (MTX + "coordinate real skew-symmetric\n2 2 1\n2 1 4\n", {"1>2", "2>1"}),
        ("<NUMBER OF LINKS> 3\n3 2 9 ;\n1 2 9 ;\n2 3 9 ;\n", NUMBERED),
        ("&DI?AO?\n", {"0>2", "0>4", "3>1", "3>4"}),  # The example in nauty's formats.txt.
        ("% asym\n1 2\n2 3\n3 2\n", NUMBERED),
        ("% sym\n1 2\n", {"1>2", "2>1"}),
        ("% bip\n1 1\n", {"L1>R1", "R1>L1"}),
        ("# Undirected graph: a.txt\n1 2\n", {"1>2", "2>1"}),
        ("10 9\n9 8\n", {"10>9", "9>8"}),
        ("b <- a\nb <-> c\n", MIXED),
        ("a -> b\nc -- b\n", MIXED),
        ("a: b\nb: c\nc: b\n", MIXED),
        ("to,from\nb,a\nc,b\nb,c\n", MIXED),
        ("to_user,from_user,km\nb,a,1.5\nc,b,2\nb,c,1\n", MIXED),
        ("tail,head\na,b\nb,c\nc,b\n", MIXED),
        ("Source,Target,Type\n4,NA,Undirected\n5,,\n1,2,Directed\n2,3,Undirected\n", NUMBERED),
        ("from,to,directed\na,b,TRUE\nb,c,FALSE\n", MIXED),
        ("from,to,bidirectional\na,b,0\nb,c,1\n", MIXED),
        ("from,to,direction\nb,a,<-\nb,c,<->\n", MIXED),
        ("to\\from,a,b,c\na,0,0,0\nb,1,0,1\nc,0,1,0\n", MIXED),
        ("digraph { a -> b -> c; c -> b }", MIXED),
        ("digraph { b -> a [dir=back]; { edge [dir=both]; { b -> c } } }", MIXED),
        ("digraph { { edge [dir=none]; b -> c } a -> b }", MIXED),
        ("graph { a -- b }", BOTH),
        ('graph [ node [ id "a" ] node [ id "b" ] edge [ source "a" target "b" ] ]', BOTH),
        ("graph [ edge [ source 2 target 1 ] node [ id 1 ] node [ id 2 ] directed 1 ]", {"2>1"}),
        (xml("graphml", 'edgedefault="directed"', AB + BC).format("", 'directed="false"'), MIXED),
        (xml("graphml", 'edgedefault="undirected"', AB + BC).format('directed="1"', ""), MIXED),
        (xml("gexf", 'defaultedgetype="directed"', AB + BC).format("", 'type="mutual"'), MIXED),
        (xml("gexf", "", AB).format(""), BOTH),
        (json.dumps({"links": LINKS}), MIXED),
        (json.dumps({"options": {"type": "undirected"}, "edges": LINKS[:1]}), BOTH),
    ],
)
def test_what_a_file_says_of_directions_is_kept(content, expected):
    assert arcs_of(read("a", content)) == expected


@pytest.mark.parametrize("name", ["g.graph", "g.col", "g.gr", "g.mtx", "g.g6", "g.s6", "g.json"])
def test_an_undirected_edge_is_two_arcs(name):
    assert len(arcs_of(read(name, SAMPLES[name]))) == 8


@pytest.mark.parametrize(
    "header", ["head,tail", "task,predecessor", "task,prerequisite", "gene_b,gene_a"]
)
def test_headings_that_may_point_either_way_need_the_users_word(header):
    content, (first, second) = f"{header}\n1,2\n2,3\n3,2\n", header.split(",")
    assert read("a", content).graph.edge_count == 2
    with pytest.raises(InputError, match=rf"or the other way.*ends={first}\+{second}"):
        read("a", content).as_directed()
    assert arcs_of(read("a", content, f"ends={first}+{second}")) == NUMBERED
    assert arcs_of(read("a", content, f"ends={second}+{first}")) == {"2>1", "2>3", "3>2"}


@pytest.mark.parametrize("header", ["end_station,start_station", "callee,caller"])
def test_headings_that_name_the_target_first_turn_the_rows_round(header):
    assert arcs_of(read("a", f"{header}\n1,2\n2,3\n")) == {"2>1", "3>2"}


def test_lists_of_predecessors_are_not_taken_for_lists_of_successors():
    lists = 'a,"b, c"\nb,c\nc,\n'
    backward = read("a", f"task,predecessors\n{lists}", "adjlist,header")
    assert backward.graph.edge_count == 3
    with pytest.raises(InputError, match="or the other way"):
        backward.as_directed()
    for heading in "successors", "neighbours":
        forward = read("a", f"task,{heading}\n{lists}", "adjlist,header")
        assert arcs_of(forward) == {"a>b", "a>c", "b>c"}


def test_a_mark_of_direction_that_is_not_understood_is_refused():
    with pytest.raises(InputError, match="'in' in the column 'direction' may turn"):
        read("a", "from,to,direction\na,b,in\n").as_directed()


def test_the_notes_are_those_of_the_reading():
    graph = read("a", "digraph { a -> b; b -> a; a -> b; a -> a }")
    assert "--directed" in graph.repairs[0]
    assert graph.repairs[1:] == ("dropped 2 repeated edges", "dropped 1 loop")
    assert graph.as_directed().repairs == ("dropped 1 loop", "dropped 1 repeated arc")
