"""What stands above the edges of a list: titles, counts or a header.

A header taken for an edge adds two vertices, and the reverse loses an edge. So a first row that
may be either is refused.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

from optext_exact.columns.ends import Ends
from optext_exact.columns.headings import end_columns, heading, is_index_heading, shared_stem
from optext_exact.columns.table import Row, is_number, is_running, is_word
from optext_exact.errors import InputError
from optext_exact.io.parts import is_whole
from optext_exact.io.tables.counts import Counts, counts_in, fits, refuse_other_counts
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.text import quote

_ENOUGH_ROWS = 10_000
_TELLING_STEM = 3
"""Letters. `Person A, Person B` is a header, but `v1, v2` may be an edge."""


@dataclass(frozen=True)
class Top:
    start: int = 0
    """The position of the first edge."""
    header: Row = ()
    """With an empty cell above row names."""
    counts: Counts | None = None


def find_top(rows: Rows) -> Top:
    told = rows.text.hints.header
    if not rows.top or told is False:
        return Top()
    position = _naming_the_ends(rows)
    if position is None:
        titles = _titles(rows)
        if counted := _counted(rows, titles):
            rows.note_titles(titles)
            return counted
        position = _unlike_the_rest(rows, titles)
        if position is None:
            if told and not titles:  # A title, with no header below it.
                titles = next(i for i, row in enumerate(rows.top) if len(row) > 1)
            rows.note_titles(titles)
            return Top(titles, _header_in_a_remark(rows))
        if _holds_units(rows, position):
            rows.note_titles(position - 1)
            rows.text.note_header(rows.lines[position - 1], rows.top[position - 1])
            rows.text.note_title(rows.lines[position], rows.top[position])
            return Top(position + 1, rows.top[position - 1])
        rows.text.note_header(rows.lines[position], rows.top[position])
    rows.note_titles(position)
    return Top(position + 1, rows.header_at(position))


def told_ends(told: str, header: Row) -> Ends | None:
    """The columns of `ends=A+B`."""
    columns = told_columns(told, header, 2)
    return (columns[0], columns[1]) if columns else None


def told_columns(told: str, header: Row, count: int) -> list[int] | None:
    """So many columns, joined by `+`. Whole numbers are positions, and a name may hold a plus."""

    def find(name: str) -> int | None:
        if is_whole(name):
            return int(name) - 1 if int(name) else None
        if name in header:
            return header.index(name)
        alike = [at for at, cell in enumerate(header) if heading(cell) == heading(name) != ""]
        return alike[0] if len(alike) == 1 else None

    if count == 1:
        only = find(told.strip())
        return None if only is None else [only]
    for plus in (at for at, mark in enumerate(told) if mark == "+"):
        first = find(told[:plus].strip())
        if first is not None:
            rest = told_columns(told[plus + 1 :], header, count - 1)
            if rest and first not in rest:
                return [first, *rest]
    return None


def words_for(header: Row, columns: Sequence[int]) -> str:
    """`A+B`: by name where that is safe to type, and else by number."""
    names = ["".join(header[at : at + 1]) for at in columns]
    are_plain = all(re.fullmatch(r"[^\W\d][\w ]{0,30}", name) for name in names)
    if are_plain and told_columns("+".join(names), header, len(columns)) == list(columns):
        return "+".join(names)
    return "+".join(str(at + 1) for at in columns)


def _doubt(rows: Rows, position: int, meaning: str) -> InputError:
    message = f"{quote(', '.join(rows.top[position]))} may be {meaning} or part of the graph"
    return rows.error_at(position, message, "header", "no-header")


def _no_header(rows: Rows, position: int) -> InputError:
    return rows.error_at(
        position,
        f"{quote(' '.join(rows.top[position]))} looks like an edge; write --format graph:header "
        "if it is none, or values:header if the word is meant for the values",
    )


def _naming_the_ends(rows: Rows) -> int | None:
    told = rows.text.hints.ends
    if told and not told_ends(told, ()):
        return next((i for i, row in enumerate(rows.top) if told_ends(told, row)), None)
    for position, row in enumerate(rows.top):
        above, names = rows.top[:position], [row[at] for at in end_columns(row) or ()]
        # `start end` further down, among rows of its own shape, is an edge like any other.
        if not names or any(name in earlier for earlier in above for name in names):
            continue
        alike = [earlier for earlier in above if len(earlier) == len(row)]
        below = {cell for later in rows.top[position + 1 :] if later != row for cell in later}
        recurs = not below.isdisjoint([*names, *(cell for earlier in alike for cell in earlier)])
        if (recurs or len(alike) > 1) and not rows.text.hints.header:
            raise _doubt(rows, position, "a header")
        return position
    return None


def _holds_units(rows: Rows, position: int) -> bool:
    """Whether a row such as `,,km` stands below a full header of the same width."""
    row, above = rows.top[position], rows.top[position - 1] if position else ()
    return len(above) == len(row) and all(above) and not any(row[:2])


def _header_in_a_remark(rows: Rows) -> Row:
    """`# time source target`, just above the rows."""
    remark = rows.line(max(rows.lines[0] - 1, 1)).strip()
    delimiter = rows.delimiter or ("\t" if "\t" in remark else None)
    header = tuple(cell.strip() for cell in remark.lstrip("#% ").split(delimiter))
    if not remark.startswith(("#", "%")) or len(header) != len(rows.top[0]):
        return ()
    if told := rows.text.hints.ends:
        return () if told_ends(told, ()) else header
    first, second = end_columns(header) or (0, 0)
    return header if 0 < first == second - 1 else ()  # Else it may be a sentence.


def _titles(rows: Rows) -> int:
    """How many rows of words stand above nothing but numbers. The last may be a header."""

    def is_numeric(row: Row) -> bool:
        return all(is_number(cell) for cell in row[:2] if cell) and bool(row[0])

    words = list(takewhile(lambda row: not is_numeric(row), rows.top))
    below = islice(rows.read(len(words)), _ENOUGH_ROWS)
    if not 0 < len(words) < len(rows.top) or not all(map(is_numeric, below)):
        return 0
    has_number = any(is_number(cell) for row in words for cell in row[:2] if row[0])
    if has_number and not _is_reset_index(words[-1]) and not rows.text.hints.header:
        if len(words) > 1:
            return 0
        raise _doubt(rows, 0, "a title")
    return len(words)


def _is_reset_index(row: Row) -> bool:
    return is_index_heading(row[0]) and is_positional(row[1:])


def _counted(rows: Rows, titles: int) -> Top | None:
    hints, first = rows.text.hints, rows.top[titles]
    if titles and rows.delimiter and len(rows.top[titles - 1]) > 1:
        return None  # Below a header.
    for start in titles + 2, titles + 1:
        if counts := counts_in(rows, titles, start):
            if not hints.header:
                raise _doubt(rows, titles, "the count of vertices or edges")
            return Top(start, counts=counts)
    may_be_counts = len(first) <= 2 and all(map(is_whole, first)) and not is_positional(first)
    if titles or not may_be_counts or len(rows.header_at(0)) > len(first):
        return None
    refuse_other_counts(rows)
    if not hints.header:
        return None
    n, *m = map(int, first)
    if not fits(n, (cell for row in rows.read(1) for cell in row[:2])):
        if not hints.is_own_header:
            raise _no_header(rows, 0)
        if rows.delimiter:
            return None  # Columns that are named by numbers.
    return Top(1, counts=(n, m[0] if m else None))


def _unlike_the_rest(rows: Rows, titles: int) -> int | None:
    """The position of a header that does not name the ends."""
    if titles:
        width, widest = len(rows.header_at(titles - 1)), max(map(len, rows.top[titles:]))
        # The last columns may be empty, but between spaces a longer row is a sentence.
        is_as_wide = width == widest or (width > widest and rows.delimiter is not None)
        return titles - 1 if is_as_wide and widest > 1 else None
    position = next((i for i, row in enumerate(rows.top) if len(row) > 1), 0)
    row, below, hints = rows.top[position], rows.top[position + 1 :], rows.text.hints
    if not below or len(row) < 2:
        return position if hints.header else None
    has_corner = len(rows.header_at(position)) > len(row) or (not row[0] and len(row) > 2)
    # The columns in which a word stands above nothing but numbers or dates.
    unlike = [
        at
        for at, cell in enumerate(row)
        if is_word(cell) and (cells := [later[at] for later in below if later[at : at + 1]])
        if not any(map(is_word, cells)) and any(cells) and not any("{" in "".join(r) for r in below)
    ]
    if has_corner or 2 in unlike or (_is_reset_index(row) and not is_positional(row)):
        return position
    if not row[0] and is_running(later[0] for later in below) and not hints.header:
        raise _doubt(rows, position, "the header of a column with row numbers")
    if is_positional(row):
        return position if _is_by_pandas(rows, position) else None
    is_apart = all(set(row[:2]).isdisjoint(later[:3]) for later in rows.read(position + 1))
    if hints.header:
        return position if is_apart or not position else None
    if not is_apart or any(map(is_number, row[:2])):
        return None
    stem = shared_stem(*row[:2])
    names = [heading(cell) for later in below for cell in later[:2]]
    is_own_stem = stem is not None and not any(stem in n if stem else len(n) == 1 for n in names)
    is_all_words = len(row) > 2 and all(map(is_word, row))
    if (is_own_stem and len(stem or "") >= _TELLING_STEM) or (unlike and is_all_words):
        return position
    has_data = not all(map(is_word, filter(None, row[:3])))
    if (rows.delimiter or is_own_stem or unlike or is_all_words) and not has_data:
        raise _doubt(rows, position, "a header")
    return None


def _is_by_pandas(rows: Rows, position: int) -> bool:
    """Whether a first row `0,1` is the header of columns with no names. It may be an edge."""
    hints, width = rows.text.hints, len(rows.top[position])
    labels: set[str] = set()
    for row in rows.read(position + 1):
        labels.update(row[:2])
        if is_joined := "0" in labels or "1" in labels:
            break
    words = [cell for row in rows.top[position + 1 :] for cell in row[:2]]
    if not is_joined and not any(map(is_number, words)):
        return True
    if hints.header:
        if not rows.delimiter and not hints.is_own_header:
            raise _no_header(rows, position)
        return not is_joined or not position
    # An edge that is joined to nothing else is no surprise where the numbering goes on from it.
    is_stray = rows.delimiter and not is_joined and not {"2", str(width)} & labels
    if is_stray or rows.text.is_workbook:
        raise _doubt(rows, position, "the header of columns with no names")
    return False
