"""Figures on algorithms. Each function gives those that the campaign has rows for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import ceil, floor, log10
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from optext_exact.arrays import Float64s
from optext_exact.campaigns.cases import Case, Interval, Score, mean
from optext_exact.drawing import charts
from optext_exact.drawing.charts import Chart
from optext_exact.report.findings import (
    Findings,
    Spread,
    counted,
    grouped,
    scores_of,
    true_gap,
)

_MOST_BARS = 40
_MOST_PANELS, _MOST_GRAPHS = 6, 24
_NO_POINT = "A point is drawn only if all its cases have an answer."
_LEAST_POINTS = 3  # for a curve
_TRUE, _LOSS, _SLACK, _TO_U = charts.COLOURS[0], charts.COLOURS[1], "#b8c2cc", "#7a848e"
_FLOOR_SECONDS = 1e-5
_MOST_DECADES = 4
_GAP_LABEL = "true gap, (OPT − value) / OPT, %"

Curve = Mapping[float, Sequence[Score]]


class Timed(NamedTuple):
    """A method on one case."""

    instance: str
    seconds: float
    gap: Interval


def comparisons(findings: Findings) -> Iterator[Chart]:
    """All algorithms on shared axes, and over the same cases."""
    field = findings.main_field
    if not field.shared:
        return
    cases, left_out = findings.shared_cases, findings.left_out
    every_gap = {
        name: [gap for case in field.cases for gap in findings.gaps(case, name)]
        for name in field.answers
    }
    yield Chart(
        "gap-distribution",
        f"Distribution of the true gap, on {counted(len(field.cases), 'case')}",
        "The share of an algorithm's runs that come within a gap of the optimum: higher is better. "
        "A case with no answer comes within none. Where optima are not proven, the true curve "
        f"lies in the band above the line.{left_out}",
        partial(_draw_distribution, every_gap),
    )
    timed = {
        name: [Timed(answer.case.label, answer.seconds, true_gap(answer)) for answer in own]
        for name, own in field.answers.items()
    }
    yield Chart(
        "gap-time",
        f"True gap against running time, on {cases}",
        "A large mark is an algorithm's mean, and a small one its mean on one instance: lower left "
        f"is better. A bar spans what unproven optima leave open.{left_out}"
        + _left_out(findings, list(field.answers), "Those cases are drawn for no algorithm."),
        partial(draw_against_time, timed, _GAP_LABEL),
    )


def _percent(gaps: Sequence[Interval]) -> Float64s:
    """A row of the least that they may be, and a row of the most."""
    return np.asarray(100 * np.array(gaps).T)


def _scale_gaps(axes: Axes, direction: str, largest: Sequence[float]) -> float:
    """Logarithmic beyond a little, if some series would else lie flat on 0. Returns its end."""
    end = max(largest) or 1
    least = max(min(filter(None, largest), default=end), end / 10**_MOST_DECADES)
    if least > end / 5:
        return 1.05 * end
    getattr(axes, f"set_{direction}scale")("symlog", linthresh=10 ** floor(log10(least / 3)))
    getattr(axes, f"{direction}axis").set_major_formatter(StrMethodFormatter("{x:g}"))
    return 1.2 * end


def _draw_distribution(gaps: Mapping[str, Sequence[Interval]]) -> Figure:
    figure, (axes,) = charts.panels(1, height=2.9, width=charts.NARROW)
    series = {name: np.sort(_percent(own)) for name, own in gaps.items()}
    # The axis need not reach the 100% of a missing answer: the curve then ends below the top.
    end = _scale_gaps(axes, "x", [ends[ends < 100].max(initial=0) for ends in series.values()])
    entries: list[tuple[Artist, str]] = []
    for index, (name, ends) in enumerate(series.items()):
        steps = np.unique([0, *ends[ends < end], end])
        maybe, surely = (100 * np.searchsorted(gaps, steps, "right") / len(gaps) for gaps in ends)
        line = charts.draw_steps(
            axes, steps, surely, charts.series_style(index), index, len(series)
        )
        axes.fill_between(steps, surely, maybe, step="post", fc=line.get_color(), alpha=0.15)
        entries.append((line, name))
    axes.set(xlabel=_GAP_LABEL, ylabel="runs within the gap, %", xlim=(0, end), ylim=(0, 103))
    charts.legend(figure, entries, 4)
    return figure


def draw_against_time(
    series: Mapping[str, Sequence[Timed]], label: str, level: tuple[str, Interval] | None = None
) -> Figure:
    """`level` is a named gap that takes no time, and is drawn as a line."""
    figure, (axes,) = charts.panels(1, height=2.9, width=charts.NARROW)
    entries: list[tuple[Artist, str]] = []
    largest = dict.fromkeys(series, 0.0)
    for index, (name, own) in enumerate(series.items()):
        style = charts.series_style(index, linestyle="", clip_on=False)
        instances = list(grouped(own, lambda point: point.instance).values())
        for groups, size, alpha in [(instances, 3, 0.5), ([list(own)], 8, 1)]:
            seconds = [max(_FLOOR_SECONDS, fmean(a.seconds for a in group)) for group in groups]
            least, most = _percent([mean([p.gap for p in group]) for group in groups])
            axes.vlines(seconds, least, most, style["color"], linewidth=size / 5, alpha=alpha)
            (marks,) = axes.plot(seconds, most, alpha=alpha, **style)
            marks.set(markersize=size, markeredgewidth=size / 5)
            largest[name] = max(largest[name], *most)
        entries.append((Line2D([], [], **style), name))
    if level:
        name, (low, high) = level
        axes.axhspan(100 * low, 100 * high, color=_SLACK, alpha=0.4, linewidth=0)
        entries.append((axes.axhline(100 * high, color=_TO_U, linewidth=1), name))
        largest[name] = 100 * high
    axes.set(xscale="log", xlabel="time of a run, s", ylabel=label)
    axes.set_ylim(0, _scale_gaps(axes, "y", list(largest.values())))
    axes.set_xlim(axes.dataLim.xmin / 1.6, axes.dataLim.xmax * 1.6)
    charts.plain_log_ticks(axes.xaxis)
    charts.legend(figure, entries, 4)
    return figure


def gaps(findings: Findings) -> Iterator[Chart]:
    for name in findings.suite["algorithms"]:
        with_u = (score for score in findings.scores(name) if score.case.has_u)
        groups = grouped(with_u, lambda score: score.case.label)
        worst = sorted(groups, key=lambda label: Spread(groups[label]).lowest)[:_MOST_BARS]
        part = f" Shown are the worst {len(worst)} of {len(groups)} instances."
        if groups:
            yield Chart(
                f"gap-{findings.stems[name]}",
                f"{name}: true ratio, and the gap to U(G) split into loss and slack",
                "Left: a mark for each run; a line is the interval of an unproven optimum. "
                "Right: means over the seeds."
                + (part if len(worst) < len(groups) else "")
                + _left_out(findings, [name], "Those cases are not drawn."),
                partial(_draw_gaps, {label: groups[label] for label in groups if label in worst}),
            )


def _draw_gaps(groups: Mapping[str, Sequence[Score]]) -> Figure:
    figure, (left, right) = charts.panels(
        2, height=1.15 + 0.21 * len(groups), sharey=True, gridspec_kw={"wspace": 0.05}
    )
    for row, scores in enumerate(groups.values()):
        _draw_seeds(left, row, scores)
    means = [Spread(scores) for scores in groups.values()]
    loss, slack, gap = 100 * np.array([[m.loss.low, m.slack.low, 1 - m.to_u] for m in means]).T
    rows = range(len(groups))
    hatched: dict[str, Any] = {
        "facecolor": "white",
        "edgecolor": _LOSS,
        "hatch": "//////",
        "linewidth": 0,
    }
    right.barh(rows, loss, 0.62, color=_LOSS)
    right.barh(rows, gap - slack - loss, 0.62, left=loss, **hatched)
    ends = right.barh(rows, slack, 0.62, left=gap - slack, color=_SLACK)
    right.bar_label(ends, [f"{total:.1f}" for total in gap], padding=2, fontsize=7)
    right.set(xlabel="gap to U(G), % of U(G)", xlim=(0, 1.1 * max(*gap, 0.1)))
    right.tick_params(left=False)
    left.set(xlabel="ratio, %", ylim=(len(groups) - 0.4, -0.6))
    left.set_yticks(rows, map(charts.shortened, groups))
    _end_at_100(left, "x")
    right.grid(axis="y", visible=False)
    for axes in (left, right):
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], color=_TO_U, marker="x", linestyle=""), "ratio to U(G)"),
        (Line2D([], [], color=_TRUE, marker="o", linestyle=""), "true ratio"),
        (Patch(color=_LOSS), "algorithm's loss"),
        (Patch(color=_SLACK), "bound's slack"),
    ]
    if any(m.loss.low < m.loss.high for m in means):
        entries.insert(3, (Patch(**hatched), "either: not proven"))
    charts.legend(figure, entries, len(entries))
    return figure


def _draw_seeds(axes: Axes, row: int, scores: Sequence[Score]) -> None:
    heights = row + np.linspace(-0.3, 0.3, len(scores) + 2)[1:-1]
    to_u, low, high = 100 * np.array([[score.to_u, *score.true_ratio] for score in scores]).T
    exact, size = low == high, 2.2 if len(scores) > 10 else 3.5
    axes.plot(to_u, heights, "x", color=_TO_U, markersize=size, markeredgewidth=0.7)
    axes.plot(low[exact], heights[exact], "o", color=_TRUE, markersize=size, markeredgewidth=0)
    ends, at = np.array([low[~exact], high[~exact]]), np.array([heights[~exact]] * 2)
    axes.plot(ends, at, "|-", color=_TRUE, linewidth=0.9, markersize=2.5)


def densities(findings: Findings) -> Iterator[Chart]:
    """The paper's Figure 2, wherever one family and size comes in several densities."""
    with_u = (case for case in findings.cases if case.has_u and findings.size(case)[1])
    kinds = grouped(with_u, lambda case: (case.family, findings.size(case)[0], case.valuation))
    for name in findings.suite["algorithms"]:
        curves: dict[str, Curve] = {}
        for (family, n, valuation), cases in kinds.items():
            points = grouped(cases, lambda case: _density(*findings.size(case)))
            curve = _curve(findings, name, points)
            if len(curve) >= _LEAST_POINTS and not valuation.startswith("ones:"):
                parts = [family if len(findings.families) > 1 else "", f"n = {n}", valuation]
                curves[", ".join(filter(None, parts))] = curve
        if 0 < len(curves) <= len(charts.COLOURS):
            yield Chart(
                f"density-{findings.stems[name]}",
                f"{name}: ratios by density",
                "Means over the seeds. The left ratio is the product of the other two on every "
                "case. Where an optimum is not proven, the mean lies within the bar."
                + _left_out(findings, [name], _NO_POINT),
                partial(_draw_densities, name, curves),
            )


def _density(vertices: int, edges: int) -> float:
    return edges / vertices


def _draw_densities(name: str, curves: Mapping[str, Curve]) -> Figure:
    figure, (paper, true, bound) = charts.panels(3, height=2.8, sharex=True, sharey=True)
    entries = []
    for index, (label, curve) in enumerate(curves.items()):
        at = sorted(curve)
        means = [Spread(curve[density]) for density in at]
        aside = np.array(at) * 1.035 ** (index - (len(curves) - 1) / 2)  # so that bars do not hide
        entries.append(
            (_draw_curve(paper, at, [Interval(m.to_u, m.to_u) for m in means], index), label)
        )
        _draw_curve(true, list(aside), [m.true_ratio for m in means], index)
        _draw_curve(
            bound, list(aside), [Interval(1 - m.slack.high, 1 - m.slack.low) for m in means], index
        )
    for axes, title in {
        paper: f"{name} / U(G)",
        true: f"{name} / OPT",
        bound: "OPT / U(G)",
    }.items():
        axes.set(title=title, xlabel="edges per vertex", xscale="log")
    charts.plain_log_ticks(paper.xaxis)
    paper.set_ylabel("ratio, %")
    _end_at_100(paper, "y")
    charts.legend(figure, entries, 5 if max(map(len, curves)) < 12 else 3)
    return figure


def ones(findings: Findings) -> Iterator[Chart]:
    """All algorithms together as the number of ones grows."""
    graphs: dict[str, dict[str, Curve]] = {}
    with_ones = (case for case in findings.cases if case.valuation.startswith("ones:"))
    for graph, cases in grouped(with_ones, lambda case: case.name).items():
        points = grouped(cases, lambda case: float(case.valuation.removeprefix("ones:")))
        for name in findings.algorithms:
            if len(curve := _curve(findings, name, points)) >= _LEAST_POINTS:
                graphs.setdefault(graph, {})[name] = curve
    everything = list(graphs.items())
    part = f" These figures show the first {_MOST_GRAPHS} of {len(graphs)} graphs."
    for first in range(0, min(len(everything), _MOST_GRAPHS), _MOST_PANELS):
        yield Chart(
            f"ones-{first // _MOST_PANELS + 1}",
            "True ratio by the number of ones",
            "Means over the seeds. Where an optimum is not proven, the mean lies within the bar."
            + (part if len(graphs) > _MOST_GRAPHS else "")
            + _left_out(findings, findings.algorithms, _NO_POINT),
            partial(
                _draw_ones, dict(everything[first:][:_MOST_PANELS]), findings.suite["algorithms"]
            ),
        )


def _draw_ones(graphs: Mapping[str, Mapping[str, Curve]], algorithms: list[str]) -> Figure:
    columns = 2 if len(graphs) == 4 else min(3, len(graphs))
    rows = ceil(len(graphs) / columns)
    figure, grid = charts.panels(columns, rows, height=0.7 + 1.9 * rows, sharey=True)
    lines = {}
    for axes, (graph, curves) in zip(grid, graphs.items(), strict=False):
        for name, curve in curves.items():
            at, index = sorted(curve), algorithms.index(name)
            lines[name] = _draw_curve(axes, at, [Spread(curve[k]).true_ratio for k in at], index)
        axes.set(title=graph, xlabel="ones, k")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    for axes in grid[::columns]:
        axes.set_ylabel("true ratio, %")
    for axes in grid[len(graphs) :]:
        axes.remove()
    _end_at_100(grid[0], "y")
    charts.legend(figure, [(line, name) for name, line in lines.items()], 3)
    return figure


def _curve(findings: Findings, algorithm: str, points: Mapping[float, list[Case]]) -> Curve:
    """Only the points whose every case it answered: the easy ones alone would flatter it."""
    answers = {at: findings.answers(algorithm, cases) for at, cases in points.items()}
    return {at: scores_of(found) for at, found in answers.items() if len(found) == len(points[at])}


def _left_out(findings: Findings, algorithms: Sequence[str], consequence: str) -> str:
    counts = [f"{name} on {n}" for name in algorithms if (n := findings.unanswered(name))]
    return f" Cases with no answer: {', '.join(counts)}. {consequence}" if counts else ""


def _draw_curve(axes: Axes, at: Sequence[float], shares: Sequence[Interval], index: int) -> Line2D:
    """Only exact points get a marker and a solid line: an interval has no middle."""
    style, x = charts.series_style(index), np.array(at)
    low, high = 100 * np.array(shares).T
    exact = low == high
    for end in (low, high):
        axes.plot(x, end, ":", color=style["color"], linewidth=0.6, alpha=0.6)
    axes.plot([x[~exact]] * 2, [low[~exact], high[~exact]], "_-", color=style["color"], linewidth=1)
    return axes.plot(x, np.where(exact, low, np.nan), **style)[0]


def _end_at_100(axes: Axes, direction: str) -> None:
    """No ratio passes 100, so no tick does."""
    least = min(
        axes.dataLim.xmin if direction == "x" else min(a.dataLim.ymin for a in axes.figure.axes), 99
    )
    margin = 0.04 * (100 - least)
    axes.set(**{f"{direction}lim": (least - margin, 100 + margin)})
