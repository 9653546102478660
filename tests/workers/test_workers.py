import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pulp
import pytest

from optext_exact.errors import SolverError
from optext_exact.workers.parent import run_isolated
from tests.campaigns.support import gone, wait_for
from tests.support import ROOT

pytestmark = pytest.mark.slow

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def reports_of(job, monkeypatch, *more_path):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, [ROOT, *more_path])))
    reports = []
    assert run_isolated(job, reports.append, lambda: False)
    return reports


def answer(send):
    send(42)


@pytest.mark.parametrize("words", ["print('hello')", "import os; os.write(1, b'\\x80no end')"])
def test_a_sitecustomize_may_print(words, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(f"{words}\nopen(__file__ + '.ran', 'w').close()")
    assert reports_of(answer, monkeypatch, tmp_path) == [42]
    assert (tmp_path / "sitecustomize.py.ran").exists()


def start_a_program_and_crash(send):
    send(subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"]).pid)
    os._exit(7)


def test_what_a_crashed_worker_started_is_ended(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    programs = []
    with pytest.raises(SolverError, match="died with status 7"):
        run_isolated(start_a_program_and_crash, programs.append, lambda: False)
    assert wait_for(lambda: gone(programs[0]))


def be_terminated(send):
    signal.raise_signal(signal.SIGTERM)
    program = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
    program.terminate()
    context = multiprocessing.get_context("fork")
    started = context.Event()
    fork = context.Process(target=lambda: (started.set(), time.sleep(600)))
    fork.start()
    started.wait()
    fork.terminate()
    fork.join()
    send((program.wait(), fork.exitcode))


@posix_only
def test_a_worker_outlives_sigterm_but_what_it_starts_does_not(monkeypatch):
    assert reports_of(be_terminated, monkeypatch) == [(-signal.SIGTERM, -signal.SIGTERM)]


@posix_only
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
@pytest.mark.parametrize("command", ["solve", "bench"])
def test_a_killed_cbc_leaves_no_files(command, ending, tmp_path):
    if not {"PULP_CBC_CMD", "COIN_CMD"} & set(pulp.listSolvers(onlyAvailable=True)):
        pytest.skip("PuLP does not reach CBC here")
    (temporary := tmp_path / "tmp").mkdir()
    (tmp_path / "suite.toml").write_text(
        'instances = ["grid:8x8"]\nsolvers = ["milp-assignment"]\nalgorithms = []\n'
        'engine = "CBC"\ntime_limit = 3000\n'
    )
    words = {
        "solve": "grid:8x8 --solver milp-assignment --engine CBC --threads 1 --time-limit 3000",
        "bench": "suite.toml --out out",
    }[command].split()
    with psutil.Popen(
        [sys.executable, "-m", "optext_exact", command, *words],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(temporary)},
    ) as process:
        try:
            wait_for(lambda: holds_a_large_model(temporary))
            family = [child.pid for child in process.children(recursive=True)]
            process.send_signal(getattr(signal, ending))
            process.wait()
        finally:
            if process.is_running():
                process.kill()
    assert wait_for(lambda: all(map(gone, family)))
    assert list(temporary.iterdir()) == []


def holds_a_large_model(folder):
    """A campaign first rehearses on small ones, which come and go."""
    with suppress(OSError):
        return any(file.stat().st_size > 10**5 for file in folder.rglob("*.mps"))
