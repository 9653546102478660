"""Objects' values: a list, one a line, or a table of names and values."""

import os
import re
from collections.abc import Sequence

from optext_exact.columns.headings import VALUE_HEADINGS, called, heading
from optext_exact.columns.table import Row, TextTable, is_number, is_running
from optext_exact.columns.totals import adds_up, ends_in_total, is_called_total
from optext_exact.columns.values import copies_column, distinct_names, name_column, value_column
from optext_exact.errors import InputError
from optext_exact.generators.distributions import DISTRIBUTIONS
from optext_exact.instance.limits import MAX_VERTICES
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.parts import Values, is_whole
from optext_exact.io.spreadsheet import cell_text
from optext_exact.io.tables.json_table import become_table
from optext_exact.io.tables.rows import TOP_ROWS, Rows
from optext_exact.io.tables.spelling import Spelling
from optext_exact.io.tables.value_header import Lines, split_header
from optext_exact.io.text import Hints, Source, Text, is_file, quote, read_text

_GROUPED = re.compile(r"\d{1,3}( \d{3})*([.,]\d+)?")
_ONLY_A_GROUP = re.compile(r"0\d\d(\.\d+)?")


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
    if not isinstance(document, dict):
        return values
    return dict(zip(document, _without_total(text, values, list(document)), strict=False))


def _from_rows(text: Text) -> Values:
    rows = Rows(text, may_drop_columns=True)
    if rows.delimiter == "," and text.hints.decimal_mark == "," and '"' not in text.content:
        rows = rows if text.delimiter else Rows(text, ";")
    delimiter = rows.delimiter
    _check_cells(text)
    lines = []
    for row in rows.read():
        lines.append((text.line, row))
        if len(lines) > MAX_VERTICES + TOP_ROWS:
            raise InputError(f"the values are over the limit of {MAX_VERTICES:,}")
    try:
        header, body = split_header(rows, lines)
    except InputError:
        text.check_cells(text.bad_cells)  # That is the likelier cause.
        raise
    if not body:
        raise InputError("found no values")
    if len(header) < 2 or called(header, VALUE_HEADINGS) is None:  # Any column may be the values.
        text.check_cells(text.bad_cells)
    text.check_cells(cell for _, row in lines[: len(lines) - len(body)] for cell in row)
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
    is_a_column = len(values) == len(body)
    return _without_total(text, values, ()) if is_a_column or text.hints.has_total else values


def _tabled(text: Text, delimiter: str | None, header: Row, body: Lines) -> Values:
    body = [(line, row) for line, row in body if row != header or is_number(row[-1])] or body
    text.line, width = body[0][0], len(header or body[0][1])
    table = TextTable((row[:width] for _, row in body), header)
    at_value, is_guess = value_column(table, text.hints.index)
    at_copies = _copies_column(text, table, at_value)
    if is_guess and header:
        text.notes.append(
            f"took the values from the column {quote(header[at_value])}; "
            "to use another, call it `value`"
        )
    at_name = name_column(table, at_value)
    names, cells = table[at_name].cells, table[at_value].cells
    text.check_cells([*cells, *names])
    spelling = Spelling(text, delimiter, cells)
    values = []
    for (text.line, row), cell in zip(body, cells, strict=True):
        if len(row) > width:
            raise InputError(
                f"{len(row)} cells in a table of {width} columns; put text or a number that holds "
                'the separator in "quotes"'
            )
        if not cell:
            raise InputError(f"{quote(' '.join(row))} has no value")
        values.append(spelling.value(cell))
    names = list(map(cell_text, names))
    values = _without_total(text, values, names)
    if at_copies is not None:
        rows = _rows_of_copies(text, body[: len(values)], table[at_copies].cells)
        names, values = [names[row] for row in rows], [values[row] for row in rows]
        if at_name == at_copies:
            return values
    return dict(zip(distinct_names(names[: len(values)]), values, strict=True))


def _copies_column(text: Text, table: TextTable, at_value: int) -> int | None:
    """Beside an object's name, `count` is a figure about that object unless the user says not."""
    told, at = text.hints.has_copies, copies_column(table, at_value)
    if told is False or at is None:
        return None
    column = quote(table[at].name)
    copies, no_copies = text.hints.flag_with("copies"), text.hints.flag_with("no-copies")
    if not told and heading(table[at].name) == "copies":
        text.notes.append(f"repeated each row as the column {column} says; if not, use {no_copies}")
    elif not told and name_column(table, at_value) == at:
        raise InputError(
            f"the column {column} may say how many objects each row is; use {copies} if so, or "
            f"{no_copies} if each row is one object"
        )
    elif not told:
        text.notes.append(
            f"each row is one object; if the column {column} says how many it is, use {copies}"
        )
        return None
    text.check_cells(table[at].cells)
    return at


def _rows_of_copies(text: Text, body: Lines, counts: list[str]) -> list[int]:
    """The position of each row, once for each of its objects."""
    rows: list[int] = []
    for row, (text.line, _) in enumerate(body):
        count = counts[row].removesuffix(".0")
        if not is_whole(count):
            raise InputError(f"the number of copies must be in plain digits, not {quote(count)}")
        if len(rows) + int(count) > MAX_VERTICES:
            raise InputError(f"the values are over the limit of {MAX_VERTICES:,}")
        rows += [row] * int(count)
    return rows


def _without_total(text: Text, values: list[Number], names: Sequence[str]) -> list[Number]:
    """`names` is empty for a bare list."""
    told = text.hints.has_total
    if told is False or len(values) < 2:
        return values
    row = f"the row {quote(names[-1])}" if names and names[-1] else "the last row"
    is_total = told or ends_in_total(values, names)
    if is_total is None:
        raise InputError(
            f"{row} is the sum of the others; use {text.hints.flag_with('total')} to skip it, or "
            f"{text.hints.flag_with('no-total')} if it is an object"
        )
    if is_total:
        reason = "which adds up the others" if adds_up(values) else "as a total"
        text.notes.append(f"skipped {row}, {reason}")
        return values[:-1]
    if names and is_called_total(names[-1]):
        raise InputError(
            f"{row} is not the sum of the others; delete it, or use "
            f"{text.hints.flag_with('no-total')} if it is an object"
        )
    return values
