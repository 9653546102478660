"""Values and allocations in pandas' Series and DataFrames, taken by their labels."""

import sys
from collections.abc import Hashable
from typing import Any

from optext_exact.errors import InputError
from optext_exact.problem.headings import (
    NAME_HEADINGS,
    VALUE_HEADINGS,
    VERTEX_HEADINGS,
    column,
    distinct_names,
    heading,
    is_amount,
    is_index_heading,
    is_running,
)


def is_a(thing: object, module: str, name: str) -> bool:
    """`isinstance` without an import: whoever made the thing has loaded its module."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_pandas(thing: object) -> bool:
    return is_a(thing, "pandas", "Series") or is_a(thing, "pandas", "DataFrame")


def is_default(axis: Any) -> bool:
    """Whether an index or the columns hold only the positions that pandas gives by default."""
    return axis.name is None and axis.dtype.kind == "i" and is_running(axis, starts=[0])


def values_in(table: Any) -> list[object] | dict[str, object]:
    """A list, or a mapping if a column or the index names the objects."""
    names = None if is_default(table.index) else table.index
    if table.ndim == 2:
        at_value = _value_column(table)
        at_name = column([heading(name) for name in table.columns], NAME_HEADINGS)
        if at_name is None and (names is None or names.dtype.kind == "i"):
            texts = (i for i, kind in enumerate(table.dtypes) if kind.kind == "O" and i != at_value)
            at_name = next(texts, None)
        if at_name not in (None, at_value):
            names = table.iloc[:, at_name]
        table = table.iloc[:, at_value]
    if table.isna().any():
        raise InputError(f"the value at {table.index[table.isna()].tolist()[0]!r} is missing")
    values = list(table.to_numpy())  # NumPy's own scalars: a float32 prints as it was typed.
    if names is None:
        return values
    return dict(zip(distinct_names(map(str, names)), values, strict=True))


def allocation_in(table: Any) -> dict[Hashable, object]:
    """The vertices are in the index, or in a column of their own. A missing value is empty."""
    vertices = table.index
    if table.ndim == 2:
        headings = [heading(name) for name in table.columns]
        at_vertex, at_value = column(headings, VERTEX_HEADINGS), column(headings, VALUE_HEADINGS)
        if len(headings) > 1 and (at_vertex is None or at_value is None):
            raise InputError("an allocation's DataFrame needs the columns `vertex` and `value`")
        if not headings:
            return {}
        if len(headings) > 1:
            vertices = table.iloc[:, at_vertex]
        table = table.iloc[:, at_value or 0]
    allocation: dict[Hashable, object] = {}
    for vertex, value, missing in zip(vertices, table.to_numpy(), table.isna(), strict=True):
        if vertex in allocation:
            raise InputError(f"the allocation lists the vertex {vertex!r} twice")
        allocation[vertex] = None if missing else value
    return allocation


def _value_column(frame: Any) -> int:
    headings = [heading(name) for name in frame.columns]
    if len(headings) == 1:
        return 0
    named = column(headings, VALUE_HEADINGS)
    numeric = [
        i
        for i, kind in enumerate(frame.dtypes)
        if kind.kind in "iuf"
        and not is_index_heading(frame.columns[i])
        and headings[i] not in NAME_HEADINGS
    ]
    # A column such as `weight` beside other numbers is a guess, and here no note can say so.
    if named is not None and (headings[named].startswith("valu") or set(numeric) <= {named}):
        return named
    if len(numeric) == 1:
        texts = (frame.iloc[:, i] for i, kind in enumerate(frame.dtypes) if kind.kind == "O")
        has_rival = any(all(is_amount(str(cell)) for cell in cells) for cells in texts)
        if not has_rival and (numeric[0] or not is_running(frame.iloc[:, 0])):
            return numeric[0]
    raise InputError(
        f"cannot tell which of the DataFrame's columns {list(frame.columns)!r:.80} holds the "
        "values; pass that column alone, or call it `value`"
    )
