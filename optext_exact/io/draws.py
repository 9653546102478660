"""Seeded random integers that are the same on every platform and in every release.

Neither `random.randrange` nor NumPy's `Generator` promises that. SHAKE-128 is a fixed standard.
"""

import hashlib
import itertools
import struct
from collections.abc import Iterator

_WORDS_A_BLOCK = 256


class Draws:
    """`purpose` keeps the streams of one seed apart, so that values do not depend on the graph."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._words = _words(f"{purpose}:{seed}")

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
