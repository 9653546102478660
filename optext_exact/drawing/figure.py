"""Pictures of one instance side by side, in a file."""

import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from optext_exact.algorithms.registry import UserFunction, find_algorithm
from optext_exact.display import number
from optext_exact.drawing.layout import layout, rescaled
from optext_exact.drawing.stress import Points
from optext_exact.errors import InputError
from optext_exact.instance.allocation import allocation_of, evaluate
from optext_exact.instance.instance import Instance, digraph_of, positions_of
from optext_exact.instance.rules import Rules
from optext_exact.io.atomic import atomic_write
from optext_exact.io.text import Source
from optext_exact.problem.graph import Graph
from optext_exact.solvers.result import Result

MAX_PLOTTED = 5_000
_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_COLUMNS = 3
_DOTS_PER_INCH = 150
_TITLE_LENGTH = 48
_ROOM_FOR_NAMES = 1.4

# In inches.
_LARGEST_UNIT, _LARGEST_SIDE, _LEAST_WIDTH, _TITLE_AND_KEY = 0.9, 12.0, 5.0, 1.0

Panel = tuple[str, Mapping[Any, Any]]
"""What an allocation is, such as an algorithm's name, and the allocation."""


def check_size(instance: Instance) -> None:
    if not 0 < digraph_of(instance).n <= MAX_PLOTTED:
        raise InputError(
            f"a plot shows 1 to {MAX_PLOTTED:,} vertices, not {len(instance.vertices):,}; "
            "write GraphML with solve --out, and open that in Gephi"
        )


def check_suffix(path: Source) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot draw {path}: its name must end in {', '.join(_SUFFIXES)}")


def check_plot(instance: Instance, path: Source) -> None:
    """Fail before a long solve rather than after it."""
    check_suffix(path)
    check_size(instance)


def result_panel(result: Result) -> Panel:
    unproven = f"not proven optimal (bound {result.bound})"
    return "optimum" if result.status == "optimal" else unproven, result.allocation


def algorithm_panel(
    instance: Instance,
    wanted: str | UserFunction,
    seed: int,
    choices: Mapping[str, Any] | None = None,
) -> Panel:
    """The run that `compare` scores: `choices` are those of the matching half of `two-values`."""
    algorithm = find_algorithm(wanted, seed)
    return algorithm.name, allocation_of(instance, algorithm.place(instance, choices))


def title(instance: Instance, panel: Panel) -> str:
    from optext_exact.drawing.labels import one_line

    name, allocation = panel
    heading = one_line(", ".join(filter(None, [instance.name, name])))
    lines = textwrap.wrap(heading, _TITLE_LENGTH, max_lines=3, placeholder=" …")
    total = f"total externality {number(evaluate(instance, allocation))}{_counting(instance)}"
    return "\n".join([*lines, total])


def _counting(instance: Instance) -> str:
    """How the total is counted, if not as in the paper."""
    rules, ways = instance.rules or Rules(), []
    if rules.weights:
        ways.append("weighted")
    if rules.externality == "sum":
        ways.append("from all neighbours")
    elif rules.externality != "best":
        ways.append(f"by rank {','.join(map(number, rules.externality))}")
    return f" ({', '.join(ways)})" if ways else ""


def positions(instance: Instance) -> Points:
    own = rescaled(positions_of(instance))
    digraph = digraph_of(instance)
    points = layout(Graph(digraph.n, digraph.edges)) if own is None else own
    return points * (_ROOM_FOR_NAMES if instance.object_names else 1)


def panel_inches(points: Points) -> tuple[float, float]:
    width, height = np.ptp(points, axis=0) + np.array([2, 1.2])
    unit = min(_LARGEST_UNIT, _LARGEST_SIDE / max(width, height))
    return max(_LEAST_WIDTH, unit * width), unit * height + _TITLE_AND_KEY


def save_plot(instance: Instance, panels: Sequence[Panel], path: Source) -> None:
    """In the format that the suffix names."""
    check_plot(instance, path)
    # Not pyplot, which would choose a backend and show the figure in a notebook.
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from optext_exact.drawing.picture import Picture

    points = positions(instance)
    width, height = panel_inches(points)
    rows = math.ceil(len(panels) / _MOST_COLUMNS)
    columns = math.ceil(len(panels) / rows)
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    for position, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, position)
        Picture(instance, panel[1], points).draw(axes, title(instance, panel))
    with (
        atomic_write(path) as file,
        warnings.catch_warnings(),
        rc_context({"pdf.fonttype": 42}),  # publishers refuse Type 3 fonts
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        # With a fixed aspect, the layout can leave a title or the key outside the figure.
        suffix = Path(path).suffix[1:].lower()
        figure.savefig(file, format=suffix, dpi=_DOTS_PER_INCH, bbox_inches="tight")
