"""Streams of small graphs in nauty's graph6, sparse6 and digraph6, decoded a batch at a time.

networkx reads the first two, but a thousand times more slowly than nauty writes them.
"""

import re
import select
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE, getincrementaldecoder
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from io import BufferedIOBase, IncrementalNewlineDecoder
from typing import Self

import numpy as np
from numpy.typing import NDArray

from optext_exact.arrays import Bytes, Int64s
from optext_exact.errors import InputError
from optext_exact.jit import kernel
from optext_exact.problem.graph import Digraph
from optext_exact.theory.coverage import MAX_VERTICES, digraph_of, graph_of, masks_of

BATCH_BYTES = 1 << 17
PATIENCE_SECONDS = 0.05
"""How long a pipe may be silent before what has come is passed on."""
_ZERO, _COLON, _AMPERSAND, _NEWLINE = b"?:&\n"


@dataclass(frozen=True)
class Batch:
    """Graph i has the closed neighbourhoods `closed[starts[i]:starts[i + 1]]`."""

    closed: Int64s
    """int64 (vertices of all graphs,): bit masks, as in `coverage.py`."""
    starts: Int64s
    """int64 (graphs + 1,)"""
    directed: bool = False

    @classmethod
    def of(cls, graphs: Iterable[Digraph], directed: bool = False) -> Self:
        masks = [masks_of(graph) for graph in graphs]
        closed = np.concatenate([np.empty(0, np.int64), *masks])
        return cls(closed, np.cumsum([0, *map(len, masks)], dtype=np.int64), directed)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> Digraph:
        closed = self.closed[self.starts[index] : self.starts[index + 1]]
        return digraph_of(closed) if self.directed else graph_of(closed)

    def undirected_masks(self) -> Int64s:
        """`closed` with the reverse of every arc added."""
        if not self.directed:
            return self.closed
        orders = np.diff(self.starts)
        first_entry = np.repeat(self.starts[:-1], orders)
        entries, heads = np.nonzero(self.closed[:, None] >> np.arange(orders.max()) & 1)
        tails = entries - first_entry[entries]
        closed = self.closed.copy()
        np.bitwise_or.at(closed, first_entry[entries] + heads, 1 << tails)
        return closed

    def only(self, kept: NDArray[np.bool_]) -> "Batch":
        """`kept` has one entry for each graph."""
        orders = np.diff(self.starts)
        starts = np.append(0, np.cumsum(orders[kept]))
        return Batch(self.closed[np.repeat(kept, orders)], starts, self.directed)


PAUSE = Batch.of([])
"""The source may now keep its reader waiting, so results should not be held back."""


def read_batches(
    stream: BufferedIOBase, name: str, size: int = BATCH_BYTES, *, directed: bool = False
) -> Iterator[Batch]:
    """If `directed`, digraph6 is read too, and an undirected edge is two arcs."""
    lines_read = 0
    for block in _whole_lines(stream, name, size):
        if not block:
            yield PAUSE
            continue
        for ignored in (BOM_UTF8, b">>graph6<<", b">>sparse6<<", b">>digraph6<<"):
            block = block.replace(ignored, b"")
        if b" " in block or b"\t" in block:
            block = re.sub(rb"(?m)^[ \t]+|(?<![ \t])[ \t]+$", b"", block)
        text = np.frombuffer(block.removesuffix(b"\n") + b"\n", np.uint8)
        closed, starts, bad_line = _decode(text, np.flatnonzero(text == _NEWLINE), directed)
        if bad_line:
            fault = _fault_of(block.split(b"\n")[bad_line - 1], directed)
            raise InputError(f"{name}, line {lines_read + bad_line}: {fault}")
        lines_read += block.count(b"\n")
        if len(closed):
            yield Batch(closed, starts, directed)


def _fault_of(line: bytes, directed: bool) -> str:
    if line.startswith(b"&") and not directed:
        return "a digraph in digraph6, which needs --directed"
    formats = "digraph6, graph6 or sparse6" if directed else "graph6 or sparse6"
    return f"not a graph of 1 to {MAX_VERTICES} vertices in {formats}"


def _whole_lines(stream: BufferedIOBase, name: str, size: int) -> Iterator[bytes]:
    """Blocks of about `size` bytes. Before a wait, it gives what it has and an empty block."""
    pending = b""
    for chunk in _chunks(stream, size):
        pending += chunk
        is_silent = _is_silent(stream)
        if is_silent or len(pending) >= size:
            block, newline, pending = pending.rpartition(b"\n")
            if newline:
                yield block + newline
            elif len(pending) > size:
                raise InputError(f"{name} has a line too long for graph6 or sparse6")
        if is_silent:
            yield b""
    if pending:
        yield pending


def _chunks(stream: BufferedIOBase, size: int) -> Iterator[bytes]:
    """What has arrived, as UTF-8 with plain newlines. PowerShell's `>` writes UTF-16."""
    chunk = stream.read1(size)
    encoding = "utf-16" if chunk.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8"
    decoder = IncrementalNewlineDecoder(getincrementaldecoder(encoding)("replace"), translate=True)
    while chunk:
        yield decoder.decode(chunk).encode()
        chunk = stream.read1(size)
    yield decoder.decode(b"", final=True).encode()


def _is_silent(stream: BufferedIOBase) -> bool:
    try:
        return not select.select([stream], [], [], PATIENCE_SECONDS)[0]
    except (OSError, ValueError):  # it is in memory, or this system cannot tell
        return False


@kernel
def _decode(text: Bytes, line_ends: Int64s, takes_digraphs: bool) -> tuple[Int64s, Int64s, int]:
    """A `Batch`'s arrays, and the number of the first line that is no graph (0 if none is).

    `text` is uint8 (bytes,), and `line_ends` int64 (lines,): the position of each newline.
    """
    closed = np.empty(len(line_ends) * MAX_VERTICES, np.int64)
    starts = np.zeros(len(line_ends) + 1, np.int64)
    count = 0
    for index, end in enumerate(line_ends):
        begin = line_ends[index - 1] + 1 if index else 0
        if begin == end:
            continue
        sparse = text[begin] == _COLON
        directed = takes_digraphs and text[begin] == _AMPERSAND
        if sparse or directed:
            begin += 1
        n, body = text[begin] - _ZERO, text[begin + 1 : end]
        cells = n * n if directed else n * (n - 1) // 2
        valid = 1 <= n <= MAX_VERTICES and (sparse or len(body) == (cells + 5) // 6)
        for byte in body:
            valid &= _ZERO <= byte < _ZERO + 64
        if not valid:
            return closed, starts, index + 1
        graph = closed[starts[count] : starts[count] + n]
        for v in range(n):
            graph[v] = 1 << v
        if sparse:
            _add_sparse6_edges(graph, body)
        elif directed:
            _add_digraph6_arcs(graph, body)
        else:
            _add_graph6_edges(graph, body)
        starts[count + 1] = starts[count] + n
        count += 1
    return closed[: starts[count]].copy(), starts[: count + 1], 0


@kernel
def _add_graph6_edges(graph: Int64s, body: Bytes) -> None:
    """`graph` is int64 (n,), the masks to fill; `body` is uint8, the line after its order."""
    position = 0
    for v in range(len(graph)):
        for u in range(v):
            joined = (body[position // 6] - _ZERO) >> (5 - position % 6) & 1
            graph[u] |= joined << v
            graph[v] |= joined << u
            position += 1


@kernel
def _add_digraph6_arcs(graph: Int64s, body: Bytes) -> None:
    """The arrays are those of `_add_graph6_edges`. The body is the matrix, row by row."""
    position = 0
    for tail in range(len(graph)):
        for head in range(len(graph)):
            joined = (body[position // 6] - _ZERO) >> (5 - position % 6) & 1
            graph[tail] |= joined << head
            position += 1


@kernel
def _add_sparse6_edges(graph: Int64s, body: Bytes) -> None:
    """The arrays are those of `_add_graph6_edges`."""
    width = 0
    while 1 << width < len(graph):
        width += 1
    v = bits = bit_count = 0
    for byte in body:
        bits, bit_count = bits << 6 | byte - _ZERO, bit_count + 6
        while bit_count > width:
            bit_count -= width + 1
            v += bits >> (bit_count + width) & 1
            u = bits >> bit_count & (1 << width) - 1
            if u > v:
                v = u
            elif v < len(graph):
                graph[u] |= 1 << v
                graph[v] |= 1 << u
