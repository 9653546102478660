import pytest

from optext_exact.problem.core import Problem
from optext_exact.rules import recurrence
from optext_exact.rules.problem import RuledProblem, externality
from tests.rules.support import optimum_by_definition, random_ruled_problem
from tests.support import optimum_by_subsets


@pytest.mark.parametrize("top", [None, 10**6, 10**30])
def test_the_recurrence_agrees_with_enumeration(top):
    for seed in range(200):
        problem = random_ruled_problem(seed, top=top)
        value, placement = recurrence.optimum(problem)
        assert value == externality(problem, placement) == optimum_by_definition(problem), seed


def test_without_rules_it_agrees_with_the_level_identity_in_several_batches(monkeypatch):
    monkeypatch.setattr(recurrence, "_STATES_AT_ONCE", 100)
    for seed in range(12):
        drawn = random_ruled_problem(seed, 8, 10)
        value, _ = recurrence.optimum(RuledProblem(drawn.digraph, drawn.values))
        assert value == optimum_by_subsets(Problem(drawn.digraph, drawn.values))
