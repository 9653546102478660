"""A user's heuristic, bound and solver under rules, and what a result says of its objects."""

import csv
from fractions import Fraction

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.comparison.outcome import comparison_table

SHELVES = nx.path_graph(["fridge", "middle", "dry"])
GOODS = {"bananas": 5, "ice-cream": 5, "salt": 1}
COLD = ox.Instance(SHELVES, GOODS, name="cold", rules=ox.Rules(allow={"ice-cream": ["fridge"]}))
BUSY = ox.Instance(SHELVES, [9, 1, 0], name="busy", rules=ox.Rules(weights={"middle": 2.5}))


def in_order(instance):
    return dict(zip(instance.vertices, instance.values, strict=True))


def test_objects_of_equal_value_keep_their_names_to_the_saved_plan(tmp_path):
    result = ox.solve(COLD)
    assert result.objects["fridge"] == "ice-cream"
    result.save(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert {row["vertex"]: row["object"] for row in csv.DictReader(file)} == result.objects
    assert ox.solve(BUSY).objects is None


def test_an_allocation_that_breaks_a_rule_is_an_error():
    melting = {"fridge": 1, "middle": 5, "dry": 5}
    with pytest.raises(ox.AlgorithmError, match="ice-cream"):
        ox.compare(COLD, lambda _: melting)
    with pytest.raises(ox.AlgorithmError, match="ice-cream"):
        ox.solve(COLD, lambda _instance, _limit: (melting, None))
    with pytest.raises(ox.InputError, match="ice-cream"):
        ox.solve(COLD, allocation=melting)


def test_u_and_t_are_left_out_where_they_are_no_bounds():
    comparison = ox.compare(BUSY, in_order)
    assert comparison.result.value == 22.5  # T is 17
    assert comparison.bounds == {}
    assert comparison.to_dict()["algorithms"] == {
        "in_order": {"value": 21, "ratio_low": 14 / 15, "ratio_high": 14 / 15}
    }
    assert "U" not in repr(comparison)
    assert "U" not in comparison._repr_html_()
    with pytest.raises(ox.InputError, match="the bound U cannot follow the rule --weights"):
        ox.compare(BUSY, bounds="U")


def test_one_table_holds_instances_with_and_without_u():
    table = comparison_table([ox.compare(BUSY, in_order), ox.compare(COLD, in_order)])
    assert [line.split() for line in table] == [
        ["instance", "OPT", "in_order", "U", "T", "in_order/OPT", "in_order/U"],
        ["busy", "22.5", "21", "-", "-", "0.9333", "-"],
        ["cold", "4", "4", "4", "4", "1.0000", "1.0000"],
    ]


def test_a_users_bound_is_held_to_the_optimum_under_the_rules():
    assert ox.compare(BUSY, [], bounds={"mine": lambda _: 30}).bounds == {"mine": 30}
    with pytest.raises(ox.SolverError, match=r"contradiction.*17.*22\.5"):
        ox.compare(BUSY, [], bounds={"mine": lambda _: 17})


def test_a_users_solver_that_claims_nothing_gets_a_bound_that_holds_under_the_rules():
    comparison = ox.compare(BUSY, in_order, solver=lambda busy, _: (in_order(busy), None))
    assert comparison.result.status == "feasible"
    assert comparison.result.bound >= 22.5
    assert comparison.algorithms["in_order"].ratio_low <= Fraction(14, 15)
