import errno
import gzip
import math
import os
import random
from dataclasses import replace
from decimal import Decimal
from functools import partial

import networkx as nx
import pytest

from optext_exact.certificates import certify as certify_module
from optext_exact.certificates import check, checking, in_time
from optext_exact.certificates.certify import certify
from optext_exact.certificates.verify import Verdict, verify
from optext_exact.certificates.writing import ClaimWriter
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.allocation import evaluate
from optext_exact.instance.instance import Instance, instance_of, problem_of
from optext_exact.io.load import load
from optext_exact.ledger import ledger as ledger_module
from optext_exact.ledger import proof
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.search import solve as search
from optext_exact.solvers.run import solve
from tests.certificates import lp_prover
from tests.certificates.support import file_of, lp_proof, refusal
from tests.search.support import root_proof, sparse_problem, tuned
from tests.support import (
    DATA,
    data_rows,
    needs_data,
    optimum_by_definition,
    optimum_by_subsets,
    random_directed_problem,
)

# The greedy earns 5 with five ones on this tree, and the optimum is 8.
TREE = nx.empty_graph(13)
TREE.add_edges_from([(0, 1), (0, 4), (0, 8), (1, 2), (1, 10), (2, 11), (3, 10), (4, 7), (4, 9)])
TREE.add_edges_from([(5, 9), (6, 8), (7, 12)])
TRAP = Instance(TREE, [1] * 5 + [0] * 8)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.gz"


def use(monkeypatch, **parts):
    """Run the search with other parameters, which no public function takes."""
    monkeypatch.setattr(search, "solve", partial(search.solve, params=tuned(**parts)))


def replace_solver(monkeypatch, **changes):
    """By one that stops at the greedy allocation."""

    def greedy(instance, *_, **__):
        return replace(solve(instance, time_limit=0), **changes)

    monkeypatch.setattr(certify_module, "solve", greedy)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_prover_improves_on_the_solver(threads, path, monkeypatch):
    replace_solver(monkeypatch)
    seen = []
    certified = certify(TRAP, path, solver="milp-levels", threads=threads, progress=seen.append)
    assert certified.verdict == verify(path, TRAP) == Verdict(True, 8, 8)
    assert evaluate(TRAP, certified.result.allocation) == certified.result.bound == 8
    assert seen[-1].value == 8


def test_a_false_optimum_is_a_solver_fault_and_the_old_file_stays(path, monkeypatch):
    replace_solver(monkeypatch, bound=5)
    path.write_bytes(b"old")
    with pytest.raises(SolverError, match="a bound of 5, but the prover found"):
        certify(TRAP, path, solver="milp-levels")
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


def test_a_proof_that_the_checker_refuses_is_never_written(path, monkeypatch):
    monkeypatch.setattr(ledger_module, "degree_bound", lambda _: 5)
    with pytest.raises(SolverError, match="the checker refuses"):
        certify(TRAP, path)
    assert not path.exists()


def test_the_solvers_word_is_kept_apart_from_what_was_checked(path, monkeypatch):
    instance = Instance(nx.petersen_graph(), range(10))
    optimum, degrees = optimum_by_subsets(problem_of(instance)), degree_bound(problem_of(instance))
    replace_solver(monkeypatch, bound=optimum)
    certified = certify(instance, path, solver="milp-levels", time_limit=0)
    assert certified.result.status == "optimal"
    assert certified.verdict == verify(path) == Verdict(True, optimum, degrees)
    assert certified.verdict.status == "feasible"
    assert certified.verdict.is_degree_bound and "no better than U(G)" in str(verify(path))


@pytest.mark.parametrize("isolated", [False, True], ids=["here", "in a worker"])
@pytest.mark.slow
def test_a_search_that_is_stopped_early_still_proves_its_bound(isolated, path, monkeypatch):
    instance = load("random:300x1500")
    degrees = degree_bound(problem_of(instance))

    use(monkeypatch, schedule={"worker_entries": 0 if isolated else 10**9})
    certified = certify(instance, path, solver="search", time_limit=math.inf, work_limit=500_000)
    assert certified.verdict == verify(path, instance)
    assert certified.verdict.value < certified.verdict.bound < degrees
    assert not certified.verdict.is_degree_bound


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("values", ["uniform", "uniform:80%", "skewed"])
def test_sweeps_on_any_threads_write_a_proof_that_both_checkers_pass(
    values, threads, path, monkeypatch
):
    use(monkeypatch, tree={"opening_entries": 0})
    monkeypatch.setattr(checking, "_LOADING_THE_TWIN", 0)
    instance = load("random:90x270", values=values)
    certified = certify(instance, path, solver="search", threads=threads, time_limit=math.inf)
    assert certified.verdict.status == "optimal"
    assert not refusal(path.read_bytes())
    has_nodes = b"\nsearch 0 " not in gzip.decompress(path.read_bytes())
    assert verify(path).checker == ("compiled twin" if has_nodes else "check.py")


def test_a_proof_that_cannot_be_checked_in_time_gives_way_to_a_weaker_one(path, monkeypatch):
    monkeypatch.setattr(in_time, "_GRACE_SECONDS", -(10**6))
    certified = certify(load("grid:6x6"), path)
    assert (certified.result.status, certified.verdict.status) == ("optimal", "feasible")
    assert "no time to check" in certified.result.notes[-1]
    assert verify(path) == certified.verdict


def test_a_first_check_that_takes_thrice_its_estimate_still_ends_in_time(monkeypatch):
    """Or else all that the search has proven would be lost."""
    instance, moments = load("grid:6x6"), []
    ledger = Ledger(problem_of(instance), Settings(time_limit=30), certifying=True)
    ledger.offer_proof(root_proof(ledger.problem).proofs[-1])
    monkeypatch.setattr(checking, "expected_seconds", lambda *_: 2.0)
    monkeypatch.setattr(ledger, "set_checkpoint", lambda seconds, _: moments.append(seconds))
    in_time.Checks(ClaimWriter(instance), ledger).plan()
    assert moments[0] + 3 * 2.0 < 30


def test_a_proof_that_the_twin_leaves_to_python_is_expected_to_take_longer():
    graph, steps = Graph(2000), (b"contested 1\n", b"triple 0 1 2\n" * 1000)
    whole, floats = (Problem(graph, [top, 1, 0]) for top in (10**4, 10**20))
    quick, slow = (
        checking.expected_seconds(problem, proof.Proof(0, steps, cases=10**6), 1)
        for problem in (whole, floats)
    )
    assert slow > 10 * quick


def test_a_proof_that_outgrows_the_format_is_given_up_and_the_solve_goes_on(path, monkeypatch):
    monkeypatch.setattr(proof, "MOST_BYTES", 10)
    certified = certify(load("grid:8x8"), path, time_limit=math.inf)
    assert (certified.result.status, certified.verdict.status) == ("optimal", "feasible")
    assert any("outgrown" in note for note in certified.result.notes)


def test_an_optimal_allocation_of_the_users_is_the_one_certified(path):
    for seed in range(10):
        instance = instance_of(sparse_problem(seed))
        mine = (
            solve(instance, "cpsat-levels", threads=1).allocation
            if seed < 2
            else solve(instance).allocation
        )
        certified = certify(instance, path, allocation=mine)
        assert (certified.result.allocation, certified.verdict.status) == (mine, "optimal")
        assert check.check(path.read_bytes()).value == evaluate(instance, mine)
    poor = dict(zip(TRAP.vertices, TRAP.values, strict=True))
    assert evaluate(TRAP, poor) < certify(TRAP, path, allocation=poor).verdict.value == 8


@needs_data
@pytest.mark.slow
def test_on_few_levels_one_thread_gives_all_its_work_to_the_search(path):
    values = random.Random(7).choices([100, 30, 10, 0], [1, 3, 6, 10], k=4941)
    instance = load(DATA / "dimacs10" / "power.graph", values=values)
    certified = certify(instance, path, threads=1, time_limit=math.inf, work_limit=1.5e6)
    assert certified.verdict.status == "optimal"


def test_a_file_that_cannot_be_written_does_not_lose_the_result(path, monkeypatch):
    def full_disk(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left") as refusal:
        certify(TRAP, path)
    assert refusal.value.certified.verdict == Verdict(True, 8, 8)
    assert not list(path.parent.iterdir())


def test_digraphs_are_certified_at_the_optimum_of_the_definition(path):
    for seed in range(60):
        problem = random_directed_problem(seed)
        verdict = certify(instance_of(problem), path, threads=1).verdict
        assert verdict.value == verdict.bound == optimum_by_definition(problem), seed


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
def test_any_values_are_certified_exactly(values, path):
    instance = Instance(TREE, values)
    certified = certify(instance, path)
    assert certified.verdict == verify(path, instance)
    assert certified.verdict.bound == evaluate(instance, certified.result.allocation)
    assert check.check(path.read_bytes()).bound == optimum_by_subsets(problem_of(instance))


def test_prices_for_values_beyond_doubles_still_prove_a_close_bound():
    problem = Problem(problem_of(TRAP).graph, [7**k + k for k in range(30, 43)])
    ledger, optimum = lp_proof(problem), optimum_by_subsets(problem)
    assert not refusal(file_of(ledger))
    assert optimum <= ledger.provable <= optimum + optimum // 10**6


def test_the_horizon_grows_when_the_lp_hides_loss_beyond_it(monkeypatch):
    problem = Problem(Graph(13, list(TREE.edges)), range(13))
    horizons = iter([1, 1])
    true_horizon = lp_prover.horizon_of
    monkeypatch.setattr(lp_prover, "horizon_of", lambda *a: next(horizons, true_horizon(*a)))
    assert lp_proof(problem).provable == optimum_by_subsets(problem)


def test_bad_requests_are_refused_before_the_solve(path, monkeypatch):
    monkeypatch.setattr(certify_module, "_prove", None)
    with pytest.raises(InputError, match="folder that exists"):
        certify(TRAP, path / "proof.gz")
    with pytest.raises(InputError, match="at most 20 vertices"), monkeypatch.context() as patch:
        patch.setattr(check, "MAX_VERTICES", 20)
        certify(load("path:21", ones=1), path)
    with pytest.raises(InputError, match="at most 1 MiB"), monkeypatch.context() as patch:
        patch.setattr(check, "MAX_LINE", 2**20)
        certify(Instance(TREE, [1], name="x" * check.MAX_LINE), path)
    with pytest.raises(InputError, match="time limit"):
        certify(TRAP, path, time_limit=-1)


def test_a_certificate_may_be_unpacked_and_packed_again(path):
    certify(Instance(nx.path_graph(["é\n", (1, 2), "\ud800"]), [1, 0, 0]), path)
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes())))
    assert verify(path) == Verdict(True, 2, 2)


@needs_data
@pytest.mark.slow
def test_every_reference_row_is_certified(path):
    for row in data_rows("reference.tsv"):
        verdict = certify(load(DATA / row["graph"], values=DATA / row["values"]), path).verdict
        assert verdict.value == verdict.bound == int(row["optimum"]), row


def test_a_proof_beyond_the_checkers_limit_on_triples_gives_way_to_a_weaker_one(path, monkeypatch):
    def prove(ledger, _solver):
        found = root_proof(ledger.problem, most=1000, cases=1, triples=True)
        assert b"triple" in b"".join(found.proofs[-1].steps)
        ledger.offer(found.placement)
        ledger.offer_proof(found.proofs[-1])

    monkeypatch.setattr(certify_module, "_prove", prove)
    monkeypatch.setattr(check, "MAX_TRIPLES", 0)
    graph = nx.powerlaw_cluster_graph(250, 4, 0.3, seed=1)
    certified = certify(Instance(graph, range(250)), path, time_limit=math.inf)
    assert certified.verdict == verify(path)
    assert certified.verdict.bound > certified.result.bound
    assert "weaker" in certified.result.notes[-1]
