"""Write down the multipliers that pruned each node. What the rules settle needs no record."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bytes, Int64s
from optext_exact.jit import inlined, kernel
from optext_exact.ledger import proof
from optext_exact.ledger.proof import Proof
from optext_exact.search.proof_head import ProofHead

_ROOM = 2**16  # numbers, beyond those of one cut

USED, CUTS, NODES = range(3)


class CutBuffer(NamedTuple):
    """One thread's cuts since it was last emptied."""

    counts: Int64s
    """How much of `numbers` is USED, and the CUTS and NODES so far."""
    numbers: Int64s
    """Each cut: the length of its path, the path, the unit, a count, that many multipliers."""
    longest: int
    """The most numbers that a cut may take. It is 0 if nobody wants a proof."""


def new_buffer(longest: int) -> CutBuffer:
    return CutBuffer(np.zeros(3, np.int64), np.zeros(longest + _ROOM, np.int64), longest)


@inlined
def _spell_text(text: Bytes, at: int, words: Bytes) -> int:
    for i in range(len(words)):
        text[at + i] = words[i]
    return at + len(words)


@inlined
def _spell_numbers(text: Bytes, at: int, numbers: Int64s) -> int:
    for number in numbers:
        text[at], rest, power = ord(" "), np.uint64(number), np.uint64(10)
        at += 2
        while power <= rest:
            at, power = at + 1, power * np.uint64(10)
        digit = at - 1
        text[digit] = ord("0")
        while rest:
            text[np.uint64(digit)] = rest % np.uint64(10) + np.uint64(ord("0"))
            digit, rest = digit - 1, rest // np.uint64(10)
    return at


@kernel
def _spell(numbers: Int64s, words: Bytes, text: Bytes) -> int:
    """`words` is `cut`, a line feed, and the start of the multipliers' line up to the unit."""
    read = at = 0
    while read < len(numbers):
        path_end = read + 1 + numbers[read]
        at = _spell_numbers(text, _spell_text(text, at, words[:3]), numbers[read + 1 : path_end])
        at = _spell_text(text, at, words[3:])
        read = path_end + 2 + numbers[path_end + 1]
        numbers[path_end + 1] = 0  # no groups follow
        at = _spell_text(text, _spell_numbers(text, at, numbers[path_end:read]), words[3:4])
    return at


class Transcript:
    """The cuts of one sweep, from all its threads, in any order."""

    def __init__(self, head: ProofHead, unit: int, scale: int) -> None:
        """Multipliers are in `unit / scale` times the gcd of the gaps."""
        self._head = head
        self._words = b"cut\n" + proof.proof_line("sizes", [unit, scale]).rstrip()
        self._pieces: list[bytes] = []
        self._size = self._cuts = self.nodes = 0

    @property
    def is_too_long(self) -> bool:
        return self._size > proof.MOST_BYTES

    def spell(self, buffer: CutBuffer) -> tuple[bytes, int, int]:
        """Empty a buffer. Returns what to `add`."""
        used, cuts, nodes = buffer.counts.tolist()
        buffer.counts[:] = 0
        if self.is_too_long or not cuts:
            return b"", cuts, nodes
        text = np.empty(21 * used + cuts * len(self._words), np.uint8)
        end = _spell(buffer.numbers[:used], np.frombuffer(self._words, np.uint8), text)
        return text[:end].tobytes(), cuts, nodes

    def add(self, text: bytes, cuts: int, nodes: int) -> None:
        self._size += len(text)
        self._cuts += cuts
        self.nodes += nodes
        if self.is_too_long:
            self._pieces.clear()
        elif text:
            self._pieces.append(text)

    def proof_of(self, bound: int) -> Proof:
        head = self._head.lines(self.nodes, self._cuts)
        return Proof(bound, (*head, *self._pieces), self.nodes)
