import itertools
import random
from decimal import Decimal

import networkx as nx
import pulp
import pytest
from ortools.sat.python import cp_model

import optext_exact as ox
from optext_exact.problem.instance import instance_of
from tests.support import random_problem

both = pytest.mark.parametrize("solver", ["milp-assignment", "cpsat-assignment"])
PATH = ox.Instance(nx.path_graph("abc"), [9, 1, 0])


def add(built, constraint):
    if isinstance(built.model, pulp.LpProblem):
        built.model += constraint
    else:
        built.model.add(constraint)


def solve(built):
    """The allocation and the objective."""
    if isinstance(built.model, pulp.LpProblem):
        built.model.solve(pulp.HiGHS(msg=False, gapRel=0))
        return built.allocation(), round(built.model.objective.value() or 0)
    engine = cp_model.CpSolver()
    engine.parameters.num_workers = 1
    engine.solve(built.model)
    return built.allocation(engine), round(engine.objective_value)


@both
def test_side_constraints_agree_with_enumeration(solver):
    outcomes = set()
    for seed in range(70):
        rng, instance = random.Random(seed), instance_of(random_problem(seed, 3, 6))
        vertices, values = instance.vertices, instance.values
        built = ox.build_model(instance, solver)
        pinned, barred = (rng.choice(vertices), rng.choice(values)), rng.choice(vertices)
        price = {key: rng.randint(1, 5) for key in built.assign}
        budget = 3 * len(values)
        add(built, built.assign[pinned] == 1)
        add(built, sum(price[key] * x for key, x in built.assign.items()) <= budget)
        if len(values) < len(vertices):
            add(built, sum(built.assign[barred, value] for value in set(values)) == 0)
        places = itertools.permutations(vertices, len(values))
        allowed = [
            allocation
            for allocation in (dict(zip(place, values, strict=True)) for place in places)
            if pinned in allocation.items()
            and sum(map(price.get, allocation.items())) <= budget
            and (len(values) == len(vertices) or barred not in allocation)
        ]
        outcomes.add((bool(allowed), len(values) < len(vertices)))
        if not allowed:
            with pytest.raises(ox.InputError):
                solve(built)
            continue
        allocation, objective = solve(built)
        best = max(ox.evaluate(instance, each) for each in allowed)
        assert allocation in allowed, seed
        assert ox.evaluate(instance, allocation) == best == built.offset - built.unit * objective
    assert len(outcomes) == 4


@both
def test_labels_and_decimals_are_the_users(solver):
    graph = nx.path_graph([(0, 1), "a b", "a_b", 1, "1"])
    built = ox.build_model(ox.Instance(graph, {"big": 2.5, "small": 0.1}), solver)
    add(built, built.assign[(0, 1), 0.1] == 1)
    allocation, objective = solve(built)
    assert allocation == {"a b": Decimal("2.5"), (0, 1): Decimal("0.1")}
    assert built.offset - built.unit * objective == Decimal("2.4")
    assert ("a b", 7) not in built.assign


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (("z", 9), "'z' is not a vertex"),
        (("a", 8), "no object has the value 8"),
        (("a", "9"), "as a number"),
        ("a", r"write assign\[vertex, value\]"),
    ],
)
def test_a_wrong_key_is_named(key, message):
    with pytest.raises(ox.InputError, match=message):
        ox.build_model(PATH).assign[key]


def test_no_allocation_comes_from_an_unsolved_or_changed_pulp_model():
    built = ox.build_model(PATH)
    with pytest.raises(ox.InputError, match="not solved yet"):
        built.allocation()
    assert solve(built)[0]["b"] == 9
    built.model += built.assign["b", 9] == 0, "not_in_the_middle"
    with pytest.raises(ox.InputError, match="breaks the constraint not_in_the_middle"):
        built.allocation()


def test_no_allocation_comes_from_a_relaxation():
    built = ox.build_model(PATH)
    built.model += 2 * built.assign["b", 9] <= 1
    built.model += 2 * built.assign["b", 9] >= 1
    built.model.solve(pulp.HiGHS(msg=False, mip=False))
    with pytest.raises(ox.InputError, match="fractional"):
        built.allocation()


def test_no_allocation_comes_from_the_wrong_cpsat_solver():
    built, engine = ox.build_model(PATH, "cpsat-assignment"), cp_model.CpSolver()
    with pytest.raises(ox.InputError, match="pass the CpSolver"):
        built.allocation()
    with pytest.raises(ox.InputError, match="not solved yet"):
        built.allocation(engine)
    engine.solve(ox.build_model(ox.load("path:4"), "cpsat-assignment").model)
    with pytest.raises(ox.InputError, match="another model"):
        built.allocation(engine)


@pytest.mark.parametrize("solver", ["milp-levels", "cpsat-levels", "milp-sizes"])
def test_a_model_of_centres_is_refused_with_the_reason(solver):
    with pytest.raises(ox.InputError, match="a side constraint would make it wrong"):
        ox.build_model(PATH, solver)
