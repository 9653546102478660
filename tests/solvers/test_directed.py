"""Every solver and algorithm on digraphs, against the definition."""

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.algorithms.registry import ALGORITHMS
from optext_exact.instance.instance import instance_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.rules.problem import RuledProblem
from optext_exact.solvers.registry import SOLVERS
from optext_exact.solvers.run import run_solver
from optext_exact.workers.parent import reusing_workers
from tests.rules.support import optimum_by_definition, random_ruled_problem

pytestmark = pytest.mark.slow

DIRECTED_PATH = ox.Instance(nx.path_graph("abcd", nx.DiGraph), [1, 1, 0, 0], directed=True)
ON_DIGRAPHS = ["greedy", "greedy-swaps", "local-search"]


def directed_problems(count, *, two_values=False):
    drawn = (random_ruled_problem(seed, 4, 6) for seed in range(3 * count))
    for problem in [each for each in drawn if each.directed][:count]:
        values = [value % 2 for value in problem.values] if two_values else problem.values
        yield Problem(problem.digraph, values)


def optimum_of(problem):
    return optimum_by_definition(RuledProblem(problem.digraph, problem.values))


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_agrees_with_the_definition(solver):
    problems = list(directed_problems(30, two_values=solver == "partial-domination"))
    assert {problem.m < problem.n for problem in problems} == {True, False}
    with reusing_workers():
        for problem in problems:
            # Without the greedy and U(G), which would settle most of these by themselves.
            ledger = Ledger(problem, Settings(), (range(problem.m), trivial_bound(problem)))
            run_solver(solver, ledger)
            assert ledger.value == ledger.bound == optimum_of(problem)


def test_the_bounds_and_the_algorithms_enclose_the_optimum():
    for problem in directed_problems(20):
        comparison = ox.compare(instance_of(problem), ON_DIGRAPHS, level_bound=True)
        bounds, optimum = comparison.bounds, optimum_of(problem)
        assert comparison.result.value == optimum <= bounds["L"] <= bounds["U"] <= bounds["T"]
        assert max(score.value for score in comparison.algorithms.values()) <= optimum


def test_an_algorithm_that_needs_symmetry_refuses_by_name_and_is_no_default():
    assert list(ox.compare(DIRECTED_PATH).algorithms) == ["greedy"]
    for name in ALGORITHMS.keys() - ON_DIGRAPHS:
        with pytest.raises(ox.InputError, match=f"{name} does not apply.*needs an undirected"):
            ox.compare(DIRECTED_PATH, name)


def test_a_users_code_sees_the_arcs_and_is_scored_along_them():
    def against_the_arcs(instance, _time_limit=None):
        assert list(instance.graph.successors("b")) == ["c"]
        return {"a": 0, "b": 1, "c": 0, "d": 1}

    def solver(instance, _time_limit):
        return against_the_arcs(instance), None

    assert ox.compare(DIRECTED_PATH, against_the_arcs).algorithms["against_the_arcs"].value == 1
    result = ox.solve(DIRECTED_PATH, solver)
    assert (result.value, result.bound) == (1, 2)
