"""What a worker does before a run's clock starts, and a solver that ignores the clock."""

import sys
from dataclasses import replace
from functools import partial

import pytest

import optext_exact as ox
from optext_exact import exact_json
from optext_exact.campaigns.plan import methods_of
from optext_exact.campaigns.runs import Outcome, Run
from optext_exact.campaigns.suite import read_suite
from optext_exact.campaigns.worker import Finished, Waiting, perform
from optext_exact.io.instance_file import instance_document
from optext_exact.workers.parent import reusing_workers, run_isolated
from tests.campaigns.support import IN_ORDER, campaign, is_timed, rows, write_suite

pytestmark = pytest.mark.slow

# Loaded as a user's algorithm, this puts a solver of its own in the worker's registry.
PLANT = f"""
import sys, time
from optext_exact.solvers.registry import SOLVERS

sys.modules["planted"] = sys.modules[__name__]
SOLVERS["exhaustive"] = "planted:solve"
{IN_ORDER}
def solve(ledger):
    if ledger.problem.n == 10:  # no rehearsal
        time.sleep(600)
"""


def test_a_solver_that_overruns_is_killed_and_keeps_what_it_had(tmp_path, time_runs_out):
    time_runs_out(lambda reports: isinstance(reports[-1], Outcome))
    (tmp_path / "plant.py").write_text(PLANT)
    with reusing_workers():
        campaign(tmp_path, instances="random:10x12", algorithms="plant:place")
    [row] = rows(tmp_path / "out")
    assert (row["status"], row["bound"]) == ("feasible", row["U"])
    assert 0 < int(row["value"]) < int(row["bound"])
    assert row["message"] == "passed the time limit of 60 s"


def loaded():
    """The signatures of every kernel, and the mark of the user's module."""
    modules = {name for name in list(sys.modules) if name.startswith("optext_exact.")}
    return {
        (name, str(signature))
        for module in modules
        for name, thing in vars(sys.modules[module]).items()
        if type(thing).__name__ == "CPUDispatcher"
        for signature in thing.signatures
    } | set(getattr(sys, "imported_by_user", ()))


def perform_watched(run, send):
    """Sends what is loaded when the clock starts, and when it stops."""

    def watch(report):
        if is_timed(report) or isinstance(report, Finished):
            send(loaded())

    perform(run, watch)


@pytest.mark.parametrize(
    "keys",
    [
        {"solvers": "search", "work_limit": 1e5},
        {"certify": True, "work_limit": 1e5},
        {"algorithms": "local-search"},
        {"algorithms": "mine:place"},
    ],
    ids=str,
)
def test_no_kernel_or_users_module_is_loaded_on_the_clock(tmp_path, keys):
    (tmp_path / "mine.py").write_text("import sys\nsys.imported_by_user = ['mine']\n" + IN_ORDER)
    suite, states = read_suite(write_suite(tmp_path, **keys)), []
    document = exact_json.dumps(instance_document(ox.load("grid:12x12")))
    run = Run("", "", document, 0, methods_of(suite)[-1], suite.limits)
    run_isolated(partial(perform_watched, run), states.append, lambda: False)
    at_start, at_end = states
    assert at_start and at_start == at_end


def test_after_an_open_run_no_other_solver_pays_for_a_new_engine_process(tmp_path):
    """A run that ends at its limit may have killed the process in which the engines are loaded."""
    suite = read_suite(write_suite(tmp_path, solvers=["exhaustive", "milp-levels"]))
    quick, engine = methods_of(suite)
    document = exact_json.dumps(instance_document(ox.load("random:8x10")))
    hurried = replace(suite.limits, settings=replace(suite.limits.settings, time_limit=1e-9))
    rehearsed = []
    with reusing_workers():
        for method, limits in [(engine, suite.limits)] * 2 + [(quick, hurried), (engine, hurried)]:
            reports = []
            run = Run("", "", document, 0, method, limits)
            run_isolated(partial(perform, run), reports.append, lambda: False)
            rehearsed.append(any(isinstance(r, Waiting) and r.compiling for r in reports))
    assert rehearsed == [True, False, True, True]
