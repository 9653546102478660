"""One sheet of an Excel workbook as CSV text, so that every reader of tables can take it."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import repeat
from typing import Any

from optext_exact.columns.table import bad_cell
from optext_exact.errors import InputError, one_line
from optext_exact.instance.limits import check_bytes
from optext_exact.shell import command_line

_CHUNK = 1 << 20
_OVERLAP = 100
"""Bytes of one chunk that are searched again with the next, since a tag may span both."""
_MOST_ROWS = 1 << 20
_BYTES_A_CELL = 8
"""What even an empty cell takes in memory."""
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/spreadsheetml")
_STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')
_HIDDEN = re.compile(rb' hidden="(1|true)"')
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(?!\2")\d+)"')


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheet_as_csv(
    origin: str,
    data: bytes,
    sheet: str | None,
    decimal_mark: str | None,
    notes: list[str],
    bad_cells: dict[str, str],
) -> str:
    """The named sheet, or the only one with cells. A line's number is its row's.

    A cell with no usable value gets a stand-in, which `bad_cells` maps to the reason. It does no
    harm in a column that is dropped.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl reports styles that it does not know.
            return _csv(origin, _rows(origin, data, sheet, notes, bad_cells), decimal_mark or ".")
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged part.
        raise InputError(f"{origin} is a damaged workbook: {one_line(error):.100}") from None


def _rows(
    origin: str, data: bytes, wanted: str | None, notes: list[str], bad_cells: dict[str, str]
) -> Iterator[list[object]]:
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    archive = zipfile.ZipFile(io.BytesIO(data))
    # `zipfile` never unpacks more than a member declares.
    check_bytes(sum(member.file_size for member in archive.infolist()), f"{origin}, unpacked,")
    if any(_search(archive, name, re.compile(b"<!ENTITY")) for name in archive.namelist()):
        raise InputError(f"{origin} holds XML that declares entities")
    if _search(archive, "xl/workbook.xml", _STRICT):
        raise InputError(f"{origin} is a Strict Open XML workbook; save it as an ordinary .xlsx")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheet = _chosen(origin, book.worksheets, wanted)
    part = sheet._worksheet_path
    merged = _merged_down(archive, part)
    if _search(archive, part, _HIDDEN):
        notes.append("the sheet has hidden rows or columns, which were read like the others")
    # XlsxWriter saves 0 as the result of every formula, and asks for them to be worked out anew.
    is_stale = _search(archive, "xl/workbook.xml", _STALE) is not None
    formulas: Iterator[Any] = repeat(())
    if _search(archive, part, _FORMULA):
        formulas = _cells(load_workbook(io.BytesIO(data), read_only=True)[sheet.title])
    for row, (cells, as_typed) in enumerate(zip(_cells(sheet), formulas, strict=False), start=1):
        faults = {
            at: f"{cell.coordinate} holds the error {cell.value}"
            for at, cell in enumerate(cells)
            if cell.data_type == "e"
        }
        for at, (cell, typed) in enumerate(zip(cells, as_typed, strict=False)):
            is_unsaved = (cell.value is None and cell.data_type != "str") or (
                is_stale and cell.value == 0
            )
            if typed.data_type == "f" and is_unsaved:
                faults[at] = (
                    f"the formula in {typed.coordinate} has no saved result; "
                    "open the workbook in a spreadsheet and save it"
                )
        for columns, extent in merged.get(row, ()):
            reason = f"the cells {extent} are merged; give each row a cell of its own"
            faults |= dict.fromkeys(columns, reason)
        values = [cell.value for cell in cells]
        for at, reason in sorted(faults.items()):
            stand_in = bad_cell(f"{get_column_letter(at + 1)}{row}")
            values += [None] * (at + 1 - len(values))
            values[at], bad_cells[stand_in] = stand_in, reason
        yield values


def _merged_down(archive: zipfile.ZipFile, part: str) -> dict[int, list[tuple[range, str]]]:
    """By their top row, the ranges that are merged across rows, each with its columns from 0."""
    from openpyxl.utils import range_boundaries

    merged: dict[int, list[tuple[range, str]]] = {}
    if _search(archive, part, _MERGED_DOWN):
        for found in _MERGED_DOWN.finditer(archive.read(part)):
            extent = found[1].decode()
            left, top, right, _ = (int(limit or 0) for limit in range_boundaries(extent))
            merged.setdefault(top, []).append((range(left - 1, right), extent))
    return merged


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some writers state a wrong extent, which would cut the table.
    for number, row in enumerate(sheet.iter_rows()):
        if number == _MOST_ROWS:
            raise ValueError(f"a row is past the {_MOST_ROWS:,} that a sheet can have")
        yield row


def _search(
    archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]
) -> re.Match[bytes] | None:
    with archive.open(name) as member:
        seen = b""
        while chunk := member.read(_CHUNK):
            seen = seen[-_OVERLAP:] + chunk
            if found := pattern.search(seen):
                return found
    return None


def _chosen(origin: str, sheets: list[Any], wanted: str | None) -> Any:
    filled = [
        sheet
        for sheet in sheets
        if any(cell.value is not None for row in _cells(sheet) for cell in row)
    ]
    if not filled:
        raise InputError(f"{origin} is empty")
    titles = ", ".join(repr(sheet.title) for sheet in filled)
    if wanted is None and len(filled) > 1:
        name = f'"{filled[0].title}"' if "," in filled[0].title else filled[0].title
        raise InputError(
            f"{origin} has the sheets {titles}; choose one as in --format "
            f"{command_line([f'sheet={name}'])}, or values:sheet=NAME for the values alone"
        )
    for sheet in filled:
        if wanted is None or sheet.title.casefold() == wanted.casefold():
            return sheet
    raise InputError(f"{origin} has no sheet {wanted!r} with cells, only {titles}")


def _csv(origin: str, rows: Iterator[list[object]], decimal_mark: str) -> str:
    table, length = [], 0
    for row in rows:
        cells = [_cell(value, decimal_mark) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        # One shared string may fill any number of cells, and one far cell pads its whole row.
        length += _BYTES_A_CELL * len(row) + sum(map(len, cells))
        check_bytes(length, f"{origin}, unpacked,")
        table.append(cells)
    margin = min((next(i for i, c in enumerate(row) if c) for row in table if row), default=0)
    buffer = io.StringIO()
    plain = csv.writer(buffer, lineterminator="\n")
    quoting = csv.writer(buffer, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for cells in table:
        is_like_a_comment = "".join(cells[margin:][:1]).startswith(("#", "%"))
        (quoting if is_like_a_comment else plain).writerow(cells[margin:])
    return buffer.getvalue()


def _cell(value: object, decimal_mark: str) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, and what a formula leaves beyond them is rounding.
        if not value.is_integer():
            return f"{value:.15g}".replace(".", decimal_mark)
        return str(int(value if abs(value) <= 2**53 else Decimal(f"{value:.15g}")))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return str(value).removesuffix(":00")
    return "" if value is None else str(value).strip()
