"""A work limit and the search's parameters, and the stores from before there were any."""

import json
import shlex
import shutil

import pytest

import optext_exact as ox
from optext_exact.campaigns.results import export_results
from optext_exact.campaigns.schema import VERSION
from optext_exact.campaigns.store import reading
from tests.campaigns.support import campaign, query, rows, write_suite
from tests.support import ROOT, optext_here

pytestmark = pytest.mark.usefixtures("warm_workers")
FIGURES = "value", "bound", "work", "nodes"


@pytest.mark.slow
def test_a_run_is_the_one_that_solve_and_its_replay_command_give(tmp_path):
    suite = {"instances": "grid:12x12", "solvers": "search", "params": {"seed": 3}}
    done = ox.bench(suite, tmp_path, jobs=1, work_limit=20_000, params={"annealing": "off"})
    params = {"seed": 3, "annealing": False}
    alone = ox.solve(ox.load("grid:12x12"), "search", threads=1, work_limit=20_000, params=params)
    expected = [getattr(alone, name) for name in FIGURES]
    [row] = rows(tmp_path)
    assert (row["status"], [int(row[name]) for name in FIGURES]) == ("feasible", expected)
    with reading(tmp_path) as store:
        [case] = store.cases()
        [words] = [each.words for by, each in case.listings.items() if by.name == "search"]
    assert shlex.join(words).endswith("--work-limit 20000 --param seed=3 --param annealing=off")
    replayed = json.loads(optext_here("compare", *case.words, *words, "--json").stdout)
    assert [replayed[name] for name in FIGURES] == expected
    page = done.report().read_text(encoding="utf-8")
    assert "a work limit of 20,000 and seed=3, annealing=off." in page
    pytest.importorskip("pandas")
    assert done.to_pandas().loc[0, list(FIGURES)].tolist() == expected


@pytest.mark.slow
def test_only_the_runs_that_take_them_are_repeated(tmp_path):
    keys = {"solvers": ["exhaustive", "mine=search"], "algorithms": "greedy", "certify": True}

    def bench(*flags):
        suite = write_suite(tmp_path, **keys)
        done = optext_here("bench", suite, "--out", "out", "--json", *flags, cwd=tmp_path)
        return json.loads(done.stdout)["new_runs"], done.stderr

    note = "only auto and search take {}; the time limit alone holds for exhaustive\n"
    assert bench() == (4, "")
    assert bench("--work-limit", "1e6") == (2, note.format("work_limit"))
    assert bench("--param", "seed=0") == (0, note.format("params"))  # the default
    assert bench("--param", "seed=1", "--param", "annealing=off")[0] == 2
    assert bench("--param", "annealing=off", "--param", "seed=1")[0] == 0
    keys["work_limit"] = 1_000_000
    assert bench()[0] == 0
    assert [bool(row["work"]) for row in rows(tmp_path / "out")] == [False, True]


def test_the_work_limit_holds_for_a_certificate(tmp_path):
    summary = campaign(tmp_path, instances="random:8x10", certify=True, work_limit=1)
    assert (summary.proven, summary.certified) == (1, 0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"solvers": "exhaustive", "work_limit": 5}, "take work_limit, and the suite runs exh"),
        ({"solvers": "exhaustive", "params": {"seed": 0}}, "only auto and search take params"),
        ({"work_limit": 0}, "work_limit must be a positive number"),
        ({"work_limit": 10**400}, "work_limit must be a positive number"),
        ({"work_limit": "1e6"}, "work_limit must be a positive number"),
        ({"params": ["seed=1"]}, "params must be a table"),
        ({"params": {"sead": 1}}, "did you mean 'seed'"),
        ({"params": {"annealing": 0}}, "must be on or off"),
    ],
)
def test_what_cannot_apply_is_refused_before_anything_is_written(tmp_path, keys, message):
    with pytest.raises(ox.InputError, match=message):
        ox.bench({"instances": "path:3", **keys}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_store_of_each_version_is_read_unchanged_and_resumes(tmp_path, version):
    sample = ROOT / "tests" / "samples" / f"campaign-v{version}.sqlite"
    shutil.copy(sample, tmp_path / "campaign.sqlite")
    with reading(tmp_path) as store:
        export_results(store, tmp_path)
        suite = store.suite
    assert (tmp_path / "campaign.sqlite").read_bytes() == sample.read_bytes()
    before = rows(tmp_path)
    assert any(row["work"] for row in before) == (version >= 3)
    assert any(row["root_bound"] and row["primal_integral"] for row in before) == (version >= 4)
    names = "instances values ones seeds solvers algorithms bounds time_limit work_limit params"
    keys = {name: suite[name] for name in [*names.split(), "directed"] if suite.get(name)}
    assert ox.bench(keys, tmp_path).new_runs == 0
    assert rows(tmp_path) == before
    assert query(tmp_path, "SELECT version FROM campaign") == [(VERSION,)]
    assert ox.bench(keys, tmp_path, jobs=1, work_limit=12345).new_runs == 1
    assert any(row["work"] for row in rows(tmp_path))
