"""Several graphs in one list, which must never be merged."""

import re
from collections.abc import Iterator
from itertools import groupby

from optext_exact.columns.table import Row
from optext_exact.errors import InputError
from optext_exact.io.tables.rows import Rows

_TITLE = re.compile(r"(?im)^[#% ]*+(graph|network|instance)[ #:]++\d++ *+([:.(].*|, *order.*)?$")
_REMEDY = "give each its own file"
_IF_ONE = "one-graph: if the parts are one graph"


def refuse_several(rows: Rows, start: int, *, lists: bool = False) -> None:
    """If the rows start afresh after a gap: an empty line, a remark, or the header once more."""
    hints = rows.text.hints
    if hints.is_one_graph:
        return
    body = rows.content_from(start)
    header = re.escape(rows.line(rows.lines[start - 1])) if start and body else "(?!)"
    # One search is far quicker than a pass over the rows, and most files have no gap.
    if not re.search(rf"\n(?:[ \t,;]*+\n|[#%]|{header}|(?i:graph|network|instance) )", body):
        return
    if len(titles := list(_TITLE.finditer(rows.text.content))) > 1:
        rows.text.move_to(titles[1].start())
        raise InputError(
            f"the titles show several graphs; {_REMEDY}, or use {hints.flag_with('one-graph')}"
        )
    if hints.names_edges and not lists:
        return
    blocks = _blocks(rows, start)
    _, first = next(blocks)
    heads, seen = {row[0] for row in first}, set(first)
    for position, block in blocks:
        if lists:
            is_afresh = block[0][0] in heads
        else:
            # One list may be in any order and repeat itself, but would do so before the gap too.
            goes_back = block[0][0] == first[0][0] and _is_grouped(first) and _is_grouped(block)
            repeats = len(seen) == len(first) and not seen.isdisjoint(block)
            starts_over = goes_back and _each_stands_alone(first, block)
            is_afresh = min(len(first), len(block)) > 1 and (starts_over or repeats)
        if is_afresh:
            raise rows.error_at(position, f"another graph seems to start here; {_REMEDY}", _IF_ONE)


def _each_stands_alone(first: list[Row], second: list[Row]) -> bool:
    """Whether both are connected, and one has all the other's labels.

    Graphs that are numbered alike are so. The sections of one graph, such as the rows and the
    columns of a grid, seldom are.
    """
    import networkx as nx

    one, other = (nx.Graph(row[:2] for row in part if len(row) > 1) for part in (first, second))
    if not one or not other or not (set(one) <= set(other) or set(other) <= set(one)):
        return False
    return bool(nx.is_connected(one) and nx.is_connected(other))


def _is_grouped(block: list[Row]) -> bool:
    """Whether it goes through several vertices, each with its edges together."""
    heads = [head for head, _ in groupby(row[0] for row in block)]
    return len(set(heads)) == len(heads) > 1


def _blocks(rows: Rows, start: int) -> Iterator[tuple[int, list[Row]]]:
    """The runs of rows with no gap, and where each starts."""
    header = rows.top[start - 1] if start else None
    block: list[Row] = []
    at, last_line = start, 0
    for position, row in enumerate(rows.read(start), start):
        if row == header:
            continue
        line = rows.text.line
        if block and line > last_line + 1:
            yield at, block
            at, block = position, []
        block.append(row)
        last_line = line
    yield at, block
