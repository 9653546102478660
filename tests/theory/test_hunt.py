import math
import random
import time
from fractions import Fraction

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.algorithms.choices import replay
from optext_exact.algorithms.greedy import greedy
from optext_exact.errors import InputError
from optext_exact.instance.allocation import allocation_of, place
from optext_exact.instance.instance import instance_of, problem_of
from optext_exact.problem.core import externality
from optext_exact.theory.claims import conjectures
from optext_exact.theory.claims.claim import Tally
from optext_exact.theory.claims.samples import seeded
from optext_exact.theory.graphs.classes import ALL_GRAPHS
from optext_exact.theory.hunt import hunt
from optext_exact.theory.walks import KNOWN_CASES, restarts
from tests.support import ROOT, optimum_by_subsets

# Each hunt ends by finding what it is after, so no result depends on the clock.
LIMIT = math.inf


def plain_greedy(instance):
    return allocation_of(instance, greedy(problem_of(instance)))


def greedy_ratio(instance):
    problem = problem_of(instance)
    return Fraction(externality(problem, greedy(problem)), optimum_by_subsets(problem))


@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_is_driven_to_five_eighths(seed):
    """By the walk alone: no known case has 13 to 16 vertices."""
    edge = ox.load("path:2", ones=1)
    claim, tally = conjectures.about_algorithm("greedy", "0.626", seed, edge), Tally()
    for _, trial in restarts(claim, ALL_GRAPHS, seeded(seed), [13, 14, 15, 16], tally):
        tally.add(trial)
        if tally.fault:
            break
    assert tally.ratio == greedy_ratio(instance_of(tally.worst.problem)) == Fraction(5, 8)


@pytest.mark.parametrize("name", KNOWN_CASES)
def test_the_known_cases_are_those_that_we_ship(name):
    shipped, case = problem_of(ox.load(ROOT / "instances" / f"{name}.json")), KNOWN_CASES[name]
    assert (case.graph.edges.tolist(), case.values) == (
        shipped.graph.edges.tolist(),
        shipped.values,
    )


@pytest.mark.parametrize(
    "tie",
    [lambda v: -v, lambda v: v, lambda v: v * 5 % 13],
    ids=["first", "last", "scrambled"],
)
@pytest.mark.slow
def test_a_users_copy_of_the_greedy_is_driven_to_five_eighths(tie):
    def copy(instance):
        graph, white, centres = instance.graph, set(instance.vertices), []
        while white:
            centres.append(max(graph, key=lambda v: (len({v, *graph[v]} & white), tie(v))))
            white -= {centres[-1], *graph[centres[-1]]}
        return place(instance, centres)

    finding = hunt(copy, ratio=0.626, time_limit=LIMIT)
    instance = finding.counter_example
    earned = ox.evaluate(instance, copy(instance))
    assert Fraction(earned, optimum_by_subsets(problem_of(instance))) == Fraction(5, 8)


def needs_full(instance):
    return dict(zip(instance.vertices, instance.values, strict=True))


def needs_binary(instance):
    assert set(instance.values) <= {0, 1}
    return needs_full(instance)


@pytest.mark.parametrize(
    ("method", "claimed", "wider"), [(needs_full, "full", "any"), (needs_binary, "binary", "full")]
)
@pytest.mark.slow
def test_a_method_is_tried_only_on_the_valuations_that_it_claims(method, claimed, wider):
    [kept] = ox.validate(algorithm=method, valuations=claimed, max_vertices=4)
    assert kept.holds
    assert kept.statement.endswith("on every vertex")
    assert "Error" in ox.validate(algorithm=method, valuations=wider, max_vertices=4)[0].fault
    assert "Error" in hunt(method, valuations=wider, max_vertices=5, time_limit=LIMIT).fault
    # Shrinking stays inside too: a crash would outrank a low ratio.
    shrunken = hunt(method, valuations=claimed, ratio="1/9", max_vertices=6, time_limit=LIMIT)
    assert shrunken.fault.startswith("it earns 0")


def test_both_halves_of_two_values_replay():
    finding = hunt("two-values", ratio="3/4", max_vertices=8, time_limit=LIMIT)
    instance, problem = finding.counter_example, problem_of(finding.counter_example)
    by_matching = externality(problem, replay(instance, finding.choices))
    by_both = max(greedy_ratio(instance), Fraction(by_matching, optimum_by_subsets(problem)))
    assert by_both == finding.worst_ratio < Fraction(3, 4)


def test_a_plain_function_is_refuted_and_one_seed_gives_one_run():
    first, again = (hunt(plain_greedy, ratio="3/4", seed=1, time_limit=LIMIT) for _ in range(2))
    assert greedy_ratio(first.counter_example) == first.worst_ratio < Fraction(3, 4)
    assert first.to_dict() == again.to_dict()


@pytest.mark.parametrize("algorithm", ["stars", "degree-two", "caterpillar", "two-values-matching"])
def test_a_hunt_starts_inside_the_class_of_its_algorithm(algorithm):
    reports = []
    finding = hunt(algorithm, time_limit=0, max_vertices=7, progress=reports.append)
    assert finding.holds
    assert finding.checked == len(reports) == 1


def test_a_crash_ends_the_hunt():
    finding = hunt(lambda instance: 1 / 0, time_limit=LIMIT)
    assert "ZeroDivisionError" in finding.fault
    assert len(finding.counter_example.vertices) == 1


def test_the_worst_tree_is_a_tree():
    finding = hunt(ratio="2/3", graph_class="tree", max_vertices=14, time_limit=LIMIT)
    assert nx.is_tree(finding.counter_example.graph)
    assert finding.worst_ratio == greedy_ratio(finding.counter_example) == Fraction(5, 8)


def test_a_class_with_no_member_to_start_from_is_not_tested():
    finding = hunt(graph_class=lambda _: False, time_limit=0)
    assert (finding.holds, finding.checked, finding.fault) == (False, 0, None)


def shuffled(instance):
    return dict(
        zip(random.sample(instance.vertices, len(instance.values)), instance.values, strict=True)
    )


@pytest.mark.parametrize("seed", [0, 5])
def test_a_randomised_worst_case_replays_in_compare(seed):
    state = random.getstate()
    hunted = hunt(shuffled, time_limit=0, seed=seed)
    [validated] = ox.validate(algorithm=shuffled, graphs=[nx.cycle_graph(7)], seed=seed)
    assert random.getstate() == state
    for finding in (hunted, validated):
        again = ox.compare(finding.worst_instance, [shuffled], solver="exhaustive", seed=seed)
        earned = again.algorithms["shuffled"].value
        assert finding.worst_ratio == (
            Fraction(earned, again.result.value) if again.result.value else 1
        )


def test_a_false_bound_is_refuted_beside_an_algorithm():
    finding = hunt("greedy", bound=lambda instance: instance.values[0], time_limit=LIMIT)
    instance = finding.counter_example
    assert instance.values[0] < optimum_by_subsets(problem_of(instance))
    assert finding.claim == "greedy and <lambda>"


def test_a_solver_that_calls_the_greedy_optimal_is_refuted():
    def hasty(instance, _time_limit):
        allocation = allocation_of(instance, greedy(problem_of(instance)))
        return allocation, ox.evaluate(instance, allocation)

    finding = hunt(solver=hasty, max_vertices=6, time_limit=LIMIT)
    assert finding.fault.startswith("its bound is")
    assert greedy_ratio(finding.counter_example) < 1


@pytest.mark.slow
def test_a_bound_that_never_returns_is_killed_and_not_tested():
    finding = hunt(bound=lambda _: time.sleep(10**6), time_limit=0)
    assert not finding.holds
    assert finding.passed_over == {"bound <lambda> gave no answer within 1 s": 1}


@pytest.mark.parametrize(
    "bad",
    [
        {"max_vertices": 63},
        {"time_limit": -1},
        {"ratio": "most"},
        {"graph_class": "regular:40"},
        {"bound": len, "ratio": 1},
        {"solver": "auto"},
        {"valuations": "two"},
        {"valuations": None},
    ],
)
def test_bad_input(bad):
    with pytest.raises(InputError):
        hunt(**bad)
