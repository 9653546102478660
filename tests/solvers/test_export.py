"""Exported files, read back by engines that know nothing of the package."""

import re
import shutil
import subprocess
from fractions import Fraction

import highspy
import networkx as nx
import pytest
from ortools.sat.cp_model_pb2 import CpModelProto
from ortools.sat.python import cp_model

import optext_exact as ox
from optext_exact.instance.instance import instance_of, problem_of
from optext_exact.solvers.export import export
from tests.support import near_tie_problem, optimum_by_subsets

MILPS = ["milp-assignment", "milp-levels", "milp-sizes"]


def by_highs(path, **options):
    highs = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def by_glpk(path):
    if not shutil.which("glpsol"):
        pytest.skip("GLPK is not installed")
    form, out = "--lp" if path.suffix == ".lp" else "--freemps", path.with_suffix(".sol")
    subprocess.run(["glpsol", form, path, "-w", out], check=True, capture_output=True)
    return float(re.search(r"(?m)^s mip \d+ \d+ o (\S+)", out.read_text())[1])


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


def by_cpsat(path):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(path.read_text())
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def externality(path, objective):
    formula = re.match(r". externality = (\S+) - (\S+) \* objective\n", path.read_text())
    return Fraction(formula[1]) - Fraction(formula[2]) * round(objective)


def instances(top):
    yield ox.load("grid:2x3", values=[7.5, 7.5, 3, 1.5, 1.5])
    yield ox.load("path:4", values=[1, 0])  # no loss at all
    problems = (near_tie_problem(seed, top) for seed in range(8))
    yield from (instance_of(problem) for problem in problems if any(problem.gaps))


def optimum(instance):
    scale = Fraction(instance.values[0]) / problem_of(instance).values[0]
    return scale * optimum_by_subsets(problem_of(instance))


@pytest.mark.parametrize("engine", [by_highs, by_glpk, by_scip])
@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("solver", MILPS)
@pytest.mark.slow
def test_without_a_caution_default_settings_give_the_optimum(solver, ending, engine, tmp_path):
    path = tmp_path / f"model.{ending}"
    for instance in instances(1000):
        assert not export(instance, solver, path).cautions
        assert externality(path, engine(path)) == optimum(instance)


@pytest.mark.parametrize("solver", ["cpsat-assignment", "cpsat-levels"])
def test_cpsat_text_gives_the_optimum(solver, tmp_path):
    path = tmp_path / "model.txt"
    for instance in instances(10**8):
        export(instance, solver, path)
        assert externality(path, by_cpsat(path)) == optimum(instance)


@pytest.mark.parametrize("engine", [by_highs, by_glpk, by_scip])
@pytest.mark.parametrize("solver", MILPS)
def test_near_ties_beside_large_values(solver, engine, tmp_path):
    instance = ox.load("random:7x9", values=[10**7, 10**7 - 3, 9, 5, 2, 1, 0])
    path = tmp_path / "model.lp"
    cautions = export(instance, solver, path).cautions
    assert externality(path, engine(path)) == optimum(instance) == 49999980
    assert len(cautions) == 2
    assert all(f"\\ caution: {caution}\n" in path.read_text() for caution in cautions)


def test_a_pb_file_is_binary_and_a_packed_one_is_refused(tmp_path):
    instance, path = ox.load("grid:2x3", values=[7.5, 7.5, 3, 1.5, 1.5]), tmp_path / "model.pb"
    export(instance, "cpsat-assignment", path)
    proto = CpModelProto.FromString(path.read_bytes())
    (text := tmp_path / "model.txt").write_text(f"# {proto.name}\n{proto}")
    assert externality(text, by_cpsat(text)) == optimum(instance)
    with pytest.raises(ox.InputError, match=r"ends in \.txt or \.pbtxt, or \.pb"):
        export(instance, "cpsat-assignment", tmp_path / "model.pb.gz")


@pytest.mark.parametrize("name", ["model.cpsat", "model.proto", "model"])
def test_any_other_ending_gets_the_text_of_cpsat(name, tmp_path):
    instance = ox.load("path:4", values=[5, 3, 0])
    export(instance, "cpsat-levels", tmp_path / "model.txt")
    export(instance, "cpsat-levels", tmp_path / name)
    assert (tmp_path / name).read_text() == (tmp_path / "model.txt").read_text()


@pytest.mark.parametrize("name", ["model.lp", "model.mps", "model.pb"])
def test_a_full_disk_is_named_and_keeps_the_old_file(name, tmp_path):
    resource = pytest.importorskip("resource", reason="this platform cannot limit a file's size")
    instance, path = ox.load("path:5", values=[4, 3, 2, 1, 0]), tmp_path / name
    solver = "cpsat-assignment" if name.endswith(".pb") else "milp-assignment"
    export(instance, solver, path)
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2, limits[1]))
    try:
        with pytest.raises(ox.InputError, match="cannot write"):
            export(instance, solver, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == before


def test_a_cost_that_the_file_would_round_is_refused(tmp_path):
    instance = ox.Instance(nx.complete_graph(5), [10**12 - 3] * 3 + [10**12 - 4, 0])
    with pytest.raises(ox.InputError, match="too many digits"):
        export(instance, "milp-levels", tmp_path / "model.lp")
    assert export(instance, "milp-assignment", tmp_path / "model.lp").cautions


def test_x_is_named_by_vertex_and_class_and_places_every_object(tmp_path):
    instance, path = ox.load("path:5", values=[9, 4, 4, 0]), tmp_path / "model.lp"
    export(instance, "milp-assignment", path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    chosen = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    places = [name.split("_") for name, value in chosen if name[0] == "x" and value > 0.5]
    allocation = {instance.vertices[int(v)]: [9, 4, 0][int(c)] for _, v, c in places}
    assert ox.evaluate(instance, allocation) == optimum(instance)
