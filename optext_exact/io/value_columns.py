"""Which column of a table holds the values, and which the names."""

import re
from collections.abc import Sequence

from optext_exact.errors import InputError
from optext_exact.io.table import MISSING, Row, is_number
from optext_exact.io.text import Text, quote
from optext_exact.problem.headings import (
    NAME_HEADINGS,
    VALUE_HEADINGS,
    column,
    heading,
    is_amount,
    is_index_heading,
    is_running,
)

Columns = Sequence[Sequence[str]]

_WORTH = re.compile(r"[%€$£¥]|\d ?([kKM]|bn|EUR|USD|GBP)$")
_KEY = re.compile(r".*(id|code|key|number|year|date|week|day|index|rank|position)")
"""Headings of numbers that are no amounts."""
_CALL_IT_VALUE = "call the column of values `value` in a header"


def value_column(text: Text, header: Row, columns: Columns) -> int:
    """The column that is called so, or else the only one of numbers. Never the row numbers."""
    names = [heading(cell) for cell in header]
    indices = [i for i in range(len(columns)) if _is_index(text, header, columns, i)]
    at_name = column(names, NAME_HEADINGS)
    others = [i for i in range(len(columns)) if i not in indices and i != at_name]
    numeric = [i for i in others if _holds_numbers(columns[i])]
    chosen = column(names, VALUE_HEADINGS)
    if chosen is None:
        # Of two columns the first may hold names that are numbers.
        is_named_by_numbers = len(others) == 2 and numeric == others and at_name is None
        if len(numeric) > 1 and not (is_named_by_numbers and len(columns) == 2):
            raise InputError("several columns hold numbers; call one of them `value` in a header")
        if not others:
            raise InputError(f"the only numbers seem to number the rows; {_CALL_IT_VALUE}")
        chosen = (numeric or others)[-1]
        _check_choice(text, header, columns, chosen, [i for i in others if i != chosen], indices)
    if header and len({*numeric, chosen}) > 1 and names[chosen] != "value":
        _note_choice(text, header, chosen)
    return chosen


def name_column(header: Row, columns: Columns, at_value: int) -> int:
    """The column that is called so, or else the first of text, or else the first."""
    others = [i for i in range(len(columns)) if i != at_value]
    named = column([heading(cell) for cell in header], NAME_HEADINGS)
    if named is not None and named in others:
        return named
    wordy = (i for i in others if columns[i][0] and not is_number(columns[i][0]))
    return next(wordy, others[0] if others else at_value)


def _is_index(text: Text, header: Row, columns: Columns, at: int) -> bool:
    if at == 0 and text.hints.index is not None:
        return text.hints.index
    if header and is_index_heading(header[at]):
        return at == 0 or is_running(sorted(columns[at], key=lambda cell: (len(cell), cell)))
    return at == 0 and len(columns[0]) > 1 and is_running(columns[0])


def _holds_numbers(cells: Sequence[str]) -> bool:
    """A mistyped or missing value must not hand the choice to another column."""
    present = [cell for cell in cells if cell and cell not in MISSING]
    return is_number(cells[0]) or 2 * sum(map(is_number, present)) > len(present)


def _check_choice(
    text: Text, header: Row, columns: Columns, chosen: int, rivals: list[int], indices: list[int]
) -> None:
    """Refuse a column that may have won only because the real one has units."""
    cells = columns[chosen]
    if indices and not any(is_amount(cell) or is_number(cell) for cell in cells):
        raise InputError(f"the only numbers seem to number the rows; {_CALL_IT_VALUE}")
    amounts = [i for i in rivals if all(map(is_amount, filter(None, columns[i])))]
    amounts = [i for i in amounts if any(columns[i])]
    is_serial = len(cells) > 1 and is_running(cells)
    is_key = bool(header) and _KEY.fullmatch(heading(header[chosen])) is not None
    has_worth = any(_WORTH.search(columns[i][0]) for i in amounts)
    if amounts and (is_serial or is_key or has_worth):
        raise InputError(
            f"the values may be those such as {quote(columns[amounts[0]][0])}, or those such as "
            f"{quote(cells[0])}; write plain numbers, and {_CALL_IT_VALUE}"
        )
    if len(cells) == 1 and header and any(is_number(columns[i][0]) for i in rivals):
        raise InputError(f"one row of numbers may be several values; {_CALL_IT_VALUE}")
    if header and any(not is_number(columns[i][0]) for i in amounts):
        _note_choice(text, header, chosen)


def _note_choice(text: Text, header: Row, chosen: int) -> None:
    text.notes.append(
        f"took the values from the column {quote(header[chosen])}; to use another, call it `value`"
    )
