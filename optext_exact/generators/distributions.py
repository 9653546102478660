"""Seeded values, as in `--values skewed` or `--values uniform:50%`."""

import re
from collections.abc import Callable

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import InputError
from optext_exact.generators.draws import Draws

_CLASSES = np.repeat([0, 10, 25, 100], [88, 5, 4, 3])

DISTRIBUTIONS: dict[str, Callable[[Draws, int, int], Int64s]] = {
    "uniform": lambda draws, n, m: draws.several_below(4 * n + 1, m),
    # Pareto with index 1, from 100 to a million: twice the value is half as common.
    "skewed": lambda draws, _, m: 10**6 // (1 + draws.several_below(10**4, m)),
    "classes": lambda draws, _, m: _CLASSES[draws.several_below(len(_CLASSES), m)],
}
"""Each draws m values for a graph of n vertices."""


def is_distribution(text: str) -> bool:
    return text.lower().partition(":")[0] in DISTRIBUTIONS


def draw_values(distribution: str, n: int, seed: int) -> list[int]:
    """`NAME` gives n values, `NAME:12` twelve, and `NAME:50%` half of n, rounded down."""
    name, colon, amount = distribution.lower().partition(":")
    count = re.fullmatch(r"([0-9]{1,18})(%?)", amount if colon else "100%")
    if not count:
        raise InputError(f"{distribution}: expected {name}, {name}:COUNT or {name}:PERCENT%")
    m = n * int(count[1]) // 100 if count[2] else int(count[1])
    if m > n:
        raise InputError(f"more objects ({m}) than vertices ({n})")
    values: list[int] = DISTRIBUTIONS[name](Draws(seed, "values"), n, m).tolist()
    return values
