"""A user's allocation from a file: one that we wrote, or a table of vertices and values."""

from collections.abc import Hashable, Iterator
from itertools import islice
from typing import Any

from optext_exact.errors import InputError
from optext_exact.io.formats.registry import parse_hints
from optext_exact.io.formats.xml_graphs import read_node_data
from optext_exact.io.instance_file import label_from_json
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.spelling import Spelling
from optext_exact.io.spreadsheet import cell_text
from optext_exact.io.table import TOP_ROWS, column, find_delimiter, heading, is_number, read_rows
from optext_exact.io.text import Source, Text, quote, read_text
from optext_exact.problem.allocation import Allocation, allocation_of, placement_of
from optext_exact.problem.instance import Instance
from optext_exact.problem.numbers import Number, exact_value

FORMAT = "optext-allocation"
VERSION = 1

_VERTEX_HEADINGS = ["vertex", "node", "label", "slot", "position", "location", "id"]
_USE_JSON = "; some labels read the same as text, and only a .json file tells them apart"

_Entries = Iterator[tuple[Hashable, Number | None]]


def read_allocation(instance: Instance, path: Source, format: str | None = None) -> Allocation:
    """Checked against the instance. `format` may give a decimal mark or a code page."""
    text = read_text(path, parse_hints(format))
    labels = _Labels(instance)
    advice = "" if labels.distinct_as_text or is_json(text) else _USE_JSON
    allocation: dict[Hashable, Number | None] = {}
    with text.locating_errors():
        if is_json(text):
            entries = _from_json(text)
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
        return next((self._known[key] for key in spellings if key in self._known), None)

    def unescaped(self, cell: str) -> str:
        """Without a spreadsheet's apostrophe, unless that can only be the label's own."""
        text = cell_text(cell)
        return text if text.strip() in self._known else cell


def _from_json(text: Text) -> _Entries:
    """Our file, a line of `solve --json`, just its rows, or an object of vertices and values."""
    document = parse_json(text)
    if isinstance(document, dict) and isinstance(document.get("allocation"), list | dict):
        if (document.get("format", FORMAT), document.get("version", VERSION)) != (FORMAT, VERSION):
            raise InputError(f"this release reads version {VERSION} of {FORMAT} files only")
        document = document["allocation"]
    if isinstance(document, dict):
        document = [{"vertex": vertex, "value": value} for vertex, value in document.items()]
    for row in document:
        if not isinstance(row, dict) or not {"vertex", "value"} <= row.keys():
            raise InputError(f'expected {{"vertex": ..., "value": ...}}, not {quote(row)}')
        yield label_from_json(row["vertex"]), _optional(row["value"])


def _from_graphml(text: Text) -> _Entries:
    for label, value in read_node_data(text, "value").items():
        yield label, _optional(value)


def _optional(value: Any) -> Number | None:
    return None if value in (None, "") else exact_value(value)


def _from_table(text: Text, instance: Instance, labels: _Labels) -> _Entries:
    """A vertex may be given a value or an object's name. With neither it stays empty."""
    delimiter = find_delimiter(text)
    start, at_vertex, at_value, at_object = _columns(text, delimiter, labels)
    width = max(at_vertex, at_value, at_object) + 1
    rows = [
        (text.line, (*row, *[""] * width), len(row))
        for row in islice(read_rows(text, delimiter), start, None)
    ]
    spelling = Spelling(text, delimiter, (row[at_value] for _, row, _ in rows))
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
            yield vertex, spelling.value(cell) if cell else None


def _columns(text: Text, delimiter: str | None, labels: _Labels) -> tuple[int, int, int, int]:
    """The first row of data, and the columns of the vertex, the value and the object."""
    top = list(islice(read_rows(text, delimiter), TOP_ROWS))
    for number, row in enumerate(top, start=1):
        names = [heading(cell) for cell in row]
        value, name = column(names, ["value", "object"]), column(names, ["object", "value"])
        if value is not None and name is not None and len(row) > 1:
            vertex = column(names, _VERTEX_HEADINGS)
            return number, int(0 in (value, name)) if vertex is None else vertex, value, name
    # A header in other words is harmless to skip: every object must still be accounted for.
    has_header = top and labels.find(top[0][0]) is None and not is_number(top[0][-1])
    return int(bool(has_header)), 0, 1, 1
