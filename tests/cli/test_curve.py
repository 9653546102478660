import json

import pytest

from tests.support import optext_here

SPIDER = "hub a\na a2\nhub b\nb b2\nhub c\nc c2\n"
MINE = """
def in_order(instance):
    return dict(zip(instance.vertices, instance.values))

def impatient(instance):
    if sum(instance.values) == 3:
        raise KeyboardInterrupt
    return in_order(instance)
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "spider.txt").write_text(SPIDER)
    (tmp_path / "curve_heuristics.py").write_text(MINE)
    return lambda words: optext_here("curve", "spider.txt", *words.split(), cwd=tmp_path)


def test_only_an_algorithm_known_to_ignore_the_values_is_judged_on_all(run):
    done = run("--algorithm greedy,curve_heuristics:in_order")
    assert done.returncode == 0, done.stderr
    *_, greedy, mine = done.stdout.splitlines()
    assert greedy == "worst ratio of greedy on this graph, over all values: 0.7500, at k = 3"
    assert mine.endswith("in_order on this graph, over ones and zeros: 0.5000, at k = 3")


def test_json_picture_and_certificates(run, tmp_path):
    done = run("--json --plot curve.svg --certificates proofs")
    found = json.loads(done.stdout)
    assert (done.returncode, found["domination_number"]) == (0, [3, 3])
    assert found["points"][3] == {
        "ones": 3,
        "value": 4,
        "bound": 4,
        "U": 4,
        "algorithms": {"greedy": 3},
        "certified": True,
    }
    assert found["worst"] == {
        "greedy": {"ones": 3, "ratio_low": 0.75, "ratio_high": 0.75, "all_valuations": True}
    }
    assert "domination number 3" in (tmp_path / "curve.svg").read_text(encoding="utf-8")
    assert len(list((tmp_path / "proofs").iterdir())) == 8


def test_what_is_open_gives_status_3(run):
    done = run("--time-limit 0 --algorithm two-values --plot open.png")
    assert done.returncode == 3
    assert "domination number: 2..4" in done.stdout
    assert "the optimum is not proven for 2 of the 8" in done.stderr
    assert "an algorithm has not run for 6 of the 8" in done.stderr


def test_ctrl_c_prints_what_is_known(run):
    done = run("--algorithm mine=curve_heuristics:impatient --json")
    assert done.returncode == 130
    points = json.loads(done.stdout)["points"]
    assert [point["algorithms"]["mine"] for point in points[1:4]] == [3, 3, None]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--plot curve.gif", "must end in"),
        ("--plot no/c.png", "cannot write"),
        ("--ones 2", "ones"),
    ],
)
def test_refusals(run, words, message):
    done = run(words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
