"""Everything here is promised to users. Add to it freely; never change or remove an entry."""

import inspect
import json
import subprocess
import sys
from importlib.resources import files

import networkx as nx
import pytest
import typer

import optext_exact as ox
from optext_exact.cli.app import COMMANDS, create_app
from optext_exact.cli.console import Exit
from tests.support import optext_here

LIMITS = "time_limit=60.0, threads=None, engine='HiGHS'"
REPEAT = "work_limit=None, params=None, progress=None"
VARIANTS = "directed=False, rules=None, random_rules=()"
SIGNATURES = {
    "Instance": "(graph, values, *, name='instance', directed=False, rules=None)",
    "Rules": "(*, pin=None, allow=None, forbid=None, weights=None, externality='best')",
    "load": "(source, *, values=None, ones=None, seed=0, format=None, directed=False, "
    "radius=None, rules=None)",
    "evaluate": "(instance, allocation)",
    "solve": f"(instance, solver='auto', *, {LIMITS}, allocation=None, seed=0, {REPEAT})",
    "compare": f"(instance, algorithms=None, *, solver='auto', {LIMITS}, allocation=None, "
    f"choices=None, ties=False, level_bound=False, bounds=None, seed=0, {REPEAT})",
    "certify": f"(instance, path, *, solver='auto', {LIMITS}, allocation=None, seed=0, {REPEAT})",
    "curve": "(graph, algorithms='greedy', *, time_limit=60.0, threads=None, certificates=None, "
    "seed=0, progress=None)",
    "build_model": "(instance, solver='milp-assignment')",
    "place": "(instance, ordering)",
    "plot": "(result, ax=None, *, allocation=None, algorithm=None, seed=0)",
    "ratio": "(algorithm='greedy', *, max_degree=None, directed=False, certificate=None)",
    "bench": "(suite, out, *, jobs=None, scheduler=None, progress=None, **keys)",
    "verify": "(path, instance=None, *, time_limit=None, threads=None, progress=None)",
    "validate": "(claims=(), *, algorithm=None, ratio=None, bound=None, max_vertices=None, "
    f"graphs=None, graph_class=None, valuations='any', {VARIANTS}, seed=0, threads=None, "
    "progress=None)",
    "hunt": "(algorithm=None, *, ratio=None, bound=None, solver=None, graph_class=None, "
    f"valuations='any', {VARIANTS}, time_limit=60.0, max_vertices=None, seed=0, progress=None)",
}
ATTRIBUTES = {
    "Instance": "name graph vertices values object_names repairs directed rules",
    "Result": "status value bound allocation instance solver seconds build_seconds notes work "
    "nodes to_dict objects save",
    "Comparison": "result bounds loose_bounds algorithms to_dict",
    "Certified": "result verdict",
    "Verdict": "valid status value bound reason checker is_degree_bound to_dict",
    "Finding": "claim statement scope holds checked instances worst_ratio worst_instance choices "
    "fault counter_example passed_over to_dict",
    "WorstRatio": "algorithm max_degree low high instance choices to_dict directed",
    "BuiltModel": "model assign offset unit notes allocation solve",
    "Campaign": "folder runs new_runs statuses cases proven certified contradictions to_pandas "
    "report supplement",
    "Curve": "name points domination_number worst to_dict",
    "Rules": "pin allow forbid weights externality",
}
SCORE_ATTRIBUTES = "value ratio_low ratio_high ratio_to_U worst_ties best_ties to_dict"
ERRORS = {
    "OptextError": (Exception,),
    "InputError": (ox.OptextError, ValueError),
    "InputWarning": (UserWarning,),
    "AlgorithmError": (ox.OptextError,),
    "SolverError": (ox.OptextError,),
}

# A flag's default follows `=`. ARG is a positional argument, and ARG... takes several.
RULES = "--pin --allow --forbid --weights --externality"
INSTANCE = f"--values --ones --seed=0 --format --directed --radius {RULES}"
# Of the rules, these two commands follow --externality. The others refuse, and say what to use.
GENERATED = f"--directed --random-rules {RULES}"
SOLVING = (
    "--solver=auto --time-limit=60.0 --work-limit --param --threads --engine=HiGHS --json --verbose"
)
FLAGS = {
    "compare": f"ARG... {INSTANCE} {SOLVING} --algorithm --allocation --ties --level-bound "
    "--bound --algorithm-seed --only",
    "solve": f"ARG {INSTANCE} {SOLVING} --out --plot --certificate --allocation",
    "verify": f"ARG... --instance {INSTANCE} --time-limit --threads --json",
    "checker": "--out",
    "validate": "--claim --algorithm --ratio --bound --max-vertices --graphs --out=. --seed=0 "
    f"--class --valuations=any --threads --json {GENERATED}",
    "hunt": "--algorithm --bound --solver --class --valuations=any --out --ratio "
    "--time-limit=60.0 --max-vertices "
    f"--seed=0 --json {GENERATED}",
    "bench": "ARG --out --jobs --scheduler --seeds --time-limit --memory-limit --threads "
    "--work-limit --param --certify --json --verbose",
    "compile": "",
    "ratio": "--algorithm=greedy --max-degree --out --certificate --json --directed",
    "report": "ARG --out --supplement",
    "curve": "ARG --algorithm --plot --certificates --seed=0 --format --time-limit=60.0 --threads "
    "--json --directed --radius",
    "plot": f"ARG {INSTANCE} --out --algorithm --allocation --no-optimum --time-limit=60.0 "
    "--threads",
    "info": f"ARG... {INSTANCE} --json --instance-text",
    "export": f"ARG {INSTANCE} --out --solver",  # its default has a test of its own
    "instances": "--json",
    "instances list": "--json",
    "instances fetch": "ARG... --from",
    "instances write": f"ARG {INSTANCE} --out",
}

SIZE_FIELDS = "name vertices edges objects"
INFO_FIELDS = f"{SIZE_FIELDS} isolated max_degree distinct_values bounds repairs"
ENTRIES = "entries contested_entries"
RESULT_FIELDS = "instance solver status value bound seconds work nodes allocation"
VERDICT_FIELDS = "valid status value bound reason checker is_degree_bound"
SCORE_FIELDS = "value ratio_low ratio_high ratio_to_U"
FINDING_FIELDS = (
    "claim holds checked worst_ratio instances statement scope worst_instance fault counter_example"
    " passed_over"
)
HEAVY = "dask distributed highspy matplotlib networkx numba ortools pulp scipy"


def same(names, expected):
    assert sorted(names) == sorted(expected.split())


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def test_names():
    assert sorted(ox.__all__) == sorted({*SIGNATURES, *ATTRIBUTES, *ERRORS})
    assert {name: getattr(ox, name).__bases__ for name in ERRORS} == ERRORS
    assert files(ox).joinpath("py.typed").is_file()


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    parameters = inspect.signature(getattr(ox, name)).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == SIGNATURES[name]


def test_attributes(tmp_path):
    instance = ox.Instance(nx.path_graph(3), [2, 1, 0])
    comparison = ox.compare(instance, ["greedy"])
    certified = ox.certify(instance, tmp_path / "proof")
    [finding] = ox.validate(["theorem-1"], max_vertices=2)
    things = instance, comparison.result, comparison, certified, certified.verdict, finding
    things += (ox.ratio(max_degree=2), ox.build_model(instance))
    things += (ox.bench({"instances": instance, "solvers": "exhaustive"}, tmp_path),)
    things += (ox.curve(instance), ox.Rules())
    for thing, (name, expected) in zip(things, ATTRIBUTES.items(), strict=True):
        assert type(thing) is getattr(ox, name)
        same(public(thing), expected)
    same(public(comparison.algorithms["greedy"]), SCORE_ATTRIBUTES)


def commands(group, prefix=""):
    for name, command in getattr(group, "commands", {}).items():
        yield prefix + name, command
        yield from commands(command, f"{name} ")


def spellings(parameter):
    if parameter.param_type_name == "argument":
        return ["ARG" if parameter.nargs == 1 else "ARG..."]
    default = "" if parameter.default is None or parameter.is_flag else f"={parameter.default}"
    return [flag + default for flag in parameter.opts + parameter.secondary_opts]


def test_flags():
    found = {
        name: sorted(flag for parameter in command.params for flag in spellings(parameter))
        for name, command in commands(typer.main.get_command(create_app(COMMANDS)))
    }
    assert found == {name: sorted(flags.split()) for name, flags in FLAGS.items()}


def test_export_writes_the_level_model_by_default(tmp_path):
    for flags in "--out default.lp", "--out levels.lp --solver milp-levels":
        done = optext_here("export", "path:4", *flags.split(), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "default.lp").read_bytes() == (tmp_path / "levels.lp").read_bytes()


def test_exit_statuses():
    statuses = {"DONE": 0, "FAILED": 1, "BAD_INPUT": 2, "UNPROVEN": 3, "NOT_CHECKED": 4}
    statuses |= {"INTERRUPTED": 130, "TERMINATED": 143}
    assert {status.name: status.value for status in Exit} == statuses


@pytest.fixture
def first_json(tmp_path):
    def run(command):
        done = optext_here(*command.split(), "--json", cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[0])

    return run


def test_json_of_solve_and_verify(first_json, tmp_path):
    (tmp_path / "named.csv").write_text("name,value\nquiz,2\nfinal,8\n")
    row = first_json("solve path:3 --values named.csv --certificate proof")
    same(row, f"{RESULT_FIELDS} certificate")
    same(row["instance"], SIZE_FIELDS)
    same(row["allocation"][0], "vertex value object")
    same(row["certificate"], VERDICT_FIELDS)
    same(first_json("verify proof"), VERDICT_FIELDS)


def test_json_of_compare(first_json):
    row = first_json("compare path:3 --ones 1 --algorithm greedy --ties --level-bound")
    same(row, f"{RESULT_FIELDS} bounds algorithms")
    same(row["allocation"][0], "vertex value")
    same(row["bounds"], "L U T")
    same(row["algorithms"]["greedy"], f"{SCORE_FIELDS} worst_ties best_ties")
    same(row["algorithms"]["greedy"]["worst_ties"], SCORE_FIELDS)


def test_json_of_several_certificates(first_json):
    first_json("solve path:3 --certificate one")
    first_json("solve path:4 --certificate two")
    same(first_json("verify one two"), f"{VERDICT_FIELDS} certificate")


def test_json_on_a_digraph(first_json):
    same(first_json("solve path:3 --directed")["instance"], f"{SIZE_FIELDS} directed")
    same(first_json("info path:3 --directed"), f"{INFO_FIELDS} {ENTRIES} directed max_in_degree")
    same(first_json("ratio --directed"), "algorithm max_degree low high directed")


def test_json_under_rules(first_json):
    row = first_json("solve path:3 --externality sum")
    same(row, RESULT_FIELDS)
    same(row["instance"], f"{SIZE_FIELDS} rules")
    assert row["instance"]["rules"] == ["externality"]
    same(first_json("info path:3 --externality sum"), f"{INFO_FIELDS} rules")


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("validate --claim theorem-1 --max-vertices 2", FINDING_FIELDS),
        ("hunt --time-limit 0.1", FINDING_FIELDS),
        ("ratio --max-degree 2", "algorithm max_degree low high"),
        ("curve path:3", "instance points domination_number worst"),
        ("info path:3", f"{INFO_FIELDS} {ENTRIES}"),
        ("instances", "name vertices edges paper state credit"),
        (
            "bench suite.toml --out campaign --jobs 1",
            "runs new_runs cases proven certified statuses contradictions",
        ),
    ],
    ids=lambda words: words.split()[0],
)
@pytest.mark.slow
def test_json_of_the_other_commands(command, fields, first_json, tmp_path):
    (tmp_path / "suite.toml").write_text('instances = ["path:3"]\nseeds = [0]\n')
    same(first_json(command), fields)


@pytest.mark.parametrize(
    "start",
    [["-c", "import optext_exact"], *(["-m", "optext_exact", flag] for flag in ("--help", "-h"))],
)
def test_starting_loads_no_solver(start):
    command = [sys.executable, "-X", "importtime", *start]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "optext_exact" in loaded
    assert loaded.isdisjoint(HEAVY.split())


def test_the_command_and_the_library_give_one_version():
    shown = subprocess.check_output([sys.executable, "-m", "optext_exact", "--version"], text=True)
    assert shown.split() == ["optext-exact", ox.__version__]
