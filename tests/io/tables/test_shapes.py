"""Tables, DOT and JSON that people write by hand, and files that only look like a graph."""

import re

import pytest

import optext_exact as ox
from optext_exact.errors import InputError
from optext_exact.instance import limits
from tests.io.samples import described, read

PATH = ["a-b", "b-c"]
NUMBERED = ["1-2", "2-3"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2 3\n2 3 4\n3 4 5\n", ["1-2", "2-3", "3-4"]),
        ("1 2 1\n2 3 1\n3 1 1\n", ["1-2", "1-3", "2-3"]),
        ("1 0 5\n2 0 3\n3 1 8\n", ["0-1", "0-2", "1-3"]),
        ("1,3\n2,3\n2,5\n3,4\n", ["1-3", "2-3", "2-5", "3-4"]),
        ("3\n1 2\n2 3\n", NUMBERED),
        ("a: b\nb: a, c\nc:\nd:\n", [*PATH, "d"]),
        ("1:2\n2:1 3\n3:2\n", NUMBERED),
        ("18:00 hall\n19:00 hall\n", ["18:00-hall", "hall-19:00"]),
        ("010\n101\n010\n", ["0-1", "1-2"]),
        ("3\n0 5 0\n5 0 2\n0 2 0\n", ["0-1", "1-2"]),
        ("0,0,0\n0,0,0\n0,0,0\n", ["0", "1", "2"]),
        ("Doors\n,a,b,c\na,-,x,\nb,x,-,x\nc,,x,-\n", PATH),
        (",a,b,c\na,0,1,inf\nb,1,0,2\nc,inf,2,0\n", PATH),
        ('"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n', NUMBERED),
        ('"","a.b","c"\n"a b",0,1\n"c",1,0\n', ["a b-c"]),
        ('"","from","to"\n"1","a","b"\n"2","c",NA\n"3","a",NA\n', ["a-b", "c"]),
        ("from,to\nNA,SA\nEU,NA\n", ["NA-SA", "NA-EU"]),
        ("from,to\n1,2.0\n2,3.0\n4,\n", [*NUMBERED, "4"]),
        ("from,to\n1,1.0\n1.0,1.1\n", ["1-1.0", "1.0-1.1"]),
        ("from,to\na,\nb,\n", ["a", "b"]),
        ("0,1\na,b\nb,c\n", PATH),
        (",,weight\n1,2,1\n2,3,1\n", NUMBERED),
        ("row,col,data\n1,2,1\n2,3,1\n", NUMBERED),
        (",Unnamed: 0,u,v\n0,0,a,b\n1,1,b,c\n", PATH),
        ("graph{a--b--c}", PATH),
        (
            '/* c */ strict digraph "G" { rankdir=LR\n graph [a=b]; node [shape=box]\n'
            'a:n -> {b "c" + " d"} -> e [label=<<b>--</b>>]; subgraph s {f} // g -> h\n}',
            ["a-b", "a-c d", "b-e", "c d-e", "f"],
        ),
        ('graph { 0 [label="a"]; 1 [label="b \\"B\\""]; 0 -- 1 }', ['a-b "B"']),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}',
            ["a-b"],
        ),
        ('{"source": ["a", "b"], "target": ["b", "c"]}', PATH),
    ],
)
def test_a_file_with_no_telling_name_is_read_by_its_shape(content, expected):
    assert described(read("a", content)) == expected


@pytest.mark.parametrize(
    ("content", "words", "expected"),
    [
        ("4\n0 1\n1 2\n", "header", ["0-1", "1-2", "3"]),
        ("3\n2\na b\nb c\n", "header", PATH),
        ("3 3 2\n1 2\n2 3\n", "header", NUMBERED),
        ("3\n0 1 2\n1 0\n2 0\n", "adjlist,header", ["0-1", "0-2"]),
        ("1 2 3\n2 4 5\n3 6 7\n", "adjlist", ["1-2", "1-3", "2-4", "2-5", "3-6", "3-7"]),
        ("a\nb\nc\n", "adjlist", ["a", "b", "c"]),
        ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "matrix,header", NUMBERED),
        ("1,-1,0\n-1,2,-1\n0,-1,1\n", "matrix", ["0-1", "1-2"]),
        (",x,y\na,1,0\nb,1,1\n", "matrix", ["a-x", "b-x", "b-y"]),
        ("0 1 5\n2 0 3\n3 2 0\n", "edges", ["0-1", "0-2", "2-3"]),
        ("edge,person,friend\n1,5,6\n2,6,7\n", "index", ["5-6", "6-7"]),
        ("0,5,6\n1,6,5\n2,6,6\n", "index", ["5-6"]),
        ("Sohn,Vater,Alter\n1,5,6\n2,5,7\n", "no-index", ["1-5", "2-5"]),
    ],
)
def test_a_refusal_names_the_words_that_settle_it(content, words, expected):
    with pytest.raises(InputError, match=f"--format {words}"):
        read("a", content)
    assert described(read("a", content, words)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a-b\nb-c\n", "found no edges"),
        ("Edge list\na-b\nb-c\n", "found no edges"),
        ("a->b\nb->c\n", "looks like code"),
        ("[(0, 1), (1, 2)]\n", "looks like code"),
        ("[[0 1 1]\n [1 0 0]\n [1 0 0]]\n", "looks like code"),
        ("9,7,4,1\n", "too many for an edge"),
        (",0\na,9\nb,7\n", "do not look like the ends"),
        (',a,b\n0,x,"[1, 2]"\n', "looks like a list"),
        ("1,0,0\n1,1,0\n0,1,1\n0,0,1\n", "not square"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "cut short"),
        (",a,b\na,0,NA\nb,1,0\n", "line 2: an entry is missing"),
        ("source,b,c,All\na,1,0,1\nb,0,1,1\nAll,1,1,2\n", "totals"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nC,0,1,0\n", "'C' labels a row or a column"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "'Total' labels a row or a column"),
        ("a,b,c,d\n0,1,0,?\n1,0,1,0\n0,1,0,1\n0,0,1,0\n", "stray cell"),
        ("from,to\na,\na,\nb,\n", "found no edges"),
        ("graph { a-b }", "expected a name"),
        ("graph { a -- b", "cut short"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "names 'b'"),
        ('{"nodes": [1, 2], "arcs": [[1, 2], [2, 1]]}', "no list called"),
        ('{"a": ["b", "c"], "d": ["e", "f"]}', "may be columns"),
        ("1 a\n2 b\n#\n1 2\n", "Trivial Graph Format"),
        ("| a | b |\n|---|---|\n| c | d |\n", "Markdown"),
        (b"\x80\x04\x95", "pickle"),
    ],
)
def test_what_is_no_graph_is_refused_with_what_it_looks_like(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read("a", content)


@pytest.mark.parametrize(
    "content",
    [
        "graph { {a b c d} -- {e f g h} }",
        "".join(" ".join("01"[u != v] for v in range(6)) + "\n" for u in range(6)),
        "".join(f"{u}: {' '.join(map(str, range(u)))}\n" for u in range(6)),
        '{"edges": [' + ", ".join(f"[0, {v}]" for v in range(12)) + "]}",
    ],
)
def test_every_shape_keeps_the_limit_on_edges(content, monkeypatch):
    assert read("a", content).graph.edge_count > 10
    monkeypatch.setattr(limits, "MAX_EDGES", 10)
    with pytest.raises(InputError, match="over the limit of 10"):
        read("a", content)


def test_a_word_may_be_meant_for_one_file(tmp_path):
    graph, values = tmp_path / "g.txt", tmp_path / "v.csv"
    graph.write_text("1 2\n2 3\n3 4\n")
    values.write_text("0\n9\n7\n")
    with pytest.raises(InputError, match="values:header"):
        ox.load(graph, values=values, format="header")
    instance = ox.load(graph, values=values, format="values:header")
    assert (len(instance.graph.edges), instance.values) == (3, (9, 7))
