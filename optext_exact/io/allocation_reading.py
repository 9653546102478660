"""A user's allocation from a file: one that we wrote, or a table of vertices and values."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

from optext_exact.columns.headings import called
from optext_exact.columns.table import MISSING, TextTable, is_number
from optext_exact.columns.values import allocation_columns
from optext_exact.errors import InputError
from optext_exact.instance.allocation import Allocation, allocation_of, placement_of
from optext_exact.instance.instance import Instance
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.io.formats.registry import parse_hints
from optext_exact.io.formats.xml_graphs import read_node_data
from optext_exact.io.instance_file import label_from_json
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.spreadsheet import cell_text, escaped
from optext_exact.io.tables.json_table import become_table
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.tables.spelling import Spelling
from optext_exact.io.text import Source, Text, quote, read_text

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
    is_xml = text.content.lstrip().startswith(("<?xml", "<graphml"))
    first_empty = ""
    with text.locating_errors():
        if is_json(text):
            entries = _from_json(text, instance, labels)
        elif is_xml:
            entries = _from_graphml(text)
        else:
            entries = _from_table(text, instance, labels)
        for written, value in entries:
            label = labels.find(written)
            if label is None and written == "":
                raise InputError("the cell of the vertex is empty")
            if label is None:
                raise InputError(f"{quote(written)} is not a vertex of {instance.name}{advice}")
            if label in allocation:
                raise InputError(f"vertex {quote(written)} is listed twice{advice}")
            allocation[label] = value
            if value is None and not first_empty and not (is_json(text) or is_xml):
                first_empty = f", line {text.line}: {quote(written)} has no value, and"
    try:
        return allocation_of(instance, placement_of(instance, allocation))
    except InputError as error:
        is_short = sum(value is not None for value in allocation.values()) < len(instance.values)
        place = first_empty if first_empty and is_short else ":"
        raise InputError(f"{text.origin}{place} {error}") from None


class _Labels:
    """A file may hold a label as it is, as its text, or as a spreadsheet's text cell."""

    def __init__(self, instance: Instance) -> None:
        self._known: dict[Hashable, Hashable] = {str(v).strip(): v for v in instance.vertices}
        in_csv = {escaped(str(label)).strip(): label for label in instance.vertices}
        self.distinct_as_text = len(self._known) == len(in_csv) == len(instance.vertices)
        self._known.update(in_csv.items())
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
    rows = Rows(text)
    start = _below_header(rows, labels)
    header = rows.header_at(start - 1) if start else ()
    lines = [text.line for _ in rows.read(start)]
    table = TextTable((row[: len(header) + 3] for row in rows.read(start)), header)
    if not header and table.width > 2:
        message = "more than two columns need a header that names vertex and value"
        raise rows.error_at(int((table.widths > 2).argmax()), message)
    at_vertex, at_value, at_object = allocation_columns(table, text.hints.index)
    spelling = Spelling(text, rows.delimiter, table[at_value].labels)
    objects = dict(zip(instance.object_names or (), instance.values, strict=False))
    columns = (table[at].cells for at in (at_vertex, at_value, at_object))
    for text.line, written, cell, name in zip(lines, *columns, strict=True):
        vertex, name = labels.unescaped(written), cell_text(name)
        if name in objects and (at_object != at_value or not is_number(cell)):
            if at_object != at_value and cell and spelling.value(cell) != objects[name]:
                raise InputError(f"{quote(name)} is worth {objects[name]}, not {quote(cell)}")
            yield vertex, objects[name]
        else:
            yield vertex, spelling.value(cell) if cell and cell not in MISSING else None


def _below_header(rows: Rows, labels: _Labels) -> int:
    """The position of the first row of data."""
    for position in range(len(rows.top)):
        header = rows.header_at(position)
        if len(header) > 1 and called(header, ["value", "object"]) is not None:
            return position + 1
    if not rows.top:
        return 0
    # A header in other words is harmless to skip: every object must still be accounted for.
    first, hints = rows.top[0], rows.text.hints
    is_unlike = not is_number(first[-1]) or is_positional(first) or first[1:] == ("0",)
    is_header = not rows.header_at(0)[0] or (labels.find(first[0]) is None and is_unlike)
    return int(is_header or bool(hints.header and hints.is_own_header))
