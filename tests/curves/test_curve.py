import itertools
import json
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import optext_exact as ox
from optext_exact.algorithms.registry import ALGORITHMS
from optext_exact.curves import moves, prices
from optext_exact.curves.coverage import Coverage
from optext_exact.curves.run import IGNORING_VALUES, _Tracer, curve
from optext_exact.instance.instance import instance_of, problem_of
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.workers.parent import reusing_workers
from tests.support import (
    DATA,
    data_rows,
    needs_data,
    optimum_by_subsets,
    random_directed_problem,
    random_problem,
)

SPIDER = Graph(7, [(0, 1), (1, 2), (0, 3), (3, 4), (0, 5), (5, 6)])


def small_graph(seed):
    return SPIDER if seed == 0 else random_problem(seed, 1, 12).graph


def covered(graph, centres):
    return len({*centres, *(w for v in centres for w in graph.neighbours[v])})


def most_covered(graph):
    sets = (itertools.combinations(range(graph.n), k) for k in range(graph.n + 1))
    return [max(covered(graph, centres) for centres in of_a_size) for of_a_size in sets]


def with_values(graph, values=()):
    return instance_of(Problem(graph, values))


def with_ones(graph, k):
    return with_values(graph, [1] * k + [0] * (graph.n - k))


def ignoring_values(graph):
    return [name for name in IGNORING_VALUES if not ALGORITHMS[name].objection(Problem(graph, []))]


def earned(name, instance):
    return externality(problem_of(instance), ALGORITHMS[name].place(instance))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_the_curve_is_that_of_enumeration_and_of_single_runs(seed):
    graph = small_graph(seed)
    names = [*ignoring_values(graph), "two-values-matching"]
    found, truth = curve(with_values(graph), names, time_limit=math.inf), most_covered(graph)
    assert [(p.ones, p.value, p.bound) for p in found.points] == [
        (k, most - k, most - k) for k, most in enumerate(truth)
    ]
    assert found.domination_number == (truth.index(graph.n),) * 2
    for name in names:
        values = [earned(name, with_ones(graph, k)) for k in range(graph.n + 1)]
        assert [point.algorithms[name] for point in found.points] == values
        ratios = [Fraction(values[k], c - k) if c > k else 1 for k, c in enumerate(truth)]
        worst = found.worst[name]
        assert worst.ratio_low == worst.ratio_high == ratios[worst.ones] == min(ratios)
        assert worst.all_valuations == (name in IGNORING_VALUES)


@pytest.mark.parametrize("seed", range(12))
def test_the_curve_of_a_digraph_is_that_of_enumeration_and_of_single_runs(seed):
    graph = random_directed_problem(seed, 6, 12).digraph
    found, best = curve(with_values(graph), ["greedy", "greedy-swaps"]), most_covered(graph)
    for k, point in enumerate(found.points):
        assert point.value == point.bound == best[k] - k
        for name, value in point.algorithms.items():
            assert value == earned(name, with_ones(graph, k))


def test_prices_blends_and_swaps_follow_the_arcs():
    with reusing_workers():
        for seed in range(6):
            graph = random_directed_problem(seed, 10, 12).digraph
            best, price = most_covered(graph), Fraction(3, 2)
            chosen = prices.solve_at(Coverage(graph), price, 60)
            profit = max(count - price * k for k, count in enumerate(best))
            assert covered(graph, chosen) - price * len(chosen) == profit
            few, many = np.arange(2), np.arange(4, 9)
            for centres, count in moves.blends(graph, few, many):
                assert count == covered(graph, centres)
            for centres, count in itertools.islice(moves.swaps(graph, few, seed), 20):
                assert count == covered(graph, centres)


def test_no_point_gets_a_turn_once_the_time_is_up():
    """A pass over the open points for each of them would take minutes on 50,000 vertices."""
    tracer = _Tracer(ox.load("path:400"), [], Settings())
    left, passes = [1.0], []

    def wanted():
        passes.append(None)
        return list(range(400))

    def work(_k, _seconds):
        left[0] = 0.0
        return True

    list(tracer._in_turns(wanted, work, lambda: left[0]))
    assert len(passes) <= 3


def test_the_optimum_need_not_be_concave():
    assert [point.value for point in curve(with_values(SPIDER)).points] == [0, 3, 3, 4, 3, 2, 1, 0]


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_no_values_are_worse_than_the_worst_number_of_ones(seed):
    rng = random.Random(seed)
    graph = Graph(10, list(nx.gnm_random_graph(10, rng.randint(6, 14), seed).edges))
    worst = curve(with_values(graph), ignoring_values(graph)).worst
    for _ in range(10):
        top, m = rng.choice([1, 2, 4, 99]), rng.choice([10, rng.randint(1, 10)])
        instance = with_values(graph, [rng.randint(0, top) for _ in range(m)])
        optimum = optimum_by_subsets(problem_of(instance))
        assert all(earned(name, instance) >= worst[name].ratio_low * optimum for name in worst)


@pytest.mark.parametrize("seed", range(150))
def test_no_rule_takes_a_bound_below_the_truth(seed):
    graph = small_graph(seed)
    truth = np.array(most_covered(graph))
    for k in range(1, graph.n + 1):
        coverage = Coverage(graph)
        coverage.offer_bound(k, truth[k])
        assert coverage.bound[k] == truth[k]
        assert (coverage.reached <= truth).all()
        assert (truth <= coverage.bound).all()
    for price in map(Fraction, ["1", "5/4", "3/2", "2", "7/3", "3"]):
        coverage.offer_line(price, max(int(most) - price * k for k, most in enumerate(truth)))
        assert (truth <= coverage.bound).all()


def test_each_rule_is_reached_and_a_false_bound_is_a_fault():
    coverage = Coverage(Graph(30, list(nx.lollipop_graph(6, 24).edges)))
    coverage.offer_bound(2, 10)
    assert coverage.bound[:6].tolist() == [0, 7, 10, 15, 20, 25]  # Rule 1; U has 19, 25 and 30
    coverage.offer_bound(8, 28)
    assert coverage.bound[5:9].tolist() == [25, 26, 27, 28]  # Rule 2
    coverage.offer_line(Fraction(3), Fraction(4))
    assert coverage.open == []
    with pytest.raises(ox.SolverError, match="with 2 ones, a bound of 7"):
        coverage.offer_bound(2, 9)


def test_a_price_gives_the_best_set_and_the_tangent():
    with reusing_workers():
        for seed in range(40):
            graph, price = small_graph(seed), Fraction(4 + seed % 9, 4)
            truth, coverage = most_covered(graph), Coverage(graph)
            profit = max(most - price * k for k, most in enumerate(truth))
            best = prices.solve_at(coverage, price, math.inf).tolist()
            assert covered(graph, best) - price * len(best) == profit
            for k, most in enumerate(truth):
                assert most <= coverage.bound[k] <= profit + price * k
            list(prices.solve_by_prices(coverage, lambda: math.inf))
            assert (coverage.reached <= truth).all()
            assert (truth <= coverage.bound).all()


def test_a_curve_by_prices_is_that_of_its_components():
    parts = [random_problem(seed, 7, 11).graph for seed in range(30)] + [SPIDER] * 5
    truth, edges = [0], []
    for part in parts:
        edges += (part.edges + len(truth) - 1).tolist()
        sums = [0] * (len(truth) + part.n)
        for (i, before), (j, own) in itertools.product(
            *map(enumerate, [truth, most_covered(part)])
        ):
            sums[i + j] = max(sums[i + j], before + own)
        truth = sums
    graph = Graph(len(truth) - 1, edges)
    assert len(Coverage(graph).open) > 60
    found = curve(with_values(graph), time_limit=math.inf, threads=1)
    assert [(p.value + p.ones, p.bound + p.ones) for p in found.points] == [(c, c) for c in truth]


@pytest.mark.parametrize("seed", range(30))
def test_blends_and_swaps_cover_what_they_say(seed):
    rng, graph = random.Random(seed), Graph(40, list(nx.gnm_random_graph(40, 30, seed).edges))
    few, many = (np.array(rng.sample(range(40), k), int) for k in (seed % 6, 12))
    mixed = list(moves.blends(graph, few, many))
    assert len(mixed[-1][0]) >= 12
    for centres, count in itertools.chain(mixed, itertools.islice(moves.swaps(graph, many, 0), 50)):
        assert covered(graph, centres.tolist()) == count


@needs_data
@pytest.mark.parametrize("row", data_rows("domination.tsv"), ids=lambda row: row["graph"])
@pytest.mark.slow
def test_published_domination_numbers(row):
    """Exactly on the small graphs. `benchmarks/curve.py` gives the others their time."""
    is_small = int(row["vertices"]) < 100
    found = curve(ox.load(DATA / row["graph"]), time_limit=math.inf if is_small else 0, threads=1)
    low, high = found.domination_number
    assert low <= int(row["domination_number"]) <= high
    assert low == high or not is_small


def in_order(instance):
    return dict(zip(instance.vertices, instance.values, strict=True))


def test_with_no_time_all_is_an_interval_that_holds():
    found = curve(with_values(SPIDER), ["greedy", in_order], time_limit=0)
    assert [(point.value, point.bound) for point in found.points[:4]] == [
        *((0, 0), (3, 3), (3, 5), (3, 4))
    ]
    assert found.domination_number == (2, 4)
    assert (found.worst["greedy"].ratio_low, found.worst["greedy"].ratio_high) == (
        Fraction(3, 5),
        1,
    )
    assert found.worst["in_order"].ratio_low == 0
    assert json.loads(json.dumps(found.to_dict()))["points"][1]["algorithms"]["in_order"] is None
    assert "3..5" in repr(found)


def test_an_interruption_reports_what_is_known():
    def impatient(instance):
        if sum(instance.values) == 4:
            raise KeyboardInterrupt
        return dict(zip([1, 3, 5, 0, 2, 4, 6], instance.values, strict=True))

    reports = []
    with pytest.raises(KeyboardInterrupt):
        curve(with_values(SPIDER), impatient, time_limit=math.inf, progress=reports.append)
    assert [p.algorithms["impatient"] for p in reports[-1].points[1:5]] == [2, 3, 4, None]
    assert reports[-1].domination_number == (2, 3)


def test_each_certificate_proves_its_point_with_the_graphs_labels(tmp_path):
    graph = nx.relabel_nodes(nx.Graph(SPIDER.edges.tolist()), dict(enumerate("abcdefg")))
    for point in curve(graph, certificates=tmp_path / "proofs", time_limit=math.inf).points:
        instance = ox.Instance(graph, [1] * point.ones + [0] * (7 - point.ones))
        verdict = ox.verify(tmp_path / "proofs" / f"ones-{point.ones}.cert.gz", instance)
        assert (verdict.status, verdict.value, point.certified) == ("optimal", point.value, True)


@pytest.mark.parametrize("n", [0, 1, 2])
def test_tiny_graphs_print(n):
    found = curve(nx.empty_graph(n), ["greedy", "two-values"])
    assert f"domination number: {n}" in repr(found)
    assert "domination number" in found._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithms": "stars"}, "stars does not apply"),
        ({"algorithms": ["greedy", "greedy=two-values"]}, "one name"),
        ({"time_limit": -1}, "time limit"),
        ({"certificates": __file__}, "cannot make the folder"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ox.InputError, match=message):
        curve(with_values(SPIDER), **options)
