import random

import highspy
import numpy as np
import pytest

import optext_exact as ox
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.levels import LevelModel
from optext_exact.models.max_equality import MaxEqualityModel
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import externality
from optext_exact.solvers.export import export
from tests.support import ROOT, random_problem

EXAMPLE = ROOT / "instances" / "example-2.json"


@pytest.mark.parametrize(
    "formulate", [AssignmentModel, MaxEqualityModel, lambda problem: LevelModel(problem, problem.m)]
)
def test_a_warm_start_is_feasible_and_no_worse_than_its_allocation(formulate):
    for seed in range(150):
        problem = random_problem(seed, 2, 12)
        placement = random.Random(seed).sample(range(problem.n), problem.m)
        formulation = formulate(problem)
        model, point = formulation.model, formulation.encode(placement)
        assert np.all((point >= 0) & (point <= model.upper))
        for family in model.rows:
            for variables, coefficients, limit in family:
                left = point[variables] @ coefficients
                assert left == limit if family.equal else left <= limit, (seed, family.name)
        assert all(point[target] == point[sources].max() for target, sources in model.maxima)
        value = trivial_bound(problem) - (model.offset + model.cost @ point)
        decoded = externality(problem, formulation.decode(point.astype(float)))
        assert externality(problem, placement) <= value <= decoded, seed


def read(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def contents(path):
    """By name, since PuLP 3 and 4 lay a file out differently."""
    lp = read(path).getLp()
    starts, rows, numbers = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    columns = {
        name: (
            (lp.col_cost_[j], lp.col_upper_[j], lp.integrality_[j]),
            {lp.row_names_[rows[k]]: numbers[k] for k in range(starts[j], starts[j + 1])},
        )
        for j, name in enumerate(lp.col_names_)
    }
    return columns, sorted(zip(lp.row_names_, lp.row_lower_, lp.row_upper_, strict=True))


@pytest.mark.parametrize("name", ["milp-assignment.lp", "milp-levels.lp", "cpsat-assignment.txt"])
def test_the_models_beside_the_pages_are_current(name, tmp_path):
    export(ox.load(EXAMPLE), name.partition(".")[0], tmp_path / name)
    look = contents if name.endswith(".lp") else lambda path: path.read_text()
    assert look(tmp_path / name) == look(ROOT / "models" / name)


@pytest.mark.parametrize("solver", ["milp-assignment", "milp-levels"])
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_has_the_instances_optimum(solver, ending, tmp_path):
    instance = ox.load("grid:2x3", values=[7.5, 7.5, 3, 1.5, 1.5])
    reading = export(instance, solver, tmp_path / f"model.{ending}")
    highs = read(tmp_path / f"model.{ending}")
    highs.run()
    _, _, at_zero, _, unit, _, _ = reading.split()
    value = float(at_zero) - float(unit) * highs.getObjectiveValue()
    assert value == pytest.approx(float(ox.solve(instance, "exhaustive").value))
