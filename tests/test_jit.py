"""The kernel cache, seen from fresh processes."""

import json
import os
import subprocess
import sys

import pytest

from optext_exact.compile_notice import NOTICE
from tests.support import optext

pytestmark = pytest.mark.slow

PARTS = """
from typing import NamedTuple
from optext_exact.jit import inlined

BONUS = 0

class Pair(NamedTuple):
    first: int
    second: int

@inlined
def weigh(pair):
    return 10 * pair.first + pair.second + BONUS
"""
SCRIPT = """
import json, sys
import parts
from optext_exact.jit import kernel, watching_compiles

@kernel
def weight(pair):
    return parts.weigh(pair)

compiles = []
with watching_compiles(compiles.append):
    print(json.dumps([weight(parts.Pair(1, 2)), sum(compiles), "scipy.linalg" in sys.modules]))
"""


@pytest.fixture
def run(tmp_path):
    """Gives the kernel's answer, how often it compiled, and whether the compiler was loaded."""

    def run(parts=PARTS, first="", **environment):
        (tmp_path / "parts.py").write_text(parts)
        (tmp_path / "script.py").write_text(first + SCRIPT)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
        command = [sys.executable, "-B", tmp_path / "script.py"]
        return json.loads(subprocess.check_output(command, env=environment))

    assert run()[:2] == [12, 1]
    return run


def test_a_kernel_is_compiled_again_exactly_when_something_in_it_changes(run):
    assert run(PARTS + "# a comment\n") == [12, 0, False]
    assert run(PARTS.replace("10 *", "20 *"))[:2] == [22, 1]
    assert run(PARTS.replace("BONUS = 0", "BONUS = 5"))[:2] == [17, 1]
    swapped = PARTS.replace("first: int\n    second: int", "second: int\n    first: int")
    assert run(swapped)[:2] == [21, 1]
    assert run(NUMBA_CPU_NAME="generic")[:2] == [12, 1]
    assert run()[:2] == [12, 0]


def test_a_damaged_or_unwritable_cache_costs_only_a_compile(run, tmp_path):
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    middle = len(whole) // 2
    for damaged in b"", whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]:
        file.write_bytes(damaged)
        assert run()[:2] == [12, 1]
    assert run()[:2] == [12, 0]
    file.unlink()
    file.mkdir()  # which not even root can read or replace as a file
    assert run()[:2] == [12, 1]
    assert list(file.parent.iterdir()) == [file]


def test_a_read_only_install_serves_a_user_with_or_without_a_cache_of_their_own(run, tmp_path):
    assert run(NUMBA_CACHE_DIR="")[:2] == [12, 1]  # into the install
    assert run(NUMBA_CACHE_DIR=str(tmp_path / "fresh"))[:2] == [12, 1]
    # Root may write anywhere, so the refusal is faked.
    read_only = (
        "import os, optext_exact.folders as folders\n"
        "folders.can_write_in = lambda path: 'home' in os.path.basename(path)\n"
    )
    (home := tmp_path / "home").mkdir()
    for own in "", str(home):
        assert run(first=read_only, NUMBA_CACHE_DIR=own, HOME=str(home))[:2] == [12, 0]
    changed = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(home), "HOME": str(home)}
    answers = [run(PARTS.replace("10 *", "20 *"), read_only, **changed)[:2]]
    answers += [run(PARTS.replace("10 *", "20 *"), read_only, **changed)[:2]]
    assert answers == [[22, 1], [22, 0]]
    assert len(list(home.rglob("*.nbc"))) == 1


def test_compiles_are_announced_once_in_a_process_and_loads_never(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from optext_exact.jit import kernel\n"
        "kernel(lambda x: x + 1)(1), kernel(lambda x: x + 2)(1.0)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for expected in f"{NOTICE}\n", "":
        done = subprocess.run([sys.executable, script], env=environment, capture_output=True)
        assert (done.returncode, done.stdout, done.stderr.decode()) == (0, b"", expected)


def test_the_compiles_of_workers_are_announced_once_by_their_parent(tmp_path):
    (tmp_path / "job.py").write_text(
        "from optext_exact.jit import kernel\ndef job(x, send):\n    kernel(lambda x: x + 1)(x)"
    )
    script = (
        "from functools import partial; from job import job\n"
        "from optext_exact.workers.parent import run_isolated\n"
        "for x in 1, 1.0: run_isolated(partial(job, x), print, lambda: False, echo=True)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert (done.returncode, done.stderr.decode()) == (0, f"{NOTICE}\n")


def test_a_kernel_runs_without_numbas_private_hooks(run):
    broken = "from numba.core.compiler import CompileResult as C; del C._rebuild, C._reduce\n"
    assert run(first=broken)[:2] == [12, 1]


def test_a_disabled_compiler_is_named_in_one_line():
    done = optext("solve", "karate", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 1
    assert "NUMBA_DISABLE_JIT" in done.stderr and "Traceback" not in done.stderr
