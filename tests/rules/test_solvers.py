"""Every method under rules, against enumeration."""

import random
from collections import deque
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from optext_exact.errors import InputError
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import Switches
from optext_exact.models.rules import RuledModel
from optext_exact.problem.graph import Graph
from optext_exact.rules import recurrence
from optext_exact.rules.annealing import SwapAnnealer, can_earn, local_search_under_rules
from optext_exact.rules.matching import permitted_placement
from optext_exact.rules.opening import opening_bound, opening_placement
from optext_exact.rules.problem import ANYWHERE, Places, RuledProblem, externality
from optext_exact.rules.relaxation import LevelRelaxation
from optext_exact.solvers import ruled_auto
from optext_exact.solvers.engines.cpsat import run_cpsat
from optext_exact.solvers.engines.engine import LOSS_LIMIT
from optext_exact.solvers.engines.highs import run_highs
from optext_exact.solvers.registry import SOLVERS_UNDER_RULES
from optext_exact.solvers.ruled_model import solve_ruled_model
from optext_exact.solvers.run import run_solver
from optext_exact.workers.parent import reusing_workers
from tests.rules.support import (
    keeps_the_rules,
    optimum_by_definition,
    permitted_placements,
    random_ruled_problem,
    value_by_definition,
)

pytestmark = pytest.mark.slow

COLD = Settings(time_limit=inf, threads=1, start=False)


def poorly_started(problem, settings):
    """Without the opening, which would settle many small problems by itself."""
    return Ledger(problem, settings, (permitted_placement(problem), 1 + opening_bound(problem)))


def pinned_grid(side, seed):
    rng, n = random.Random(seed), side * side
    edges = [(v, v + 1) for v in range(n) if (v + 1) % side]
    edges += [(v, v + side) for v in range(n - side)]
    permitted = [ANYWHERE] * n
    for item, place in zip(rng.sample(range(n), 3), rng.sample(range(n), 3), strict=True):
        permitted[item] = Places(frozenset([place]), only=True)
    values = sorted((rng.randint(0, 4 * n) for _ in range(n)), reverse=True)
    return RuledProblem(Graph(n, edges), values, permitted=permitted)


@pytest.mark.parametrize("solver", SOLVERS_UNDER_RULES)
def test_each_solver_agrees_with_the_definition(solver):
    with reusing_workers():
        for seed in range(40):
            problem = random_ruled_problem(seed)
            ledger = poorly_started(problem, Settings(time_limit=inf, threads=1))
            run_solver(solver, ledger)
            assert ledger.value == ledger.bound == optimum_by_definition(problem), seed


@pytest.mark.parametrize("engine", [run_highs, run_cpsat])
@pytest.mark.parametrize("top", [None, 300, 10**4, 10**8, 10**30])
def test_an_engine_never_gives_a_false_bound_at_any_scale(engine, top):
    for seed in range(40, 80):
        problem = random_ruled_problem(seed, 4, 6, top=top)
        ledger, optimum = Ledger(problem, COLD), optimum_by_definition(problem)
        solve_ruled_model(engine, ledger)
        assert ledger.value <= optimum <= ledger.bound, seed
        if RuledModel(problem, LOSS_LIMIT).exact:
            assert ledger.proven, seed
        else:
            assert "rounded outwards" in ledger.notes[0]


def test_each_allocation_is_a_point_of_the_model_with_its_own_value():
    for seed in range(60):
        problem = random_ruled_problem(seed, max_vertices=4)
        formulation = RuledModel(problem, LOSS_LIMIT)
        model = formulation.model
        for placement in permitted_placements(problem):
            point, value = formulation.encode(placement), value_by_definition(problem, placement)
            assert ((point >= 0) & (point <= model.upper)).all()
            for family in model.rows:
                for variables, coefficients, limit in family:
                    left = np.dot(point[variables], coefficients)
                    assert left == limit if family.equal else left <= limit
            assert formulation.bound(int(model.cost @ point)) == value
            assert externality(problem, formulation.decode(point)) == value
        assert keeps_the_rules(problem, formulation.decode(np.ones(len(model.cost))))


@pytest.mark.parametrize("top", [None, 10**30])
@pytest.mark.parametrize("operations", [1, 3e7])
def test_the_bound_by_levels_is_valid_in_one_band_or_many(top, operations):
    lowered = 0
    for seed in range(80):
        problem = random_ruled_problem(seed, 5, 9, top=top)
        if can_earn(problem):
            relaxation = LevelRelaxation(problem, permitted_placement(problem))
            deque(relaxation.improving(operations), maxlen=0)
            assert recurrence.optimum(problem)[0] <= relaxation.bound, seed
            lowered += relaxation.bound < opening_bound(problem)
    assert lowered > 20


@pytest.mark.parametrize("top", [None, 10**400])
def test_local_search_keeps_the_rules_and_nearly_always_finds_a_small_optimum(top):
    optimal = 0
    for seed in range(100):
        problem = random_ruled_problem(seed, top=top)
        value = externality(problem, local_search_under_rules(problem))
        assert value >= externality(problem, opening_placement(problem))
        optimal += value * (10**9 + 1) >= optimum_by_definition(problem) * 10**9
    assert optimal >= 97


def test_annealing_moves_three_objects_where_no_two_may_swap():
    permitted = [Places(frozenset([item, (item + 1) % 3]), only=True) for item in range(3)]
    problem = RuledProblem(Graph(3, [(0, 1), (1, 2)]), [9, 0, 0], permitted=permitted)
    annealer = SwapAnnealer(problem)
    annealer.start_from((0, 1, 2))
    annealer.anneal(coolness=1, operations=1e5)
    assert annealer.best == (1, 2, 0)


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_closes_by_the_model_where_the_recurrence_is_too_slow(threads, monkeypatch):
    monkeypatch.setattr(ruled_auto, "_TINY_RECURRENCE", 0)
    monkeypatch.setattr(ruled_auto, "_SMALL_RECURRENCE", 0)
    monkeypatch.setattr(ruled_auto, "_FIRST_ANNEALING", 1e5)
    with reusing_workers():
        for seed in range(12):
            problem = random_ruled_problem(seed, 8, 10)
            ledger = Ledger(problem, Settings(time_limit=inf, threads=threads))
            run_solver("auto", ledger)
            assert ledger.value == ledger.bound == recurrence.optimum(problem)[0], seed


def test_auto_stops_once_only_the_rounding_of_large_weights_keeps_the_gap_open():
    grid, rng = pinned_grid(5, seed=2), random.Random(0)
    weights = [rng.randint(1, 10**12) for _ in range(grid.n)]
    problem = RuledProblem(grid.digraph, grid.values, permitted=grid.permitted, weights=weights)
    ledger = Ledger(problem, Settings(inf, threads=2, switches=Switches(annealing=False)))
    run_solver("auto", ledger)
    assert ledger.value < ledger.bound < ledger.value * 1.0001
    assert "rounded outwards" in ledger.notes[0]


def test_without_a_model_auto_gives_an_honest_interval_and_repeats_it():
    settings = Settings(inf, threads=1, work_limit=2e5, switches=Switches(engine=False))
    problem = pinned_grid(5, seed=1)
    exact = Ledger(problem, replace(COLD, start=True))
    solve_ruled_model(run_highs, exact)
    first, second = Ledger(problem, settings), Ledger(problem, settings)
    run_solver("auto", first)
    run_solver("auto", second)
    assert exact.proven
    assert first.value <= exact.value <= first.bound <= 1.05 * first.value
    assert (first.placement, first.bound) == (second.placement, second.bound)
    assert first.work == second.work


def test_exhaustive_counts_only_the_objects_that_are_free_to_move():
    n = 1500
    permitted = [ANYWHERE] * 3 + [Places(frozenset([v]), only=True) for v in range(3, n)]
    graph, values = Graph(n, [(0, 1), (1, 2)]), [9, 5, 4, *[0] * (n - 3)]
    ledger = Ledger(RuledProblem(graph, values, permitted=permitted), COLD)
    run_solver("exhaustive", ledger)
    assert ledger.value == ledger.bound == 9
    with pytest.raises(InputError, match="at most 4,000,000"):
        run_solver("exhaustive", Ledger(pinned_grid(5, seed=0), COLD))


def test_a_gap_that_the_engine_leaves_is_put_down_to_it():
    """The weights span so much that the engine's costs are rounded, and the gap stays."""
    ring = Graph(30, [(v, (v + 1) % 30) for v in range(30)])
    weights = [10**20 + v for v in range(30)]
    problem = RuledProblem(ring, [2] * 4 + [1] * 4 + [0] * 22, weights=weights, shares=[2, 1])
    ledger = Ledger(problem, Settings.of(inf, threads=1))
    run_solver("auto", ledger)
    assert ledger.value < ledger.bound
    assert ledger.stalled == "the engine's bound"
