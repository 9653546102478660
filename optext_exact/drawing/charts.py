"""What all charts share: one style, colours that survive colour blindness, and saving."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from optext_exact.arrays import Float64s
from optext_exact.display import printable

WIDTH, NARROW = 7.0, 4.8
"""Inches: the text width of a two-column paper, and of an `article`."""

# Okabe and Ito's palette. Markers and dashes tell the series apart in black and white.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888"]
_MARKERS = "os^DvPX<>"
_DASHES = [(), (5, 2.5), (3, 2.2), (6, 2, 1, 2), (1.5, 1.8), (2.2, 3.1), (1, 2.6)]
_MARKS_ON_A_LINE = 5
_LEAST_LOG_LABELS = 3
_STEPS_IN_A_DECADE = [(1,), (1, 3), (1, 2, 5), (1, 2, 3, 5, 7)]

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # names are text
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "optext",
}


@dataclass(frozen=True)
class Chart:
    name: str
    """Of its files."""
    title: str
    caption: str
    draw: Callable[[], Figure]

    def figure(self, titled: bool = True) -> Figure:
        """A figure for a paper is not `titled`. Titles take as many lines as they need."""
        with mpl.rc_context(_STYLE):
            figure, added = self.draw(), 0
            if titled:
                heading = figure.suptitle(self.title, fontsize=10, fontweight="bold")
                added += _wrap(heading, 0.94 * figure.bbox.width)
            if any(axes.get_title() for axes in figure.axes):
                figure.draw_without_rendering()  # which settles the panels' widths
                added += max(_wrap(axes.title, axes.bbox.width) for axes in figure.axes)
            figure.set_figheight(figure.get_figheight() + 0.17 * added)
        return figure

    def render(
        self, formats: Sequence[str], dpi: int = 200, titled: bool = True
    ) -> dict[str, bytes]:
        """The same rows give the same bytes: the files carry no date."""
        undated: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
        files = {}
        with mpl.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = self.figure(titled)
            for format in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=format, dpi=dpi, metadata=undated.get(format))
                figure.set_layout_engine("none")  # laying out once is enough
                files[format] = buffer.getvalue()
        return files


def _wrap(text: Text, room: float) -> int:
    """Break it into lines that fit `room`, as measured. Returns how many lines that adds."""
    line = _one_line(text.get_text())
    text.set_text(line)
    letters = len(line)
    while (width := text.get_window_extent().width) > room and letters > 1:
        letters = max(1, int(letters * max(room / width, 0.9)))
        text.set_text(textwrap.fill(line, letters))
    return text.get_text().count("\n")


def panels(
    columns: int, rows: int = 1, *, height: float, width: float = WIDTH, **layout: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height + 0.25))
    return figure, list(figure.subplots(rows, columns, squeeze=False, **layout).flat)


def series_style(index: int, **changes: Any) -> dict[str, Any]:
    """Where series coincide, the earlier show through the dashes and hollow marks of the later."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": (0, _DASHES[index % len(_DASHES)]),
        "markerfacecolor": "none" if index else COLOURS[0],
        "markersize": 5.5 if index else 3.5,
        "markeredgewidth": 0.9,
        **changes,
    }


def variant_style(index: int, variant: int) -> dict[str, Any]:
    """The variants of one series share its colour and mark. The first is solid and filled."""
    style = series_style(index, linestyle=(0, _DASHES[variant % len(_DASHES)]), markersize=4.5)
    return style | {"markerfacecolor": "none" if variant else style["color"]}


def draw_steps(
    axes: Axes, at: Float64s, heights: Float64s, style: dict[str, Any], index: int, count: int
) -> Line2D:
    """One of `count` step functions, on axes whose scale is set. Their marks take turns.

    Returns its entry for the legend.
    """
    scale = axes.xaxis.get_transform()
    (line,) = axes.step(at, heights, where="post", **style)
    line.set_marker("")
    first, last = scale.transform(at[[0, -1]])
    shares = (np.arange(_MARKS_ON_A_LINE) + (index + 0.5) / count) / _MARKS_ON_A_LINE
    marks = scale.inverted().transform(first + shares * (last - first))
    (points,) = axes.plot(marks, heights[np.searchsorted(at, marks) - 1], **style)
    points.set_linestyle("")
    return Line2D([], [], **style)


def legend(figure: Figure, entries: Sequence[tuple[Artist, str]], columns: int) -> None:
    """In fewer columns if the names are long. The figure grows to hold it."""
    handles, names = zip(*entries, strict=True)
    while True:
        key = figure.legend(handles, names, loc="outside lower center", ncols=columns)
        for text in key.get_texts():
            _wrap(text, 0.8 * figure.bbox.width)
        box = key.get_window_extent()
        if columns == 1 or box.width < 0.97 * figure.bbox.width:
            break
        key.remove()
        columns -= 1
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi - 0.2)


class _LabelledLogLocator(LogLocator):
    """Powers of ten, and as many steps between them as the axis needs to show its scale."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((vmin, vmax))
        logarithmic = [LogLocator(subs=steps, numticks=12) for steps in _STEPS_IN_A_DECADE]
        for locator in (*logarithmic, MaxNLocator(4, min_n_ticks=_LEAST_LOG_LABELS)):
            ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
            if len(ticks) >= _LEAST_LOG_LABELS:
                break
        return ticks


def plain_log_ticks(axis: Axis) -> None:
    """Labels such as 0.1 and 20 on a logarithmic axis, however short it is."""
    axis.set_major_locator(_LabelledLogLocator())
    axis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
    axis.set_minor_formatter(NullFormatter())


def shortened(name: str, most: int = 40) -> str:
    name = _one_line(name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-most // 2 :]}"


def _one_line(name: str) -> str:
    return printable(" ".join(name.split()))
