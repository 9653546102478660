"""One allocation on one pair of axes: colour for value, and an arrow for each externality."""

import math
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from optext_exact.drawing import labels
from optext_exact.drawing.labels import Label, Obstacles, ScaledText
from optext_exact.drawing.stress import Points
from optext_exact.instance.instance import Instance, digraph_of, names_of
from optext_exact.instance.rules import Rules
from optext_exact.io.allocations import holdings

_MOST_LABELLED = 150
_MOST_EDGES = 20_000
_MOST_IN_KEY = 5
_ARROW, _EDGE, _INK, _EMPTY_RIM = "#d55e00", "#c9ccd1", "#22262b", "#9aa0a8"
_NO_GAIN = "#c2189b"
_COPY_NUMBER = re.compile(r" \(\d+\)$")

# In layout units, of which neighbours are about one apart.
_RADIUS, _HEAD_LENGTH, _HEAD_WIDTH = 0.22, 0.17, 0.12
_MARK_MARGIN = 0.06
_LARGEST_RADIUS = 1 / 170
"""As a share of the picture's width."""

# What it costs a label to cover each thing. Lying close to another vertex would mislead.
_HEAD_COST, _VERTEX_COST, _LABEL_COST, _NEARNESS_COST, _SHAFT_COST = 100, 100, 100, 3, 0.3


class Picture:
    def __init__(self, instance: Instance, allocation: Mapping[Any, Any], points: Points) -> None:
        self._instance, self._points = instance, points
        self._held = holdings(instance, allocation)
        self._values = sorted(set(instance.values))
        self._labelled = len(points) <= _MOST_LABELLED
        self._radii = self._vertex_radii()
        self._rules = instance.rules or Rules()
        self._pinned = [names_of(instance).vertex_of[label] for label in self._rules.pin]
        self._without_gain = self._places_without_gain() if instance.rules else []

    def draw(self, axes: Axes, title: str) -> None:
        axes.set(aspect="equal")
        axes.set_axis_off()
        self._draw_edges(axes)
        heads, shafts = self._draw_arrows(axes)
        colours = self._draw_vertices(axes)
        self._draw_marks(axes)
        covered = Obstacles.squares(self._points, self._radii.max() + self._margin, _VERTEX_COST)
        if self._labelled:
            self._write_values(axes, colours)
            nearness = Obstacles.squares(self._points, 2 * _RADIUS, _NEARNESS_COST)
            names = self._write_names(axes, Obstacles.joined(covered, nearness, heads, shafts))
            covered = Obstacles.joined(covered, names)
        low = (covered.centres - covered.halves).min(axis=0) - _RADIUS
        high = (covered.centres + covered.halves).max(axis=0) + _RADIUS
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_title(title, color=_INK, parse_math=False, usetex=False)
        self._add_key(axes)

    @property
    def _margin(self) -> float:
        """The room around a vertex that marks take."""
        return _MARK_MARGIN if self._pinned or self._without_gain else 0.0

    def _places_without_gain(self) -> list[int]:
        """Also empty ones of weight 0. The most valuable objects can never gain, and to mark
        them all would hide the others in a large picture.
        """
        weights, found = self._rules.weights, []
        for vertex, label in enumerate(self._instance.vertices):
            holding = self._held.get(vertex)
            is_marked = holding and (self._labelled or holding.value < self._values[-1])
            if weights.get(label) == 0 or (is_marked and not self._held[vertex].gains):
                found.append(vertex)
        return found

    def _vertex_radii(self) -> Points:
        """In a large picture, a value that few others reach is drawn larger."""
        radii = np.full(len(self._points), _RADIUS)
        if not self._labelled:
            reaching = {value: count for count, value in enumerate(self._instance.values, start=1)}
            largest = max(2 * _RADIUS, _LARGEST_RADIUS * np.ptp(self._points, axis=0).max())
            for vertex, holding in self._held.items():
                rarity = len(self._held) / reaching[holding.value]
                radii[vertex] = min(largest, _RADIUS * math.sqrt(rarity))
        return radii

    def _colours(self, ranks: Any) -> Points:
        """By rank: on a linear scale, one large value would give all the others one colour."""
        from_top = (len(self._values) - 1 - np.asarray(ranks)) / max(1, len(self._values) - 1)
        return np.asarray(colormaps["YlGnBu"](1 - 0.8 * from_top))

    def _draw_edges(self, axes: Axes) -> None:
        edges = digraph_of(self._instance).edges
        if len(edges) > _MOST_EDGES:
            edges = np.random.default_rng(0).choice(edges, _MOST_EDGES, replace=False)
        width = 0.8 if self._labelled else 0.3
        lines = LineCollection(list(self._points[edges]), colors=_EDGE, linewidths=width, zorder=1)
        axes.add_collection(lines)
        if self._instance.directed:
            _, _, heads = self._arrows(edges[:, 0], edges[:, 1])
            axes.add_collection(
                PolyCollection(heads, color=_EMPTY_RIM, linewidths=0, zorder=1.5, gid="arcs")
            )

    def _arrows(self, tails: Any, ends: Any) -> tuple[Any, Any, list[Points]]:
        """The start and the neck of each arrow as complex numbers, and the corners of its head."""
        at = self._points @ np.array([1, 1j])
        along = np.exp(1j * np.angle(at[ends] - at[tails]))
        tip = at[ends] - along * (self._radii[ends] + self._margin)
        neck = tip - along * _HEAD_LENGTH
        barb = 0.5j * along * _HEAD_WIDTH
        return at[tails], neck, list(_as_points(np.column_stack([neck + barb, tip, neck - barb])))

    def _draw_arrows(self, axes: Axes) -> tuple[Obstacles, Obstacles]:
        """Returns where the heads are, and the shafts."""
        pairs = [(giver, vertex) for vertex, held in self._held.items() for giver in held.gains]
        givers, takers = np.array(pairs, dtype=int).reshape(-1, 2).T
        start, neck, heads = self._arrows(givers, takers)
        shafts = list(_as_points(np.column_stack([start, neck])))
        width = 0.9 if self._labelled else 0.4
        axes.add_collection(LineCollection(shafts, colors=_ARROW, linewidths=width, zorder=2))
        axes.add_collection(
            PolyCollection(heads, color=_ARROW, linewidths=0.3, zorder=4, gid="arrowheads")
        )
        along_shafts = _as_points(np.linspace(start, neck, 12).ravel())
        tips = np.array(heads).reshape(-1, 3, 2)[:, 1]
        return (
            Obstacles.squares((tips + _as_points(neck)) / 2, _HEAD_LENGTH / 2, _HEAD_COST),
            Obstacles.squares(along_shafts, _HEAD_WIDTH / 2, _SHAFT_COST),
        )

    def _draw_vertices(self, axes: Axes) -> Points:
        """The most valuable lie on top. Returns each vertex's colour."""
        rank = {value: place for place, value in enumerate(self._values)}
        ranks = np.full(len(self._points), -1)
        ranks[list(self._held)] = [rank[holding.value] for holding in self._held.values()]
        colours = np.where(ranks[:, None] < 0, 1.0, self._colours(ranks))
        order = np.argsort(ranks, kind="stable")
        discs = EllipseCollection(
            *(2 * self._radii[order], 2 * self._radii[order], 0),
            units="xy",
            offsets=self._points[order],
            offset_transform=axes.transData,
            facecolors=colours[order],
            edgecolors=[_INK if self._labelled and r >= 0 else _EMPTY_RIM for r in ranks[order]],
            linewidths=0.6 if self._labelled else 0.25,
            zorder=5,
            gid="vertices",
        )
        axes.add_collection(discs)
        return colours

    def _draw_marks(self, axes: Axes) -> None:
        """A square around each pinned place, and a ring around each that gains nothing."""
        reach = self._radii + _MARK_MARGIN
        style: dict[str, Any] = {"facecolors": "none", "zorder": 5.5}
        style["linewidths"] = 1.3 if self._labelled else 0.7
        if pinned := self._pinned:
            corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
            squares = [self._points[vertex] + reach[vertex] * corners for vertex in pinned]
            axes.add_collection(PolyCollection(squares, edgecolors=_INK, gid="pinned", **style))
        if ringed := self._without_gain:
            rings = EllipseCollection(
                widths=2 * reach[ringed],
                heights=2 * reach[ringed],
                angles=0,
                units="xy",
                offsets=self._points[ringed],
                offset_transform=axes.transData,
                edgecolors=_NO_GAIN,
                gid="no-gain",
                **style,
            )
            axes.add_collection(rings)

    def _write_values(self, axes: Axes, colours: Points) -> None:
        for vertex, holding in self._held.items():
            value = _short(holding.value)
            ink = _INK if colours[vertex, :3] @ [0.3, 0.6, 0.1] > 0.5 else "white"
            text = _write(axes, self._points[vertex], value, color=ink)
            text.size_in_units = _RADIUS * min(0.85, 2.6 / len(value))

    def _write_names(self, axes: Axes, obstacles: Obstacles) -> Obstacles:
        """Returns where they are."""
        objects = {vertex: holding.object for vertex, holding in self._held.items()}
        weights, names = self._rules.weights, []
        for vertex, label in enumerate(self._instance.vertices):
            weight = f" ×{_short(weights[label])}" if label in weights else ""
            names.append(Label(f"{label}{weight}", objects.get(vertex) or ""))
        with warnings.catch_warnings(action="ignore"):  # of missing glyphs, which drawing repeats
            radius = _RADIUS + self._margin
            boxes = labels.place(names, self._points, radius, obstacles, _LABEL_COST)
        halo = [withStroke(linewidth=2, foreground="white")]
        for name, centre in zip(names, boxes.centres, strict=True):
            for row, (line, weight) in enumerate(name.lines):
                up = ((len(name.lines) - 1) / 2 - row) * labels.LINE_HEIGHT
                text = _write(axes, centre + np.array([0, up]), line, color=_INK, weight=weight)
                # Above the shafts and beneath the heads, in case there is no room.
                text.set(path_effects=halo, zorder=3)
        return boxes

    def _add_key(self, axes: Axes) -> None:
        def mark(label: str, marker: str, **style: Any) -> Line2D:
            return Line2D([], [], label=label, marker=marker, linestyle="", markersize=9, **style)

        count = len(self._values)
        ranks = np.linspace(count - 1, 0, min(count, _MOST_IN_KEY)).round().astype(int)
        marks = [
            mark(self._key_text(rank, is_first=not place), "o", color=colour)
            for place, (rank, colour) in enumerate(zip(ranks, self._colours(ranks), strict=True))
        ]
        if len(self._held) < len(self._points):
            marks.append(mark("empty", "o", color=_EMPTY_RIM, markerfacecolor="white"))
        marks.append(mark("externality", ">", color=_ARROW))
        if self._instance.directed:
            marks.append(mark("arc", ">", color=_EMPTY_RIM))
        if self._pinned:
            marks.append(mark("pinned", "s", color=_INK, markerfacecolor="none"))
        if self._without_gain:
            marks.append(mark("gains nothing", "o", color=_NO_GAIN, markerfacecolor="none"))
        edges = digraph_of(self._instance).edge_count
        key = axes.legend(
            handles=marks,
            title=f"{_MOST_EDGES:,} of {edges:,} edges are drawn" if edges > _MOST_EDGES else None,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=len(marks),
            frameon=False,
            fontsize="small",
            handletextpad=0,
            columnspacing=0.5,
        )
        for text in key.get_texts():
            text.set(parse_math=False, usetex=False)

    def _key_text(self, rank: int, *, is_first: bool) -> str:
        """A large picture has no labels, so its key names the objects of a value if it can."""
        value = self._values[rank]
        text = f"value {_short(value)}" if is_first else _short(value)
        if self._labelled or self._instance.object_names is None:
            return text
        items = names_of(self._instance).items_worth[value]
        names = {_COPY_NUMBER.sub("", self._instance.object_names[item]) for item in items}
        return f"{text}: {labels.one_line(names.pop()):.20}" if len(names) == 1 else text


def _write(axes: Axes, at: Points, text: str, **style: Any) -> ScaledText:
    written = ScaledText(at[0], at[1], text, ha="center", va="center", zorder=6, **style)
    written.set(parse_math=False, usetex=False, in_layout=False)
    axes.add_artist(written)
    return written


def _as_points(complex_points: Any) -> Points:
    return np.stack([complex_points.real, complex_points.imag], axis=-1)


def _short(value: object) -> str:
    return str(value) if len(str(value)) <= 7 else f"{float(str(value)):.3g}"
