"""Which way the edges of a table point, for the user who asks to keep their directions.

A row is an arc from its first end to its second, unless the headings or a cell say otherwise.
"""

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.columns.headings import called, heading, shared_stem, words_in
from optext_exact.columns.table import Column, Row, TextTable

FORWARD, BACKWARD, BOTH_WAYS = range(3)

_SOURCES = {"source", "src", "from", "origin", "sender", "predecessor", "previous", "prev"}
_SOURCES |= {"start", "departure", "caller", "prerequisite"}
_TARGETS = {"target", "tgt", "dst", "dest", "destination", "to", "receiver", "recipient"}
_TARGETS |= {"successor", "next", "end", "arrival", "callee"}
_ONE_WAY_HEADINGS = ["directed", "isdirected", "oneway"]
_TWO_WAY_HEADINGS = ["undirected", "bidirectional", "twoway", "mutual"]
_WAY_HEADINGS = [*_ONE_WAY_HEADINGS, *_TWO_WAY_HEADINGS, "direction", "type", "edgetype"]
_WAY_WORDS = {
    **dict.fromkeys(["directed", "oneway", "forward", "forwards"], FORWARD),
    **dict.fromkeys([*_TWO_WAY_HEADINGS, "both"], BOTH_WAYS),
    **dict.fromkeys(["backward", "backwards", "reverse", "reversed"], BACKWARD),
}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class UnclearDirectionError(Exception):
    """The message is the reason."""


def are_reversed(first: object, second: object) -> bool:
    """Whether two headings, in the order given, name an arc's target and then its source."""
    u, v = _singular_words(first), _singular_words(second)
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


def _singular_words(name: object) -> set[str]:
    return {
        word[:-1] if word.endswith("s") and word[:-1] in _SOURCES | _TARGETS else word
        for word in words_in(name)
    }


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
        marked = {label: _marked_way(column, label) for label in column.labels}
        strange = [label for label, way in marked.items() if way is None]
        if strange and not is_told and not heading(column.name).endswith("type"):
            raise UnclearDirectionError(
                f"{strange[0]!r:.40} in the column {column.name!r:.40} may turn an arc round"
            )
        for label, way in marked.items():
            if way in (BACKWARD, BOTH_WAYS):
                ways[column.codes == table.words.index(label)] = way
    return ways


def _marked_way(column: Column, cell: str) -> int | None:
    """What a cell of `way_column` says, if it is understood."""
    if column.are_arrows and heading(column.name) == "direction":
        return _arrow_way(cell)
    truth = _TRUTH.get(cell.lower())
    if truth is not None and heading(column.name) in _ONE_WAY_HEADINGS:
        return FORWARD if truth else BOTH_WAYS
    if truth is not None and heading(column.name) in _TWO_WAY_HEADINGS:
        return BOTH_WAYS if truth else FORWARD
    return _WAY_WORDS.get(heading(cell))


def _arrow_way(cell: str) -> int:
    points_left, points_right = cell.startswith(("<", "←")), cell.endswith((">", "→"))
    if points_left == points_right:
        return BOTH_WAYS
    return FORWARD if points_right else BACKWARD


def arcs_by_way(edges: Int64s, ways: Int64s) -> Int64s:
    if (ways == FORWARD).all():
        return edges
    return np.concatenate([edges[ways != BACKWARD], edges[ways != FORWARD, ::-1]])
