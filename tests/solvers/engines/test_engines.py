"""The models on each engine that is installed, in this process, where near ties test tolerances."""

import errno
import math
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pulp
import pytest

import optext_exact as ox
from optext_exact.instance.instance import instance_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.solvers.engines import pulp_engines
from optext_exact.solvers.engines.cpsat import run_cpsat
from optext_exact.solvers.engines.engine import (
    solve_assignment_model,
    solve_level_model,
    solve_size_model,
)
from optext_exact.solvers.engines.highs import run_highs
from optext_exact.solvers.engines.milp import run_milp
from tests.support import (
    near_tie_problem,
    optimum_by_definition,
    optimum_by_subsets,
    random_problem,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:.*single thread")

KITE = Graph(7, [(1, 2), (1, 4), (2, 6), (2, 3), (4, 3), (6, 0), (6, 5), (3, 5)])
KITE_PROBLEM = Problem(KITE, [9, 5, 3, 3, 2, 0, 0])


@pytest.fixture(params=["HiGHS", "CBC", "GLPK", "SCIP", "GUROBI", "CPSAT"])
def engine(request):
    try:
        pulp_engines.engine_class(request.param)
    except ox.InputError:
        pytest.skip(f"PuLP does not reach {request.param} here")
    return request.param


def solved(solve, problem, engine="HiGHS", run=run_milp, start=None):
    """From a poor start, so that the engine has the work to do."""
    start = (start or range(problem.m), trivial_bound(problem))
    ledger = Ledger(problem, Settings(math.inf, 1, engine), start)
    solve(run, ledger)
    return ledger


@pytest.mark.parametrize("top", [10**6, 3 * 10**8, 10**20])
def test_the_assignment_milp_settles_near_ties(engine, top):
    for seed in range(20 if engine == "HiGHS" else 5):
        problem = near_tie_problem(seed, top)
        ledger = solved(solve_assignment_model, problem, engine)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem), seed


@pytest.mark.parametrize("top", [10**6, 10**20])
def test_cpsat_settles_near_ties(top):
    several_rounds = 0
    for seed in range(20):
        problem = near_tie_problem(seed, top)
        ledger = solved(solve_assignment_model, problem, run=run_cpsat)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem), seed
        several_rounds += bool(ledger.notes)
    assert (several_rounds > 0) == (top > 10**9)


@pytest.mark.parametrize("solve", [solve_level_model, solve_size_model])
def test_the_other_models_close_on_near_ties_or_say_why_not(engine, solve):
    for seed in range(8):
        problem = near_tie_problem(seed, [10**5, 10**8][seed % 2])
        ledger = solved(solve, problem, engine)
        assert ledger.value <= optimum_by_subsets(problem) <= ledger.bound, seed
        assert ledger.proven or (seed % 2 and ledger.notes), seed


@pytest.mark.parametrize(
    ("graph", "values", "start"),
    [
        (Graph(4, [(0, 1)]), [971225, 885499, 591396, 440366], None),
        (KITE, [1_065_246, 5, 3, 3, 2, 0, 0], None),
        (KITE, [1_403_958, 5, 3, 3, 2, 0, 0], None),
        # One unit above its start.
        (
            Graph(6, [(0, 5), (0, 4), (5, 1), (5, 2), (4, 2), (1, 3)]),
            [2979, 1490, 0, 0, 0, 0],
            (5, 0, 1, 3, 4, 2),
        ),
    ],
)
def test_instances_that_have_misled_an_engine(engine, graph, values, start):
    problem = Problem(graph, values)
    ledger = solved(solve_assignment_model, problem, engine, start=start)
    assert ledger.value == ledger.bound == optimum_by_definition(problem)


def test_the_size_model_is_exact_with_fewer_objects_than_vertices():
    lossy = 0
    for seed in range(100):
        whole = random_problem(seed, 5, 12)
        problem = Problem(whole.graph, whole.values[: whole.n - 1 - seed % 3])
        ledger = solved(solve_size_model, problem, run=run_highs)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem), seed
        lossy += ledger.value < trivial_bound(problem)
    assert lossy > 30


@pytest.mark.slow
def test_a_temporary_folder_may_have_a_space(engine, tmp_path, monkeypatch):
    (tmp_path / "a b").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "a b"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    result = ox.solve(instance_of(KITE_PROBLEM), "milp-assignment", engine=engine, threads=64)
    assert result.value == result.bound == optimum_by_definition(KITE_PROBLEM)
    assert externality(KITE_PROBLEM, list(result.allocation)) == result.value


def reached(name, monkeypatch, *, after):
    """The ledger when an engine ends `after` seconds into 60, with 64 threads."""
    if name not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip(f"PuLP does not reach {name} here")
    clock = SimpleNamespace(monotonic=iter([0, after]).__next__)
    monkeypatch.setattr(pulp_engines, "time", clock)
    ledger = Ledger(KITE_PROBLEM, Settings(60, 64, name), (range(7), trivial_bound(KITE_PROBLEM)))
    solve_size_model(run_milp, ledger)
    return ledger


@pytest.mark.parametrize("name", ["SCIP_PY", "GLPK_CMD", "PULP_CBC_CMD", "COIN_CMD"])
def test_threads_do_not_shorten_the_time_for_a_proof(name, monkeypatch):
    assert reached(name, monkeypatch, after=20).proven


def test_an_optimal_at_the_time_limit_is_not_counted_and_a_note_says_so(monkeypatch):
    ledger = reached("GLPK_CMD", monkeypatch, after=59)
    assert not ledger.proven
    assert "was not counted" in ledger.notes[0]


def test_gurobi_gets_its_threads_and_a_gap_that_pulp_passes_on():
    class Gurobi:
        name = "GUROBI"

        def __init__(self, gapRel=None, **parameters):  # noqa: N803
            self.gap, self.parameters = gapRel, parameters

    solver = pulp_engines._configured(Gurobi, 10, 3, Path(), warm=False)
    assert solver.parameters == {"Threads": 3}
    assert 0 < solver.gap < 1e-10


@pytest.mark.parametrize(("name", "slack"), [("CUOPT", 100), ("SCIP_PY", 0)])
def test_a_gap_that_pulp_cannot_set_is_taken_off_the_bound(name, slack):
    engine = type(name, (), {"name": name, "__init__": lambda self, gapRel=None: None})  # noqa: N803
    assert pulp_engines._slack(engine, 10**6, 1) == slack


@pytest.mark.parametrize("installed", ["PULP_CBC_CMD", "COIN_CMD"])
@pytest.mark.parametrize("name", ["CBC", "coin"])
def test_cbc_has_both_its_names(name, installed, monkeypatch):
    monkeypatch.setattr(pulp, "listSolvers", lambda **_: ["GLPK_CMD", installed])
    monkeypatch.setattr(pulp, "getSolver", lambda found, **_: type(found, (), {})())
    assert pulp_engines.engine_class(name).__name__ == installed


@pytest.mark.parametrize("name", ["abacus", "GLOP", "cmd"])
def test_what_is_no_milp_engine_is_refused(name):
    with pytest.raises(ox.InputError, match=f"cannot reach the engine '{name}'"):
        ox.solve(ox.load("karate"), "milp-levels", engine=name)


def test_an_engine_built_for_intel_macs_is_explained_on_the_others(monkeypatch):
    def refuse(solver):
        raise OSError(86, "Bad CPU type in executable")

    monkeypatch.setattr(errno, "EBADARCH", 86, raising=False)
    with pytest.raises(ox.OptextError, match=r"CBC failed: .*Bad CPU type.*install-rosetta"):
        pulp_engines._status(SimpleNamespace(solve=refuse), SimpleNamespace(name="CBC"))
