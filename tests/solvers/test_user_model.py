import itertools
import random
from decimal import Decimal
from math import inf
from types import SimpleNamespace

import networkx as nx
import pulp
import pytest
from ortools.sat.python import cp_model

import optext_exact as ox
from optext_exact.instance.instance import instance_of, problem_of
from optext_exact.ledger.settings import Settings
from optext_exact.models.assignment import AssignmentModel
from optext_exact.solvers.engines.cpsat import to_cpsat
from optext_exact.solvers.engines.milp import to_pulp
from optext_exact.solvers.side_constraints.programs import CpsatProgram, program_of_pulp
from optext_exact.solvers.side_constraints.solve import ConstrainedSolve
from optext_exact.workers.parent import reusing_workers
from tests.support import ROOT, near_tie_problem, random_problem

both = pytest.mark.parametrize("solver", ["milp-assignment", "cpsat-assignment"])
PATH = ox.Instance(nx.path_graph("abc"), [9, 1, 0])


@pytest.fixture
def warm_workers():
    with reusing_workers():
        yield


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
@pytest.mark.usefixtures("warm_workers")
@pytest.mark.slow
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
            with pytest.raises(ox.InputError, match="the constraints are infeasible"):
                built.solve(inf, threads=1)
            continue
        allocation, objective = solve(built)
        best = max(ox.evaluate(instance, each) for each in allowed)
        assert allocation in allowed, seed
        assert ox.evaluate(instance, allocation) == best == built.offset - built.unit * objective
        result = built.solve(inf, threads=1)
        assert (result.status, result.value, result.bound) == ("optimal", best, best), seed
        assert result.allocation in allowed, seed
        assert ox.evaluate(instance, result.allocation) == best
    assert len(outcomes) == 4


@both
@pytest.mark.usefixtures("warm_workers")
@pytest.mark.parametrize("top", [10**4, 10**7, 10**11])
@pytest.mark.slow
def test_near_ties_never_give_a_false_bound(solver, top):
    for seed in range(12):
        instance = instance_of(near_tie_problem(seed, top, max_vertices=6))
        vertices, values = instance.vertices, instance.values
        built = ox.build_model(instance, solver)
        add(built, built.assign[0, values[0]] == 1)
        places = itertools.permutations(vertices[1:], len(values) - 1)
        best = max(ox.evaluate(instance, dict(zip((0, *p), values, strict=True))) for p in places)
        result = built.solve(inf, threads=1)
        assert result.value <= best <= result.bound, seed
        assert result.allocation[0] == values[0]
        assert result.status == "optimal" or result.notes


@both
@pytest.mark.usefixtures("warm_workers")
@pytest.mark.parametrize("values", [[], [0], [4, 4], [2.5, 0.1]])
@pytest.mark.slow
def test_instances_with_little_to_choose(solver, values):
    instance = ox.Instance(nx.path_graph("abc"), values)
    result = ox.build_model(instance, solver).solve(inf)
    assert (result.status, result.value) == ("optimal", ox.solve(instance).value)


@pytest.mark.slow
def test_the_users_own_variables_and_kinds_of_constraint():
    built = ox.build_model(PATH)
    rent = built.model.add_variable("rent", 0, 0.5)
    built.model += rent == built.assign["b", 9] + built.assign["a", 9] / 3
    built.model += built.assign["c", 9] == 0
    assert built.solve(inf).allocation == built.allocation()
    assert built.allocation()["a"] == 9
    assert rent.varValue == pytest.approx(1 / 3)

    built = ox.build_model(PATH, "cpsat-assignment")
    where = built.model.new_int_var(0, 2, "where")
    built.model.add_element(where, [built.assign[vertex, 9] for vertex in "abc"], 1)
    built.model.add_forbidden_assignments([where], [[1], [0]])
    assert built.solve(inf).allocation["c"] == 9


@both
def test_a_limit_that_leaves_no_allocation_is_not_called_infeasible(solver):
    built = ox.build_model(ox.load("grid:5x5"), solver)
    with pytest.raises(ox.SolverError, match=r"found no allocation .* no proof that there is none"):
        built.solve(0)


@both
def test_another_objective_is_refused(solver):
    built = ox.build_model(PATH, solver)
    change = built.model.minimize if solver.startswith("cpsat") else built.model.setObjective
    change(2 * built.assign["b", 9])
    with pytest.raises(ox.InputError, match="the objective was changed"):
        built.solve()


@both
def test_a_point_is_checked_to_the_last_unit_of_a_large_budget(solver):
    formulation = AssignmentModel(problem_of(PATH))
    model, variables = (to_cpsat if solver.startswith("cpsat") else to_pulp)(formulation.model)
    x = [variables[i] for i in formulation.holds[:, 0]]
    add(SimpleNamespace(model=model), 10**12 * x[0] + (10**12 + 1) * x[1] <= 10**12)
    if solver.startswith("cpsat"):
        program = CpsatProgram(model)
    else:
        program = program_of_pulp(model, variables, len(variables))
    assert program.broken_by(formulation.encode((0, 1, 2))) is None
    assert "constraint" in program.broken_by(formulation.encode((1, 0, 2)))


class Careless:
    """An engine that takes the optimum without constraints for the optimum, and then gives up."""

    engine = "Careless"
    doubt = None

    def __init__(self, *placements):
        self.points = [AssignmentModel(problem_of(PATH)).encode(each) for each in placements]

    def minimise(self, cost, start, on_solution, on_bound, limits):
        for point in self.points:
            on_solution(point)
        return True

    def broken_by(self, point):
        return "the pin" if point[0] == 0 else None


@pytest.mark.slow
def test_an_answer_that_breaks_a_constraint_is_never_returned(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    result = ConstrainedSolve(PATH, Careless((0, 1, 2), (1, 0, 2)), Settings(inf)).run(0)
    assert (result.status, result.value, result.bound) == ("feasible", 9, 17)
    assert "breaks the pin" in result.notes[0]
    with pytest.raises(ox.SolverError, match="breaks the pin"):
        ConstrainedSolve(PATH, Careless((1, 0, 2)), Settings(inf)).run(0)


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
