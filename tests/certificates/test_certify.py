import gzip
from dataclasses import replace
from decimal import Decimal

import networkx as nx
import pytest

from optext_exact.certificates import certify as certify_module
from optext_exact.certificates import check, ordering_tree, price_tree
from optext_exact.certificates.certify import certify
from optext_exact.certificates.verify import Verdict, verify
from optext_exact.errors import InputError, SolverError
from optext_exact.io.load import load
from optext_exact.problem.allocation import evaluate
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.instance import Instance, problem_of
from optext_exact.solvers.run import solve
from tests.certificates.support import cold_goal, header, packed, refusal
from tests.support import DATA, data_rows, needs_data, optimum_by_subsets

# The greedy earns 5 with five ones on this tree, and the optimum is 8.
TREE = nx.empty_graph(13)
TREE.add_edges_from([(0, 1), (0, 4), (0, 8), (1, 2), (1, 10), (2, 11), (3, 10), (4, 7), (4, 9)])
TREE.add_edges_from([(5, 9), (6, 8), (7, 12)])
TRAP = Instance(TREE, [1] * 5 + [0] * 8)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.gz"


def replace_solver(monkeypatch, **changes):
    """By one that stops at the greedy allocation."""

    def greedy(instance, *_, **__):
        return replace(solve(instance, time_limit=0), **changes)

    monkeypatch.setattr(certify_module, "solve", greedy)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_prover_improves_on_the_solver(threads, path, monkeypatch):
    replace_solver(monkeypatch)
    seen = []
    certified = certify(TRAP, path, threads=threads, progress=seen.append)
    assert certified.verdict == verify(path, TRAP) == Verdict(True, 8, 8)
    assert evaluate(TRAP, certified.result.allocation) == certified.result.bound == 8
    assert seen[-1].value == 8


def test_a_false_optimum_is_a_solver_fault_and_the_old_file_stays(path, monkeypatch):
    replace_solver(monkeypatch, bound=5)
    path.write_bytes(b"old")
    with pytest.raises(SolverError, match="a bound of 5, but the prover found"):
        certify(TRAP, path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


def test_a_proof_that_the_checker_refuses_is_never_written(path, monkeypatch):
    monkeypatch.setattr(certify_module, "degree_bound", lambda _: 7)
    with pytest.raises(SolverError, match="the checker refuses"):
        certify(TRAP, path)
    assert not path.exists()


def test_the_solvers_word_is_kept_apart_from_what_was_checked(path, monkeypatch):
    instance = Instance(nx.petersen_graph(), range(10))
    optimum, degrees = optimum_by_subsets(problem_of(instance)), degree_bound(problem_of(instance))
    replace_solver(monkeypatch, bound=optimum)
    certified = certify(instance, path, time_limit=0)
    assert certified.result.status == "optimal"
    assert certified.verdict == verify(path) == Verdict(True, optimum, degrees)
    assert certified.verdict.status == "feasible"


def test_an_instance_beyond_the_time_limit_gets_an_interval(path, monkeypatch):
    replace_solver(monkeypatch)
    instance = load("random:300x1500")
    verdict = certify(instance, path, time_limit=1.5).verdict
    assert verdict == verify(path, instance)
    assert verdict.value < verdict.bound <= degree_bound(problem_of(instance))


@pytest.mark.parametrize("prove", [ordering_tree.prove, price_tree.prove])
def test_a_prover_short_of_room_still_beats_the_degree_bound(prove):
    problem = problem_of(load("random:60x150"))
    goal = cold_goal(problem)
    goal.max_bytes = 3000
    proofs = list(prove(goal))
    bounds = [degree_bound(problem), *(proof.bound for proof in proofs)]
    assert len(bounds) > 1 and bounds == sorted(set(bounds), reverse=True)
    assert bounds[-1] > goal.value
    assert not any(refusal(packed(header(problem, p.bound), p.text)) for p in proofs)


@pytest.mark.parametrize(
    "values",
    [
        [],
        [3],
        [2] * 13,
        [Decimal("0.25")] * 5 + [Decimal("0.1")] * 7,
        [10**99 + 7] * 5 + [Decimal("1e-100")] * 4 + [0] * 4,
        [7**k for k in range(30, 43)],
    ],
    ids=["none", "one", "equal", "decimals", "widest", "huge"],
)
def test_any_values_are_certified_exactly(values, path, monkeypatch):
    replace_solver(monkeypatch)
    instance = Instance(TREE, values)
    certified = certify(instance, path)
    assert certified.verdict == verify(path, instance)
    assert certified.verdict.bound == evaluate(instance, certified.result.allocation)
    assert check.check(path.read_bytes()).bound == optimum_by_subsets(problem_of(instance))


def test_prices_for_values_beyond_doubles_still_prove_a_close_bound():
    problem = Problem(problem_of(TRAP).graph, [7**k + k for k in range(30, 43)])
    *_, proof = price_tree.prove(cold_goal(problem))
    optimum = optimum_by_subsets(problem)
    assert not refusal(packed(header(problem, proof.bound), proof.text))
    assert optimum <= proof.bound <= optimum + optimum // 10**6


def test_the_horizon_grows_when_the_lp_hides_loss_beyond_it(monkeypatch):
    problem = Problem(Graph(13, list(TREE.edges)), range(13))
    horizons = iter([1, 1])
    true_horizon = price_tree.horizon_of
    monkeypatch.setattr(price_tree, "horizon_of", lambda *a: next(horizons, true_horizon(*a)))
    proofs = list(price_tree.prove(cold_goal(problem)))
    assert proofs[0].bound > proofs[-1].bound == optimum_by_subsets(problem)


def test_bad_requests_are_refused_before_the_solve(path, monkeypatch):
    monkeypatch.setattr(certify_module, "solve", None)
    with pytest.raises(InputError, match="folder that exists"):
        certify(TRAP, path / "proof.gz")
    with pytest.raises(InputError, match="at most 50,000 vertices"):
        certify(load("path:50001", ones=1), path)
    with pytest.raises(InputError, match="at most 16 MiB"):
        certify(Instance(TREE, [1], name="x" * check.MAX_LINE), path)
    with pytest.raises(InputError, match="time limit"):
        certify(TRAP, path, time_limit=-1)


def test_a_certificate_may_be_unpacked_and_packed_again(path):
    certify(Instance(nx.path_graph(["é\n", (1, 2), "\ud800"]), [1, 0, 0]), path)
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes())))
    assert verify(path) == Verdict(True, 2, 2)


@needs_data
@pytest.mark.parametrize(
    ("table", "name", "prove"),
    [
        ("reference.tsv", "dolphins", ordering_tree.prove),
        ("frontier.tsv", "random-100-1.", price_tree.prove),
    ],
)
def test_known_optima(table, name, prove):
    rows = [row for row in data_rows(table) if name in row["graph"]]
    assert rows
    for row in rows:
        problem = problem_of(load(DATA / row["graph"], values=DATA / row["values"]))
        goal = cold_goal(problem)
        *_, proof = prove(goal)
        claim = check.check(packed(header(problem, proof.bound, goal.placement), proof.text))
        assert claim.value == claim.bound == int(row.get("optimum") or row["best_known"])
