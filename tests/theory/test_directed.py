"""`validate`, `hunt` and `ratio` on digraphs."""

import itertools
import json
from fractions import Fraction

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.algorithms.registry import ALGORITHMS
from optext_exact.algorithms.ties import greedy_tie_range
from optext_exact.theory.claims.guarantees import worst_greedy
from optext_exact.theory.claims.registry import CLAIMS, DIRECTED_CLAIMS, FALSE_CLAIMS
from optext_exact.theory.claims.samples import ones_and_zeros
from optext_exact.theory.coverage import best_coverage, masks_of
from optext_exact.theory.optimum import optimum
from tests.algorithms.test_on_digraphs import directed_problem, small_cases
from tests.support import optext_here

TAKE_DIGRAPHS = {"greedy", "greedy-swaps", "local-search"}


def by_total_degree(instance):
    """Right for a single one on an undirected graph, and blind to directions."""
    graph = instance.graph
    return dict(zip(sorted(graph, key=graph.degree, reverse=True), instance.values, strict=False))


def in_degree_bound(instance):
    """The bound that is true has out-degrees."""
    most = max(degree for _, degree in instance.graph.in_degree)
    return most * sum(instance.values)


def test_the_enumerated_optimum_follows_the_arcs():
    for problem, by_definition in small_cases():
        assert optimum(problem) == by_definition


def test_the_compiled_screen_finds_the_worst_ties_and_the_optimum():
    for graph in (directed_problem(seed, 7, 11).digraph for seed in range(100)):
        for ones in range(1, 6):
            problem = ones_and_zeros(graph, ones)
            trial = worst_greedy(problem)
            assert (trial.earned, trial.fault) == (greedy_tie_range(problem)[0], None)
            assert trial.optimum == best_coverage(masks_of(graph), ones, ones) - ones


def test_the_claims_hold_on_every_digraph_of_four_vertices():
    findings = ox.validate(directed=True, max_vertices=4)
    assert [(f.claim, f.holds, f.checked, f.worst_ratio) for f in findings] == [
        ("proposition-6", True, 238, None),
        ("greedy-guarantee", True, 238, Fraction(1, 2)),
        ("greedy-swaps-guarantee", True, 238, 1),
        ("directed-path", True, 1, Fraction(1, 2)),
    ]


def test_five_vertices_are_the_default():
    [finding] = ox.validate("greedy-swaps-guarantee", directed=True)
    assert (finding.holds, finding.checked, finding.worst_ratio) == (True, 9846, Fraction(2, 3))


def test_the_undirected_guarantee_is_refuted_and_the_saved_file_replays(tmp_path):
    flags = "--directed --algorithm greedy --ratio 0.59 --max-vertices 4"
    assert optext_here("validate", *flags.split(), cwd=tmp_path).returncode == 1
    path = tmp_path / "counter-example-greedy.json"
    saved = ox.load(path)
    assert saved.directed
    assert nx.is_isomorphic(saved.graph, nx.path_graph(4, nx.DiGraph))
    row = json.loads(optext_here("compare", path, "--solver", "exhaustive", "--json").stdout)
    assert (row["algorithms"]["greedy"]["value"], row["value"]) == (1, 2)


def test_a_users_code_gets_the_arcs_and_its_counter_example_is_shrunk():
    findings = ox.validate(
        algorithm=by_total_degree, ratio="1/9", bound=in_degree_bound, directed=True, max_vertices=4
    )
    heuristic, bound = (finding.counter_example for finding in findings)
    assert (list(heuristic.graph.edges), heuristic.values) == ([(1, 0)], (1, 0))
    assert nx.is_isomorphic(bound.graph, nx.DiGraph([(0, 1), (0, 2)]))
    assert findings[1].fault == "the bound is 1, and the optimum 2"


def test_given_digraphs_keep_their_arcs_only_if_asked():
    path = nx.path_graph(4, nx.DiGraph)
    [finding] = ox.validate(algorithm="greedy", graphs=[path], directed=True)
    assert finding.worst_ratio == Fraction(1, 2)
    with pytest.warns(ox.InputWarning, match="direction"):
        [finding] = ox.validate(algorithm="greedy", graphs=[path])
    assert finding.worst_ratio == 1
    with pytest.raises(ox.InputError, match="needs --directed"):
        ox.validate(algorithm="greedy", graphs=ox.Instance(path, [1, 0], directed=True))


@pytest.mark.parametrize("name", sorted((CLAIMS | FALSE_CLAIMS).keys() - DIRECTED_CLAIMS.keys()))
def test_a_claim_about_undirected_graphs_refuses(name):
    with pytest.raises(ox.InputError, match=f"the claim {name} needs an undirected graph"):
        ox.validate(name, directed=True)


@pytest.mark.parametrize("name", sorted(ALGORITHMS.keys() - TAKE_DIGRAPHS))
def test_an_algorithm_that_needs_symmetry_refuses(name):
    for command in ox.validate, ox.hunt, ox.ratio:
        with pytest.raises(ox.InputError, match=name):
            command(algorithm=name, directed=True)


def test_a_hunt_knows_the_worst_digraph():
    finding = ox.hunt("greedy", ratio="0.51", directed=True, time_limit=float("inf"))
    assert finding.worst_ratio == Fraction(1, 2)
    assert finding.counter_example.directed


@pytest.mark.parametrize("graph_class", [None, "tree"])
def test_a_hunt_walks_to_a_digraph_that_no_known_case_is(graph_class):
    def fails_on_a_sink_of_four(instance):
        graph = instance.graph
        if any(graph.in_degree(v) == 4 and not graph.out_degree(v) for v in graph):
            raise ValueError("a sink")
        return dict(zip(graph, instance.values, strict=False))

    options = {"graph_class": graph_class, "max_vertices": 7, "time_limit": float("inf")}
    graph = ox.hunt(fails_on_a_sink_of_four, directed=True, **options).counter_example.graph
    assert nx.is_isomorphic(graph, nx.DiGraph(itertools.product(range(4), [4])))


def test_the_directed_ratios_are_not_the_undirected_ones(tmp_path):
    worst = ox.ratio(directed=True)
    assert worst.to_dict() == {
        "algorithm": "greedy",
        "max_degree": None,
        "low": "1/2",
        "high": "1/2",
        "directed": True,
    }
    assert "on all digraphs is 1/2" in str(worst)
    comparison = ox.compare(worst.instance, ["greedy"], solver="exhaustive")
    assert comparison.algorithms["greedy"].ratio_high == worst.high
    assert "on all digraphs" in str(ox.ratio("greedy-swaps", directed=True))
    for flags, cause in [
        (["--max-degree", 3], "undirected graphs only"),
        (["--certificate", tmp_path / "ratio.cert"], "no certificate"),
    ]:
        done = optext_here("ratio", "--directed", *flags)
        assert (done.returncode, done.stdout) == (2, "")
        assert cause in done.stderr
    assert not list(tmp_path.iterdir())
