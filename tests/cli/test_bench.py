import json

import pytest

from optext_exact.campaigns.suite import BUILT_IN
from tests.campaigns.support import rows, write_suite
from tests.support import optext_here


def test_flags_replace_the_keys_of_a_suite_in_another_folder(tmp_path):
    (tmp_path / "my suite").mkdir()
    (tmp_path / "my suite" / "g.edges").write_text("a b\nb c\nc c\n")
    write_suite(tmp_path / "my suite", instances="g.edges", ones=1, seeds=9)
    flags = "--seeds", "7,2-3", "--jobs", 1, "--json"
    done = optext_here("bench", "my suite/suite.toml", "--out", "a/b", *flags, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "g.edges: dropped 1 loop\n")
    assert json.loads(done.stdout) == {
        "runs": 3,
        "new_runs": 3,
        "cases": 3,
        "proven": 3,
        "certified": 0,
        "statuses": {"optimal": 3},
        "contradictions": [],
    }
    assert [(row["seed"], row["value"]) for row in rows(tmp_path / "a" / "b")] == [
        (seed, "2") for seed in "723"
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--seeds", "9-3"], "--seeds takes a count"),
        (["--seeds", "0-99999999999"], "over the limit"),
        (["--jobs", 2, "--scheduler", "127.0.0.1:1"], "not both"),
        (["--out", "suite.toml"], "cannot make the folder"),
    ],
)
def test_bad_flags_get_one_line(tmp_path, flags, message):
    refused = optext_here("bench", write_suite(tmp_path), "--out", "out", *flags, cwd=tmp_path)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert message in refused.stderr


def test_a_suite_settles_a_header_and_counts_a_shared_run_once(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("Person,Friend\nAnn,Bob\nBob,Cy\n")
    suite = write_suite(tmp_path, instances="*.csv", format="header", ones=1, seeds=1)
    summary = json.loads(optext_here("bench", suite, "--out", "out", "--json", cwd=tmp_path).stdout)
    assert (summary["cases"], summary["runs"], summary["statuses"]) == (2, 1, {"optimal": 1})


def test_help_names_every_built_in_suite():
    shown = optext_here("bench", "--help").stdout
    assert [name for name in BUILT_IN if name not in shown] == []
