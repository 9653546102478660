import csv
import random
from decimal import Decimal

import networkx as nx
import pytest

from optext_exact.errors import InputError
from optext_exact.instance.allocation import evaluate
from optext_exact.instance.instance import Instance, instance_of
from optext_exact.io.allocation_reading import read_allocation
from optext_exact.io.allocations import holdings, write_allocation
from optext_exact.io.load import load
from tests.support import ROOT, random_directed_problem, random_problem

LABELS = ["=1+1", 'Zoë, "Z" <&>', "# a; b", (0, 1), 0, "'=x", "two\nlines", "empty"]
VALUES = [10**40 + 1, 5, 4, 3, Decimal("2.5"), Decimal("1E-30"), 0]
ODD = Instance(nx.path_graph(LABELS), {f"@{i}": value for i, value in enumerate(VALUES)})
PLACED = dict(zip(LABELS, VALUES, strict=False))
SMALL = Instance(nx.path_graph("abc"), {"film": 2.5, "news": 1})


@pytest.mark.parametrize("suffix", ["csv", "json", "graphml"])
def test_labels_and_digits_survive_a_round_trip(suffix, tmp_path):
    write_allocation(ODD, PLACED, tmp_path / f"a.{suffix}")
    assert read_allocation(ODD, tmp_path / f"a.{suffix}") == PLACED


@pytest.mark.parametrize("labels", [["=a", "'=a", "''=a"], ["'=a", "=a", "b"]])
def test_an_escaped_label_is_not_taken_for_another(labels, tmp_path):
    instance, placed = Instance(nx.path_graph(labels), [5, 1]), {labels[0]: 5, labels[2]: 1}
    write_allocation(instance, placed, tmp_path / "a.csv")
    assert read_allocation(instance, tmp_path / "a.csv") == placed


@pytest.mark.parametrize("mark", ["\0", "\r", "\x1a", "\x1b", "\ufeff", "\ud800"])
def test_a_label_with_a_control_character_is_read_back(mark, tmp_path):
    labels = ["a", f"{mark}b", f"c{mark}d"]
    instance = Instance(nx.path_graph(labels), {f"x{mark}": 5, "y": 1})
    placed = {labels[2]: 5, labels[1]: 1}
    write_allocation(instance, placed, tmp_path / "a.csv")
    assert read_allocation(instance, tmp_path / "a.csv") == placed


def test_only_one_apostrophe_is_an_escape(tmp_path):
    (tmp_path / "a.csv").write_text("vertex,value\n''=a,5\n")
    with pytest.raises(InputError, match="is not a vertex"):
        read_allocation(Instance(nx.path_graph(["=a", "b"]), [5]), tmp_path / "a.csv")


@pytest.mark.parametrize("suffix", ["csv", "graphml"])
@pytest.mark.parametrize("labels", [[1, "1"], ["a", " a"]])
def test_labels_that_read_the_same_need_json_and_say_so(labels, suffix, tmp_path):
    instance, placed = Instance(nx.path_graph(labels), [5]), {labels[1]: 5}
    for name in ("a.json", f"a.{suffix}"):
        write_allocation(instance, placed, tmp_path / name)
    assert read_allocation(instance, tmp_path / "a.json") == placed
    with pytest.raises(InputError, match=r"only a \.json file"):
        read_allocation(instance, tmp_path / f"a.{suffix}")


@pytest.mark.parametrize("problem_from", [random_problem, random_directed_problem])
def test_each_object_gains_from_its_first_best_neighbour(problem_from):
    for seed in range(100):
        instance = instance_of(problem_from(seed))
        places = random.Random(seed).sample(instance.vertices, len(instance.values))
        placed = dict(zip(places, instance.values, strict=True))
        for vertex, held in holdings(instance, placed).items():
            sources = [u for u in sorted(placed) if instance.graph.has_edge(u, vertex)]
            best = max([vertex, *sources], key=placed.get)
            gain = placed[best] - placed[vertex]
            assert (held.externality, held.gains) == (gain, {best: gain} if gain else {})


def test_no_cell_is_a_formula(tmp_path):
    write_allocation(ODD, PLACED, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows[2] == [LABELS[1], "5", "'@1", str(10**40 - 4), "'=1+1"]
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)


def test_networkx_reads_the_graphml(tmp_path):
    write_allocation(SMALL, {"a": 2.5, "b": 1}, tmp_path / "a.graphml")
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert graph.nodes["n1"] == {"label": "b", "value": 1, "object": "news", "externality": 1.5}
    assert [gain for *_, gain in graph.edges(data="gain")] == [1.5, 0]


def test_version_1_of_the_allocation_file_opens():
    instance = load(ROOT / "instances/tv-schedule.json")
    allocation = read_allocation(instance, ROOT / "tests/samples/allocation-v1.json")
    assert evaluate(instance, allocation) == 22.5


@pytest.mark.parametrize(
    "content",
    [
        "a 2.5\nc 1\n",
        "Plan\nValue;Vertex\n2,50;a\n;b\n1;c\n",
        "slot,programme\na,film\nc,news\n",
        '{"a": 2.5, "b": null, "c": 1}',
    ],
)
def test_a_users_own_file(content, tmp_path):
    (tmp_path / "a").write_text(content)
    assert read_allocation(SMALL, tmp_path / "a") == {"a": 2.5, "c": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,2.5\nz,1\n", "line 2: 'z' is not a vertex"),
        ("a,2.5\na,1\n", "line 2: vertex 'a' is listed twice"),
        ("a,2.5\n", "places 0 of value 1"),
        ("vertex,value,object\na,1,film\nb,2.5,news\n", "line 2: 'film' is worth 2.5"),
        ("vertex,value\na,2.5\nb,\n", "line 3: 'b' has no value, and .* places 0 of value 1"),
        ("vertex,value\na,2.5\n,1\n", "line 3: the cell of the vertex is empty"),
        ("[1, 2]", "expected"),
    ],
)
def test_a_wrong_allocation_is_refused(content, message, tmp_path):
    (tmp_path / "a").write_text(content)
    with pytest.raises(InputError, match=message):
        read_allocation(SMALL, tmp_path / "a")
