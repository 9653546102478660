"""The columns of a list of edges, and which two are the ends.

The user's words settle that. Then come a signature, or headings that the cells bear out, and only
then the statistics of the cells. Each refusal offers the likeliest reading first.
"""

from collections.abc import Iterator
from itertools import islice

from optext_exact.columns.directions import way_column
from optext_exact.columns.ends import WIDEST, Ends, UnclearEndsError, find_ends
from optext_exact.columns.headings import VALUE_HEADINGS, called, end_columns, heading
from optext_exact.columns.meanings import (
    has_two_sides,
    implied_ends,
    named_ends,
    plainly_named_ends,
)
from optext_exact.columns.other_tables import (
    are_points,
    is_node_table,
    listing_cell,
    long_matrix_column,
    may_be_points,
    zero_rows,
)
from optext_exact.columns.points import is_geographic
from optext_exact.columns.table import CellKind, Column, Row, TextTable
from optext_exact.errors import InputError
from optext_exact.instance.limits import MAX_EDGES, MAX_VERTICES
from optext_exact.io.tables.header import Top, told_ends, words_for
from optext_exact.io.tables.lookalikes import refuse_lookalikes
from optext_exact.io.tables.remarks import Remarks, states_edges
from optext_exact.io.tables.rows import RADIUS_ADVICE, Rows, is_positional
from optext_exact.io.text import quote

_NO_VERTICES = (CellKind.DECIMALS, CellKind.DATES)
_GRAPH_HEADINGS = ["graph", "graphid", "graphname", "graphindex", "networkid"]


def table_and_ends(rows: Rows, top: Top) -> tuple[TextTable, Ends]:
    text, hints = rows.text, rows.text.hints
    head = _head(rows, top)
    ends = _told_ends(rows, top) or plainly_named_ends(head)
    is_archive = Remarks.of(text).is_archive or _is_by_movielens(rows, top, head)
    if not ends and is_archive and not hints.index:
        ends = 0, 1
    if not ends and not states_edges(text):
        refuse_lookalikes(rows, top)
    at_graph = None if hints.ends or hints.is_one_graph else called(top.header, _GRAPH_HEADINGS)
    table = _table(rows, top, head, ends, at_graph)
    if not ends:
        ends = _found_ends(rows, top, table)
        # With an error in one of the columns in front, the true ends may have lost.
        text.check_cells(cell for at in range(max(ends)) for cell in table[at].cells)
    text.check_cells(cell for row in rows.top[: top.start] for cell in row)
    text.check_cells(cell for at in ends for cell in table[at].cells)
    if at_graph is not None and at_graph not in ends and len(table[at_graph].labels) > 1:
        message = f"the column {quote(top.header[at_graph])} tells several graphs apart"
        choice = f"{ends_words(top.header, ends)}: if they are to be one"
        raise rows.error_at(top.start, message, choice)
    if not hints.ends:
        _check_widths(rows, top, table, ends)
    if not hints.names_edges:
        _refuse_lists_in_cells(rows, top, table, ends)
        _refuse_a_long_matrix(rows, top, table, ends)
    return table, ends


def _is_by_movielens(rows: Rows, top: Top, table: TextTable) -> bool:
    """Its rows are `user::film::rating::time`, and users and films both count from 1."""
    return rows.delimiter == "::" and not top.header and table.width > 2 and table[1].holds_numbers


def _table(
    rows: Rows, top: Top, head: TextTable, ends: Ends | None, at_graph: int | None
) -> TextTable:
    """What the first rows show to be no vertices need not be kept, nor what follows attributes."""
    hints = rows.text.hints
    last = next((at for at in range(2, head.width) if head[at].kind is CellKind.MARKUP), WIDEST)
    if ends:
        wanted = list(ends)
    else:
        wanted = [at for at in range(last) if at < 2 or head[at].kind not in _NO_VERTICES]
    # These may turn a row round, or be a matrix's entries.
    arrows = [at for at in range(head.width) if head[at].are_arrows]
    after = range(max(ends or (0, 1)) + 1, min(head.width, last))
    entries = [at for at in after if hints.zero_is_no_edge or _may_be_entries(head[at])]
    if (at_value := called(top.header, VALUE_HEADINGS)) is not None and at_value < after.start:
        entries.append(at_value)
    kept = [*wanted, *arrows, *entries, last, at_graph, way_column(top.header)]
    has_others = any(at is not None and at < head.width for at in set(kept) - set(ends or (0, 1)))
    return TextTable(_body(rows, top), top.header, kept, MAX_VERTICES + has_others * MAX_EDGES)


def _may_be_entries(first_rows: Column) -> bool:
    """Where 0 is no edge, the first rows have one, or they repeat another number."""
    repeats = first_rows.holds_numbers and not first_rows.is_distinct
    return repeats or bool(zero_rows(first_rows).any())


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


def _found_ends(rows: Rows, top: Top, table: TextTable) -> Ends:
    """By headings, and else by statistics. Doubts become a refusal that names each reading."""
    hints = rows.text.hints
    is_plain = hints.format == "edges" and not top.header
    try:
        ends = named_ends(table) or (None if hints.index else implied_ends(table))
        if ends is None:
            may_have_index = bool(rows.delimiter or top.header) and not is_plain
            ends = find_ends(table, index=hints.index, may_have_index=may_have_index)
    except UnclearEndsError as doubt:
        if hints.format == "edges" and doubt.pairs == [(0, 1)]:
            return 0, 1
        _refuse_other_tables(rows, top, table, doubt.pairs[0])
        _refuse_lists_in_cells(rows, top, table, doubt.pairs[0])
        raise _unclear(rows, top, table, doubt) from None
    _refuse_other_tables(rows, top, table, ends)
    return ends


def _unclear(rows: Rows, top: Top, table: TextTable, doubt: UnclearEndsError) -> InputError:
    choices = [ends_words(top.header, pair) for pair in doubt.pairs]
    may_have_index = rows.text.hints.index is None and table[0].is_distinct
    if len(choices) == 1:
        choices[0] += ": if those are vertices"
    elif may_have_index and (1, 2) in doubt.pairs and not end_columns(top.header):
        choices += ["index: if the first column numbers the rows", "no-index: if not"]
    reason = str(doubt)
    if may_be_points(_head(rows, top)):
        reason += f"; if the rows are points, {RADIUS_ADVICE}"
    return rows.error_at(max(top.start - 1, 0), reason, *choices)


def _head(rows: Rows, top: Top) -> TextTable:
    """The first rows with all their columns, of which the whole table may have left some out."""
    return TextTable((row[:WIDEST] for row in rows.top[top.start :]), top.header)


def _refuse_other_tables(rows: Rows, top: Top, table: TextTable, ends: Ends) -> None:
    if rows.text.hints.names_edges or end_columns(top.header):
        return
    if top.header:
        has_points = are_points(table, ends)
    else:
        has_points = are_points(_head(rows, top), ends) and table[0].is_distinct
    if has_points and is_geographic(table):
        message = (
            f"this looks like points; project latitude and longitude, and then {RADIUS_ADVICE}"
        )
    elif has_points:
        message = f"this looks like a table of points; {RADIUS_ADVICE}"
    elif is_node_table(table, ends):
        message = "this looks like a table of nodes; give the table of edges"
    else:
        return
    choice = f"{ends_words(top.header, ends)}: if each row is an edge"
    raise rows.error_at(max(top.start - 1, 0), message, choice)


def _refuse_lists_in_cells(rows: Rows, top: Top, table: TextTable, ends: Ends) -> None:
    if rows.text.hints.names_edges or (cell := listing_cell(table, ends)) is None:
        return
    message = f"{quote(cell)} looks like a list of neighbours"
    choices = [f"{ends_words(top.header, ends)}: if it is one label"]
    if table.width == 2:
        choices.insert(0, "adjlist,header" if top.header else "adjlist")
    else:
        message += "; keep only the column of vertices and that of lists"
    raise rows.error_at(top.start, message, *choices)


def _refuse_a_long_matrix(rows: Rows, top: Top, table: TextTable, ends: Ends) -> None:
    if rows.text.hints.zero_is_no_edge or Remarks.of(rows.text).is_archive:
        return
    if (at := long_matrix_column(table, ends)) is not None:
        raise rows.error_at(
            top.start,
            f"every pair has a row, as in a matrix, and column {at + 1} may say which are edges",
            "zero-no-edge",
            f"{ends_words(top.header, ends)}: if every row is an edge",
        )


def side_prefixes(rows: Rows, top: Top, table: TextTable, ends: Ends) -> tuple[str, str] | None:
    """What tells the two sides' labels apart, where each side has a numbering of its own."""
    hints = rows.text.hints
    two_sides = hints.is_bipartite
    is_by_konect = Remarks.of(rows.text).konect_kind == "bip"
    if two_sides is None and is_by_konect:
        two_sides = True
    if two_sides is None:
        two_sides = has_two_sides(table, ends)
        if _is_by_movielens(rows, top, table) and table.shares(*ends):
            two_sides = None
    if two_sides is None and not hints.names_edges:
        raise rows.error_at(
            max(top.start - 1, 0),
            "the two ends may be different kinds of thing, whose labels overlap",
            "bipartite: if a label in both columns is two vertices",
            "no-bipartite: if it is one",
        )
    if not two_sides:
        return None
    left, right = (table[at].name for at in ends)
    if is_by_konect or not left or not right or heading(left) == heading(right):
        rows.text.notes.append(
            "bipartite, so the two sides are labelled L1, L2, ... and R1, R2, ..."
        )
        return "L", "R"
    rows.text.notes.append(
        f"bipartite, so each label starts with its heading, as in {quote(f'{left} 1')}; if a label "
        "in both columns is one vertex, use --format no-bipartite"
    )
    return f"{left} ", f"{right} "


def ends_words(header: Row, ends: Ends) -> str:
    return f"ends={words_for(header, ends)}"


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
            f"{ends_words(top.header, ends)}: if the other cells do not matter",
        )
