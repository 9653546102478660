"""Our own format: a graph with its values, in JSON."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from decimal import Decimal
from numbers import Integral
from typing import Any

from optext_exact import exact_json
from optext_exact.errors import InputError, unknown_name
from optext_exact.instance.instance import Instance, digraph_of
from optext_exact.instance.labelled import LabelledGraph
from optext_exact.instance.limits import check_size
from optext_exact.instance.numbers import exact_value
from optext_exact.instance.rules import TABLES, Rules, stated
from optext_exact.io.atomic import atomic_write
from optext_exact.io.json_text import parse_json
from optext_exact.io.parts import Contents, Values
from optext_exact.io.text import Source, Text, quote

FORMAT = "optext-instance"
VERSION = 2
"""It adds directions and rules. An instance with neither is written as version 1."""
_NEW_FIELDS = {"directed", "rules"}
_FIELDS = {
    "format",
    "version",
    "name",
    "description",
    "vertices",
    "edges",
    "values",
    "objects",
    "choices",
}


def instance_document(
    instance: Instance, choices: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """One instance always gives one document, however its rules were ordered or spelt."""
    labels = [json_label(label) for label in instance.vertices]
    document = {
        "format": FORMAT,
        "version": VERSION if instance.directed or instance.rules else 1,
        "name": instance.name,
        "vertices": labels,
        "edges": [[labels[u], labels[v]] for u, v in digraph_of(instance).edges.tolist()],
        "values": list(instance.values),
    }
    if instance.object_names is not None:
        document["objects"] = list(instance.object_names)
    if instance.directed:
        document["directed"] = True
    if instance.rules:
        document["rules"] = _rules_document(instance.rules)
    if choices is not None:
        document["choices"] = dict(choices)
    return document


def _rules_document(rules: Rules) -> dict[str, Any]:
    """Tables are lists of pairs, as a key in JSON could be no number and no tuple."""
    document: dict[str, Any] = {}
    for rule, given in stated(rules).items():
        if rule in ("pin", "weights"):
            document[rule] = [[json_label(place), entry] for place, entry in given.items()]
        elif rule in ("allow", "forbid"):
            document[rule] = [[key, list(map(json_label, at))] for key, at in given.items()]
        else:
            document[rule] = given if isinstance(given, str) else list(given)
    return document


def instance_from_document(document: Any) -> Instance:
    """The inverse of `instance_document`."""
    contents = instance_contents(document, Text("instance", ""))
    if contents.values is None:
        raise InputError('the instance has no "values"')
    name = contents.name or "instance"
    return Instance(contents.graph, contents.values, name=name, rules=contents.rules)


def write_instance(
    instance: Instance, path: Source, choices: Mapping[str, Any] | None = None
) -> None:
    """One field a line."""
    fields = instance_document(instance, choices).items()
    body = ",\n".join(f'  "{key}": {exact_json.dumps(value)}' for key, value in fields)
    with atomic_write(path) as file:
        file.write(f"{{\n{body}\n}}\n".encode())


def read_instance_file(text: Text) -> Iterator[Contents]:
    yield instance_contents(parse_json(text), text)


def json_label(label: Hashable) -> Any:
    """Text, whole numbers and tuples of them survive JSON. Any other label becomes its text."""
    if isinstance(label, tuple):
        return [json_label(part) for part in label]
    return int(label) if isinstance(label, Integral) else str(label)


def label_from_json(item: Any) -> Hashable:
    if isinstance(item, list):
        return tuple(map(label_from_json, item))
    if isinstance(item, bool) or not isinstance(item, str | int | Decimal):
        raise InputError(f"a vertex label must be text or a number, not {quote(item)}")
    return item


def instance_contents(document: Any, text: Text) -> Contents:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not an instance file: it needs "format": "{FORMAT}"')
    version = document.get("version")
    if version not in (1, VERSION):
        raise InputError(
            f"this release reads versions 1 and {VERSION} of instance files, not {quote(version)}"
        )
    unknown = [key for key in document if key not in _FIELDS | _NEW_FIELDS]
    for key in document:
        if key in (*TABLES, "externality"):
            raise InputError(f'"{key}" belongs inside "rules", in a file with "version": {VERSION}')
        if version == 1 and key in _NEW_FIELDS and document[key]:
            raise InputError(f'"{key}" needs "version": {VERSION}')
    if unknown and version == VERSION:  # It may be a misspelt part of the question.
        raise unknown_name("field", unknown[0], sorted(_FIELDS | _NEW_FIELDS))
    name, choices = document.get("name"), document.get("choices")
    if not isinstance(choices, dict | None):
        raise InputError('"choices" must be an object')
    text.notes += [f"ignored the field {quote(key)}" for key in unknown]
    graph = _graph(document, text)
    values, rules = _values(document, text), _rules(document, text)
    return Contents(graph, None if name is None else str(name), values, choices, rules)


def _graph(document: dict[str, Any], text: Text) -> LabelledGraph:
    vertices = _list(document, "vertices", text)
    check_size(len(vertices))
    labels = [label_from_json(item) for item in vertices]
    index = {label: vertex for vertex, label in enumerate(labels)}
    if len(index) < len(labels):
        raise InputError(f"vertex {quote(Counter(labels).most_common(1)[0][0])} is listed twice")
    edges = _list(document, "edges", text)
    check_size(edges=len(edges))
    ends = []
    for number, edge in enumerate(edges, start=1):
        if not isinstance(edge, list) or len(edge) != 2:
            raise InputError(f"edge {number} is not a pair of labels: {quote(edge)}")
        for item in edge:
            label = item if type(item) in (str, int) else label_from_json(item)
            if label not in index:
                raise InputError(f'edge {number} names {label!r:.40}, which is not in "vertices"')
            ends.append(index[label])
    directed = document.get("directed", False)
    if not isinstance(directed, bool):
        raise InputError('"directed" must be true or false')
    graph = LabelledGraph.from_edges(labels, ends, directed=directed, repairs=text.notes)
    return graph.as_directed() if directed else graph


def _rules(document: dict[str, Any], text: Text) -> Rules | None:
    given = document.get("rules")
    if not given:
        return None
    text.move_to(max(text.content.find('"rules"'), 0))
    if not isinstance(given, dict):
        raise InputError('"rules" must be an object')
    for rule in given:
        if rule not in (*TABLES, "externality"):
            raise unknown_name("rule", rule, [*TABLES, "externality"])
    tables = {rule: _rule_table(rule, given[rule]) for rule in TABLES if rule in given}
    return Rules(**tables, externality=given.get("externality"))


def _rule_table(rule: str, given: Any) -> dict[Any, Any]:
    """A list of pairs, as we write it, or an object."""
    pairs = list(map(list, given.items())) if isinstance(given, dict) else given
    if not isinstance(pairs, list) or any(not isinstance(p, list) or len(p) != 2 for p in pairs):
        raise InputError(f'"{rule}" must be a list of pairs, which map {TABLES[rule]}')
    table: dict[Any, Any] = {}
    entry: object
    for first, second in pairs:
        if rule in ("pin", "weights"):
            key, entry = label_from_json(first), _name_or_number(second)
        elif isinstance(second, list):
            key, entry = _name_or_number(first), list(map(label_from_json, second))
        else:
            raise InputError(f'in "{rule}", the places of {quote(first)} must be a list')
        if key in table:
            raise InputError(f'"{rule}" lists {quote(first)} twice')
        table[key] = entry
    return table


def _name_or_number(item: Any) -> str | Decimal:
    """A `Decimal` is a value, even if its digits are an object's name."""
    if isinstance(item, bool) or not isinstance(item, str | int | Decimal):
        raise InputError(f"expected a name or a number, not {quote(item)}")
    return item if isinstance(item, str) else Decimal(item)


def _values(document: dict[str, Any], text: Text) -> Values | None:
    if "values" not in document:
        return None
    items = _list(document, "values", text)
    if any(isinstance(item, bool) for item in items):
        raise InputError('"values" must be numbers, not true or false')
    values = [exact_value(item) for item in items]
    if document.get("objects") is None:
        return values
    names = [str(name) for name in _list(document, "objects", text)]
    if not len(set(names)) == len(names) == len(values):
        raise InputError('"objects" must give each of the "values" a name of its own')
    return dict(zip(names, values, strict=True))


def _list(document: dict[str, Any], key: str, text: Text) -> list[Any]:
    """Errors from here on name the line where this field starts."""
    text.move_to(max(text.content.find(f'"{key}"'), 0))
    items = document.get(key)
    if not isinstance(items, list):
        raise InputError(f'"{key}" must be a list')
    return items
