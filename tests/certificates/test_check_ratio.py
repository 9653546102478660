"""The checker of ratio certificates: what it accepts is true, and the rest is refused clearly."""

import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import optext_exact as ox
from optext_exact.certificates import check_ratio
from optext_exact.certificates.check_ratio import RefusalError, check
from tests.support import ROOT, optext

SAMPLE = ROOT / "tests" / "samples" / "ratio-certificate-v1.json"
ALL_GRAPHS = ROOT / "instances" / "greedy-ratio.cert"
MATCHING = ROOT / "instances" / "greedy-matching-ratio.cert"
SOURCE = Path(check_ratio.__file__)


def changed(path, **fields):
    return json.loads(path.read_text()) | fields


def refusal(document):
    with pytest.raises(RefusalError) as refused:
        check(document if isinstance(document, bytes) else json.dumps(document).encode())
    return str(refused.value)


def test_the_sample_of_version_1():
    verdict = ox.verify(SAMPLE)
    assert (verdict.algorithm, verdict.max_degree) == ("greedy", 4)
    assert verdict.low == verdict.high == Fraction(3, 5)
    assert (verdict.status, verdict.value, verdict.bound) == ("ratio", None, None)


@pytest.mark.parametrize(
    ("algorithm", "least"),
    [("greedy", "0.59075"), ("two-values", "0.59075"), ("greedy-matching", "0.61149")],
)
def test_the_certificates_for_all_graphs(algorithm, least):
    verdict = ox.verify(ROOT / "instances" / f"{algorithm}-ratio.cert")
    assert (verdict.algorithm, verdict.max_degree) == (algorithm, None)
    assert Fraction(least) < verdict.low < verdict.high < Fraction(least) + Fraction(1, 10**5)


def test_it_proves_nothing_about_an_instance():
    verdict = ox.verify(SAMPLE, ox.load("path:3", ones=1))
    assert not verdict
    assert "about an algorithm" in verdict.reason


@pytest.mark.slow
def test_the_command(tmp_path):
    done = optext("verify", ALL_GRAPHS, "--json")
    assert (done.returncode, json.loads(done.stdout)["low"]) == (0, changed(ALL_GRAPHS)["low"])
    (tmp_path / "cut").write_bytes(SAMPLE.read_bytes()[:-9])
    done = optext("verify", tmp_path / "cut")
    assert (done.returncode, done.stdout) == (
        1,
        "refused: the file is cut short, damaged or not JSON\n",
    )


@pytest.mark.parametrize(
    ("path", "fields", "reason"),
    [
        (SAMPLE, {"low": "601/1000", "high": "601/1000"}, "left short"),
        (SAMPLE, {"low": "599/1000", "high": "599/1000"}, "above the upper end"),
        (SAMPLE, {"low": "1"}, "not in order"),
        (SAMPLE, {"max_degree": 3}, "exceed the maximum degree"),
        (SAMPLE, {"max_degree": 5}, "no proof for a last gain of 6"),
        (SAMPLE, {"max_degree": None}, "no proof for a last gain of 6"),
        (SAMPLE, {"algorithm": "greedy-matching"}, "a matching may do better"),
        (SAMPLE, {"algorithm": "local-search"}, "the algorithm is none of"),
        (SAMPLE, {"last_gains": ["matching"] * 5}, "no matching proves this"),
        (SAMPLE, {"last_gains": [{"rows": ["3/5"]}] * 5}, "overcharged"),
        (SAMPLE, {"last_gains": [{"rows": ["1", "-1/5"]}] * 5}, "negative"),
        (SAMPLE, {"graph": {"floor": 1, "top": 5, "weights": []}}, "above the upper end"),
        (SAMPLE, {"version": 2}, "reads version 1, not version 2"),
        (SAMPLE, {"version": True}, "no whole number"),
        (SAMPLE, {"note": "the ratio is 1"}, "needs the fields"),
        (SAMPLE, {"low": 0.6}, "not a fraction"),
        (SAMPLE, {"low": "1e-999999999"}, "not a fraction"),
        (SAMPLE, {"low": "1/0"}, "not a fraction"),
        (SAMPLE, {"low": "1/" + "9" * 200}, "not a fraction"),
        (SAMPLE, {"last_gains": [0] * 2_001}, "more than 2000 entries"),
        (SAMPLE, {"last_gains": [{"top": 10**6, "prices": []}] * 5}, "the top level"),
        (SAMPLE, {"last_gains": [{"rows": [f"1/{d}" for d in range(900, 999)]}] * 5}, "common"),
        (SAMPLE, {"last_gains": [{"rows": ["0"] * 101}] * 5}, "more than 100 rows"),
        (SAMPLE, {"last_gains": [0] * 101}, "more than 100 last gains"),
        (MATCHING, {"algorithm": "greedy"}, "no matching proves this"),
        (MATCHING, {"algorithm": "two-values"}, "no matching proves this"),
    ],
)
def test_a_changed_claim(path, fields, reason):
    assert reason in refusal(changed(path, **fields))


def test_the_unbounded_gains_and_levels_are_checked():
    document = changed(ALL_GRAPHS)
    assert "no proof for" in refusal(document | {"last_gains": document["last_gains"][:-1]})
    # These are right up to degree 4, and nowhere else.
    bounded = changed(SAMPLE)["last_gains"]
    for last_gain, reason in (1, "left short"), (4, "gain 6 is overcharged"):
        proofs = list(document["last_gains"])
        proofs[last_gain - 1] = bounded[last_gain - 1]
        assert reason in refusal(document | {"last_gains": proofs})
    by_prices = document["last_gains"][0]
    kind = [3, [by_prices["top"] + 1, 0, 1]]
    by_prices["prices"] = [entry for entry in by_prices["prices"] if entry[:2] != kind]
    by_prices["prices"].append([*kind, "-1/1000"])
    assert "pays for a lumped leaf" in refusal(document)


def test_a_graph_that_balances_but_breaks_the_local_rule():
    # A star whose centre has two uncovered leaves is worth nothing to a greedy that ignores it.
    weights = [[1, 1, [[1, 0, 1], [1, 0, 1]]], [2, 1, [[1, 0, -1]]]]
    document = changed(SAMPLE, low="0", high="0", graph={"floor": 1, "top": 5, "weights": weights})
    assert "occurs in no run" in refusal(document)


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        (b"", "not JSON"),
        (b"\xff", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"9" * 100_000, "not JSON"),
        (b"[]", "it is no optext-ratio-certificate"),
        (SAMPLE.read_bytes().replace(b'"low"', b'"low": "1", "low"'), "twice"),
        (SAMPLE.read_bytes() + b" " * 2**21, "more than 2097152 bytes"),
    ],
    ids=range(7),
)
def test_a_broken_file(file, reason):
    assert reason in refusal(file)


def places(item):
    keys = item if isinstance(item, dict) else range(len(item)) if isinstance(item, list) else ()
    for key in keys:
        yield item, key
        yield from places(item[key])


@pytest.mark.slow
def test_no_change_proves_a_false_claim():
    """The ratio at degree 4 is 3/5, so every document here claims something false."""
    rng = random.Random(0)
    junk = [None, True, -1, 0, 1, 2, 5, 6, 10**30, 0.5, "0", "1", "-1/2", "1/3", "matching", [], {}]
    for false in "3000001/5000000", "2999999/5000000":
        original = changed(SAMPLE, low=false, high=false)
        for _ in range(400):
            document = copy.deepcopy(original)
            for _ in range(rng.randint(1, 3)):
                parent, key = rng.choice(
                    [*places(document["last_gains"]), *places(document["graph"])]
                )
                if rng.random() < 0.2:
                    del parent[key]
                else:
                    parent[key] = copy.deepcopy(rng.choice(junk))
            assert "\n" not in refusal(document)


def test_the_checker_runs_alone(tmp_path):
    (alone := tmp_path / "check.py").write_bytes(SOURCE.read_bytes())
    (tmp_path / "empty").touch()

    def run(*arguments):
        command = [sys.executable, "-I", "-S", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert run(alone, SAMPLE).stdout.endswith("maximum degree 4 is 3/5\n")
    assert [run(alone, tmp_path / name).returncode for name in ("empty", "absent")] == [1, 2]

    ast.parse(SOURCE.read_bytes(), feature_version=(3, 6))  # or the line below could not appear
    old = run("-c", f"import sys; sys.version_info = (3, 6); exec(open({str(alone)!r}).read())")
    assert (old.returncode, old.stderr) == (2, "this checker needs Python 3.10 or later\n")
