"""The pairs of points that are at most a radius apart, decided in exact arithmetic.

A k-d tree of floats finds the pairs that come near. Those too near the radius for floats to tell
are then compared as integers.
"""

from collections.abc import Sequence
from math import lcm

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import InputError
from optext_exact.instance.limits import MAX_EDGES
from optext_exact.instance.numbers import Number

_SLACK = 1e-7
"""Of the radius. `_in_radii` keeps five million points within 2⁻²⁸ radii of their true places."""
_ROUNDING = 10**9
"""A pair that misses the radius by less than one part in so many may owe that to rounding."""


def close_pairs(axes: Sequence[Sequence[Number]], radius: Number) -> tuple[Int64s, int]:
    """The pairs, and how many others miss the radius by a hair. Each axis lists all points."""
    from scipy.spatial import KDTree

    reach, *flat = _as_integers([radius, *(number for axis in axes for number in axis)])
    exact = np.array(flat, dtype=object).reshape(len(axes), -1)
    points = np.column_stack([_in_radii(axis.tolist(), reach) for axis in exact])
    limit = 1.0 if reach else 0.0
    tree = KDTree(points)
    count = (int(tree.count_neighbors(tree, limit + _SLACK)) - len(points)) // 2
    if count > MAX_EDGES:
        raise InputError(
            f"this radius joins about {count:,} pairs, over the limit of {MAX_EDGES:,} edges"
        )
    pairs: Int64s = tree.query_pairs(limit + _SLACK, output_type="ndarray").astype(np.int64)
    squares = np.zeros(len(pairs))
    for axis in points.T:
        squares += (axis[pairs[:, 0]] - axis[pairs[:, 1]]) ** 2
    is_close = np.sqrt(squares) < limit - _SLACK
    first, second = pairs[~is_close].T
    exact_squares = ((exact[:, first] - exact[:, second]) ** 2).sum(axis=0)
    excess = exact_squares - reach**2
    is_close[~is_close] = excess <= 0
    near_misses = np.count_nonzero((excess > 0) & (excess * _ROUNDING < 2 * reach**2))
    return pairs[is_close], int(near_misses)


def _as_integers(numbers: list[Number]) -> list[int]:
    """All times their least common denominator."""
    ratios = [number.as_integer_ratio() for number in numbers]
    common = lcm(*{denominator for _, denominator in ratios})
    return [numerator * (common // denominator) for numerator, denominator in ratios]


def _in_radii(coordinates: list[int], reach: int) -> Float64s:
    """One axis in units of the radius, with every wider gap shrunk to two radii.

    That joins and parts no pair, and keeps a far point from costing the others their precision.
    """
    unit = max(reach, 1)
    places: dict[int, float] = {}
    position, previous = 0, min(coordinates)
    for coordinate in sorted(set(coordinates)):
        position += min(coordinate - previous, 2 * unit)
        places[coordinate], previous = position / unit, coordinate
    return np.array([places[coordinate] for coordinate in coordinates])
