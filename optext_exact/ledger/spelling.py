"""Millions of natural numbers as decimal text, with nothing to compile."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from optext_exact.arrays import Int64s

_FEW = 1000  # numbers, which `str` spells sooner than the tables are made


def spelled(numbers: Int64s, separator: bytes) -> bytes:
    """With a separator of one byte between them.

    Each three digits are looked up as a cell of four bytes. The unused bytes are NUL, and are
    deleted at the end.
    """
    if len(numbers) < _FEW:
        return separator.join(b"%d" % number for number in numbers.tolist())
    cells = np.empty((len(numbers), (len(str(numbers.max())) + 2) // 3), np.uint32)
    last = cells.shape[1] - 1
    rest = numbers
    for column in range(last, -1, -1):
        higher = rest // 1000
        digits = rest - 1000 * higher
        table = _cells(b"0", separator) if column == last else _cells(b"", b"")
        cells[:, column] = table[np.where(higher > 0, 1000 + digits, digits)]
        rest = higher
    return cells.tobytes().translate(None, b"\0")[:-1]


@cache
def _cells(zero: bytes, ending: bytes) -> NDArray[np.uint32]:
    """0 to 999 as a number's first digits, and then with leading zeros, as its later digits."""
    first = [zero, *(b"%d" % digits for digits in range(1, 1000))]
    later = [b"%03d" % digits for digits in range(1000)]
    return np.array([text + ending for text in first + later], "S4").view(np.uint32)
