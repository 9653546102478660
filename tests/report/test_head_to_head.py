import csv
import io
import itertools
import random
import shutil
import statistics
import subprocess
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from scipy import stats

from optext_exact.campaigns.cases import Case, Interval, Listing
from optext_exact.campaigns.runs import Kind, Method, Outcome, Status
from optext_exact.drawing.charts import COLOURS
from optext_exact.report import contest, latex, pairs
from optext_exact.report.findings import Findings
from optext_exact.report.formats import ReportTable, as_csv, as_markdown, cell_text
from optext_exact.report.page import contents

HOSTILE = '=1+1 <b>"x"</b> $a_{b$ 50% & #1 | [x] \\input ~^ 图 é α \x01'


def case(name, optimum, seed=0, **algorithms):
    """Each algorithm has a value or a status, or a list of them for its repeats."""
    best, bound = optimum if isinstance(optimum, tuple) else (optimum, optimum)
    status = Status.OPTIMAL if best == bound else Status.FEASIBLE
    outcomes, listings = {Method(Kind.SOLVER, "auto"): Outcome(status, best, bound, 1)}, {}
    for algorithm, given in algorithms.items():
        runs = given if isinstance(given, list) else [given]
        words = ["--algorithm", algorithm]
        listings[Method(Kind.ALGORITHM, algorithm)] = Listing(True, len(runs), words)
        for repeat, run in enumerate(runs):
            outcome = (
                Outcome(run) if isinstance(run, Status) else Outcome(Status.DONE, run, None, 2)
            )
            outcomes[Method(Kind.ALGORITHM, algorithm, repeat)] = outcome
    sizes, bounds = (9, 9, 9), {"U": 2 * bound, "T": 3 * bound}
    return Case(name, "", seed, f"{name}{seed}", *sizes, bounds, outcomes, None, [name], listings)


def findings(*cases, solvers=("auto",)):
    names = [method.name for method in cases[0].listings]
    suite = {"algorithms": names, "solvers": list(solvers), "bounds": ["U"], "time_limit": 9}
    return Findings(suite, list(cases), runs=0, unfinished=0)


def parts(*cases, **keys):
    sections = contents(findings(*cases, **keys)).values()
    return {part.name: part for section in sections for part in section}


def rows(table):
    lines = as_markdown(table).splitlines()[2:]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def test_timeouts_do_not_flatter():
    cases = [
        case("easy", 100, greedy=100, slow=100),
        case("hard", 100, greedy=90, slow=Status.TIMEOUT),
        case("harder", 100, greedy=80, slow=Status.TIMEOUT),
    ]
    report = parts(*cases)
    assert rows(report["head-to-head"]) == [
        ["easy", "1", "**100.00**", "**100.00**"],
        ["hard", "1", "90.00", "timeout"],
        ["harder", "1", "80.00", "timeout"],
        ["all shared cases", "1 of 3", "**100.00**", "100.00"],
    ]
    assert [row[:6] for row in rows(report["algorithms"])] == [
        ["greedy", "1", "0", "1", "50.00", "100.00"],
        ["slow", "1", "2", "1", "50.00", "100.00"],
    ]
    assert rows(report["wins"]) == [["greedy", "slow", "0", "1", "0", "2", "0"]]
    assert [row[3] for row in rows(report["ratios-slow"])] == ["1", "0 of 1", "0 of 1"]
    assert "1 shared case of 3" in report["gap-time"].title
    assert "on 3 cases" in report["gap-distribution"].title
    assert "slow has no answer on 2 of 3 cases (2 timeout)" in findings(*cases).warnings[0]


def test_one_failed_repeat_leaves_the_case_unanswered():
    report = parts(
        case("g", 100, 0, a=[100, Status.MEMORY], b=50), case("g", 100, 1, a=[60, 80], b=75)
    )
    assert rows(report["head-to-head"]) == [["g", "1 of 2", "70.00", "**75.00**"]]
    assert rows(report["spread-repeats"])[0][2] == "14.14"  # 10 √2
    worst = report["worst-runs"].rows[0]
    assert worst[2:] == [Interval(0.6, 0.6), "optext compare g --seed 1 --algorithm a"]


def test_special_and_silent_algorithms_leave_the_others_their_cases():
    report = parts(
        case("star", 100, a=100, stars=100, dead=Status.ERROR),
        case("grid", 100, a=80, stars=Status.SKIPPED, dead=Status.ERROR),
    )
    assert rows(report["head-to-head"])[1:] == [
        ["grid", "1", "80.00", "n/a", "error"],
        ["all shared cases", "2", "90.00", "1/2 answered", "error"],
    ]
    assert [row[:2] for row in rows(report["algorithms-stars"])] == [["a", "1"], ["stars", "1"]]


def test_a_winner_is_named_unless_the_unproven_optima_decide():
    report = parts(
        case("clear", (90, 100), a=90, b=89),
        case("open", (50, 100), 0, a=50, b=40),  # a leads by 10% to 20%
        case("open", 100, 1, a=85, b=100),  # and trails by 15%
        case("close", 10**30, a=10**30 - 2, b=10**30 - 1),
    )
    assert [row[2:] for row in rows(report["head-to-head"])[:3]] == [
        ["**[90.00, 100.00]**", "[89.00, 98.89]"],
        ["[67.50, 92.50]?", "[70.00, 90.00]?"],
        ["99.99", "**99.99**"],
    ]
    assert rows(report["wins"])[0][2:5] == ["2", "0", "2"]
    exported = csv.DictReader(io.StringIO(as_csv(report["head-to-head"]).decode("utf-8-sig")))
    assert [row["best"] for row in exported][:3] == ["a", "", "b"]


def duel(cases):
    return pairs.duel_of(findings(*cases), "a", "b")


@pytest.mark.parametrize(("graphs", "seeds"), [(6, 3), (1, 7), (2, 1)])
def test_the_confidence_interval_is_the_paired_t_interval(graphs, seeds):
    rng = random.Random(graphs)
    values = [[[rng.randint(50, 100) for _ in "ab"] for _ in range(seeds)] for _ in range(graphs)]
    cases = [
        case(f"g{graph}", 100, seed, a=a, b=b)
        for graph, both in enumerate(values)
        for seed, (a, b) in enumerate(both)
    ]
    means = [[sum(side) / seeds for side in zip(*both, strict=True)] for both in values]
    draws = means if graphs > 1 else values[0]
    expected = stats.ttest_rel(*zip(*draws, strict=True)).confidence_interval()
    assert [100 * end for end in duel(cases).confidence] == pytest.approx(list(expected))


@pytest.mark.parametrize("seed", range(10))
def test_every_interval_holds_wherever_the_optima_lie(seed):
    rng = random.Random(seed)
    draws = [[rng.randint(20, 50), rng.randint(20, 50), 50, rng.randint(50, 90)] for _ in range(4)]

    def cases(optima):
        each = enumerate(zip(draws, optima, strict=True))
        return [case(f"g{i % 3}", opt, i, a=a, b=b) for i, ((a, b, *_), opt) in each]

    unproven = cases([(low, high) for *_, low, high in draws])
    wide, deviation = duel(unproven), contest.seed_deviation(findings(*unproven).answers("a"))
    for optima in itertools.product(*((low, high) for *_, low, high in draws)):
        true = duel(cases(optima)).confidence
        assert wide.confidence.low - 1e-12 <= true.low <= true.high <= wide.confidence.high + 1e-12
        ratios = [Fraction(a, optimum) for (a, *_), optimum in zip(draws, optima, strict=True)]
        assert deviation.low - 1e-12 <= statistics.stdev(ratios) <= deviation.high + 1e-12


def test_a_small_difference_keeps_its_sign():
    assert [cell_text(Interval(x, x)) for x in (-1e-9, 0.0, 1 + 1e-9)] == [
        "-0.01",
        "0.00",
        "100.01",
    ]


def test_solvers_are_compared_on_the_same_cases_and_a_refuted_proof_is_none():
    both, refuted, begun = (case(name, 100, a=100) for name in "xyz")
    both.outcomes[Method(Kind.SOLVER, "mine")] = Outcome(Status.TIMEOUT)
    refuted.outcomes[Method(Kind.SOLVER, "mine")] = Outcome(Status.OPTIMAL, 90, 90)
    table = parts(both, refuted, begun, solvers=["auto", "mine"])["solvers"]
    assert [row[:8] for row in rows(table)] == [
        ["auto", "2", "2", "0", "0", "0", "1.000", "0.00"],
        ["mine", "2", "0", "1", "0", "1", "9.000", "100.00"],
    ]


def test_no_two_algorithms_share_a_file():
    names = ["a b", "a-b", "A-B", "图", "表", "time", "x" * 300, "../up"]
    sections = contents(findings(case("g", 9, **dict.fromkeys(names, 9)))).values()
    files = [part.name.lower() for section in sections for part in section]
    assert len(set(files)) == len(files)
    assert all(len(name) < 99 and "/" not in name for name in files)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_latex_table_fits_an_article_page(tmp_path):
    names = [HOSTILE, "W" * 70, "a name of several words " * 4, *"abcdef"]
    cases = [
        case(label, (10**25, 2 * 10**25), **dict.fromkeys(names, 10**24))
        for label in [HOSTILE, "[m]" * 30, *map(str, range(45))]
    ]
    cases.append(case("proven", 9, **dict.fromkeys(names[:2], 9)))
    tables = [
        part for part in parts(*cases).values() if isinstance(part, ReportTable) and part.for_print
    ]
    body = "".join(latex.as_latex(table) for table in tables if "ratios-" not in table.name[:7])
    body += latex.as_latex(next(table for table in tables if table.name == "ratios-a"))
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(preamble + body + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace", check=False)
    assert log.returncode == 0, log.stdout[-1000:]
    assert "Overfull" not in log.stdout


def by_graph(*differences, seeds=1):
    """On each graph, `a` leads `b` by so many hundredths."""
    return [
        case(f"g{graph}", 100, seed, a=50 + ahead, b=50)
        for graph, ahead in enumerate(differences)
        for seed in range(seeds)
    ]


def by_flipping_signs(differences, weight):
    """The two-sided p-value of a sum of signed weights, from the definition."""
    sizes = [abs(each) for each in differences if each]
    weights = [weight(size, sizes) for size in sizes]
    seen = abs(sum(weight(abs(d), sizes) * (1 if d > 0 else -1) for d in differences if d))
    flips = list(itertools.product(*((w, -w) for w in weights)))
    return sum(abs(sum(flip)) >= seen for flip in flips) / len(flips)


def mid_rank(size, sizes):
    return sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2


@pytest.mark.parametrize("seed", range(25))
def test_both_tests_agree_with_enumeration_and_count_a_graph_once(seed):
    rng = random.Random(seed)
    differences = [rng.randint(-3, rng.choice([4, 40])) for _ in range(rng.randint(2, 13))]
    found = duel(by_graph(*differences, seeds=rng.randint(1, 3)))
    assert found.sign == pytest.approx(by_flipping_signs(differences, lambda *_: 1))
    assert found.wilcoxon == pytest.approx(by_flipping_signs(differences, mid_rank))
    assert sum(found.graphs) == len(differences)


@pytest.mark.parametrize(
    "differences", [[1] * 12 + [-1] * 4, [3, 3, -3, 1, 1, 1, -1, 2, 2, 5, 5, -5, 7, 7, 7]]
)
def test_wilcoxon_s_test_is_exact_with_many_equal_ranks(differences):
    expected = by_flipping_signs(differences, mid_rank)
    assert duel(by_graph(*differences)).wilcoxon == pytest.approx(expected)


def test_equal_ranks_make_wilcoxon_s_test_the_sign_test_at_any_size():
    for wins, tolerance in [(120, 1e-9), (330, 0.1)]:  # the second is approximated
        found = duel(by_graph(*[1] * wins, *[-1] * (wins - 40)))
        assert found.wilcoxon == pytest.approx(found.sign, rel=tolerance)


def test_an_algorithm_does_not_win_by_timing_out():
    def cases(on_the_other):
        one = [case("one", 100, seed, a=99 - seed, b=80) for seed in range(10)]
        return one + [case("other", 100, seed, a=on_the_other, b=80) for seed in range(10)]

    assert duel(cases(90)).wilcoxon == 0.5
    late = duel(cases(Status.TIMEOUT))
    assert (late.graphs, late.wilcoxon) == ((1, 0, 1, 0), 1)
    report = parts(*cases(Status.TIMEOUT))
    assert [[row[0], *row[-2:]] for row in rows(report["summary"])] == [
        ["b", "0", "80.00"],
        ["a", "10", "47.25"],
    ]
    assert rows(report["head-to-head"])[-1][2:] == ["94.50", "**80.00**"]
    assert report["gap-distribution"].draw().axes[0].lines[0].get_ydata()[-1] == 50


def test_a_graph_on_which_nothing_has_run_still_sets_the_unit():
    begun = findings(*(case("one", 100, seed, a=99 - seed, b=80) for seed in range(10)))
    assert pairs.duel_of(begun, "a", "b").wilcoxon == 2 / 2**10
    assert pairs.duel_of(replace(begun, graphs=2), "a", "b").wilcoxon == 1


@pytest.mark.parametrize("lapse", [Status.TIMEOUT, Status.MEMORY, Status.ERROR, None])
@pytest.mark.parametrize("seed", range(10))
def test_a_missing_answer_never_helps(seed, lapse):
    rng = random.Random(seed)
    cases = by_graph(*(rng.randint(-20, 30) for _ in range(12)), seeds=2)
    before, run = duel(cases), Method(Kind.ALGORITHM, "a")
    for each in cases:
        if each.outcomes[run].value < 50 or rng.random() < 0.1:  # above all where it loses
            del each.outcomes[run]
            each.outcomes.update({run: Outcome(lapse)} if lapse else {})
    after = duel(cases)
    assert after.lead.low <= before.lead.low
    assert after.graphs[0] <= before.graphs[0]
    assert after.graphs[2] + after.graphs[3] >= before.graphs[2]
    if after.first_ranks_higher:
        assert after.wilcoxon >= before.wilcoxon


def test_holm_steps_down_and_never_falls():
    assert contest.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert contest.holm([0.6, 0.7]) == [1, 1]


@pytest.mark.parametrize(
    ("differences", "verdict", "sentence"),
    [
        # One large loss makes the t interval hold 0.
        ([-1] * 23 + [-50, 0], "B", ("b", "beats a (p = 1.2e-07).")),
        ([0, 0, 0], "identical", ("a", "is identical to b.")),
        ([-1, -9, 0], "B never worse", ("b", "never loses a graph to a, but wins too few")),
        ([4, -3, 2], "unclear", ("a", "does not differ significantly from b.")),
    ],
)
def test_the_verdict(differences, verdict, sentence):
    cases = by_graph(*differences)
    report = parts(*cases)
    assert report["tests"].rows[0][-1] == report["differences"].rows[0][-1] == verdict
    [(name, said)] = pairs.verdicts(findings(*cases))
    assert (name, said[: len(sentence[1])]) == sentence


def test_the_verdict_allows_for_the_number_of_pairs():
    cases = [case(f"g{i}", 100, a=90 + i, b=80, c=70 - i) for i in range(6)]
    assert rows(parts(*cases)["tests"])[0][2:] == [
        *("6", "0", "0", "0", "0.032", "0.094", "0.032", "0.094", "A never worse")
    ]


def test_wins_and_losses_that_cancel_are_not_identical():
    cases = [case(g, 100, seed, a=50 + seed, b=51 - seed) for g in "xy" for seed in (0, 1)]
    assert rows(parts(*cases)["tests"])[0][2:] == ["0", "2", "0", "0", *"1111", "unclear"]


@pytest.mark.parametrize("seed", range(10))
def test_unproven_optima_never_make_a_p_value_smaller(seed):
    rng = random.Random(seed)
    draws = [(rng.randint(300, 500), rng.randint(200, 450)) for _ in range(14)]

    def cases(optimum):
        return [case(f"g{i // 2}", optimum(), i, a=a, b=b) for i, (a, b) in enumerate(draws)]

    unproven = duel(cases(lambda: (500, 900)))
    for _ in range(10):
        true = duel(cases(lambda: rng.randint(500, 900)))
        assert true.sign <= unproven.sign
        assert true.wilcoxon <= unproven.wilcoxon


def test_gaps_tell_apart_what_ratios_do_not():
    big = 10**30
    report = parts(case("g", big, a=big - big // 30_000, b=big - 7, c=big))
    assert [row[:3] for row in rows(report["summary"])] == [
        ["c", "100.00", "0"],
        ["b", "99.99", "7.00e-28"],
        ["a", "99.99", "0.00333"],
    ]
    assert b"7e-28" in as_csv(report["gaps"])
    assert rows(parts(case("g", (300, 700), a=100))["gaps"]) == [["g", "1", "[66.6, 85.8]"]]


def test_curves_that_coincide_are_all_visible():
    same = [case(f"g{value}", 9, **dict.fromkeys("abcde", value)) for value in (7, 8, 9)]
    picture = parts(*same)["gap-distribution"].render(["png"])["png"]
    pixels = imread(io.BytesIO(picture))[..., :3]
    above_the_key = pixels[: len(pixels) * 2 // 3]
    for colour in COLOURS[:5]:
        assert np.isclose(above_the_key, to_rgb(colour), atol=0.02).all(axis=2).sum() > 100


@pytest.mark.slow
def test_no_title_or_key_is_clipped_or_cut_short():
    names = ["W" * 90, "a name of several words " * 5]
    cases = [
        replace(
            case("M" * 50 + graph, 9, **dict.fromkeys(names, k)), valuation=f"ones:{k}", edges=k
        )
        for graph in "xyz"
        for k in (1, 2, 3)
    ]
    report = parts(*cases)
    for name in ["gap-distribution", "ones-1", "gap-" + "W" * 60]:
        figure = report[name].figure()
        figure.draw_without_rendering()
        [heading] = figure.texts
        assert "".join(heading.get_text().split()) == "".join(report[name].title.split())
        boxes = [part.get_window_extent() for part in (heading, *figure.legends)]
        boxes += [axes.title.get_window_extent() for axes in figure.axes if axes.get_title()]
        assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
