"""nauty's graph6, sparse6 and digraph6: a graph a line, on the vertices 0..n-1.

networkx decodes the first two.
"""

import re
from collections.abc import Iterator

import numpy as np

from optext_exact.errors import InputError
from optext_exact.instance.labelled import LabelledGraph, numbered_labels
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import Contents, cut_short
from optext_exact.io.text import Text, quote

_HEADER = re.compile(r"^>>(graph|sparse|digraph)6<<")
_LINE = re.compile(r"([:&]?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*)")


def read_graph6(text: Text) -> Iterator[Contents]:
    found = False
    for line in text.lines():
        code = _HEADER.sub("", line.strip())
        # nauty's own remarks, such as `>A geng -c 5`, end up in files when stderr is redirected.
        if code and code[0] not in ">#":
            found = True
            yield Contents(_decode(code))
    if not found:
        raise InputError("found no graph")


def is_graph6(top: str) -> bool:
    """A word can be graph6 by chance, so every line must be."""
    codes = top.split("\n", 20)[:20]
    parts = [_LINE.fullmatch(code.strip()) for code in codes if code.strip()]
    return bool(parts) and all(
        part and (part[1] == ":" or len(part[3]) == _length(part) or part[2][0] == "~")
        for part in parts
    )


def _decode(code: str) -> LabelledGraph:
    import networkx as nx

    parts = _LINE.fullmatch(code)
    if not parts:
        raise InputError(f"{quote(code)} is not graph6, sparse6 or digraph6")
    is_sparse, n, body = parts[1] == ":", _order(parts[2]), parts[3]
    if is_sparse:
        check_size(n, 6 * len(body) // (n.bit_length() + 1) // 2)
    elif len(body) < _length(parts):
        raise cut_short(f"{len(body)} of the {_length(parts)} characters for {n} vertices")
    elif len(body) > _length(parts):
        raise InputError(f"{quote(code)} is too long for graph6 on {n} vertices")
    else:
        check_size(n, sum((ord(character) - 63).bit_count() for character in body))
    if parts[1] == "&":
        return _digraph(n, body)
    graph = (nx.from_sparse6_bytes if is_sparse else nx.from_graph6_bytes)(code.encode())
    return LabelledGraph.from_edges(numbered_labels(n, first=0), list(graph.edges()))


def _digraph(n: int, body: str) -> LabelledGraph:
    """The body is the adjacency matrix, row by row, with six entries in each character."""
    characters = np.frombuffer(body.encode(), dtype=np.uint8) - np.uint8(63)
    entries = np.unpackbits(characters[:, None], axis=1)[:, 2:].ravel()[: n * n]
    arcs = np.argwhere(entries.reshape(n, n))
    return LabelledGraph.from_edges(numbered_labels(n, first=0), arcs, directed=True)


def _order(prefix: str) -> int:
    digits = prefix[{1: 0, 4: 1, 8: 2}[len(prefix)] :]
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))


def _length(parts: re.Match[str]) -> int:
    """How many characters the body of a line of graph6 or digraph6 must have."""
    n = _order(parts[2])
    bits = n * n if parts[1] == "&" else n * (n - 1) // 2
    return (bits + 5) // 6
