from fractions import Fraction

import pytest

from optext_exact.algorithms.choices import replay
from optext_exact.algorithms.greedy import greedy
from optext_exact.errors import InputError
from optext_exact.problem.allocation import allocation_of
from optext_exact.problem.core import externality
from optext_exact.problem.instance import problem_of
from optext_exact.theory.hunt import hunt
from tests.support import optimum_by_subsets

# Each hunt ends by reaching its ratio. The limit only keeps a broken one from running for ever.
LIMIT = 600


def plain_greedy(instance):
    return allocation_of(instance, greedy(problem_of(instance)))


def greedy_ratio(instance):
    problem = problem_of(instance)
    return Fraction(externality(problem, greedy(problem)), optimum_by_subsets(problem))


@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_is_driven_to_five_eighths(seed):
    finding = hunt("greedy", ratio=0.626, seed=seed, max_vertices=16, time_limit=LIMIT)
    assert finding.worst_ratio == greedy_ratio(finding.worst_instance) == Fraction(5, 8)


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


@pytest.mark.parametrize("bad", [{"max_vertices": 63}, {"time_limit": -1}, {"ratio": "most"}])
def test_bad_input(bad):
    with pytest.raises(InputError):
        hunt(**bad)
