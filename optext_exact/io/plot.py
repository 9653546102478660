"""A picture of an allocation: colour for value, and an arrow for each externality."""

import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optext_exact.errors import InputError
from optext_exact.io.allocations import Holding, holdings
from optext_exact.io.atomic import atomic_write
from optext_exact.io.layout import Points, layout
from optext_exact.io.text import Source
from optext_exact.problem.allocation import evaluate
from optext_exact.problem.instance import Instance, problem_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_PLOTTED = 5_000
_MAX_LABELLED = 150
_SUFFIXES = (".png", ".svg", ".pdf")
_RADIUS = 0.22
_ARROW, _EDGE, _INK = "#c8442c", "#c9ccd1", "#22262b"


def check_plot(instance: Instance, path: Source) -> None:
    """Fail before a long solve rather than after it."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot draw {path}: its name must end in {', '.join(_SUFFIXES)}")
    if not 0 < len(instance.vertices) <= MAX_PLOTTED:
        raise InputError(
            f"a plot shows 1 to {MAX_PLOTTED:,} vertices, not {len(instance.vertices):,}; "
            "write GraphML with --out, and open that in Gephi"
        )


def plot_allocation(instance: Instance, allocation: Mapping[Any, Any], path: Source) -> None:
    """In the format that the suffix names."""
    check_plot(instance, path)
    # Not pyplot, which would choose a backend and show the figure in a notebook.
    from matplotlib.figure import Figure

    held, points = holdings(instance, allocation), layout(problem_of(instance).graph)
    low, high = points.min(axis=0) - 0.7, points.max(axis=0) + 0.7
    unit = min(1.1, 14 / max(high - low))  # In inches. Text and lines scale with it.
    figure = Figure(figsize=tuple((high - low) * unit))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    _draw_edges(axes, instance, points, held, unit)
    colours = _draw_vertices(axes, points, held, unit)
    if len(points) <= _MAX_LABELLED:
        _write_labels(axes, instance, points, held, colours, unit)
    total = f"{instance.name}: total externality {evaluate(instance, allocation)}"
    axes.set_title(total, color=_INK, fontsize=13, parse_math=False)
    with atomic_write(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=130, bbox_inches="tight")


def _draw_edges(
    axes: "Axes", instance: Instance, points: Points, held: dict[int, Holding], unit: float
) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import FancyArrowPatch

    segments = list(points[problem_of(instance).graph.edges])
    axes.add_collection(LineCollection(segments, colors=_EDGE, linewidths=0.2 + unit, zorder=1))
    margin = 72 * unit * _RADIUS
    for vertex, holding in held.items():
        if holding.giver is not None:
            arrow = FancyArrowPatch(
                tuple(points[holding.giver]),
                tuple(points[vertex]),
                arrowstyle="-|>",
                mutation_scale=2 + 15 * unit,
                shrinkA=margin,
                shrinkB=margin,
                color=_ARROW,
                linewidth=0.2 + 1.5 * unit,
                zorder=2,
            )
            axes.add_artist(arrow)


def _draw_vertices(axes: "Axes", points: Points, held: dict[int, Holding], unit: float) -> Points:
    """With a key to the colours. Returns each vertex's colour."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    # By rank: on a linear scale, one large value would give all the others one colour.
    values = sorted({holding.value for holding in held.values()})
    rank = {value: place for place, value in enumerate(values)}
    palette = colormaps["viridis"].resampled(max(len(values), 1))
    colours = np.ones((len(points), 4))
    for vertex, holding in held.items():
        colours[vertex] = palette(rank[holding.value])
    rims = [_INK if vertex in held else "#9aa0a8" for vertex in range(len(points))]
    size = (2 * 72 * unit * _RADIUS) ** 2
    x, y = points.T
    axes.scatter(x, y, s=size, c=colours, edgecolors=rims, linewidths=0.8 * unit, zorder=3)
    if values:
        width, height = np.ptp(points, axis=0) * unit + 1.4 * unit
        tall = min(1.0, 3.5 / height)
        key = axes.inset_axes((1 + 0.3 / width, (1 - tall) / 2, 0.18 / width, tall))
        scale = ScalarMappable(Normalize(-0.5, len(values) - 0.5), palette)
        bar = axes.figure.colorbar(scale, cax=key, label="value")
        ticks = sorted(set(np.linspace(0, len(values) - 1, 5).round().astype(int).tolist()))
        bar.set_ticks(ticks, labels=[_short(values[tick]) for tick in ticks])
    return colours


def _write_labels(
    axes: "Axes",
    instance: Instance,
    points: Points,
    held: dict[int, Holding],
    colours: Points,
    unit: float,
) -> None:
    """The value inside a vertex, and the names on its diagonals, clear of a grid's arrows."""
    from matplotlib.patheffects import withStroke

    aside = 0.75 * _RADIUS
    halo = [withStroke(linewidth=2.5 * unit, foreground="white")]

    def write(x: float, y: float, text: str, **style: Any) -> None:
        axes.text(x, y, text, parse_math=False, zorder=4, **style)

    for vertex, (x, y) in enumerate(points):
        beside = {"fontsize": 2.5 + 4.5 * unit, "color": _INK, "path_effects": halo}
        write(x + aside, y - aside, _wrapped(instance.vertices[vertex]), va="top", **beside)
        if holding := held.get(vertex):
            value = _short(holding.value)
            ink = _INK if colours[vertex, :3] @ [0.3, 0.6, 0.1] > 0.5 else "white"
            size = unit * min(11, 40 / len(value))
            write(x, y, value, ha="center", va="center_baseline", color=ink, fontsize=size)
            if holding.object:
                name = _wrapped(holding.object)
                write(x + aside, y + aside, name, va="bottom", fontweight="bold", **beside)


def _short(value: object) -> str:
    return str(value) if len(str(value)) <= 7 else f"{float(str(value)):.3g}"


def _wrapped(label: object) -> str:
    printable = "".join(mark if mark.isprintable() else " " for mark in str(label))
    return textwrap.fill(printable, 12, max_lines=2, placeholder="…")
