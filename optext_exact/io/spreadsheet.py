"""CSV in which text stays text: a spreadsheet would run a cell such as `=1+1` as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from decimal import Decimal

_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_UNREADABLE = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff]")
"""Control characters, which no spreadsheet keeps, and a NUL makes the whole file binary."""


def escaped(text: str) -> str:
    """With a backslash code for each character that a CSV file cannot carry."""
    return _UNREADABLE.sub(lambda found: repr(found[0])[1:-1], text)


def text_cell(text: str) -> str:
    """The text, behind an apostrophe if it could pass for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def cell_text(cell: str) -> str:
    """The inverse of `text_cell`."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 CSV. Numbers keep all their digits, `None` is an empty cell, and the rest is text."""
    buffer = io.StringIO()
    plain, quoting = csv.writer(buffer), csv.writer(buffer, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_cell(value) for value in row]
        like_a_comment = cells and str(cells[0]).startswith(("#", "%"))
        (quoting if like_a_comment else plain).writerow(cells)
    text = buffer.getvalue()
    # Excel garbles accents without a byte-order mark, and scripts are better off without one.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return format(value, "f")
    if value is None or isinstance(value, int | float):
        return value
    return text_cell(escaped(str(value)))
