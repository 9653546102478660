"""Objects' values: a list, one a line, or a table of names and values."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from optext_exact.errors import InputError
from optext_exact.io.distributions import DISTRIBUTIONS
from optext_exact.io.formats.parts import Values
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.limits import MAX_VERTICES
from optext_exact.io.spelling import Spelling
from optext_exact.io.spreadsheet import cell_text
from optext_exact.io.table import (
    TOP_ROWS,
    Row,
    column,
    find_delimiter,
    heading,
    is_number,
    read_rows,
)
from optext_exact.io.text import Hints, Source, Text, is_file, quote, read_text
from optext_exact.problem.numbers import Number, exact_value

_VALUE_HEADINGS = ["value", "values", "valuation", "score", "worth", "weight", "price", "rating"]
_NAME_HEADINGS = ["name", "object", "label", "item", "title", "id"]

_MISTYPED = re.compile(r"(?i)^[^(\[]*\d|^#|^(nan|inf|n/?a|null|none)$")
_YEAR = re.compile(r"(199|20\d)\d")
_GROUPED = re.compile(r"\d{1,3}( \d{3})*([.,]\d+)?")
_ONLY_A_GROUP = re.compile(r"0\d\d(\.\d+)?")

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
    if any(isinstance(item, bool | list | dict) for item in items):
        raise InputError("expected a list of numbers, or an object of names and numbers")
    values = [exact_value(item) for item in items]
    return dict(zip(document, values, strict=True)) if isinstance(document, dict) else values


def _from_rows(text: Text) -> Values:
    delimiter = find_delimiter(text)
    if delimiter == "," and text.hints.decimal_mark == "," and '"' not in text.content:
        delimiter = ";"
    lines = []
    for row in read_rows(text, delimiter):
        lines.append((text.line, row))
        if len(lines) > MAX_VERTICES + TOP_ROWS:
            raise InputError(f"the values are over the limit of {MAX_VERTICES:,}")
    header, body = _split_header(text, lines)
    if len(header) == 1 and delimiter == "," and max(len(row) for _, row in body) == 2:
        # One column, so a spreadsheet saw no need to quote its decimal commas.
        body = [(line, (",".join(row),)) for line, row in body]
    has_names = any(len(row) > 1 and not all(map(is_number, filter(None, row))) for _, row in body)
    if len(header) == 1 or not (header or has_names):
        return _listed(text, delimiter, body)
    if not header and delimiter is None:
        body = [(line, (" ".join(row[:-1]), row[-1])) for line, row in body]
    return _tabled(text, delimiter, header, body)


def _split_header(text: Text, lines: Lines) -> tuple[Row, Lines]:
    """The header, if there is one, and the rows below it."""
    top = [row for _, row in lines[:TOP_ROWS]]
    named = [
        not any(map(is_number, row)) and any(heading(cell) in _VALUE_HEADINGS for cell in row)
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
            raise InputError(
                f"{quote(', '.join(row))} may be a title or an object; "
                "say which with --format header or --format no-header"
            )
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
    is_heading = heading(" ".join(words)).removesuffix("s") in _NAME_HEADINGS + _VALUE_HEADINGS
    return is_dated or is_heading or all(map(is_number, below))


def _may_be_thousands(body: Lines) -> bool:
    """Whether each row could be one number, as 1,000,000 is. A lone 100,200 is a list."""
    rows = [row for _, row in body]
    if any(_ONLY_A_GROUP.fullmatch(cell) for row in rows for cell in row[1:]):
        return True
    is_split = len(rows) > 1 and any(len(row) > 1 for row in rows)
    return is_split and all(_GROUPED.fullmatch(" ".join(row)) for row in rows)


def _listed(text: Text, delimiter: str | None, body: Lines) -> list[Number]:
    if delimiter in (",", None) and _may_be_thousands(body):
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
    spelling = Spelling(text, delimiter, (cell for _, row in body for cell in row))
    values = []
    for text.line, row in body:
        values += [spelling.value(cell) for cell in row if cell]
    return values


def _tabled(text: Text, delimiter: str | None, header: Row, body: Lines) -> Values:
    text.line, first = body[0]
    width = len(header or first)
    names = [heading(cell) for cell in header]
    value_column = column(names, _VALUE_HEADINGS)
    name_column = column(names, _NAME_HEADINGS)
    numeric = [i for i, cell in enumerate(first[:width]) if is_number(cell) and i != name_column]
    if value_column is None:
        if len(numeric) > 1 and width > 2:
            raise InputError("several columns hold numbers; call one of them `value` in a header")
        value_column = numeric[-1] if numeric else width - 1
    if header and len(numeric) > 1 and names[value_column] != "value":
        text.notes.append(
            f"took the values from the column {quote(header[value_column])}; "
            "to use another, call it `value`"
        )
    others = [i for i in range(width) if i != value_column]
    if name_column not in others:
        wordy = (i for i in others if i < len(first) and not is_number(first[i]))
        name_column = next(wordy, others[0] if others else value_column)

    spelling = Spelling(text, delimiter, ("".join(row[value_column:][:1]) for _, row in body))
    objects = []
    for text.line, row in body:
        if row == header:
            continue
        if len(row) > width:
            raise InputError(
                f"{len(row)} cells in a table of {width} columns; put text or a number that holds "
                'the separator in "quotes"'
            )
        cells = (*row, *[""] * (width - len(row)))
        if not cells[value_column]:
            raise InputError(f"{quote(' '.join(row))} has no value")
        objects.append((cell_text(cells[name_column]), spelling.value(cells[value_column])))
    if _ends_in_total(objects):
        text.notes.append(f"skipped the row {quote(objects.pop()[0])}, which adds up the others")
    return _with_distinct_names(objects)


def _ends_in_total(objects: list[tuple[str, Number]]) -> bool:
    if len(objects) < 2 or heading(objects[-1][0]) not in ("total", "sum", "grandtotal"):
        return False
    if Fraction(objects[-1][1]) != sum(Fraction(value) for _, value in objects[:-1]):
        raise InputError(
            f"the row {quote(objects[-1][0])} is not the sum of the others; "
            "delete it, or rename it if it is an object"
        )
    return True


def _with_distinct_names(objects: list[tuple[str, Number]]) -> dict[str, Number]:
    """The second `advert` becomes `advert (2)`."""
    values: dict[str, Number] = {}
    uses: Counter[str] = Counter()
    for written, value in objects:
        distinct = name = written or "unnamed"
        while distinct in values:
            uses[name] += 1
            distinct = f"{name} ({uses[name] + 1})"
        values[distinct] = value
    return values
