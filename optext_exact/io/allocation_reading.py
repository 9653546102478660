"""A user's allocation from a file: one that we wrote, or a table of vertices and values."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

from optext_exact.errors import InputError
from optext_exact.io.formats.registry import parse_hints
from optext_exact.io.formats.xml_graphs import read_node_data
from optext_exact.io.instance_file import label_from_json
from optext_exact.io.json_table import become_table
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.spelling import Spelling
from optext_exact.io.spreadsheet import cell_text
from optext_exact.io.table import MISSING, TextTable, is_number, is_positional
from optext_exact.io.text import Source, Text, quote, read_text
from optext_exact.problem.allocation import Allocation, allocation_of, placement_of
from optext_exact.problem.headings import (
    VERTEX_HEADINGS,
    column,
    heading,
    is_index_heading,
    is_running,
)
from optext_exact.problem.instance import Instance
from optext_exact.problem.numbers import Number, exact_value

FORMAT = "optext-allocation"
VERSION = 1

_USE_JSON = "; some labels read the same as text, and only a .json file tells them apart"

_Entries = Iterator[tuple[Hashable, Number | None]]


def read_allocation(instance: Instance, path: Source, format: str | None = None) -> Allocation:
    """Checked against the instance. `format` may give a decimal mark, code page or sheet."""
    text = read_text(path, parse_hints(format, "allocation"))
    labels = _Labels(instance)
    advice = "" if labels.distinct_as_text or is_json(text) else _USE_JSON
    allocation: dict[Hashable, Number | None] = {}
    with text.locating_errors():
        if is_json(text):
            entries = _from_json(text, instance, labels)
        elif text.content.lstrip().startswith(("<?xml", "<graphml")):
            entries = _from_graphml(text)
        else:
            entries = _from_table(text, instance, labels)
        for written, value in entries:
            label = labels.find(written)
            if label is None:
                raise InputError(f"{quote(written)} is not a vertex of {instance.name}{advice}")
            if label in allocation:
                raise InputError(f"vertex {quote(written)} is listed twice{advice}")
            allocation[label] = value
    try:
        return allocation_of(instance, placement_of(instance, allocation))
    except InputError as error:
        raise InputError(f"{text.origin}: {error}") from None


class _Labels:
    """A file may hold a label as it is, as its text, or as a spreadsheet's text cell."""

    def __init__(self, instance: Instance) -> None:
        self._known: dict[Hashable, Hashable] = {str(v).strip(): v for v in instance.vertices}
        self.distinct_as_text = len(self._known) == len(instance.vertices)
        self._known.update({label: label for label in instance.vertices})

    def find(self, written: Hashable) -> Hashable | None:
        spellings = (written, str(written), cell_text(str(written)).strip())
        # pandas writes 1.0 for 1 in a column that has an empty cell.
        keys = (*spellings, re.sub(r"^(\d+)\.0$", r"\1", str(written)))
        return next((self._known[key] for key in keys if key in self._known), None)

    def unescaped(self, cell: str) -> str:
        """Without a spreadsheet's apostrophe, unless that can only be the label's own."""
        text = cell_text(cell)
        return text if text.strip() in self._known else cell


def _from_json(text: Text, instance: Instance, labels: _Labels) -> _Entries:
    """Our file, a line of `solve --json`, an object of vertices and values, or a table."""
    document = parse_json(text)
    if isinstance(document, dict) and isinstance(document.get("allocation"), list | dict):
        if (document.get("format", FORMAT), document.get("version", VERSION)) != (FORMAT, VERSION):
            raise InputError(f"this release reads version {VERSION} of {FORMAT} files only")
        document = document["allocation"]
    elif _is_other_table(document):
        become_table(text, document)
        yield from _from_table(text, instance, labels)
        return
    if isinstance(document, dict):
        document = [{"vertex": vertex, "value": value} for vertex, value in document.items()]
    for row in document:
        if not isinstance(row, dict) or not {"vertex", "value"} <= row.keys():
            raise InputError(f'expected {{"vertex": ..., "value": ...}}, not {quote(row)}')
        yield label_from_json(row["vertex"]), _optional(row["value"])


def _is_other_table(document: Any) -> bool:
    if isinstance(document, dict):
        return any(isinstance(item, list | dict) for item in document.values())
    return not any(isinstance(row, dict) and {"vertex", "value"} <= row.keys() for row in document)


def _from_graphml(text: Text) -> _Entries:
    for label, value in read_node_data(text, "value").items():
        yield label, _optional(value)


def _optional(value: Any) -> Number | None:
    return None if value in (None, "") else exact_value(value)


def _from_table(text: Text, instance: Instance, labels: _Labels) -> _Entries:
    """A vertex may be given a value or an object's name. With neither it stays empty."""
    table = TextTable(text)
    start, at_vertex, at_value, at_object = _columns(table, labels)
    width = max(at_vertex, at_value, at_object) + 1
    rows = [(text.line, (*row, *[""] * width), len(row)) for row in table.rows(start)]
    spelling = Spelling(text, table.delimiter, (row[at_value] for _, row, _ in rows))
    objects = dict(zip(instance.object_names or (), instance.values, strict=False))
    for text.line, row, length in rows:
        vertex = labels.unescaped(row[at_vertex])
        if start == 0 and length > 2:
            raise InputError("more than two columns need a header that names vertex and value")
        cell, name = row[at_value], cell_text(row[at_object])
        if name in objects and (at_object != at_value or not is_number(cell)):
            if at_object != at_value and cell and spelling.value(cell) != objects[name]:
                raise InputError(f"{quote(name)} is worth {objects[name]}, not {quote(cell)}")
            yield vertex, objects[name]
        else:
            yield vertex, spelling.value(cell) if cell and cell not in MISSING else None


def _columns(table: TextTable, labels: _Labels) -> tuple[int, int, int, int]:
    """The first row of data, and the columns of the vertex, the value and the object."""
    for position in range(len(table.top)):
        header = table.header_at(position)
        names = [heading(cell) for cell in header]
        value, name = column(names, ["value", "object"]), column(names, ["object", "value"])
        if value is not None and name is not None and len(header) > 1:
            vertex = column(names, VERTEX_HEADINGS)
            if vertex is None:
                others = [i for i in range(len(header)) if i not in (value, name)] or [0]
                is_indexed = 1 in others and _has_index(table, position, header)
                vertex = others[is_indexed]
            return position + 1, vertex, value, name
    if not table.top:
        return 0, 0, 1, 1
    # A header in other words is harmless to skip: every object must still be accounted for.
    first, header = table.top[0], table.header_at(0)
    is_unknown = labels.find(first[0]) is None
    is_by_pandas = not header[0] or (is_unknown and (is_positional(first) or first[1:] == ("0",)))
    is_told = table.text.hints.header and table.text.hints.is_own_header
    if not (is_told or is_by_pandas or (is_unknown and not is_number(first[-1]))):
        return 0, 0, 1, 1
    at_vertex = int(_has_index(table, 0, header))
    return 1, at_vertex, at_vertex + 1, at_vertex + 1


def _has_index(table: TextTable, position: int, header: tuple[str, ...]) -> bool:
    """Whether row numbers stand before the vertices."""
    told = table.text.hints.index
    if told is not None or len(header) < 3:
        return bool(told) and len(header) > 2
    return is_index_heading(header[0]) and (
        not header[0] or is_running(row[0] for row in table.rows(position + 1))
    )
