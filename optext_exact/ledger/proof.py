"""A bound with its reasons, as the steps of a certificate (docs/certificates.md)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from optext_exact.ledger.spelling import spelled

MOST_BYTES = 2**28 - 2**25  # what the checker reads, less room for the instance
_CASES_IN_A_NODE = 10


class Proof(NamedTuple):
    bound: int
    steps: tuple[bytes, ...]
    """Every line of a certificate but the first, in pieces."""
    nodes: int = 0
    """How many nodes the checker has to work out for itself, at most."""
    cases: int = 0
    """How much other work it has beyond one pass over the graph, in cases of a table."""

    @property
    def work(self) -> int:
        return _CASES_IN_A_NODE * self.nodes + self.cases


def proof_line(word: str, numbers: Iterable[int] = ()) -> bytes:
    """One line of a proof."""
    if isinstance(numbers, np.ndarray) and len(numbers):
        return b"%s %s\n" % (word.encode(), spelled(numbers, b" "))
    return " ".join([word, *map(str, numbers)]).encode() + b"\n"
