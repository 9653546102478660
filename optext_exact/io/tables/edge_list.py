"""An edge a row: plain lists, SNAP, KONECT, and tables with any number of other columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.columns.directions import UnclearDirectionError, arcs_by_way, row_ways, way_column
from optext_exact.columns.ends import WIDEST, Ends, UnclearEndsError, find_ends, named_ends
from optext_exact.columns.headings import called, end_columns
from optext_exact.columns.table import CellKind, Row, TextTable, is_number
from optext_exact.errors import InputError
from optext_exact.instance.limits import MAX_EDGES, MAX_VERTICES, check_size
from optext_exact.io.parts import Contents, check_count, check_edge_count, unlisted
from optext_exact.io.tables.counts import Counts
from optext_exact.io.tables.edge_labels import listed_graph, with_whole_numbers, without_missing
from optext_exact.io.tables.header import Top, find_top, told_ends
from optext_exact.io.tables.lookalikes import refuse_lookalikes
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.tables.several import refuse_several
from optext_exact.io.text import Text, quote

_REMARKS = re.compile(r"(?:\s*+[^\W\d].*+){0,3}?((?:\s*+[#%].*+)++)")  # a title may come first
_SNAP_COUNTS = re.compile(r"(?i)nodes:\s*(\d{1,18})\s+edges:\s*(\d{1,18})")
_KONECT = re.compile(
    r"(?i)\s*% *(sym|asym|bip)\b.*(?:\s*% *(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18}))?"
)
_NO_VERTICES = (CellKind.DECIMALS, CellKind.DATES)
_GRAPH_HEADINGS = ["graph", "graphid", "graphname", "graphindex", "networkid"]


def states_edges(text: Text) -> bool:
    """Whether the user, or the remarks of SNAP or KONECT, say that each row is an edge."""
    hints = text.hints
    return hints.format == "edges" or hints.index is not None or bool(hints.ends or _archive(text))


def read_edge_array(text: Text) -> Iterator[Contents]:
    """An edge a column, as PyTorch Geometric keeps them. A third row has weights."""
    rows = Rows(text)
    top, hints = rows.top, text.hints
    if len(top) > 2 and hints.header is None and is_positional(top[0][not top[0][0] :]):
        if top[0][0] and len(top) == 3:
            raise rows.error_at(0, "the first row may number the columns", "header", "no-header")
        top = top[1:]
    elif hints.header and (len(top) > 2 or hints.is_own_header):
        top = top[1:]
    if len(top) not in (2, 3) or len(set(map(len, top))) > 1:
        raise InputError("an edge array has two rows of one length, and perhaps one of weights")
    has_names = hints.index or not rows.header_at(0)[0] or end_columns(row[0] for row in top)
    check_size(edges=len(top[0]))
    table = TextTable(islice(zip(*top[:2], strict=True), int(bool(has_names)), None))
    labels, edges = with_whole_numbers(text, *table.edges(0, 1))
    check_size(len(labels))
    is_reversed = has_names and end_columns(row[0] for row in top[:2]) == (1, 0)
    arcs = edges[:, ::-1] if is_reversed else edges
    yield listed_graph(text, labels, edges, arcs, weighted=len(top) > 2)


def edge_graph(rows: Rows) -> Contents:
    text, top = rows.text, find_top(rows)
    refuse_several(rows, top.start)
    table, ends = _table_and_ends(rows, top)
    if not text.hints.ends:
        _check_widths(rows, top, table, ends)
    konect = _KONECT.match(_remarks(text))
    kind = konect[1].lower() if konect else None
    if kind == "bip":  # Each side numbers its vertices from 1.
        text.notes.append("bipartite, so the two sides are labelled L1, L2, ... and R1, R2, ...")
    labels, edges = table.edges(*ends, prefixes=("L", "R") if kind == "bip" else None)
    check_size(len(labels), max(len(edges), len(table.widths) - MAX_VERTICES))
    weighted = _note_dropped(rows, top, table, ends)
    if not top.header and text.hints.header is None:
        _note_stray_rows(rows, labels, edges)
    labels, edges, kept = without_missing(text, labels, edges)
    labels, edges = with_whole_numbers(text, labels, edges)
    if counts := top.counts or _stated_counts(_remarks(text)):
        n, m = counts
        if m is not None:
            check_edge_count(text, m, len(edges), may_be_doubled=not konect)
        if n is not None and top.counts:
            labels += unlisted(text, n, labels)
        check_count(text, "vertices", len(labels) if n is None else n, len(labels))
    if not labels:
        raise InputError("found no vertices or edges")
    # Where a header names the ends and each row is another vertex, no column was lost.
    is_vouched_for = counts or (end_columns(top.header) and len(table.widths) <= len(labels))
    if not is_vouched_for and _has_no_real_edge(labels, edges):
        raise rows.error_at(
            top.start,
            "found no edges: no line has two labels, split by space, tab, comma, semicolon or bar",
            "adjlist: if each line is a vertex with no edges",
        )
    is_directed = kind == "asym" or re.search(r"(?i)\bdirected graph", _remarks(text)) is not None
    arcs, doubt = None, ""
    if is_directed or not (kind or re.search(r"(?i)\bundirected graph", _remarks(text))):
        try:
            ways = row_ways(table, ends, is_told=bool(text.hints.ends))
            arcs = arcs_by_way(edges, ways[table.has_both(*ends)][kept])
        except UnclearDirectionError as reason:
            flags = (text.hints.flag_with(_words_for(top.header, pair)) for pair in _both(ends))
            doubt = f"{reason}; name the source first, with {' or '.join(flags)}"
    contents = listed_graph(text, labels, edges, arcs, directed=is_directed, weighted=weighted)
    return replace(contents, graph=replace(contents.graph, unclear_direction=doubt))


def _both(ends: Ends) -> list[Ends]:
    """In the order of the columns, and reversed."""
    return [(min(ends), max(ends)), (max(ends), min(ends))]


def _table_and_ends(rows: Rows, top: Top) -> tuple[TextTable, Ends]:
    text, hints = rows.text, rows.text.hints
    head = TextTable((row[:WIDEST] for row in rows.top[top.start :]), top.header)
    ends = _told_ends(rows, top) or named_ends(head)
    if not ends and _archive(text) and not hints.index:
        ends = 0, 1
    if not ends and not states_edges(text):
        refuse_lookalikes(rows, top)
    at_graph = None if hints.ends else called(top.header, _GRAPH_HEADINGS)
    # What the first rows show to be no vertices need not be kept, nor what follows attributes.
    last = next((at for at in range(2, head.width) if head[at].kind is CellKind.MARKUP), WIDEST)
    wanted = ends or [at for at in range(last) if at < 2 or head[at].kind not in _NO_VERTICES]
    has_others = (head.width > 2 and not ends) or last < WIDEST or at_graph is not None
    most_words = MAX_VERTICES + has_others * MAX_EDGES
    arrows = [at for at in range(head.width) if head[at].are_arrows]
    kept = [*wanted, *arrows, last, at_graph, way_column(top.header)]
    table = TextTable(_body(rows, top), top.header, kept, most_words)
    ends = ends or _found_ends(rows, top, table)
    if at_graph is not None and at_graph not in ends and len(table[at_graph].labels) > 1:
        message = f"the column {quote(top.header[at_graph])} tells several graphs apart"
        choice = f"{_words_for(top.header, ends)}: if they are to be one"
        raise rows.error_at(top.start, message, choice)
    return table, ends


def _found_ends(rows: Rows, top: Top, table: TextTable) -> Ends:
    """By the rule. Its doubts become a refusal with the words for each reading."""
    hints = rows.text.hints
    is_plain = hints.format == "edges" and not top.header
    try:
        may_have_index = bool(rows.delimiter or top.header) and not is_plain
        return find_ends(table, index=hints.index, may_have_index=may_have_index)
    except UnclearEndsError as doubt:
        if hints.format == "edges" and doubt.pairs == [(0, 1)]:
            return 0, 1
        choices = [_words_for(top.header, pair) for pair in doubt.pairs]
        if len(choices) == 1:
            choices[0] += ": if those are vertices"
        elif (1, 2) in doubt.pairs and table[0].is_distinct:
            choices += ["index: if the first column numbers the rows", "no-index: if not"]
        raise rows.error_at(max(top.start - 1, 0), str(doubt), *choices) from None


def _body(rows: Rows, top: Top) -> Iterator[Row]:
    body = islice(rows.read_in_bulk(top.start), MAX_EDGES + MAX_VERTICES + 1)
    if top.start and top.header and not is_positional(top.header):
        return filter(rows.top[top.start - 1].__ne__, body)  # Each page may repeat the header.
    return body


def _told_ends(rows: Rows, top: Top) -> Ends | None:
    if not (told := rows.text.hints.ends):
        return None
    ends, width = told_ends(told, top.header), max(map(len, [top.header, *rows.top]))
    if ends is None or max(ends) >= width:
        message = f"ends={told:.60} must name two columns, by heading or from 1 to {width}"
        raise rows.error_at(0, message)
    return ends


def _words_for(header: Row, ends: Ends) -> str:
    """By name where that is safe to type, and else by number."""
    names = "+".join("".join(header[at : at + 1]) for at in ends)
    is_plain = re.fullmatch(r"[^\W\d][\w ]{0,30}\+[^\W\d][\w ]{0,30}", names)
    if is_plain and told_ends(names, header) == ends:
        return f"ends={names}"
    return f"ends={ends[0] + 1}+{ends[1] + 1}"


def _check_widths(rows: Rows, top: Top, table: TextTable, ends: Ends) -> None:
    """A row with a cell too many may have a label that was cut in two, or be a list."""
    widths, after = table.widths, table[max(ends) + 1]
    wide = widths[widths > max(ends) + 1]
    usual = len(top.header) or (wide[0] if len(wide) else 0)
    is_odd = widths > usual if top.header else (widths > max(ends) + 1) & (widths != usual)
    # networkx writes an edge's attributes in braces, with any number of separators.
    if is_odd.any() and (top.header or after.kind is not CellKind.MARKUP):
        choices = ["adjlist: for adjacency lists", "metis: for METIS"]
        raise rows.error_at(
            top.start + int(is_odd.argmax()),
            f"{widths[is_odd][0]} cells where {usual} are expected; put a label that holds the "
            'separator in "quotes"',
            *(["index: if the rows are numbered"] if top.header else choices),
            f"{_words_for(top.header, ends)}: if the other cells do not matter",
        )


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


def _remarks(text: Text) -> str:
    return (_REMARKS.match(text.content) or ["", ""])[1]


def _archive(text: Text) -> bool:
    """Whether the remarks are those of SNAP or KONECT, whose ends always come first."""
    return bool(_KONECT.match(_remarks(text)) or _SNAP_COUNTS.search(_remarks(text)))


def _stated_counts(comments: str) -> Counts | None:
    if snap := _SNAP_COUNTS.search(comments):
        return int(snap[1]), int(snap[2])
    if (konect := _KONECT.match(comments)) and konect[2]:
        edges, left, right = map(int, konect.groups()[1:])
        return left + right if konect[1].lower() == "bip" else left, edges
    return None


def _note_stray_rows(rows: Rows, labels: Sequence[str], edges: Int64s) -> None:
    """A title, header or footer may show only by being joined to nothing else."""
    if not len(edges):
        return
    uses = np.bincount(edges.ravel(), minlength=len(labels))
    if rows.delimiter and is_positional(rows.top[0]):
        rows.text.notes.append(
            f"kept the first row, {quote(', '.join(rows.top[0]))}, as an edge; if it is the "
            "header that pandas gives columns with no names, use --format header"
        )
    if all(map(is_number, labels)) or uses.max() == 1:
        return
    first, last = edges[0] if 0 in edges[0] else [0], edges[-1]
    for place, row, remedy in ("first", first, "use --format header"), ("last", last, "delete it"):
        if uses[row].sum() == 2 * (len(row) - 1):
            rows.text.notes.append(
                f"kept the {place} row, {quote(' '.join(labels[vertex] for vertex in row))}, "
                f"which is joined to nothing else; if it is not part of the graph, {remedy}"
            )
