"""Each rule at the root, against a dynamic program. The counts show that the rule was reached."""

import random
from math import inf

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.instance.instance import problem_of
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from tests.certificates.support import file_of, refusal, sound_steps
from tests.search.support import (
    problems,
    root_proof,
)
from tests.support import DATA, needs_data

pytestmark = pytest.mark.slow


def in_pieces(seed):
    """Two or three small components, alike or not."""
    rng = random.Random(seed)
    shapes = [nx.cycle_graph(4), nx.cycle_graph(5), nx.path_graph(5), nx.path_graph(4)]
    shapes += [nx.gnm_random_graph(6, rng.randint(5, 8), seed)]
    graph = nx.disjoint_union_all(rng.choices(shapes, k=rng.randint(2, 3)))
    n = len(graph)
    values = [rng.randint(0, 4 * n) for _ in range(rng.choice([n, n, n - 1, n - 3]))]
    return Problem(Graph(n, list(graph.edges)), values)


def two_spiders(seed):
    """Each is best covered from its body or from its legs, and a relaxation would mix the two."""
    rng, spider = random.Random(seed), nx.Graph([(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 6)])
    values = [rng.randint(0, 560) for _ in range(rng.choice([14, 14, 13, 11]))]
    return Problem(Graph(14, list(nx.disjoint_union(spider, spider).edges)), values)


@pytest.mark.parametrize(
    "options", [{"cases": 2**4}, {"cases": 2**12}, {"whole": True}], ids=["narrow", "wide", "whole"]
)
def test_groups_raise_the_bound_and_never_past_the_optimum(options):
    ledgers = [root_proof(problem, **options) for problem in problems(80)]
    assert sum(b"join" in sound_steps(ledger) for ledger in ledgers) > 4


def test_patterns_and_splits_on_counts_solve_small_components():
    cases = [make(seed) for make in (in_pieces, two_spiders) for seed in range(80)]
    ledgers = [root_proof(case, most=700, components=True, programmes=0) for case in cases]
    steps = list(map(sound_steps, ledgers))
    assert sum(b"component" in text for text in steps) > 40
    assert sum(b"count" in text for text in steps) > 10
    assert sum(ledger.done for ledger in ledgers) > 145


def test_arithmetic_on_the_counts_closes_gaps_and_never_past_the_optimum():
    cases = [make(seed) for make in (in_pieces, two_spiders) for seed in range(120)]
    ledgers = [root_proof(case, most=60, components=True) for case in cases]
    without = [root_proof(each.problem, most=60, components=True, programmes=0) for each in ledgers]
    assert sum(b"again" in sound_steps(ledger) for ledger in ledgers) > 8
    assert sum(ledger.done for ledger in ledgers) > 5 + sum(ledger.done for ledger in without)


@pytest.mark.parametrize("size", [2**40, 2**57, 10**50])
def test_huge_values_give_a_proof_that_the_checker_accepts(size):
    for small in problems(15):
        values = [size // 8 * (value % 3) + rank for rank, value in enumerate(small.values)]
        sound_steps(root_proof(Problem(small.digraph, values)))


def test_floats_with_all_their_digits_close_at_the_root():
    """Their gaps are rounded for the kernels, so the multipliers are never exact."""
    ledgers = []
    for seed in range(5):
        rng, tree = random.Random(seed), nx.random_labeled_tree(300, seed=seed)
        instance = ox.Instance(tree, [rng.random() for _ in tree])
        ledgers.append(root_proof(problem_of(instance), most=1000))
        assert not refusal(file_of(ledgers[-1]))
    assert all(ledger.done for ledger in ledgers)


@pytest.mark.parametrize("values", ["uniform", "uniform:80%"])
@pytest.mark.parametrize("graph", ["grid:3x12", "tree:120", "random:60x70"])
def test_the_root_agrees_with_a_milp_beyond_enumeration(graph, values):
    instance = ox.load(graph, values=values)
    ledger = root_proof(problem_of(instance), most=1000, components=True, whole=True)
    assert ledger.value == ledger.bound == ox.solve(instance, "milp-sizes").bound
    assert not refusal(file_of(ledger))


@needs_data
@pytest.mark.parametrize("seed", [7, 9, 13])
def test_with_empty_vertices_the_ceiling_settles_in_the_right_slot(seed):
    """One slot too low, it leaves these a few units short."""
    (path,), draws, n = DATA.glob("*/ca-GrQc.graph"), random.Random(seed), 5241
    instance = ox.load(path, values=[draws.randint(0, 4 * n) for _ in range(n // 2)])
    result = ox.solve(instance, "search", threads=1, time_limit=inf, work_limit=3e6)
    assert result.value == result.bound
