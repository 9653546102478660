"""Names beside their vertices, each where it hides the least. Lengths are in layout units."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from optext_exact.drawing.stress import Points

FONT_SIZE = 0.17
LINE_HEIGHT = 1.2 * FONT_SIZE
_LINE_LENGTH, _LONGEST_WORD = 14, 28
_DIRECTIONS = np.exp(2j * np.pi * (np.arange(24) - 3) / 24)  # from the lower right
_CLEARANCE = 0.04
_TURNING_COSTS = np.abs(_DIRECTIONS - _DIRECTIONS[0])
"""Labels that lie on one side of their vertices are easier to match with them."""


class Label(NamedTuple):
    """A vertex's name, above that of its object."""

    name: str
    object: str

    @property
    def lines(self) -> list[tuple[str, str]]:
        """Each with the weight of its font."""
        parts = [(self.name, "normal"), (self.object, "bold")]
        return [(line, weight) for text, weight in parts for line in _wrapped(text)]


class Obstacles(NamedTuple):
    """Boxes, by their centres and half their sides, with the cost of covering all of one."""

    centres: Points
    halves: Points
    costs: Points

    @classmethod
    def squares(cls, centres: Points, half: float, cost: float) -> "Obstacles":
        return cls(centres, np.full((len(centres), 2), half), np.full(len(centres), cost))

    @classmethod
    def joined(cls, *several: "Obstacles") -> "Obstacles":
        return cls(*map(np.concatenate, zip(*several, strict=True)))

    def cost(self, centres: Points, half: Points) -> Points:
        """Of a box at each of the centres."""
        depth = half + self.halves - np.abs(centres[:, None] - self.centres)
        covered = np.clip(depth / (2 * self.halves), 0, 1).prod(axis=2)
        return np.asarray(np.sqrt(covered) @ self.costs)


class ScaledText(Text):
    """Text that grows with the drawing, so that it keeps its place on axes of any size."""

    size_in_units = FONT_SIZE

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        points_per_unit = float((right - left) / renderer.points_to_pixels(1))
        self.set_fontsize(max(1, self.size_in_units * points_per_unit))
        super().draw(renderer)


def place(
    labels: Sequence[Label], points: Points, radius: float, obstacles: Obstacles, label_cost: float
) -> Obstacles:
    """A box for each vertex's label. Each is placed twice: the second time it knows all others."""
    halves = np.array([_half_size(label) for label in labels])
    boxes = Obstacles(np.zeros_like(halves), halves, np.zeros(len(labels)))
    compass = np.column_stack([_DIRECTIONS.real, _DIRECTIONS.imag])
    for index in 2 * list(range(len(labels))):
        # The box touches a circle round the vertex, with a corner or with a side.
        aside = (radius + _CLEARANCE) * compass + halves[index] * np.clip(3 * compass, -1, 1)
        centres = points[index] + aside
        boxes.costs[index] = 0
        costs = _TURNING_COSTS + Obstacles.joined(obstacles, boxes).cost(centres, halves[index])
        boxes.centres[index], boxes.costs[index] = centres[costs.argmin()], label_cost
    return boxes


def _half_size(label: Label) -> tuple[float, float]:
    measure = text_to_path.get_text_width_height_descent
    fonts = ((line, FontProperties(size=100, weight=weight)) for line, weight in label.lines)
    width = max((measure(line, font, False)[0] / 100 for line, font in fonts), default=0)
    return (width * FONT_SIZE + _CLEARANCE) / 2, max(1, len(label.lines)) * LINE_HEIGHT / 2


def one_line(name: object) -> str:
    return "".join(mark if mark.isprintable() else " " for mark in str(name))


def _wrapped(name: str) -> list[str]:
    """At most three lines, broken only at spaces."""
    words = [
        word if len(word) <= _LONGEST_WORD else f"{word[: _LONGEST_WORD - 9]}…{word[-8:]}"
        for word in one_line(name).split()
    ]
    lines = textwrap.wrap(
        " ".join(words), _LINE_LENGTH, break_long_words=False, break_on_hyphens=False
    )
    return lines if len(lines) <= 3 else [*lines[:2], f"{lines[2]} …"]
