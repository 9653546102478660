"""One suite for every exact method: each must agree with enumeration, starting from nothing."""

import random
from functools import partial
from pkgutil import resolve_name

import pytest

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.solvers import auto
from optext_exact.solvers.engines.engine import solve_level_model
from optext_exact.solvers.engines.highs import run_highs
from optext_exact.solvers.registry import SOLVERS
from optext_exact.workers.parent import reusing_workers
from tests.support import optimum_by_definition, optimum_by_subsets, random_problem

pytestmark = pytest.mark.slow

GENERAL = [name for name in SOLVERS if name != "partial-domination"]
BY_LEVELS = ["auto", "search", "milp-levels", "cpsat-levels", "milp-sizes"]


@pytest.fixture(autouse=True, scope="module")
def warm_workers():
    with reusing_workers():
        yield


def interval(solver, problem, **settings):
    """Without the greedy and U(G), which would settle most small instances by themselves."""
    ledger = Ledger(problem, Settings(**settings), (range(problem.m), trivial_bound(problem)))
    resolve_name(SOLVERS[solver])(ledger)
    return ledger.value, ledger.bound


def greedy_value(problem):
    return externality(problem, place_ordering(problem, greedy_ordering(problem.graph)))


@pytest.mark.parametrize("solver", GENERAL)
def test_agrees_with_the_definition(solver):
    for seed in range(60):
        problem = random_problem(seed, max_vertices=6)
        optimum = optimum_by_definition(problem)
        assert interval(solver, problem) == (optimum, optimum), seed


@pytest.mark.parametrize("solver", GENERAL)
def test_beats_the_greedy_where_it_is_not_optimal(solver):
    problems = (random_problem(seed, 6, 7) for seed in range(400))
    hard = [problem for problem in problems if greedy_value(problem) < optimum_by_subsets(problem)]
    assert len(hard) >= 4
    for problem in hard[:4]:
        optimum = optimum_by_definition(problem)
        assert interval(solver, problem) == (optimum, optimum)


@pytest.mark.parametrize("solver", BY_LEVELS)
def test_agrees_with_a_dynamic_program_on_larger_graphs(solver):
    for seed in range(60):
        problem = random_problem(seed, 9, 14)
        optimum = optimum_by_subsets(problem)
        assert interval(solver, problem) == (optimum, optimum), seed


@pytest.mark.parametrize("classes", [[1, 0], [7, 2, 0], [10**7 + 1, 10**7, 1, 0]], ids=len)
@pytest.mark.parametrize(
    "solve",
    [partial(solve_level_model, run_highs), auto._engine_on_levels],
    ids=["HiGHS", "CP-SAT"],
)
def test_each_engine_of_auto_agrees_without_the_search(classes, solve):
    takes_highs = [auto._engine_for(Problem(Graph(n), classes)) is run_highs for n in (13, 2000)]
    assert takes_highs == [False, True]
    for seed in range(25):
        graph, rng = random_problem(seed, 9, 13).graph, random.Random(seed)
        valuable = rng.choices(classes[:-1], k=rng.randint(1, 4))
        problem = Problem(graph, valuable + [0] * rng.randint(3, graph.n - 4))
        ledger = Ledger(problem, Settings(threads=1), (range(problem.m), trivial_bound(problem)))
        solve(ledger)
        assert ledger.value == ledger.bound == optimum_by_subsets(problem), seed


@pytest.mark.parametrize("solver", GENERAL)
@pytest.mark.parametrize(
    ("n", "edges", "values", "optimum"),
    [
        (0, [], [], 0),
        (3, [(0, 1)], [], 0),
        (3, [(0, 1), (1, 2)], [7], 0),
        (4, [], [9, 5, 1, 0], 0),
        (4, [(0, 1), (2, 3)], [1, 1, 0, 0], 2),
        (4, [(0, 1), (1, 2)], [10, 9, 0, 0], 20),  # the 9 sits alone
        (5, [(0, 1), (1, 2), (2, 3), (3, 4)], [10**30, 10**30, 0, 0, 0], 3 * 10**30),
    ],
)
def test_corner_cases(solver, n, edges, values, optimum):
    assert interval(solver, Problem(Graph(n, edges), values)) == (optimum, optimum)


@pytest.mark.parametrize("solver", GENERAL)
@pytest.mark.parametrize("size", [10**6, 10**8, 10**12, 10**18, 10**40])
def test_large_values_never_give_a_false_proof(solver, size):
    for seed in range(6):
        small = random_problem(seed, 5, 6)
        values = [value % 3 * size + value + rank for rank, value in enumerate(small.values)]
        problem = Problem(small.graph, values)
        value, bound = interval(solver, problem)
        assert value <= optimum_by_definition(problem) <= bound
        if solver in ("auto", "search", "exhaustive", "milp-assignment", "cpsat-assignment"):
            assert value == bound
