"""The order of the doubts: the user's words, then signatures and headings, then statistics."""

import io
import random

import pandas as pd
import pytest

import optext_exact as ox
from optext_exact.errors import InputError
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.io.tables import edge_list
from tests.columns.test_ends import choices_in
from tests.io.samples import described, read
from tests.support import DATA, data_rows, needs_data

PATH = ["a-b", "b-c", "c-d"]
NUMBERED = ["1-2", "2-3", "3-4"]


def table(header, *columns):
    rows = zip(*(column.split() for column in columns), strict=True)
    return "".join(",".join(row) + "\n" for row in [[header], *rows] if row != [""])


def melted(header, no, yes, labels="abcd", diagonal=True):
    cells = [(u, v) for u in range(4) for v in range(4) if diagonal or u != v]
    rows = (f"{labels[u]},{labels[v]},{yes if abs(u - v) == 1 else no}\n" for u, v in cells)
    return header + "".join(rows)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("# across\n1 2\n3 4\n\n# down\n1 3\n2 4\n", ["1-2", "1-3", "2-4", "3-4"]),
        ("1 2\n2 3\n3 4\n\n1 3\n2 4\n", ["1-2", "1-3", "2-3", "2-4", "3-4"]),
        (table("child,parent,age", "2 3 4", "1 2 3", "3 4 2"), NUMBERED),
        (table("age,parent,child", "3 4 2", "1 2 3", "2 3 4"), NUMBERED),
        (table("child,parent,age,note", "2 3 4", "1 2 3", "3 4 2", "x y z"), NUMBERED),
        ("user,item,km\n,,km\n1,1,5\n2,1,6\n", ["user 1-item 1", "item 1-user 2"]),
        ("user,item,note\n1,1,\n2,1,\n", ["user 1-item 1", "item 1-user 2"]),
        (table("staff_id,boss_id,floor", "2 3 4", "1 2 3", "3 4 2"), NUMBERED),
        (table("shop,good,units", "1 2 2", "8 8 9", "2 1 1"), ["1-8", "2-8", "2-9"]),
        (table("Kunde,Ware,Menge", "1 2 2 1", "8 8 9 7", "2 1 2 2"), ["1-7", "1-8", "2-8", "2-9"]),
        (table("gene_a,gene_b,source,target", "a b c", "b c d", "db db db", "x y x"), PATH),
        (table("source,from,to", "db db web", "a b c", "b c d"), PATH),
        (table("name1,name2,from,to", "a b c", "b c d", "1990 c.1995 1999", "1995 now 2004"), PATH),
        (table("source,target,hops", "1 1 1", "2 3 4", "3 2 1"), ["1-2", "1-3", "1-4"]),
        (table("id,source,target", "1 2 3", "a a a", "b c d"), ["a-b", "a-c", "a-d"]),
        (
            table("from,to,road,top", "1901 1902", "1902 1903", "A B", "C D"),
            ["1901-1902", "1902-1903"],
        ),
        (table("user_id,friend_id", "1 2 3 3", "2 3 4 3"), NUMBERED),
        (table("user,item", "1 2", "1 1"), ["user 1-item 1", "item 1-user 2"]),
        (table("from,to,x,y", "a b c", "b c d", "0 1 2", "0 0 1"), PATH),
        (table("x,y,km", "a b c", "b c d", "1 2 3"), PATH),
        (table("from,to,km", "a b a", "b c c", "0 1 2"), ["a-b", "a-c", "b-c"]),
        ('from,to\nParis,"Paris, Texas"\nParis,Rome\n', ["Paris-Paris, Texas", "Paris-Rome"]),
        (table("from,to", "a b b", "b \\N c"), PATH[:2]),
        (table("from,to", "1 2 3 9", "2 3 4 -"), [*NUMBERED, "9"]),
        (table("from,to", "1 2 3 9", "2 3 4 N/A"), [*NUMBERED, "9"]),
        (table("from,to", "7 1.5e+07", "15000000 x"), ["7-15000000", "15000000-x"]),
        ("a::b\nb::c\nc::d\n", PATH),
        ("p ocr 2 2 2 1\n1\n3\n2\n4\n1 3\n2 4\n", ["1-3", "2-4"]),
    ],
)
def test_what_headings_and_signatures_show_is_read(content, expected):
    assert described(read("a", content)) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,2,4\n2,3,5\n3,4,5\n4,5,4\n5,6,4\n", [*NUMBERED, "4-5", "5-6"]),
        (table("drug,target,source", "a b c", "b c d", "db web db"), PATH),
        (table("source,drug,target", "db db db", "a a b", "x y y"), ["a-x", "a-y", "y-b"]),
        (table("who,whom,from,to", "a b c", "b c d", "1990 1995 1999", "1995 1999 2004"), PATH),
        (melted("from,to,weight\n", "0.0", "2.5"), PATH),
        (melted("row,col,linked\n", "FALSE", "TRUE", diagonal=False), PATH),
        (melted("source,target,km\n", "", "3"), PATH),
        ("value,from,to\n1,a,b\n0,a,c\n0,a,d\n1,b,c\n0,b,d\n1,c,d\n", PATH),
        (melted("", "0", "1", labels="1234"), NUMBERED),
        ("room,neighbours\na,b\nb,a;c\nc,b;d\nd,\n", PATH),
        ("node,adjacent\n1,2\n2,1 3\n3,2 4\n4,3\n", NUMBERED),
        ('from,to\na,b\nb,"a, c"\nc,"b, d"\n', PATH),
        (table("mail_id,sender_id,rcpt", "1 2 3 4", "1 1 2 3", "2 2 3 4"), NUMBERED),
        ("4 3 2\n1 2 9\n2 3 9\n3 4 9\n", NUMBERED),
        ("4 3 1 4\n1 2 9\n2 3 9\n3 4 9\n", NUMBERED),
        ("1::1::5::9\n2::1::3::9\n", ["L1-R1", "R1-L2"]),
        (table("bee_id,plant_id", "1 2", "1 1"), ["bee_id 1-plant_id 1", "plant_id 1-bee_id 2"]),
        ("# graph 1\n1 2\n# graph 2\n2 3\n3 4\n", NUMBERED),
        ("1: 2\n2: 3\n\n1:\n3: 4\n", NUMBERED),
    ],
)
def test_the_first_advice_leads_to_the_likeliest_reading(content, expected):
    words, refusals = None, 0
    while refusals < 3:
        try:
            graph = read("a", content, words)
            break
        except InputError as error:
            words, refusals = choices_in(error)[0], refusals + 1
    assert refusals in (1, 2)
    assert described(graph) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3\n1 1\n2\n2 2\n1 3\n3 1\n2", "GAL"),
        ("0 3 wards ID\na 1\nb\nb 1\na\nc 0\n\n", "GAL"),
        ("0 3 wards ID\n1 2 0.5\n2 1 0.5\n", "GWT"),
        (table("Id,Label", "1 2 3", "a b c"), "table of nodes"),
        (table("id,label,degree", "a b c", "a b c", "1 2 1"), "table of nodes"),
        (table("node,community", "1 2 3 4", "0 1 1 0"), "table of nodes"),
        (table("id,group", "a b c d", "1 1 2 2"), "table of nodes"),
        (table("node,node_x,node_y", "a b c", "4 8 9", "7 5 4"), "--radius"),
        (table("id,x,y", "1 2 3", "4 8 9", "7 5 4"), "--radius"),
        (table("tree,Easting,Northing", "a b c", "4 8 9", "7 5 4"), "--radius"),
        (table("tree,kind,x,y", "a b c", "oak elm ash", ".5 1.5 2", ".5 2 1"), "--radius"),
        (table("", "a b c", "4 8 9", "7 5 4"), "--radius"),
        (table("", "a b c", "0.5 1.5 2", "7.5 5 4"), "--radius"),
        (table("city,country,lat,lng", "a b c", "x y z", "1.5 2 3", "4.5 5 6"), "project"),
    ],
)
def test_what_holds_no_edges_is_refused_by_name(content, message):
    with pytest.raises(InputError, match=message):
        read("a", content, "header" if "nodes" in message else None)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (table("name,group", "a b c", "g g h"), "a-g b-g c-h"),
        (table("employee,title", "a b c", "cook cook clerk"), "a-cook b-cook c-clerk"),
        (table("id_x,id_y", "1 2 3", "2 3 4"), "1-2 2-3 3-4"),
        (table("node_x,node_y", "1 2 3", "2 3 4"), "1-2 2-3 3-4"),
        (table("company,customer", "1 2 3", "2 3 4"), "1-2 2-3 3-4"),
        (table("company,customer", "a b c", "b c d"), "a-b b-c c-d"),
        (table("left_id,right_id", "1 2 3", "2 3 3"), "1-2 2-3"),
        ("from,to\nN,N_E\nN,E\n", "N-N_E N-E"),
        ('person,boss\na,"L,K"\nb,"L,K"\n', "a-L,K b-L,K"),
    ],
)
def test_an_ordinary_list_that_resembles_another_table_is_read(content, edges):
    graph = read("a.csv", content.replace("N_E", "N E"), "header")
    labels = [label.replace(" ", "_") for label in graph.labels]
    found = {frozenset((labels[u], labels[v])) for u, v in graph.graph.edges.tolist()}
    assert found == {frozenset(edge.split("-")) for edge in edges.split()}


@pytest.mark.parametrize("words", ["ends=1+2", "edges"])
@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n\n1 2\n3 4\n",
        table("x,y", "1 2 3", "2 3 4"),
        table("id,label", "1 2 3", "2 3 4"),
        table("a_id,b_id", "1 2 3 3", "2 3 4 3"),
    ],
)
def test_the_users_words_settle_the_doubt(content, words):
    with pytest.raises(InputError):
        read("a.csv", content)
    assert described(read("a.csv", content, words)) == NUMBERED


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("3 2 100\n7 2\n7 1 3\n7 2\n", NUMBERED[:2]),
        ("3 6 100\n2 2\n1 1 3\n2\n", NUMBERED[:2]),
        ("2 2 100\n2\n1\n", ["1-2"]),
        ("2 0 100\n2\n1\n", ["1", "2"]),
    ],
)
def test_fmt_100_is_read_so_that_its_rows_mirror(content, expected):
    assert described(read("a.graph", content)) == expected


def test_fmt_100_is_refused_if_neither_reading_mirrors():
    with pytest.raises(InputError, match="fmt 100"):
        read("a.graph", "3 2 100\n1 2\n1 3\n1\n")


def frame_of(content):
    return pd.read_csv(io.StringIO(content))


def test_a_number_and_its_text_are_one_vertex_of_a_frame():
    graph = labelled_graph(frame_of(table("source,target", "1 2 3 4", "2 3 exit \\N")))
    assert graph.labels == (1, 2, 3, "exit", 4)
    assert graph.graph.edges.tolist() == [[0, 1], [1, 2], [2, 3]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (melted("source,target,value\n", "0", "1"), "every pair has a row"),
        (table("drug,target,source", "a b c", "b c d", "db web db"), "no label in common"),
        (table("userId,movieId", "1 2 2", "1 1 2"), "different kinds of thing"),
        (table("spot,x,y", "a b c d", "0 0 1 2", "0 1 1 0"), "radius="),
        (table("spot,x,y", "a b c d", "0 .5 1 2", "0 1.5 1 0"), "radius="),
        (table("Id,Label", "1 2 3", "a b c"), "table of nodes"),
        ('ward,borders\na,b\nb,"a, c"\nc,b\n', "list of neighbours"),
    ],
)
def test_a_frame_is_doubted_as_a_file_is(content, message):
    with pytest.raises(InputError, match=message):
        labelled_graph(frame_of(content))


def test_numbered_pairs_read_as_any_other_list(monkeypatch):
    def outcome(content):
        try:
            graph = read("a", content)
        except InputError as error:
            return str(error)
        return graph.labels, graph.repairs, graph.as_directed().graph.edges.tolist()

    rng, contents = random.Random(0), []
    for _ in range(150):
        mark, top = rng.choice([" ", "\t", "  ", ",", ";"]), rng.choice([4, 30, 10**17])
        pairs = [(rng.randrange(top), rng.randrange(top)) for _ in range(rng.randint(1, 9))]
        above = rng.choice(["", "", "# a remark\n", "% sym\n", "Roads\n", f"0{mark}1\n", "07 1\n"])
        contents.append(above + "\n".join(f"{u}{mark}{v}" for u, v in pairs))
    quick = list(map(outcome, contents))
    monkeypatch.setattr(edge_list, "_numbered_pairs", lambda *_: None)
    assert quick == list(map(outcome, contents))


@needs_data
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("row", data_rows("reports.tsv"), ids=lambda row: row["file"])
def test_the_reported_files_are_read_rightly_at_once_or_by_the_first_advice(row):
    path = DATA / row["file"]
    try:
        found = ox.load(path, ones=1, format=row["format"] or None)
    except InputError as error:
        assert "refuse" in row["must"], error
        if row["must"] == "refuse":
            return
        found = ox.load(path, ones=1, format=choices_in(error)[0])
    assert f"{len(found.vertices)}/{len(found.graph.edges)}" == row["right"]
