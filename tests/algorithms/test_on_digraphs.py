"""The steps of docs/proofs/digraphs.md, and the refusals of the algorithms that need symmetry."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

import pytest

from optext_exact.algorithms import (
    caterpillar,
    caterpillar_exact,
    degree_two,
    greedy_matching,
    stars,
    ties,
    two_values,
)
from optext_exact.algorithms.greedy import greedy
from optext_exact.algorithms.greedy_swaps import greedy_swaps
from optext_exact.problem.core import NeedsSymmetryError, Problem
from optext_exact.problem.graph import Digraph
from tests.algorithms.test_greedy import runs_of_algorithm_4
from tests.algorithms.test_greedy_swaps import closed_sets, gains_by_definition, rows_hold, value_of


def directed_problem(seed, min_vertices, max_vertices):
    rng = random.Random(seed)
    n = rng.randint(min_vertices, max_vertices)
    degree = rng.choice([1, 1.5, 2, 3])
    arcs = [arc for arc in itertools.permutations(range(n), 2) if rng.random() * n < degree]
    m, top = rng.choice([n, rng.randint(1, n)]), rng.choice([1, 3, 4 * n])
    return Problem(Digraph(n, arcs), [rng.randint(0, top) for _ in range(m)])


def earned(problem, value_at):
    """By the definition: the head of an arc may gain from its tail."""
    gain = dict.fromkeys(value_at, 0)
    for tail, head in problem.digraph.edges.tolist():
        if tail in value_at and head in value_at:
            gain[head] = max(gain[head], value_at[tail] - value_at[head])
    return sum(gain.values())


def value_at(problem, placement):
    return dict(zip(placement, problem.values, strict=True))


@cache
def small_cases():
    """Each with its optimum, from every allocation."""
    cases = []
    path = Problem(Digraph(4, [(0, 1), (1, 2), (2, 3)]), [1, 1, 0, 0])
    for problem in path, *(directed_problem(seed, 3, 6) for seed in range(300)):
        placements = itertools.permutations(range(problem.n), problem.m)
        cases.append((problem, max(earned(problem, value_at(problem, p)) for p in placements)))
    return cases


def test_greedy_is_the_pseudocode_along_the_arcs():
    for problem in (directed_problem(seed, 1, 16) for seed in range(500)):
        expected = next(runs_of_algorithm_4(problem, problem.values))
        assert value_at(problem, greedy(problem)) == expected


def test_every_run_of_the_pseudocode_earns_half_and_some_no_more():
    ratios = []
    for problem, optimum in small_cases():
        values = {earned(problem, run) for run in runs_of_algorithm_4(problem, problem.values)}
        assert ties.greedy_tie_range(problem) == (min(values), max(values))
        if optimum:
            ratios.append(Fraction(min(values), optimum))
    assert min(ratios) == Fraction(1, 2)


def test_every_run_with_swaps_keeps_its_guarantee():
    for problem, optimum in small_cases():
        assert ties.greedy_swaps_tie_range(problem)[0] >= (1 - 1 / math.e) * optimum


def test_the_ties_with_swaps_are_those_of_the_definition():
    ties_mattered = 0
    for problem in (directed_problem(seed, 1, 11) for seed in range(500)):
        runs = gains_by_definition(closed_sets(problem.digraph), frozenset(range(problem.n)))
        values = {value_of(problem, gains) for gains in runs}
        assert earned(problem, value_at(problem, greedy_swaps(problem))) in values
        assert ties.greedy_swaps_tie_range(problem) == (min(values), max(values))
        ties_mattered += len(values) > 1
    assert ties_mattered > 10


def test_the_inequalities_of_both_proofs_hold_for_every_run():
    for graph in (directed_problem(seed, 4, 9).digraph for seed in range(200)):
        assert rows_hold(graph)
        closed = closed_sets(graph)
        for gains in gains_by_definition(closed, frozenset(range(graph.n)), swaps=False):
            for k, last in enumerate(gains, start=1):
                o = max(len(frozenset().union(*some)) for some in itertools.combinations(closed, k))
                right_side = sum(gain for gain in gains if gain > last) + (last - 1) * k
                assert o - k <= right_side <= 2 * (sum(gains[:k]) - k)


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("greedy-matching", greedy_matching.greedy_matching),
        ("greedy-matching", ties.greedy_matching_tie_range),
        ("two-values", two_values.two_values),
        ("two-values-greedy", two_values.greedy_half),
        ("two-values-matching", two_values.matching_half),
        ("two-values-matching", ties.matching_tie_range),
        ("degree-two", degree_two.degree_two),
        ("stars", stars.stars),
        ("caterpillar", caterpillar.caterpillar),
        ("caterpillar-exact", caterpillar_exact.caterpillar_exact),
    ],
)
def test_what_needs_symmetry_refuses_by_name(name, function):
    with pytest.raises(NeedsSymmetryError, match=f"^{name} needs an undirected graph"):
        function(Problem(Digraph(3, [(0, 1), (1, 2)]), [1, 0, 0]))


@pytest.mark.parametrize("module", [stars, degree_two, caterpillar, caterpillar_exact])
def test_a_special_case_objects_to_a_digraph_so_that_auto_passes_it_by(module):
    assert module.objection(Problem(Digraph(2, [(0, 1)]), [1, 0])) == "it needs an undirected graph"
