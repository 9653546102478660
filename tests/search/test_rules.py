"""The tree's kernels alone, against a dynamic program."""

import random
from itertools import combinations, permutations

import pytest

from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import place_ordering
from optext_exact.search.params import TUNED
from optext_exact.search.presolve import presolve
from optext_exact.search.tree import nodes
from optext_exact.search.tree.layout import tree_model
from optext_exact.search.tree.sweep import Sweep, Walker
from tests.certificates.support import header, packed, refusal
from tests.search.support import problems
from tests.support import optimum_by_subsets

pytestmark = pytest.mark.slow


def one_sweep(problem, target, share, budget=10**6, cells=2**20):
    """Of a sweep for values of `target` or more: the best value, the splits, and its transcript."""
    presolved = presolve(problem, TUNED.presolve)
    model = tree_model(presolved, TUNED.presolve._replace(matrix_cells=cells))
    centres = presolved.remainder.reduction.centres
    cutoff = model.rescaled.loss_to_beat(target - 1)
    whole = Sweep(model, cutoff, model.greedy_prices(), share)
    walker, best, splits = Walker(model.layout, TUNED.node_bound, recording=True), -1, 0
    while branch := whole.take():
        walker.start(branch)
        while (outcome := walker.walk(whole, cutoff, budget)[0]) != nodes.EXHAUSTED:
            if outcome == nodes.FOUND:
                found = place_ordering(problem, centres[walker.ordering].tolist())
                best = max(best, externality(problem, found))
            if rest := walker.split(whole):
                whole.give(rest)
                splits += 1
    return best, splits, whole.transcript


def check_both_ways(problem, share, budget=10**6):
    """The optimum is found, and the sweep above it writes a proof. Returns the splits and cuts."""
    optimum = optimum_by_subsets(problem)
    assert one_sweep(problem, optimum, share, budget)[0] == optimum
    best, splits, transcript = one_sweep(problem, optimum + 1, share, budget)
    steps = b"".join(transcript.proof_of(optimum).steps)
    assert best <= optimum
    assert not refusal(packed(header(problem, optimum), steps))
    return splits, steps.count(b"cut")


@pytest.mark.parametrize("share", [0.0, 1e6], ids=["without node bounds", "a bound at every node"])
def test_no_rule_drops_the_last_optimal_ordering(share):
    cuts = sum(check_both_ways(problem, share)[1] for problem in problems(250))
    assert cuts > 50 if share else not cuts


@pytest.mark.parametrize("share", [0.0, 1e6])
def test_splitting_after_every_step_loses_no_branch_and_no_cut(share):
    assert sum(check_both_ways(problem, share, budget=1)[0] for problem in problems(150)) > 20


@pytest.mark.parametrize(("share", "cells"), [(0.0, 2**20), (1e6, 0)], ids=["matrix", "lists"])
@pytest.mark.parametrize("n", [63, 64, 65, 128, 129, 150])
def test_centres_in_several_blocks_against_every_choice_of_three(n, share, cells):
    rng = random.Random(n)
    edges = [pair for pair in combinations(range(n), 2) if rng.random() < 0.15]
    problem = Problem(Graph(n, edges), [1] * 3 + [0] * (n - 3))
    closed = [sum(1 << w for w in problem.graph.closed_neighbourhood(v)) for v in range(n)]
    optimum = max((a | b | c).bit_count() for a, b, c in combinations(closed, 3)) - 3
    assert one_sweep(problem, optimum, share, cells=cells)[0] == optimum


@pytest.mark.parametrize("seed", range(4))
def test_gains_on_either_side_of_what_a_byte_holds(seed):
    rng = random.Random(seed)
    edges = [(hub, w) for hub in range(9) for w in rng.sample(range(9, 500), rng.randint(120, 190))]
    problem = Problem(Graph(500, edges), [3, 2, 1] + [0] * 497)
    closed = [sum(1 << w for w in problem.graph.closed_neighbourhood(v)) for v in range(9)]
    optimum = max(
        sum(x.bit_count() for x in (a, a | b, a | b | c)) for a, b, c in permutations(closed, 3)
    )
    assert one_sweep(problem, optimum - 6, 0.0)[0] == optimum - 6


@pytest.mark.parametrize("size", [2**40, 2**52, 2**57, 2**63, 10**50])
def test_values_at_and_beyond_the_width_of_a_word(size):
    rng = random.Random(size)
    for small in problems(40):
        values = [size // 8 * (value % 3) + rng.randrange(5) for value in small.values]
        check_both_ways(Problem(small.digraph, values), 1e6)
