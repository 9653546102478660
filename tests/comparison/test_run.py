from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

from optext_exact.comparison import compare, run
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.allocation import evaluate
from optext_exact.instance.instance import Instance, instance_of
from optext_exact.solvers.run import solve
from optext_exact.workers.parent import reusing_workers
from tests.algorithms.test_two_values import FIVE_EIGHTHS
from tests.support import optimum_by_subsets, random_problem

TREE = instance_of(FIVE_EIGHTHS, "tree")
# Example 2, numbered so that the greedy starts in the middle.
PATH = Instance(nx.Graph(["cb", "ba", "cd", "de"]), [2.5, 2.5, 0, 0, 0], name="path")


def on_the_tree(ones):
    return {vertex: int(vertex in ones) for vertex in range(13)}


def test_true_ratios_in_the_units_of_the_user():
    document = compare(PATH, "greedy").to_dict()
    assert (document["status"], document["value"]) == ("optimal", Decimal("7.5"))
    assert document["bounds"] == {"U": Decimal("7.5"), "T": Decimal("7.5")}
    assert document["algorithms"] == {
        "greedy": {"value": 5, "ratio_low": 2 / 3, "ratio_high": 2 / 3, "ratio_to_U": 2 / 3}
    }


def test_the_default_is_each_algorithm_of_the_paper_that_applies():
    halves = ["two-values", "two-values-greedy", "two-values-matching"]
    assert list(compare(PATH).algorithms) == ["greedy", *halves, "degree-two", "caterpillar"]
    assert list(compare(Instance(nx.star_graph(3), [3, 2, 1])).algorithms) == [
        "greedy",
        "stars",
        "caterpillar",
    ]


def test_the_true_ratio_lies_in_the_interval_with_or_without_a_proof():
    unproven = 0
    for seed in range(60):
        problem = random_problem(seed, 8, 12)
        comparison = compare(instance_of(problem), solver="search", time_limit=0, ties=True)
        optimum = optimum_by_subsets(problem)
        unproven += comparison.result.status == "feasible"
        for score in comparison.algorithms.values():
            for one in filter(None, [score, score.worst_ties, score.best_ties]):
                true_ratio = Fraction(one.value, optimum) if optimum else 1
                assert one.ratio_low <= true_ratio <= one.ratio_high <= 1
    assert unproven > 5


def test_an_allocation_that_beats_the_solver_becomes_the_best_known():
    best = on_the_tree({2, 3, 5, 7, 8})
    comparison = compare(TREE, "greedy", solver="exhaustive", time_limit=0, allocation=best)
    assert comparison.result.value == evaluate(TREE, comparison.result.allocation) == 8
    assert comparison.algorithms["greedy"].ratio_high == Fraction(5, 8)
    assert comparison.algorithms["allocation"].ratio_low == 1


def test_an_allocation_above_the_bound_is_a_solver_fault(monkeypatch):
    def false_proof(instance, *_, **__):
        return replace(solve(instance, "exhaustive", time_limit=0), bound=5)

    monkeypatch.setattr(run, "solve_with_settings", false_proof)
    with pytest.raises(SolverError, match="a bound of 5 beside a value of 8"):
        compare(TREE, allocation=on_the_tree({2, 3, 5, 7, 8}))


def test_recorded_choices_replay_five_eighths_for_both_halves():
    matching = [[0, 4], [1, 10], [2, 11], [5, 9], [6, 8], [7, 12]]
    comparison = compare(TREE, choices={"matching": matching, "ones": [0, 1, 2, 5, 6]})
    assert {score.ratio_low for score in comparison.algorithms.values()} == {Fraction(5, 8)}
    better = compare(TREE, choices={"matching": matching, "ones": [10, 2, 5, 7, 8]})
    assert better.algorithms["two-values"].value == 8


def test_ties_where_they_can_be_tried_and_a_note_where_not():
    score = compare(PATH, "greedy", ties=True).algorithms["greedy"]
    assert (score.worst_ties.value, score.best_ties.value) == (5, Decimal("7.5"))
    large = compare(Instance(nx.path_graph(30), [1, 0]), "two-values", ties=True)
    assert large.algorithms["two-values"].worst_ties is None
    assert "up to 18 vertices" in large.result.notes[0]


def test_the_level_bound_lies_between_the_optimum_and_u():
    karate = Instance(nx.karate_club_graph(), range(34))
    with reusing_workers():
        comparison = compare(karate, level_bound=True)
    assert comparison.result.value <= comparison.bounds["L"] < comparison.bounds["U"]


def test_functions_of_one_name_each_get_a_row():
    functions = [lambda _: on_the_tree(range(5)), lambda _: on_the_tree({2, 3, 5, 7, 8})]
    scores = compare(TREE, functions).algorithms
    assert {name: score.value for name, score in scores.items()} == {
        "<lambda>": 5,
        "<lambda> (2)": 8,
    }


@pytest.mark.parametrize(
    "options", [{"solver": "none"}, {"time_limit": -1}, {"time_limit": 10**400}, {"threads": 0}]
)
def test_bad_settings_are_refused_before_an_algorithm_runs(options):
    with pytest.raises(InputError):
        compare(TREE, lambda _: 1 / 0, **options)


def test_a_level_bound_that_ran_out_of_time_is_marked():
    instance = Instance(nx.cycle_graph(7), [9, 8, 7, 3, 2, 1, 0])
    late, exact = (compare(instance, level_bound=True, time_limit=limit) for limit in (0, 600))
    assert (late.to_dict()["loose_bounds"], exact.loose_bounds) == (["L"], ())
    assert f"<={late.bounds['U']}" in repr(late)
    assert "<=" not in repr(exact)
