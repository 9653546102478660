"""Where the edges of a list or table start, and in which columns their ends are.

A header taken for an edge adds two vertices, and the reverse loses an edge. So this decides on
evidence, says what it skipped, and refuses where there is none.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from optext_exact.errors import InputError
from optext_exact.io.formats.parts import is_whole
from optext_exact.io.table import TOP_ROWS, Row, heading, is_number, read_rows
from optext_exact.io.text import Text, quote

_NOUN = "(?:node|vertex|id|name|label)*"
_ENDS = [
    re.compile(f"{_NOUN}(?:source|src|from|origin|start|tail)(?:{_NOUN})|(?:node|vertex|id)+[1au]"),
    re.compile(
        f"{_NOUN}(?:target|tgt|dst|dest|destination|to|end|head){_NOUN}|(?:node|vertex|id)+[2bv]"
    ),
]


@dataclass(frozen=True)
class Layout:
    rows_above: int = 0
    """Rows before the first edge."""
    header: Row | None = None
    columns: tuple[int, int] = (0, 1)
    counts: tuple[int, int] | None = None
    """Vertices and edges, if the first row gives them."""


def find_layout(text: Text, delimiter: str | None) -> Layout:
    top = [(text.line, row) for row in islice(read_rows(text, delimiter), TOP_ROWS)]
    if text.hints.header is False or not top:
        return Layout()
    rows = [row for _, row in top]
    layout = _named_columns(rows)
    if layout is None:
        layout = _by_evidence(text, delimiter, top)
    elif not text.hints.header and _may_be_an_edge(layout, rows):
        raise _ambiguous(text, top[layout.rows_above - 1], "a header")
    titles = layout.rows_above - bool(layout.header or layout.counts)
    for line, row in top[:titles]:
        text.note_title(line, row)
    if layout.header:
        others = [name for i, name in enumerate(layout.header) if name and i not in layout.columns]
        if others:
            text.notes.append(f"dropped the columns {', '.join(map(quote, others))}")
    return layout


def _named_columns(rows: list[Row]) -> Layout | None:
    for above, row in enumerate(rows):
        names = [heading(cell) for cell in row]
        first, second = (
            sorted(
                (i for i, name in enumerate(names) if end.fullmatch(name)),
                key=lambda i: names[i] in ("start", "end"),  # beside `from` and `to`, times
            )
            for end in _ENDS
        )
        # `start end` further down, among rows of its own shape, is an edge like any other.
        earlier = {cell for before in rows[:above] for cell in before}
        if first and second and not {row[first[0]], row[second[0]]} & earlier:
            return Layout(above + 1, row, (first[0], second[0]))
    return None


def _may_be_an_edge(layout: Layout, rows: list[Row]) -> bool:
    """Whether `source` or `target` is a vertex too, or what is above them looks like edges."""
    *above, header = rows[: layout.rows_above]
    below = {cell for row in rows[layout.rows_above :] if row != header for cell in row}
    alike = [row for row in above if len(row) == len(header)]
    labels = [header[i] for i in layout.columns] + [cell for row in alike for cell in row]
    return len(alike) > 1 or not below.isdisjoint(labels)


def _ambiguous(text: Text, place: tuple[int, Row], meaning: str) -> InputError:
    text.line, row = place
    return InputError(
        f"{quote(', '.join(row))} may be {meaning} or an edge; "
        "say which with --format header or --format no-header"
    )


def _by_evidence(text: Text, delimiter: str | None, top: list[tuple[int, Row]]) -> Layout:
    def rows_from(start: int) -> Iterator[Row]:
        return islice(read_rows(text, delimiter), start, None)

    rows = [row for _, row in top]
    if _is_matrix(rows) and len(rows[-1]) - 1 <= sum(1 for _ in rows_from(0)) <= len(rows[-1]) + 1:
        text.line = top[0][0]
        raise InputError(
            "this looks like an adjacency matrix; save it as an edge list or in Matrix Market "
            "format, or use --format no-header if each row is an edge"
        )
    if all(row[0].endswith(":") for row in rows) and any(len(row) > 1 for row in rows):
        text.line = top[0][0]
        raise InputError("this looks like an adjacency list; save it with one edge on a line")
    told = text.hints.header
    wide = next((i for i, row in enumerate(rows) if len(row) > 1), 0)
    first = rows[wide]
    if len(first) == 2 and all(map(is_whole, first)) and wide == 0:
        n, m = map(int, first)
        if told:
            return Layout(1, counts=(n, m))
        if _fits_counts(n, m, rows_from(1)):
            raise _ambiguous(text, top[0], "the counts of vertices and edges")

    numeric = next((i for i, row in enumerate(rows) if all(map(is_number, row[:2]))), 0)
    if numeric and all(all(map(is_number, row[:2])) for row in rows_from(numeric)):
        # Words above nothing but numbers.
        last = rows[numeric - 1]
        if not told and any(any(map(is_number, row[:2])) for row in rows[:numeric]):
            if numeric > 1:
                return Layout()
            raise _ambiguous(text, top[0], "a title")
        if _is_pair(last) and len(last) + 1 == len(rows[numeric]):  # R numbers its rows
            text.note_header(*top[numeric - 1])
            return Layout(numeric, ("", *last), (1, 2))
        if len(last) < 2 or len(last) != len(rows[numeric]):
            return Layout(numeric)
        return _header_at(text, top, numeric - 1)

    below = rows[wide + 1 :]
    weights = [row[2] for row in below if len(row) > 2]
    names_weights = len(first) > 2 and weights and all(map(is_number, weights))
    if told and wide and any(not set(first[:2]).isdisjoint(row) for row in rows_from(wide + 1)):
        return Layout(wide)  # a title, with no header below it
    if told or (names_weights and not is_number(first[2])):
        return _header_at(text, top, wide)
    is_table = delimiter is not None and len(first) > 1 and not any(map(is_number, first[:2]))
    if is_table and below and all(set(first[:2]).isdisjoint(row) for row in rows_from(wide + 1)):
        if _is_numbered_pair(first, below):
            return _header_at(text, top, wide)
        raise _ambiguous(text, top[wide], "a header")
    return Layout()


def _header_at(text: Text, top: list[tuple[int, Row]], position: int) -> Layout:
    line, row = top[position]
    text.note_header(line, row)
    # pandas writes its row numbers in a first column with no name.
    is_numbered = len(row) > 2 and (not row[0] or (heading(row[0]) == "id" and _is_pair(row[1:])))
    return Layout(position + 1, row, (1, 2) if is_numbered else (0, 1))


def _is_pair(row: Row) -> bool:
    """Whether the first two headings belong together, as `V1, V2` and `u, v` do."""
    return _shared_stem(row) is not None


def _is_numbered_pair(row: Row, below: list[Row]) -> bool:
    """`Person A, Person B` above labels that are not `Person` anything."""
    stem = _shared_stem(row) or ""
    return len(stem) >= 3 and not any(stem in heading(cell) for row in below for cell in row)


def _shared_stem(row: Row) -> str | None:
    pair = re.fullmatch(r"(\w*)[1a] \1[2b]|u v|i j", " ".join(map(heading, row[:2])))
    return None if pair is None else pair[1] or ""


def _fits_counts(n: int, m: int, rows: Iterator[Row]) -> bool:
    count = 0
    for count, row in enumerate(rows, start=1):
        if count > m or not all(is_whole(cell) and int(cell) <= n for cell in row[:2]):
            return False
    return count == m > 1


def _is_matrix(rows: list[Row]) -> bool:
    """Named the same along the top and the side, or with a diagonal of zeros, or all 0 and 1."""
    if len(rows) < 3 or len(rows[-1]) < 3:
        return False
    side = tuple(row[0] for row in rows[1:])
    diagonal = {"".join(row[i : i + 1]) for i, row in enumerate(rows)}
    cells = {cell for row in rows for cell in row}
    return (
        rows[0][1 : len(rows)] == side
        or diagonal <= {"0", "0.0"}
        or cells <= {"0", "1", "0.0", "1.0"}
    )
