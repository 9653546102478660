"""Each algorithm against U(G): over all cases, and by instance."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from optext_exact.campaigns.cases import Interval, Score
from optext_exact.report.findings import Field, Findings, Spread, grouped, mean_gap, scores_of
from optext_exact.report.formats import Cell, Gap, Missing, Part, ReportTable, seconds_cell

_OWN_TABLE = " One that applies to fewer cases has a table of its own."
_NEED_U = "ratio to U %", "loss %", "slack %"
_GAP_HEADER = ["ratio to U %", "true ratio %", "loss %", "slack %", "lowest true ratio %"]
_SUMMARY_HEADER = [
    *("algorithm", "cases", "no answer", "optimal", *_GAP_HEADER, "worst case", "time s"),
    "true gap %",
]


def summaries(findings: Findings) -> Iterator[ReportTable]:
    return _without_u(findings, _summaries(findings))


def by_instance(findings: Findings) -> Iterator[ReportTable]:
    return _without_u(findings, _by_instance(findings))


def _without_u(findings: Findings, tables: Iterator[ReportTable]) -> Iterator[ReportTable]:
    """Under rules that make U no bound on any case, its columns go."""
    has_u = any(case.has_u for case in findings.cases)
    return tables if has_u else (table.without(_NEED_U) for table in tables)


def _summaries(findings: Findings) -> Iterator[ReportTable]:
    """The first has a row for every algorithm. One that is for special graphs has its own."""
    if not (findings.algorithms and findings.cases):
        return
    main = findings.main_field
    yield ReportTable(
        "algorithms",
        "Each algorithm over the shared cases",
        f"Means over the {main.shared} of {len(findings.cases)} cases that are shared. "
        "No answer: the cases where it hit a limit, crashed or has not run. Optimal: "
        "cases where every run is proven to be. Worst: the case whose true ratio may be lowest."
        + (_OWN_TABLE if len(findings.fields) > 1 else ""),
        _SUMMARY_HEADER,
        [_summary(findings, main, name) for name in findings.algorithms],
    )
    for special, field in list(findings.fields.items())[1:]:
        yield ReportTable(
            f"algorithms-{findings.stems[special]}",
            f"Where {special} applies",
            f"The same, over the {field.shared} shared cases of the {len(field.cases)} that it "
            "applies to.",
            _SUMMARY_HEADER,
            [_summary(findings, field, name) for name in field.answers],
        )


def _summary(findings: Findings, field: Field, name: str) -> list[Cell]:
    answers = field.answers.get(name)
    if not answers:
        blanks = [None] * (len(_SUMMARY_HEADER) - 3)
        elsewhere = name not in field.answers and findings.answers(name)
        return [name, Missing("own table") if elsewhere else 0, findings.unanswered(name), *blanks]
    optimal = sum(all(score.optimal for score in answer.scores) for answer in answers)
    scores = scores_of(answers)
    return [
        *(name, len(answers), findings.unanswered(name, field.cases), optimal),
        *_gap_cells(scores),
        str(Spread(scores).worst) if optimal < len(answers) else None,
        seconds_cell(fmean(answer.seconds for answer in answers)),
        Gap(*mean_gap(answers)),
    ]


def _by_instance(findings: Findings) -> Iterator[ReportTable]:
    for name in filter(findings.answers, findings.algorithms):
        applying = (case for case in findings.cases if findings.applies(case, name))
        rows: list[list[Cell]] = []
        for label, cases in grouped(applying, lambda case: case.label).items():
            answers = findings.answers(name, cases)
            proven, scores = sum(answer.case.proven for answer in answers), scores_of(answers)
            figures: list[Cell] = [Missing(str(findings.lapse(cases[0], name))), *[None] * 6]
            if scores:
                figures = [*_gap_cells(scores), Spread(scores).highest, Gap(*mean_gap(answers))]
            sizes = findings.size(cases[0])
            seeds = len(cases) if len(answers) == len(cases) else Part(len(answers), len(cases))
            rows.append([label, *sizes, seeds, proven, *figures])
        yield ReportTable(
            f"ratios-{findings.stems[name]}",
            f"{name}, by instance",
            "Means over the seeds that it answered, and the lowest and highest true ratio of any "
            "run.",
            ["instance", "n", "edges", "seeds", "proven", *_GAP_HEADER, "highest %", "true gap %"],
            rows,
        )


def _gap_cells(scores: Sequence[Score]) -> list[Cell]:
    over = Spread(scores)
    if not all(score.case.has_u for score in scores):
        return [None, over.true_ratio, None, None, over.lowest]
    return [Interval(over.to_u, over.to_u), over.true_ratio, over.loss, over.slack, over.lowest]
