"""The kernel cache, seen from fresh processes."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import optext

PARTS = """
from typing import NamedTuple
from optext_exact.jit import step

BONUS = 0

class Pair(NamedTuple):
    first: int
    second: int

@step
def weigh(pair):
    return 10 * pair.first + pair.second + BONUS
"""
SCRIPT = """
import json, sys
import parts
from optext_exact.jit import kernel, on_compile

@kernel
def weight(pair):
    return parts.weigh(pair)

announced = []
with on_compile(lambda: announced.append(True)):
    print(json.dumps([weight(parts.Pair(1, 2)), len(announced), "scipy.linalg" in sys.modules]))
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


def test_a_kernel_runs_without_numbas_private_hooks(run):
    broken = "import numba.core.caching as caching; del caching.Cache.cache_path\n"
    assert run(first=broken)[:2] == [12, 1]


def test_a_disabled_compiler_is_named_in_one_line():
    done = optext("solve", "karate", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 1
    assert "NUMBA_DISABLE_JIT" in done.stderr and "Traceback" not in done.stderr
