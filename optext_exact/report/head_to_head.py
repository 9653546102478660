"""Tables with all algorithms side by side."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from optext_exact.campaigns.cases import Case, Interval, mean
from optext_exact.campaigns.runs import Status
from optext_exact.report import contest
from optext_exact.report.findings import Answer, Field, Findings, mean_gap, scores_of, true_gap
from optext_exact.report.formats import (
    Cell,
    Gap,
    Leader,
    Missing,
    Part,
    ReportTable,
    seconds_cell,
)

_IN_DOUBT = " A question mark: unproven optima or missing runs decide which of these is best."
_Cells = Callable[[Field], dict[str, Cell]]
"""From a row's cases and answers to each algorithm's cell."""


def summary(findings: Findings) -> Iterator[ReportTable]:
    field = findings.main_field
    if not field.shared:
        return
    header = ["algorithm", "true ratio %", "true gap %", "largest gap %", "optimal", "time s"]
    caption = (
        "Means, best first. The gap is 100% less the true ratio, and the largest is that of one "
        "run. Optimal: the cases where every run is proven to be."
    )
    is_partial = field.shared < len(field.cases)
    if is_partial:
        header += ["no answer", "ratio on all cases %"]
        caption += " The order is that of the last column, where a limit or a crash counts as 0."
    overall = {name: _overall_gap(findings, field.cases, name) for name in field.answers}
    rows: list[list[Cell]] = []
    for name in sorted(field.answers, key=lambda name: overall[name].high):
        own = field.answers[name]
        largest = Gap(*map(max, zip(*map(true_gap, scores_of(own)), strict=True)))
        optimal = sum(all(score.optimal for score in answer.scores) for answer in own)
        rows.append([name, _mean_ratio(own), _mean_gap(own), largest, optimal, _mean_time(own)])
        if is_partial:
            on_all = Interval(1 - overall[name].high, 1 - overall[name].low)
            rows[-1] += [findings.unanswered(name, field.cases), on_all]
    title = f"The algorithms on {findings.shared_cases}"
    yield ReportTable("summary", title, caption + findings.left_out, header, rows)


def _overall_gap(findings: Findings, cases: Sequence[Case], name: str) -> Interval:
    """The mean true gap, also over the cases that it did not answer."""
    return mean([gap for case in cases for gap in findings.gaps(case, name)])


def by_instance(findings: Findings) -> Iterator[ReportTable]:
    for name, figure, share in [("head-to-head", "ratio", _mean_ratio), ("gaps", "gap", _mean_gap)]:
        if rows := _rows(findings, _marked(findings, share), total=True):
            doubt = any(isinstance(c, Leader) and not c.certain for row in rows for c in row)
            yield ReportTable(
                name,
                f"True {figure} in per cent, by instance and algorithm",
                "Means over each row's shared cases. Bold marks the best, compared exactly, on "
                "all the row's cases: a limit or a crash counts as a true ratio of 0."
                + (_IN_DOUBT if doubt else ""),
                ["instance", "cases", *findings.algorithms],
                rows,
            )


def by_family(findings: Findings) -> Iterator[ReportTable]:
    if findings.has_families and findings.algorithms:
        cells = _marked(findings, _mean_ratio)
        yield ReportTable(
            "families",
            "True ratio in per cent, by family and algorithm",
            "Means over each family's shared cases. Bold marks the best, as by instance.",
            ["family", "cases", *findings.algorithms],
            [
                _row(findings, family, findings.field(cases, findings.algorithms), cells)
                for family, cases in findings.families.items()
            ],
        )


def _mean_ratio(answers: Sequence[Answer]) -> Interval:
    return mean([answer.true_ratio for answer in answers])


def _mean_gap(answers: Sequence[Answer]) -> Interval:
    return Gap(*mean_gap(answers))


def _mean_time(answers: Sequence[Answer]) -> Cell:
    return seconds_cell(fmean(answer.seconds for answer in answers))


def _marked(findings: Findings, share: Callable[[Sequence[Answer]], Interval]) -> _Cells:
    def cells(field: Field) -> dict[str, Cell]:
        names = list(field.answers)
        cases = [c for c in field.cases if all(findings.applies(c, name) for name in names)]
        values = {name: [findings.standing(case, name) for case in cases] for name in names}
        best = contest.leaders(cases, values) if len(names) > 1 else {}
        shares = {name: share(own) for name, own in field.answers.items()}
        return {name: Leader(s, best[name]) if name in best else s for name, s in shares.items()}

    return cells


def spreads(findings: Findings) -> Iterator[ReportTable]:
    kinds = [
        ("seeds", contest.seed_deviation, "of a case's mean true ratio from seed to seed"),
        ("repeats", contest.repeat_deviation, "within a case, as a mean over the cases"),
    ]
    for kind, deviation, meaning in kinds:
        rows = _rows(findings, _each(deviation), total=False)
        if any(isinstance(cell, Interval) for row in rows for cell in row):
            yield ReportTable(
                f"spread-{kind}",
                f"Spread of the true ratio over {kind}, in percentage points",
                f"The sample standard deviation {meaning}.",
                ["instance", "cases", *findings.algorithms],
                rows,
            )


def times(findings: Findings) -> Iterator[ReportTable]:
    if rows := _rows(findings, _each(_mean_time), total=True):
        yield ReportTable(
            "times",
            "Running time in seconds",
            "The mean time of a run, on the same cases as the true ratios.",
            ["instance", "cases", *findings.algorithms],
            rows,
        )


def _each(cell: Callable[[Sequence[Answer]], Cell]) -> _Cells:
    return lambda field: {name: cell(own) for name, own in field.answers.items()}


def _rows(findings: Findings, cells: _Cells, *, total: bool) -> list[list[Cell]]:
    if not findings.algorithms:
        return []
    rows = [
        _row(findings, label, findings.field(cases, findings.algorithms), cells)
        for label, cases in findings.groups.items()
    ]
    if total and len(rows) > 1 and findings.main_field.shared:
        overall = Field(findings.cases, findings.main_field.answers)
        rows.append(_row(findings, "all shared cases", overall, cells))
    return rows


def _row(findings: Findings, label: str, field: Field, cells: _Cells) -> list[Cell]:
    found = cells(field) if field.shared else {}
    everything = len(field.cases)

    def missing(name: str) -> Missing:
        lapses = Counter(findings.lapse(case, name) for case in field.cases)
        if lapses[None]:
            return Missing(f"{lapses[None]}/{everything} answered")
        [(lapse, _)] = lapses.most_common(1)
        return Missing("n/a" if lapse == Status.SKIPPED else str(lapse))

    shared = everything if field.shared == everything else Part(field.shared, everything)
    figures = (found[name] if name in found else missing(name) for name in findings.algorithms)
    return [label, shared, *figures]
