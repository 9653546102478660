import bz2
import gzip
import json
import lzma
import random
import re
import tracemalloc

import networkx as nx
import pytest

from optext_exact.errors import InputError
from optext_exact.instance import limits
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.instance.instance import problem_of
from optext_exact.io.catalogue import fingerprint
from optext_exact.io.formats.registry import detect
from optext_exact.io.load import load, load_many
from optext_exact.io.text import Text
from optext_exact.problem.core import Problem
from tests.io.samples import EDGES, SAMPLES, described, read, read_all
from tests.support import DATA, data_rows, needs_data, optimum_by_subsets

SAVED_AS = {
    "clean": str.encode,
    "bom": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.encode("utf-16"),
    "utf-16 with no mark": lambda s: s.encode("utf-16-be"),
    "crlf": lambda s: s.replace("\n", "\r\n").encode(),
    "cr": lambda s: s.replace("\n", "\r").encode(),
    "no last newline": lambda s: s.rstrip("\n").encode(),
    "empty rows around": lambda s: f"\n\n{s}\n\n".encode(),
    "gzip": lambda s: gzip.compress(s.encode()),
    "bzip2": lambda s: bz2.compress(s.encode()),
    "xz": lambda s: lzma.compress(s.encode()),
}
TNTP = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
MTX = "%%MatrixMarket matrix "


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_graph_however_it_is_saved_or_named(name):
    for way, save in SAVED_AS.items():
        for origin in name, name.upper() + ".gz", "stdin":
            graph = read(origin, save(SAMPLES[name]))
            found = graph.graph.n, graph.graph.edges.tolist(), graph.repairs
            assert found == (5, EDGES, ()), (way, origin)


@pytest.mark.parametrize("suffix", ["graph", "col", "gr", "mtx", "txt", "csv", "tsv", "net", "gml"])
def test_a_title_and_upper_case_change_nothing(suffix):
    name = f"g.{suffix}"
    graph = read(name, f"My small network\n\n{SAMPLES[name].upper()}")
    assert (graph.graph.n, graph.graph.edges.tolist()) == (5, EDGES)


@pytest.mark.parametrize(
    ("name", "content", "expected", "repair"),
    [
        ("a.graph", "3 1 1\n2 9\n1 9\n\n", ["1-2", "3"], "dropped weights"),
        ("a.graph", "3 1 010 2\n3 3 2\n3 3 1\n1 1\n", ["1-2", "3"], "dropped weights"),
        ("a.graph", "3 1 111\n3 3 2 3\n3 3 1 3\n1 1\n", ["1-2", "3"], "dropped weights"),
        ("a.graph", "3 1 100\n3 2\n3 1\n1\n", ["1-2", "3"], "dropped weights"),
        ("a.graph", "3 1\n2\n1\n", ["1-2", "3"], "last 1 of 3 vertices"),
        ("a.graph", "2 2\n2\n1\n", ["1-2"], "header says 2 edges, but the file has 1"),
        ("a.graph", "2 1\n2\n\n", ["1-2"], "dropped edge directions"),
        ("a.gr", "p sp 3 2\na 1 2 7\na 2 1 7\n", ["1-2", "3"], "dropped edge directions"),
        ("a.col", "p col 2 1\ne 1 2\ne 2 2\n", ["1-2"], "dropped 1 loop"),
        ("a.col", "p edge 3 4\ne 1 2\ne 2 3\n", ["1-2", "2-3"], "header says 4 edges"),
        ("a.mtx", MTX + "coordinate real general\n3 3 2\n1 2 5\n2 3 0\n", ["1-2", "3"], "zero"),
        ("a.mtx", MTX + "array real symmetric\n3 3\n0\n0\n2\n0\n0\n0\n", ["1-3", "2"], "weights"),
        ("a.mtx", MTX + "array real general\n2 2\n0\n1\n1\n0\n", ["1-2"], None),
        ("a", TNTP + "~ tail head ;\n\t1\t2\t9.5\t;\n\t2\t1\t\t9;\n", ["1-2", "3"], "isolated"),
        ("a", TNTP.replace("\n", "\t\t\n") + "700  9 1 ~ a remark\n9 8\n", ["8-9", "9-700"], "dir"),
        ("a", "NODES:2\nZONES:1\nEDGES:1\nEND\n0 1 5\n", ["0-1"], "weights"),
        ("a.dot", "graph { edge [weight=2]; a -- b }", ["a-b"], "dropped weights"),
        ("a.dot", 'graph { "a\\\\\nb" -- "c\\\nd" }', ["a\\\\\nb-cd"], None),
        ("a.dot", "graph { a\u3000b -- c }", ["a\u3000b-c"], None),
        ("a.dot", "graph { { subgraph s { a } } { subgraph s { b } -- c } }", ["b-c", "a"], None),
        ("a.txt", "10 500\n500 7\n", ["7-500", "10-500"], None),
        ("a.txt", 'C# F#\n"New York" C# # a remark\n', ["C#-F#", "C#-New York"], None),
        ("a.txt", "a b {'weight': 1, 'x': 2}\nb c {}\n", ["a-b", "b-c"], "dropped weights"),
        ("a.txt", "mid start\nstart end\n", ["mid-start", "start-end"], None),
        ("a.txt", "a #b\n#b c\n", ["a-#b"], "skipped as a comment: '#b c' on line 2"),
        ("a.txt", "1 -> 2\n2 -> 3\n", ["1-2", "2-3"], "took columns 1 and 3"),
        ("a.txt", "1\t2 # a remark\n", ["1-2"], None),
        ("a.txt", "1 2\n3 4\n1 x\n", ["1-2", "1-x", "3-4"], "'x' as a vertex"),
        ("stdin", "3 7\n2\n1 3\n2\n", ["1-2", "2-3"], "header says 7 edges"),
        ("a.csv", "Person A,Person B\nAnn,Bob\n", ["Ann-Bob"], "took line 1 for a header"),
        ("a.csv", "from,to,km\na,b,2\nTotal,,2\n", ["a-b", "Total"], "lone vertex: 'Total'"),
        ("a.txt", "Ann Bob\nann Bob\n", ["Ann-Bob", "Bob-ann"], "'Ann' and 'ann' as two"),
        ("a.txt", "Ann Bob\nCy Bob.\n", ["Ann-Bob", "Cy-Bob."], "'Bob' and 'Bob.' as two"),
        ("a.txt", "# Nodes: 3 Edges: 1\n1\t2\n", ["1-2"], "header says 3 vertices"),
        ("out.a", "% bip unweighted\n% 2 2 1\n1 1\n2 1\n", ["L1-R1", "R1-L2"], "bipartite"),
        ("a.csv", 'Source,Target\n"Lee, Zoë",#1\n#1,a b\n', ["Lee, Zoë-#1", "#1-a b"], None),
        ("a.csv", "Id;Target;Source;Weight\n0;b;a;2,5\n;;;\n", ["a-b"], "columns 'Id', 'Weight'"),
        ("a.csv", "sep=;\nfrom;to\na,b;c\n", ["a,b-c"], None),
        ("a.csv", "person,friend\n1,2\n", ["1-2"], "took line 1 for a header"),
        ("a.csv", "start,end,from,to\n2001,2002,a,b\n", ["a-b"], "columns 'start', 'end'"),
        ("a.csv", "id,u,v\n1,10,11\n2,11,12\n", ["10-11", "11-12"], "columns 'id'"),
        ("a.txt", '"V1" "V2"\n"1" 5 6\n"2" 6 7\n', ["5-6", "6-7"], "for a header"),
        ("a.csv", "My net\n\na,b\nb,c\n", ["a-b", "b-c", "My net"], "first row, 'My net'"),
        ("a.txt", "My net\na b\nb c\n", ["My-net", "a-b", "b-c"], "first row, 'My net'"),
        ("a.txt", "a b\nb c\nSaved today\n", ["a-b", "b-c", "Saved-today"], "last row"),
        ("a.txt", "1 2 3\n1 4\n3 4\n", ["1-2", "1-4", "3-4"], "though some edges have none"),
        ("a.col", "p edge 3 1\nd 2 L2\nx MINLENGTH 1\ne 1 2\n", ["1-2", "3"], None),
        ("a.mtx", MTX + "coordinate real symmetric\n% 3 3 1\n2 1 .5\n", ["1-2", "3"], "weights"),
        (
            "a.mtx",
            MTX + "coordinate integer general\n% 3 3 2\n1 1 4\n2 1 1\n",
            ["1-2", "3"],
            "loop",
        ),
        ("a.mtx", MTX + "coordinate pattern symmetric\n% 9 9 2\n3 3 1\n2 1\n", ["1-2", "3"], None),
        ("out.a", "My data\n% bip\n1 1\n2 1\n", ["L1-R1", "R1-L2"], "bipartite"),
        ("a.csv", "a,b\nb,c\n", ["a-b", "b-c"], None),
        ("a.csv", "0,1\n0,2\n1,2\n", ["0-1", "0-2", "1-2"], "header that pandas gives"),
        ("a.csv", "from,to\nZoë,b\n".encode("cp1252"), ["Zoë-b"], "Windows-1252"),
        ("a.net", "*Vertices 3\n*Arcslist\n1 2 3\n", ["1-2", "1-3"], "directions"),
        ("a.net", '*vertices 2\n1 "a b" .1 .2\n2 c\n*matrix\n0 1\n1 0\n', ["a b-c"], None),
        ("a.net", "*Vertices 3 1\n*Matrix\n0 1\n", ["1-3", "2"], None),
        ("a.paj", "*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n", ["1-2"], None),
        (
            "a.gml",
            'graph [ edge [ source 1 target 2 ] node [ id 1 label "&#233; ]" graphics [ id 9 ] ]\n'
            'node [ id 2 label "é ]" ] ]',
            ["é ] (1)-é ] (2)"],
            "share a name",
        ),
    ],
)
def test_quirks(name, content, expected, repair):
    graph = read(name, content)
    assert described(graph) == expected
    assert repair in " ".join(graph.repairs) if repair else not graph.repairs


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.graph", "4 3\n2\n1 3\n", "line 3: the file is cut short"),
        ("a.graph", "2 1\n\n2\n1\n", "line 4: more rows"),
        ("a.graph", "2 1\n3\n1\n", "line 2: vertex 3 is outside"),
        ("a.gr", "p ds 9 8\n1 2\n2 3\n", "cut short"),
        ("a.gr", "p ds 9 3\n1 2\n2 3", "cut short"),
        ("a.mtx", MTX + "coordinate real general\n2 3 0\n", "square"),
        ("a.txt", "# Nodes: 9 Edges: 20\n1 2\n", "cut short"),
        ("a.txt", "a b\nNew York Boston\n", "'New | York | Boston'"),
        ("a.txt", "5 4\n2 3\n3 4 5\n1 2 4 5\n", "--format metis"),
        ("stdin", "6 5\n2\n1 3\n2 4\n3 5\n", "cut short"),
        ("a.txt", "start end\nmid start\n", "may be a header"),
        ("a.txt", "é ü\n".encode() + b"\xff a\n", "line 2: not utf-8"),
        ("a.txt", "a b\nc d\nfrom to\ne f\n", "line 3: 'from, to' may be a header"),
        ("a.csv", "from,to\nLee, Ann,Bob\n", "line 2: 3 cells"),
        ("a.csv", 'from,to\n"a,b\nc,d\n', "never closed"),
        ("a.gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: an edge names"),
        ("a.gml", "graph [ node [ id 1 ] node [ id", "cut short"),
        ("a.graphml", '<graphml><graph><node id="1"/><no', "cut short"),
        ("a.graphml", '<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ("a.g6", "DwG\nDw\n", "line 2: the file is cut short"),
        ("a.json", SAMPLES["g.json"][:-9], "cut short"),
        ("a.json", SAMPLES["g.json"].replace("[3, 5]", "[3, 6]"), "line 3: edge 4 names 6"),
        ("a.json", SAMPLES["g.json"].replace('n": 1', 'n": 99'), "not '99'"),
        ("a.gz", gzip.compress(b"1 2\n" * 99)[:-9], "cut short"),
        ("a.xlsx", b"PK\x03\x04", "save it as CSV"),
        ("a", TNTP + "1 2 ;", "1 of the header's 2 edges"),
        ("a", (TNTP + "1 2\n2 3\n") * 2, "line 7: expected a link"),
        ("a", "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n 2 : 5.0;\n", "its trips"),
        ("a.tntp", "Node X Y ;\n1 50 510 ;\n2 320 510 ;\n", "flows or nodes"),
        ("a.dot", "graph { a\xa0--\xa0b }", "counts as a letter"),
        ("a.json", '[{"data": {"id": "a"}}, {"data": {"id": "e", "target": "a"}}]', "link needs"),
        ("a.hgr", "1 2\n1 2\n", "hMETIS"),
        ("a.txt", "\n", "empty"),
        ("a.graph", "99999999999 0\n", "over the limit"),
        ("a.gr", "p ds 5 99999999999\n", "over the limit"),
        ("a.net", "*Vertices 99999999999\n", "over the limit"),
        ("a.mtx", MTX + "array real general\n99999999 99999999\n", "over the limit"),
        ("a.s6", ":~~~~~~~~\n", "over the limit"),
        ("a.gml", "graph [" + " a [" * 99, "nesting"),
        ("a.graphml", "<graphml>" + "<a>" * 99, "nesting"),
        ("a.json", "[" * 9999, "nesting"),
        ("a.dot", "graph " + "{" * 99, "nesting"),
    ],
    # Packed bytes hold the time, and parallel workers must agree on every test's name.
    ids=lambda value: "bytes" if isinstance(value, bytes) else repr(value)[:30],
)
def test_refusals_name_the_file_and_the_cause(name, content, message):
    with pytest.raises(InputError, match=f"^{name}.*{re.escape(message)}"):
        read_all(name, content)


@pytest.mark.parametrize(
    ("content", "with_header", "without"),
    [
        ("who,whom\na,b\n", ["a-b"], ["who-whom", "a-b"]),
        ("4 2\n1 2\n2 3\n", ["1-2", "2-3", "4"], ["1-2", "2-3", "2-4"]),
    ],
)
def test_the_flag_settles_an_ambiguous_first_row(content, with_header, without):
    with pytest.raises(InputError, match=r"line 1: .* --format header or --format no-header"):
        read("a", content)
    assert described(read("a", content, "header")) == with_header
    assert described(read("a", content, "edges,no-header")) == without


@pytest.mark.parametrize("content", ["My net\n\na,b\nb,c\n", "My net\na b\nb c\n"])
def test_the_flag_skips_a_title_and_no_edge_with_it(content):
    assert described(read("a", content, "header")) == ["a-b", "b-c"]


def test_unnamed_edge_lists_and_metis_files_are_told_apart():
    for seed in range(300):
        rng = random.Random(seed)
        graph = nx.gnm_random_graph(rng.randint(4, 9), rng.randint(3, 12), seed)
        rows = [" ".join(str(w + 1) for w in graph[v]) for v in graph]
        metis = "\n".join([f"{len(graph)} {len(graph.edges)}", *rows, ""])
        pairs = [rng.sample(edge, 2) for edge in rng.sample(list(graph.edges), len(graph.edges))]
        listed = "".join(f"{u + 1} {v + 1}\n" for u, v in pairs)
        assert detect(Text("stdin", metis)) == "metis", metis
        assert detect(Text("stdin", listed)) == "edges", listed


def test_cytoscape_and_lists_of_graphs_in_json():
    documents = [nx.cytoscape_data(nx.path_graph(n)) for n in (2, 3)]
    flat = [*documents[1]["elements"]["edges"], *documents[1]["elements"]["nodes"]]
    for document in documents[1], flat, {"elements": flat}:
        assert described(read("a", json.dumps(document))) == ["0-1", "1-2"]
    lines = "\n".join(
        json.dumps(nx.node_link_data(nx.path_graph(n), edges="links")) for n in (2, 3)
    )
    assert [graph.graph.n for graph in read_all("a", lines)] == [2, 3]


def test_the_flag_names_a_code_page():
    assert read("a", "Łódź Kraków\n".encode("cp1250"), "cp1250").labels == ("Łódź", "Kraków")


def test_a_huge_unpacked_size_is_refused_without_being_held(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 20_000_000)
    packed = gzip.compress(b"1 2\n" * 250_000) * 21
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of 20 MB"):
        read("a.gz", packed)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8_000_000


@pytest.mark.parametrize("kind", ["gml", "graphml", "gexf", "pajek", "graph6", "sparse6"])
def test_what_networkx_writes_has_the_same_optimum(kind, tmp_path):
    for seed in range(5):
        original = nx.gnm_random_graph(9, 8 + seed, seed)
        getattr(nx, f"write_{kind}")(original, tmp_path / "g")
        graph = problem_of(load(tmp_path / "g")).graph
        optima = {
            optimum_by_subsets(Problem(each, [9, 7, 4, 3, 1, 1, 0, 0]))
            for each in (graph, labelled_graph(original).graph)
        }
        assert len(optima) == 1
        assert graph.edges.tolist() == sorted(map(sorted, original.edges))


FUZZED = SAMPLES | {
    "g.tntp": TNTP + "~ from to ;\n1 2 9.5 ;\n2 3 1 ;\n",
    "log.csv": "when,who,whom,kind\n2021-03-10,a,b,x\n2021-03-11,b,c,x\n\n2021-03-11,c,a,y\n",
    "log.txt": "4 3\n20 1 2 0.5\n20 2 3 1\n40 1 3 2\n",
    "g.cyjs": '{"elements": [{"data": {"id": "1"}}, {"data": {"source": 1, "target": 1}}]}',
}


@pytest.mark.parametrize("name", FUZZED)
@pytest.mark.slow
def test_fuzzing_gives_a_graph_or_a_clear_error(name):
    rng = random.Random(name)
    pieces = [*b'0 1 9 -1 1e9 " [ ] < > , ; # % * : ~ { } \\ \xff \xc2\xb2 9999999999'.split()]
    pieces += [b"\n", b" ", b"\t", b"\0", b"", b"9" * 5000]
    words = [None] * 6 + ["ends=2+3", "header", "index", "edge-array", "adjlist", "matrix"]
    outcomes = set()
    for _ in range(250):
        data = bytearray(FUZZED[name].encode())
        for _ in range(rng.randint(0, 3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 4, 999])] = rng.choice(pieces)
        try:
            graphs = read_all(rng.choice([name, "g"]), bytes(data), rng.choice(words))
        except InputError as error:
            assert re.fullmatch(r"\S+( as a table)?(, line \d+:| is) .{5,350}", str(error)), data
            outcomes.add("error")
        else:
            assert all(len(set(graph.labels)) == graph.graph.n for graph in graphs), data
            outcomes.add("graph")
    assert outcomes == {"graph", "error"}


@needs_data
@pytest.mark.parametrize("row", data_rows("formats.tsv"), ids=lambda row: row["file"])
def test_real_files_have_the_stated_counts_with_or_without_their_name(row):
    for name in row["file"], "stdin":
        graph = read_all(name, (DATA / row["file"]).read_bytes())[0].graph
        assert (graph.n, graph.edge_count) == (int(row["vertices"]), int(row["edges"]))


@needs_data
@pytest.mark.parametrize("row", data_rows("awkward.tsv"), ids=lambda row: row["file"])
def test_awkward_files_are_read_rightly_or_refused_or_pointed_out(row):
    path, holds_values = DATA / row["file"], "," in row["right"]
    try:
        (loaded,) = (
            load_many(["path:9"], values=path) if holds_values else load_many([path], ones=1)
        )
    except InputError as error:
        assert "refuse" in row["must"], error
        return
    graph = problem_of(loaded.instance).graph
    values = ",".join(map(str, loaded.instance.values))
    if (values if holds_values else f"{graph.n}/{graph.edge_count}") != row["right"]:
        assert row["must"] == "note"
        assert "--format" in " ".join(loaded.notes)


@needs_data
def test_dolphins_is_one_graph_in_four_formats():
    files = [*DATA.glob("formats/*dolphins.*"), DATA / "dimacs10/dolphins.graph"]
    prints = [fingerprint(problem_of(load(file)).graph) for file in files]
    assert prints == prints[:1] * 4
