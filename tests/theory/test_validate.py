import bz2
import gzip
import lzma
import shutil
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

from optext_exact.algorithms import caterpillar, degree_two, stars
from optext_exact.algorithms.greedy import greedy
from optext_exact.errors import InputError
from optext_exact.problem.allocation import allocation_of, evaluate
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.instance import problem_of
from optext_exact.theory import examples, graph6, graphs, guarantees, reductions
from optext_exact.theory.registry import CLAIMS
from optext_exact.theory.validate import validate
from tests.support import optimum_by_definition

needs_geng = pytest.mark.skipif(
    not (shutil.which("geng") or shutil.which("nauty-geng")), reason="nauty is not installed"
)
FIVE_VERTICES = [graph for graph in nx.graph_atlas_g() if len(graph) == 5]


def plain_greedy(instance):
    return allocation_of(instance, greedy(problem_of(instance)))


def in_order(problem, *_):
    return list(range(problem.m))


def test_every_claim_holds_on_small_graphs(monkeypatch):
    monkeypatch.setattr(graphs, "LARGEST_MEMBER", 7)
    findings = {finding.claim: finding for finding in validate(max_vertices=5)}
    assert list(findings) == list(CLAIMS)
    assert all(finding.holds and finding.checked for finding in findings.values())
    assert findings["theorem-1"].checked == 1 + 2 + 4 + 11 + 34
    assert findings["theorem-1"].worst_ratio == Fraction(2, 3)
    assert findings["proposition-4"].checked == 1 + 2 + 3 + 5 + 7 + 11 + 15  # partitions


@pytest.mark.parametrize(
    ("claim", "module", "name", "wrong"),
    [
        ("proposition-1", reductions, "optimum", lambda problem: problem.n),
        ("proposition-2", reductions, "place_ones", in_order),
        ("proposition-3", reductions, "optimum", lambda problem: problem.n),
        ("theorem-2", degree_two, "degree_two", in_order),
        ("proposition-4", stars, "stars", in_order),
        ("lemma-1", caterpillar, "along_backbone", in_order),
        ("proposition-5", caterpillar, "along_pendant_edges", in_order),
        ("proposition-6", reductions, "degree_bound", lambda problem: degree_bound(problem) - 1),
        ("theorem-1", guarantees, "optimum", lambda problem: 9),
        ("greedy-guarantee", guarantees, "greedy", lambda problem: [*range(1, problem.m), 0]),
        ("greedy-matching-guarantee", guarantees, "greedy_matching", lambda p: [*range(p.m)][::-1]),
        ("example-2", examples, "place_ones", in_order),
        ("section-4.1", examples, "place_ones", in_order),
    ],
)
def test_a_planted_fault_is_found(claim, module, name, wrong, monkeypatch):
    monkeypatch.setattr(reductions, "MAX_SOLVED_BY_MILP", 0)
    monkeypatch.setattr(module, name, wrong)
    (finding,) = validate(claim, graphs=FIVE_VERTICES)
    assert not finding.holds
    assert finding.counter_example


@needs_geng
def test_theorem_1_on_all_graphs_up_to_eight_vertices(monkeypatch):
    monkeypatch.setattr(graph6, "BATCH_BYTES", 5000)
    one, two = (validate("theorem-1", max_vertices=8, threads=n)[0].to_dict() for n in (1, 2))
    assert one == two
    assert (one["holds"], one["checked"], one["worst_ratio"]) == (True, 13_598, "2/3")


def test_one_tree_of_thirteen_vertices_reaches_five_eighths():
    findings = validate(["theorem-1", "greedy-guarantee"], graphs=nx.nonisomorphic_trees(13))
    assert [(f.checked, f.worst_ratio) for f in findings] == [(1301, Fraction(5, 8))] * 2


@pytest.mark.parametrize("algorithm", ["greedy", "two-values", plain_greedy])
def test_three_quarters_is_refuted_and_two_thirds_is_not(algorithm):
    (finding,) = validate(algorithm=algorithm, ratio="3/4", max_vertices=5)
    instance = finding.counter_example
    assert nx.is_isomorphic(instance.graph, nx.path_graph(5))
    assert evaluate(instance, plain_greedy(instance)) == 2
    assert optimum_by_definition(problem_of(instance)) == 3
    (finding,) = validate(algorithm=algorithm, ratio=Fraction(2, 3), max_vertices=5)
    assert "no counter-example found" in str(finding)


def test_a_counter_example_is_shrunken():
    padded = nx.disjoint_union(nx.path_graph(5), nx.star_graph(5))
    (finding,) = validate(algorithm="greedy", ratio=0.9, graphs=[padded])
    assert len(finding.worst_instance.vertices) == 11
    assert len(finding.counter_example.vertices) == 5


def test_proposition_4_fails_as_written():
    (finding,) = validate("proposition-4-literal", graphs=FIVE_VERTICES)
    assert finding.worst_ratio == 0
    assert len(finding.counter_example.vertices) <= 4


def test_bounds():
    def one_star(instance):
        return max(dict(instance.graph.degree).values()) * instance.values[0]

    (finding,) = validate(bound=one_star, max_vertices=4)
    assert one_star(finding.counter_example) < optimum_by_definition(
        problem_of(finding.counter_example)
    )
    assert validate(bound=lambda i: len(i.values) * i.values[0], max_vertices=4)[0].holds
    assert "no number" in validate(bound=lambda _: float("nan"), max_vertices=2)[0].fault
    assert "ZeroDivisionError" in validate(bound=lambda _: 1 / 0, max_vertices=2)[0].fault


def test_a_crash_is_reported_with_its_instance():
    def fragile(instance):
        assert nx.is_forest(instance.graph), "a cycle"
        return plain_greedy(instance)

    (finding,) = validate(algorithm=fragile, graphs=[nx.complete_graph(5)])
    assert "algorithm fragile failed" in finding.fault
    assert nx.is_isomorphic(finding.counter_example.graph, nx.cycle_graph(3))
    assert "is wrong" in validate(algorithm=lambda _: {}, max_vertices=2)[0].fault


def test_a_claim_with_no_graph_of_its_class_says_so():
    assert "not tested" in str(validate("theorem-2", graphs=[nx.complete_graph(4)])[0])


@pytest.mark.parametrize(
    ("generator", "objection", "on_eight_vertices"),
    [
        (graphs.star_collections, stars.objection, 22),
        (graphs.paths_and_cycles, degree_two.objection, 46),
        (graphs.caterpillars, caterpillar.objection, 20),
    ],
)
def test_class_generators_give_each_member_once(generator, objection, on_eight_vertices):
    members = [graph for graph in generator() if graph.n == 8]
    assert not any(objection(Problem(graph, [])) for graph in members)
    as_networkx = [nx.Graph(dict(enumerate(graph.neighbours))) for graph in members]
    copies = Counter(sum(nx.is_isomorphic(g, h) for h in as_networkx) for g in as_networkx)
    assert copies == {1: on_eight_vertices}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"claims": "theorem1"}, "did you mean 'theorem-1'"),
        ({"ratio": "3/4"}, "needs an algorithm"),
        ({"algorithm": "greedy", "ratio": "4/3"}, "at most 1"),
        ({"algorithm": "greedy", "ratio": "1/0"}, "such as 3/4"),
        ({"max_vertices": 0}, "largest order"),
        ({"max_vertices": 5, "graphs": []}, "not both"),
        ({"graphs": []}, "no graphs"),
        ({"graphs": nx.path_graph(3)}, "list of graphs"),
        ({"graphs": [nx.path_graph(63)]}, "1 to 62 vertices"),
        ({"graphs": "absent.g6"}, "cannot read absent.g6"),
        ({"bound": "U"}, "MODULE:FUNCTION"),
        ({"seed": -1}, "seed"),
        ({"claims": len}, "give a function as algorithm="),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        validate(**arguments)


@pytest.mark.parametrize(("suffix", "packer"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_packed_file_with_a_byte_order_mark(tmp_path, suffix, packer):
    path, packed = tmp_path / f"path.g6.{suffix}", packer.compress("DhC\n".encode("utf-8-sig"))
    path.write_bytes(packed)
    assert validate("theorem-1", graphs=path)[0].worst_ratio == Fraction(2, 3)
    path.write_bytes(packed[:-9])
    with pytest.raises(InputError, match="cannot read"):
        validate("theorem-1", graphs=path)


def test_a_missing_geng_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="apt install nauty"):
        validate(max_vertices=8)
