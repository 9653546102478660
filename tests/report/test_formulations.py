"""Formulations, bounds, families, and what every figure must hold to."""

from dataclasses import replace

import numpy as np
import pytest

from optext_exact.campaigns.cases import Case, Listing
from optext_exact.campaigns.course import Step
from optext_exact.campaigns.runs import Kind, Method, Outcome, Status
from optext_exact.drawing import charts
from optext_exact.drawing.charts import Chart
from optext_exact.report import bounds
from optext_exact.report.findings import Findings
from optext_exact.report.formats import cell_text
from optext_exact.report.page import contents

SOLVED = Outcome(Status.OPTIMAL, 100, 100, 2.0, course=(Step(0, 90, 200), Step(2, 100, 100)))


def case(name, solvers=None, family="", n=9, **claims):
    """The optimum is 100, and U is 200."""
    runs = {Method(Kind.SOLVER, who): run for who, run in (solvers or {"auto": SOLVED}).items()}
    for bound, claim in claims.items():
        failed = isinstance(claim, Status)
        run = Outcome(claim, seconds=1) if failed else Outcome(Status.DONE, None, claim, 1)
        runs[Method(Kind.BOUND, bound)] = run
    runs[Method(Kind.ALGORITHM, "greedy")] = Outcome(Status.DONE, 90, seconds=0.01)
    users = {Method(Kind.BOUND, bound): Listing(users=True) for bound in claims}
    given = {"U": 200, "T": 400}
    return Case(name, "", 0, name, n, 9, n, given, runs, listings=users, family=family)


def findings(*cases):
    def names(kind):
        return [method.name for method in cases[0].outcomes if method.kind == kind]

    suite = {"solvers": names(Kind.SOLVER), "bounds": ["U", *names(Kind.BOUND)]}
    return Findings(suite | {"algorithms": ["greedy"], "time_limit": 10}, list(cases), 0, 0)


def parts(*cases):
    return {part.name: part for items in contents(findings(*cases)).values() for part in items}


def shown(table):
    return {row[0]: dict(zip(table.header, map(cell_text, row), strict=True)) for row in table.rows}


def race():
    nothing = Outcome(Status.TIMEOUT, None, 500, 10, course=(Step(5, None, 500),), variables=30)
    late = Outcome(Status.FEASIBLE, 50, 250, 10, course=(Step(4, 50, 250),), variables=10)
    skipped = Outcome(Status.SKIPPED)
    warm = [replace(SOLVED, variables=size, root_bound=125) for size in (2, 4)]
    return [
        case("a", {"warm": warm[0], "cold": replace(late, root_bound=400), "tiny": SOLVED}),
        case("b", {"warm": replace(warm[1], root_bound=100), "cold": nothing, "tiny": skipped}),
    ]


def test_the_table_of_formulations():
    table = parts(*race())["formulations"]
    columns = ["variables", "LP gap %", "nodes", "proven", "no allocation", "final gap %"]
    columns += ["time to best s", "primal integral s"]
    assert {name: [row[c] for c in columns] for name, row in shown(table).items()} == {
        "warm": ["3", "20.0", "–", "2", "0", "0", "2.000", "0.200"],
        "cold": ["20", "75.0", "–", "0", "1", "90.0", "7.000", "8.500"],  # 4 + 6 / 2, and 10
    }
    assert "LP gap over 1" in table.caption
    assert "or more: tiny." in table.caption


def test_a_solver_with_no_course_takes_no_case_from_the_others():
    mine = Method(Kind.SOLVER, "mine")
    first, second = race()
    first.outcomes[mine] = Outcome(Status.OPTIMAL, 100, 100, 3.0)
    second.outcomes[mine] = Outcome(Status.TIMEOUT)
    table = shown(parts(first, second)["formulations"])
    assert [row["primal integral s"] for row in table.values()] == ["0.200", "8.500", "–"]


def test_the_gap_over_time_starts_and_ends_where_the_runs_do():
    proven, primal = parts(*race())["gap-over-time"].draw().axes
    ends = [line.get_ydata()[[0, -1]] for axes in (proven, primal) for line in axes.lines[::2]]
    np.testing.assert_allclose(ends, [[55, 0], [100, 90], [10, 0], [100, 75]])


def test_a_bound_wins_neither_by_timing_out_nor_by_being_false():
    cases = [
        case(f"g{i}", good=125, slow=100 if i else Status.TIMEOUT, false=100 if i else 50)
        for i in range(8)
    ]
    report = parts(*cases)
    columns = "OPT / bound %", "tight", "no answer", "refuted"
    assert {
        name: [r[c] for c in columns] for name, r in shown(report["bound-summary"]).items()
    } == {
        "slow": ["87.50", "7", "1", "0"],
        "good": ["80.00", "0", "0", "0"],
        "U": ["50.00", "0", "0", "0"],
        "false": ["87.50", "7", "0", "1"],
    }
    assert list(shown(report["bound-summary"]))[-1] == "false"
    assert shown(report["bounds-against-u"])["good"]["gain"] == "30.0"
    assert dict(bounds.verdicts(findings(*cases))) == {
        "good": "is tighter than U (p = 0.024).",  # 3 × 2 / 2⁸
        "slow": "does not differ significantly from U.",
        "false": "is no upper bound, as an allocation beats it.",
    }
    assert shown(report["bounds"])["g0"]["OPT / false %"] == "refuted"


def families():
    both = {"a": SOLVED, "b": SOLVED}
    sizes = {"grid": (11, 12, 13), "tree": (11, 14, 16), "karate": (34,)}
    return [case(f"{f}{n}", both, f, n, mine=150) for f, each in sizes.items() for n in each]


def test_no_line_joins_two_families():
    report = parts(*families())
    panels = report["growth"].draw().axes
    assert [axes.get_title() for axes in panels] == ["grid", "tree"]
    assert [round(n) for n in panels[1].lines[1].get_xdata()] == [11, 14, 16]
    assert list(shown(report["families"])) == ["grid", "tree", "karate"]
    assert list(shown(report["solvers-by-family"])) == ["grid", "tree", "karate"]
    one_size = [case(f"g{n}", family=f"f{n % 2}") for n in range(4)]
    one_size = [replace(each, edges=10 * n + 9) for n, each in enumerate(one_size)]
    assert "density-greedy" not in parts(*one_size)
    assert "density-greedy" in parts(*(replace(each, family="f") for each in one_size))


def labels_in_view(axis):
    low, high = sorted(axis.get_view_interval())
    ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
    return set(axis.get_major_formatter().format_ticks(ticks))


@pytest.mark.parametrize("ends", [(11, 13), (0.0021, 0.0024), (3, 9), (0.7, 12), (1e-5, 1e12)])
def test_a_logarithmic_axis_of_any_length_has_labels(ends):
    _, (axes,) = charts.panels(1, height=2)
    axes.set(xscale="log", xlim=ends)
    charts.plain_log_ticks(axes.xaxis)
    assert 2 <= len(labels_in_view(axes.xaxis)) <= 13


@pytest.mark.slow
def test_a_figure_for_a_paper_has_no_title_and_labels_its_logarithmic_axes():
    figures = [part for part in parts(*families()).values() if isinstance(part, Chart)]
    assert len(figures) >= 8
    for chart in figures:
        figure = chart.figure(titled=False)
        assert not figure.texts
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            assert axis.get_scale() == "linear" or len(labels_in_view(axis)) >= 2, chart.name
