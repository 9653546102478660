"""Seeded random integers that are the same on every platform and in every release.

Neither `random.randrange` nor NumPy's `Generator` promises that. SHAKE-128 is a fixed standard.
"""

import hashlib
import itertools
import struct
from collections.abc import Iterator
from numbers import Integral

from optext_exact.errors import InputError

_WORDS_A_BLOCK = 256


class Draws:
    """`purpose` keeps the streams of one seed apart, so that values do not depend on the graph."""

    def __init__(self, seed: int, purpose: str) -> None:
        if not isinstance(seed, Integral):  # 1.0 would not draw as 1, nor None afresh
            raise InputError(f"the seed must be a whole number, not {seed!r}")
        self._words: Iterator[int] = _words(f"{purpose}:{seed}")

    def below(self, limit: int) -> int:
        """One of 0..limit-1, each equally likely, for a limit of at most 2**64."""
        unbiased = 2**64 - 2**64 % limit
        while (word := next(self._words)) >= unbiased:
            pass
        return word % limit


def _words(key: str) -> Iterator[int]:
    for block in itertools.count():
        digest = hashlib.shake_128(f"{key}:{block}".encode()).digest(8 * _WORDS_A_BLOCK)
        yield from struct.unpack(f"<{_WORDS_A_BLOCK}Q", digest)
