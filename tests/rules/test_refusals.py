"""Every solver, algorithm and command follows a rule, or refuses by naming it."""

import json
import re

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.algorithms.registry import ALGORITHMS
from optext_exact.cli.app import COMMANDS
from optext_exact.instance.instance import any_problem_of
from optext_exact.io.instance_file import write_instance
from optext_exact.solvers.registry import SOLVERS
from optext_exact.workers.parent import reusing_workers
from tests.rules.support import optimum_by_definition
from tests.support import optext_here

VALUES = {"gold": 1, "amber": 1, "clay": 0, "mud": 0, "sand": 0, "slate": 0}
PLAIN = ox.Instance(nx.path_graph("abcdef"), VALUES, name="path")
"""Every solver and algorithm applies to it. Its optimum is 4, and each rule changes that."""
RULES = {
    "pin": {"a": "gold"},
    "allow": {"gold": ["a", "f"]},
    "forbid": {"gold": ["b", "e"]},
    "weights": {"c": 10},
    "externality": [3, 2],
}


@pytest.fixture(autouse=True, scope="module")
def warm_workers():
    with reusing_workers():
        yield


@pytest.fixture(params=RULES)
def rule(request):
    return request.param


@pytest.fixture
def instance(rule):
    return ox.Instance(PLAIN.graph, VALUES, name="path", rules=ox.Rules(**{rule: RULES[rule]}))


@pytest.fixture
def optimum(instance):
    value = optimum_by_definition(any_problem_of(instance))
    assert value != 4
    return value


def test_each_solver_follows_the_rule_or_names_it(rule, instance, optimum):
    for solver in SOLVERS:
        if solver in ("auto", "milp-assignment", "cpsat-assignment", "exhaustive"):
            result = ox.solve(instance, solver)
            assert result.value == result.bound == optimum
            assert ox.evaluate(instance, result.objects) == optimum
        else:
            with pytest.raises(ox.InputError, match=f"{solver} cannot follow the rule --{rule}"):
                ox.solve(instance, solver)
            with pytest.raises(ox.InputError, match=f"--{rule}"):
                ox.compare(instance, solver=solver)


def test_each_algorithm_follows_the_rule_or_names_it(rule, instance, optimum):
    assert list(ox.compare(instance).algorithms) == ["local-search"]
    for name in ALGORITHMS:
        if name == "local-search":
            assert ox.compare(instance, name).algorithms[name].value == optimum
        else:
            with pytest.raises(ox.InputError, match=f"{name} cannot follow the rule --{rule}"):
                ox.compare(instance, name)


def test_the_functions_of_the_plain_problem_name_the_rule(rule, instance, tmp_path):
    refusing = [
        lambda: ox.certify(instance, tmp_path / "proof"),
        lambda: ox.place(instance, ["b", "e"]),
        lambda: ox.curve(instance),
        lambda: ox.compare(instance, level_bound=True),
        lambda: ox.compare(instance, bounds="L"),
        lambda: ox.compare(instance, choices={"matching": [], "ones": []}),
    ]
    for call in refusing:
        with pytest.raises(ox.InputError, match=f"--{rule}"):
            call()


FILE = "path.json"
FOLLOWING = {
    "solve": [FILE, "--json"],
    "compare": [FILE, "--json"],
}
"""Each prints the optimum."""
REFUSING = [
    ["solve", FILE, "--certificate", "new.cert"],
    ["solve", FILE, "--solver", "search"],
    ["compare", FILE, "--algorithm", "greedy"],
    ["compare", FILE, "--level-bound"],
    ["curve", FILE],
    ["plot", FILE, "--algorithm", "greedy", "--out", "path.svg"],
    ["export", FILE, "--solver", "milp-levels", "--out", "path.lp"],
    ["verify", "plain.cert", "--instance", FILE],
    ["info", FILE, "--instance-text"],
]
TESTED_WITH_THEIR_PACKAGES = {"bench", "validate", "hunt", "instances"}
"""They follow rules, which `tests/campaigns`, `tests/theory` and `tests/io` hold them to."""
WITHOUT_AN_INSTANCE = {"checker", "compile", "ratio", "report"}


def test_no_command_is_left_out():
    listed = {*FOLLOWING, *(words[0] for words in REFUSING)}
    assert listed | TESTED_WITH_THEIR_PACKAGES | WITHOUT_AN_INSTANCE == set(COMMANDS)
    for command in WITHOUT_AN_INSTANCE:
        ended = optext_here(command, "--externality", "sum")
        assert ended.returncode == 2
        assert "--externality" in ended.stderr


def test_each_command_follows_the_rule_or_names_it(rule, instance, optimum, tmp_path):
    write_instance(instance, tmp_path / FILE)
    ox.certify(PLAIN, tmp_path / "plain.cert")
    for command, words in FOLLOWING.items():
        printed = json.loads(optext_here(command, *words, cwd=tmp_path).stdout)
        assert (printed["value"], printed["status"]) == (optimum, "optimal")
    for words in REFUSING:
        ended = optext_here(*words, cwd=tmp_path)
        assert (ended.returncode, ended.stdout) == (2, ""), words
        assert re.search(rf"rule.*{rule}", ended.stderr), words
    assert sorted(path.name for path in tmp_path.iterdir()) == [FILE, "plain.cert"]
