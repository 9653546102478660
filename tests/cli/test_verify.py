import json

import pytest

from optext_exact.certificates.certify import certify
from optext_exact.io.load import load
from tests.certificates.support import ENDLESS, GREEDY
from tests.support import ROOT, optext

pytestmark = pytest.mark.slow

SAMPLE = ROOT / "tests" / "samples" / "certificate-v1.gz"


def test_solve_then_verify(tmp_path):
    # Three centres dominate a path of eight, and the other five vertices earn 1 each.
    proof = tmp_path / "my proof.gz"
    assert optext("solve", "path:8", "--ones", 3, "--certificate", proof).returncode == 0
    run = optext("verify", proof, "--instance", "path:8", "--ones", 3, "--json")
    fields = {"valid": True, "status": "optimal", "value": 5, "bound": 5, "reason": None}
    fields |= {"checker": "check.py", "is_degree_bound": False}
    assert (run.returncode, json.loads(run.stdout)) == (0, fields)
    run = optext("verify", proof, "--instance", "path:8", "--ones", 2)
    assert (run.returncode, run.stdout) == (1, "refused: the proof is about other values\n")


def test_an_interval_exits_with_3(tmp_path):
    verdict = certify(load("grid:6x6"), tmp_path / "proof", time_limit=0).verdict
    run = optext("verify", tmp_path / "proof")
    assert run.returncode == 3
    interval = f"between {verdict.value} and {verdict.bound}"
    assert run.stdout == f"checked: the optimum is {interval}, which is no better than U(G)\n"
    assert run.stderr == "checker: check.py\n"


def test_a_cut_file_exits_with_1(tmp_path):
    (tmp_path / "proof").write_bytes(SAMPLE.read_bytes()[:-9])
    run = optext("verify", tmp_path / "proof", "--json")
    fields = json.loads(run.stdout)
    assert (run.returncode, run.stderr) == (1, "")
    assert "cut short" in fields.pop("reason")
    assert (fields.pop("checker"), fields.pop("is_degree_bound")) == (None, False)
    assert fields == {"valid": False, "status": None, "value": None, "bound": None}


def test_a_proof_that_is_not_checked_exits_with_4(tmp_path):
    for file, options, cause in (GREEDY, [], "1 GB"), (ENDLESS, ["--time-limit", 0], "time limit"):
        (tmp_path / "proof").write_bytes(file)
        run = optext("verify", tmp_path / "proof", "--json", "--threads", 1, *options)
        fields = json.loads(run.stdout)
        assert (run.returncode, fields["valid"], fields["status"]) == (4, False, "unchecked")
        assert cause in fields["reason"]


def test_values_without_an_instance_are_not_silently_ignored():
    run = optext("verify", SAMPLE, "--ones", 3)
    assert run.returncode == 2
    assert "--instance" in run.stderr


def test_the_users_allocation_is_certified_or_its_shortfall_is_given(tmp_path):
    def solve(rows, *options):
        (tmp_path / "mine.csv").write_text("vertex,value\n" + rows)
        files = "--allocation", "mine.csv", "--certificate", "proof.gz"
        return optext("solve", "path:3", "--values", "9,1,0.5", *files, *options, cwd=tmp_path)

    best = json.loads(solve("1,0.5\n2,9\n3,1\n", "--json").stdout)
    assert [row["vertex"] for row in best["allocation"]] == ["2", "3", "1"]
    assert best["given_value"] == best["certificate"]["bound"] == 16.5
    assert "8.5, which is not optimal: the optimum is 8 more" in solve("1,9\n2,1\n3,0.5\n").stdout
    assert solve("1,9\n2,9\n3,1\n").returncode == 2


def test_several_files_get_a_line_each_and_the_worst_status(tmp_path):
    certify(load("grid:6x6"), tmp_path / "interval", time_limit=0)
    (tmp_path / "cut\x1b").write_bytes(SAMPLE.read_bytes()[:-9])
    (tmp_path / "greedy").write_bytes(GREEDY)
    files = [SAMPLE, SAMPLE, "interval", "greedy", "cut\x1b"]
    for count, status in (2, 0), (3, 3), (4, 4), (5, 1):
        run = optext("verify", *reversed(files[:count]), cwd=tmp_path)
        assert (run.returncode, len(run.stdout.splitlines())) == (status, count)
    assert "\x1b" not in run.stdout
    assert run.stdout.splitlines()[2].startswith("interval: checked: the optimum is between")
    assert run.stderr == "in all: 2 proven, 1 with an interval, 1 not checked, 1 refused\n"
    run = optext("verify", "interval", SAMPLE, "--json", "--instance", "grid:6x6", cwd=tmp_path)
    rows = [(row["certificate"], row["status"]) for row in map(json.loads, run.stdout.splitlines())]
    assert (run.returncode, rows) == (1, [("interval", "feasible"), (str(SAMPLE), None)])
    run = optext("verify", SAMPLE, "absent", cwd=tmp_path)
    assert (run.returncode, run.stdout) == (2, "")
