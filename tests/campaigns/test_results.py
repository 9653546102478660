import shutil

from optext_exact.campaigns.results import export_results
from optext_exact.campaigns.store import reading
from tests.campaigns.support import query, rows
from tests.support import ROOT


def exported(folder, *changes):
    shutil.copy(ROOT / "tests" / "samples" / "campaign-v1.sqlite", folder / "campaign.sqlite")
    for change in changes:
        query(folder, change)
    with reading(folder) as store:
        export_results(store, folder)
    return rows(folder)


def test_no_column_that_names_a_case_is_empty(tmp_path):
    found = exported(tmp_path, "UPDATE cases SET valuation = ''")
    assert [row["values"] for row in found] == ["default", "default"]


def test_an_algorithm_keeps_its_row_until_a_solver_has_run(tmp_path):
    [row] = exported(tmp_path, "DELETE FROM runs WHERE kind = 'solver'")
    assert (row["status"], row["value"], row["greedy_value"]) == ("not run", "", "13.5")


def test_an_algorithm_s_name_takes_no_other_column(tmp_path):
    row, _ = exported(
        tmp_path,
        "UPDATE campaign SET suite = replace(suite, 'greedy', 'build')",
        "UPDATE plan SET method = 'build' WHERE method = 'greedy'",
        "UPDATE runs SET seconds = 7, build_seconds = 2",
    )
    assert (row["build_seconds"], row["build__seconds"]) == ("2.0", "7.0")
