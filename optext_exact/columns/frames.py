"""Graphs, values and allocations in pandas' Series and DataFrames, taken by their labels."""

import sys
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.columns.directions import row_ways, way_column
from optext_exact.columns.ends import Ends, UnclearEndsError, find_ends
from optext_exact.columns.headings import (
    NAME_HEADINGS,
    VALUE_HEADINGS,
    VERTEX_HEADINGS,
    called,
    end_columns,
    heading,
    is_index_heading,
)
from optext_exact.columns.meanings import (
    has_two_sides,
    implied_ends,
    named_ends,
    plainly_named_ends,
)
from optext_exact.columns.other_tables import (
    are_points,
    is_node_table,
    listing_cell,
    long_matrix_column,
)
from optext_exact.columns.table import TextTable, is_running
from optext_exact.columns.totals import ends_in_total
from optext_exact.columns.values import copies_column, distinct_names, value_column
from optext_exact.errors import InputError

Matrix = tuple[Any, list[Hashable], list[Hashable]]
"""The entries, and the labels of the rows and of the columns."""

_HEAD = 30
"""Rows. So many show whether `start` and `end` are times."""


def is_a(thing: object, module: str, name: str) -> bool:
    """`isinstance` without an import: whoever made the thing has loaded its module."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_pandas(thing: object) -> bool:
    return is_a(thing, "pandas", "Series") or is_a(thing, "pandas", "DataFrame")


def matrix_in(frame: Any) -> Matrix | None:
    """The adjacency matrix, if the labels or the entries show that the frame is one."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    # `read_csv` makes numbers of the labels down the side, and text of those along the top.
    as_text = {str(label): label for label in rows}
    if not set(columns) & set(rows):
        columns = [as_text.get(str(label), label) for label in columns]
    unlabelled = is_default(frame.index), is_default(frame.columns)
    is_crosstab = None not in (frame.index.name, frame.columns.name)
    if is_crosstab or (set(rows) == set(columns) and not all(unlabelled)):
        return _entries(frame), rows, columns
    if end_columns(columns) or any(
        kind.kind not in "biuf" for kind in frame.infer_objects().dtypes
    ):
        return None
    is_shared = not set(rows).isdisjoint(columns)
    if len(rows) == len(columns) and any(unlabelled):
        entries, labels = _entries(frame), rows if unlabelled[1] else columns
        is_symmetric = (entries == entries.T).all()
        is_undirected = is_symmetric and not entries.diagonal().any()
        # A small square may be edges, and positions may be labels, as in a cross-tabulation.
        is_unlike_edges = len(rows) > 3 or np.isin(entries, (0, 1)).all() or is_undirected
        if not is_unlike_edges or (is_shared and not all(unlabelled) and not is_symmetric):
            raise _unclear("it may be a matrix or a list")
        return entries, labels, labels
    # Labels that mostly line up, but not all, are one list with a slip or a row of totals.
    aligned = sum(row == column for row, column in zip(rows, columns, strict=False))
    is_unaligned = is_shared and 2 * aligned <= min(len(rows), len(columns))
    return (_entries(frame), rows, columns) if is_unaligned and not any(unlabelled) else None


def ends_in(frame: Any) -> Ends:
    """By the rules for files. No flag can settle a doubt here, so it takes more evidence."""
    if named := plainly_named_ends(_table(frame.head(_HEAD))):
        _refuse_a_long_matrix(frame, named)
        return named
    table = _table(frame)
    try:
        ends = named_ends(table) or _unnamed_ends(frame, table)
    except UnclearEndsError as doubt:
        _refuse_points(table, doubt.pairs[0])
        raise _unclear(str(doubt)) from None
    _refuse_a_long_matrix(frame, ends)
    return ends


def _unnamed_ends(frame: Any, table: TextTable) -> Ends:
    reason = "no two columns are plainly the ends"
    if not is_default(frame.index) or frame.shape[1] < 2 or frame.isin([0, 1]).all(axis=None):
        raise UnclearEndsError(reason, (0, 1))
    implied = implied_ends(table)
    ends = implied or find_ends(table)
    _refuse_points(table, ends)
    is_wide = table.width > 2 and (is_default(frame.columns) or not table.shares(*ends))
    is_value = called((frame.columns[at] for at in ends), VALUE_HEADINGS) is not None
    if (is_wide and not implied) or is_value:
        raise _unclear(reason)
    if is_node_table(table, ends):
        raise _unclear("it looks like a table of nodes")
    if cell := listing_cell(table, ends):
        raise _unclear(f"{cell!r:.40} looks like a list of neighbours")
    if has_two_sides(table, ends) is not False:
        u, v = (repr(table[at].name) for at in ends)
        raise InputError(
            f"the columns {u:.40} and {v:.40} may be different kinds of thing, whose labels "
            "overlap; give each side labels of its own, or if a label in both is one vertex, call "
            "the columns `source` and `target`"
        )
    return ends


def _refuse_points(table: TextTable, ends: Ends) -> None:
    if not end_columns(table.header) and are_points(table, ends):
        raise InputError(
            "the DataFrame looks like a table of points, which load(frame, radius=R) joins; if "
            "each row is an edge, call the columns `source` and `target`"
        )


def _refuse_a_long_matrix(frame: Any, ends: Ends) -> None:
    if frame.shape[1] == 2:
        return
    # Far cheaper than turning the frame into text, and it rules out nearly every list of edges.
    left, right = (frame.iloc[:, at].astype(str).nunique() for at in ends)
    if 2 * len(frame) < left * right:
        return
    if (at := long_matrix_column(_table(frame), ends)) is not None:
        raise InputError(
            f"every pair has a row, as in a matrix, and the column {frame.columns[at]!r:.40} "
            "may say which are edges; drop the rows that are none, or else drop that column"
        )


def ways_in(frame: Any, ends: Ends) -> Int64s:
    """Which way each row of a list of edges points, as `row_ways` has it."""
    needed = {way_column(tuple(map(str, frame.columns)))}
    if ends[1] == ends[0] + 2:
        needed.add(ends[0] + 1)
    if needed == {None}:  # The headings alone decide, so the cells need not become text.
        return np.repeat(row_ways(_table(frame.head(1)), ends), len(frame))
    return row_ways(_table(frame), ends)


def values_in(table: Any) -> list[object] | dict[str, object]:
    """A list, or a mapping if a column or the index names the objects."""
    names = None if is_default(table.index) else table.index
    if table.ndim == 2:
        at_value, at_name = _value_column(table), called(table.columns, NAME_HEADINGS)
        if at_name is None and (names is None or names.dtype.kind == "i"):
            texts = (i for i, kind in enumerate(table.dtypes) if kind.kind == "O" and i != at_value)
            at_name = next(texts, None)
        if at_name not in (None, at_value):
            names = table.iloc[:, at_name]
        _refuse_copies(table, at_value, has_names=names is not None)
        table = table.iloc[:, at_value]
    if table.isna().any():
        raise InputError(f"the value at {table.index[table.isna()].tolist()[0]!r} is missing")
    values = list(table.to_numpy())  # NumPy's own scalars: a float32 prints as it was typed.
    if names is None:
        return values
    _refuse_a_total(table, names)
    return dict(zip(distinct_names(map(str, names)), values, strict=True))


def _refuse_copies(frame: Any, at_value: int, *, has_names: bool) -> None:
    """Beside an object's name, `count` is a figure about that object, as it is in a file."""
    at = copies_column(_table(frame), at_value)
    if at is not None and (not has_names or heading(frame.columns[at]) == "copies"):
        raise InputError(
            f"the column {frame.columns[at]!r:.40} may say how many objects each row is; repeat "
            "the rows if so, as with frame.loc[frame.index.repeat(counts)], and drop that column"
        )


def _refuse_a_total(column: Any, names: Any) -> None:
    if column.dtype.kind not in "iuf":
        return
    written = [name if isinstance(name, str) else "" for name in names]
    if any(written) and ends_in_total(column.tolist(), written) is not False:
        raise InputError(
            f"the last value, {written[-1]!r:.40}, is the sum of the others; drop it, or if it is "
            "an object, pass the values as a dict"
        )


def allocation_in(table: Any) -> dict[Hashable, object]:
    """The vertices are in the index, or in a column of their own. A missing value is empty."""
    vertices, at_value = table.index, None
    if table.ndim == 2 and table.shape[1] == 0:
        return {}
    if table.ndim == 2 and table.shape[1] > 1:
        at_vertex = called(table.columns, VERTEX_HEADINGS)
        at_value = called(table.columns, VALUE_HEADINGS)
        if at_vertex is None or at_value is None:
            raise InputError("an allocation's DataFrame needs the columns `vertex` and `value`")
        vertices = table.iloc[:, at_vertex]
    values = table.iloc[:, at_value or 0] if table.ndim == 2 else table
    allocation: dict[Hashable, object] = {}
    for vertex, value, missing in zip(vertices, values.to_numpy(), values.isna(), strict=True):
        if vertex in allocation:
            raise InputError(f"the allocation lists the vertex {vertex!r} twice")
        allocation[vertex] = None if missing else value
    return allocation


def _table(frame: Any) -> TextTable:
    cells = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    return TextTable((tuple(map(str, row)) for row in cells), tuple(map(str, frame.columns)))


def is_default(axis: Any) -> bool:
    """Whether an index or the columns hold only the positions that pandas gives by default."""
    return axis.name is None and axis.dtype.kind == "i" and is_running(axis, starts=[0])


def _unclear(reason: str) -> InputError:
    return InputError(
        f"cannot tell how the DataFrame holds a graph: {reason}; give an adjacency matrix the same "
        "labels in its index and its columns, or a list of edges the columns `source` and `target`"
    )


def _entries(frame: Any) -> Any:
    try:
        return frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("an adjacency matrix must hold numbers") from None


def _value_column(frame: Any) -> int:
    if frame.shape[1] == 1:
        return 0
    kept = [at for at, name in enumerate(frame.columns) if not is_index_heading(name)]
    is_named = called(frame.columns, VALUE_HEADINGS) is not None
    # Here no note could point out a guess.
    with suppress(InputError):
        at_value, is_guess = value_column(_table(frame.iloc[:, kept]))
        if not is_guess and (frame.dtypes.iloc[kept[at_value]].kind in "iuf" or is_named):
            return kept[at_value]
    raise InputError(
        f"cannot tell which of the DataFrame's columns {list(frame.columns)!r:.80} holds the "
        "values; pass that column alone, or call it `value`"
    )
