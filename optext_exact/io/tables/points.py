"""A table of points in the plane or in space, of which those at most a radius apart are joined."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from optext_exact.columns.frames import is_a, is_default
from optext_exact.columns.points import (
    GEOGRAPHIC,
    UnclearPointsError,
    check_planar,
    coordinate_columns,
    headed_axes,
    is_angle_heading,
    point_name_column,
)
from optext_exact.columns.table import MISSING, Row, TextTable, is_number, is_running
from optext_exact.columns.totals import is_called_total
from optext_exact.errors import InputError
from optext_exact.instance.labelled import LabelledGraph, check_distinct, numbered_labels
from optext_exact.instance.limits import MAX_VERTICES, check_size
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.instance.proximity import close_pairs
from optext_exact.io.json_text import is_json, parse_json
from optext_exact.io.parts import Contents
from optext_exact.io.tables.header import told_columns, words_for
from optext_exact.io.tables.json_table import become_table
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.tables.spelling import Spelling
from optext_exact.io.text import Hints, Text, quote, read_text


def read_points(source: Any, radius: object, hints: Hints) -> Contents:
    """From a file, from standard input for `-`, or from a pandas DataFrame."""
    reach = _checked_radius(radius)
    if is_a(source, "pandas", "DataFrame"):
        return Contents(_from_frame(source, reach, hints), "points")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a radius needs a file or a DataFrame, not {type(source).__name__}")
    if hints.format not in (None, "csv", "json") or hints.ends:
        raise InputError("--radius reads a table of points, so --format cannot name edges")
    text = read_text(source, hints)
    with text.locating_errors():
        if is_json(text):
            become_table(text, parse_json(text))
        return Contents(_from_rows(Rows(text, may_drop_columns=True), reach), text.file_name.stem)


def _checked_radius(radius: object) -> Number:
    try:
        if not isinstance(radius, bool):
            return exact_value(radius)
    except InputError:
        pass
    raise InputError(f"the radius must be a number of 0 or more, such as 2.5, not {quote(radius)}")


def _from_rows(rows: Rows, radius: Number) -> LabelledGraph:
    text = rows.text
    start, header = _top(rows)
    lines, body = [], []
    for row in islice(rows.read(start), MAX_VERTICES + 1):
        if not start or row != rows.top[start - 1] or is_positional(row):  # Pages repeat a header.
            lines.append(text.line)
            body.append(row)
    if not body:
        raise InputError("found no points")
    width = len(header or body[0])
    for text.line, row in zip(lines, body, strict=True):
        if len(row) > width:
            raise InputError(
                f"{len(row)} cells in a table of {width} columns; put a name or a number that "
                'holds the separator in "quotes"'
            )
    text.line = rows.lines[max(start - 1, 0)]
    table = TextTable(body, () if is_positional(header) else header)
    try:
        columns = _coordinates(table, text.hints)
    except UnclearPointsError as doubt:
        choices = (f"coordinates={words_for(header, reading)}" for reading in doubt.readings)
        raise rows.error_at(max(start - 1, 0), str(doubt), *choices) from None
    at_name = point_name_column(table, columns)
    used = columns if at_name is None else [at_name, *columns]
    text.check_cells(cell for row in rows.top[:start] for cell in row)
    text.check_cells(cell for at in (used if header else range(width)) for cell in table[at].cells)
    if not header:
        text.notes.append(f"took the coordinates from columns {words_for((), columns)}")
    _note_dropped(text, table, used)
    if at_name is None:
        text.notes.append("the points have no names, so they are numbered from 1")
        names: Sequence[str] = numbered_labels(len(body))
    else:
        names = table[at_name].cells
        _check_names(text, names, lines)
    cells = (cell for at in columns for cell in table[at].labels)
    spelling = Spelling(text, rows.delimiter, cells)
    axes = [_axis(text, spelling, table[at].cells, names, lines) for at in columns]
    return _joined(names, axes, radius, text.notes)


def _top(rows: Rows) -> tuple[int, Row]:
    """The position of the first point, and the header, which is empty if there is none."""
    told = rows.text.hints.header
    if told is False or not rows.top:
        return 0, ()
    is_point = [sum(map(is_number, row)) > 1 for row in rows.top]
    first = is_point.index(True) if any(is_point) else 1
    if first == 0:
        is_by_pandas = is_positional(rows.top[0][not rows.top[0][0] :]) and not rows.top[0][0]
        below_has_names = len(rows.top) > 1 and not is_number(rows.top[1][0])
        if told or is_by_pandas or (is_positional(rows.top[0]) and below_has_names):
            return 1, rows.top[0]
        if is_positional(rows.top[0]) and rows.delimiter:
            message = f"{quote(', '.join(rows.top[0]))} may be a header or a point"
            raise rows.error_at(0, message, "no-header", "header")
        return 0, _header_in_a_remark(rows)
    # The rows between a header and the first whole point are points that lack a coordinate.
    width = len(rows.top[min(first, len(rows.top) - 1)])
    above = range(first)
    position = next((i for i in above if _names_axes(rows.top[i])), None)
    if position is None:
        position = next((i for i in above if len(rows.header_at(i)) >= width), None)
        if position is None or (any(map(_is_data, rows.top[position])) and not told):
            titles = next((i for i in above if not _is_title(rows, i, width)), first)
            rows.note_titles(titles)
            return titles, ()
        rows.text.note_header(rows.lines[position], rows.top[position])
    rows.note_titles(position)
    header, below = rows.header_at(position), rows.top[position + 1 :]
    if below and all(len(row) == len(header) + 1 and not is_number(row[0]) for row in below):
        header = ("", *header)  # R's `write.table` puts no heading above the names.
    return position + 1, header


def _is_data(cell: str) -> bool:
    return is_number(cell) or cell in MISSING or "°" in cell


def _is_title(rows: Rows, position: int, width: int) -> bool:
    """A short row of words. With a separator after its one word, it is a point with no place."""
    row, line = rows.top[position], rows.line(rows.lines[position])
    is_padded = rows.delimiter is not None and rows.delimiter in line
    return len(row) < width and not any(map(_is_data, row)) and not is_padded


def _names_axes(row: Row) -> bool:
    xs, ys, _ = headed_axes(row)
    return bool(xs and ys and xs != ys) or sum(map(is_angle_heading, row)) > 1


def _header_in_a_remark(rows: Rows) -> Row:
    """`# name x y`, just above the rows, as NumPy writes it."""
    remark = rows.line(max(rows.lines[0] - 1, 1)).strip()
    header = tuple(cell.strip() for cell in remark.lstrip("#% ").split(rows.delimiter))
    if not remark.startswith(("#", "%")):
        return ()
    if len(header) == len(rows.top[0]) and _names_axes(header):
        return header
    if sum(map(is_angle_heading, remark.replace(",", " ").split())) > 1:
        raise InputError(GEOGRAPHIC)
    return ()


def _coordinates(table: TextTable, hints: Hints) -> list[int]:
    check_size(len(table.widths))
    if not hints.coordinates:
        columns = coordinate_columns(table, hints.index)
    else:
        told = hints.coordinates
        columns = told_columns(told, table.header, 2) or told_columns(told, table.header, 3) or []
        if not columns or max(columns) >= table.width:
            raise InputError(
                f"coordinates={told:.60} must name two or three columns, by heading or from 1 to "
                f"{table.width}"
            )
    check_planar(table, columns)
    return columns


def _note_dropped(text: Text, table: TextTable, used: Sequence[int]) -> None:
    others = [at for at in range(table.width) if at not in used]
    dropped = [at for at in others if table[at].name or not is_running(table[at].cells)]
    if dropped:
        names = (quote(table[at].name or at + 1) for at in dropped)
        text.notes.append(f"dropped the columns {', '.join(names)}")


def _check_names(text: Text, names: Sequence[str], lines: Sequence[int]) -> None:
    if is_called_total(names[-1]):
        text.line = lines[-1]
        raise InputError(f"the row {quote(names[-1])} looks like totals; delete it, or rename it")
    seen: dict[str, int] = {}
    for name, line in zip(names, lines, strict=True):
        if not name or seen.setdefault(name, line) != line:
            text.line = line
            if not name:
                raise InputError("a point has no name")
            raise InputError(f"the point {quote(name)} is also on line {seen[name]}; rename one")


def _axis(
    text: Text, spelling: Spelling, cells: list[str], names: Sequence[object], lines: Sequence[int]
) -> list[Number]:
    numbers: dict[str, Number] = {}
    for text.line, name, cell in zip(lines, names, cells, strict=True):
        if cell not in numbers:
            if not cell or cell in MISSING:
                raise InputError(f"the point {quote(name)} lacks a coordinate")
            if not is_number(cell):
                raise InputError(f"the coordinate {quote(cell)} of {quote(name)} is not a number")
            numbers[cell] = spelling.signed(cell)
    return [numbers[cell] for cell in cells]


def _from_frame(frame: Any, radius: Number, hints: Hints) -> LabelledGraph:
    """A float means the decimal that it prints as. The index names the points if no column does."""
    if frame.empty:
        raise InputError("the DataFrame holds no points")
    filled = frame.notna().to_numpy().T
    cells = [
        [
            str(cell) if is_there else ""
            for cell, is_there in zip(column.to_numpy(), there, strict=True)
        ]
        for (_, column), there in zip(frame.items(), filled, strict=True)
    ]
    header = () if is_default(frame.columns) else tuple(map(str, frame.columns))
    table = TextTable(zip(*cells, strict=True), header)
    try:
        columns = _coordinates(table, hints)
    except UnclearPointsError as doubt:
        raise InputError(f"{doubt}; keep only the names, and columns called x, y and z") from None
    is_named_by_index = frame.index.name is not None or frame.index.dtype.kind != "i"
    at_name = None if is_named_by_index else point_name_column(table, columns)
    named = frame.index if at_name is None else frame.iloc[:, at_name]
    names = named.tolist()
    if named.to_frame().isna().any(axis=None):
        raise InputError("a point has no name")
    if not all(isinstance(name, Hashable) for name in names):
        raise InputError("a point's name must be text or a number")
    check_distinct(names, "the names of the points")
    text = Text("the DataFrame", "", replace(hints, decimal_mark="."))
    _note_dropped(text, table, columns if at_name is None else [at_name, *columns])
    spelling = Spelling(text, None, ())
    axes = [_axis(text, spelling, table[at].cells, names, range(len(names))) for at in columns]
    return _joined(names, axes, radius, text.notes)


def _joined(
    names: Sequence[Hashable], axes: list[list[Number]], radius: Number, notes: list[str]
) -> LabelledGraph:
    pairs, near_misses = close_pairs(axes, radius)
    if near_misses:
        notes.append(
            f"left unjoined the pairs that miss the radius by under a billionth of it: "
            f"{near_misses}; if the coordinates carry rounding errors, round them"
        )
    positions = tuple(zip(map(float, axes[0]), map(float, axes[1]), strict=True))
    return replace(LabelledGraph.from_edges(names, pairs, repairs=notes), positions=positions)
