"""GML. networkx's reader refuses repeated edges, repeated labels and anything outside ASCII."""

import html
import re
from collections.abc import Iterator

from optext_exact.errors import InputError
from optext_exact.instance.limits import check_nesting
from optext_exact.io.formats.declared import PLACING, DeclaredGraph
from optext_exact.io.parts import Contents, cut_short
from optext_exact.io.text import Text, quote

_START = re.compile(r"(?im)^[ \t]*graph\s*\[")
_ITEM = re.compile(
    r"""(?x) \s*+ (?: \#.*+ \s*+ )*+ (?:
        # A plain edge in one step: they are nearly all of a large file.
        edge \s*+ \[ \s*+ source \s++ (\d++) \s++ target \s++ (\d++) \s*+
            ( (?:value|weight) \s++ [-+.\de]++ \s*+ )? \]
        | (\w++) \s*+ ( \[ | "[^"]*+" | [^\s\[\]"]++ )  # a key and its value
        | (\])
        | (\S++)  # anything else is an error
        | \Z )"""
)
_ENTITY = re.compile(r"&#?\w{1,20};")


def read_gml(text: Text) -> Iterator[Contents]:
    start = _START.search(text.content)
    if not start:
        raise InputError("found no `graph [`")
    graph = DeclaredGraph()
    path: list[str] = []
    record: dict[str, str] = {}
    counted = 0
    for item in _ITEM.finditer(text.content, start.start()):
        source, target, weight, key, value, closing, stray = item.groups()
        if key and value != "[":
            if len(path) == 2 and key == "pos":  # networkx repeats the key for a pair
                record[key] = record.get(key, "") + " " + value.strip('"')
            elif len(path) == 2 or (path[2:] == ["graphics"] and key in ("x", "y")):
                record[key.lower()] = value
            elif len(path) == 1 and key.lower() == "directed":
                graph.directed = _is_true(value)
            continue
        text.line += text.content.count("\n", counted, item.end())
        counted = item.end()
        if source:
            if path == ["graph"]:
                graph.add_edge(source, target, text.line)
                graph.weighted |= weight is not None
        elif key:
            path.append(key.lower())
            check_nesting(len(path))
        elif stray and text.content.find("]", counted) < 0 and path:
            break
        elif stray or (closing and not path):
            raise InputError(f"expected a key and its value, not {quote(stray or closing)}")
        elif closing:
            if path == ["graph"]:
                yield graph.contents(text)
                graph = DeclaredGraph()
            elif len(path) == 2:
                if path[0] == "graph":
                    _add(graph, path[1], record, text.line)
                record = {}
            path.pop()
    if path:
        raise cut_short(f"an open `{path[-1]} [`")


def _add(graph: DeclaredGraph, kind: str, record: dict[str, str], line: int) -> None:
    if kind == "node":
        name = _text(record, "label") or _text(record, "name") or ""
        key = graph.add_vertex(_text(record, "id"), name)
        graph.places[key] = {axis: record[axis].strip('"') for axis in PLACING if axis in record}
    elif kind == "edge":
        directed = _is_true(record["directed"]) if "directed" in record else None
        graph.add_edge(_text(record, "source"), _text(record, "target"), line, directed)
        graph.weighted |= "value" in record or "weight" in record


def _is_true(value: str) -> bool:
    return value.strip('"').lower() not in ("0", "false")


def _text(record: dict[str, str], key: str) -> str | None:
    value = record.get(key)
    if value is None or value[0] != '"':
        return value
    # Only whole entities: `html.unescape` alone would also rewrite the "&copy" of "cut&copy".
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1])
