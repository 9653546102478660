"""Where the edges of a list start, and in which columns their ends are.

A header taken for an edge adds two vertices, and the reverse loses an edge. Three questions are
settled apart, each by one rule of the manual: are there counts, is there a header, and which
columns are the ends? Where the evidence allows two answers, the file is refused.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise, takewhile

from optext_exact.errors import InputError
from optext_exact.io.formats.parts import is_whole
from optext_exact.io.table import MISSING, Row, TextTable, is_number, is_positional
from optext_exact.io.text import quote
from optext_exact.problem.headings import end_columns, heading, is_index_heading, is_running

Counts = tuple[int | None, int | None]
"""Of vertices and of edges."""

_WEIGHT = re.compile(
    r"w|.*(weight|cost|length|dist|distance|value|count|capacity|time|km|rating|strength)s?"
)
_NO_END = re.compile(
    r"(neighbou?rs?|adj|adjacent|adjacency)\d+|neighbou?rs|adjacency|values?|weights?"
)
_FAR_BEYOND = 2
"""A number over this many times the highest vertex is taken for no vertex."""
_TELLING_STEM = 3
"""Letters. `Person A, Person B` is a header, but `v1, v2` may be an edge."""


@dataclass(frozen=True)
class EdgeLayout:
    rows_above: int = 0
    """Rows before the first edge."""
    header: Row | None = None
    """With an empty cell above row names."""
    columns: tuple[int, int] = (0, 1)
    counts: Counts | None = None


def find_layout(table: TextTable) -> EdgeLayout:
    if not table.top:
        return EdgeLayout()
    if table.text.hints.header is False:
        return EdgeLayout(columns=_ends_without_header(table, 0))
    position = _named_header(table)
    if position is None:
        titles = _titles(table)
        if counted := _counted(table, titles):
            return counted
        position = _unnamed_header(table, titles)
        if position is None:
            if table.text.hints.header and not titles:  # A title, with no header below it.
                titles = next(i for i, row in enumerate(table.top) if len(row) > 1)
            table.note_titles(titles)
            return EdgeLayout(titles, columns=_ends_without_header(table, titles))
        table.text.note_header(table.lines[position], table.top[position])
    table.note_titles(position)
    header = table.header_at(position)
    columns = end_columns(header) or _ends_below(table, position, header)
    others = [name for i, name in enumerate(header) if name and i not in columns]
    if others:
        table.text.notes.append(f"dropped the columns {', '.join(map(quote, others))}")
    return EdgeLayout(position + 1, header, columns)


def _ambiguous(table: TextTable, position: int, meaning: str) -> InputError:
    return table.error_at(
        position,
        f"{quote(', '.join(table.top[position]))} may be {meaning} or part of the graph; "
        "say which with --format header or --format no-header",
    )


# Counts: whole numbers at the top that agree with the rows below them.


def _counted(table: TextTable, titles: int) -> EdgeLayout | None:
    hints, first = table.text.hints, table.top[titles]
    if titles and table.delimiter and len(table.top[titles - 1]) > 1:
        return None  # Below a header.
    for rows_above in titles + 2, titles + 1:
        if counts := counts_in(table, rows_above, titles=titles):
            if not hints.header:
                raise _ambiguous(table, titles, "the count of vertices or edges")
            table.note_titles(titles)
            return EdgeLayout(rows_above, counts=counts)
    may_be_counts = len(first) <= 2 and all(map(is_whole, first)) and not is_positional(first)
    if not hints.header or titles or not may_be_counts or len(table.header_at(0)) > len(first):
        return None
    n, *m = map(int, first)
    if hints.is_own_header and table.delimiter and not _fits(n, _ends(table.rows(1))):
        return None  # Columns that are named by numbers.
    if not hints.is_own_header and not _fits(n, _ends(table.rows(1))):
        raise _not_a_header(table, 0)
    return EdgeLayout(1, counts=(n, m[0] if m else None))


def _not_a_header(table: TextTable, position: int) -> InputError:
    return table.error_at(
        position,
        f"{quote(' '.join(table.top[position]))} looks like an edge; write --format graph:header "
        "if it is none, or values:header if the word is meant for the values",
    )


def counts_in(
    table: TextTable, rows_above: int, *, titles: int | None = None, lists: bool = False
) -> Counts | None:
    """The counts that the rows above state, if the rest of the table bears them out."""
    above = table.top[rows_above - 1 if titles is None else titles : rows_above]
    cells = [cell for row in above for cell in row]
    if len(table.top) <= rows_above or not 0 < len(cells) <= 3 or not all(map(is_whole, cells)):
        return None
    numbers = list(map(int, cells))
    # Three are rows, columns and entries, as in Matrix Market.
    if len(numbers) == 3 and (len(above) > 1 or numbers[0] != numbers.pop(1)):
        return None
    n, m = numbers[0], numbers[-1]
    labels: set[str] = set()
    rows = arcs = 0
    for row in table.rows(rows_above):
        labels.update(row if lists else row[:2])
        rows, arcs = rows + 1, arcs + (len(row) - 1 if lists else len(row) > 1)
        if len(numbers) == 2 and (arcs > 2 * m or len(labels) > n):
            return None
    if lists:
        is_own = cells[0] in labels and rows < n  # The first row is the list that was lacking.
        fits = n == len(labels) and not is_own and (len(numbers) == 1 or arcs in (m, 2 * m))
        return (n, None) if fits else None
    if len(numbers) == 2:
        is_doubled = arcs == 2 * m and len(labels) == n and cells[0] not in labels
        is_evident = m > 1 or len(above) > 1 or (cells[0] not in labels and len(labels) == n)
        fits = (arcs == m and is_evident) or is_doubled
        return (n, arcs) if fits and _fits(n, labels) else None
    # A lone number may be a vertex with no edges, as others further down are.
    if rows > arcs or (cells[0] in labels and n == len(labels)):
        return None
    if n == len(labels) or (n != arcs and all(map(is_whole, labels)) and _fits(n, labels)):
        return n, None
    return (None, n) if n == arcs else None


def _ends(rows: Iterable[Row]) -> Iterable[str]:
    return (cell for row in rows for cell in row[:2])


def _fits(n: int, labels: Iterable[str]) -> bool:
    """Whether no label is a number too large for n vertices."""
    return all(int(label) <= n for label in labels if is_whole(label))


# The header: a row that names the ends, or that is of another kind than the rows below it.


def _named_header(table: TextTable) -> int | None:
    for position, row in enumerate(table.top):
        columns = end_columns(row)
        above, names = table.top[:position], [row[i] for i in columns or ()]
        # `start end` further down, among rows of its own shape, is an edge like any other.
        if not names or any(name in earlier for earlier in above for name in names):
            continue
        alike = [earlier for earlier in above if len(earlier) == len(row)]
        below = {cell for later in table.top[position + 1 :] if later != row for cell in later}
        recurs = not below.isdisjoint([*names, *(cell for earlier in alike for cell in earlier)])
        if (recurs or len(alike) > 1) and not table.text.hints.header:
            raise _ambiguous(table, position, "a header")
        return position
    return None


def _titles(table: TextTable) -> int:
    """How many rows of words stand above nothing but numbers. The last may be a header."""
    words = list(takewhile(lambda row: not _starts_with_numbers(row), table.top))
    if not 0 < len(words) < len(table.top):
        return 0
    if not all(map(_starts_with_numbers, table.rows(len(words)))):
        return 0
    has_number = any(is_number(cell) for row in words for cell in row[:2] if row[0])
    is_reset = is_index_heading(words[-1][0]) and is_positional(words[-1][1:])
    if has_number and not is_reset and not table.text.hints.header:
        if len(words) > 1:
            return 0
        raise _ambiguous(table, 0, "a title")
    return len(words)


def _starts_with_numbers(row: Row) -> bool:
    return all(is_number(cell) for cell in row[:2] if cell) and bool(row[0])


def _unnamed_header(table: TextTable, titles: int) -> int | None:
    if titles:
        width = len(table.header_at(titles - 1))
        return titles - 1 if width == max(map(len, table.top[titles:])) > 1 else None
    position = next((i for i, row in enumerate(table.top) if len(row) > 1), 0)
    row, below = table.top[position], table.top[position + 1 :]
    told = table.text.hints.header
    if not below or len(row) < 2:
        return position if told else None
    if len(table.header_at(position)) > len(row) or (not row[0] and len(row) > 2):
        return position  # Row names below an empty corner.
    weights = [later[2] for later in below if len(later) > 2]
    if len(row) > 2 and weights and all(map(is_number, weights)) and not is_number(row[2]):
        return position
    if not row[0] and is_running(later[0] for later in below) and not told:
        raise _ambiguous(table, position, "the header of a column with row numbers")
    is_apart = all(set(row[:2]).isdisjoint(later[:2]) for later in table.rows(position + 1))
    if is_positional(row):
        if is_apart and not any(is_number(cell) for later in below for cell in later[:2]):
            return position
        if told and not table.delimiter and not table.text.hints.is_own_header:
            raise _not_a_header(table, position)
        if table.text.is_workbook and not told:
            raise _ambiguous(table, position, "the header of columns with no names")
    elif is_index_heading(row[0]) and is_positional(row[1:]):
        return position  # pandas' `reset_index`.
    if told:
        return position if is_apart or not position else None
    if not is_apart or any(map(is_number, row[:2])):
        return None
    stem = _shared_stem(row)
    is_own_stem = stem and not any(stem in heading(cell) for later in below for cell in later)
    if is_own_stem and len(stem or "") >= _TELLING_STEM:
        return position
    has_weight = any(is_number(cell) or cell.startswith("{") for cell in row[2:3])
    if (table.delimiter or is_own_stem) and not has_weight:
        raise _ambiguous(table, position, "a header")
    return None


def _shared_stem(row: Row) -> str | None:
    """What two headings that belong together have in common, as `V1, V2` and `u, v` do."""
    names = " ".join(map(heading, row[:2]))
    pair = re.fullmatch(r"(\w*)[1a] \1[2b]|(\w*)0 \2[1]|u v|i j|x y|row col", names)
    return None if pair is None else pair[1] or pair[2] or ""


# The ends: the first two columns that do not number the rows.


def _ends_below(table: TextTable, position: int, header: Row) -> tuple[int, int]:
    first = 0
    while len(header) > first + 2 and _numbers_rows(table, position, header, first):
        first += 1
    names = header[first : first + 2]
    is_series = header == ("", "0")
    is_other = is_series or any(_NO_END.fullmatch(heading(name)) for name in names)
    if is_other and table.text.hints.format != "edges":
        raise table.error_at(
            position,
            f"the columns {quote(', '.join(names))} do not look like the ends of edges; call the "
            "ends source and target, or use --format edges, or adjlist,header for adjacency lists",
        )
    return first, first + 1


def _numbers_rows(table: TextTable, position: int, header: Row, at: int) -> bool:
    """Whether the column `at` stands before the ends. Its heading counts first, then its cells."""
    told, name = table.text.hints.index, heading(header[at])
    if told is not None and at == 0:
        return told
    is_weighted = len(header) == at + 3 and _WEIGHT.fullmatch(heading(header[at + 2]))
    if _shared_stem(header[at:]) is not None or is_weighted or header[at:][:2] == ("", ""):
        return False
    precedes_a_pair = _shared_stem(header[at + 1 :]) is not None
    if is_index_heading(header[at]) or (precedes_a_pair and name in ("id", "edge", "x")):
        return True

    def cells(column: int) -> Iterator[str]:
        return ("".join(row[column:][:1]) for row in table.rows(position + 1))

    if told is not None or _WEIGHT.fullmatch(heading(header[at + 2])):
        return False
    if is_running(cells(at)):
        if precedes_a_pair and name not in ("node", "vertex"):
            return True
        rows = [row[at:] for row in table.top[position + 1 :] if len(row) > at + 2]
        if rows and not precedes_a_pair and not _may_follow_an_index(rows):
            return False
        raise _may_number_rows(table, position)
    second = set(cells(at + 1))
    if precedes_a_pair or (second.isdisjoint(cells(at)) and not second.isdisjoint(cells(at + 2))):
        raise _may_number_rows(table, position)
    return False


def _ends_without_header(table: TextTable, start: int) -> tuple[int, int]:
    told = table.text.hints.index
    if told is not None or table.text.hints.format == "edges":
        return (1, 2) if told else (0, 1)
    rows = table.top[start:]
    if len(rows) < 2 or len(rows[0]) > 2 * len(rows):  # One row, or an array of edges.
        return 0, 1
    if not all(len(row) > 2 and not row[2].startswith("{") for row in rows):
        return 0, 1
    is_doubtful = _may_be_a_frame if table.delimiter else _is_like_a_spaced_frame
    if not _is_index(row[0] for row in rows):
        return 0, 1
    if not _is_index(row[0] for row in table.rows(start)):
        return 0, 1
    if is_doubtful([row for row in table.rows(start) if len(row) > 2]):
        raise _may_number_rows(table, start)
    return 0, 1


def _is_index(cells: Iterable[str]) -> bool:
    """Distinct whole numbers in any order, as a frame has after sorting or filtering."""
    seen = set()
    for cell in cells:
        if cell in seen or not is_whole(cell):
            return False
        seen.add(cell)
    return True


def _has_loop(rows: list[Row], first: int) -> bool:
    return any(row[first] == row[first + 1] for row in rows)


def _is_like_a_spaced_frame(rows: list[Row]) -> bool:
    """pandas writes commas, so among spaces it takes evidence to doubt a weight."""
    if not all(is_number(row[2]) or row[2] in MISSING for row in rows):
        return True
    if len(rows) <= 3 < len(rows[0]):
        return False  # More like an array of edges, which has a refusal of its own.
    are_whole = all(is_whole(cell) for row in rows for cell in row[1:3])
    return are_whole and _has_loop(rows, 0) and not _has_loop(rows, 1)


def _may_be_a_frame(rows: list[Row]) -> bool:
    """Whether the third column could hold vertices, so that the first may be an index."""
    if not all(is_number(row[2]) for row in rows):
        return True
    if not all(is_whole(cell) for row in rows for cell in row[1:3]):
        return all(row[1].endswith(".0") and row[2].endswith(".0") for row in rows)
    if _has_loop(rows, 0):
        return True
    thirds = [int(row[2]) for row in rows]
    highest = max(int(cell) for row in rows for cell in row[:2])
    is_beyond = 2 * sum(third > highest for third in thirds) > len(rows)
    if len(set(thirds)) == 1 or (is_beyond and max(thirds) > _FAR_BEYOND * highest):
        return False
    if all(row[1] == following[0] for row, following in pairwise(rows)):
        # Weights along a path or a cycle, unless the last two columns form one too.
        return all(row[2] == following[1] for row, following in pairwise(rows))
    is_tree = is_running((row[0] for row in rows), [1]) and all(int(r[1]) < int(r[0]) for r in rows)
    is_simple = not _has_loop(rows, 1) and len({row[1:3] for row in rows}) == len(rows)
    return is_simple or not is_tree


def _may_follow_an_index(rows: list[Row]) -> bool:
    """Whether the second and third columns could be ends, rather than a vertex and a weight."""
    if not all(is_number(row[2]) for row in rows):
        return True
    if not all(is_whole(cell.removesuffix(".0")) for row in rows for cell in row[1:3]):
        return False
    if any(row[0] == row[1] for row in rows):
        return True
    if len({row[2] for row in rows}) == 1 and len({row[1] for row in rows}) < len(rows):
        return False  # One weight for all.
    if rows[0][:2] == ("1", "0") and all(float(row[1]) < float(row[0]) for row in rows):
        return False  # A tree, by the parent of each vertex.
    is_path = all(row[1] == following[0] for row, following in pairwise(rows))
    if is_path:  # Weights along a path or a cycle, unless they too run on from pandas' 0.
        return rows[0][0] == "0" and is_running((row[2] for row in rows), [2])
    return True


def _may_number_rows(table: TextTable, position: int) -> InputError:
    return table.error_at(
        position,
        "the first column may name the rows, or hold one end of each edge; "
        "say which with --format index or --format no-index",
    )
