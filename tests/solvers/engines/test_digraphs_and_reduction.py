"""Every model on digraphs and on the reduced set system, against the definition."""

import random
from math import inf

import networkx as nx
import pytest

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import Switches
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.solvers import partial_domination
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
    random_directed_problem,
    random_problem,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def direction_matters(problem):
    turned = Problem(problem.digraph.reverse, problem.values)
    return optimum_by_subsets(turned) != optimum_by_subsets(problem)


def from_a_poor_start(problem, **settings):
    return Ledger(problem, Settings(inf, 1, **settings), (range(problem.m), trivial_bound(problem)))


@pytest.mark.parametrize("engine", [run_milp, run_cpsat])
@pytest.mark.parametrize("solve", [solve_assignment_model, solve_level_model, solve_size_model])
def test_digraphs_agree_with_the_definition(solve, engine):
    drawn = [random_directed_problem(seed, 5, 6) for seed in range(1500)]
    telling = [problem for problem in drawn if direction_matters(problem)]
    with_spare_vertices = [problem for problem in telling if problem.m < problem.n]
    assert len(with_spare_vertices) >= 5
    for seed, problem in enumerate([*drawn[:20], *telling[:20], *with_spare_vertices[:10]]):
        ledger = from_a_poor_start(problem) if seed % 2 else Ledger(problem, Settings(start=False))
        solve(engine, ledger)
        assert ledger.value == ledger.bound == optimum_by_definition(problem), seed


@pytest.mark.parametrize("engine", [run_highs, run_cpsat])
def test_near_ties_on_digraphs(engine):
    several_rounds = 0
    for seed in range(15):
        tied = near_tie_problem(seed, 10**20, max_vertices=7)
        problem = Problem(random_directed_problem(seed, tied.n, tied.n).digraph, tied.values)
        ledger = from_a_poor_start(problem)
        solve_assignment_model(engine, ledger)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem), seed
        several_rounds += bool(ledger.notes)
    assert several_rounds


def test_proposition_3_on_digraphs():
    for seed in range(50):
        rng, digraph = random.Random(seed), random_directed_problem(seed, 2, 6).digraph
        m = rng.choice([digraph.n, rng.randint(1, digraph.n)])
        k = rng.randint(0, m)
        problem = Problem(digraph, [7] * k + [2] * (m - k))
        ledger = Ledger(problem, Settings(inf, 1, start=False))
        partial_domination._proposition_3(ledger)
        assert ledger.value == ledger.bound == optimum_by_definition(problem), seed


def sparse_problem(seed):
    """A tree with a few more edges: its leaves give the reduction something to start from."""
    rng, valued = random.Random(seed), random_problem(seed, 10, 13)
    edges = list(nx.random_labeled_tree(valued.n, seed=seed).edges)
    edges += [rng.sample(range(valued.n), 2) for _ in range(rng.randint(0, 4))]
    if seed % 2:
        return Problem(Graph(valued.n, edges), valued.values)
    backwards = [(v, u) for u, v in edges if rng.random() < 0.6]
    return Problem(Digraph(valued.n, edges + backwards), valued.values)


@pytest.mark.parametrize("solve", [solve_level_model, solve_size_model])
def test_the_reduction_keeps_the_optimum_and_shrinks_the_model(solve):
    def counting(model, *arguments):
        sizes[reduction] += len(model.cost)
        run_highs(model, *arguments)

    sizes = {True: 0, False: 0}
    for seed in range(50):
        problem = sparse_problem(seed)
        optimum = optimum_by_subsets(problem)
        for reduction in True, False:
            ledger = from_a_poor_start(problem, switches=Switches(reduction=reduction))
            solve(counting, ledger)
            assert ledger.value == ledger.bound == optimum, seed
    assert sizes[True] < sizes[False]
