"""Hard limits, and what happens when an engine misbehaves."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import optext_exact as ox
from optext_exact.comparison.bounds import level_bound
from optext_exact.instance.instance import instance_of, problem_of
from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Problem
from optext_exact.solvers.engines.engine import solve_level_model
from optext_exact.solvers.engines.highs import run_highs
from optext_exact.solvers.engines.limits import whole_bound
from tests.support import ROOT, optimum_by_subsets, random_problem

pytestmark = pytest.mark.slow

ENGINES = ["milp-assignment", "milp-levels", "milp-sizes", "cpsat-assignment", "cpsat-levels"]


def children():
    return {child.pid for child in psutil.Process().children(recursive=True)}


@pytest.mark.parametrize("solver", ["auto", "search", *ENGINES])
def test_a_stopped_solver_keeps_the_greedy_and_u_and_leaves_no_process(solver):
    instance, before = ox.load("random:300x1500"), children()
    comparison = ox.compare(instance, solver=solver, time_limit=1)
    result = comparison.result
    assert comparison.algorithms["greedy"].value <= result.value <= result.bound
    assert result.bound <= comparison.bounds["U"]
    assert ox.evaluate(instance, result.allocation) == result.value
    assert children() <= before


def in_a_script(code):
    command = [sys.executable, "-c", code]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)


def stuck(ledger):
    ledger.offer_bound(ledger.bound - 1)
    time.sleep(600)


def test_an_engine_that_ignores_its_limit_is_killed_and_its_reports_are_kept(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    ledger = Ledger(problem_of(ox.load("grid:8x8")), Settings(time_limit=600))
    bound, before = ledger.bound, children()
    ledger.on_change(lambda: ledger.clock.reserve(ledger.clock.limit))
    isolate(ledger, stuck)
    assert ledger.bound == bound - 1
    assert children() <= before


def crash(ledger):
    os._exit(7)


def test_a_crash_is_a_solver_error(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    with pytest.raises(ox.SolverError, match="died with status 7"):
        isolate(Ledger(problem_of(ox.load("grid:8x8")), Settings()), crash)


def wait_for_a_stuck_engine():
    ledger = Ledger(problem_of(ox.load("grid:8x8")), Settings(time_limit=600))
    ledger.on_change(lambda: print(flush=True))
    isolate(ledger, stuck)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_an_engine_ends_with_its_caller(ending, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    script = in_a_script(
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from tests.solvers.test_limits import wait_for_a_stuck_engine as wait; wait()"
    )
    script.stdout.readline()
    workers = psutil.Process(script.pid).children(recursive=True)
    script.send_signal(getattr(signal, ending))
    script.communicate(timeout=60)
    _, alive = psutil.wait_procs(workers, timeout=30)
    assert workers
    assert [worker for worker in alive if worker.status() != psutil.STATUS_ZOMBIE] == []


def test_a_bound_below_a_known_value_is_a_fault():
    ledger = Ledger(problem_of(ox.load("karate")), Settings())
    with pytest.raises(ox.SolverError, match="solver fault"):
        ledger.offer_bound(ledger.value - 1)
    with pytest.raises(ox.SolverError, match="solver fault"):
        ledger.offer([0] * ledger.problem.m)


@pytest.mark.parametrize(
    ("reported", "whole"), [(41.2, 42), (42.0, 42), (42.0000004, 42), (41.9999996, 42)]
)
def test_an_engines_bound_is_rounded_outwards(reported, whole):
    assert whole_bound(reported) == whole


def test_the_horizon_grows_when_the_optimum_needs_more_centres_than_the_greedy():
    grown = 0
    for seed in range(150):
        problem, sizes = random_problem(seed, 10, 13), []

        def engine(model, *arguments, sizes=sizes):
            sizes.append(len(model.cost))
            run_highs(model, *arguments)

        ledger = Ledger(problem, Settings(threads=1))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("optext_exact.solvers.engines.engine.horizon_of", lambda *_: 1)
            solve_level_model(engine, ledger)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem), seed
        grown += len(sizes) > 1
    assert grown > 10


def test_highs_and_ortools_load_in_either_order():
    for order in ("highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"):
        script = in_a_script(f"import {order}; highspy.Highs().version(); print(True)")
        assert script.communicate(timeout=120)[0] == "True\n"


@pytest.mark.parametrize("solver", ENGINES)
def test_a_model_too_large_is_refused_with_its_size(solver):
    # Sizes are few unless degrees are large.
    source = "random:800x100000" if solver == "milp-sizes" else "random:8000x16000"
    with pytest.raises(ox.InputError, match=r"would have about [\d,]+ coefficients .* auto"):
        ox.solve(ox.load(source), solver)


def test_the_level_bound_is_the_sum_of_each_levels_optimum():
    for seed in range(60):
        problem = random_problem(seed, 8, 12)
        m, instance = problem.m, instance_of(problem)
        levels = [Problem(problem.graph, [1] * t + [0] * (m - t)) for t in range(1, m)]
        expected = sum(
            gap * optimum_by_subsets(x) for gap, x in zip(problem.gaps, levels, strict=True)
        )
        assert level_bound(instance, 60) == (expected, False), seed
        assert expected >= optimum_by_subsets(problem), seed
        assert level_bound(instance, 0).value == ox.compare(instance).bounds["U"]
