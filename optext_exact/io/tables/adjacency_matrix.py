"""An adjacency matrix as a table, with labels along the top, down the side, both or neither."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from optext_exact.arrays import Float64s
from optext_exact.columns.headings import end_columns
from optext_exact.columns.table import Row, is_bad_cell, is_number, is_running, is_word
from optext_exact.errors import InputError
from optext_exact.instance.labelled import LabelledGraph, numbered_labels
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import Contents, cut_short, is_whole
from optext_exact.io.tables.rows import IF_EDGES, RADIUS_ADVICE, Rows
from optext_exact.io.text import Text, quote

_MOST_ROWS_ABOVE = 5
"""Titles, counts and the header."""
_WEIGHTED_EDGE = 3
"""Cells. A square this small may well be a list of edges."""
_MOSTLY = 0.6
"""Of the cells that are 0 or 1, above which a wide table is taken for a damaged matrix."""
_WORDS = {"": 0, "-": 0, "false": 0, "no": 0, "true": 1, "yes": 1, "x": 1, "na": np.nan}


@dataclass(frozen=True)
class Frame:
    """What surrounds the entries."""

    start: int
    header: Row
    """The labels of the columns, without the corner."""
    has_side: bool = False
    is_crosstab: bool = False
    """Whether the rows may have other labels than the columns."""


def read_matrix(text: Text) -> Iterator[Contents]:
    rows = Rows(text)
    yield matrix_graph(rows, find_matrix(rows) or _frame_as_told(rows))


def find_matrix(rows: Rows) -> Frame | None:
    """A square of entries, or a cross-tabulation. What only comes near either is refused."""
    top = [_cells(row) for row in rows.top]
    widest = max(map(len, top), default=0)
    height = sum(1 for _ in islice(rows.read(), widest + _MOST_ROWS_ABOVE + 2))
    starts = range(min(_MOST_ROWS_ABOVE + 1, len(top)))
    for start, has_side in product(starts, [False, True]):
        n = height - start
        if 2 <= n <= widest and (frame := _square(rows, start, n, has_side)):
            return frame
    if frame := next(filter(None, (_crosstab(rows, start) for start in starts[1:])), None):
        return frame
    if widest < _WEIGHTED_EDGE or any(map(end_columns, top[:2])):
        return None
    for body in top, top[1:]:
        block = _block(body, widest) if len(body) > 1 and len(body[-1]) == widest else None
        is_large = len(body) > 2 and widest > _WEIGHTED_EDGE
        if block is not None and (_is_binary(block) or (is_large and _is_undirected(block))):
            _doubt(rows, 0, "a matrix that is not square, as an adjacency matrix must be")
    # More zeros, or zeros and ones, than the ends of edges leave room for.
    uses = Counter(cell.removesuffix(".0") for row in top[1:] for cell in row[1:])
    are_entries = uses["0"] >= len(top) > 3 and uses["0"] + uses["1"] > _MOSTLY * uses.total()
    if widest > _WEIGHTED_EDGE and are_entries:
        _doubt(rows, 0, "an adjacency matrix with a stray cell, row or column")
    return None


def _square(rows: Rows, start: int, n: int, has_side: bool) -> Frame | None:
    """n rows of n entries, with the same labels on both sides or the entries of a graph."""
    told, body = rows.text.hints.header, rows.top[start:]
    above = rows.top[start - 1] if start and told is not False else ()
    is_header = len(above) in (n, n + has_side) and len(set(above[-n:]) - {""}) == n
    corner, header = ("".join(above[:-n]), above[-n:]) if is_header else ("", ())
    side = [row[0] for row in body] if has_side else []
    entries = [row[1:] if has_side else _cells(row) for row in body]
    block = _block(entries, n) if has_side or body[0][0] else None
    if block is None or len(set(side)) < len(side) or not _are_titles(rows, start - is_header, n):
        return None
    may_be_blank = rows.delimiter and len(above) > n and not is_number(corner) and block.any()
    if any(len(row) < n for row in entries) and not (header and may_be_blank):
        return None
    frame = Frame(start, header, has_side)
    if header and side and set(map(_as_in_r, side)) <= set(map(_as_in_r, header)):
        # pandas and R number the rows and the columns of a list of edges too.
        may_be_edges = is_running(map(_as_in_r, header)) or is_number(corner)
        is_evident = not may_be_edges or (_is_evident(block) and (n > 2 or not is_number(corner)))
        is_near = n > _WEIGHTED_EDGE and not is_number(corner)
    elif header and side:
        is_numbered = not corner and _one_side_is_numbered(side, header) and not end_columns(header)
        is_evident, is_near = is_numbered and _is_hollow(block) and _is_evident(block), False
    elif side or n == 2 or end_columns(header):
        is_named = bool(header) and not end_columns(header) and not any(map(is_number, header))
        is_evident, is_near = (n > 2 or is_named) and _is_undirected(block), False
    elif not header and told is not False and _may_have_labels(rows, start, block):
        return None
    else:
        are_no_labels = bool((block[:, :2] != np.abs(block[:, :2]).round()).any())
        is_unlike_edges = told is not False and (_is_hollow(block) or are_no_labels or n > 4)
        is_evident = _is_evident(block)
        is_near = is_unlike_edges or (n > _WEIGHTED_EDGE and _is_symmetric(block))
    if is_near and not is_evident:
        _doubt(rows, start - is_header, "an adjacency matrix")
    return frame if is_evident else None


def _may_have_labels(rows: Rows, start: int, block: Float64s) -> bool:
    """Whether the first row and column of a square of numbers are the labels of a smaller one."""
    inner = block[1:, 1:]
    is_likely = is_running(rows.top[start][1:]) or (_is_binary(inner) and inner.any())
    if not is_likely or not _square(rows, start + 1, len(block.T) - 1, has_side=True):
        return False
    if _is_hollow(block) and not rows.text.hints.header:
        message = "this looks like an adjacency matrix whose first row and column may be labels"
        raise rows.error_at(start, message, "matrix,header", "matrix,no-header")
    return True


def _are_titles(rows: Rows, count: int, n: int) -> bool:
    """Words, or counts that start with the order, may stand above a matrix."""
    return all(
        row[0] == str(n) and len(row) <= 3 if is_number(row[0]) else not end_columns(row)
        for row in rows.top[:count]
    )


def _crosstab(rows: Rows, start: int) -> Frame | None:
    """Rows and columns with labels of their own, as a cross-tabulation of edges has."""
    *titles, above = rows.top[:start]
    body, corner, header = rows.top[start:], above[0], above[1:]
    side = [row[0] for row in body]
    if rows.text.hints.header is False or (corner and not is_word(corner)) or end_columns(above):
        return None
    if len(set(side)) < len(side) or max(map(len, body)) <= 2 or len(above) in map(len, titles):
        return None
    block = _block([row[1:] for row in body], len(header))
    has_sources = end_columns((corner, "target")) is not None
    if any(label in header and not is_number(label) for label in side):
        # Labels that mostly line up are those of one list, with a slip or a row of totals.
        lines_up = 2 * sum(map(str.__eq__, side, header)) > min(len(side), len(header))
        is_crosstab = has_sources or (bool(corner) and not lines_up)
        return Frame(start, header, True, is_crosstab) if block is not None or not corner else None
    are_labels = not is_running(header, [0])  # And not pandas' numbers for the columns.
    if block is None or not (
        (len(header) > 2 and 2 * np.count_nonzero(block) <= block.size)
        or (corner and are_labels and all(map(is_whole, header)))
        or ((corner or are_labels) and _is_binary(block))
        or ((block == 1).all() and not any(map(is_number, side)))
    ):
        return None
    if not has_sources:
        likeness = "a matrix whose rows and columns have different labels"
        if len(header) <= 3 and all(map(is_number, header)):
            likeness += f", or like points ({RADIUS_ADVICE})"
        _doubt(rows, start - 1, likeness)
    return Frame(start, header, True, is_crosstab=True)


def _frame_as_told(rows: Rows) -> Frame:
    """With `--format matrix`, whatever is no entry is a label."""
    if not rows.top:
        raise InputError("found no matrix")
    first, last, height = rows.top[0], rows.top[-1], sum(1 for _ in rows.read())
    has_header = rows.text.hints.header
    if has_header is None:
        has_header = not all(map(is_number, _cells(first))) or height == len(first) + 1
    has_side = not first[0] or not is_number(last[0]) or len(last) == height - has_header + 1
    header = first[has_side and len(first) >= len(last) :] if has_header else ()
    return Frame(int(has_header), header, has_side)


def _doubt(rows: Rows, position: int, likeness: str) -> None:
    if rows.text.hints.format != "matrix":
        raise rows.error_at(position, f"this looks like {likeness}", "matrix", IF_EDGES)


def matrix_graph(rows: Rows, frame: Frame) -> Contents:
    text = rows.text
    text.check_cells(text.bad_cells)
    rows.note_titles(frame.start - bool(frame.header))
    side: list[str] = []
    heads: list[NDArray[np.intp]] = []
    entries: list[Float64s] = []
    first = _cells(rows.top[min(frame.start, len(rows.top) - 1)])
    width, count = len(frame.header or first[frame.has_side :]), 0
    # Empty cells at the end of a row are trimmed, and only labels show how many there were.
    may_be_short = frame.header and rows.delimiter and frame.has_side
    for row in rows.read(frame.start):
        cells = row[1:] if frame.has_side else _cells(row)
        if len(cells) > width or (len(cells) < width and not may_be_short):
            raise InputError(f"{len(cells)} entries in a matrix of {width} columns")
        numbers = _numbers(cells)
        if numbers is None:
            strange = next(cell for cell in cells if _numbers((cell,)) is None)
            raise InputError(f"{quote(strange)} is no entry of an adjacency matrix")
        if np.isnan(numbers[len(side) :][:1]).any():
            numbers[len(side)] = 0
        if np.isnan(numbers).any():
            raise InputError("an entry is missing; write 0 where there is no edge")
        side.append(row[0] if frame.has_side else "")
        heads.append(np.flatnonzero(numbers))
        entries.append(numbers[heads[-1]])
        count += len(heads[-1])
        check_size(max(width, len(side)), count // 2)
    if not side:
        raise InputError("found no matrix")
    down, across = _labels(frame, side, width)
    strays = set(down) ^ set(across)
    if strays and not frame.is_crosstab and text.hints.format != "matrix":
        message = f"{quote(min(strays))} labels a row or a column of the matrix, but not both"
        raise rows.error_at(frame.start - 1, message, "matrix: if each has labels of its own")
    last_line = text.content[text.content.rfind("\n") + 1 :]
    if rows.delimiter and 0 < last_line.count(rows.delimiter) < width - 1:
        raise cut_short("part of a row")
    places = np.repeat(np.arange(len(side)), list(map(len, heads))), np.concatenate(heads)
    weights = np.concatenate(entries)
    graph = LabelledGraph.from_entries(down, across, places, weights, repairs=text.notes)
    return Contents(graph.with_axes(*_axes(rows, frame)))


def _axes(rows: Rows, frame: Frame) -> tuple[str, str]:
    """The names of the rows and of the columns: a corner may have one, or both as in `to\\from`."""
    above = rows.top[frame.start - 1] if frame.header else ()
    corner = above[0] if len(above) > len(frame.header) else ""
    down, *across = re.split(r"[\\/]", corner, maxsplit=1)
    return down, "".join(across)


def _labels(frame: Frame, side: list[str], width: int) -> tuple[Sequence[str], Sequence[str]]:
    """Of the rows and of the columns."""
    header = frame.header
    if not header or not frame.has_side:
        if len(side) != width:
            raise InputError(f"an adjacency matrix must be square, not {len(side)} by {width}")
        labels = header or (side if frame.has_side else numbered_labels(width, first=0))
        return labels, labels
    if len(side) < width and tuple(side) == header[: len(side)]:
        raise cut_short(f"{len(side)} of the matrix's {width} rows")
    if set(side) != set(header) and len(side) == width:
        if list(map(_as_in_r, side)) == list(map(_as_in_r, header)):
            return side, side
        if _one_side_is_numbered(side, header):
            labels = header if is_running(side) else side
            return labels, labels
    return side, header


def _one_side_is_numbered(side: Sequence[str], header: Sequence[str]) -> bool:
    """Whether one side has names, and the other the positions that pandas or R put there."""
    positions = [_as_in_r(label) for label in header]
    return (is_running(side) and not any(map(is_number, header))) or (
        is_running(positions) and not any(map(is_number, side))
    )


def _as_in_r(label: str) -> str:
    """R makes `New.York`, `X1` or `V1` of a column's name, and leaves the row's as it is."""
    return re.sub(r"\W", ".", re.sub(r"^[XV](?=\d)", "", label))


def _cells(row: Row) -> Row:
    """A row of bits may have no separators."""
    is_bits = len(row) == 1 and len(row[0]) > 2 and not row[0].strip("01")
    return tuple(row[0]) if is_bits else row


def _numbers(cells: Row) -> Float64s | None:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        pass
    try:
        cells = tuple("" if is_bad_cell(cell) else cell for cell in cells)  # Refused later.
        spelt = [_WORDS.get(cell.lower(), cell.replace(",", ".")) for cell in cells]
        return np.array(spelt, dtype=float)
    except ValueError:
        return None


def _block(rows: Sequence[Row], width: int) -> Float64s | None:
    """The rows as numbers, with 0 for whatever means no edge. None if they are not entries."""
    block = np.zeros((len(rows), width))
    for target, row in zip(block, rows, strict=True):
        numbers = _numbers(row) if len(row) <= width else None
        if numbers is None:
            return None
        target[: len(row)] = np.nan_to_num(numbers, posinf=0, neginf=0)
    return block


def _is_evident(block: Float64s) -> bool:
    """Whether the entries alone show an adjacency matrix. A small one needs more than zeros."""
    is_large = block.shape[1] > _WEIGHTED_EDGE
    return _is_binary(block) or (_is_hollow(block) and (is_large or _is_symmetric(block)))


def _is_hollow(block: Float64s) -> bool:
    return not block.diagonal().any()


def _is_symmetric(block: Float64s) -> bool:
    square = block[: min(block.shape), : min(block.shape)]
    return np.array_equal(square, square.T)


def _is_undirected(block: Float64s) -> bool:
    return _is_hollow(block) and _is_symmetric(block)


def _is_binary(block: Float64s) -> bool:
    return bool(np.isin(block, (0, 1)).all() and not block.all())
