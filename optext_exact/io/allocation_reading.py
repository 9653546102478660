"""A user's allocation from a file: one that we wrote, or a table of vertices and values."""

from collections.abc import Hashable, Iterator
from typing import Any

from optext_exact.columns.headings import called
from optext_exact.columns.table import MISSING, TextTable, is_number
from optext_exact.columns.values import allocation_columns
from optext_exact.errors import InputError
from optext_exact.instance.allocation import Allocation, ByName, allocation_of, placement_as_given
from optext_exact.instance.instance import Instance, names_of
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.io.formats.registry import parse_hints
from optext_exact.io.formats.xml_graphs import read_node_data
from optext_exact.io.instance_file import label_from_json
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.tables.json_table import become_table
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.tables.spelling import Spelling
from optext_exact.io.text import Source, Text, quote, read_text
from optext_exact.io.written_names import WrittenNames

FORMAT = "optext-allocation"
VERSION = 1

_USE_JSON = "; some labels read the same as text, and only a .json file tells them apart"

_Entry = ByName | Number | None
_Entries = Iterator[tuple[Hashable, _Entry]]


def read_allocation(instance: Instance, path: Source, format: str | None = None) -> Allocation:
    """Checked against the instance. `format` may give a decimal mark, code page or sheet."""
    text = read_text(path, parse_hints(format, "allocation"))
    labels, objects = WrittenNames(instance.vertices), _Objects(instance)
    advice = "" if labels.distinct_as_text or is_json(text) else _USE_JSON
    allocation: dict[Hashable, _Entry] = {}
    is_xml = text.content.lstrip().startswith(("<?xml", "<graphml"))
    first_empty = ""
    with text.locating_errors():
        if is_json(text):
            entries = _from_json(text, objects, labels)
        elif is_xml:
            entries = _from_graphml(text, objects)
        else:
            entries = _from_table(text, objects, labels)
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
        return allocation_of(instance, placement_as_given(instance, allocation))
    except InputError as error:
        is_short = sum(value is not None for value in allocation.values()) < len(instance.values)
        place = first_empty if first_empty and is_short else ":"
        raise InputError(f"{text.origin}{place} {error}") from None


class _Objects:
    """What a row's cells for the object's name and its value come to."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._names = instance, names_of(instance)
        self.have_names = instance.object_names is not None
        self._written = WrittenNames(instance.object_names or ())

    def find(self, written: object) -> str | None:
        name = self._written.in_cell(written) if isinstance(written, str) else None
        return None if name is None else str(name)

    def entry(self, written: object, value: Number | None) -> _Entry:
        name = self.find(written)
        if name is None:
            # Without rules only the value matters, so a file with other names can be used.
            if written and self.have_names and (self._instance.rules or value is None):
                raise self._names.no_such_object(written)
            return value
        if value is None:
            return ByName(name)
        worth = self._names.values[self._names.item_of[name]]
        if value == worth:
            return ByName(name)
        copies = [item for item in self._names.items(name) if self._names.values[item] == value]
        if not copies or self._names.objects is None:
            raise InputError(f"{quote(name)} is worth {worth}, not {quote(value)}")
        return ByName(self._names.objects[copies[0]])

    def in_one_cell(self, cell: Any) -> _Entry:
        """A number is a value, and other text a name."""
        if isinstance(cell, str) and not is_number(cell) and self.find(cell):
            return self.entry(cell, None)
        return _optional(cell)


def _from_json(text: Text, objects: _Objects, labels: WrittenNames) -> _Entries:
    """Our file, a line of `solve --json`, an object of vertices and values, or a table."""
    document = parse_json(text)
    if isinstance(document, dict) and isinstance(document.get("allocation"), list | dict):
        if (document.get("format", FORMAT), document.get("version", VERSION)) != (FORMAT, VERSION):
            raise InputError(f"this release reads version {VERSION} of {FORMAT} files only")
        document = document["allocation"]
    elif _is_other_table(document):
        become_table(text, document)
        yield from _from_table(text, objects, labels)
        return
    if isinstance(document, dict):
        yield from ((vertex, objects.in_one_cell(cell)) for vertex, cell in document.items())
        return
    for row in document:
        if not isinstance(row, dict) or not {"vertex", "value"} <= row.keys():
            raise InputError(f'expected {{"vertex": ..., "value": ...}}, not {quote(row)}')
        yield (
            label_from_json(row["vertex"]),
            objects.entry(row.get("object"), _optional(row["value"])),
        )


def _is_other_table(document: Any) -> bool:
    if isinstance(document, dict):
        return any(isinstance(item, list | dict) for item in document.values())
    return not any(isinstance(row, dict) and {"vertex", "value"} <= row.keys() for row in document)


def _from_graphml(text: Text, objects: _Objects) -> _Entries:
    names = read_node_data(text, "object") if objects.have_names else {}
    for label, value in read_node_data(text, "value").items():
        yield label, objects.entry(names.get(label), _optional(value))


def _optional(value: Any) -> Number | None:
    return None if value in (None, "") else exact_value(value)


def _from_table(text: Text, objects: _Objects, labels: WrittenNames) -> _Entries:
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
    is_by_name = called(header, ["object"]) is not None
    columns = (table[at].cells for at in (at_vertex, at_value, at_object))
    for text.line, written, cell, name in zip(lines, *columns, strict=True):
        vertex = labels.unescaped(written)
        if at_object == at_value and objects.find(name) and (is_by_name or not is_number(name)):
            yield vertex, objects.entry(name, None)
            continue
        value = spelling.value(cell) if cell and cell not in MISSING else None
        has_name = at_object != at_value and (objects.find(name) or name not in MISSING)
        yield vertex, objects.entry(name if has_name else None, value)


def _below_header(rows: Rows, labels: WrittenNames) -> int:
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
