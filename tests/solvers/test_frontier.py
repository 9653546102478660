"""Instances beyond enumeration: against another solver, and against published numbers."""

import math

import psutil
import pytest

import optext_exact as ox
from optext_exact.solvers import auto
from optext_exact.solvers.isolation import reusing_workers
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search import opening
from optext_exact.solvers.search import solver as search
from tests.support import DATA, data_rows, needs_data


@pytest.mark.parametrize("values", ["uniform", "skewed", "classes", "uniform:80%"])
def test_sweeps_agree_with_the_level_milp(monkeypatch, values):
    monkeypatch.setattr(opening, "_SLICES", 0)
    with reusing_workers():
        for seed, graph in enumerate(["random:30x50", "random:32x80", "grid:5x6", "tree:40"]):
            instance = ox.load(graph, values=values, seed=seed)
            optimum = ox.solve(instance, "milp-levels").bound
            for threads in 1, 3:
                reports = []
                found = ox.solve(instance, "search", threads=threads, progress=reports.append)
                assert found.value == found.bound == optimum
                assert all(report.value <= optimum <= report.bound for report in reports)


@pytest.mark.parametrize(("ones", "optimum", "threads"), [(24, 76, 1), (23, 75, 2)])
def test_the_ten_by_ten_grid_needs_24_centres(ones, optimum, threads):
    """OEIS A104519. With one fewer, ones that leave a single vertex out would earn 76."""
    result = ox.solve(ox.load("grid:10x10", ones=ones), threads=threads)
    assert (result.value, result.bound) == (optimum, optimum)


def test_the_search_finishes_a_race_that_the_engine_has_left(monkeypatch):
    monkeypatch.setattr(opening, "_SLICES", 0)
    races = []
    monkeypatch.setattr(auto, "_race_seconds", lambda problem: races.append(problem) or 0)
    instance = ox.load("grid:6x7", ones=10)
    result = ox.solve(instance, threads=2)
    assert races
    assert result.value == result.bound == ox.solve(instance, "milp-levels").bound


@pytest.mark.parametrize("time_limit", [600, math.inf])
@pytest.mark.parametrize(("ones", "turns"), [(12, [1.5]), (22, [30, 120])], ids=["shallow", "deep"])
def test_one_thread_keeps_to_the_hand_over_rule_and_takes_turns(
    monkeypatch, ones, turns, time_limit
):
    """The engine here uses up each turn at once, and finds nothing."""
    given = []

    def isolate(ledger, _solver, seconds, **_):
        given.append(round(seconds, 1))
        ledger.started -= seconds
        ledger.cancelled = len(given) == 2

    monkeypatch.setattr(Ledger, "isolate", isolate)
    monkeypatch.setattr(opening, "_SLICES", 0)
    monkeypatch.setattr(search, "take_turns", lambda *_: None)
    ox.solve(ox.load("random:100x150", ones=ones), threads=1, time_limit=time_limit)
    assert given == turns


def test_a_search_in_its_own_process_races_an_engine_and_leaves_none_behind(monkeypatch):
    monkeypatch.setattr(search, "_LARGE_GRAPH", 0)
    monkeypatch.setattr(opening, "_SLICES", 0)
    before = set(psutil.Process().children(recursive=True))
    result = ox.solve(ox.load("grid:10x10", ones=23), threads=2)
    assert (result.value, result.bound) == (75, 75)
    assert set(psutil.Process().children(recursive=True)) <= before


@needs_data
def test_auto_proves_every_reference_row():
    for row in data_rows("reference.tsv"):
        comparison = ox.compare(ox.load(DATA / row["graph"], values=DATA / row["values"]))
        assert comparison.result.value == comparison.result.bound == int(row["optimum"]), row
        assert comparison.bounds == {"U": int(row["U"]), "T": int(row["T"])}, row
