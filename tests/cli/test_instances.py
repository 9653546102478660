import json

import pytest

from optext_exact.io.instance_file import instance_document
from optext_exact.io.load import load
from tests.support import DATA, needs_data, optext_here


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OPTEXT_CACHE", str(tmp_path / "cache"))


def test_the_list_has_the_papers_ten_and_nine_more():
    rows = [json.loads(line) for line in optext_here("instances", "--json").stdout.splitlines()]
    assert [row["paper"] for row in rows] == [True] * 10 + [False] * 9
    assert [row["name"] for row in rows if row["state"] != "not fetched"] == ["karate", "lesmis"]


def test_one_failure_does_not_stop_the_rest(tmp_path):
    done = optext_here("instances", "fetch", "jazz", "karate", "--from", tmp_path)
    assert (done.returncode, done.stdout) == (1, "karate: built in\n")
    assert "cannot fetch jazz: not found" in done.stderr


@needs_data
def test_a_fetched_graph_is_known_by_name():
    assert (
        optext_here("instances", "fetch", "dolphins", "--from", DATA / "dimacs10").returncode == 0
    )
    assert len(load("dolphins").vertices) == 62


def test_a_written_instance_is_the_generated_one(tmp_path):
    optext_here("instances", "write", "random:9x12", "--seed", 3, "--out", tmp_path / "r.json")
    expected = instance_document(load("random:9x12", seed=3))
    assert instance_document(load(tmp_path / "r.json")) == expected


def test_writing_never_replaces_the_input(tmp_path):
    graph = tmp_path / "graph.csv"
    graph.write_text("a,b\nb,c\n")
    done = optext_here("instances", "write", graph, "--out", graph)
    assert (done.returncode, graph.read_text()) == (2, "a,b\nb,c\n")
