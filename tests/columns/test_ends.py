"""The rule for the ends of edges, on tables with other columns before, between and after them."""

import csv
import datetime
import json
import random
import re
import shlex
from collections import Counter

import networkx as nx
import pandas as pd
import pytest

import optext_exact as ox
from optext_exact.columns.table import CellKind, TextTable
from optext_exact.instance.instance import problem_of
from optext_exact.io.load import load_many
from optext_exact.io.tables.rows import Rows
from optext_exact.io.text import Text
from tests.io.samples import described, read
from tests.io.writers import LABELS
from tests.support import DATA, data_rows, needs_data

PATH = ["1-2", "2-3", "3-4"]
DAY = datetime.date(2021, 3, 1)
COLUMNS = {
    "stars": lambda rng, m: [rng.randint(1, 5) for _ in range(m)],
    "amount": lambda rng, m: [rng.randint(1, 500) for _ in range(m)],
    "score": lambda rng, m: [rng.randint(1, 999) / 8 + 1 / 16 for _ in range(m)],
    "when": lambda rng, m: [str(DAY + datetime.timedelta(rng.randrange(99))) for _ in range(m)],
    "clock": lambda rng, m: sorted(28800 + 20 * rng.randrange(m) for _ in range(m)),
    "unix": lambda rng, m: [1_600_000_000 + rng.randrange(10**6) for _ in range(m)],
    "record": lambda rng, m: sorted(rng.sample(range(1000, 9000), m)),
    "verb": lambda rng, m: [rng.choice(["knows", "likes"]) for _ in range(m)],
}
ANYWHERE = ["score", "when", "clock", "unix", "record", "verb"]
"""Small whole numbers go last: in front, only a header would tell them from vertices."""


def random_frame(rng):
    """A list of edges with random other columns, its graph, and the names of its ends."""
    n = rng.randint(7, 40)
    graph = nx.gnm_random_graph(n, rng.randint(n + 2, 3 * n), rng.randrange(1000))
    graph.remove_nodes_from(list(nx.isolates(graph)))
    graph = nx.relabel_nodes(graph, LABELS[rng.choice(["from 0", "from 1", "gaps", "words"])])
    edges = rng.sample(list(graph.edges), len(graph.edges)) if rng.random() < 0.5 else graph.edges
    ends = rng.choice([["source", "target"], ["person", "friend"], ["gene_a", "gene_b"]])
    frame = pd.DataFrame(list(edges), columns=ends)
    for name in rng.sample(list(COLUMNS), rng.randint(0, 3)):
        last = frame.shape[1]
        at = rng.randint(0, frame.columns.get_loc(ends[1]) + 1) if name in ANYWHERE else last
        frame.insert(at, name, COLUMNS[name](rng, len(frame)))
    return frame, graph, ends


def write_at_random(frame, ends, path, rng):
    """The file, whether it has a header, and how many columns stand before the frame's."""
    header, separator = rng.random() < 0.6, rng.choice(",;\t|" + " " * (frame.shape[1] > 2))
    writer = rng.choice(["pandas", "pandas", "csv", "csv", "networkx", "json"])
    if writer == "json":
        frame.to_json(path, orient="records", lines=header)
        return True, 0
    if writer == "networkx":
        graph = nx.from_pandas_edgelist(frame, *ends, edge_attr=frame.shape[1] > 2 or None)
        data = rng.choice([True, [name for name in frame if name not in ends]])
        nx.write_edgelist(graph, path, delimiter=separator, data=data)
        return False, None
    if writer == "csv":
        with path.open("w", newline="") as file:
            quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
            rows = [list(frame)] * header + list(frame.itertuples(index=False))
            csv.writer(file, delimiter=separator, quoting=quoting).writerows(rows)
        return header, 0
    index = separator != " " and rng.random() < 0.4
    decimal = "," if separator == ";" else "."
    frame.to_csv(path, sep=separator, header=header, index=index, decimal=decimal)
    return header, int(index)


def edge_set(graph):
    return {frozenset(map(str, edge)) for edge in graph.edges}


def choices_in(error):
    return [shlex.split(w)[0] for w in re.findall(r"--format ('[^']*'|\S+)", str(error))]


@pytest.mark.parametrize("batch", range(4))
@pytest.mark.slow
def test_a_random_table_is_read_rightly_or_refused_with_words_that_read_it(batch, tmp_path):
    outcomes, path = Counter(), tmp_path / "table"
    for seed in range(100 * batch, 100 * batch + 100):
        rng = random.Random(seed)
        frame, graph, ends = random_frame(rng)
        has_header, shift = write_at_random(frame, ends, path, rng)
        at = [1, 2] if shift is None else [frame.columns.get_loc(end) + shift + 1 for end in ends]
        true = {"header" if has_header else "no-header", f"ends={at[0]}+{at[1]}"}
        true.add(f"ends={'+'.join(ends)}")
        words = None
        for _ in range(3):  # As a user would, who knows the file and picks among the choices.
            try:
                found = ox.load(path, ones=1, format=words)
                break
            except ox.InputError as error:
                assert "the rows split as" in str(error), seed
                fitting = [c for c in choices_in(error) if set(c.split(",")) <= true]
                assert fitting, (seed, error)
                words = fitting[0]
        else:
            pytest.fail(f"the advice goes round in circles for seed {seed}")
        assert edge_set(found.graph) == edge_set(graph), seed
        outcomes["advised" if words else "read"] += 1
    assert outcomes["read"] > 2 * outcomes["advised"] > 0


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_random_data_frame_is_read_rightly_or_refused():
    readable = 0
    for seed in range(100):
        frame, graph, _ = random_frame(random.Random(seed))
        try:
            found = ox.Instance(frame, [1])
        except ox.InputError as error:
            assert "`source` and `target`" in str(error)
        else:
            assert edge_set(found.graph) == edge_set(graph), seed
            readable += 1
    assert readable > 30


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ("0 1 2", CellKind.COUNTER),
        ("7 3.0 NA", CellKind.WHOLE),
        ("4.0 0.5", CellKind.DECIMALS),
        ("2,5 3", CellKind.DECIMALS),
        ("2021-03-10 10/03/2021 10.03.2021 2021-03-10T08:00:00Z 18:00", CellKind.DATES),
        ("10.0.0.1 10.0.0.2", CellKind.LABELS),
        ("in out in in", CellKind.CATEGORIES),
        ("-> ->", CellKind.MARKUP),
        ("NA", CellKind.NOTHING),
    ],
)
def test_what_a_column_holds(cells, kind):
    assert TextTable((cell,) for cell in cells.split())[0].kind is kind


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2 2021-03-10 08:00\n2 3 2021-03-11 09:00\n3 4 2021-03-12 10:00\n", PATH),
        ("2021-03-10,1,2\n2021-03-11,2,3\n2021-03-12,3,4\n", PATH),
        ("0.5 1 2\n0.25 2 3\n1.5 3 4\n2.5 3 4\n3.5 2 1\n", PATH),
        ("t,i,j\n1,1,2\n1,2,3\n2,3,4\n2,1,2\n", PATH),
        ("s,t,flow\n1,2,3\n2,3,4\n3,4,1\n2,1,4\n", PATH),
        ("a,b,start,end\n1,2,2001,2002\n2,3,2002,2004\n3,4,2001,2003\n", PATH),
        ("from,to,source,target\n7,8,1,2\n7,8,2,3\n8,9,3,4\n", PATH),
        ("# time,source,target\n9,1,2\n9,2,3\n9,3,4\n", PATH),
        ("1 2\n2 3\n\n3 4\n2 1\n", PATH),
        ("1,7,4\n1,8,5\n2,7,3\n2,9,1\n", ["1-7", "1-8", "2-7", "2-9"]),
        ("a,2021-03-10\nb,2021-03-11\n", ["a-2021-03-10", "b-2021-03-11"]),
    ],
)
def test_what_the_data_speaks_for_is_read(content, expected):
    assert described(read("a", content)) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("900 1 2\n900 2 3\n920 3 4\n940 1 2\n", "ends=2+3"),
        ("1;77;2\n2;77;3\n3;90;4\n2;90;1\n", "ends=1+3"),
        ("#Entry\tNa+ cell\tK+ cell\n31\t1\t2\n77\t2\t3\n90\t3\t4\n", "ends=Na+ cell+K+ cell"),
        ('k,"a, b",c\n9,1,2\n9,2,3\n9,3,4\n', 'ends="a, b"+c'),
        ("# t who whom\n9 1 2\n9 2 3\n9 3 4\n", "ends=who+whom"),
        (",0,1,2\n0,1,2,3\n1,2,3,4\n", "edge-array,header"),
        (json.dumps({"edges": [{"a": v, "b": v + 1} for v in (1, 2, 3)]}), "ends=a+b"),
    ],
)
def test_the_flag_names_the_ends(content, words):
    assert described(read("a", content, words)) == PATH


@pytest.mark.parametrize(
    ("content", "words", "message"),
    [
        ("0.5 1.25\n2.75 0.5\n3.5 3.25\n", None, "holds decimals"),
        ("id,x,y\n1,0.5,1.25\n2,2.75,0.5\n3,1.5,2\n4,2.5,1\n5,3,3\n", None, "--radius"),
        ("lat,lon\n48,11\n52,13\n", None, "project latitude and longitude"),
        ("value,weight\n48,11\n52,13\n", None, "do not look like the ends"),
        ("4 5\n1 2\n1 3 5\n2 4\n3 4\n", None, "hMETIS"),
        ("1: 2\n2: 1\n\n1: 3\n3: 1\n", None, "line 4: another graph"),
        ("1 2\n2 3\n3 4\n\n1 3\n1 4\n2 4\n", None, "line 5: another graph"),
        ("from,to\na,b\nb,c\nfrom,to\nc,d\na,b\n", None, "line 5: another graph"),
        ("# graph 1\n1 2\n# graph 2\n3 4\n", None, "line 3: the titles show several graphs"),
        ("3 2\n1 2\n2 3\n4 3\n1 2\n1 3\n1 4\n", "header", "several graphs"),
        ("graph,source,target\n1,a,b\n2,b,c\n", None, "tells several graphs apart"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n" * 2, None, "another"),
        ("a,b\n1,2\n", "ends=a+c", "must name two columns"),
        ("1 2\n2 3\n", "ends=1+3", "from 1 to 2"),
        ("1 2\n2 3\n", "ends=1+1", "must name two columns"),
    ],
)
def test_what_is_not_one_list_of_edges_is_refused(content, words, message):
    with pytest.raises(ox.InputError, match=message):
        read("a", content, words)


def test_advice_keeps_the_words_that_were_given():
    with pytest.raises(ox.InputError, match=r"--format csv,cp1250,ends=2\+3 or"):
        read("a", "900 1 2\n900 2 3\n920 3 4\n940 1 2\n", "csv,cp1250")


@needs_data
@pytest.mark.parametrize("row", data_rows("tables.tsv"), ids=lambda row: row["file"])
def test_the_shared_tables_are_read_rightly_or_refused(row):
    path, holds_values = DATA / row["file"], "," in row["right"]
    source, given = ("path:9", {"values": path}) if holds_values else (path, {"ones": 1})
    try:
        found = [x.instance for x in load_many([source], format=row["format"] or None, **given)]
    except ox.InputError as error:
        assert "refuse" in row["must"], error
        return
    sizes = " ".join(f"{len(x.vertices)}/{problem_of(x).graph.edge_count}" for x in found)
    assert (",".join(map(str, found[0].values)) if holds_values else sizes) == row["right"]


def test_rows_read_in_bulk_are_the_same_rows():
    rng = random.Random(0)
    for _ in range(2000):
        content = "".join(
            rng.choices('ab1,,\t \xa0\n\n"#', [9] * 5 + [1] * 3 + [4, 4, 0.3, 0.3], k=16)
        )
        try:
            rows = Rows(Text("a", content), rng.choice([",", "\t", None]))
        except ox.InputError:
            continue
        for start in 0, 1:
            assert list(rows.read_in_bulk(start)) == list(rows.read(start)), content
