"""Tables that have two columns like the ends of edges, and hold something else."""

import re
from collections.abc import Container

import numpy as np
from numpy.typing import NDArray

from optext_exact.columns.ends import WIDEST, Ends
from optext_exact.columns.headings import heading, is_value_heading, shared_stem, words_in
from optext_exact.columns.nouns import is_plural_heading, is_relative, kind_of
from optext_exact.columns.points import headed_axes, is_geographic
from optext_exact.columns.table import CellKind, Column, TextTable

_KEYS = {"id", "node", "nodeid", "vertex", "vertexid", "name", "key"}
_CAPTIONS = {"label", "name", "title"}
_GROUPS = {"group", "class", "category", "community", "cluster", "type"}
_DESCRIPTIONS = _CAPTIONS | _GROUPS
_DESCRIPTIONS |= {"degree", "colour", "color", "size", "description", "gender", "sex"}
_ZERO = re.compile(r"(?i)[-+]?0*[.,]?0+(e[-+]?\d+)?|false|no|inf")
_SEPARATOR = re.compile("[,;|]")


def are_points(table: TextTable, ends: Ends) -> bool:
    """Whether the would-be ends are a point's name or coordinates."""
    if not table.header:
        names, numbers = table[0], [table[at] for at in range(1, table.width)]
        are_names = names.is_distinct and not names.holds_numbers and names.kind is CellKind.LABELS
        is_shaped = len(numbers) in (2, 3) and all(column.holds_numbers for column in numbers)
        return are_names and is_shaped and 0 in ends and not table.shares(0, 1)
    xs, ys, zs = headed_axes(table.header)
    axes = {*xs, *ys, *zs}
    if xs and ys and axes >= set(ends) and _is_merged_key(table, xs[0]):
        return False
    # A column of decimals may have been left unread, and is then empty.
    has_axes = (
        bool(xs and ys) and xs != ys and (table[xs[0]].holds_numbers or not table[xs[0]].labels)
    )
    if not has_axes and not is_geographic(table):
        return False
    # A list of edges may give a place for each edge, or for each end.
    u, v = table[ends[0]], table[ends[1]]
    if not axes.isdisjoint(ends) or CellKind.DECIMALS in (u.kind, v.kind):
        return True
    is_joined = table.shares(*ends) and (not u.holds_numbers or is_relative(v.name))
    is_joined = is_joined or shared_stem(u.name, v.name) is not None
    return not is_joined and (u.is_distinct or v.is_distinct)


def _is_merged_key(table: TextTable, at: int) -> bool:
    """pandas adds `_x` and `_y` to the columns that two merged tables share.

    After a column of names, `node_x` is rather that node's coordinate.
    """
    stem = "".join(words_in(table[at].name)[:-1])
    is_in_front = at == int(table.header[:1] == ("",))
    return kind_of(table[at].name) is not None or (stem in _KEYS and is_in_front)


def may_be_points(table: TextTable) -> bool:
    """Whether it has the shape: perhaps a name, and then two or three numbers with no heading."""
    numbers = [table[at] for at in range(min(table.width, WIDEST)) if table[at].holds_numbers]
    has_names = table[0].is_distinct and not table[0].holds_numbers
    decimals = [column for column in numbers if column.kind is CellKind.DECIMALS]
    return len(decimals) > 1 or (has_names and len(numbers) in (2, 3))


def is_node_table(table: TextTable, ends: Ends) -> bool:
    """A row for each vertex, as Gephi's `Id, Label` or a partition's `node, community`."""
    start = int(table.header[:1] == ("",))
    key, second = table[start], table[start + 1]
    has_captions = heading(second.name) in _CAPTIONS and second.is_distinct
    is_key = heading(key.name) in _KEYS or (kind_of(key.name) is not None and has_captions)
    if not is_key or not key.is_distinct:
        return False
    if heading(key.name) == "name" and not _GROUPS.isdisjoint(words_in(second.name)[-1:]):
        return False  # It lists who belongs where, which is a bipartite graph.
    u, v = table[ends[0]], table[ends[1]]
    if is_relative(u.name) or is_relative(v.name) or shared_stem(u.name, v.name) is not None:
        return False
    if not _DESCRIPTIONS.isdisjoint(words_in(second.name)[-1:]) and start + 1 in ends:
        return True
    return (heading(key.name), heading(second.name)) == ("id", "label") and u.holds_numbers


def listing_cell(table: TextTable, ends: Ends) -> str | None:
    """A cell of the second end that lists several vertices, if there is one."""
    u, v = table[ends[0]], table[ends[1]]
    if v.numbers is not None or not re.search("[,;| ]", "".join(v.labels)):
        return None
    heads = set(u.labels)
    known = heads.union(v.labels)
    # Where a vertex with no neighbours gets no row, a list need not be all known labels.
    are_plain_heads = u.is_distinct and not any(map(_SEPARATOR.search, heads))
    is_plural = is_value_heading(v.name) or is_plural_heading(v.name)
    for cell in v.labels:
        parts = listed_in(cell, known)
        if cell in heads or len(parts) < 2:
            continue
        # Where the vertices do not have one row each, `North East` is a name beside `North`.
        if known.issuperset(parts) and (u.is_distinct or _SEPARATOR.search(cell)):
            return cell
        if are_plain_heads and (is_plural or not heads.isdisjoint(parts)):
            return cell
    return None


def listed_in(cell: str, known: Container[str]) -> list[str]:
    """The labels in a cell such as `Ash, Cob`. Spaces part them only if each word is known."""
    if cell.startswith("(") or cell in ("[]", "{}"):
        return [cell] if cell[0] == "(" else []
    bare = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}") else cell
    parts = [part.strip().strip("'\"") for part in _SEPARATOR.split(bare)]
    if len(parts) == 1 and all(word in known for word in bare.split()):
        return bare.split()
    return [part for part in parts if part]


def long_matrix_column(table: TextTable, ends: Ends) -> int | None:
    """The column of entries, if the rows are all the cells of a matrix and some say "no edge"."""
    u, v = table[ends[0]], table[ends[1]]
    in_front = [
        at for at in range(max(ends)) if at not in ends and is_value_heading(table[at].name)
    ]
    columns = [*in_front, *range(max(ends) + 1, min(table.width, WIDEST))]
    if not columns or not _lists_every_pair(u, v):
        return None
    is_proper = u.codes != v.codes
    for at in columns:
        zeros = zero_rows(table[at])[is_proper]
        if zeros.any() and not zeros.all() and table[at].kind is not CellKind.COUNTER:
            return at
    return None


def zero_rows(column: Column) -> NDArray[np.bool_]:
    """Where a column of a matrix's entries means no edge: 0, false, `inf` or nothing."""
    is_zero = {cell: _ZERO.fullmatch(cell) is not None for cell in column.labels}
    if not column.holds_numbers and not any(is_zero.values()):
        return np.zeros(len(column.codes), dtype=bool)
    return np.array([is_zero.get(cell, True) for cell in column.cells], dtype=bool)


def _lists_every_pair(u: Column, v: Column) -> bool:
    """Once each: a square with or without its diagonal, a triangle, or a rectangle."""
    rows, n = len(u.codes), int(np.count_nonzero(u.uses + v.uses))
    proper = int(np.count_nonzero(u.codes != v.codes))
    is_rectangle = rows == len(u.labels) * len(v.labels) and min(len(u.labels), len(v.labels)) > 1
    if not is_rectangle and proper not in (n * (n - 1), n * (n - 1) // 2):
        return False
    if rows <= 3:  # Any triangle of weighted edges would pass.
        return False
    return len(np.unique(u.codes * len(u.uses) + v.codes)) == rows
