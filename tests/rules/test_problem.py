import itertools
import pickle
import random

import pytest

from optext_exact.errors import InputError
from optext_exact.problem.graph import Graph
from optext_exact.rules.matching import (
    ClashError,
    permitted_placement,
    with_equal_values_sorted_out,
)
from optext_exact.rules.opening import opening_bound, opening_placement
from optext_exact.rules.problem import (
    ANYWHERE,
    BrokenRuleError,
    Places,
    RuledProblem,
    externality,
    gains,
)
from tests.rules.support import (
    keeps_the_rules,
    optimum_by_definition,
    permitted_placements,
    random_ruled_problem,
    value_by_definition,
)

PATH = Graph(3, [(0, 1), (1, 2)])


def test_an_end_of_a_path_beats_its_heavy_middle():
    problem = RuledProblem(PATH, [1, 0, 0], weights=[1, 10, 1])
    assert externality(problem, (0, 1, 2)) == 10
    assert externality(problem, (1, 0, 2)) == 2


def test_gains_list_the_sources_that_count_best_first():
    problem = RuledProblem(PATH, [9, 4, 1], weights=[1, 10, 1], shares=(3, 2))
    assert gains(problem, (2, 0, 1)) == {0: [], 1: [(2, 240), (0, 60)], 2: []}


def test_the_evaluator_is_the_definition_and_rejects_a_broken_rule():
    for seed in range(150):
        problem = random_ruled_problem(seed, max_vertices=5)
        for placement in itertools.permutations(range(problem.n), problem.m):
            if keeps_the_rules(problem, placement):
                assert externality(problem, placement) == value_by_definition(problem, placement)
            else:
                with pytest.raises(BrokenRuleError):
                    externality(problem, placement)


@pytest.mark.parametrize("rules", [{"weights": [1, -1, 1]}, {"shares": (1, 2)}, {"shares": (-1,)}])
def test_weights_and_shares_outside_the_model_are_refused(rules):
    with pytest.raises(InputError, match="0 or more"):
        RuledProblem(PATH, [1, 0], **rules)


def test_the_matching_finds_an_allocation_or_a_true_clash():
    clashes = 0
    for seed in range(600):
        problem = random_ruled_problem(seed, feasible=False)
        wishes = random.Random(seed).choices(range(problem.n), k=problem.m * (seed % 2))
        try:
            assert permitted_placement(problem, wishes) in permitted_placements(problem)
        except ClashError as error:
            clash, clashes = pickle.loads(pickle.dumps(error)), clashes + 1
            rules = [problem.permitted[item] for item in clash.objects]
            reached = [v for v in range(problem.n) if any(v in rule for rule in rules)]
            assert clash.places == reached
            assert len(set(clash.objects)) == len(reached) + 1
    assert 50 < clashes < 550


def test_equal_values_are_exchanged_whenever_that_keeps_the_rules():
    for seed in range(150):
        problem = random_ruled_problem(seed, max_vertices=4)

        def layout(placement, problem=problem):
            return frozenset(zip(placement, problem.values, strict=True))

        possible = set(map(layout, permitted_placements(problem)))
        for placement in itertools.permutations(range(problem.n), problem.m):
            if layout(placement) in possible:
                sorted_out = with_equal_values_sorted_out(problem, placement)
                assert keeps_the_rules(problem, sorted_out)
                assert layout(sorted_out) == layout(placement)
            else:
                with pytest.raises(ClashError):
                    with_equal_values_sorted_out(problem, placement)


def test_many_rules_on_many_places_are_never_written_out_as_pairs():
    n = 30_000
    fridge = Places(frozenset(range(n // 3)), only=True)
    permitted = [[Places(frozenset([v]), only=False), ANYWHERE, fridge][v % 3] for v in range(n)]
    problem = RuledProblem(Graph(n), [1] * n, permitted=permitted)
    assert keeps_the_rules(problem, permitted_placement(problem, range(n)))


def test_the_opening_encloses_the_optimum():
    for seed in range(150):
        problem = random_ruled_problem(seed)
        value = externality(problem, opening_placement(problem))
        assert value <= optimum_by_definition(problem) <= opening_bound(problem)
