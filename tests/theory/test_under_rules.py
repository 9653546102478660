"""`validate` and `hunt` on a user's heuristic or bound, under rules."""

import itertools
import json
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.algorithms.registry import ALGORITHMS
from optext_exact.instance.instance import any_problem_of
from optext_exact.io.instance_file import write_instance
from optext_exact.theory import optimum
from optext_exact.theory.claims.generated_rules import find_rules
from optext_exact.theory.claims.registry import CLAIMS, FALSE_CLAIMS
from tests.rules.support import optimum_by_definition, permitted_placements, random_ruled_problem
from tests.support import optext_here, random_problem

SUM = ox.Rules(externality="sum")
TABLES = "pin", "allow", "forbid", "weights"
FOR_EVER = float("inf")


def in_order(instance):
    """It ignores every rule."""
    return dict(zip(instance.vertices, instance.object_names or instance.values, strict=False))


def by_brute_force(instance):
    def worth(allocation):
        try:
            return ox.evaluate(instance, allocation)
        except ox.InputError:
            return -1

    objects = instance.object_names or instance.values
    layouts = itertools.permutations(instance.vertices, len(objects))
    return max((dict(zip(layout, objects, strict=True)) for layout in layouts), key=worth)


def bound_t(instance):
    """The paper's T, which is a bound only while each place counts its best neighbour once."""
    return sum(instance.values[0] - value for value in instance.values)


def shop():
    """The optimum is 10 · 1.5 on c. With the film on the left, b earns 1.5."""
    rules = ox.Rules(forbid={"film": ["c"]}, weights={"c": 10})
    return ox.Instance(nx.path_graph("abc"), {"film": 2.5, "quiz": 1}, name="shop", rules=rules)


@pytest.mark.parametrize("most_operations", [optimum.MOST_OPERATIONS, 0])
def test_the_optimum_is_that_of_the_definition(most_operations, monkeypatch):
    monkeypatch.setattr(optimum, "MOST_OPERATIONS", most_operations)
    for problem in map(random_ruled_problem, range(40)):
        assert optimum.optimum_of_any_order(problem) == optimum_by_definition(problem)


def test_random_rules_can_be_met_and_each_says_something():
    for seed in range(60):
        problem = random_problem(seed, 2, 5)
        rules = find_rules(None, TABLES, seed)
        assert permitted_placements(any_problem_of(rules.instance(problem)))
        assert rules.instance(problem).rules == rules.instance(problem).rules
        for name in TABLES:
            assert find_rules(None, name, seed).instance(problem).rules


@pytest.mark.parametrize("rule", TABLES)
def test_a_users_code_can_count_on_finding_the_rule(rule):
    def needs_the_rule(instance):
        assert getattr(instance.rules, rule)
        return float("inf")

    assert ox.validate(bound=needs_the_rule, random_rules=rule, max_vertices=3)[0].holds


@pytest.mark.parametrize("directed", [False, True])
def test_an_exact_method_passes_under_all_rules_at_once(directed):
    rules = ox.Rules(externality=[1, 0.5])
    options = {"rules": rules, "random_rules": TABLES, "directed": directed, "max_vertices": 3}
    [finding] = ox.validate(algorithm=by_brute_force, ratio=1, **options)
    assert (finding.holds, finding.checked) == (True, 20 if directed else 7)
    assert "externality 1,0.5" in finding.statement


def test_a_bound_is_measured_under_the_rules():
    assert ox.validate(bound=bound_t, max_vertices=4)[0].holds
    assert ox.validate(bound=bound_t, random_rules="pin,forbid", max_vertices=4)[0].holds
    assert not ox.validate(bound=bound_t, random_rules="weights", max_vertices=4)[0].holds
    [finding] = ox.validate(bound=bound_t, rules=SUM, max_vertices=4)
    assert finding.fault == "the bound is 1, and the optimum 2"
    assert finding.counter_example.values == (1, 1, 0)
    assert finding.counter_example.rules.externality == "sum"


@pytest.mark.parametrize("rule", ["pin", "allow", "forbid"])
def test_an_allocation_that_breaks_a_rule_is_an_error(rule):
    [validated] = ox.validate(algorithm=in_order, random_rules=rule, max_vertices=3)
    hunted = ox.hunt(in_order, random_rules=rule, time_limit=FOR_EVER)
    for finding in validated, hunted:
        assert "in_order is wrong" in finding.fault
        with pytest.raises(ox.InputError):
            ox.evaluate(finding.counter_example, in_order(finding.counter_example))


def test_a_hunt_saves_an_instance_with_its_rules(tmp_path):
    flags = "--bound tests.theory.test_under_rules:bound_t --externality sum --directed --json"
    done = optext_here("hunt", *flags.split(), "--time-limit", 600, "--out", tmp_path / "bad.json")
    assert done.returncode == 1
    saved = ox.load(tmp_path / "bad.json")
    assert (saved.directed, saved.rules.externality) == (True, "sum")
    best = optimum_by_definition(any_problem_of(saved))
    fault = f"the bound is {bound_t(saved)}, and the optimum {best}"
    assert json.loads(done.stdout)["fault"] == fault


def test_an_instance_with_rules_is_tried_as_it_stands():
    instance = shop()
    heuristic, bound = ox.validate(algorithm=in_order, ratio="1/2", bound=bound_t, graphs=instance)
    assert heuristic.worst_ratio == Fraction(1, 10)
    assert heuristic.fault == "it earns 1.5 of 15"
    assert bound.fault == "the bound is 1.5, and the optimum 15"
    assert heuristic.counter_example is bound.counter_example is instance
    assert heuristic.scope.startswith("each instance with rules as it stands")
    assert ox.validate(bound=lambda _: Decimal(15), graphs=instance)[0].holds


def test_instance_files_and_graph6_go_together(tmp_path):
    write_instance(shop(), tmp_path / "shop.json")
    (tmp_path / "edge.g6").write_text("A_\n", encoding="utf-8")
    flags = "--algorithm tests.theory.test_under_rules:in_order --graphs shop.json --graphs edge.g6"
    done = optext_here("validate", *flags.split(), "--json", cwd=tmp_path)
    finding = json.loads(done.stdout)
    assert (done.returncode, finding["checked"], finding["worst_ratio"]) == (0, 2, "1/10")
    assert finding["worst_instance"]["vertices"] == ["a", "b", "c"]


def test_a_class_or_a_kind_of_valuations_filters_given_instances():
    for options in {"graph_class": "regular:2"}, {"valuations": "full"}:
        [finding] = ox.validate(bound=bound_t, graphs=[shop()], **options)
        assert (finding.checked, sum(finding.passed_over.values()), finding.fault) == (0, 1, None)


@pytest.mark.parametrize("name", [*CLAIMS, *FALSE_CLAIMS])
def test_the_papers_claims_refuse_by_naming_the_rule(name):
    with pytest.raises(ox.InputError, match=f"{name} cannot follow the rule --externality"):
        ox.validate(name, rules=SUM)
    with pytest.raises(ox.InputError, match=f"{name} cannot follow the rules --forbid and --weig"):
        ox.validate(name, graphs=[shop()])


@pytest.mark.parametrize("name", sorted(ALGORITHMS.keys() - {"local-search"}))
def test_our_algorithms_refuse_by_naming_the_rule(name):
    for command in ox.validate, ox.hunt:
        with pytest.raises(ox.InputError, match=f"{name}.*externality"):
            command(algorithm=name, rules=SUM)
        with pytest.raises(ox.InputError, match=f"{name}.*pin"):
            command(algorithm=name, random_rules="pin")
    with pytest.raises(ox.InputError, match=f"{name}.*weights"):
        ox.validate(algorithm=name, graphs=[shop()])


def test_local_search_is_measured():
    [finding] = ox.validate(algorithm="local-search", graphs=[shop()])
    assert (finding.holds, finding.worst_ratio) == (True, 1)


@pytest.mark.parametrize("command", ["validate", "hunt"])
@pytest.mark.parametrize("rule", TABLES)
def test_a_rule_that_names_places_is_refused_with_the_way_out(command, rule, tmp_path):
    done = optext_here(command, "--algorithm", "local-search", f"--{rule}", "a.csv", cwd=tmp_path)
    assert done.returncode == 2
    assert f"--random-rules {rule}" in " ".join(done.stderr.split())
    assert not list(tmp_path.iterdir())


def test_other_refusals():
    with pytest.raises(ox.InputError, match="paper's claims, which cannot follow the rule"):
        ox.validate(rules=SUM)
    with pytest.raises(ox.InputError, match="shop has rules of its own"):
        ox.validate(bound=bound_t, rules=SUM, graphs=[shop()])
    with pytest.raises(ox.InputError, match="random rule"):
        ox.validate(bound=bound_t, random_rules="pins")
