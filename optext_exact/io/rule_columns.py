"""In a table of rules: where the data starts, and which column holds the places."""

import re
from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

from optext_exact.columns.headings import end_columns, heading, is_index_heading
from optext_exact.columns.table import Row, is_number, is_running
from optext_exact.errors import InputError
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.text import quote

_SUFFIX = "s?(name|id|label|no|number)?"
_PLACE = re.compile(
    r"(allowed|forbidden|permitted)?"
    rf"(place|vertex|vertice|node|slot|position|location|shelf|shelve|spot|site|point){_SUFFIX}"
)
_OBJECT = re.compile(rf"(object|item|product|programme|program|article|variety){_SUFFIX}")
_VALUE = re.compile(r"values?")
_WEIGHT = re.compile(r"weights?|factor|multiplier")
_EITHER = re.compile(r"name|id|label")
_BESIDE = re.compile(r"[xyz]|(note|comment|remark|reason)s?|description|externality|from")
"""Columns that say nothing about a rule: a point's position, remarks, and those of our own CSV."""
_OF_ANOTHER_RULE = {
    "allow": re.compile("forbid|notallowed|banned"),
    "forbid": re.compile("allow|permitted"),
}


class RuleColumns(NamedTuple):
    place: int
    other: int
    """That of the objects, or of the weights."""
    holds: str | None = None
    """`name` or `value`, if the other column's heading says how it gives the objects."""


class Known(NamedTuple):
    """What the instance makes of a cell."""

    is_place: Callable[[str], bool]
    is_object: Callable[[str], bool]
    is_misspelt: Callable[[str], bool]


def usual_columns(rule: str) -> RuleColumns:
    """The order of a table without a header."""
    return RuleColumns(0, 1) if rule in ("pin", "weights") else RuleColumns(1, 0)


def rows_above_data(rule: str, rows: Rows, known: Known) -> int:
    """Titles and then a header, or nothing. A row with a misspelt name must not pass for either."""
    hints = rows.text.hints
    if hints.header is False or not rows.top:
        return 0
    titles = next((at for at, row in enumerate(rows.top) if len(row) > 1), 0)
    if hints.header and hints.is_own_header:
        return titles + 1
    first = rows.top[titles]
    if is_positional(first) and len(first) > 1:
        choices = f"{rule}:header", f"{rule}:no-header"
        raise rows.error_at(titles, "this row may be a rule, or pandas' header", *choices)
    if any(known.is_place(row[0]) or known.is_object(row[0]) for row in rows.top[:titles]):
        return 0
    names = [cell for cell in first if known.is_place(cell) or known.is_object(cell)]
    if not first[0] and (first[1:] == ("0",) or not any(map(known.is_place, names))):
        return titles + 1  # the empty corner above pandas' index
    headings = [cell for cell in first if cell not in names and _is_heading(cell)]
    if headings and not any(map(is_number, first)) and all(map(_is_heading, names)):
        return titles + 1
    is_data = names or any(re.search(r"\d", cell) or known.is_misspelt(cell) for cell in first)
    if is_data:
        return 0
    rows.text.note_header(rows.lines[titles], first)
    return titles + 1


def find_columns(rule: str, header: Row, body: list[Row], known: Known) -> RuleColumns:
    """By the headings, and where those leave a choice, by the names in the cells."""
    if end_columns(header):
        raise InputError("these headings are those of a list of edges, not of a table of rules")
    words = [heading(cell) for cell in header]

    for cell, word in zip(header, words, strict=True):
        if rule in _OF_ANOTHER_RULE and _OF_ANOTHER_RULE[rule].match(word):
            raise InputError(f"the heading {quote(cell)} does not fit --{rule}; check the flag")

    def headed(pattern: re.Pattern[str]) -> list[int]:
        return [at for at, word in enumerate(words) if pattern.fullmatch(word)]

    places, objects, values, weights = map(headed, (_PLACE, _OBJECT, _VALUE, _WEIGHT))
    others = (weights or values) if rule == "weights" else (objects or values)
    unread = {*headed(_BESIDE), *objects, *values, *weights} if len(header) > 2 else set()
    if len(header) > 2 and _numbers_the_rows(header, body, unread):
        unread.add(0)
    left = [at for at in range(len(header)) if at not in unread or at in others]
    if len(left) != 2:
        wanted = "place and weight" if rule == "weights" else "place and object"
        raise InputError(
            f"expected the two columns {wanted}, not {quote(', '.join(header))}; "
            "a column that is not read must be headed x, y, z or note"
        )
    readings = [
        RuleColumns(place, other, _holds(other, objects, values))
        for place, other in permutations(left)
        if place not in others and other not in places
    ]
    if not readings:
        raise InputError(f"of {quote(', '.join(header))}, head one column `place`, and only one")
    return readings[0] if len(readings) == 1 else _borne_out(rule, readings, body, known)


def is_values_heading(cell: str) -> bool:
    return _VALUE.fullmatch(heading(cell)) is not None


def _is_heading(cell: str) -> bool:
    patterns = _PLACE, _OBJECT, _VALUE, _WEIGHT, _EITHER
    return any(pattern.fullmatch(heading(cell)) for pattern in patterns)


def _holds(other: int, objects: list[int], values: list[int]) -> str | None:
    if other in objects:
        return "name"
    return "value" if other in values else None


def _numbers_the_rows(header: Row, body: list[Row], unread: set[int]) -> bool:
    """An unheaded first column beside two others. Beside one, it holds the places."""
    is_spare = len(header) - len(unread) > 1
    is_index = is_index_heading(header[0]) and (not header[0] or is_running(r[0] for r in body))
    return is_spare and is_index


def _borne_out(
    rule: str, readings: list[RuleColumns], body: list[Row], known: Known
) -> RuleColumns:
    """The order that more rows fit. If most rows fit both, one slip could decide between them."""
    is_other = is_number if rule == "weights" else known.is_object
    filled = [row for row in body if all(at < len(row) and row[at] for at in readings[0][:2])]

    def fitting(columns: RuleColumns) -> int:
        fit = [r for r in filled if known.is_place(r[columns.place]) and is_other(r[columns.other])]
        has_place_once = rule in ("pin", "weights")
        return len({row[columns.place] for row in fit}) if has_place_once else len(fit)

    def half_fitting(columns: RuleColumns) -> int:
        return sum(known.is_place(r[columns.place]) + is_other(r[columns.other]) for r in filled)

    best, second = sorted(readings, key=lambda it: (fitting(it), half_fitting(it)), reverse=True)
    if 2 * fitting(second) >= len(filled) > 0:
        raise InputError("either column may hold the places; head that one `place`")
    return best
