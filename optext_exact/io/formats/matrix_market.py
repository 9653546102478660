"""Matrix Market adjacency matrices.

Read here, because SciPy's reader can only refuse a miscount, not report it.
"""

import re
from collections.abc import Iterator
from itertools import chain

from optext_exact.errors import InputError
from optext_exact.instance.labelled import merge_arcs, numbered_labels
from optext_exact.instance.limits import MAX_EDGES, check_size
from optext_exact.io.parts import (
    Contents,
    check_edge_count,
    cut_short,
    fields,
    finished,
    is_nonzero,
    is_whole,
    vertex_index,
)
from optext_exact.io.text import Text

_SYMMETRIES = {"symmetric", "skew-symmetric", "hermitian"}


def read_matrix_market(text: Text) -> Iterator[Contents]:
    rows = (words for line in text.lines() if (words := fields(line.lower())))
    banner, sizes, read_ahead = _header(text, rows)
    if second := list(re.finditer(r"(?i)%MatrixMarket +matrix", text.content))[1:]:
        text.move_to(second[0].start())
        if re.search(r"\n *\d", text.content[: second[0].start()]):
            raise InputError("another matrix starts here; give each graph its own file")
    n = sizes[0]
    entries = (words for words in chain(read_ahead, rows) if words[0][0] != "%")
    if "array" in banner:
        arcs, weighted = _dense(entries, n, banner)
    else:
        arcs, weighted = _sparse(text, entries, n, sizes[2])
    # A symmetric matrix lists one triangle, and any other lists each edge twice.
    edges, directed = merge_arcs(arcs, n) if "general" in banner else (arcs, False)
    is_triangle = not _SYMMETRIES.isdisjoint(banner)
    yield finished(
        text,
        numbered_labels(n),
        edges,
        directed=directed,
        arcs=None if is_triangle else arcs,
        weighted=weighted,
    )


def _header(text: Text, rows: Iterator[list[str]]) -> tuple[list[str], list[int], list[list[str]]]:
    """The banner, the sizes, and the first entry if finding them took that too."""
    banner: list[str] = []
    sizes: list[int] = []
    commented: list[int] = []
    read_ahead = []
    for words in rows:
        remark = " ".join(words).lstrip("%").split()
        if words[0].lstrip("%") == "matrixmarket":
            banner = words
        elif words[0][0] == "%":
            if len(remark) == 3 and all(map(is_whole, remark)) and remark[0] == remark[1]:
                commented = list(map(int, remark))
        elif commented and is_whole(words[0]) and _is_entry(text, words, commented, banner):
            sizes, read_ahead = commented, [words]
            break
        elif all(map(is_whole, words)):
            sizes = list(map(int, words))
            break
        else:
            text.note_title(text.line, words)
    if len(sizes) != (2 if "array" in banner else 3):
        raise InputError("expected the numbers of rows, columns and entries")
    if sizes[0] != sizes[1]:
        raise InputError(f"an adjacency matrix must be square, not {sizes[0]} by {sizes[1]}")
    check_size(sizes[0], sum(sizes[2:]) // (2 if "general" in banner else 1))
    return banner, sizes, read_ahead


def _is_entry(text: Text, words: list[str], commented: list[int], banner: list[str]) -> bool:
    """Whether the first line below commented sizes is an entry, and not the sizes after all."""
    if "array" in banner:
        return False
    if len(words) != 3 or words[0] != words[1] or not is_whole(words[2]):
        return True
    rows = len(re.findall(r"(?m)^[ \t]*\d", text.content))
    return rows == commented[2] != int(words[2]) + 1


def _sparse(
    text: Text, entries: Iterator[list[str]], n: int, stated: int
) -> tuple[list[int], bool]:
    arcs: list[int] = []
    found, weighted = 0, False
    for found, words in enumerate(entries, start=1):
        if len(words) < 2:
            raise InputError("an entry needs a row and a column")
        arc = vertex_index(words[0], n), vertex_index(words[1], n)
        if len(words) == 2 or any(map(is_nonzero, words[2:])):
            arcs += arc
            weighted |= len(words) > 2
        if found > 2 * MAX_EDGES:
            check_size(edges=found)
    if zeros := found - len(arcs) // 2:
        text.notes.append(f"dropped the entries that are zero: {zeros} of {found}")
    check_edge_count(text, stated, found)
    return arcs, weighted


def _dense(entries: Iterator[list[str]], n: int, banner: list[str]) -> tuple[list[int], bool]:
    """Column by column, and of a symmetric matrix only the lower triangle."""
    arcs: list[int] = []
    weighted = False
    for column in range(n):
        top = 0 if "general" in banner else column + ("skew-symmetric" in banner)
        for row in range(top, n):
            words = next(entries, None)
            if words is None:
                raise cut_short(f"{column} of {n} columns")
            if any(map(is_nonzero, words)):
                arcs += row, column
                weighted |= float(words[0]) != 1
        check_size(edges=len(arcs) // 4)
    if next(entries, None):
        raise InputError(f"more entries than a matrix of {n} by {n} has")
    return arcs, weighted
