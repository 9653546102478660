"""Upper bounds, judged as algorithms are: overall, by time, and against U(G).

A bound's tightness on a case is OPT / bound. A run that hit a limit or crashed has the tightness 0,
and so has a bound that some allocation beats.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from statistics import fmean

from optext_exact.campaigns.cases import Case, Interval, mean, share
from optext_exact.campaigns.runs import Kind, Status
from optext_exact.drawing.charts import Chart
from optext_exact.instance.numbers import Number
from optext_exact.problem.bounds import ratio
from optext_exact.report import contest
from optext_exact.report.algorithm_charts import Timed, draw_against_time
from optext_exact.report.findings import Findings, counted
from optext_exact.report.formats import Cell, Gap, Missing, ReportTable, cell_text, seconds_cell

_GIVEN = "U", "T"
"""These need no run."""
_PHRASES = {
    "A": "is tighter than U",
    "B": "is looser than U",
    "identical": "is identical to U",
    "A never worse": "never loses a graph to U, but wins too few to be significant",
    "B never worse": "never wins a graph against U, but loses too few to be significant",
    "unclear": "does not differ significantly from U",
}


def _valid_bound(case: Case, name: str) -> Number | None:
    bound = case.bound(name)
    return None if bound is None or bound < case.optimum[0] else bound


def _refutations(cases: Sequence[Case], name: str) -> int:
    return sum(case.bound(name) is not None and _valid_bound(case, name) is None for case in cases)


def _applies(case: Case, name: str) -> bool:
    if name in _GIVEN:
        return name in case.bounds
    run = case.outcome(Kind.BOUND, name)
    return run is None or run.status != Status.SKIPPED


def _names(findings: Findings) -> list[str]:
    """Without U, T or L where the rules leave them no case."""
    names = findings.suite["bounds"]
    return [name for name in names if any(_applies(case, name) for case in findings.cases)]


def _measured(findings: Findings) -> list[str]:
    return [name for name in _names(findings) if name not in _GIVEN]


def _tightness(case: Case, name: str) -> contest.Exact:
    """Wherever the optimum lies, provided that the bound is true."""
    if (bound := _valid_bound(case, name)) is not None:
        best, proven_bound = case.optimum
        return ratio(best, bound), ratio(min(proven_bound, bound), bound)
    is_to_come = case.outcome(Kind.BOUND, name) is None
    return Fraction(0), Fraction(1 if is_to_come else 0)


def _mean_tightness(cases: Sequence[Case], name: str) -> Interval:
    ends = (_tightness(case, name) for case in cases)
    return mean([Interval(share(low, 1), share(high, 1)) for low, high in ends])


def _gap(case: Case, name: str) -> Interval:
    low, high = _tightness(case, name)
    return Interval(float(1 - high), float(1 - low))


def _seconds(case: Case, name: str) -> float | None:
    run = case.outcome(Kind.BOUND, name)
    return run.seconds if run else None


def summary(findings: Findings) -> Iterator[ReportTable]:
    if not _measured(findings):
        return
    names = _names(findings)
    cases = [case for case in findings.cases if all(_applies(case, name) for name in names)]
    if not cases:
        return
    gaps = {name: [_gap(case, name) for case in cases] for name in names}
    rows: list[list[Cell]] = []
    rank = {name: (_refutations(cases, name) > 0, mean(gaps[name]).high) for name in names}
    for name in sorted(names, key=rank.__getitem__):
        unanswered = sum(case.bound(name) is None for case in cases)
        times = [seconds for case in cases if (seconds := _seconds(case, name)) is not None]
        rows.append(
            [
                *(name, _mean_tightness(cases, name), Gap(*mean(gaps[name]))),
                Gap(*map(max, zip(*gaps[name], strict=True))),
                sum(gap.high == 0 for gap in gaps[name]),
                *(unanswered, _refutations(cases, name)),
                seconds_cell(fmean(times)) if times else None,
            ]
        )
    yield ReportTable(
        "bound-summary",
        f"The bounds on {counted(len(cases), 'case')}",
        "Means, tightest first and refuted last. The excess is 100% less OPT / bound. Tight: the "
        "cases where it equals the value of an allocation. Refuted: an allocation beats it. That, "
        "a limit or a crash counts as an excess of 100%. U and T are not timed.",
        [
            *("bound", "OPT / bound %", "excess %", "largest excess %", "tight", "no answer"),
            *("refuted", "time s"),
        ],
        rows,
    )


def _lead_over_u(case: Case, name: str) -> contest.Exact:
    """The difference of the two tightnesses, which share their optimum."""
    bound, u = _valid_bound(case, name), case.bounds["U"]
    if bound is None:
        (low, high), (u_low, u_high) = _tightness(case, name), _tightness(case, "U")
        return low - u_high, high - u_low
    optima = case.optimum[0], min(case.optimum[1], bound)
    low, high = sorted(ratio(optimum, bound) - ratio(optimum, u) for optimum in optima)
    return low, high


def _duels(findings: Findings) -> dict[str, tuple[contest.Duel, float]]:
    """Each bound's duel with U, and Wilcoxon's p-value after Holm's correction."""
    duels = {}
    for name in _measured(findings):
        if cases := [case for case in findings.cases if case.has_u and _applies(case, name)]:
            leads = [_lead_over_u(case, name) for case in cases]
            duels[name] = contest.duel(leads, list(map(findings.draw, cases)))
    adjusted = contest.holm([duel.wilcoxon for duel in duels.values()])
    return {name: (duels[name], p_value) for name, p_value in zip(duels, adjusted, strict=True)}


def _verdict(findings: Findings, name: str, duel: contest.Duel, p_value: float) -> str:
    """A function that fails once is no bound, however tight it is elsewhere."""
    if _refutations(findings.cases, name):
        return "is no upper bound, as an allocation beats it"
    return _PHRASES[contest.verdict(duel, p_value)]


def verdicts(findings: Findings) -> list[tuple[str, str]]:
    """Bounds, each with the rest of a sentence on it."""
    sentences = []
    for name, (duel, p_value) in _duels(findings).items():
        verdict = _verdict(findings, name, duel, p_value)
        if p_value <= contest.LEVEL and not _refutations(findings.cases, name):
            verdict += f" (p = {cell_text(p_value)})"
        sentences.append((cell_text(name), f"{verdict}."))
    return sentences


def against_u(findings: Findings) -> Iterator[ReportTable]:
    rows: list[list[Cell]] = [
        [
            *(name, *duel.graphs, Gap(*duel.lead), duel.confidence and Gap(*duel.confidence)),
            *(p_value, _verdict(findings, name, duel, p_value).removeprefix("is ")),
        ]
        for name, (duel, p_value) in _duels(findings).items()
    ]
    if rows:
        yield ReportTable(
            "bounds-against-u",
            "Each bound against U(G), by graph",
            "The graphs on which its mean OPT / bound is higher than that of U, equal, lower, or "
            "open; if the campaign has a single graph, the distinct cases. The gain is the mean "
            "difference in percentage points. The p-value is Wilcoxon's, after Holm's correction.",
            [
                *("bound", "tighter", "equal", "looser", "open", "gain"),
                *(f"{contest.CONFIDENCE:.0%} confidence", "p", "verdict"),
            ],
            rows,
        )


def against_time(findings: Findings) -> Iterator[Chart]:
    series = {
        name: [
            Timed(case.label, seconds, _gap(case, name))
            for case in findings.cases
            if _applies(case, name) and (seconds := _seconds(case, name)) is not None
        ]
        for name in _measured(findings)
    }
    series = {name: points for name, points in series.items() if points}
    if not series:
        return
    level = None
    if all(case.has_u for case in findings.cases):
        level = "U", mean([_gap(case, "U") for case in findings.cases])
    yield Chart(
        "bound-time",
        "The excess of each bound against its running time",
        "A large mark is a bound's mean, and a small one its mean on one instance: lower left is "
        "better. A bar spans what unproven optima leave open. No answer, or a refuted one, counts "
        "as 100%." + (" The grey line is the mean of U(G)." if level else ""),
        partial(draw_against_time, series, "excess, (bound − OPT) / bound, %", level),
    )


def by_instance(findings: Findings) -> Iterator[ReportTable]:
    names = _names(findings)
    caption = "The optimum as a share of each bound: means over the seeds."
    if loose := sum(bool(case.loose_level_bound) for case in findings.cases):
        caption += (
            f" L is loose on {loose} of {len(findings.cases)} cases, where its time ran out: "
            "the true OPT / L may be larger."
        )
    if names:
        yield ReportTable(
            "bounds",
            "How tight the bounds are",
            caption,
            ["instance", *(f"OPT / {name} %" for name in names)],
            [
                [label, *(_instance_cell(cases, name) for name in names)]
                for label, cases in findings.groups.items()
            ],
        )


def _instance_cell(cases: Sequence[Case], name: str) -> Cell:
    if not any(_applies(case, name) for case in cases):
        return Missing("n/a")
    answered = [case for case in cases if case.bound(name) is not None]
    if _refutations(cases, name):
        return Missing("refuted")
    if len(answered) < len(cases):
        return Missing(f"{len(answered)}/{len(cases)} answered")
    return _mean_tightness(cases, name)
