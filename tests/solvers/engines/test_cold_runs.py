"""Formulations on their own, and the figures that a comparison of them reports."""

from functools import partial
from math import floor, inf
from pkgutil import resolve_name

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.solvers.engines import engine, milp
from optext_exact.solvers.engines.highs import run_highs
from optext_exact.solvers.registry import SOLVERS
from optext_exact.workers.parent import reusing_workers
from tests.support import optimum_by_subsets, random_problem

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

MODELS = [
    engine.solve_assignment_model,
    partial(engine.solve_level_model, recorded=True),
    engine.solve_size_model,
]
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
THREE_ONES = Problem(Graph(12, list(GRID.edges)), [1] * 3 + [0] * 9)


@pytest.fixture(autouse=True, scope="module")
def warm_workers():
    with reusing_workers():
        yield


def cold(problem, **settings):
    return Ledger(problem, Settings(inf, 1, start=False, **settings))


@pytest.mark.parametrize("solve", MODELS)
def test_a_cold_run_reaches_the_optimum_without_the_greedy(solve, monkeypatch):
    monkeypatch.delattr("optext_exact.models.levels.greedy_ordering")
    for problem in [Problem(Graph(0), []), *(random_problem(seed, 1, 10) for seed in range(40))]:
        ledger = cold(problem)
        solve(run_highs, ledger)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem)


@pytest.mark.parametrize("solve", MODELS)
def test_an_engine_that_stops_with_nothing_leaves_nothing(solve, monkeypatch):
    def stopped(engine, problem, ledger, warm):
        assert not warm
        return -inf

    monkeypatch.setattr(milp, "engine_class", lambda name: object)
    monkeypatch.setattr(milp, "run_to_the_end", stopped)
    ledger = cold(THREE_ONES)
    solve(milp.run_milp, ledger)
    assert ledger.model.variables
    assert ledger.nodes is None
    assert not (ledger.has_allocation or ledger.has_bound)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["milp-levels", "cpsat-levels"])
def test_the_figures_and_the_engines_log_come_back_from_the_worker(solver):
    ledger, lines = cold(THREE_ONES, lp_seconds=60), []
    ledger.on_event(lambda source, text: lines.append(text))
    resolve_name(SOLVERS[solver])(ledger)

    # Maximum coverage: a variable for each centre, and one with a row for each vertex.
    assert (ledger.model.variables, ledger.model.constraints) == (24, 13)
    covers = nx.to_numpy_array(GRID) + np.eye(12)
    rows = np.block([[-covers, np.eye(12)], [np.ones(12), np.zeros(12)]])
    relaxed = linprog([0] * 12 + [-1] * 12, rows, [0] * 12 + [3], bounds=(0, 1))
    assert ledger.model.lp_bound == floor(-relaxed.fun + 1e-6) - 3
    assert ledger.nodes >= 0
    optimum = optimum_by_subsets(THREE_ONES)
    assert ledger.course[0][1:] == (None, None)
    assert ledger.course[-1][1:] == (optimum, optimum)
    assert any("Solving report" in line or "CpSolverResponse" in line for line in lines)
