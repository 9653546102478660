"""The whole search: right with any part off, repeatable, and able to say what it did."""

import gzip
import json
import logging
import re
from functools import partial
from itertools import count
from math import inf

import psutil
import pytest

import optext_exact as ox
from optext_exact.instance.instance import problem_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import PARAMS, Switches
from optext_exact.search import solve as search
from optext_exact.solvers import auto
from optext_exact.workers.parent import reusing_workers
from tests.search.support import NO_OPENING, problems, tuned
from tests.support import optext_here, optimum_by_subsets

pytestmark = pytest.mark.slow

PARTS = PARAMS[1:]


def searched(problem, params=NO_OPENING, rival=None, threads=1, work=inf, **switches):
    ledger = Ledger(problem, Settings(inf, threads, work_limit=work, switches=Switches(**switches)))
    search.solve(ledger, rival, params)
    return ledger


@pytest.mark.parametrize("values", ["uniform", "skewed", "classes", "uniform:80%"])
def test_sweeps_agree_with_the_level_milp(values):
    with reusing_workers():
        for seed, graph in enumerate(["random:30x50", "random:32x80", "grid:5x6", "tree:40"]):
            instance = ox.load(graph, values=values, seed=seed)
            optimum = ox.solve(instance, "milp-levels").bound
            for threads in 1, 3:
                ledger = searched(problem_of(instance), threads=threads)
                assert ledger.value == ledger.bound == optimum


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("off", [*([part] for part in PARTS), PARTS], ids="+".join)
def test_any_part_can_be_off(off, threads):
    closed = 0
    for problem in problems(12):
        ledger = searched(problem, threads=threads, work=30_000, **dict.fromkeys(off, False))
        assert ledger.value <= optimum_by_subsets(problem) <= ledger.bound
        assert not ledger.tally.work.keys() & set(off)
        closed += ledger.proven
    assert closed >= 10


def test_a_graph_that_is_too_large_for_the_tree_is_left_to_the_root():
    ledgers = [searched(p, tuned(presolve={"path_cells": 0}), work=30_000) for p in problems(20)]
    for ledger in ledgers:
        assert ledger.value <= optimum_by_subsets(ledger.problem) <= ledger.bound
        assert "tree" not in ledger.tally.work
    assert sum(ledger.proven and ledger.work > 0 for ledger in ledgers) >= 3


def outcome(certified, path):
    result = certified.result
    return result.allocation, result.bound, result.work, result.nodes, path.read_bytes()


@pytest.mark.parametrize(
    ("graph", "values", "work"),
    [
        ("random:300x1500", "uniform", 300_000),
        ("random:800x1600", "uniform:90%", 400_000),
        ("grid:14x14", ",".join(["1"] * 40 + ["0"] * 156), 300_000),
    ],
    ids=["tree", "root", "one level"],
)
def test_one_thread_repeats_its_run_whatever_the_clock_does(
    graph, values, work, tmp_path, monkeypatch
):
    instance, path = ox.load(graph, values=values), tmp_path / "proof"
    run = partial(ox.certify, instance, path, threads=1, time_limit=inf, work_limit=work)
    first = outcome(run(), path)
    assert work <= first[2] < 2 * work
    assert re.search(rb"\n(sizes|contested) ", gzip.decompress(first[4]))
    ticks = count()
    monkeypatch.setattr(Ledger, "seconds", property(lambda _: next(ticks) ** 1.5))
    assert outcome(run(), path) == first


def test_the_seed_changes_the_run():
    problem = problem_of(ox.load("random:600x1200"))
    assert len({tuple(searched(problem, work=150_000, seed=s).placement) for s in (0, 0, 1)}) == 2


@pytest.mark.parametrize("graph", ["grid:14x14", "random:520x1000"], ids=["CP-SAT", "HiGHS"])
def test_an_engines_turns_are_repeated_too(graph):
    problem = problem_of(ox.load(graph, ones=44 if "grid" in graph else 100))
    params = tuned(schedule={"head_start": 5e7, "first_engine_turn": 2e8})
    rival = auto._race_engine
    first, second = (searched(problem, params, rival, work=350_000) for _ in range(2))
    assert first.tally.work["engine"] >= 150_000
    for name in "placement", "bound", "work":
        assert getattr(first, name) == getattr(second, name)


def test_a_shorter_run_is_the_start_of_a_longer_one():
    problem, histories = problem_of(ox.load("random:600x1200")), []
    for work in 150_000, 300_000:
        ledger, events = Ledger(problem, Settings(inf, 1, work_limit=work)), []
        ledger.on_event(
            lambda *_, at=ledger, seen=events: seen.append((at.work, at.value, at.bound))
        )
        search.solve(ledger)
        histories.append([event for event in events if event[0] < 150_000])
    assert histories[0] == histories[1]
    assert len(histories[0]) > 5


def test_one_thread_takes_ever_longer_turns_with_a_rival_until_that_gives_up():
    turns = []

    def rival(ledger, operations):
        turns.append((operations, ledger.work))
        return len(turns) < 3

    params = tuned(
        schedule={"head_start": 1e7, "first_engine_turn": 2e7}, tree={"opening_entries": 0}
    )
    ledger = searched(problem_of(ox.load("random:300x1500")), params, rival, work=200_000)
    assert [operations for operations, _ in turns] == [2e7, 8e7, 32e7]
    assert 80_000 <= turns[2][1] - turns[1][1] < 120_000  # a slice may overrun
    assert ledger.work >= 200_000


def test_a_search_in_its_own_process_is_the_same_run():
    problem = problem_of(ox.load("random:600x1200"))
    here, there = (
        searched(problem, tuned(schedule={"worker_entries": entries}), work=200_000)
        for entries in (inf, 0)
    )
    assert (here.placement, here.bound, here.stalled) == (
        there.placement,
        there.bound,
        there.stalled,
    )
    assert here.tally.work == there.tally.work


def test_a_search_in_its_own_process_races_an_engine_and_leaves_none_behind():
    before = set(psutil.Process().children(recursive=True))
    params = tuned(schedule={"worker_entries": 0}, tree={"opening_entries": 0})
    problem = problem_of(ox.load("grid:10x10", ones=23))
    ledger = searched(problem, params, auto._race_engine, threads=2)
    assert (ledger.value, ledger.bound) == (75, 75)
    assert set(psutil.Process().children(recursive=True)) <= before


def test_the_log_tells_each_event_where_the_time_went_and_what_stalled():
    words = "solve random:600x1200 --threads 1 --work-limit 3e5 --time-limit inf --json --verbose"
    done = optext_here(*words.split(), "--param", "seed=3", "--param", "triples=off")
    result, lines = json.loads(done.stdout), done.stderr.splitlines()
    rows = [line.split() for line in lines if re.fullmatch(r"\w+( +[\d.e%-]+){6} +[\d.]+s", line)]
    assert done.returncode == 3
    assert any(line.startswith("presolve: ") and "centres" in line for line in lines)
    assert {"start", "root", "end"} < {row[0] for row in rows}
    assert [int(rows[-1][i]) for i in (1, 2, 4, 6)] == [
        result[field] for field in ("value", "bound", "nodes", "work")
    ]
    assert any(line.startswith("time in root") for line in lines)
    assert lines[-1].startswith("open at the work limit; stalled: ")


def test_the_log_is_a_logger_in_python(caplog):
    with caplog.at_level(logging.INFO, "optext_exact"):
        result = ox.solve(ox.load("grid:6x6"))
    assert caplog.messages[-1].startswith("optimal")
    assert result.nodes > 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"params": {"group": "off"}}, "did you mean 'groups'"),
        ({"params": {"groups": "no"}}, "on or off"),
        ({"params": {"groups": 0}}, "on or off"),
        ({"params": {"seed": -1}}, "whole number"),
        ({"params": {"seed": "1.5"}}, "whole number"),
        ({"params": ["seed=1"]}, "mapping"),
        ({"work_limit": -1}, "work limit"),
        ({"work_limit": float("nan")}, "work limit"),
        ({"work_limit": 5, "solver": "milp-levels"}, "only auto and search"),
        ({"params": {"seed": 1}, "solver": "exhaustive"}, "only auto and search"),
    ],
)
def test_what_cannot_be_honoured_is_refused(options, cause, tmp_path):
    for function in ox.solve, ox.compare, partial(ox.certify, path=tmp_path / "proof"):
        with pytest.raises(ox.InputError, match=cause):
            function(ox.load("path:3"), **options)


@pytest.mark.parametrize("words", ["--param seed", "--param seed=1 --param seed=2"])
def test_a_param_needs_one_value(words):
    done = optext_here("solve", "path:3", *words.split())
    assert (done.returncode, "--param" in done.stderr) == (2, True)


def test_a_time_limit_that_comes_first_is_pointed_out():
    result = ox.solve(ox.load("grid:20x20"), time_limit=0, work_limit=10**6)
    assert any("before the work limit" in note for note in result.notes)
