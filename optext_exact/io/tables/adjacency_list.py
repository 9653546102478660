"""Adjacency lists: a vertex and its neighbours on each line, or networkx's multiline form."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, filterfalse, islice

from optext_exact.columns.directions import UnclearDirectionError, are_reversed
from optext_exact.columns.headings import end_columns
from optext_exact.columns.other_tables import listed_in
from optext_exact.columns.table import MISSING, Row, is_bad_cell, is_number, is_running
from optext_exact.errors import InputError
from optext_exact.instance.labelled import merge_arcs
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import Contents, cut_short, is_whole, whole
from optext_exact.io.tables.counts import counts_in
from optext_exact.io.tables.edge_labels import listed_graph
from optext_exact.io.tables.rows import IF_EDGES, Rows
from optext_exact.io.tables.several import refuse_several
from optext_exact.io.text import Text, quote

_BY_NETWORKX = re.compile(r"(?m)^# GMT \w{3} \w{3} ")
_HEAD = re.compile(r"\s*(\"[^\"]*\"|\(.*?\)|[^\s:,;\"{]+)\s*:(.*)")
_NEIGHBOUR = re.compile(r"\"([^\"]*)\"|'([^']*)'|(\([^()]*\)|[^\s,;\[\]{}]+)")
_TOP = 1000
"""How many lines are searched for a form's marks, and characters for networkx's remark."""


def are_adjacency_lists(rows: Rows) -> bool:
    """The evidence is that each vertex heads one line, and that the rows are no weighted edges."""
    if _by_networkx(rows.text) or _is_multiline(rows) or _has_marked_heads(rows):
        return True
    if any(end_columns(row) or not row[0] for row in rows.top[:2]):
        return False
    if not rows.top or not rows.header_at(0)[0]:
        return False
    start = _titles(rows)
    heads: set[str] = set()
    lists = []
    for row in rows.read(start):
        if row[0] in heads or is_bad_cell(row[0]) or len(set(row)) < len(row):
            return False
        heads.add(row[0])
        lists.append(tuple(filterfalse(is_bad_cell, row)) if rows.text.bad_cells else row)
        check_size(len(heads))
        if len(lists) == _TOP and not _has_a_third_cell(rows):
            return False
    widths = set(map(len, lists))
    if max(widths, default=0) <= 2:
        return False
    is_closed = all(heads.issuperset(row) for row in lists)
    may_be_weights = len(widths - {1}) == 1 and all(is_number(r[2]) for r in lists if len(r) > 2)
    if is_closed and (not may_be_weights or _is_mirrored((row[0], row[1:]) for row in lists)):
        return True
    if not all(map(is_whole, chain.from_iterable(lists))):
        return False
    is_indexed = rows.delimiter and may_be_weights and is_running((r[0] for r in lists), [0])
    # Between spaces, `vertex neighbour weight` is the usual meaning of three numbers.
    is_telling = is_closed and (rows.delimiter or widths != {3})
    if is_telling or not may_be_weights or (_fills_the_numbering(lists) and not is_indexed):
        raise rows.error_at(
            start,
            "these may be adjacency lists, or edges with weights",
            "adjlist",
            "metis",
            IF_EDGES,
            "ends=2+3: if that follows the row's number",
        )
    return False


def _has_a_third_cell(rows: Rows) -> bool:
    """Far quicker than splitting each row, and a list of pairs needs no more looking at."""
    mark = re.escape(rows.delimiter or "")
    third = rf"{mark}[^{mark}\n]*+{mark}" if mark else r"\S[^\S\n]++\S++[^\S\n]++\S"
    return re.search(third, rows.text.content) is not None


def _titles(rows: Rows) -> int:
    """How many rows of words are above lists of numbers."""
    numeric = [all(map(is_number, row)) for row in rows.top]
    start = numeric.index(True) if True in numeric else 0
    is_wordy = not any(is_number(row[0]) for row in rows.top[:start])
    return start if is_wordy and all(numeric[start:]) and not _names_columns(rows, start) else 0


def _names_columns(rows: Rows, start: int) -> bool:
    return start > 0 and all(len(row) == len(rows.top[start - 1]) for row in rows.top[start:])


def _is_mirrored(lists: Iterable[tuple[str, Row]]) -> bool:
    arcs = {(head, other) for head, others in lists for other in others}
    return all((v, u) in arcs for u, v in arcs)


def _fills_the_numbering(rows: Sequence[Row]) -> bool:
    """Whether the would-be weights are the very numbers that the first two columns leave out."""
    ends = {int(cell) for row in rows for cell in row[:2]}
    every = {int(cell) for row in rows for cell in row}
    has_gaps = max(ends) - min(ends) >= len(ends)
    return has_gaps and max(every) - min(every) + 1 == len(every) and min(every) == min(ends)


def _by_networkx(text: Text) -> bool:
    return _BY_NETWORKX.search(text.content, 0, _TOP) is not None


def _is_multiline(rows: Rows) -> bool:
    """A vertex and its degree, and then each neighbour with `{attributes}`."""
    if not rows.top or not all(len(row) > 1 for row in rows.top):
        return False
    if _by_networkx(rows.text) and all(row[1:] == ("0",) for row in rows.read()):
        return True
    return any("".join(row[1:2]).startswith("{") for row in islice(rows.read(), _TOP))


def _has_marked_heads(rows: Rows) -> bool:
    """`a: b c` or `a: [b, c]`, on every line."""
    heads = [_HEAD.match(line) for line in islice(_lines(rows.text), _TOP)]
    lines = [(parts[1], parts[2]) for parts in heads if parts]
    if rows.text.delimiter or not 0 < len(lines) == len(heads):
        return False
    if all(rest[:1] in " \t[" for _, rest in lines):
        return True
    # With no space after it, the colon may be part of a label such as 18:00.
    others = {word for _, rest in lines for word in re.findall(r"[^\s,;]+", rest)}
    return others <= {head for head, _ in lines}


def _lines(text: Text) -> Iterator[str]:
    return (line for line in text.lines() if line.strip()[:1] not in "#%")


def read_adjacency_lists(text: Text) -> Iterator[Contents]:
    rows = Rows(text)
    header: Row = ()
    if _is_multiline(rows) or text.hints.format == "multiline-adjlist":
        lists = _multiline_rows(rows)
    elif _has_marked_heads(rows):
        refuse_several(rows, 0, lists=True)
        lists = _marked_rows(text)
    else:
        start = _titles(rows)
        rows.note_titles(start)
        if text.hints.header and not _by_networkx(text):
            start += bool(not start or counts_in(rows, start, start + 1, lists=True))
        elif text.hints.header is None and counts_in(rows, start, start + 1, lists=True):
            raise rows.error_at(
                start,
                f"{quote(' '.join(rows.top[start]))} may be counts or a vertex's list",
                "adjlist,header",
                "adjlist,no-header",
            )
        refuse_several(rows, start, lists=True)
        lists = _plain_rows(rows, start)
        if 0 < start <= len(rows.top):
            header = rows.top[start - 1]
    index: dict[str, int] = {}
    heads: set[int] = set()
    arcs: list[int] = []
    for head, *others in lists:
        if not head:
            raise InputError("a list of neighbours has no vertex in front")
        vertex = index.setdefault(head, len(index))
        heads.add(vertex)
        for other in filter(None, others):
            arcs += vertex, index.setdefault(other, len(index))
        check_size(len(index), len(arcs) // 4)
    if not index:
        raise InputError("found no vertices or edges")
    if _by_networkx(text) and len(heads) < len(index):
        stray = next(label for label, vertex in index.items() if vertex not in heads)
        raise InputError(
            f"networkx gives each vertex a line, but {quote(stray)} has none: the file is cut "
            "short, or its labels hold spaces and need another delimiter"
        )
    # Lists may name each edge from one end or from both.
    edges, _ = merge_arcs(arcs, len(index))
    check_size(edges=len(edges))
    contents = listed_graph(text, list(index), edges, arcs)
    graph = replace(contents.graph, unclear_direction=_doubt_about_direction(header))
    yield replace(contents, graph=graph)


def _doubt_about_direction(header: Row) -> str:
    """Under `task, predecessors` a row may list where its arcs come from."""
    with suppress(UnclearDirectionError):
        if len(header) < 2 or not are_reversed(header[0], header[1]):
            return ""
    return (
        f"the arcs may run from {quote(header[0])} to {quote(header[1])}, or the other way; if "
        "they run from each vertex to its list, head the lists `neighbours`, and else give each "
        "arc a row, under the headings `source` and `target`"
    )


def _plain_rows(rows: Rows, start: int) -> Iterator[Row]:
    """In a table of two columns, the second cell may list all the neighbours."""
    if not rows.delimiter or _by_networkx(rows.text) or any(len(r) > 2 for r in rows.read(start)):
        yield from rows.read(start)
        return
    heads = {row[0] for row in rows.read(start)}
    is_spaced = not any(" " in head for head in heads)
    for head, *cells in rows.read(start):
        others = [cell for cell in cells if cell in heads or cell not in MISSING]
        if others and others[0] not in heads:
            others = listed_in(others[0], heads)
            if is_spaced and len(others) == 1:
                others = others[0].split()
        yield head, *others


def _marked_rows(text: Text) -> Iterator[Row]:
    for line in _lines(text):
        parts = _HEAD.match(line)
        if parts is None:
            raise InputError(f"expected a vertex, a colon and its neighbours, not {quote(line)}")
        others = ["".join(forms) for forms in _NEIGHBOUR.findall(parts[2])]
        has_weights = "(" in parts[2] and not parts[1].startswith("(")
        if has_weights or re.search(r"->|[:=]", parts[2]):
            raise InputError(f"expected only neighbours after the vertex: {quote(line)}")
        yield parts[1].strip("\"'"), *others


def _multiline_rows(rows: Rows) -> Iterator[Row]:
    rest = rows.read()
    for row in rest:
        if len(row) != 2:
            raise InputError(f"expected a vertex and its degree, not {quote(' '.join(row))}")
        others = list(islice(rest, min(whole(row[1]), len(rows.text.content))))
        if len(others) < whole(row[1]):
            raise cut_short(f"{len(others)} of the {row[1]} neighbours of {quote(row[0])}")
        for other in others:
            if len(other) > 1 and not other[1].startswith("{") and not is_number(other[1]):
                raise InputError(f"expected a neighbour, not {quote(' '.join(other))}")
        yield row[0], *(other[0] for other in others)
