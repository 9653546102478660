"""Rules in the user's names, against their meaning in words."""

import itertools
import pickle
import random
from decimal import Decimal

import networkx as nx
import pandas as pd
import pytest

import optext_exact as ox
from optext_exact.instance.allocation import objects_of
from optext_exact.instance.instance import (
    any_problem_of,
    in_units,
    instance_of,
    paper_bounds,
    problem_of,
)
from optext_exact.io.instance_file import instance_document, instance_from_document
from tests.rules.support import optimum_by_definition, random_ruled_problem

SHOP = {"milk": 9, "ice": 5, "bananas": 5, "salt": 1}


def shop(**rules):
    return ox.Instance(nx.path_graph("abcde"), SHOP, rules=ox.Rules(**rules))


def random_question(seed):
    """A graph, named values with ties, and rules that mix names and values."""
    rng = random.Random(seed)
    n = rng.randint(2, 5)
    graph = nx.gnp_random_graph(n, 0.6, seed, directed=rng.random() < 0.5)
    values = {f"o{i}": rng.choice([0, 2, Decimal("3.5")]) for i in range(rng.randint(1, n))}
    keys = [*values, *values.values()]

    def places_by_key():
        count = rng.choice([0, 1, 2])
        return {rng.choice(keys): rng.sample(range(n), rng.randint(1, n)) for _ in range(count)}

    rules = {
        "pin": {rng.randrange(n): rng.choice(keys) for _ in range(rng.choice([0, 1, 2]))},
        "allow": places_by_key(),
        "forbid": {key: places[:1] for key, places in places_by_key().items()},
        "weights": {v: rng.choice([0, 3, Decimal("0.5")]) for v in graph if rng.random() < 0.3},
        "externality": rng.choice(["best", "sum", [2, Decimal("0.25")]]),
    }
    return graph, values, rules


def keeps(rules, values, name_at):
    def means(key, name):
        return key == name or key == values.get(name)

    return all(means(key, name_at.get(place)) for place, key in rules["pin"].items()) and all(
        (place in places) == (rule == "allow")
        for rule in ("allow", "forbid")
        for key, places in rules[rule].items()
        for place, name in name_at.items()
        if means(key, name)
    )


def worth(graph, rules, values, name_at):
    shares = {"best": [1], "sum": [1] * len(graph)}.get(str(rules["externality"]))
    total = 0
    for place, name in name_at.items():
        sources = [u for u in graph if graph.has_edge(u, place) and u in name_at]
        leads = sorted((max(0, values[name_at[u]] - values[name]) for u in sources), reverse=True)
        counted = zip(shares or rules["externality"], leads, strict=False)
        total += rules["weights"].get(place, 1) * sum(share * lead for share, lead in counted)
    return total


def test_rules_mean_what_they_say():
    seen = {"solved": 0, "cannot be met": 0, "by its name": 0}
    for seed in range(500):
        graph, values, rules = random_question(seed)
        every = [
            dict(zip(places, values, strict=True))
            for places in itertools.permutations(graph, len(values))
        ]
        kept = [name_at for name_at in every if keeps(rules, values, name_at)]
        try:
            instance = ox.Instance(
                graph, values, directed=graph.is_directed(), rules=ox.Rules(**rules)
            )
        except ox.InputError as error:
            [cause] = [cause for cause in seen if cause in str(error)]
            assert not kept or cause == "by its name", seed
            seen[cause] += 1
            continue
        seen["solved"] += 1
        layouts = [{place: values[name] for place, name in each.items()} for each in kept]
        for name_at in every:
            value_at = {place: values[name] for place, name in name_at.items()}
            for allocation, is_kept in (name_at, name_at in kept), (value_at, value_at in layouts):
                if is_kept:
                    assert ox.evaluate(instance, allocation) == worth(graph, rules, values, name_at)
                    assert objects_of(instance, allocation) in kept
                else:
                    with pytest.raises(ox.InputError, match="breaks the rule"):
                        ox.evaluate(instance, allocation)
        assert all(objects_of(instance, name_at) == name_at for name_at in kept)
        if instance.rules:
            optimum = in_units(instance, optimum_by_definition(any_problem_of(instance)))
            assert optimum == max(worth(graph, rules, values, name_at) for name_at in kept), seed
        again = instance_from_document(instance_document(instance))
        assert (again.rules, again.directed) == (instance.rules, instance.directed)
    assert seen["solved"] > 250
    assert seen["cannot be met"] > 50
    assert seen["by its name"] < 10


def test_a_problem_comes_back_from_its_instance():
    for seed in range(100):
        problem = random_ruled_problem(seed, max_vertices=5)
        instance = instance_of(problem)
        if instance.rules:
            assert optimum_by_definition(any_problem_of(instance)) == optimum_by_definition(problem)


@pytest.mark.parametrize(
    "rules",
    [
        {"pin": {"a": "ice"}},
        {"allow": {5: ["a", "b"]}},
        {"forbid": {"ice": "a"}},
        {"weights": {"a": 2}},
        {"externality": "sum"},
    ],
)
def test_code_that_knows_no_rules_refuses_them_by_name(rules):
    [rule] = rules
    instance = pickle.loads(pickle.dumps(shop(**rules)))
    assert rule in repr(instance)
    for use in problem_of, lambda instance: ox.place(instance, ["b"]):
        with pytest.raises(ox.InputError, match=f"the rule --{rule}"):
            use(instance)
    assert (paper_bounds(instance) == {}) == (rule in ("weights", "externality"))


def test_rules_that_ask_for_nothing_leave_a_plain_instance():
    instance = shop(weights={"a": 1.0}, forbid={"ice": []}, externality=[1, 0])
    assert instance.rules is None
    assert instance_document(instance) == instance_document(shop())


def test_the_order_and_spelling_of_rules_change_no_document():
    one = shop(pin={"e": 1.0, "a": "ice"}, forbid={9: "b", "ice": {"c", "d"}}, externality="2,1")
    two = shop(
        pin={"a": "ice", "e": 1}, forbid={"ice": ["d", "c"], "9": ["b"]}, externality=[2, 1, 0]
    )
    assert instance_document(one) == instance_document(two)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"allow": {5: ["a"]}},
            "'ice' and 'bananas' may go only to 'a', which leaves 1 place for 2",
        ),
        ({"allow": {"ice": ["a"]}, "pin": {"a": "salt"}}, "'ice' and 'salt' .* the pins at 'a'"),
        ({"forbid": dict.fromkeys(SHOP, ("a", "b"))}, "and 'salt' may not go to 'a' and 'b'"),
        ({"allow": {"ice": []}}, "'ice' may go nowhere"),
        (
            {"pin": {"a": "ice", "b": "ice"}},
            "'ice' is pinned at 'a' and 'b', but the instance has 1",
        ),
        ({"pin": {"a": 5, "b": 5, "c": "ice"}}, "value 5 is pinned at 'a', 'b' and 'c'"),
        ({"pin": {"a": "ice"}, "forbid": {5: "a"}}, "'ice' is pinned at 'a', but .* may not go"),
        ({"pin": {"a": 5}, "allow": {"ice": ["a", "b"], "bananas": ["a", "c"]}}, "by its name"),
        ({"pin": {"z": 5}}, "pin: 'z' is not a vertex"),
        ({"forbid": {"Milk": "a"}}, "forbid: no object .* 'Milk' .did you mean 'milk'"),
        ({"allow": {7: "a"}}, "allow: no object has the name or the value '7'"),
        ({"weights": {"a": -1}}, "weight of 'a'.* negative"),
        ({"weights": [1, 2]}, "must be a mapping of place to weight"),
        ({"pin": "pins.csv"}, "only load reads files"),
        ({"externality": [1, 2]}, "none may be above"),
        ({"externality": [0]}, "must be positive"),
        ({"externality": "2"}, "a count of neighbours or a factor"),
        ({"externality": "all"}, "best, sum, or a list"),
    ],
)
def test_bad_rules_are_refused(rules, message):
    with pytest.raises(ox.InputError, match=message):
        shop(**rules)


def test_a_number_that_is_a_name_and_a_value_is_refused():
    def pinned(key):
        instance = ox.Instance(nx.path_graph(2), {1: 2, 2: 1}, rules=ox.Rules(pin={0: key}))
        return any_problem_of(instance_from_document(instance_document(instance))).pins

    assert (pinned("1"), pinned(Decimal(1))) == ({0: 0}, {1: 0})
    with pytest.raises(ox.InputError, match="both an object's name and another object's value"):
        pinned(1)


def test_a_repeated_name_stands_for_all_its_copies():
    values = pd.Series([1, 1, 1, 1], index=["advert", "advert", "advert", "trailer"])
    rules = ox.Rules(forbid={"advert": [0]}, pin={1: "advert", 2: "advert"})
    instance = ox.Instance(nx.path_graph(4), values, rules=rules)
    assert ox.evaluate(instance, {0: "trailer", 1: "advert", 2: "advert", 3: "advert"}) == 0
    with pytest.raises(ox.InputError, match=r"forbid: 'advert \(3\)' may not go to 0"):
        ox.evaluate(instance, {0: "advert (3)", 1: "advert", 2: "advert (2)", 3: "trailer"})
    unequal = pd.Series([2, 1], index=["advert", "advert"])
    with pytest.raises(ox.InputError, match="objects of different values are called 'advert'"):
        ox.Instance(nx.path_graph(4), unequal, rules=ox.Rules(forbid={"advert": [0]}))


def test_a_series_and_a_tuple_label():
    allow = pd.Series([(0, 0), (0, 1)], index=["ice", "ice"])
    rules = ox.Rules(allow=allow, forbid={"milk": (1, 1)})
    rules = ox.Instance(nx.grid_2d_graph(2, 2), SHOP, rules=rules).rules
    assert rules == ox.Rules(allow={"ice": [(0, 0), (0, 1)]}, forbid={"milk": [(1, 1)]})


def test_a_directed_instance_keeps_its_arcs():
    arcs = nx.DiGraph([("a", "b"), ("b", "c")])
    instance = ox.Instance(arcs, [5, 1, 0], directed=True)
    assert (instance.directed, instance.repairs) == (True, ())
    assert nx.utils.graphs_equal(instance.graph, arcs) and instance.graph.is_directed()
    assert ox.evaluate(instance, {"a": 1, "b": 5, "c": 0}) == 5
    both_ways = ox.load("path:3", values=[5, 1, 0], directed=True)
    assert both_ways.graph.number_of_edges() == 4
    assert ox.evaluate(both_ways, {"1": 1, "2": 5, "3": 0}) == 9


@pytest.mark.parametrize("container", [list, pd.Series])
def test_a_mask_is_not_taken_for_the_places_0_and_1(container):
    rules = ox.Rules(allow={9: container([False, False, True])})
    with pytest.raises(ox.InputError, match="False is not a vertex"):
        ox.Instance(nx.path_graph(3), [9, 1, 0], rules=rules)
