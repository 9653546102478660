"""An edge a line: plain lists, SNAP, KONECT, and CSV or TSV tables."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from optext_exact.errors import InputError
from optext_exact.io.formats.edge_header import Layout, find_layout
from optext_exact.io.formats.parts import Contents, check_count, check_edge_count, is_whole
from optext_exact.io.limits import MAX_EDGES, MAX_VERTICES, check_size
from optext_exact.io.table import Row, find_delimiter, is_number, read_rows
from optext_exact.io.text import Text, quote
from optext_exact.problem.labelled import LabelledGraph

_COMMENTS = re.compile(r"(?:\s*+[^\W\d].*+){0,3}?((?:\s*+[#%].*+)++)")  # a title may come first
_SNAP_COUNTS = re.compile(r"(?i)nodes:\s*(\d{1,18})\s+edges:\s*(\d{1,18})")
_KONECT = re.compile(
    r"(?i)\s*% *(sym|asym|bip)\b.*(?:\s*% *(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18}))?"
)


def read_edge_list(text: Text) -> Iterator[Contents]:
    yield Contents(_read(text, find_delimiter(text)))


def _read(text: Text, delimiter: str | None) -> LabelledGraph:
    comments = (_COMMENTS.match(text.content) or ["", ""])[1]
    konect = _KONECT.match(comments)
    kind = konect[1].lower() if konect else None
    layout = find_layout(text, delimiter)
    first, second = layout.columns
    # Each side of a bipartite KONECT network numbers its vertices from 1.
    left, right = ("L", "R") if kind == "bip" else ("", "")
    if kind == "bip":
        text.notes.append("bipartite, so the two sides are labelled L1, L2, ... and R1, R2, ...")

    index: dict[str, int] = {}
    ends: list[int] = []
    width = wide_rows = 0
    for row in islice(read_rows(text, delimiter), layout.rows_above, None):
        if len(row) > 2:
            if len(row) != width or layout.header is None:
                _check_extra_cells(row, width, layout, delimiter)
            width, wide_rows = len(row), wide_rows + 1
        if row == layout.header:  # Files were joined.
            continue
        try:
            u, v = row[first], row[second]
        except IndexError:
            u, v = ("".join(row[i : i + 1]) for i in layout.columns)
        if u and v:
            ends += index.setdefault(left + u, len(index)), index.setdefault(right + v, len(index))
        elif u or v:
            index.setdefault(left + u if u else right + v, len(index))
            if len(row) > 2:
                text.note_once("kept as a lone vertex", f"{quote(u or v)} on line {text.line}")
        if len(index) > MAX_VERTICES or len(ends) > 2 * MAX_EDGES:
            check_size(len(index), len(ends) // 2)
    if not index:
        raise InputError("found no vertices or edges")
    if not ends:
        text.notes.append("found no edges: no line has two labels")
    if layout.header is None and 0 < wide_rows < len(ends) // 2:
        text.notes.append(
            "took each third cell for a weight, though some edges have none; "
            "an adjacency list must be saved with one edge on a line"
        )

    if counts := layout.counts or _stated_counts(comments):
        check_edge_count(text, counts[1], len(ends) // 2, may_be_doubled=not konect)
        check_count(text, "vertices", counts[0], len(index))
    labels = list(index)
    _note_lookalikes(text, labels)
    if layout.header is None and text.hints.header is None:
        _note_stray_rows(text, labels, ends)
    order = _order(labels)
    return LabelledGraph.from_edges(
        [labels[vertex] for vertex in order],
        np.argsort(order)[np.array(ends, dtype=np.int64)],
        directed=kind == "asym" or re.search(r"(?i)\bdirected graph", comments) is not None,
        weighted=width > 2 and layout.header is None,
        repairs=text.notes,
    )


def _check_extra_cells(row: Row, width: int, layout: Layout, delimiter: str | None) -> None:
    """Cells after the two ends are dropped, which is only safe if they are not vertices."""
    if layout.header is not None:
        if len(row) > len(layout.header):
            raise InputError(
                f"{len(row)} cells, but the header has {len(layout.header)}; "
                'put a label that holds the separator in "quotes"'
            )
    elif row[1] in ("->", "--", "<->", "-", "→"):
        raise InputError(f"{quote(row[1])} stands between two labels; write an edge without it")
    elif row[2].startswith("{"):  # networkx writes each edge's attributes like this.
        return
    elif not is_number(row[2]):
        raise InputError(
            f"{quote(row[2])} follows two labels and is not a weight; put a label with "
            f'{"a separator" if delimiter else "spaces"} in "quotes", or name the columns in a '
            "header such as source, target, kind"
        )
    elif width and len(row) != width:
        raise InputError(
            f"{len(row)} cells after a row of {width}, so this is no edge list; "
            "for METIS use --format metis"
        )


def _stated_counts(comments: str) -> tuple[int, int] | None:
    if snap := _SNAP_COUNTS.search(comments):
        return int(snap[1]), int(snap[2])
    if (konect := _KONECT.match(comments)) and konect[2]:
        edges, left, right = map(int, konect.groups()[1:])
        return left + right if konect[1].lower() == "bip" else left, edges
    return None


def _order(labels: Sequence[str]) -> list[int]:
    """Numbers by size, so that ties fall as in a numbered format; names as they first appear."""
    if all(map(is_whole, labels)):
        return sorted(range(len(labels)), key=lambda vertex: int(labels[vertex]))
    return list(range(len(labels)))


def _note_stray_rows(text: Text, labels: Sequence[str], ends: list[int]) -> None:
    """Among names, a title, header or footer shows only by being joined to nothing else."""
    if all(map(is_number, labels)) or len(set(ends)) == len(ends):
        return
    first, last = ends[:2] if 0 in ends[:2] else [0], ends[-2:]
    for place, row, remedy in ("first", first, "use --format header"), ("last", last, "delete it"):
        if sum(map(ends.count, row)) == 2 * (len(row) - 1):
            text.notes.append(
                f"kept the {place} row, {quote(' '.join(labels[vertex] for vertex in row))}, "
                f"which is joined to nothing else; if it is not part of the graph, {remedy}"
            )


def _note_lookalikes(text: Text, labels: Sequence[str]) -> None:
    """Point out what is probably a typing slip: it would be a vertex too many."""
    words = [label for label in labels if not label.isdecimal()]
    if 0 < len(words) <= min(2, len(labels) // 4):
        text.notes.append(f"kept {quote(words[0])} as a vertex, though the others are numbers")
    seen: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().removesuffix(".0")
        plain = plain.lstrip("0").rstrip(".")
        if seen.setdefault(plain, label) != label:
            text.notes.append(f"kept {quote(seen[plain])} and {quote(label)} as two vertices")
            return
