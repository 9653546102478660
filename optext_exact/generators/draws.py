"""Seeded random integers that are the same on every platform and in every release.

Neither `random.randrange` nor NumPy's `Generator` promises that. SHAKE-128 is a fixed standard.
"""

import hashlib
import math
from numbers import Integral

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import InputError

_WORDS_A_BLOCK = 256


class Draws:
    """`purpose` keeps the streams of one seed apart, so that values do not depend on the graph."""

    def __init__(self, seed: object, purpose: str) -> None:
        if not isinstance(seed, Integral):  # 1.0 would not draw as 1, nor None afresh
            raise InputError(f"the seed must be a whole number, not {seed!r}")
        self._key = f"{purpose}:{seed}"
        self._blocks = 0
        self._unused = memoryview(b"")

    def below(self, limit: int) -> int:
        """One of 0..limit-1, each equally likely, for a limit of at most 2**64."""
        while (word := int.from_bytes(self._words(1), "little")) > _last_unbiased(limit):
            pass
        return word % limit

    def several_below(self, limit: int, count: int) -> Int64s:
        """What so many calls of `below` would give, for a limit of at most 2**63."""
        words = np.zeros(0, dtype=np.uint64)
        while len(words) < count:
            more = np.frombuffer(self._words(count - len(words)), dtype="<u8")
            words = np.concatenate([words, more[more <= np.uint64(_last_unbiased(limit))]])
        return (words % np.uint64(limit)).astype(np.int64)

    def _words(self, count: int) -> memoryview:
        """The next words of the stream, of eight bytes each."""
        if (missing := count - len(self._unused) // 8) > 0:
            first, self._blocks = self._blocks, self._blocks + math.ceil(missing / _WORDS_A_BLOCK)
            blocks = map(self._block, range(first, self._blocks))
            self._unused = memoryview(b"".join([self._unused, *blocks]))
        words, self._unused = self._unused[: 8 * count], self._unused[8 * count :]
        return words

    def _block(self, number: int) -> bytes:
        return hashlib.shake_128(f"{self._key}:{number}".encode()).digest(8 * _WORDS_A_BLOCK)


def _last_unbiased(limit: int) -> int:
    """Words above it would favour the small remainders."""
    return 2**64 - 2**64 % limit - 1
