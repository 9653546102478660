"""An edge a line: plain lists, SNAP, KONECT, and CSV or TSV tables."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import InputError
from optext_exact.io.formats.edge_header import Counts, EdgeLayout, find_layout
from optext_exact.io.formats.edge_labels import listed_graph, with_whole_numbers, without_missing
from optext_exact.io.formats.parts import Contents, check_count, check_edge_count, is_whole
from optext_exact.io.table import MISSING, Row, TextTable, is_number, is_positional
from optext_exact.io.text import Text, quote
from optext_exact.problem.headings import end_columns
from optext_exact.problem.labelled import LabelledGraph
from optext_exact.problem.limits import MAX_EDGES, MAX_VERTICES, check_size

_SYNTAX = re.compile(
    r"^[(\[{][^)\]}]*$|^[^(\[{]*[)\]}]$|^\[.*\]$|^[^:]*[,;:]$|\w(--|->)\w|^[=:]+>?$"
)
"""What is left in a cell when code or another format is cut at its spaces."""
_COMMENTS = re.compile(r"(?:\s*+[^\W\d].*+){0,3}?((?:\s*+[#%].*+)++)")  # a title may come first
_SNAP_COUNTS = re.compile(r"(?i)nodes:\s*(\d{1,18})\s+edges:\s*(\d{1,18})")
_KONECT = re.compile(
    r"(?i)\s*% *(sym|asym|bip)\b.*(?:\s*% *(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18}))?"
)


def states_edges(text: Text) -> bool:
    """Whether the user, or the remarks of SNAP or KONECT, say that each row is an edge."""
    comments = _comments(text)
    is_told = text.hints.format == "edges" or text.hints.index is not None
    return is_told or bool(_KONECT.match(comments) or _SNAP_COUNTS.search(comments))


def read_edge_array(text: Text) -> Iterator[Contents]:
    """An edge a column, as PyTorch Geometric keeps them. Further rows are weights."""
    rows = list(islice(TextTable(text).rows(), 4))
    if len(rows) not in (2, 3) or len(set(map(len, rows))) > 1:
        raise InputError("an edge array has two rows of one length, and perhaps one of weights")
    check_size(edges=len(rows[0]))
    index: dict[str, int] = {}
    ends = [[index.setdefault(label, len(index)) for label in row] for row in rows[:2]]
    check_size(len(index))
    labels, edges = with_whole_numbers(text, list(index), np.array(ends).T)
    yield Contents(listed_graph(text, labels, edges, weighted=len(rows) > 2))


def edge_graph(table: TextTable) -> LabelledGraph:
    text, comments = table.text, _comments(table.text)
    konect = _KONECT.match(comments)
    kind = konect[1].lower() if konect else None
    layout = find_layout(table)
    if not states_edges(text):
        _check_shape(table, layout)
    if kind == "bip":
        text.notes.append("bipartite, so the two sides are labelled L1, L2, ... and R1, R2, ...")
    labels, edges, weighted = _read_rows(table, layout, is_bipartite=kind == "bip")
    if layout.header is None and text.hints.header is None:
        _note_stray_rows(table, labels, edges)
    labels, edges = with_whole_numbers(text, *without_missing(text, labels, edges))
    counts = layout.counts or _stated_counts(comments)
    if counts:
        n, m = counts
        if m is not None:
            check_edge_count(text, m, len(edges), may_be_doubled=not konect)
        if n is not None and layout.counts:
            labels += _unlisted(text, n, labels)
        check_count(text, "vertices", len(labels) if n is None else n, len(labels))
    if not labels:
        raise InputError("found no vertices or edges")
    if not counts and _has_no_real_edge(labels, edges) and not _says_so(table, layout, labels):
        raise table.error_at(
            layout.rows_above,
            "found no edges: no line has two labels, split by spaces, tabs, commas, semicolons "
            "or bars; if each line is a vertex with no edges, use --format adjlist",
        )
    directed = kind == "asym" or re.search(r"(?i)\bdirected graph", comments) is not None
    return listed_graph(text, labels, edges, directed=directed, weighted=weighted)


def _has_no_real_edge(labels: Sequence[str], edges: Int64s) -> bool:
    """A title of two words is the one edge of a file whose lines are `a-b`."""
    if len(edges) == 1 and len(labels) > 3:
        return all(re.search(r"\w[-–:/]\w", label) for label in labels[2:])
    return bool((edges[:, 0] == edges[:, 1]).all())


def _says_so(table: TextTable, layout: EdgeLayout, labels: Sequence[str]) -> bool:
    """Whether a header names the ends, and each row is another vertex: no column was lost."""
    rows = sum(1 for _ in table.rows(layout.rows_above))
    return end_columns(layout.header or ()) is not None and rows <= len(labels)


def _comments(text: Text) -> str:
    return (_COMMENTS.match(text.content) or ["", ""])[1]


def _check_shape(table: TextTable, layout: EdgeLayout) -> None:
    """With no header to vouch for them, the rows themselves must look like edges."""
    start, rows = layout.rows_above, table.top[layout.rows_above :]
    if layout.header:
        cells = ["".join(row[layout.columns[1] :][:1]) for row in rows]
        if cells and all(cell[:1] + cell[-1:] in ("[]", "{}") for cell in cells):
            raise table.error_at(
                start,
                f"{quote(cells[0])} looks like a list; write each edge on a row of its own, or "
                "use --format edges if it is a label",
            )
        return
    marked = [row for row in rows if _is_code(row)]
    if 2 * len(marked) > len(rows) and '"' not in table.text.content[:1000]:
        raise table.error_at(
            table.top.index(marked[0]),
            f"{quote(' '.join(marked[0]))} looks like code or markup; write each edge as two "
            "labels, or use --format edges if the marks are part of the labels",
        )
    # As networkx writes weighted edges, and with no loop to speak against that.
    is_weighted = not table.delimiter and all(len(row) == 3 and row[0] != row[1] for row in rows)
    if len(rows) in (2, 3) and not is_weighted and _may_be_an_array(rows):
        raise table.error_at(
            start,
            "this looks like an array with an edge in each column; say which with "
            "--format edge-array, or --format edges if each row is an edge",
        )
    if rows and len(rows[0]) > 3 * len(rows) and not rows[0][-1].endswith("}"):
        raise table.error_at(
            start,
            f"{len(rows[0])} cells in a row are too many for an edge; use --format adjlist for a "
            "vertex and its neighbours, or --format edges if the rest are weights",
        )
    if _mirror_by_position(rows):
        raise table.error_at(
            start,
            "these look like lists of neighbours, a row for each vertex; put each vertex in "
            "front of its row and use --format adjlist, or --format edges if a row is an edge",
        )


def _is_code(row: Row) -> bool:
    return any(map(_SYNTAX.search, row[:2])) or (len(row) == 1 and row[0].startswith("("))


def _may_be_an_array(rows: Sequence[Row]) -> bool:
    if len(set(map(len, rows))) > 1 or len(rows[0]) <= len(rows) or rows[0][-1].endswith("}"):
        return False
    cells = [cell for row in rows[:2] for cell in row]
    if any(map(is_number, cells)) and not all(is_number(c) and _is_integer(c) for c in cells):
        return False
    if len(rows[0]) > 4:
        return True
    # Few columns may be weights and times, unless they continue the numbering of the first two.
    numbers = {float(cell) for cell in cells if _is_integer(cell)}
    has_gaps = bool(numbers) and max(numbers) - min(numbers) >= len(numbers)
    return not has_gaps and all(u != v for u, v in zip(*rows[:2], strict=True))


def _is_integer(cell: str) -> bool:
    return re.fullmatch(r"\d+(\.0+)?|\d\.\d+e\+\d+", cell) is not None


def _mirror_by_position(top: Sequence[Row]) -> bool:
    """Whether row u holds v just when row v holds u, counting from 0 or 1."""
    is_numbered = all(is_whole(cell) for row in top for cell in row)
    if not is_numbered or len(top) < 3 + all(len(row) == 2 for row in top):
        return False
    for base in 0, 1:
        arcs = {(u, int(cell)) for u, row in enumerate(top, base) for cell in row}
        near = {(u, v) for u, v in arcs if v < len(top) + base}
        if len(near) >= len(top) and all(u != v and (v, u) in near for u, v in near):
            return True
    return False


def _read_rows(
    table: TextTable, layout: EdgeLayout, *, is_bipartite: bool
) -> tuple[list[str], Int64s, bool]:
    """The labels, the edges, and whether weights that no header names were dropped."""
    text, delimiter = table.text, table.delimiter
    first, second = layout.columns
    # Each side of a bipartite KONECT network numbers its vertices from 1.
    left, right = ("L", "R") if is_bipartite else ("", "")
    has_names = layout.header and not is_positional(layout.header)
    repeated_header = table.top[layout.rows_above - 1] if has_names else None
    index: dict[str, int] = {}
    ends: list[int] = []
    width = wide_rows = 0
    plain_width = 2 if layout.header else second + 1
    for row in table.rows(layout.rows_above):
        if len(row) > plain_width:
            if len(row) != width or layout.header is None:
                _check_extra_cells(row, width, layout, delimiter)
            width, wide_rows = len(row), wide_rows + 1
        if row == repeated_header:  # Files were joined.
            continue
        try:
            u, v = row[first], row[second]
        except IndexError:
            u, v = ("".join(row[i : i + 1]) for i in layout.columns)
        if u and v:
            ends += index.setdefault(left + u, len(index)), index.setdefault(right + v, len(index))
        elif u or v:
            index.setdefault(left + u if u else right + v, len(index))
            if len(row) > max(first, second) + 1:
                text.note_once("kept as a lone vertex", f"{quote(u or v)} on line {text.line}")
        if len(index) > MAX_VERTICES or len(ends) > 2 * MAX_EDGES:
            check_size(len(index), len(ends) // 2)
    if layout.header is None and 0 < wide_rows < len(ends) // 2:
        text.notes.append("took each third cell for a weight, though some edges have none")
    edges = np.array(ends, dtype=np.int64).reshape(-1, 2)
    return list(index), edges, bool(width) and layout.header is None


def _check_extra_cells(row: Row, width: int, layout: EdgeLayout, delimiter: str | None) -> None:
    """Cells after the two ends are dropped, which is only safe if they are not vertices."""
    if layout.header is not None:
        if len(row) > len(layout.header):
            raise InputError(
                f"{len(row)} cells, but the header has {len(layout.header)}; put a label that "
                'holds the separator in "quotes", or use --format index if the rows are numbered'
            )
        return
    weight = row[layout.columns[1] + 1]
    if row[1] in ("->", "--", "<->", "-", "→"):
        raise InputError(f"{quote(row[1])} stands between two labels; write an edge without it")
    if weight.startswith("{"):  # networkx writes each edge's attributes like this.
        return
    if row[-1].endswith("}") or not (is_number(weight) or weight in MISSING):
        raise InputError(
            f"{quote(weight)} follows two labels and is not a weight; put a label with "
            f'{"a separator" if delimiter else "spaces"} in "quotes", name the columns in a '
            "header such as source, target, kind, or use --format adjlist for adjacency lists"
        )
    if width and len(row) != width:
        raise InputError(
            f"{len(row)} cells after a row of {width}, so this is no edge list; "
            "for adjacency lists use --format adjlist, and for METIS --format metis"
        )


def _stated_counts(comments: str) -> Counts | None:
    if snap := _SNAP_COUNTS.search(comments):
        return int(snap[1]), int(snap[2])
    if (konect := _KONECT.match(comments)) and konect[2]:
        edges, left, right = map(int, konect.groups()[1:])
        return left + right if konect[1].lower() == "bip" else left, edges
    return None


def _unlisted(text: Text, n: int, labels: Sequence[str]) -> list[str]:
    """The vertices that a count of n promises, and that no edge names."""
    check_size(n)
    listed = set(labels)
    first = int("0" not in listed)
    numbers = [str(number) for number in range(first, first + n)]
    if len(listed) >= n or not listed.issubset(numbers):
        return []
    text.notes.append(f"no edges at {n - len(listed)} of the header's {n} vertices: isolated")
    return [label for label in numbers if label not in listed]


def _note_stray_rows(table: TextTable, labels: Sequence[str], edges: Int64s) -> None:
    """A title, header or footer may show only by being joined to nothing else."""
    if not len(edges):
        return
    uses = np.bincount(edges.ravel(), minlength=len(labels))
    if table.delimiter and is_positional(table.top[0]):
        table.text.notes.append(
            f"kept the first row, {quote(', '.join(table.top[0]))}, as an edge; if it is the "
            "header that pandas gives columns with no names, use --format header"
        )
    if all(map(is_number, labels)) or uses.max() == 1:
        return
    first, last = edges[0] if 0 in edges[0] else [0], edges[-1]
    for place, row, remedy in ("first", first, "use --format header"), ("last", last, "delete it"):
        if uses[row].sum() == 2 * (len(row) - 1):
            table.text.notes.append(
                f"kept the {place} row, {quote(' '.join(labels[vertex] for vertex in row))}, "
                f"which is joined to nothing else; if it is not part of the graph, {remedy}"
            )
