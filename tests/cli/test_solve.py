import errno
import json
import os
import subprocess
from contextlib import suppress

import pytest

from tests.cli.test_compare import OPEN, STALLING, interrupted, posix_only
from tests.support import optext_here


def test_the_allocation_and_whose_word_the_optimum_rests_on(tmp_path):
    (tmp_path / "graph.csv").write_text("source,target\n[bold]a,é\n", encoding="utf-8")
    (tmp_path / "values.csv").write_text("name,value\nnews,2.5\nfilm,9\n")
    done = optext_here("solve", "graph.csv", "--values", "values.csv", cwd=tmp_path)
    lines = done.stdout.splitlines()
    assert done.returncode == 0
    assert lines[0] == "vertex   object  value  externality  from"
    assert lines[1:3] in (  # either optimum
        ["[bold]a  film        9            0", "é        news      2.5          6.5  [bold]a"],
        ["é        film        9            0", "[bold]a  news      2.5          6.5  é"],
    )
    assert "optimal, says the solver" in lines[-1]


def test_every_graph_of_a_file_is_solved():
    done = optext_here("solve", "-", "--format", "graph6", "--ones", 1, "--json", input="Bw\nC~\n")
    assert [json.loads(line)["value"] for line in done.stdout.splitlines()] == [2, 3]


def test_the_limit_before_the_proof_gives_status_3_and_the_gap():
    done = optext_here("solve", "karate", "--ones", 3, "--solver", "milp-levels", "--time-limit", 0)
    assert done.returncode == 3
    assert "not proven optimal: gap 3.23%" in done.stdout  # 1/31


def test_the_files_it_writes_are_read_back(tmp_path):
    instance = ["karate", "--ones", 3]
    files = ["--out", "best.csv", "--plot", "best.png", "--certificate", "proof.gz"]
    done = optext_here("solve", *instance, *files, cwd=tmp_path)
    assert done.returncode == 0
    assert "optimal, checked" in done.stdout
    assert (tmp_path / "best.png").read_bytes().startswith(b"\x89PNG")
    assert optext_here("verify", "proof.gz", cwd=tmp_path).returncode == 0
    scored = optext_here("compare", *instance, "--allocation", "best.csv", "--json", cwd=tmp_path)
    assert json.loads(scored.stdout)["algorithms"]["allocation"]["value"] == 30


def test_a_certificate_of_an_interval_gives_status_3(tmp_path):
    arguments = ["--time-limit", 0, "--certificate", tmp_path / "proof.gz", "--json"]
    done = optext_here("solve", "karate", "--ones", 3, *arguments)
    certificate = json.loads(done.stdout)["certificate"]
    assert (done.returncode, certificate["value"], certificate["bound"]) == (3, 30, 31)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "absent/best.csv"], "cannot write"),
        (["--plot", "."], "it is a folder"),
        (["--out", "best.xls"], "best.xls"),
        (["--plot", "best.doc"], "best.doc"),
        (["--out", "values.csv"], "also an input"),
        (["--out", "a.json", "--certificate", "a.json"], "also another output"),
    ],
)
def test_a_bad_output_path_is_refused_before_the_solve(tmp_path, arguments, cause):
    (tmp_path / "values.csv").write_text("9\n5\n1\n")
    done = optext_here("solve", "path:5", "--values", "values.csv", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    [line] = done.stderr.splitlines()
    assert cause in line
    assert [path.name for path in tmp_path.iterdir()] == ["values.csv"]


@posix_only
@pytest.mark.slow
def test_ctrl_c_prints_and_writes_the_best_so_far(tmp_path):
    files = ["--out", tmp_path / "best.csv", "--certificate", tmp_path / "proof.gz"]
    status, output, errors = interrupted(
        "solve", *OPEN, *files, "--json", once="grid:20x20: 400 vertices"
    )
    result = json.loads(output)
    assert (status, result["status"], len(result["allocation"])) == (130, "feasible", 400)
    assert [path.name for path in tmp_path.iterdir()] == ["best.csv"]
    assert "proof.gz was not written" in errors


@posix_only
@pytest.mark.slow
def test_a_terminal_shows_the_gap_live():
    screen, terminal = os.openpty()
    shown, streams = b"", {"stdout": subprocess.DEVNULL, "stderr": terminal}
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80"}
    with subprocess.Popen([*STALLING, "solve", *OPEN], **streams, env=environment) as process:
        os.close(terminal)
        with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as file:
            while shown.count(b", gap ") < 2 and (chunk := file.read(4096)):
                shown += chunk
        process.kill()
    assert shown.count(b", gap ") > 1


@pytest.mark.slow
def test_a_solver_that_timed_out_is_not_said_to_prove_what_u_does(tmp_path):
    (tmp_path / "own.py").write_text("import time\ndef f(*_): time.sleep(600)\n")
    words = "path:3", "--ones", 1, "--solver", "own:f", "--time-limit", 0
    shown = optext_here("solve", *words, cwd=tmp_path).stdout
    assert "your solver proved nothing" in shown
    assert "says the solver" not in shown


@pytest.mark.parametrize("as_json", [False, True])
def test_a_certificate_that_cannot_be_written_loses_no_result(tmp_path, monkeypatch, as_json):
    replace = os.replace

    def full_for_the_certificate(source, target):
        if str(target).endswith(".cert"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", full_for_the_certificate)
    (tmp_path / "values.txt").write_text("9\n1\n0\n")
    flags = "--values", "values.txt", "--certificate", "path.cert", "--out", "plan.csv"
    done = optext_here("solve", "path:3", *flags, *["--json"] * as_json, cwd=tmp_path)
    assert done.returncode in (1, 2)
    assert "cannot write path.cert: No space left on device" in done.stderr
    assert (tmp_path / "plan.csv").exists()
    assert "checked by the certificate" not in done.stdout
    if as_json:
        assert json.loads(done.stdout)["value"] == 17
        assert "certificate" not in json.loads(done.stdout)
    else:
        assert "value     17" in done.stdout
