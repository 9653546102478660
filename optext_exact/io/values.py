"""Objects' values: a list, one a line, or a table of names and values."""

import os
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from optext_exact.errors import InputError
from optext_exact.io.distributions import DISTRIBUTIONS
from optext_exact.io.formats.parts import Values
from optext_exact.io.json_table import become_table
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.limits import MAX_VERTICES
from optext_exact.io.spelling import Spelling
from optext_exact.io.spreadsheet import cell_text
from optext_exact.io.table import TOP_ROWS, Row, Table, is_number, is_positional
from optext_exact.io.text import Hints, Source, Text, is_file, quote, read_text
from optext_exact.io.value_columns import name_column, value_column
from optext_exact.problem.headings import (
    NAME_HEADINGS,
    VALUE_HEADINGS,
    distinct_names,
    heading,
    is_index_heading,
    is_running,
)
from optext_exact.problem.numbers import Number, exact_value

_MISTYPED = re.compile(r"(?i)^[^(\[]*\d|^#|^(nan|inf|n/?a|null|none)$")
_YEAR = re.compile(r"(199|20\d)\d")
_GROUPED = re.compile(r"\d{1,3}( \d{3})*([.,]\d+)?")
_ONLY_A_GROUP = re.compile(r"0\d\d(\.\d+)?")
_TITLE_OR_OBJECT = (
    "{} may be a title or an object; say which with --format header or --format no-header "
    "(values:header leaves the graph's file alone)"
)

Lines = Sequence[tuple[int, Row]]


def read_values(source: Source, hints: Hints) -> tuple[Values, list[str]]:
    """The values of a file or of a list such as "9,5,4,1", and notes on how they were read."""
    if isinstance(source, str) and source != "-" and not is_file(source):
        return _inline(source, hints), []
    text = read_text(source, hints)
    with text.locating_errors():
        values = _from_json(text) if is_json(text) else _from_rows(text)
    return values, [f"{os.fspath(source)}: {note}" for note in text.notes]


def _inline(listed: str, hints: Hints) -> list[Number]:
    delimiter = ";" if ";" in listed else ","
    # A comma or a space may set off thousands, but a semicolon never does.
    parts = [
        re.split(r"\s+" if delimiter == ";" else r"\s*,\s*|\s+", part)
        for part in re.split(r"\s*;\s*", listed.strip(f"[]() {delimiter}"))
    ]
    cells = [cell for part in parts for cell in part]
    if not any(map(is_number, cells)):
        raise InputError(
            f"--values {listed!r} is no file, list of numbers or distribution "
            f"({', '.join(DISTRIBUTIONS)})"
        )
    if any(_ONLY_A_GROUP.fullmatch(cell) for part in parts for cell in part[1:]):
        raise InputError(f"--values {listed!r} seems to set off thousands; write 1000, not 1,000")
    spelling = Spelling(Text("--values", listed, hints), delimiter, cells)
    return [spelling.value(cell) for cell in cells]


def _from_json(text: Text) -> Values:
    document = parse_json(text)
    items = document.values() if isinstance(document, dict) else document
    if any(isinstance(item, list | dict) for item in items):
        if isinstance(document, dict) and "format" in document:
            raise InputError("this is an instance or allocation file, and no list of values")
        become_table(text, document)
        return _from_rows(text)
    if any(isinstance(item, bool) for item in items):
        raise InputError("expected a list of numbers, or an object of names and numbers")
    values = [exact_value(item) for item in items]
    return dict(zip(document, values, strict=True)) if isinstance(document, dict) else values


def _from_rows(text: Text) -> Values:
    table = Table(text)
    if table.delimiter == "," and text.hints.decimal_mark == "," and '"' not in text.content:
        table = table if text.delimiter else Table(text, ";")
    delimiter = table.delimiter
    _check_cells(text)
    lines = []
    for row in table.rows():
        lines.append((text.line, row))
        if len(lines) > MAX_VERTICES + TOP_ROWS:
            raise InputError(f"the values are over the limit of {MAX_VERTICES:,}")
    position = _written_header(table)
    if position is None:
        header, body = _split_header(text, lines)
    else:
        table.note_titles(position)
        header, body = table.header_at(position), lines[position + 1 :]
    if not body:
        raise InputError("found no values")
    is_cut = delimiter == "," and not text.delimiter
    if len(header) == 1 and is_cut and max(len(row) for _, row in body) == 2:
        # One column, so a spreadsheet saw no need to quote its decimal commas.
        body = [(line, (",".join(row),)) for line, row in body]
    has_names = any(len(row) > 1 and not all(map(is_number, filter(None, row))) for _, row in body)
    if len(header) == 1 or not (header or has_names):
        return _listed(text, delimiter, body)
    if not header and delimiter is None:
        body = [(line, (" ".join(row[:-1]), row[-1])) for line, row in body]
    return _tabled(text, delimiter, header, body)


def _check_cells(text: Text) -> None:
    if empty := re.search(r'(?m)^""$', text.content):  # pandas' missing value in a lone column.
        text.move_to(empty.start())
        raise InputError("a value is missing")
    if printed := re.search(r"(?m)^ *\[\d+\] ", text.content):
        text.move_to(printed.start())
        raise InputError("this looks like R's printed output; save the values with write.csv")


def _written_header(table: Table) -> int | None:
    """The position of a header that pandas or R wrote, which need not be made of words."""
    text, hints = table.text, table.text.hints
    position = next((i for i, row in enumerate(table.top) if any(map(is_number, row))), None)
    if position is None or hints.header is False:
        return None
    row, below = table.top[position], table.top[position + 1 :]
    if position and len(table.header_at(position - 1)) > len(table.top[position - 1]):
        return position - 1
    if position and (text.hints.header or len(table.top[position - 1]) == len(row)):
        if text.hints.is_own_header and text.delimiter:
            return position - 1
        if not (len(row) > 1 and not row[0] and is_positional(row[1:])):
            return None
    if not below:
        return None
    has_corner = not row[0] and all(later[0] for later in below)
    is_unnamed = is_positional(row) or (len(row) == 2 and row[1] == "0")
    is_above_names = is_positional(row) and any(
        len(later) > 1 and not all(map(is_number, later)) for later in below[:1]
    )
    if has_corner and len(row) > 1 and (is_positional(row[1:]) or hints.header is None):
        if is_positional(row[1:]) or is_running(later[0] for later in below):
            return position
        raise table.error_at(position, _TITLE_OR_OBJECT.format(quote(", ".join(row))))
    if len(table.header_at(position)) > len(row) or (
        is_above_names and len(row) == len(below[0]) > 1
    ):
        return position
    if is_index_heading(row[0]) and is_positional(row[1:]):
        return position
    # pandas writes a zero among decimals as 0.0.
    is_unlike = (
        is_unnamed
        and all("." in later[-1] for later in below)
        and any(later[-1].endswith(".0") for later in below)
    )
    is_as_wide = len(row) == len(below[0])
    if hints.header and is_as_wide and (is_unnamed or hints.is_own_header):
        text.note_header(table.lines[position], row)
        return position
    if is_unlike or (is_positional(row) and len(row) > 2 and table.delimiter):
        raise table.error_at(position, _TITLE_OR_OBJECT.format(quote(", ".join(row))))
    is_only_zero = not any(later[-1] == "0" for later in table.rows(position + 1))
    if is_unnamed and (is_only_zero or text.delimiter or text.file_name.suffix == ".csv"):
        text.notes.append(
            f"kept the first row, {quote(', '.join(row))}, as an object; if it is the header that "
            "pandas gives a column with no name, use --format values:header"
        )
    return None


def _split_header(text: Text, lines: Lines) -> tuple[Row, Lines]:
    """The header, if there is one, and the rows below it."""
    top = [row for _, row in lines[:TOP_ROWS]]
    named = [
        not any(map(is_number, row)) and any(heading(cell) in VALUE_HEADINGS for cell in row)
        for row in top
    ]
    below_named = (
        i for i, pair in enumerate(pairwise([*named, False]), 1) if pair == (True, False)
    )
    numeric = (i for i, row in enumerate(top) if any(map(is_number, row)))
    start = next(below_named, None) or next(numeric, len(lines))
    if start == len(lines):
        raise InputError("found no values")
    if not any(named[:start]) and text.hints.header is not False and _may_be_a_title(lines[start:]):
        text.line, row = lines[start]
        if not text.hints.header:
            raise InputError(_TITLE_OR_OBJECT.format(quote(", ".join(row))))
        text.note_header(*lines[start])
        return _split_header(text, lines[start + 1 :])
    if start == 0:
        return (), lines
    line, header = lines[start - 1]
    if not named[start - 1]:
        for text.line, row in lines[:start]:
            # A mistyped first value must not vanish as a header.
            if len(row) == len(top[start]) and _MISTYPED.search(row[-1]) and not text.hints.header:
                raise InputError(
                    f"value {quote(row[-1])} is not a number (for a header use --format header)"
                )
        text.note_header(line, header)
        if len(header) != len(lines[start][1]):
            header = ()
    return header, lines[start:]


def _may_be_a_title(lines: Lines) -> bool:
    """Words and a number, unlike the rows below: `Week 12` above a list, or `name, 2024`."""
    (_, first), *rest = lines
    words = [cell for cell in first if cell and not is_number(cell)]
    below = [cell for _, row in rest for cell in row if cell] if words else []
    if not below or words[0] in below:
        return False
    is_dated = any(map(_YEAR.fullmatch, first)) and all(len(c) < 4 for c in below if is_number(c))
    is_heading = heading(" ".join(words)).removesuffix("s") in NAME_HEADINGS + VALUE_HEADINGS
    return is_dated or is_heading or all(map(is_number, below))


def _may_be_thousands(body: Lines) -> bool:
    """Whether each row could be one number, as 1,000,000 is. A lone 100,200 is a list."""
    rows = [row for _, row in body]
    if any(_ONLY_A_GROUP.fullmatch(cell) for row in rows for cell in row[1:]):
        return True
    is_split = len(rows) > 1 and any(len(row) > 1 for row in rows)
    return is_split and all(_GROUPED.fullmatch(" ".join(row)) for row in rows)


def _listed(text: Text, delimiter: str | None, body: Lines) -> list[Number]:
    if delimiter in (",", None) and not text.delimiter and _may_be_thousands(body):
        text.line, row = next((line, row) for line, row in body if len(row) > 1)
        if not text.hints.decimal_mark:
            raise InputError(
                f"{quote((delimiter or ' ').join(row))} may be one number or several; put one "
                "value on a line, and name the mark with --format decimal-comma or decimal-point"
            )
        body = [(line, ((delimiter or " ").join(row),)) for line, row in body]
    widths = {len(row) for _, row in body}
    if len(body) > 1 and (max(widths) == 2 or widths == {3}):
        text.line, row = next((line, row) for line, row in body if len(row) > 1)
        commas = ", or use --format decimal-comma for one number" if delimiter == "," else ""
        raise InputError(
            f"{quote((delimiter or ' ').join(row))} may be several values, or a name and a value; "
            f"add a header with the columns name and value, or put one value on a line{commas}"
        )
    if len(body) > 2 and min(widths) > 1 and is_running(row[0] for _, row in body):
        text.line = body[0][0]
        raise InputError("the first column seems to number the rows; add a header with `value`")
    spelling = Spelling(text, delimiter, (cell for _, row in body for cell in row))
    values = []
    for text.line, row in body:
        values += [spelling.value(cell) for cell in row if cell]
    return values


def _tabled(text: Text, delimiter: str | None, header: Row, body: Lines) -> Values:
    text.line, first = body[0]
    width = len(header or first)
    rows = [(*row, *[""] * (width - len(row))) for _, row in body if row != header] or [first]
    columns = [[row[i] for row in rows] for i in range(width)]
    at_value = value_column(text, header, columns)
    at_name = name_column(header, columns, at_value)
    spelling = Spelling(text, delimiter, columns[at_value])
    objects = []
    for text.line, row in body:
        if row == header and not is_number(row[-1]):
            continue
        if len(row) > width:
            raise InputError(
                f"{len(row)} cells in a table of {width} columns; put text or a number that holds "
                'the separator in "quotes"'
            )
        cells = (*row, *[""] * (width - len(row)))
        if not cells[at_value]:
            raise InputError(f"{quote(' '.join(row))} has no value")
        objects.append((cell_text(cells[at_name]), spelling.value(cells[at_value])))
    if _ends_in_total(objects):
        text.notes.append(f"skipped the row {quote(objects.pop()[0])}, which adds up the others")
    names = distinct_names(name for name, _ in objects)
    return dict(zip(names, (value for _, value in objects), strict=True))


def _ends_in_total(objects: list[tuple[str, Number]]) -> bool:
    if len(objects) < 2 or heading(objects[-1][0]) not in ("total", "sum", "grandtotal"):
        return False
    if Fraction(objects[-1][1]) != sum(Fraction(value) for _, value in objects[:-1]):
        raise InputError(
            f"the row {quote(objects[-1][0])} is not the sum of the others; "
            "delete it, or rename it if it is an object"
        )
    return True
