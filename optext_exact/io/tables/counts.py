"""Whole numbers at the top of a list that agree with the rows below, and so may be counts."""

from collections.abc import Iterable

from optext_exact.io.parts import is_whole
from optext_exact.io.tables.rows import Rows

Counts = tuple[int | None, int | None]
"""Of vertices and of edges."""


def counts_in(rows: Rows, titles: int, start: int, *, lists: bool = False) -> Counts | None:
    """What the rows from `titles` to `start` state, if the edges or lists below bear it out."""
    above = rows.top[titles:start]
    cells = [cell for row in above for cell in row]
    if len(rows.top) <= start or not 0 < len(cells) <= 4 or not all(map(is_whole, cells)):
        return None
    numbers = list(map(int, cells))
    if len(numbers) > 2:
        if len(above) > 1:
            return None
        # Rows, columns and entries, as in Matrix Market.
        is_square = len(numbers) == 3 and numbers[0] == numbers[1]
        if is_square and (
            counts := _borne_out(rows, start, [numbers[0], numbers[2]], cells, lists)
        ):
            return counts
        # Vertices, edges and a problem's own numbers, as in OR-Library.
        counts = None if lists else _borne_out(rows, start, numbers[:2], cells, lists)
        return counts if counts and counts[1] == numbers[1] > 1 else None
    return _borne_out(rows, start, numbers, cells, lists, is_stacked=len(above) > 1)


def _borne_out(
    rows: Rows,
    start: int,
    numbers: list[int],
    cells: list[str],
    lists: bool,
    is_stacked: bool = False,
) -> Counts | None:
    """One number or two, if the rows from `start` agree with them as counts.

    `cells` is all that stands above, and `is_stacked` whether each has a row of its own.
    """
    n, m = numbers[0], numbers[-1]
    labels: set[str] = set()
    height = arcs = 0
    for row in rows.read(start):
        labels.update(row if lists else row[:2])
        height, arcs = height + 1, arcs + (len(row) - 1 if lists else len(row) > 1)
        if len(numbers) == 2 and (arcs > 2 * m or len(labels) > n):
            return None
    if lists:
        is_own = cells[0] in labels and height < n  # The first row is the list that was lacking.
        agree = n == len(labels) and not is_own and (len(numbers) == 1 or arcs in (m, 2 * m))
        return (n, None) if agree else None
    if len(numbers) == 2:
        is_doubled = arcs == 2 * m and len(labels) == n and cells[0] not in labels
        is_evident = m > 1 or is_stacked or (cells[0] not in labels and len(labels) == n)
        agree = (arcs == m and is_evident) or is_doubled
        return (n, arcs) if agree and fits(n, labels) else None
    # A lone number may be a vertex with no edges, as others further down are.
    if height > arcs or (cells[0] in labels and n == len(labels)):
        return None
    if n == len(labels) or (n != arcs and all(map(is_whole, labels)) and fits(n, labels)):
        return n, None
    return (None, n) if n == arcs else None


def fits(n: int, labels: Iterable[str]) -> bool:
    """Whether no label is a number too large for n vertices."""
    return all(int(label) <= n for label in labels if is_whole(label))


def refuse_other_counts(rows: Rows) -> None:
    """Two counts may also head a hypergraph, or the first of several graphs."""
    if len(rows.top[0]) < 2:
        return
    if _is_hmetis(rows):
        message = "this looks like hMETIS, a format of hypergraphs, which is not read"
    elif _is_several(rows):
        message = "this looks like several graphs, each below its counts; give each its own file"
    else:
        return
    raise rows.error_at(0, message, "no-header: if every row is an edge")


def _is_hmetis(rows: Rows) -> bool:
    """Its first row counts the rows below, and then the vertices, which are numbered from 1."""
    m, n = map(int, rows.top[0])
    height = 0
    labels: set[str] = set()
    for height, row in enumerate(rows.read(1), start=1):
        labels.update(row)
        if height > m or not fits(n, row) or "0" in labels:
            return False
    return height == m > 2 and (m > n or len(labels) == n)


def _is_several(rows: Rows) -> bool:
    rest, graphs = rows.read(), 0
    for counts in rest:
        if len(counts) != 2 or not all(map(is_whole, counts)):
            return False
        n, m = map(int, counts)
        labels: set[str] = set()
        for _ in range(m):
            edge = next(rest, ())[:2]
            labels.update(edge)
            if len(edge) < 2 or not fits(n, edge):
                return False
        if not n / 2 < len(labels) <= n or m < 2:
            return False
        graphs += 1
    return graphs > 1
