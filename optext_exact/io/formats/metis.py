"""METIS: a header `n m [fmt [ncon]]`, and then a line of neighbours for each vertex."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import InputError
from optext_exact.instance.labelled import merge_arcs, numbered_labels
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import (
    Contents,
    check_count,
    cut_short,
    fields,
    finished,
    is_whole,
    vertex_index,
)
from optext_exact.io.text import Text

_SIZES_OR_MULTIGRAPH = 100
"""In METIS this fmt code puts a size in front of each row. In DIMACS10 it marks a multigraph."""
_SAFE_DIGITS = 4000
"""Python refuses to convert a much longer number."""


class _Parsed(NamedTuple):
    n: int
    m: int
    """As the header has them."""
    row_count: int
    arcs: Int64s
    weighted: bool


def read_metis(text: Text) -> Iterator[Contents]:
    n, m, listed, arcs, weighted = _parse(text)
    edges, directed = merge_arcs(arcs, n)
    if listed < n:
        if directed or len(edges) < m:
            raise cut_short(f"{listed} of the header's {n} vertices")
        # Editors trim blank lines from the end of a file.
        text.notes.append(f"no lines for the last {n - listed} of {n} vertices: isolated")
    elif directed and len(arcs) < 2 * m and not text.content.endswith("\n"):
        raise cut_short(f"part of the line of vertex {n}")
    check_count(text, "edges", m, len(edges))
    yield finished(text, numbered_labels(n), edges, directed=directed, arcs=arcs, weighted=weighted)


def is_metis(text: Text) -> bool:
    """METIS has no signature, but the rows of an edge list all but never mirror each other."""
    try:
        n, m, listed, arcs, _ = _parse(replace(text, notes=[]))
    except InputError:
        return False
    if len(arcs) == 0:
        return m == 0 < n <= listed
    if (arcs[:, 0] == arcs[:, 1]).any():
        return False
    if not merge_arcs(arcs, n)[1]:
        return True
    # A file that is cut short must be refused, not read as edges. Its whole rows still mirror.
    edges, directed = merge_arcs(arcs[arcs.max(axis=1) < listed - 1], n)
    return not directed and len(edges) > 1


def _parse(text: Text) -> _Parsed:
    n, m, code, vertex_weights = _header(text, _rows(text))
    has_size, has_vertex_weights, has_edge_weights = map(int, f"{code:03}")
    if code != _SIZES_OR_MULTIGRAPH:
        leading = has_size + has_vertex_weights * max(vertex_weights, 1)
        return _body(text, leading, 1 + has_edge_weights)
    sized, plain = _body_if_mirrored(text, 1), _body_if_mirrored(text, 0)
    # Both readings can mirror, as where each vertex has one neighbour. Then the count decides.
    if sized and (not plain or len(sized.arcs) == 2 * m):
        return sized
    if plain:
        # A multigraph's header may count each edge from both ends.
        return (
            plain._replace(m=len(merge_arcs(plain.arcs, n)[0])) if len(plain.arcs) == m else plain
        )
    _body(text, 1, 1)  # A damaged row has a better message.
    raise InputError(
        "fmt 100 may mean that each row starts with a size, or that this is a multigraph, but "
        "either way some edge is not listed from both ends; the file may be cut short"
    )


def _body_if_mirrored(text: Text, leading: int) -> _Parsed | None:
    try:
        parsed = _body(text, leading, 1)
    except InputError:
        return None
    return None if merge_arcs(np.unique(parsed.arcs, axis=0), parsed.n)[1] else parsed


def _rows(text: Text) -> Iterator[list[str]]:
    return (fields(line) for line in text.lines() if not line.lstrip().startswith(("%", "#")))


def _body(text: Text, leading: int, step: int) -> _Parsed:
    """`leading` numbers come before a vertex's neighbours, and each of those takes `step`."""
    rows = _rows(text)
    n, m, _, _ = _header(replace(text, notes=[]), rows)
    heads: list[int] = []
    degrees: list[int] = []
    for words in rows:
        if len(degrees) == n:
            if words:
                raise InputError(
                    f"more rows than the header's {n} vertices (in METIS a blank line is a "
                    "vertex); if this is an edge list, use --format edges"
                )
            continue
        if words and (len(words) < leading or (len(words) - leading) % step):
            raise InputError("a weight that the header's fmt code promises is missing")
        neighbours = words[leading::step]
        check_size(edges=(len(heads) + len(neighbours)) // 2)
        heads += _numbers(neighbours, n)
        degrees.append(len(neighbours))
    tails = np.repeat(np.arange(len(degrees)), degrees)
    arcs = np.column_stack([tails, np.array(heads, dtype=np.int64) - 1])
    return _Parsed(n, m, len(degrees), arcs, leading > 0 or step > 1)


def _numbers(words: list[str], n: int) -> list[int]:
    """Vertices from 1. A sound row is checked as a whole, which is three times as fast."""
    digits = "".join(words)
    if digits.isdecimal() and len(digits) < _SAFE_DIGITS:
        numbers = list(map(int, words))
        if min(numbers) > 0 and max(numbers) <= n:
            return numbers
    return [vertex_index(word, n) + 1 for word in words]


def _header(text: Text, rows: Iterator[list[str]]) -> tuple[int, int, int, int]:
    """n, m, the fmt code, and how many weights each vertex has."""
    for words in rows:
        if words and all(map(is_whole, words)):
            break
        if words:
            text.note_title(text.line, words)
    else:
        words = []
    if not 2 <= len(words) <= 4:
        raise InputError("expected the METIS header: vertices, edges and an optional fmt code")
    n, m, code, vertex_weights = [*map(int, words), 0, 0][:4]
    check_size(n, m)
    if not re.fullmatch("[01]{1,3}", str(code)):
        raise InputError(f"{code} is not a METIS fmt code; for an edge list use --format edges")
    return n, m, code, vertex_weights
