"""Seeded values, as in `--values skewed` or `--values uniform:50%`."""

import re
from collections.abc import Callable

from optext_exact.errors import InputError
from optext_exact.generators.draws import Draws

_CLASSES = [0] * 88 + [10] * 5 + [25] * 4 + [100] * 3

DISTRIBUTIONS: dict[str, Callable[[Draws, int], int]] = {
    "uniform": lambda draws, n: draws.below(4 * n + 1),
    # Pareto with index 1, from 100 to a million: twice the value is half as common.
    "skewed": lambda draws, _: 10**6 // (1 + draws.below(10**4)),
    "classes": lambda draws, _: _CLASSES[draws.below(len(_CLASSES))],
}
"""Each draws one value for a graph of n vertices."""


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
    draws, draw = Draws(seed, "values"), DISTRIBUTIONS[name]
    return [draw(draws, n) for _ in range(m)]
