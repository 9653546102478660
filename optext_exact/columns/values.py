"""Which columns hold the objects' values, their names, and in an allocation their vertices."""

import re
from collections import Counter
from collections.abc import Iterable

from optext_exact.columns.headings import (
    NAME_HEADINGS,
    VALUE_HEADINGS,
    VERTEX_HEADINGS,
    called,
    heading,
    is_index_heading,
)
from optext_exact.columns.table import CellKind, Column, TextTable, is_number, is_running
from optext_exact.errors import InputError

_AMOUNT = re.compile(r"(?:[^\w\s]{1,2}|[A-Z]{3})? ?\d[\d.,' ]*+ ?(?:[^\W\d]{1,8}|[%€$£¥])?")
"""A number, perhaps with a unit: 9k, 7%, $4."""
_WORTH = re.compile(r"[%€$£¥]|\d ?([kKM]|bn|EUR|USD|GBP)$")
_KEY = re.compile(r".*(id|code|key|number|year|date|week|day|index|rank|position)")
"""Headings of numbers that are no amounts."""
_COPIES = re.compile(r"copies|counts?|quantity|qty|n|howmany|multiplicity|(number|no)of.+|anzahl")
_CALL_IT_VALUE = "call the column of values `value` in a header"


def value_column(table: TextTable, index: bool | None = None) -> tuple[int, bool]:
    """The column that is called so, or else the only one of numbers. Never the row numbers.

    Also whether another column might have been meant.
    """
    at_name = called(table.header, NAME_HEADINGS)
    indices = [at for at in range(table.width) if _numbers_the_rows(table, at, index)]
    others = [at for at in range(table.width) if at not in indices and at != at_name]
    numeric = [at for at in others if table[at].holds_numbers]
    if (named := called(table.header, VALUE_HEADINGS)) is not None:
        is_plain = heading(table[named].name).startswith("valu")
        return named, not is_plain and not set(numeric) <= {named}
    # Of just two columns the first may hold names that are numbers.
    if len(numeric) > 1 and table.width > 2:
        raise InputError("several columns hold numbers; call one of them `value` in a header")
    chosen = max(numeric or others, default=None)
    if chosen is None or (indices and not any(map(_is_amount, table[chosen].labels))):
        raise InputError(f"the only numbers seem to number the rows; {_CALL_IT_VALUE}")
    # The real values may have lost only because they have units.
    rivals = [table[at] for at in others if at != chosen and table[at].labels]
    rivals = [rival for rival in rivals if all(map(_AMOUNT.fullmatch, rival.labels))]
    if rivals:
        _check_rivals(table[chosen], rivals)
    return chosen, bool(rivals) or len(numeric) > 1


def name_column(table: TextTable, at_value: int) -> int:
    """The column that is called so, or else the first of text, or else the first."""
    others = [at for at in range(table.width) if at != at_value]
    named = called(table.header, NAME_HEADINGS)
    if named is not None and named in others:
        return named
    wordy = (at for at in others if table[at].cells[0] and not is_number(table[at].cells[0]))
    return next(wordy, others[0] if others else at_value)


def copies_column(table: TextTable, at_value: int) -> int | None:
    """One that is headed as the number of objects in each row, and is not all ones."""
    for at, name in enumerate(table.header):
        is_headed = _COPIES.fullmatch(heading(name)) is not None
        if is_headed and at != at_value and table[at].holds_numbers and table[at].labels != ["1"]:
            return at
    return None


def allocation_columns(table: TextTable, index: bool | None = None) -> tuple[int, int, int]:
    """Those of the vertex, of its value and of its object's name. The last two may be one."""
    header = table.header
    if index is None:
        first = table[0]
        index = is_index_heading(first.name) and (not first.name or is_running(first.cells))
    index = index and len(header) > 2
    at_value, at_object = called(header, ["value", "object"]), called(header, ["object", "value"])
    if at_value is None or at_object is None or len(header) == 1:
        return int(index), index + 1, index + 1
    others = [at for at in range(len(header)) if at not in (at_value, at_object)] or [0]
    at_vertex = called(header, VERTEX_HEADINGS)
    if at_vertex is None:
        at_vertex = others[index and others[:2] == [0, 1]]
    return at_vertex, at_value, at_object


def distinct_names(written: Iterable[str]) -> list[str]:
    """The second `advert` becomes `advert (2)`."""
    names: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for each in written:
        distinct = name = each or "unnamed"
        while distinct in names:
            uses[name] += 1
            distinct = f"{name} ({uses[name] + 1})"
        names[distinct] = None
    return list(names)


def _is_amount(cell: str) -> bool:
    return is_number(cell) or _AMOUNT.fullmatch(cell) is not None


def _numbers_the_rows(table: TextTable, at: int, index: bool | None) -> bool:
    column = table[at]
    if at == 0 and index is not None:
        return index
    if table.header and is_index_heading(column.name):
        return at == 0 or is_running(sorted(column.cells, key=lambda cell: (len(cell), cell)))
    return at == 0 and column.kind is CellKind.COUNTER


def _check_rivals(chosen: Column, rivals: list[Column]) -> None:
    is_key = chosen.kind is CellKind.COUNTER or _KEY.fullmatch(heading(chosen.name))
    if is_key or any(_WORTH.search(rival.cells[0]) for rival in rivals):
        raise InputError(
            f"the values may be those such as {rivals[0].cells[0]!r:.40}, or those such as "
            f"{chosen.cells[0]!r:.40}; write plain numbers, and {_CALL_IT_VALUE}"
        )
    if len(chosen.cells) == 1 and chosen.name and any(rival.holds_numbers for rival in rivals):
        raise InputError(f"one row of numbers may be several values; {_CALL_IT_VALUE}")
