"""Campaigns on directed graphs, on points, under rules, and on the user's own generators."""

import json
from itertools import permutations

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.campaigns.runs import Kind
from optext_exact.report.findings import read_findings
from optext_exact.report.page import contents
from tests.campaigns.support import IN_ORDER, campaign, rows
from tests.shell import shell_words
from tests.support import optext_here

pytestmark = [pytest.mark.usefixtures("warm_workers"), pytest.mark.slow]

ARCS = [("a", "b"), ("b", "c"), ("c", "d"), ("e", "d"), ("e", "b")]
VALUES = [9, 5, 4, 1, 0]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.txt").write_text("".join(f"{u} {v}\n" for u, v in ARCS))
    (tmp_path / "pins.csv").write_text("place,object\nb,0\n")
    (tmp_path / "mine.py").write_text(IN_ORDER + "def loose(instance):\n    return 1000\n")
    return tmp_path


def optimum(directed=False, pin=None, weights=None):
    """By the definition."""
    arcs = ARCS if directed else ARCS + [(v, u) for u, v in ARCS]

    def total(held):
        gains = {v: max([0, *(held[u] - held[v] for u, w in arcs if w == v)]) for v in held}
        return sum((weights or {}).get(v, 1) * gain for v, gain in gains.items())

    every = (dict(zip("abcde", order, strict=True)) for order in permutations(VALUES))
    return max(total(held) for held in every if (pin or {}).items() <= held.items())


def replayed(folder, kind, name):
    [case, *_] = read_findings(folder / "out").cases
    words = shell_words(case.replay(kind, name))
    return json.loads(optext_here(*words[1:], "--json", cwd=folder).stdout)


def test_direction_and_rules_are_part_of_the_key_and_of_the_replay(folder):
    questions = [
        ({}, {}),
        ({"directed": True}, {"directed": True}),
        ({"pin": "pins.csv"}, {"pin": {"b": 0}}),
        ({"pin": "pins.csv", "directed": True}, {"pin": {"b": 0}, "directed": True}),
    ]
    optima = []
    for keys, meaning in questions:
        assert campaign(folder, instances="g.txt", values=VALUES, **keys).new_runs == 1
        optima.append(int(rows(folder / "out")[0]["value"]))
        assert optima[-1] == optimum(**meaning)
        assert replayed(folder, Kind.SOLVER, "exhaustive")["value"] == optima[-1]
    assert len(set(optima)) > 2
    for keys in ({"directed": False}, {"externality": "best"}):
        assert campaign(folder, instances="g.txt", values=VALUES, **keys).new_runs == 0


def test_under_weights_methods_meet_the_true_optimum_and_u_is_left_out(folder, capsys):
    suite = {"instances": "g.txt", "values": VALUES, "weights": {"b": 10}}
    methods = {"solvers": ["exhaustive", "search"], "algorithms": ["greedy", "mine:place"]}
    done = ox.bench(suite | methods, "out", jobs=1, bounds=["U", "T", "L", "mine:loose"])
    solved, refused = rows(folder / "out")
    best = optimum(weights={"b": 10})
    assert (solved["value"], solved["U"], solved["T"], solved["L"]) == (str(best), "", "", "")
    assert solved["mine:place_value"] == "49"  # b gains 4 ten times, c 1, d 3 and e 5
    assert float(solved["mine:place_ratio_low"]) == int(solved["mine:place_value"]) / best
    assert (refused["status"], refused["greedy_status"]) == ("skipped", "skipped")
    warnings = [line for line in capsys.readouterr().err.splitlines() if "skipped on" in line]
    assert len(warnings) == 3 and all("weights" in line for line in warnings)
    parts = {p.name: p for ps in contents(read_findings(done.folder)).values() for p in ps}
    assert [row[0] for row in parts["bound-summary"].rows] == ["mine:loose"]
    assert not any("U" in name for name in parts["algorithms"].header + parts["bounds"].header)
    assert "Every case has rules (weights)." in done.report().read_text(encoding="utf-8")


def test_an_allocation_that_breaks_a_rule_is_an_error(folder):
    notes = []
    keys = {"instances": "g.txt", "values": VALUES, "pin": "pins.csv"}
    assert campaign(folder, notes, algorithms="mine:place", **keys).failed
    [row] = rows(folder / "out")
    assert (row["mine:place_status"], row["mine:place_value"]) == ("error", "")
    assert any("pin" in note for note in notes if note.startswith("crash"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pin": "pins.csv", "certify": True}, "certify.*pin"),
        ({"instances": [ox.load("path:3")], "directed": True}, "directed cannot apply"),
        ({"instances": [ox.load("path:3")], "externality": "sum"}, "externality cannot apply"),
        ({"pin": 3}, "pin must be a file"),
        ({"directed": "yes"}, "directed must be true or false"),
    ],
)
def test_what_would_be_ignored_is_refused(folder, keys, message):
    values = {} if "instances" in keys else {"values": VALUES}
    with pytest.raises(ox.InputError, match=message):
        ox.bench({"instances": "g.txt", **values, **keys}, "out")


def test_a_table_of_points(folder):
    (folder / "points.csv").write_text("name,x,y\na,0,0\nb,0.1,0\nc,0.2,0\nd,0.4,0\n")
    for radius, edges in [(0.1, 2), (0.2, 4)]:
        campaign(folder, instances="points.csv", radius=radius)
        assert rows(folder / "out")[0]["edges"] == str(edges)
        assert replayed(folder, Kind.SOLVER, "exhaustive")["instance"]["edges"] == edges


TREES = """
import networkx as nx

def tree(seed, n, extra=[]):
    return nx.random_labeled_tree(n, seed=seed)

def chain(n):
    return nx.path_graph({f"v{i}" for i in range(n + 0)})
"""


def test_editing_a_generator_repeats_only_its_runs(folder):
    (folder / "gen.py").write_text(TREES)
    instances = ["gen:tree(n=6, extra=[1])", "line=gen:chain(n=5)", "cycle:4"]
    assert campaign(folder, instances=instances, seeds=2).new_runs == 6
    found = rows(folder / "out")
    assert [row["family"] for row in found[::2]] == ["gen:tree", "gen:chain", "cycle"]
    assert found[2]["instance"] == "line"
    for seed in (0, 1):
        tree = nx.random_labeled_tree(6, seed=seed)
        instance = ox.Instance(tree, ox.load("path:6", seed=seed).values)
        assert int(found[seed]["value"]) == ox.solve(instance, "exhaustive").value
    assert replayed(folder, Kind.SOLVER, "exhaustive")["value"] == int(found[0]["value"])
    assert campaign(folder, instances=instances, seeds=2).new_runs == 0
    (folder / "gen.py").write_text(TREES.replace("n + 0", "n + 1"))
    assert campaign(folder, instances=instances, seeds=2).new_runs == 2


def test_a_generator_may_be_a_function_that_gives_an_instance(folder):
    def arrow(seed):
        return ox.Instance(nx.DiGraph(ARCS), [value * seed for value in VALUES], directed=True)

    suite = {"instances": {"mine": arrow}, "seeds": [1, 2], "solvers": "exhaustive"}
    ox.bench(suite, "out", jobs=1)
    assert [(row["instance"], int(row["value"])) for row in rows(folder / "out")] == [
        ("mine", optimum(directed=True)),
        ("mine", 2 * optimum(directed=True)),
    ]
