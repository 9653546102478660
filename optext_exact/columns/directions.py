"""Which way the edges of a table point, for the user who asks to keep their directions.

A row is an arc from its first end to its second, unless the headings or a cell say otherwise.
"""

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.columns.headings import called, heading, shared_stem, words_in
from optext_exact.columns.table import Row, TextTable

FORWARD, BACKWARD, BOTH_WAYS = range(3)

_SOURCES = {"source", "src", "from", "origin", "sender", "predecessor", "previous", "prev"}
_TARGETS = {"target", "tgt", "dst", "dest", "destination", "to", "receiver", "recipient"}
_TARGETS |= {"successor", "next"}
_WAY_HEADINGS = ["directed", "isdirected", "direction", "type", "edgetype"]
_WAY_WORDS = {
    **dict.fromkeys(["undirected", "mutual", "both", "bidirectional", "twoway"], BOTH_WAYS),
    **dict.fromkeys(["backward", "backwards", "reverse", "reversed"], BACKWARD),
}


class UnclearDirectionError(Exception):
    """The message is the reason."""


def are_reversed(first: object, second: object) -> bool:
    """Whether two headings, in the order given, name an arc's target and then its source."""
    u, v = set(words_in(first)), set(words_in(second))
    u, v = u - v, v - u
    first_is_target = bool(u & _TARGETS) and not u & _SOURCES
    second_is_source = bool(v & _SOURCES) and not v & _TARGETS
    if first_is_target and second_is_source:
        return True
    are_swapped_twins = shared_stem(str(second), str(first)) is not None
    if first_is_target or second_is_source or are_swapped_twins or (u, v) == ({"t"}, {"s"}):
        raise UnclearDirectionError(
            f"the arcs may run from {first!r:.40} to {second!r:.40}, or the other way"
        )
    return False


def way_column(header: Row) -> int | None:
    """A column that may mark some rows as undirected, as `Type` does for Gephi."""
    return called(header, _WAY_HEADINGS)


def row_ways(table: TextTable, ends: tuple[int, int], *, is_told: bool = False) -> Int64s:
    """`FORWARD`, `BACKWARD` or `BOTH_WAYS` for each row. Ends that the user named go forward."""
    ways = np.full(len(table.widths), FORWARD)
    first, second = table[ends[0]].name, table[ends[1]].name
    if not is_told:
        # An arc runs from its tail to its head, but a knowledge graph's triple starts at its head.
        if "tail" in heading(first) and "head" in heading(second) and ends[0] > ends[1]:
            raise UnclearDirectionError(
                f"the arcs may run from {second!r:.40} to {first!r:.40}, or the other way"
            )
        if are_reversed(first, second):
            ways[:] = BACKWARD
    between = table[min(ends) + 1]
    if ends[1] == ends[0] + 2 and between.are_arrows:
        return np.array([_arrow_way(cell) for cell in between.cells])
    at = way_column(table.header)
    if at is not None and at not in ends:
        column = table[at]
        marks = dict(_WAY_WORDS)
        if heading(column.name).endswith("directed"):
            marks |= dict.fromkeys(["false", "no", "0"], BOTH_WAYS)
        for label in column.labels:
            if (way := marks.get(heading(label))) is not None:
                ways[column.codes == table.words.index(label)] = way
    return ways


def _arrow_way(cell: str) -> int:
    points_left, points_right = cell.startswith(("<", "←")), cell.endswith((">", "→"))
    if points_left == points_right:
        return BOTH_WAYS
    return FORWARD if points_right else BACKWARD


def arcs_by_way(edges: Int64s, ways: Int64s) -> Int64s:
    if (ways == FORWARD).all():
        return edges
    return np.concatenate([edges[ways != BACKWARD], edges[ways != FORWARD, ::-1]])
