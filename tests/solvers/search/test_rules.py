"""The kernels alone, with no incumbent to hide behind, against a dynamic program."""

import random
from itertools import combinations

import numpy as np
import pytest

from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.solvers.search import prices, sweep, tree
from optext_exact.solvers.search.layout import lay_out
from tests.support import optimum_by_subsets, random_problem


def problems(count):
    """Those with something to search: a gap, and an edge."""
    candidates = ((seed, random_problem(seed, 8, 13)) for seed in range(count))
    return [
        (seed, problem)
        for seed, problem in candidates
        if any(problem.gaps) and problem.graph.edge_count
    ]


def best_below(problem, target, share):
    """The best value found by a sweep that looks only for values of `target` or more."""
    layout, centres, rescaled = lay_out(problem)
    start = prices.starting_prices(layout, problem, list(greedy_ordering(problem.graph)))
    one_sweep = sweep.Sweep(layout, rescaled.loss_to_beat(target - 1), start, share)
    walker, best, splits = sweep.Walker(layout), -1, 0
    while branch := one_sweep.take():
        walker.start(branch)
        while (outcome := walker.walk(one_sweep.ceiling, one_sweep)) != tree.EXHAUSTED:
            if outcome == tree.FOUND:
                found = place_ordering(problem, [centres[c] for c in walker.ordering])
                best = max(best, externality(problem, found))
            if rest := walker.split():
                one_sweep.give(rest)
                splits += 1
    return best, splits


@pytest.mark.parametrize("share", [0.0, 1e6], ids=["without prices", "prices at every node"])
def test_no_rule_drops_the_last_optimal_ordering(share):
    for seed, problem in problems(400):
        optimum = optimum_by_subsets(problem)
        assert best_below(problem, optimum, share)[0] == optimum, seed


def test_splitting_after_every_step_loses_no_branch(monkeypatch):
    monkeypatch.setattr(sweep, "SLICE", 1)
    all_splits = 0
    for seed, problem in problems(300):
        optimum = optimum_by_subsets(problem)
        best, splits = best_below(problem, optimum, 1e6)
        assert best == optimum, seed
        all_splits += splits
    assert all_splits > 100


@pytest.mark.parametrize("n", [63, 64, 65, 128, 129, 150])
def test_centres_in_several_blocks_against_every_choice_of_three(n):
    rng = random.Random(n)
    edges = [pair for pair in combinations(range(n), 2) if rng.random() < 0.15]
    problem = Problem(Graph(n, edges), [1] * 3 + [0] * (n - 3))
    closed = [sum(1 << w for w in problem.graph.closed_neighbourhood(v)) for v in range(n)]
    optimum = max((a | b | c).bit_count() for a, b, c in combinations(closed, 3)) - 3
    assert best_below(problem, optimum, 0.0)[0] == optimum


@pytest.mark.parametrize("size", [2**40, 2**52, 2**57, 2**63, 10**50])
def test_values_at_and_beyond_the_width_of_a_word(size):
    for seed, small in problems(60):
        rng = random.Random(seed)
        values = [size // 8 * (value % 3) + rng.randrange(5) for value in small.values]
        problem = Problem(small.graph, values)
        if any(problem.gaps):
            optimum = optimum_by_subsets(problem)
            assert best_below(problem, optimum, 1e6)[0] == optimum, seed


def test_any_prices_give_a_valid_bound_and_good_ones_a_tight_bound():
    tight = 0
    for seed, problem in problems(300):
        layout, _, rescaled = lay_out(problem)
        optimum, market = optimum_by_subsets(problem), prices.new_market(layout)
        top = int(layout.slot_loss[-1])
        wild = np.random.default_rng(seed).uniform(-top, 2 * top, len(market.best))
        goal = layout.scale * rescaled.loss_to_beat(optimum) + 1  # out of reach, if all is well
        best = -(2**62)
        for pace in (1.0, 0.5, 0.1):
            best = prices.climb(layout, market, wild, best, goal, pace, 200)
        bound = rescaled.bound(-(-best // layout.scale))
        assert bound >= optimum, seed
        tight += bound == optimum < trivial_bound(problem)
    assert tight > 50
