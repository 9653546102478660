"""`export` and `build_model` on digraphs and under rules, against the definition."""

import itertools
import random
from math import inf

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.instance.allocation import placement_of
from optext_exact.instance.instance import instance_of
from optext_exact.solvers.export import export
from optext_exact.workers.parent import reusing_workers
from tests.rules import support as ruled
from tests.solvers.test_export import by_cpsat, by_highs, externality
from tests.solvers.test_user_model import add, both, solve
from tests.support import optext_here, optimum_by_definition, random_directed_problem

SHELVES = nx.path_graph(["fridge", "a", "b", "c"])
GOODS = {"cake": 9, "ice-cream": 4, "bananas": 4, "salt": 0}


@pytest.fixture(autouse=True, scope="module")
def warm_workers():
    with reusing_workers():
        yield


def value_of_the_file(instance, solver, folder):
    is_milp = solver.startswith("milp")
    path = folder / ("model.lp" if is_milp else "model.txt")
    export(instance, solver, path)
    return externality(path, by_highs(path, mip_rel_gap=0.0) if is_milp else by_cpsat(path))


@pytest.mark.parametrize(
    "solver", ["milp-assignment", "milp-levels", "milp-sizes", "cpsat-assignment", "cpsat-levels"]
)
def test_an_exported_digraph_has_its_optimum(solver, tmp_path):
    for seed in range(25):
        problem = random_directed_problem(seed, 3, 6)
        if any(problem.gaps):
            found = value_of_the_file(instance_of(problem), solver, tmp_path)
            assert found == optimum_by_definition(problem), seed


@both
def test_exported_rules_have_their_optimum(solver, tmp_path):
    for seed in range(40):
        problem = ruled.random_ruled_problem(seed, 3, 5)
        if optimum := ruled.optimum_by_definition(problem):
            assert value_of_the_file(instance_of(problem), solver, tmp_path) == optimum, seed


def test_an_exported_level_model_keeps_every_centre(tmp_path):
    """Forbid the middle of a path as a centre, and an end that it dominates must take over."""
    path = tmp_path / "model.lp"
    export(ox.load("path:3", values=[1, 0, 0]), "milp-levels", path)
    path.write_text(path.read_text().replace("Subject To\n", "Subject To\nmine: z_1_0 = 0\n"))
    assert externality(path, by_highs(path)) == 1


def test_export_follows_a_rule_by_default_and_the_other_models_refuse_it(tmp_path):
    words = "export", "path:4", "--values", "9,1,0,0", "--externality", "sum"
    path = tmp_path / "model.lp"
    assert optext_here(*words, "--out", path).returncode == 0
    assert externality(path, by_highs(path)) == 19
    for solver in "milp-levels", "milp-sizes", "cpsat-levels":
        done = optext_here(*words, "--solver", solver, "--out", path)
        assert done.returncode == 2
        assert "cannot follow the rule --externality" in done.stderr


@both
@pytest.mark.slow
def test_side_constraints_on_top_of_directions_and_rules(solver):
    for seed in range(40):
        problem = ruled.random_ruled_problem(seed, 3, 5)
        rng, instance = random.Random(seed), instance_of(problem)
        built = ox.build_model(instance, solver)
        price = {
            key: rng.randint(1, 5) * rng.choice([1, 10 ** (seed % 12)]) for key in built.assign
        }
        placements = ruled.permitted_placements(problem)
        cost = {p: sum(map(price.get, zip(p, problem.values, strict=True))) for p in placements}
        budget = cost[rng.choice(placements)]
        add(built, sum(price[key] * x for key, x in built.assign.items()) <= budget)
        best = max(ruled.value_by_definition(problem, p) for p in placements if cost[p] <= budget)

        result = built.solve(inf, threads=1)
        assert (result.status, result.value) == ("optimal", best), seed
        assert cost[tuple(placement_of(instance, result.allocation))] <= budget
        if budget < 1000:
            allocation, objective = solve(built)
            assert (
                ox.evaluate(instance, allocation) == built.offset - built.unit * objective == best
            )


@both
@pytest.mark.slow
def test_a_plain_digraph_under_a_side_constraint(solver):
    for seed in range(15):
        instance = instance_of(random_directed_problem(seed, 3, 6))
        built, values = ox.build_model(instance, solver), instance.values
        add(built, built.assign[0, values[0]] == 1)
        places = itertools.permutations(instance.vertices[1:], len(values) - 1)
        best = max(ox.evaluate(instance, dict(zip((0, *p), values, strict=True))) for p in places)
        result = built.solve(inf, threads=1)
        assert (result.status, result.value) == ("optimal", best), seed


@both
def test_names_of_equal_values_are_not_passed_off_as_chosen(solver):
    built = ox.build_model(ox.Instance(SHELVES, GOODS), solver)
    with pytest.raises(ox.InputError, match=r"ox\.Rules"):
        built.assign["fridge", "ice-cream"]
    (note,) = built.solve(inf).notes
    assert "cannot tell 'ice-cream' from 'bananas'" in note
    assert "ox.Rules" in note
    assert not ox.build_model(ox.Instance(SHELVES, {"cake": 9, "salt": 0}), solver).solve(inf).notes


@both
def test_under_rules_a_name_has_its_own_variables(solver):
    rules = ox.Rules(allow={"ice-cream": ["fridge", "a"]})
    built = ox.build_model(ox.Instance(SHELVES, GOODS, rules=rules), solver)
    add(built, built.assign["fridge", "bananas"] == 1)
    result = built.solve(inf)
    assert result.objects == {"fridge": "bananas", "a": "ice-cream", "b": "cake", "c": "salt"}
    assert not result.notes
    add(built, built.assign["c", "ice-cream"] == 1)
    with pytest.raises(ox.InputError, match="infeasible"):
        built.solve(inf)


@both
def test_an_object_that_a_pin_by_value_may_take_has_no_variables_of_its_own(solver):
    """The model puts one of them on the pin, so a constraint on that name would be infeasible."""
    rules = ox.Rules(pin={"fridge": 4})
    built = ox.build_model(ox.Instance(SHELVES, GOODS, rules=rules), solver)
    for name in "ice-cream", "bananas":
        with pytest.raises(ox.InputError, match="share their variables"):
            built.assign["c", name]
    add(built, built.assign["c", 4] == 1)
    add(built, built.assign["a", "cake"] == 1)
    assert built.solve(inf).allocation == {"fridge": 4, "a": 9, "b": 0, "c": 4}
