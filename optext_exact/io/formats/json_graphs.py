"""Graphs in JSON: instance files, node-link documents, adjacency, and pandas' tables."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from optext_exact.columns.headings import end_columns
from optext_exact.errors import InputError
from optext_exact.instance.labelled import check_distinct, merge_arcs, with_reverses
from optext_exact.instance.limits import check_size
from optext_exact.io.instance_file import instance_contents, label_from_json
from optext_exact.io.json_text import parse_json
from optext_exact.io.parts import Contents, finished
from optext_exact.io.tables.header import told_ends
from optext_exact.io.tables.json_table import become_table
from optext_exact.io.tables.shapes import read_table
from optext_exact.io.text import Text, quote

_INSTANCE_FIELDS = {"format", "values", "objects"}
_NODE_KEYS = ["id", "key", "name", "label"]


def read_json(text: Text) -> Iterator[Contents]:
    document = parse_json(text)
    fields = document if isinstance(document, dict) else {}
    if _INSTANCE_FIELDS & fields.keys() and ("vertices" in fields or "version" in fields):
        yield instance_contents(document, text)
    elif graphs := _several(fields.get("graphs", document)):
        yield from (_node_link(text, parts) for parts in graphs)
    elif parts := _node_link_parts(document):
        yield _node_link(text, parts)
    elif {"nodes", "vertices"} & fields.keys():
        raise InputError('found nodes, but no list called "links" or "edges"')
    elif not text.hints.ends and _is_adjacency(fields):
        yield _adjacency(text, fields)
    else:
        become_table(text, document)
        yield from read_table(text)


def _several(items: Any) -> list[dict[str, Any]]:
    """The graphs of a list of node-link documents."""
    if not isinstance(items, list) or not all(_has(item, "nodes") for item in items):
        return []
    graphs = [parts for item in items if (parts := _node_link_parts(item))]
    return graphs if len(graphs) == len(items) else []


def _node_link_parts(fields: Any) -> dict[str, Any] | None:
    """What holds the nodes and the links. Cytoscape and others have it one level down."""
    elements = fields.get("elements") if isinstance(fields, dict) else fields
    if isinstance(elements, list) and elements and all(map(_is_wrapped, elements)):
        ids = {str(item["data"].get("id", "")) for item in elements}
        nodes: list[Any] = []
        links: list[Any] = []
        for item in elements:
            ends = [str(item["data"][key]) for key in ("source", "target") if key in item["data"]]
            (links if len(ends) == 2 or ids.intersection(ends) else nodes).append(item)
        return {"nodes": nodes or None, "edges": links}
    if not isinstance(fields, dict):
        return None
    for parts in fields, fields.get("elements"), fields.get("graph"):
        if isinstance(parts, dict) and any(
            isinstance(parts.get(key), list) for key in ("links", "edges", "adjacency")
        ):
            return fields | parts
    return None


def _node_link(text: Text, parts: dict[str, Any]) -> Contents:
    nodes = parts.get("nodes", parts.get("vertices"))
    if not isinstance(nodes, list | None) or (nodes is None and int in map(type, parts.values())):
        raise InputError('"nodes" must list the vertices; a count does not give their labels')
    records = [_unwrapped(node) for node in nodes or []]
    check_size(len(records))
    # Without ids, d3's links give positions in the list of nodes.
    key = next((key for key in _NODE_KEYS if all(_has(node, key) for node in records)), None)
    labels = [
        label_from_json(node[key] if key else position if isinstance(node, dict) else node)
        for position, node in enumerate(records)
    ]
    check_distinct(labels, "the nodes")
    links = _links(parts, labels)
    check_size(edges=len(links))
    keys: dict[tuple[str, ...], tuple[str, str]] = {}
    named = [end for link in links for end in _link_ends(link, keys, text.hints.ends)]
    if nodes is None:
        labels = list(dict.fromkeys(named))
        check_size(len(labels))
    index = {label: vertex for vertex, label in enumerate(labels)}
    # networkx writes Cytoscape's ids as text, and the ends of its edges as they are.
    as_text = {str(label): vertex for label, vertex in index.items()}
    if records and key != "id" and all(type(label) is str for label in labels):
        index |= {vertex: vertex for vertex in range(len(labels))}
    for label in named:
        if label not in index:
            if str(label) not in as_text:
                raise InputError(f"a link names {label!r:.40}, and no node has that id")
            index[label] = as_text[str(label)]
    if not labels:
        raise InputError("found no vertices or edges")
    ends: Any = [index[label] for label in named]
    stated = _stated_direction(parts)
    undirected = [_is_undirected(link, stated is False) for link in links]
    arcs = None if all(undirected) else with_reverses(ends, undirected)
    if "adjacency" in parts:
        ends, _ = merge_arcs(ends, len(labels))
    weighted = any(_has(link, "weight") or _has(link, "value") for link in links)
    return finished(
        text,
        labels,
        ends,
        directed=stated is True,
        arcs=arcs,
        weighted=weighted,
        attributes=records,
    )


def _stated_direction(parts: dict[str, Any]) -> bool | None:
    """Whether the graph is directed, as networkx, JGF, graphlib or graphology would say it."""
    holders: list[Any] = [parts, parts.get("options")]
    for fields in holders:
        if _has(fields, "directed") and fields["directed"] in (True, False):
            return bool(fields["directed"])
    kind = parts["options"]["type"] if _has(parts.get("options"), "type") else None
    return kind == "directed" if kind in ("directed", "undirected") else None


def _is_undirected(link: Any, by_default: bool) -> bool:
    """Where nothing says either, a link is an arc from its source to its target."""
    if isinstance(link, dict) and isinstance(link.get("directed"), bool):
        return not link["directed"]
    return by_default or (isinstance(link, dict) and link.get("undirected") is True)


def _links(parts: dict[str, Any], labels: list[Hashable]) -> list[Any]:
    lists = [key for key in ("links", "edges", "adjacency") if isinstance(parts.get(key), list)]
    if len(lists) > 1:
        raise InputError(f'both "{lists[0]}" and "{lists[1]}" list edges; keep one of them')
    rows = parts[lists[0]]
    if lists != ["adjacency"]:
        return [_unwrapped(link) for link in rows]
    is_whole = len(rows) == len(labels) and all(isinstance(row, list) for row in rows)
    if not is_whole or not all(_has(other, "id") for row in rows for other in row):
        raise InputError('"adjacency" must list the neighbours of each node, each with its "id"')
    return [
        other | {"source": label, "target": other["id"]}
        for label, row in zip(labels, rows, strict=True)
        for other in row
    ]


def _link_ends(
    link: Any, known: dict[tuple[str, ...], tuple[str, str]], told: str | None
) -> Iterable[Hashable]:
    """`known` keeps which two keys are the ends, for each set of keys that was seen."""
    if isinstance(link, dict):
        keys = tuple(link)
        if keys not in known:
            if not (columns := told_ends(told, keys) if told else end_columns(keys)):
                names = told or 'a "source" and a "target"'
                raise InputError(f"a link needs {names:.60}: {quote(link)}")
            if max(columns) >= len(keys):
                raise InputError(f"a link has only {len(keys)} fields: {quote(link)}")
            known[keys] = keys[columns[0]], keys[columns[1]]
        link = [link[key] for key in known[keys]]
    if not isinstance(link, list) or not (len(link) == 2 or _has_attributes(link)):
        raise InputError(f"a link must be a pair of nodes: {quote(link)}")
    return [end if type(end) in (str, int, tuple) else label_from_json(end) for end in link[:2]]


def _has_attributes(link: list[Any]) -> bool:
    return len(link) == 3 and isinstance(link[2], dict)


def _has(record: Any, key: str) -> bool:
    return isinstance(record, dict) and key in record


def _unwrapped(record: Any) -> Any:
    """Cytoscape keeps every field under "data"."""
    return record["data"] | record if _is_wrapped(record) else record


def _is_wrapped(record: Any) -> bool:
    return _has(record, "data") and isinstance(record["data"], dict)


def _is_adjacency(fields: dict[str, Any]) -> bool:
    """networkx's dict of lists or of dicts, unlike a table that is kept by columns."""
    rows = list(fields.values())
    if rows and all(isinstance(row, dict) for row in rows):
        return all(isinstance(edge, dict) for row in rows for edge in row.values())
    if not rows or not all(isinstance(row, list) for row in rows):
        return False
    lengths = set(map(len, rows))
    if end_columns(fields) or {"columns", "data"} <= fields.keys():
        return False
    if min(lengths) > 2 and len(lengths) == 1 and len(rows) in (2, *lengths):
        return False  # The two columns of a list of edges, or those of an adjacency matrix.
    is_known = [str(label_from_json(other)) in fields for row in rows for other in row]
    if lengths == {len(rows)} or not (all(is_known) or (len(lengths) > 1 and any(is_known))):
        raise InputError(
            "the lists may be columns, or each a vertex's neighbours; call the columns source "
            "and target, or give every vertex a list"
        )
    return True


def _adjacency(text: Text, fields: dict[str, Any]) -> Contents:
    check_size(len(fields), sum(map(len, fields.values())) // 2)
    index = {label: vertex for vertex, label in enumerate(fields)}
    arcs = [
        (index[label], index.setdefault(str(label_from_json(other)), len(index)))
        for label, row in fields.items()
        for other in row
    ]
    edges, directed = merge_arcs(arcs, len(index))
    return finished(text, list(index), edges, directed=directed, arcs=arcs)
