import csv
import io
import math
import random
import shutil
from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pytest

from optext_exact.campaigns.cases import Case, Interval
from optext_exact.campaigns.runs import Kind, Method, Outcome, Status
from optext_exact.drawing.charts import Chart
from optext_exact.errors import InputError
from optext_exact.report import algorithm_tables, solver_charts, tables
from optext_exact.report.findings import (
    Findings,
    Spread,
    read_findings,
    shifted_geometric_mean,
)
from optext_exact.report.formats import ReportTable, as_csv, as_markdown, cell_text
from optext_exact.report.latex import as_latex
from optext_exact.report.page import contents, write_report
from tests.campaigns.support import query
from tests.support import ROOT

SAMPLE = ROOT / "tests" / "samples" / "campaign-v1.sqlite"
NASTY = '=1+1 <script>alert("x")</script> $a_{b$ 50% & #1 | [x] \\input ~^ 图'


def case(value, best, bound, u=100, name="g", seed=0, n=10, edges=9, valuation="", solvers="a"):
    """The greedy earns `value`, and each solver leaves the optimum in [best, bound]."""
    solved = Outcome(Status.OPTIMAL if best == bound else Status.FEASIBLE, best, bound, 0.5)
    outcomes = {Method(Kind.SOLVER, solver): solved for solver in solvers}
    outcomes[Method(Kind.ALGORITHM, "greedy")] = Outcome(Status.DONE, value)
    return Case(name, valuation, seed, "key", n, edges, n, {"U": u, "T": 2 * u}, outcomes)


def findings(*cases, name="s", solvers="a"):
    suite = {"name": name, "description": name, "seeds": [0], "solvers": list(solvers)}
    suite |= {"algorithms": ["greedy"], "bounds": ["U", "T"]}
    suite |= {"time_limit": 2.0, "memory_limit": None, "threads": 1}
    return Findings(suite, list(cases), runs=2 * len(cases), unfinished=0)


def shown(table):
    return [dict(zip(table.header, map(cell_text, row), strict=True)) for row in table.rows]


def test_an_unproven_case_widens_the_mean_and_is_never_dropped():
    both = findings(case(60, 80, 80), case(45, 50, 90, seed=1))
    (row,) = shown(*algorithm_tables.summaries(both))
    assert row["cases"] == "2"
    assert row["ratio to U %"] == "52.50"
    assert row["true ratio %"] == "[62.50, 82.50]"  # 75%, and 50% to 90%
    assert row["loss %"] == "[12.50, 32.50]"  # 20, and 5 to 45
    assert row["slack %"] == "[15.00, 35.00]"  # 20, and 10 to 50
    assert row["lowest true ratio %"] == "[50.00, 75.00]"
    assert row["worst case"] == "g, seed 1"
    assert shown(*tables.unproven(both))[0]["gap %"] == "44.44"


@pytest.mark.parametrize("seed", range(20))
def test_intervals_hold_the_truth_wherever_the_optima_lie(seed):
    rng = random.Random(seed)
    draws = [sorted(rng.randint(1, 60) for _ in range(5)) for _ in range(rng.randint(1, 6))]
    over = Spread([case(v, best, bound, u).score("greedy") for v, best, _, bound, u in draws])
    true_ratios = [Fraction(value, optimum) for value, _, optimum, _, _ in draws]
    for interval, terms in [
        (over.true_ratio, true_ratios),
        (over.lowest, [min(true_ratios)]),
        (over.loss, [Fraction(optimum - value, u) for value, _, optimum, _, u in draws]),
        (over.slack, [Fraction(u - optimum, u) for _, _, optimum, _, u in draws]),
    ]:
        assert interval.low - 1e-12 <= sum(terms) / len(terms) <= interval.high + 1e-12


def test_a_near_miss_never_passes_for_optimal():
    big = 10**30
    (row,) = shown(*algorithm_tables.summaries(findings(case(big - 1, big, big, u=big))))
    assert (row["optimal"], row["true ratio %"]) == ("0", "99.99")
    (row,) = shown(*algorithm_tables.summaries(findings(case(0, 0, 0, u=0))))
    assert (row["optimal"], row["true ratio %"], row["slack %"]) == ("1", "100.00", "0.00")
    assert cell_text(Interval(1 / 3, 2 / 3)) == "[33.33, 66.67]"
    assert cell_text(Interval(0.99999, 1)) == "[99.99, 100.00]"


def test_after_a_contradiction_only_u_is_believed():
    wrong = case(70, 60, 60)
    assert (wrong.optimum, wrong.proven) == ((70, 100), False)
    assert findings(wrong).warnings[0].startswith("CONTRADICTION: g, seed 0: algorithm greedy")


def test_solver_statistics():
    runs = [Outcome(Status.OPTIMAL, seconds=0), Outcome(Status.ERROR, seconds=1)]
    assert shifted_geometric_mean(runs, 30) == pytest.approx(math.sqrt(10 * 40) - 10)
    times = {"a": np.array([1, 6, math.inf]), "b": np.array([4, 2, math.inf])}
    ratios = solver_charts.slowdowns(times)
    assert (list(ratios["a"]), list(ratios["b"])) == ([1, 3, math.inf], [4, 1, math.inf])


def test_names_stay_text_in_every_format():
    table = ReportTable("t", "", "", ["name", "x %"], [[NASTY, Interval(0.25, 0.5)]])
    assert list(csv.reader(io.StringIO(as_csv(table).decode("utf-8-sig")))) == [
        ["name", "x % low", "x % high"],
        [f"'{NASTY}", "25.0", "50.0"],
    ]
    assert as_markdown(table).splitlines()[2] == (
        r'| =1+1 \<script\>alert("x")\</script\> \$a\_{b\$ 50% \& #1 \| \[x\] \\input \~^ 图 '
        "| [25.00, 50.00] |"
    )
    assert (
        r"\$a\_\{b\$ 50\% \& \#1 \textbar{} {[}x{]} \textbackslash{}input "
        r"\textasciitilde{}\textasciicircum{} {[}U+56FE{]}"
    ) in as_latex(table)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


@pytest.mark.slow
def test_the_page_stands_alone_and_leaves_no_stale_file(tmp_path):
    page = Page(write_report(findings(case(45, 50, 90, name=NASTY), name=NASTY), tmp_path))
    assert "script" not in page.tags
    assert page.texts.count(NASTY) >= 4
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert (tmp_path / "figures" / "gap-greedy.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figures" / "gap-greedy.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "tables" / "unproven.tex").exists()
    (tmp_path / "tables" / "mine.tex").touch()
    write_report(findings(), tmp_path)
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["mine.tex"]


def figures(*cases):
    parts = (part for items in contents(findings(*cases, solvers="ab")).values() for part in items)
    return {part.name: part for part in parts if isinstance(part, Chart)}


def test_figures_appear_when_the_rows_allow_and_mark_only_what_is_exact():
    by_density = figures(
        *(case(40, 50, 50 + e % 2, name=f"g{e}", edges=e, solvers="ab") for e in (10, 21, 40))
    )
    assert list(by_density) == [
        *("gap-distribution", "gap-time", "density-greedy", "gap-greedy", "cactus", "profile")
    ]
    paper, true, _ = by_density["density-greedy"].draw().axes
    assert list(paper.lines[-1].get_ydata()) == [40, 40, 40]
    np.testing.assert_array_equal(true.lines[-1].get_ydata(), [80, math.nan, 80])
    assert list(by_density["cactus"].draw().axes[0].lines[0].get_ydata()) == [2, 2]

    sizes = [(n, k) for n in (5, 10, 20) for k in (1, 2, 3)]
    by_ones = figures(*(case(k, 4, 4, n=n, name=str(n), valuation=f"ones:{k}") for n, k in sizes))
    assert list(by_ones["ones-1"].draw().axes[0].lines[-1].get_ydata()) == [25, 50, 75]
    assert len(by_ones["growth"].draw().axes) == 3


def test_version_1_of_the_store_opens(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "campaign.sqlite")
    (path,) = read_findings(tmp_path).cases
    # 9 in the middle of three vertices, beside 4 and 0.5.
    assert (path.label, path.optimum) == ("path:3 (9,4,0.5)", (13.5, 13.5))
    assert path.score("greedy").optimal


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("UPDATE campaign SET version = 99", "has version 99; upgrade"),
        ("DROP TABLE campaign", "is not an optext-campaign file"),
        ("UPDATE campaign SET suite = NULL", "holds no campaign"),
    ],
)
def test_other_files_are_refused(tmp_path, damage, message):
    shutil.copy(SAMPLE, tmp_path / "campaign.sqlite")
    query(tmp_path, damage)
    with pytest.raises(InputError, match=message):
        read_findings(tmp_path)


@pytest.mark.parametrize(("solvers", "table"), [("a", "summary"), ("ab", "solvers")])
@pytest.mark.slow
def test_the_page_opens_with_one_table_and_one_figure(tmp_path, solvers, table):
    page = write_report(findings(case(4, 5, 5, solvers=solvers), solvers=solvers), tmp_path)
    opening, _, folded = page.read_text(encoding="utf-8").partition("<details")
    assert (opening.count("<table"), opening.count("<img")) == (1, 1)
    assert f"tables/{table}." in opening
    assert f"tables/{table}." not in folded
    assert "tables/head-to-head." in folded
