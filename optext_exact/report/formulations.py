"""What a paper on formulations reports: one table, and the gap over time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from optext_exact.arrays import Float64s
from optext_exact.campaigns.cases import Case, Interval, mean
from optext_exact.campaigns.course import Step, gap, primal_integral, seconds_to_best
from optext_exact.campaigns.runs import Outcome, Status
from optext_exact.drawing import charts
from optext_exact.drawing.charts import Chart
from optext_exact.report.findings import Findings, counted, shifted_geometric_mean, solver_runs
from optext_exact.report.formats import Cell, Gap, ReportTable, seconds_cell
from optext_exact.report.solver_charts import Styles, solver_styles

_FIRST_SECONDS = 0.001
_TIMES_DRAWN = 200
_LINEAR_UP_TO = 0.1
"""Per cent. Above it, an axis of gaps is logarithmic."""


class _Race(NamedTuple):
    """The solvers that are compared, on cases that all of them took."""

    cases: list[Case]
    runs: dict[str, list[Outcome]]
    """In the order of the cases."""
    left_out: str
    """A caption's sentence on the other solvers."""


def _race(findings: Findings) -> _Race | None:
    """A solver for a few special cases is left out, as it would leave the others only those."""
    raced = findings.raced
    runs_of = {name: solver_runs(raced, name) for name in findings.suite["solvers"]}
    names = [
        name
        for name, runs in runs_of.items()
        if 2 * sum(run.status != Status.SKIPPED for run in runs) > len(raced)
    ]
    cases = [
        case
        for position, case in enumerate(raced)
        if all(runs_of[name][position].status != Status.SKIPPED for name in names)
    ]
    runs = {name: _with_empty_courses(solver_runs(cases, name)) for name in names}
    is_recorded = any(run.course is not None for own in runs.values() for run in own)
    has_model = any(run.variables is not None for own in runs.values() for run in own)
    if not (is_recorded and (has_model or len(names) > 1)):
        return None
    others = [name for name, own in runs_of.items() if own and name not in names]
    sentence = f" Left out, as they skip half of the cases or more: {', '.join(others)}."
    return _Race(cases, runs, sentence if others else "")


def _with_empty_courses(runs: list[Outcome]) -> list[Outcome]:
    """Where a solver that records its course crashed or was killed, it had nothing all along."""
    if all(run.course is None for run in runs):
        return runs
    return [replace(run, course=run.course or ()) if run.value is None else run for run in runs]


def table(findings: Findings) -> Iterator[ReportTable]:
    if not (race := _race(findings)):
        return
    limit = findings.suite["time_limit"]
    measured: dict[str, _Measure] = {
        "variables": _Measure(lambda _, run: run.variables, _whole_mean),
        "constraints": _Measure(lambda _, run: run.constraints, _whole_mean),
        "LP gap %": _Measure(_lp_gap, lambda gaps: Gap(*mean(gaps))),
        "nodes": _Measure(lambda _, run: run.nodes, _whole_mean),
        "time to best s": _Measure(partial(_time_to_best, limit), _mean_seconds),
        "primal integral s": _Measure(partial(_integral, limit), _mean_seconds),
    }
    cells, fewer = {}, []
    for title, column in measured.items():
        cells[title], count = _means(race, column)
        if 0 < count < len(race.cases):
            fewer.append(f"{title.removesuffix(' %').removesuffix(' s')} over {count}")
    cells["proven"] = {
        name: sum(run.status == Status.OPTIMAL for run in runs) for name, runs in race.runs.items()
    }
    cells["no allocation"] = {
        name: sum(run.value is None for run in runs) for name, runs in race.runs.items()
    }
    cells["time s"] = {
        name: Decimal(f"{shifted_geometric_mean(runs, limit):.3f}")
        for name, runs in race.runs.items()
    }
    cells["final gap %"] = {name: _final_gap(runs) for name, runs in race.runs.items()}
    header = [
        *("variables", "constraints", "LP gap %", "nodes", "proven", "no allocation", "time s"),
        *("final gap %", "time to best s", "primal integral s"),
    ]
    caption = (
        "LP gap: (LP bound − OPT) / LP bound. Final gap: (bound − value) / bound, or 100% with no "
        "allocation. Time: to a proof, as a shifted geometric mean; the others are plain means. "
        "Time to best: until the run had its last value. Primal integral: the area under the gap "
        "to the best known value. A run counts at the limit for what it never reached. "
        "A dash: the solver does not give that figure."
    )
    if fewer:
        caption += (
            " A mean is over the cases on which every solver that gives the figure gave it: "
            f"{', '.join(fewer)}."
        )
    yield ReportTable(
        "formulations",
        f"Formulations and solvers, on {counted(len(race.cases), 'case')}",
        caption + race.left_out,
        ["solver", *header],
        [[name, *(cells[title].get(name) for title in header)] for name in race.runs],
    )


class _Measure(NamedTuple):
    figure: Callable[[Case, Outcome], Any]
    """`None` where the run does not give it."""
    summary: Callable[[list[Any]], Cell]


def _means(race: _Race, column: _Measure) -> tuple[dict[str, Cell], int]:
    """Each solver's cell, and the number of cases behind it, which are the same for all."""
    figures = {name: list(map(column.figure, race.cases, runs)) for name, runs in race.runs.items()}
    given = {name: own for name, own in figures.items() if any(x is not None for x in own)}
    shared = [
        position
        for position in range(len(race.cases))
        if all(own[position] is not None for own in given.values())
    ]
    if not (given and shared):
        return {}, 0
    cells = {name: column.summary([own[i] for i in shared]) for name, own in given.items()}
    return cells, len(shared)


def _lp_gap(case: Case, run: Outcome) -> Interval | None:
    if run.root_bound is None:
        return None
    best, bound = case.optimum
    return Interval(gap(min(bound, run.root_bound), run.root_bound), gap(best, run.root_bound))


def _time_to_best(limit: float, _case: Case, run: Outcome) -> float | None:
    if run.course is None:
        return None
    seconds = seconds_to_best(run.course)
    return limit if seconds is None else seconds


def _integral(limit: float, case: Case, run: Outcome) -> float | None:
    return None if run.course is None else primal_integral(run.course, case.optimum[0], limit)


def _whole_mean(counts: list[int]) -> Cell:
    return round(fmean(counts))


def _mean_seconds(seconds: list[float]) -> Cell:
    return seconds_cell(fmean(seconds))


def _final_gap(runs: Sequence[Outcome]) -> Cell:
    share = fmean(gap(run.value, run.bound) for run in runs)
    return Gap(share, share)


def gap_over_time(findings: Findings) -> Iterator[Chart]:
    if not (race := _race(findings)):
        return
    courses = {
        name: [run.course or () for run in runs]
        for name, runs in race.runs.items()
        if all(run.course is not None for run in runs)
    }
    if not any(course for own in courses.values() for course in own):
        return
    unrecorded = [name for name in race.runs if name not in courses]
    yield Chart(
        "gap-over-time",
        f"The gap over time, on {counted(len(race.cases), 'case')}",
        "Means over the cases: lower left is better. Left: what each solver has proven, "
        "(bound − value) / bound. Right: how far its value is from the best that any run found. "
        f"Both are 100% until it has an allocation. The scale is linear below {_LINEAR_UP_TO}%."
        + (f" No course is stored for {', '.join(unrecorded)}." if unrecorded else "")
        + race.left_out,
        partial(
            _draw_gaps, race.cases, courses, solver_styles(findings), findings.suite["time_limit"]
        ),
    )


def _gaps_at(times: Float64s, course: Sequence[Step], gaps: Sequence[float]) -> Float64s:
    """In per cent, from the gap after each step of a course."""
    steps_taken = np.searchsorted([step.seconds for step in course], times, side="right")
    return np.asarray(100 * np.array([1.0, *gaps])[steps_taken])


def _draw_gaps(
    cases: Sequence[Case],
    courses: Mapping[str, Sequence[Sequence[Step]]],
    styles: Styles,
    limit: float,
) -> Figure:
    figure, (proven, primal) = charts.panels(2, height=3.0, sharex=True, sharey=True)
    last_step = max(course[-1].seconds for own in courses.values() for course in own if course)
    end = max(min(limit, 10 * last_step), last_step, 10 * _FIRST_SECONDS)
    times = np.geomspace(_FIRST_SECONDS, end, _TIMES_DRAWN)
    for axes in (proven, primal):
        axes.set(xscale="log", xlabel="time, s", xlim=(_FIRST_SECONDS, end))
        axes.set_yscale("symlog", linthresh=_LINEAR_UP_TO, linscale=0.5)
        axes.set_ylim(-_LINEAR_UP_TO / 5, 130)
        axes.set_yticks([0, 0.1, 1, 10, 100], ["0", "0.1", "1", "10", "100"])
        charts.plain_log_ticks(axes.xaxis)
    entries: list[tuple[Artist, str]] = []
    for index, (name, own) in enumerate(courses.items()):
        to_bound, to_best = [], []
        for case, course in zip(cases, own, strict=True):
            to_bound.append(_gaps_at(times, course, [gap(s.value, s.bound) for s in course]))
            to_best.append(_gaps_at(times, course, [gap(s.value, case.optimum[0]) for s in course]))
        style, count = styles[name], len(courses)
        charts.draw_steps(proven, times, np.mean(to_bound, axis=0), style, index, count)
        line = charts.draw_steps(primal, times, np.mean(to_best, axis=0), style, index, count)
        entries.append((line, name))
    proven.set_ylabel("gap to the solver's own bound, %")
    primal.set_ylabel("gap to the best known value, %")
    charts.legend(figure, entries, 4)
    return figure
