"""An edge a row: plain lists, SNAP, KONECT, and tables with any number of other columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.columns.directions import UnclearDirectionError, arcs_by_way, row_ways
from optext_exact.columns.ends import Ends
from optext_exact.columns.headings import VALUE_HEADINGS, called, end_columns
from optext_exact.columns.other_tables import long_matrix_column, zero_rows
from optext_exact.columns.table import TextTable, is_number
from optext_exact.errors import InputError
from optext_exact.instance.limits import MAX_VERTICES, check_size
from optext_exact.io.parts import Contents, check_count, check_edge_count, finished, unlisted
from optext_exact.io.tables.edge_columns import ends_words, side_prefixes, table_and_ends
from optext_exact.io.tables.edge_labels import listed_graph, with_whole_numbers, without_missing
from optext_exact.io.tables.header import Top, find_top
from optext_exact.io.tables.lookalikes import refuse_lookalikes
from optext_exact.io.tables.remarks import Remarks, states_edges
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.tables.several import refuse_several
from optext_exact.io.text import quote

_WHOLE = "(?:0|[1-9][0-9]{0,17}+)"


@dataclass(frozen=True)
class _Listed:
    """The rows of a list, as pairs of positions in `labels`."""

    labels: list[str]
    edges: Int64s
    arcs: Int64s
    row_count: int
    weighted: bool = False
    unclear_direction: str = ""
    is_in_order: bool = False
    """Whether the labels are distinct numbers, ascending, as `listed_graph` would leave them."""


def edge_graph(rows: Rows) -> Contents:
    text, top, remarks = rows.text, find_top(rows), Remarks.of(rows.text)
    refuse_several(rows, top.start)
    listed = _numbered_pairs(rows, top, remarks) or _from_columns(rows, top)
    labels, edges = listed.labels, listed.edges
    if counts := top.counts or remarks.counts:
        n, m = counts
        if m is not None and not text.hints.zero_is_no_edge:
            check_edge_count(text, m, len(edges), may_be_doubled=not remarks.konect_kind)
        if n is not None and top.counts:
            labels += unlisted(text, n, labels)
        check_count(text, "vertices", len(labels) if n is None else n, len(labels))
    if not labels:
        raise InputError("found no vertices or edges")
    # Where a header names the ends and each row is another vertex, no column was lost.
    is_vouched_for = counts or (end_columns(top.header) and listed.row_count <= len(labels))
    if not is_vouched_for and _has_no_real_edge(labels, edges):
        raise rows.error_at(
            top.start,
            "found no edges: no line has two labels, split by space, tab, comma, semicolon, bar or "
            "`::`; replace any other separator",
            "adjlist: if each line is a vertex with no edges",
        )
    arcs, directed = None if remarks.directed is False else listed.arcs, bool(remarks.directed)
    if listed.is_in_order and not top.counts:
        return finished(text, labels, edges, directed=directed, arcs=arcs)
    contents = listed_graph(text, labels, edges, arcs, directed=directed, weighted=listed.weighted)
    if arcs is None:
        return contents
    graph = replace(contents.graph, unclear_direction=listed.unclear_direction)
    return replace(contents, graph=graph)


def _numbered_pairs(rows: Rows, top: Top, remarks: Remarks) -> _Listed | None:
    """Most large networks are two whole numbers a line, which NumPy reads several times faster.

    `_from_columns` would give the same for them.
    """
    hints, mark = rows.text.hints, rows.delimiter
    has_words = hints.ends or hints.index or hints.is_bipartite or hints.zero_is_no_edge
    if (
        top.header
        or has_words
        or remarks.konect_kind == "bip"
        or mark not in (None, ",", ";", "\t")
    ):
        return None
    body = rows.content_from(top.start) + "\n"
    gap = mark or "[ \t]++"
    if not re.fullmatch(f"(?:{_WHOLE}{gap}{_WHOLE}\n)++", body):
        return None
    if not states_edges(rows.text):
        refuse_lookalikes(rows, top)
    check_size(edges=body.count("\n"))
    cells = np.fromstring(body.replace(mark, " ") if mark else body, dtype=np.int64, sep=" ")
    numbers, ends = _distinct(cells)
    check_size(len(numbers))
    if hints.header is None:
        _note_a_header_by_pandas(rows)
    edges = ends.reshape(-1, 2)
    return _Listed(list(map(str, numbers.tolist())), edges, edges, len(edges), is_in_order=True)


def _distinct(cells: Int64s) -> tuple[Int64s, Int64s]:
    """The distinct numbers in ascending order, and each cell's position among them."""
    if cells.max() > 4 * len(cells):
        return np.unique(cells, return_inverse=True)
    is_used = np.bincount(cells) > 0  # Far quicker than sorting.
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[cells]


def _from_columns(rows: Rows, top: Top) -> _Listed:
    text = rows.text
    table, ends = table_and_ends(rows, top)
    labels, edges = table.edges(*ends, prefixes=side_prefixes(rows, top, table, ends))
    check_size(len(labels), max(len(edges), len(table.widths) - MAX_VERTICES))
    weighted = _note_dropped(rows, top, table, ends)
    if not top.header and text.hints.header is None and len(edges):
        _note_a_header_by_pandas(rows)
        _note_stray_rows(rows, labels, edges)
    edge_rows = np.flatnonzero(table.has_both(*ends))
    if text.hints.zero_is_no_edge:
        is_edge = ~zero_rows(table[_entry_column(rows, table, ends)])[edge_rows]
        edges, edge_rows = edges[is_edge], edge_rows[is_edge]
    labels, edges, kept = without_missing(text, labels, edges)
    labels, edges = with_whole_numbers(text, labels, edges)
    try:
        ways = row_ways(table, ends, is_told=bool(text.hints.ends))
    except UnclearDirectionError as reason:
        orders = (min(ends), max(ends)), (max(ends), min(ends))
        flags = (text.hints.flag_with(ends_words(top.header, order)) for order in orders)
        doubt = f"{reason}; name the source first, with {' or '.join(flags)}"
        return _Listed(labels, edges, edges, len(table.widths), weighted, doubt)
    arcs = arcs_by_way(edges, ways[edge_rows[kept]])
    return _Listed(labels, edges, arcs, len(table.widths), weighted)


def _entry_column(rows: Rows, table: TextTable, ends: Ends) -> int:
    """The column in which 0 is no edge."""
    choices = long_matrix_column(table, ends), called(table.header, VALUE_HEADINGS), max(ends) + 1
    at = next(choice for choice in choices if choice is not None)
    if at in ends or not table[at].labels:
        raise rows.error_at(0, "zero-no-edge needs a column of numbers after the two ends")
    rows.text.check_cells(table[at].cells)
    return at


def _note_dropped(rows: Rows, top: Top, table: TextTable, ends: Ends) -> bool:
    """Whether there are weights that no header names."""
    notes, widths = rows.text.notes, table.widths
    if names := [quote(name) for at, name in enumerate(top.header) if name and at not in ends]:
        notes.append(f"dropped the columns {', '.join(names)}")
    is_lone = (table[ends[0]].codes > 0) != (table[ends[1]].codes > 0)
    for row in np.flatnonzero(is_lone & (widths > max(ends) + 1))[:1]:
        label = table.words[max(table[at].codes[row] for at in ends)]
        notes.append(f"kept as a lone vertex: {quote(label)}")
    if top.header:
        return False
    if ends != (0, 1) and not rows.text.hints.ends and rows.text.hints.index is None:
        notes.append(f"took columns {ends[0] + 1} and {ends[1] + 1} for the ends")
    is_wide = widths > max(ends) + 1
    if is_wide.any() and (widths == max(ends) + 1).any():
        notes.append("took each third cell for a weight, though some edges have none")
    return bool(is_wide.any())


def _has_no_real_edge(labels: Sequence[str], edges: Int64s) -> bool:
    """A title of two words is the one edge of a file whose lines are `a-b`."""
    if len(edges) == 1 and len(labels) > 3:
        return all(re.search(r"\w[-–:/]\w", label) for label in labels[2:])
    return bool((edges[:, 0] == edges[:, 1]).all())


def _note_a_header_by_pandas(rows: Rows) -> None:
    if rows.delimiter and is_positional(rows.top[0]):
        rows.text.notes.append(
            f"kept the first row, {quote(', '.join(rows.top[0]))}, as an edge; if it is the "
            "header that pandas gives columns with no names, use --format header"
        )


def _note_stray_rows(rows: Rows, labels: Sequence[str], edges: Int64s) -> None:
    """A title, header or footer may show only by being joined to nothing else."""
    uses = np.bincount(edges.ravel(), minlength=len(labels))
    if all(map(is_number, labels)) or uses.max() == 1:
        return
    first, last = edges[0] if 0 in edges[0] else [0], edges[-1]
    for place, row, remedy in ("first", first, "use --format header"), ("last", last, "delete it"):
        if uses[row].sum() == 2 * (len(row) - 1):
            rows.text.notes.append(
                f"kept the {place} row, {quote(' '.join(labels[vertex] for vertex in row))}, "
                f"which is joined to nothing else; if it is not part of the graph, {remedy}"
            )
