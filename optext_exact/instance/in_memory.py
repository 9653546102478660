"""Graphs of other libraries: networkx, igraph, pandas, NumPy and SciPy."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.columns.directions import UnclearDirectionError, arcs_by_way
from optext_exact.columns.frames import ends_in, is_a, is_pandas, matrix_in, ways_in
from optext_exact.columns.table import DATABASE_NULL
from optext_exact.errors import InputError
from optext_exact.instance.labelled import LabelledGraph, check_distinct

_LABELLED_AXES = ("columns", "dims")
"""An array that has one of these has labels, which reading it by position would lose."""
_VERTEX_WEIGHTS = "dropped vertex weights"


def labelled_graph(source: Any) -> LabelledGraph:
    if isinstance(source, LabelledGraph):
        return source
    if is_a(source, "networkx", "Graph"):
        return _from_networkx(source)
    if is_a(source, "igraph", "Graph"):
        return _from_igraph(source)
    if is_a(source, "pandas", "DataFrame"):
        if matrix := matrix_in(source):
            return _from_matrix(*matrix).with_axes(source.index.name, source.columns.name)
        return _from_edge_frame(source, ends_in(source))
    has_labels = is_pandas(source) or any(hasattr(source, axis) for axis in _LABELLED_AXES)
    if hasattr(source, "shape") and not has_labels:
        if len(source.shape) != 2 or source.shape[0] != source.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {source.shape}")
        return _from_matrix(source, range(source.shape[0]), range(source.shape[0]))
    package = type(source).__module__.partition(".")[0]
    kind = f"{package}.{type(source).__name__}".removeprefix("builtins.")
    raise InputError(
        "a graph must be a networkx or igraph graph, a pandas DataFrame or an adjacency matrix, "
        f"not {kind}"
    )


def _from_networkx(source: Any) -> LabelledGraph:
    index = {label: vertex for vertex, label in enumerate(source)}
    return LabelledGraph.from_edges(
        list(index),
        [(index[u], index[v]) for u, v in source.edges()],
        directed=source.is_directed(),
        weighted=_matter(weight for *_, weight in source.edges(data="weight")),
        repairs=[_VERTEX_WEIGHTS] * _matter(weight for _, weight in source.nodes(data="weight")),
        attributes=source.nodes.values(),
    )


def _from_igraph(source: Any) -> LabelledGraph:
    # `Graph.from_networkx` keeps the labels in `_nx_name`.
    key = next((key for key in ("name", "_nx_name") if key in source.vs.attributes()), None)
    labels: list[Any] = source.vs[key] if key else list(range(source.vcount()))
    if None in labels:
        raise InputError(f"vertex {labels.index(None)} of the igraph graph has no name")
    check_distinct([_label(label) for label in labels], "the igraph graph's names")
    return LabelledGraph.from_edges(
        labels,
        source.get_edgelist(),
        directed=source.is_directed(),
        weighted="weight" in source.es.attributes() and _matter(source.es["weight"]),
        repairs=[_VERTEX_WEIGHTS]
        * ("weight" in source.vs.attributes() and _matter(source.vs["weight"])),
        attributes=(vertex.attributes() for vertex in source.vs),
    )


def _matter(weights: Iterable[object]) -> bool:
    """Conversions from a matrix give every edge the weight 1, which is as good as none."""
    return not all(w is None or (isinstance(w, Number | np.bool_) and w == 1) for w in weights)


def _from_edge_frame(frame: Any, ends: tuple[int, int]) -> LabelledGraph:
    pairs = frame.iloc[:, list(ends)]
    is_there = (pairs.notna() & ~pairs.isin([DATABASE_NULL])).to_numpy()
    index: dict[Hashable, int] = {}
    listed = []
    rows = zip(pairs.itertuples(index=False), is_there.tolist(), strict=True)
    for pair, present in rows:
        labels = [_label(end) for end, there in zip(pair, present, strict=True) if there]
        vertices = [index.setdefault(label, len(index)) for label in labels]
        if len(vertices) == 2:
            listed.append(vertices)
    labels, places = _with_one_spelling(list(index))
    edges = places[np.array(listed, dtype=np.int64).reshape(-1, 2)]
    others = [repr(name) for i, name in enumerate(frame.columns) if i not in ends]
    repairs = [f"dropped the columns {', '.join(others)}"] if others else []
    if len(labels) < len(index):
        repairs.append("took a number and the same number as text for one vertex")
    arcs, doubt = None, ""
    try:
        ways = ways_in(frame, ends)[is_there.all(axis=1)]
        arcs = arcs_by_way(edges, ways)
    except UnclearDirectionError as reason:
        doubt = f"{reason}; keep two columns, called `source` and `target`"
    graph = LabelledGraph.from_edges(labels, edges, arcs=arcs, repairs=repairs)
    return replace(graph, unclear_direction=doubt)


def _with_one_spelling(labels: list[Hashable]) -> tuple[list[Hashable], Int64s]:
    """The labels with 2 in place of "2" where both occur, and where each label went.

    `read_csv` makes text of a whole column if one of its cells is a word.
    """
    numbers: dict[Hashable, Hashable] = {
        str(label): label for label in labels if isinstance(label, Number)
    }
    index: dict[Hashable, int] = {}
    places = [index.setdefault(numbers.get(label, label), len(index)) for label in labels]
    return list(index), np.array(places, dtype=np.int64)


def _label(cell: object) -> Hashable:
    if not isinstance(cell, Hashable):
        raise InputError(f"a vertex's label cannot be a {type(cell).__name__}: {cell!r:.40}")
    # One missing cell turns a column of whole numbers into floats.
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _from_matrix(
    source: Any, rows: Sequence[Hashable], columns: Sequence[Hashable]
) -> LabelledGraph:
    from scipy.sparse import coo_array

    if np.ma.isMaskedArray(source):
        source = source.filled(0)
    try:
        matrix = coo_array(abs(source) if np.iscomplexobj(source) else source, dtype=float)
    except (TypeError, ValueError):
        raise InputError("an adjacency matrix must hold numbers") from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return LabelledGraph.from_entries(rows, columns, (matrix.row, matrix.col), matrix.data)
