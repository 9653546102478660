import random

import networkx as nx
import numpy as np
import pytest

from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, problem_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Problem
from optext_exact.solvers import partial_domination
from optext_exact.solvers.run import solve
from optext_exact.workers.parent import reusing_workers
from tests.support import optimum_by_subsets, random_problem


def test_proposition_3_finds_the_optimum_without_the_help_of_the_greedy():
    with reusing_workers():
        for seed in range(80):
            rng = random.Random(seed)
            graph = random_problem(seed, 2, 12).graph
            m = rng.choice([graph.n, rng.randint(1, graph.n)])
            k = rng.randint(0, m)
            problem = Problem(graph, [7] * k + [2] * (m - k))
            ledger = Ledger(problem, Settings(threads=1))
            partial_domination.solve(ledger)
            assert ledger.value == ledger.bound == optimum_by_subsets(problem)


def test_no_proof_is_claimed_when_the_engine_stops_without_one(monkeypatch):
    def stopped(model, ledger, on_solution, on_bound):
        on_solution(np.ones(len(model.cost)))
        on_bound(1)

    monkeypatch.setattr("optext_exact.solvers.engines.milp.run_milp", stopped)
    ledger = Ledger(problem_of(Instance(nx.grid_2d_graph(4, 4), [1] * 3 + [0] * 13)), Settings())
    bound = ledger.bound
    partial_domination._proposition_3(ledger)
    assert ledger.value < ledger.bound == bound


def test_three_values_are_refused():
    with pytest.raises(InputError, match="at most two distinct values, not 3"):
        solve(Instance(nx.path_graph(3), [2, 1, 0]), "partial-domination")
