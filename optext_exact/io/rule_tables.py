"""The tables of `--pin`, `--allow`, `--forbid` and `--weights`, checked against an instance."""

import os
import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from optext_exact.columns.table import MISSING, Row, is_number
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, names_of
from optext_exact.instance.labelled import LabelledGraph
from optext_exact.instance.names import Names, ObjectKey, similar
from optext_exact.instance.numbers import Number
from optext_exact.instance.rules import TABLES, Rules, is_path, stated
from optext_exact.io.formats.registry import parse_hints
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.rule_columns import (
    Known,
    find_columns,
    is_values_heading,
    rows_above_data,
    usual_columns,
)
from optext_exact.io.tables.json_table import become_table
from optext_exact.io.tables.rows import Rows
from optext_exact.io.tables.spelling import Spelling
from optext_exact.io.text import Source, Text, quote, read_text
from optext_exact.io.written_names import WrittenNames

_BETWEEN_PLACES = (r"\s*[,;|]\s*", r"\s+")


class RuleFiles:
    """Rules that may name files. Each is read once, as it may be a pipe."""

    def __init__(self, rules: Rules | None, format: str | None) -> None:
        self._given = stated(rules)
        self._texts = {
            rule: _read(rule, table, format)
            for rule, table in self._given.items()
            if rule in TABLES and is_path(table)
        }

    def tables_for(self, graph: LabelledGraph, values: Any) -> tuple[dict[str, Any], list[str]]:
        """The arguments of `Rules` with a mapping for each file, and notes on how it was read."""
        if not self._texts:
            return self._given, []
        names = names_of(Instance(graph, values))
        tables, notes = dict(self._given), []
        for rule, unread in self._texts.items():
            text = replace(unread, notes=list(unread.notes))
            with text.locating_errors():
                tables[rule] = _RuleTable(rule, text, names).mapping()
            notes += [f"{text.origin}: {note}" for note in text.notes]
        return tables, notes


def _read(rule: str, path: Source, format: str | None) -> Text:
    try:
        text = read_text(path, parse_hints(format, rule))
    except InputError as error:
        # The advice on choosing a workbook's sheet is worded for a file of values.
        message = str(error).replace(
            "values:sheet=NAME for the values", f"{rule}:sheet=NAME for it"
        )
        raise InputError(f"--{rule} {os.fspath(path)!r}: {message}") from None
    if is_json(text):
        with text.locating_errors():
            become_table(text, _as_rows(parse_json(text)))
    return text


def _as_rows(document: Any) -> Any:
    """An object of JSON is the rule's own mapping, unless it holds a table by columns."""
    if not isinstance(document, dict) or any(isinstance(it, dict) for it in document.values()):
        return document
    if {"columns", "data"} <= document.keys() or "place" in document:
        return document
    if [] in document.values():
        raise InputError("a list of places is empty")
    lists = {key: item if isinstance(item, list) else [item] for key, item in document.items()}
    return [[key, item] for key, items in lists.items() for item in items]


class _RuleTable:
    def __init__(self, rule: str, text: Text, names: Names) -> None:
        self._rule, self._text, self._names = rule, text, names
        self._labels = WrittenNames(names.labels)
        self._objects = WrittenNames(names.objects or ())
        if not self._labels.distinct_as_text:
            raise InputError(
                "some vertices' labels read the same as text; give the rules in Python"
            )
        rows = Rows(text)
        self._spelling = Spelling(text, rows.delimiter, ())
        known = Known(self._is_place, self._is_object, self._is_misspelt)
        start = rows_above_data(rule, rows, known)
        self._header = rows.header_at(start - 1) if start else ()
        rows.note_titles(max(start - 1, 0))
        self._body = [(text.line, row) for row in rows.read(start)]
        if rows.delimiter is None:
            self._body = [(line, self._rejoined(row)) for line, row in self._body]
        self._columns = usual_columns(rule)
        if start:
            text.line = rows.lines[start - 1]
            self._columns = find_columns(rule, self._header, [r for _, r in self._body], known)
        other = self._columns.other
        numbers = (row[other] for _, row in self._body if other < len(row))
        self._spelling = Spelling(text, rows.delimiter, filter(is_number, numbers))

    def mapping(self) -> dict[Any, Any]:
        table: dict[Any, Any] = {}
        first_lines: dict[Hashable, int] = {}
        for places, cell in self._entries():
            if self._rule in ("allow", "forbid"):
                labels = [label for written in places for label in self._places_in(written)]
                table.setdefault(self._object(cell), []).extend(labels)
                continue
            place = self._place(places[0])
            entry = self._weight(cell) if self._rule == "weights" else self._object(cell)
            if table.setdefault(place, entry) != entry:
                raise InputError(f"the place {quote(place)} is also on line {first_lines[place]}")
            first_lines[place] = self._text.line
        if not table:
            raise InputError(f"found no rule; each row maps {TABLES[self._rule]}")
        return table

    def _entries(self) -> Iterator[tuple[Row, str]]:
        """The places of each row that states a rule, and its object or weight."""
        at_place, at_other, _ = self._columns
        width = len(self._header) or 2
        lists_places = self._rule in ("allow", "forbid") and at_place == width - 1
        skipped = 0
        for line, row in self._body:
            self._text.line = line
            if len(row) > width and not lists_places:
                raise InputError(
                    f"{len(row)} cells in a table of {width} columns; put text or a number that "
                    'holds the separator in "quotes"'
                )
            cells = (*row, *[""] * width)
            written = cells[at_place:] if lists_places else cells[at_place : at_place + 1]
            places = tuple(it for it in written if self._is_place(it) or not _is_blank(it))
            other = cells[at_other]
            has_other = self._is_object(other) or not _is_blank(other)
            if places and has_other:
                yield places, other
            elif places and self._rule != "pin":
                missing = "weight" if self._rule == "weights" else "object"
                raise InputError(f"{quote(places[0])} has no {missing}")
            elif has_other and self._rule == "weights":
                raise InputError(f"the weight {quote(other)} has no place")
            elif not self._header:
                raise InputError(f"expected two cells, which map {TABLES[self._rule]}")
            else:
                self._check_no_value_beside(places, row)
                self._check_unruled(places, other if has_other else None)
                skipped += 1
        if skipped:
            rows = "1 row" if skipped == 1 else f"{skipped:,} rows"
            self._text.notes.append(f"no rule in {rows} with an empty cell")

    def _check_no_value_beside(self, places: Row, row: Row) -> None:
        """Beside a column of names, that of values is not read. A pin in it must not be lost."""
        for title, cell in zip(self._header, row, strict=False):
            if places and is_values_heading(title) and not _is_blank(cell):
                raise InputError(
                    f"{quote(places[0])} has a value and no object; to pin by value and by name, "
                    "put both in one column, headed `pin`"
                )

    def _check_unruled(self, places: Row, cell: str | None) -> None:
        """A list of all places or all objects may leave some without a rule."""
        n, m = len(self._names.labels), len(self._names.values)
        if places:
            self._place(places[0])
            if m < n and len(self._body) < n:
                raise InputError(
                    f"{quote(places[0])} has no object, so it may be free or have to stay empty; "
                    "delete the row, and to keep a place empty use --forbid"
                )
        if cell is not None:
            self._object(cell)

    def _rejoined(self, words: Row) -> Row:
        """Where spaces split the cells, a name may hold spaces too."""
        if len(words) <= 2 or len(self._header) > 2:
            return words
        cuts = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words))]
        fitting = [cut for cut in cuts if all(map(self._is_known, cut))]
        return fitting[0] if len(fitting) == 1 else words

    def _is_known(self, cell: str) -> bool:
        is_weight = self._rule == "weights" and re.fullmatch(r"[\d.,]+", cell) is not None
        return is_weight or self._is_place(cell) or self._is_object(cell)

    def _is_place(self, cell: str) -> bool:
        return bool(cell) and self._labels.in_cell(cell) is not None

    def _is_object(self, cell: str) -> bool:
        return self._rule != "weights" and (self._name(cell), self._value(cell)) != (None, None)

    def _is_misspelt(self, cell: str) -> bool:
        return any(
            similar(cell, known) for known in (self._names.labels, self._names.objects or ())
        )

    def _name(self, cell: str) -> str | None:
        name = self._objects.in_cell(cell) or cell
        return str(name) if self._names.items(str(name)) else None

    def _value(self, cell: str) -> Number | None:
        with suppress(InputError):
            value = self._spelling.value(cell)
            return value if value in self._names.items_worth else None
        return None

    def _place(self, cell: str) -> Hashable:
        label = self._labels.in_cell(cell)
        if label is None:
            raise self._with_advice(self._names.no_such_place(cell), self._is_object(cell))
        return label

    def _places_in(self, cell: str) -> list[Hashable]:
        """A cell may list several."""
        if not self._is_place(cell):
            for separator in _BETWEEN_PLACES:
                parts = [part for part in re.split(separator, cell) if part]
                if any(map(self._is_place, parts)) and not _may_be_one_number(cell):
                    return list(map(self._place, parts))
        return [self._place(cell)]

    def _object(self, cell: str) -> ObjectKey:
        name, value, holds = self._name(cell), self._value(cell), self._columns.holds
        if value is not None and (name is None or holds == "value"):
            return Decimal(value)  # which is never taken for a name
        if name is None:
            if is_number(cell):
                self._spelling.value(cell)  # It may ask for the decimal mark.
            raise self._with_advice(self._names.no_such_object(cell), self._is_place(cell))
        if holds == "value" and is_number(cell):
            raise InputError(
                f"no object has the value {quote(cell)}; head a column of names `object`"
            )
        if value is not None and not holds and self._names.items(name) != self._names.items(value):
            raise InputError(
                f"{quote(cell)} is one object's name and another's value; "
                "head the column `object` for names, or `value` for values"
            )
        return name

    def _weight(self, cell: str) -> Number:
        try:
            return self._spelling.value(cell)
        except InputError as error:
            message = re.sub("^value", "the weight", str(error))
            raise self._with_advice(InputError(message), self._is_place(cell)) from None

    def _with_advice(self, error: InputError, fits_other_column: bool) -> InputError:
        if self._header:
            return error
        if fits_other_column:
            return InputError(f"{error}; without a header, each row maps {TABLES[self._rule]}")
        if self._text.line == self._body[0][0]:
            flag = self._text.hints.flag_with(f"{self._rule}:header")
            return InputError(f"{error}; if this line is a header, use {flag}")
        return error


def _is_blank(cell: str) -> bool:
    return not cell or cell in MISSING


def _may_be_one_number(cell: str) -> bool:
    """A spreadsheet may show the place 1200 as 1,200."""
    return re.fullmatch(r"\d{1,3}[, ]\d{3}", cell) is not None
