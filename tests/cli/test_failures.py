"""What every command does when the machine lets it down, or a name holds control characters."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import optext_exact as ox
from optext_exact import _public
from tests.support import optext_here


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "out of memory"),
        (OSError(errno.ENOMEM, "Cannot allocate memory"), "out of memory"),
        (ImportError("_sparse.so: failed to map segment from shared object"), "out of memory"),
        (RuntimeError("can't start new thread"), "out of memory"),
        (OSError(errno.ENOSPC, "No space left on device"), "the disk is full"),
        (OSError(errno.EMFILE, "Too many open files", "a.csv"), "a.csv: Too many open files"),
    ],
)
def test_a_shortage_is_one_line(error, message, monkeypatch):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("optext_exact.io.load.generate", fail)
    done = optext_here("info", "path:3")
    assert (done.returncode, done.stderr) == (1, f"error: {message}\n")


def test_a_fault_of_ours_keeps_its_traceback(monkeypatch):
    monkeypatch.setattr("optext_exact.io.load.generate", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        optext_here("info", "path:3")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this platform has no /dev/full")
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_full_disk_under_stdout(flags):
    command = [sys.executable, "-m", "optext_exact", "info", "path:3", "--ones", "1", *flags]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr) == (1, "error: the disk is full\n")


@pytest.mark.parametrize("words", [["info"], ["solve"], ["compare"], ["info", "--ones", "9"]])
def test_a_name_cannot_steer_the_terminal(words):
    document = {"format": "optext-instance", "version": 1, "name": "a\x1b[31m\nfake line"}
    document |= {"vertices": ["a", "b\x1b[32m"], "edges": [["a", "b\x1b[32m"], ["a", "a"]]}
    document |= {"values": [1, 0], "objects": ["o\x1b[33m", "p"]}
    done = optext_here(*words, "-", input=json.dumps(document))
    shown = done.stdout + done.stderr
    assert r"a\x1b[31m\nfake line" in shown
    assert "\x1b" not in shown
    assert "\nfake line" not in shown


@pytest.mark.parametrize(
    ("labels", "written"),
    [
        (np.arange(2), [0, 1]),
        (np.array([0.5, 1.5], dtype=np.float32), [0.5, 1.5]),
        ([(np.int8(0), np.str_("a")), (np.int8(1), np.str_("a"))], [[0, "a"], [1, "a"]]),
        (np.array(["2024-01-01", "2024-01-02"], "datetime64[D]"), ["2024-01-01", "2024-01-02"]),
    ],
)
def test_a_result_is_json_with_numpy_labels(labels, written):
    result = ox.solve(ox.Instance(nx.path_graph(list(labels)), [1, 0]))
    rows = json.loads(json.dumps(result.to_dict()))["allocation"]
    assert sorted(row["vertex"] for row in rows) == written


def test_place_imports_no_solver():
    """A worker would count that import as time of the user's heuristic."""
    script = "import optext_exact as ox, sys; ox.place, ox.evaluate; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "optext_exact.instance.allocation" in done.stdout
    assert "optext_exact.solvers" not in done.stdout


def test_type_checkers_see_the_same_public_names():
    names = [name for name in ox.__all__ if name not in vars(ox)]
    assert [getattr(ox, name) for name in names] == [getattr(_public, name) for name in names]
