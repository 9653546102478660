"""Figures on solvers. Each function gives those that the campaign has rows for."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice
from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from optext_exact.arrays import Float64s
from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.runs import Kind, Status
from optext_exact.drawing import charts
from optext_exact.drawing.charts import Chart
from optext_exact.report.findings import (
    Findings,
    grouped,
    proof_seconds,
    shifted_geometric_mean,
    solver_runs,
)

_FLOOR_SECONDS = 0.001  # differences below this are noise
_MOST_PANELS = 12
_LEAST_SIZES = 3

Times = Mapping[str, Float64s]
"""For each solver, its time to a proof on each case: infinite where it gave none."""


Styles = Mapping[str, dict[str, Any]]


def solver_styles(findings: Findings) -> Styles:
    """The same in every figure. One method with different arguments keeps its colour."""
    names = findings.suite["solvers"]
    method_of = {
        each["name"]: each["target"].partition("(")[0]
        for each in findings.suite.get("methods", [])
        if each["kind"] == Kind.SOLVER
    }
    variants = grouped(names, lambda name: method_of.get(name, name))
    if len(variants) in (1, len(names)):
        return {name: charts.series_style(index) for index, name in enumerate(names)}
    return {
        name: charts.variant_style(index, variant)
        for index, own in enumerate(variants.values())
        for variant, name in enumerate(own)
    }


def proof_times(findings: Findings) -> Times:
    return {
        name: np.array([max(_FLOOR_SECONDS, proof_seconds(run)) for run in runs])
        for name in findings.suite["solvers"]
        if (runs := solver_runs(findings.raced, name))
    }


def slowdowns(times: Times) -> Times:
    """Dolan and Moré's performance ratios: each time over the best on its case."""
    best = np.min(list(times.values()), axis=0)
    return {name: own / np.where(np.isfinite(best), best, 1) for name, own in times.items()}


def comparisons(findings: Findings) -> Iterator[Chart]:
    times = proof_times(findings)
    if not any(np.isfinite(own).any() for own in times.values()):
        return
    styles, limit = solver_styles(findings), findings.suite["time_limit"]
    floor = "Times under 1 ms count as 1 ms."
    yield Chart(
        "cactus",
        "Cases proven within a time (cactus plot)",
        f"How many of the {len(findings.raced)} cases each solver proves within a time. {floor}",
        partial(_draw_steps, times, styles, "time limit for a case, s", limit, as_share=False),
    )
    if len(times) > 1:
        yield Chart(
            "profile",
            "Performance profile of the solvers",
            f"The share of cases that each solver proves within a factor of the fastest. {floor}",
            partial(
                _draw_steps,
                slowdowns(times),
                styles,
                "factor of the fastest solver's time",
                2,
                as_share=True,
            ),
        )


def _draw_steps(
    series: Times, styles: Styles, label: str, least_end: float, as_share: bool
) -> Figure:
    figure, (axes,) = charts.panels(1, height=3.3)
    every = np.concatenate(list(series.values()))
    finite, cases = every[np.isfinite(every)], len(every) // len(series)
    start, end = min(finite.min(), least_end / 2), max(least_end, finite.max())
    if as_share:
        end = max(end, 2 * finite.max())
    unit = 100 / cases if as_share else 1.0
    axes.set(xscale="log", xlabel=label, xlim=(start, end), ylim=(0, 1.03 * unit * cases))
    entries: list[tuple[Artist, str]] = []
    for index, (name, own) in enumerate(series.items()):
        steps = np.unique([start, *own[np.isfinite(own)], end])
        proven = np.searchsorted(np.sort(own), steps, side="right").astype(float)
        line = charts.draw_steps(axes, steps, unit * proven, styles[name], index, len(series))
        entries.append((line, name))
    axes.set_ylabel("cases proven, %" if as_share else f"cases proven, of {cases}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    charts.plain_log_ticks(axes.xaxis)
    charts.legend(figure, entries, 4)
    return figure


def growth(findings: Findings) -> Iterator[Chart]:
    """A panel for each family and kind of values that comes in several sizes."""
    panels: dict[str, Mapping[int, list[Case]]] = {}
    kinds = grouped(findings.raced, lambda case: (case.family, case.valuation))
    for kind, cases in kinds.items():
        sizes = grouped(cases, lambda case: findings.size(case)[0])
        if len(sizes) >= _LEAST_SIZES:
            panels[", ".join(filter(None, kind))] = sizes
    shown = dict(islice(panels.items(), _MOST_PANELS))
    if len(findings.suite["solvers"]) > 1 and shown:
        yield Chart(
            "growth",
            "Time to a proof, by the number of vertices",
            "The shifted geometric mean. A hollow mark has runs with no proof, which count at the "
            "limit (dashed). A solver has no mark where it takes none of the cases."
            + (f" Shown are the first {len(shown)} of {len(panels)}." if shown != panels else ""),
            partial(_draw_growth, shown, solver_styles(findings), findings.suite["time_limit"]),
        )


def _draw_growth(
    panels: Mapping[str, Mapping[int, list[Case]]], styles: Styles, limit: float
) -> Figure:
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    rows = ceil(len(panels) / columns)
    figure, grid = charts.panels(columns, rows, height=1.0 + 2.3 * rows, sharey=True)
    entries: dict[str, Artist] = {}
    for axes, (title, sizes) in zip(grid, panels.items(), strict=False):
        axes.axhline(limit, color="#666666", linestyle="--", linewidth=0.8)
        for index, name in enumerate(styles):
            points = []
            style, hollow = dict(styles[name]), dict(styles[name])
            style.update(markerfacecolor=style["color"], markersize=3.5)
            hollow.update(markerfacecolor="white", markersize=5, zorder=3)
            aside = 1.07 ** ((index + 0.5) / len(styles) - 0.5)  # so that marks do not hide
            for n in sorted(sizes):
                runs = solver_runs(sizes[n], name)
                if any(run.status != Status.SKIPPED for run in runs):
                    seconds = max(_FLOOR_SECONDS, shifted_geometric_mean(runs, limit))
                    points.append((aside * n, seconds))
                    if any(run.status != Status.OPTIMAL for run in runs):
                        axes.plot(*points[-1], **hollow)
            (entries[name],) = axes.plot(*np.reshape(points, (-1, 2)).T, **style)
        axes.set(title=title, xlabel="vertices", xscale="log", yscale="log")
        charts.plain_log_ticks(axes.xaxis)
        charts.plain_log_ticks(axes.yaxis)
    for axes in grid[::columns]:
        axes.set_ylabel("time to a proof, s")
    for axes in grid[len(panels) :]:
        axes.remove()
    charts.legend(figure, [(line, name) for name, line in entries.items()], 4)
    return figure
