import json
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest

import optext_exact as ox
from optext_exact.campaigns.runs import Status
from optext_exact.campaigns.store import reading
from optext_exact.campaigns.worker import REHEARSALS
from optext_exact.certificates.verify import verify
from optext_exact.cores import available_cores
from optext_exact.errors import InputError
from optext_exact.instance.allocation import evaluate
from optext_exact.instance.instance import problem_of
from optext_exact.io.instance_file import instance_from_document, write_instance
from optext_exact.io.load import load
from optext_exact.problem.bounds import degree_bound
from tests.campaigns.support import IN_ORDER, answers, campaign, query, rows
from tests.support import ROOT, optimum_by_definition, optimum_by_subsets

pytestmark = pytest.mark.usefixtures("warm_workers")


@pytest.mark.slow
def test_rows_are_instances_by_seeds_by_solvers_and_hold_true_optima(tmp_path):
    instances, solvers = ["random:6x7", "cycle:5"], ["exhaustive", "search"]
    summary = campaign(tmp_path, instances=instances, seeds=2, solvers=solvers, algorithms="greedy")
    found = rows(tmp_path / "out")
    assert [(row["instance"], row["seed"], row["solver"]) for row in found] == [
        (name, seed, solver) for name in instances for seed in "01" for solver in solvers
    ]
    for row in found:
        optimum = optimum_by_definition(problem_of(load(row["instance"], seed=int(row["seed"]))))
        assert (row["status"], int(row["value"]), int(row["bound"])) == ("optimal", *[optimum] * 2)
        assert float(row["greedy_ratio_low"]) == int(row["greedy_value"]) / optimum
        assert float(row["peak_mb"]) > 10
    assert (summary.runs, summary.proven, summary.failed) == (12, 4, False)
    stored = """SELECT document, allocation, value, environment
        FROM runs JOIN instances ON instances.key = instance"""
    for document, allocation, value, environment in query(tmp_path / "out", stored):
        placed = {entry["vertex"]: entry["value"] for entry in json.loads(allocation)}
        assert evaluate(instance_from_document(json.loads(document)), placed) == int(value)
        assert json.loads(environment)["versions"]["numpy"]


def test_values_keep_all_their_digits(tmp_path):
    campaign(tmp_path, instances="path:3", values=f"{10**30}.001,0,0")
    assert Decimal(rows(tmp_path / "out")[0]["value"]) == Decimal(f"{2 * 10**30}.002")


def test_only_what_is_new_or_changed_runs_again(tmp_path):
    graph, code, helper = tmp_path / "g.edges", tmp_path / "mine.py", tmp_path / "lib" / "rule.py"
    helper.parent.mkdir()
    graph.write_text("a b\nb c\n")
    code.write_text(
        "def place(instance):\n    from lib import rule\n    return rule.place(instance)"
    )
    helper.write_text(IN_ORDER)
    keys = {"instances": ["*.edges", "path:3"], "values": "5,1,0", "algorithms": "mine:place"}

    def new_runs(**changes):
        keys.update(changes)
        return campaign(tmp_path, **keys).new_runs

    assert new_runs() == 4
    first = rows(tmp_path / "out")
    assert new_runs() == 0
    assert rows(tmp_path / "out") == first
    assert new_runs(seeds=2) == 4
    graph.write_text("a b\nb c\nc a\n")
    assert new_runs() == 4
    assert rows(tmp_path / "out")[-1]["mine:place_value"] == "5"
    helper.write_text(IN_ORDER.replace("instance.vertices", "'213'"))
    assert new_runs(instances="path:3") == 2  # the algorithm's, and no solve
    assert [row["mine:place_value"] for row in rows(tmp_path / "out")] == ["9", "9"]
    assert new_runs(time_limit=61) == 4


def test_a_store_of_version_1_resumes_with_nothing_to_run(tmp_path):
    (tmp_path / "out").mkdir()
    shutil.copy(ROOT / "tests/samples/campaign-v1.sqlite", tmp_path / "out" / "campaign.sqlite")
    keys = {"instances": "path:3", "values": "9,4,0.5", "solvers": ["auto", "exhaustive"]}
    assert campaign(tmp_path, algorithms="greedy", **keys).new_runs == 0
    assert [row["value"] for row in rows(tmp_path / "out")] == ["13.5", "13.5"]


def test_equal_names_stay_apart_and_equal_content_runs_once(tmp_path):
    for folder, edges in {"a": "1 2\n", "b": "1 2\n2 3\n", "c": "1 2\n"}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "g.edges").write_text(edges)
    summary = campaign(tmp_path, instances=["**/g.edges", "./a/g.edges"], ones=1)
    found = rows(tmp_path / "out")
    assert [row["value"] for row in found] == ["1", "2", "1"]
    assert len({row["instance"] for row in found}) == 3
    assert summary.new_runs == 2


def test_a_crash_is_recorded_and_retried(tmp_path):
    fixed = tmp_path / "fixed"
    (tmp_path / "flaky.py").write_text(
        IN_ORDER.replace("    return", f"    open({str(fixed)!r}).close()\n    return")
    )
    notes = []
    assert campaign(tmp_path, notes, algorithms="flaky.py:place").failed
    assert "flaky.py line 2: FileNotFoundError" in notes[0]
    assert rows(tmp_path / "out")[0]["flaky.py:place_status"] == "error"
    fixed.touch()
    again = campaign(tmp_path, algorithms="flaky.py:place")
    assert (again.new_runs, again.failed) == (1, False)


def test_open_runs_and_refusals_stay_in_the_data(tmp_path):
    keys = {"instances": "random:10x12", "work_limit": 1, "algorithms": "degree-two"}
    keys["solvers"] = ["search", "partial-domination"]
    summary = campaign(tmp_path, **keys)
    slow, refused = rows(tmp_path / "out")
    assert slow["status"] == "feasible"
    assert int(slow["value"]) < int(slow["bound"])
    assert refused["status"] == refused["degree-two_status"] == "skipped"
    assert refused["message"]
    assert not summary.failed
    assert campaign(tmp_path, **keys).new_runs == 0


def test_a_contradiction_fails_the_campaign_on_every_resume(tmp_path):
    campaign(tmp_path, ones=1)
    query(tmp_path / "out", "UPDATE runs SET value = '1', bound = '1'")  # a false optimum
    notes = []
    assert campaign(tmp_path, notes, ones=1, solvers=["exhaustive", "auto"]).failed
    assert notes == [
        "CONTRADICTION: path:4 (ones:1), seed 0: solver auto found 2, "
        "but solver exhaustive claims that 1 cannot be beaten"
    ]
    assert campaign(tmp_path, ones=1, solvers=["exhaustive", "auto"]).failed


def test_proofs_are_kept_and_made_again_when_lost(tmp_path):
    keys = {"instances": "random:7x9", "certify": True}
    assert campaign(tmp_path, **keys).certified == 1
    (row,) = rows(tmp_path / "out")
    proof = tmp_path / "out" / row["certificate"]
    verdict = verify(proof, load("random:7x9"))
    assert (verdict.status, verdict.value) == ("optimal", int(row["value"]))
    assert row["certified"] == "yes"
    proof.unlink()
    assert campaign(tmp_path, **keys).new_runs == 1
    assert verify(proof)


def test_the_level_bound_lies_between_the_optimum_and_u(tmp_path):
    campaign(tmp_path, instances="random:7x9", bounds=["L"])
    (row,) = rows(tmp_path / "out")
    assert int(row["value"]) <= int(row["L"]) <= int(row["U"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"instances": ["path:3", "grid:3"]}, "expected grid:RxC"),
        ({"instances": "graphs/*.gml"}, r"no file matches graphs/\*.gml"),
        ({"instances": ["karate", "jazz", "football"]}, "optext instances fetch jazz football`"),
        ({"ones": 9}, "between 0 and the 4 vertices"),
        ({"algorithms": "gredy"}, "did you mean 'greedy'"),
        ({"algorithms": "absent:place"}, "No module named 'absent'"),
    ],
)
def test_a_wrong_suite_runs_nothing_and_keeps_the_last_plan(tmp_path, monkeypatch, keys, message):
    monkeypatch.setenv("OPTEXT_CACHE", str(tmp_path / "empty"))
    campaign(tmp_path)
    before = answers(tmp_path / "out"), query(tmp_path / "out", "SELECT * FROM plan, runs")
    with pytest.raises(InputError, match=message):
        campaign(tmp_path, **keys)
    assert (
        answers(tmp_path / "out"),
        query(tmp_path / "out", "SELECT * FROM plan, runs"),
    ) == before


def test_more_jobs_than_cores_earn_a_warning(tmp_path):
    notes = []
    summary = campaign(tmp_path, notes, jobs=2, threads=available_cores())
    assert "exceed" in notes[0]
    assert summary.statuses == {Status.OPTIMAL: 1}


@pytest.mark.parametrize("problem", REHEARSALS)
def test_rehearsals_leave_a_solver_something_to_prove(problem):
    assert optimum_by_subsets(problem) < degree_bound(problem)


def test_recorded_choices_are_replayed_and_repeat_no_run_that_they_leave_alone(tmp_path):
    instance, path = ox.load("path:5", ones=2), tmp_path / "path.json"
    choices = {"matching": [["1", "2"], ["3", "4"]], "ones": ["2", "4"]}
    names = ["greedy", "two-values", "two-values-matching"]
    values = []
    for recorded, new_runs in [(None, 4), (choices, 1), (choices, 0)]:
        write_instance(instance, path, recorded)
        assert campaign(tmp_path, instances=[path.name], algorithms=names).new_runs == new_runs
        [row], compared = rows(tmp_path / "out"), ox.compare(instance, names, choices=recorded)
        values.append([int(row[f"{name}_value"]) for name in names])
        assert values[-1] == [score.value for score in compared.algorithms.values()]
    assert values[0] != values[1]


def test_a_run_from_version_1_is_kept_whatever_the_choices(tmp_path):
    instance, path = ox.load("path:5", ones=2), tmp_path / "path.json"
    keys = {"instances": [path.name], "algorithms": ["two-values-matching"]}
    write_instance(instance, path, None)
    campaign(tmp_path, **keys)
    before = answers(tmp_path / "out")
    with closing(sqlite3.connect(tmp_path / "out" / "campaign.sqlite")) as db:
        for column in ("variables", "constraints", "root_bound", "course"):
            db.execute(f"ALTER TABLE runs DROP {column}")
        for column in ("directed", "rules", "ruled_bound"):
            db.execute(f"ALTER TABLE instances DROP {column}")
        db.executescript(
            """ALTER TABLE runs DROP work; ALTER TABLE runs DROP nodes;
            ALTER TABLE cases DROP family;
            ALTER TABLE runs DROP code; ALTER TABLE cases DROP words; DROP TABLE reads;
            CREATE TABLE old AS SELECT case_id, kind, method, run FROM plan; DROP TABLE plan;
            ALTER TABLE old RENAME TO plan; CREATE INDEX plan_by_run ON plan (run);
            UPDATE campaign SET version = 1"""
        )
    write_instance(instance, path, {"matching": [["1", "2"], ["3", "4"]], "ones": ["2", "4"]})
    assert [campaign(tmp_path, **keys).new_runs for _ in range(2)] == [0, 0]
    assert answers(tmp_path / "out") == before
    with reading(tmp_path / "out") as store:
        assert [case.words for case in store.cases()] == [None]


def test_a_level_bound_that_ran_out_of_time_is_marked(tmp_path, time_runs_out):
    time_runs_out(lambda reports: False)
    campaign(tmp_path, instances=["cycle:7"], bounds=["L"], time_limit=1e-9)
    assert "L is loose" in rows(tmp_path / "out")[0]["message"]
