import json
import os
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from types import SimpleNamespace

import psutil
import pytest

from optext_exact.campaigns import supervisor
from optext_exact.workers.parent import reusing_workers, run_isolated
from tests.campaigns.support import GatedSuite, answers, start, wait_for


@pytest.fixture(scope="module")
def warm_workers():
    with reusing_workers():
        yield


@pytest.fixture
def time_runs_out(monkeypatch):
    """Stop the supervisor's clock. It leaps past every limit when a run's reports pass a test."""
    reports = []

    def recording(job, receive, should_stop, **options):
        try:
            return run_isolated(
                job, lambda new: (receive(new), reports.append(new)), should_stop, **options
            )
        finally:
            reports.clear()

    def when(test):
        clock = SimpleNamespace(monotonic=lambda: 1e9 * bool(reports and test(reports)))
        monkeypatch.setattr("optext_exact.ledger.clock.time", clock)
        monkeypatch.setattr(supervisor, "run_isolated", recording)

    return when


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The rows that every disturbed `GatedSuite` must end with."""
    suite = GatedSuite(tmp_path_factory.mktemp("undisturbed"))
    suite.open()
    process = start("bench", suite.path, "--out", suite.out, "--jobs", 1)
    process.communicate()
    assert process.returncode == 0
    assert len(answers(suite.out)) == 6
    return answers(suite.out)


LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    """The address, and the scheduler followed by its workers."""
    if not find_spec("distributed"):
        pytest.skip("Dask is not installed")
    folder = tmp_path_factory.mktemp("cluster")
    environment = {**os.environ, "PYTHONHASHSEED": "6640"}  # as under a nanny
    processes = []

    # The scheduler must do without this package, so there it cannot be imported.
    (folder / "bare").mkdir()
    (folder / "bare" / "optext_exact.py").write_text("raise ImportError('not installed here')")

    def dask(*arguments, **variables):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(psutil.Popen(command, cwd=folder, env=environment | variables, **quiet))

    def address():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    try:
        dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json", PYTHONPATH="bare")
        wait_for(address)
        for _ in range(2):
            dask("worker", address(), "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        yield address(), processes
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            process.wait()
