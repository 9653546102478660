import random

import networkx as nx
import pytest

from optext_exact.errors import InputError
from optext_exact.problem.core import Problem
from optext_exact.problem.instance import Instance
from optext_exact.solvers import partial_domination
from optext_exact.solvers.isolation import reusing_workers
from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.run import solve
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


def test_no_proof_is_claimed_when_time_runs_out():
    grid = Instance(nx.grid_2d_graph(20, 20), [1] * 90 + [0] * 310)
    assert solve(grid, "partial-domination", time_limit=1.5).status == "feasible"


def test_three_values_are_refused():
    with pytest.raises(InputError, match="at most two distinct values, not 3"):
        solve(Instance(nx.path_graph(3), [2, 1, 0]), "partial-domination")
