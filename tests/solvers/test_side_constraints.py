"""A user's rows at every scale, against enumeration in exact arithmetic."""

import itertools
import operator
import random
from decimal import Decimal
from fractions import Fraction
from math import inf, sqrt

import networkx as nx
import pulp
import pytest

import optext_exact as ox
from optext_exact.solvers.side_constraints import elimination
from optext_exact.workers.parent import reusing_workers

pytestmark = pytest.mark.slow

SENSES = [operator.le, operator.ge, operator.eq]
SIX = ox.Instance(nx.path_graph("abcdef"), [9, 5, 1, 0])


@pytest.fixture(autouse=True, scope="module")
def warm_workers():
    with reusing_workers():
        yield


def allocations(instance):
    for places in itertools.permutations(instance.vertices, len(instance.values)):
        yield dict(zip(places, instance.values, strict=True))


def assert_solved(built, instance, permits, case=None):
    permitted = list(filter(permits, allocations(instance)))
    if not permitted:
        with pytest.raises(ox.InputError, match="the constraints are infeasible"):
            built.solve(inf, threads=1)
        return None
    best = max(ox.evaluate(instance, allocation) for allocation in permitted)
    result = built.solve(inf, threads=1)
    assert (result.status, result.value) == ("optimal", best), case
    assert permits(result.allocation), case
    return result


def check_random_rows(seed, exponent):
    """Factors that nearly tie, and limits that some allocation meets or misses by a unit."""
    rng = random.Random(seed)
    n = rng.randint(4, 6)
    graph = nx.gnm_random_graph(n, rng.randint(n - 1, n + 2), seed=seed)
    instance = ox.Instance(graph, rng.choices(range(20), k=rng.randint(3, min(n, 5))))
    built, everything, rows = ox.build_model(instance), list(allocations(instance)), []
    # A decimal of more than 15 digits is no float.
    unit = Fraction(1, 10 ** rng.choice([0, 0, 2, 9, 20])) if exponent <= 13 else Fraction(1)
    as_typed = int if unit == 1 else float
    step = max(1, 10**exponent // 4)
    for number in range(rng.randint(1, 3)):
        units = {key: rng.randint(-1, 4) * step + rng.randint(0, 9) for key in built.assign}
        sense = rng.choice(SENSES)
        limit = sum(map(units.get, rng.choice(everything).items())) + rng.choice([0, 0, -1, 1])
        rows.append((units, sense, limit))
        total = pulp.lpSum(as_typed(units[key] * unit) * x for key, x in built.assign.items())
        if kind := rng.choice([None, None, "Continuous", "Integer" if unit == 1 else None]):
            named = built.model.add_variable(f"total_{number}", cat=kind)
            built.model += rng.choice([operator.eq, sense])(total, named)
            total = named
        built.model += sense(total, as_typed(limit * unit))

    def permits(allocation):
        return all(sense(sum(map(u.get, allocation.items())), limit) for u, sense, limit in rows)

    return assert_solved(built, instance, permits, seed)


@pytest.mark.parametrize("exponent", range(16))
def test_rows_of_every_scale_agree_with_enumeration(exponent):
    results = [check_random_rows(100 * exponent + seed, exponent) for seed in range(8)]
    engines = {result.solver.split()[-1] for result in results if result}
    assert "HiGHS" in engines if exponent < 5 else "CP-SAT" in engines


def test_large_whole_rows_that_have_misled_highs():
    graph = nx.empty_graph(5)
    graph.add_edges_from([(0, 1), (0, 3), (0, 2), (2, 4)])
    instance = ox.Instance(graph, [6, 1, 4, 0, 6])
    built = ox.build_model(instance)
    for weights, least in [
        ([10**8, 200000008, 200000008, 10**8, 10**8], 2100000032),
        ([4, 100000008, 4, 300000009, 300000005], 2700000122),
    ]:
        terms = (weights[v] * value * x for (v, value), x in built.assign.items())
        built.model += pulp.lpSum(terms) >= least
    result = built.solve(inf, threads=1)
    assert (result.status, result.value) == ("optimal", 11)


@pytest.mark.parametrize("limit", [0.28 * 25, 7 - 1e-15, 6.01])
def test_a_limit_is_read_as_the_decimal_that_it_nearly_is(limit):
    built = ox.build_model(ox.Instance(nx.path_graph(9), [9] + [1] * 6))
    built.model += pulp.lpSum(x for (v, _), x in built.assign.items() if v > 1) >= limit
    assert sorted(built.solve(inf, threads=1).allocation) == list(range(2, 9))


@pytest.mark.parametrize("through_a_variable", [False, True])
def test_rounded_factors_meet_their_own_sum(through_a_variable):
    for seed in range(6):
        rng, built = random.Random(seed), ox.build_model(SIX)
        length = {v: sqrt(rng.random()) * 10.0 ** (4 * seed - 8) for v in SIX.vertices}
        chosen = rng.sample(SIX.vertices, 4)
        total = pulp.lpSum(length[v] * x for (v, _), x in built.assign.items())
        if through_a_variable:
            named = built.model.add_variable("length", 0)
            built.model += named == total
            total = named
        built.model += total == sum(length[v] for v in chosen)
        assert_solved(built, SIX, lambda allocation, chosen=chosen: set(allocation) == set(chosen))


def with_a_largest_load():
    """The load of either half is at most a variable, whose own bound is the limit."""
    built = ox.build_model(SIX)
    load = dict(zip("abcdef", [10**9 + k for k in (1, 7, 3, 4, 9, 2)], strict=True))
    largest = built.model.add_variable("largest", 0, 2 * 10**9 + 6)
    for half in "abc", "def":
        terms = (load[v] * x for (v, _), x in built.assign.items() if v in half)
        built.model += largest >= pulp.lpSum(terms)
    return built, largest


def test_a_variable_that_was_eliminated_gets_its_value():
    built, largest = with_a_largest_load()
    assert_solved(built, SIX, lambda allocation: set(allocation) == set("acdf"))
    assert largest.varValue == 2 * 10**9 + 6


def test_highs_is_not_believed_where_nothing_else_can_solve(monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_NEW_FACTORS", 0)
    built = ox.build_model(SIX)
    spare = built.model.add_variable("spare", 0)
    built.model += spare + sqrt(2) * (built.assign["a", 9] + built.assign["f", 9]) <= 3
    built.model += built.assign["a", 9] == 1
    result = built.solve(inf, threads=1)
    assert (result.status, result.bound) == ("feasible", ox.solve(SIX).value)
    assert "not believed" in result.notes[0]
    built.model += spare >= 2
    with pytest.raises(ox.SolverError, match="not believed"):
        built.solve(inf, threads=1)


def test_small_factors_that_multiply_are_not_left_to_highs():
    built = ox.build_model(SIX)
    amount = built.assign["b", 9] + built.assign["c", 9]
    for name in "pqr":
        following = built.model.add_variable(name)
        built.model += following == 10**4 * amount + built.assign["a", 5]
        amount = following
    built.model += amount <= 10**12 - 1
    result = assert_solved(built, SIX, lambda held: 9 not in (held.get("b"), held.get("c")))
    assert result.solver.endswith("CP-SAT")


def test_a_number_whose_digits_pulp_has_lost_is_refused():
    built = ox.build_model(SIX)
    built.model += built.assign["a", 9] <= 1e30
    assert built.solve(inf).status == "optimal"
    built.model += pulp.lpSum(5e15 * x for x in built.assign.values()) <= 2 * 10**16 - 1, "sum"
    with pytest.raises(ox.InputError, match="the constraint sum has a number above 9e15"):
        built.solve(inf)


def test_a_decimal_value_is_a_factor():
    instance = ox.Instance(nx.path_graph("abcdef"), [9.5, 5.1, 1, 0])
    built = ox.build_model(instance)
    inner = [(v, value) for v in "bcde" for value in instance.values]
    built.model += pulp.lpSum(value * built.assign[v, value] for v, value in inner) <= 6.1
    assert_solved(
        built, instance, lambda held: sum(held.get(v, 0) for v in "bcde") <= Decimal("6.1")
    )


def test_an_own_engines_point_is_checked_below_its_tolerance():
    built = ox.build_model(SIX)
    built.model.solve(pulp.HiGHS(msg=False))
    chosen = built.allocation()
    built.model += pulp.lpSum(1e-8 * built.assign[key] for key in chosen.items()) <= 3e-8, "risk"
    with pytest.raises(ox.InputError, match="breaks the constraint risk"):
        built.allocation()


@pytest.mark.parametrize("solver", ["milp-assignment", "cpsat-assignment"])
def test_an_empty_instance(solver):
    result = ox.build_model(ox.Instance(nx.Graph(), []), solver).solve(inf)
    assert (result.status, result.value, result.allocation) == ("optimal", 0, {})
