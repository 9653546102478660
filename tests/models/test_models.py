import random

import highspy
import numpy as np
import pytest
from ortools.sat.python.cp_model import CpModel

import optext_exact as ox
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.levels import LevelModel
from optext_exact.models.sizes import SizeModel
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import externality
from optext_exact.problem.reduction import reduce
from optext_exact.solvers.export import export
from tests.support import ROOT, random_directed_problem, random_problem

EXAMPLE = ROOT / "instances" / "example-2.json"


@pytest.mark.parametrize(
    "formulate",
    [
        AssignmentModel,
        lambda problem: AssignmentModel(problem, place_all=False),
        lambda problem: LevelModel(problem, problem.m),
        lambda problem: LevelModel(problem, problem.m, reduce(problem.digraph)),
        SizeModel,
        lambda problem: SizeModel(problem, reduce(problem.digraph)),
    ],
)
@pytest.mark.parametrize("draw", [random_problem, random_directed_problem])
def test_a_warm_start_is_feasible_and_no_worse_than_its_allocation(formulate, draw):
    for seed in range(150):
        problem = draw(seed, 2, 12)
        placement = random.Random(seed).sample(range(problem.n), problem.m)
        formulation = formulate(problem)
        model, point = formulation.model, formulation.encode(placement)
        assert np.all((point >= 0) & (point <= model.upper))
        for family in model.rows:
            for variables, coefficients, limit in family:
                left = point[variables] @ coefficients
                assert left == limit if family.equal else left <= limit, (seed, family.name)
        value = trivial_bound(problem) - model.cost @ point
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


@pytest.mark.parametrize("name", ["milp-assignment.lp", "milp-levels.lp", "milp-sizes.lp"])
def test_the_models_beside_the_pages_are_current(name, tmp_path):
    export(ox.load(EXAMPLE), name.partition(".")[0], tmp_path / name)
    assert contents(tmp_path / name) == contents(ROOT / "models" / name)


def test_the_cpsat_model_beside_the_pages_is_current(tmp_path):
    export(ox.load(EXAMPLE), "cpsat-assignment", tmp_path / "model.txt")
    written, stored = CpModel().proto, CpModel().proto
    assert written.parse_text_format((tmp_path / "model.txt").read_text())
    assert stored.parse_text_format((ROOT / "models" / "cpsat-assignment.txt").read_text())
    assert str(written) == str(stored)
