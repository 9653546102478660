"""Which columns of a table of points hold the coordinates, and which the names."""

from collections.abc import Iterable, Sequence

from optext_exact.columns.headings import (
    NAME_HEADINGS,
    end_columns,
    heading,
    is_index_heading,
    words_in,
)
from optext_exact.columns.table import CellKind, Column, TextTable, is_number
from optext_exact.errors import InputError

GEOGRAPHIC = (
    "latitude and longitude are angles, and no distances; project them to a plane first, such as "
    "UTM, and call the columns x and y"
)

_AXES = [("x", "xcoord", "easting", "east"), ("y", "ycoord", "northing", "north"), ("z", "zcoord")]
_ANGLES = {"lat", "latitude", "lon", "long", "lng", "longitude", "latlon", "latlng", "latlong"}
_ANGLES |= {"breitengrad", "längengrad", "latitud", "longitud", "latitudine", "longitudine"}
_HEIGHTS = {"height", "elevation", "elev", "altitude", "alt", "depth"}
_NAMES = [*NAME_HEADINGS, "vertex", "node", "point", "place"]


class UnclearPointsError(Exception):
    """The message is the reason. `readings` are columns of coordinates, the likeliest first."""

    def __init__(self, reason: str, *readings: Sequence[int]) -> None:
        super().__init__(reason)
        self.readings = readings


def headed_axes(header: Iterable[object]) -> list[list[int]]:
    """For x, y and z, the columns so headed: `x`, or else such as `pos_x`, `X (m)` or `easting`."""
    words = [words_in(cell) for cell in header]
    axes = []
    for names in _AXES:
        exact = [at for at, parts in enumerate(words) if "".join(parts) == names[0]]
        axes.append(exact or [at for at, parts in enumerate(words) if set(parts) & set(names)])
    return axes


def is_angle_heading(cell: object) -> bool:
    return not _ANGLES.isdisjoint(words_in(cell))


def is_geographic(table: TextTable) -> bool:
    """Whether two columns, or one that holds both, are headed as latitude and longitude."""
    words = {word for cell in table.header for word in words_in(cell)} & _ANGLES
    return len(words) > 1 or any(word.startswith("latl") for word in words)


def check_planar(table: TextTable, columns: Iterable[int]) -> None:
    for at in columns:
        if is_angle_heading(table[at].name) or "°" in "".join(table[at].labels[:1]):
            raise InputError(GEOGRAPHIC)


def coordinate_columns(table: TextTable, index: bool | None = None) -> list[int]:
    """Two or three. `index` is the user's word on whether the first column names the points."""
    xs, ys, zs = headed_axes(table.header)
    if xs and ys and xs != ys:
        return _by_headings(table, xs, ys, zs)
    if is_geographic(table):
        raise InputError(GEOGRAPHIC)
    if end_columns(table.header):
        raise UnclearPointsError("the header names the ends of edges, and --radius needs points")
    check_planar(table, range(table.width))
    numeric = [at for at in range(table.width) if _holds_coordinates(table[at])]
    if numeric[:1] == [0] and _starts_with_names(table, numeric, index):
        numeric = numeric[1:]
    if len(numeric) < 2:
        raise UnclearPointsError("a point needs two or three coordinates, each in its own column")
    # Under other headings, a third number is as likely a size or a count.
    if len(numeric) > 3 or (len(numeric) == 3 and table.header):
        raise UnclearPointsError("several columns hold numbers", numeric[:2], numeric[:3])
    return numeric


def _by_headings(table: TextTable, xs: list[int], ys: list[int], zs: list[int]) -> list[int]:
    plane = [xs[0], ys[0]]
    if max(map(len, (xs, ys, zs))) > 1:
        raise UnclearPointsError("several columns are headed as the same axis", plane)
    heights = [at for at, name in enumerate(table.header) if _HEIGHTS & set(words_in(name))]
    is_plain_z = zs and len(words_in(table[zs[0]].name)) <= len(words_in(table[xs[0]].name))
    if is_plain_z:
        return [*plane, zs[0]]
    for at in [*zs, *heights]:  # `z_score` is no axis, and a tree's `height` may be none.
        if at not in plane and table[at].holds_numbers:
            reason = f"the column {table[at].name!r:.40} may be a third coordinate"
            raise UnclearPointsError(reason, plane, [*plane, at])
    return plane


def _holds_coordinates(column: Column) -> bool:
    is_label = bool(column.name) and (
        is_index_heading(column.name) or heading(column.name) in _NAMES
    )
    return column.holds_numbers and (not is_label or heading(column.name) == "row")


def _starts_with_names(table: TextTable, numeric: list[int], index: bool | None) -> bool:
    """Whether a first column of numbers names the points, and is no coordinate."""
    if index is not None:
        return index
    first = table[0]
    if table.header and not first.name:
        return True
    if len(numeric) < 3 or not first.is_distinct or first.kind is CellKind.DECIMALS:
        return False
    has_decimals = any(table[at].kind is CellKind.DECIMALS for at in numeric)
    if len(numeric) > 3 or (first.kind is CellKind.COUNTER and has_decimals):
        return True
    raise UnclearPointsError("the first column may be names or coordinates", numeric[1:], numeric)


def point_name_column(table: TextTable, coordinates: Sequence[int]) -> int | None:
    """The first that could name the points and has no repeat, or else the first that could."""
    others = [at for at in range(table.width) if at not in coordinates and table[at].labels]
    headed = [at for name in _NAMES for at in others if heading(table[at].name) == name]
    in_front = [at for at in others if at < min(coordinates)]
    wordy = [at for at in others if not all(map(is_number, table[at].labels))]
    wordy_in_front = [at for at in in_front if at in wordy]
    wordy_behind = [at for at in wordy if table[at].is_distinct]
    candidates = [*headed, *wordy_in_front, *in_front, *wordy_behind]
    distinct = [at for at in candidates if table[at].is_distinct]
    return next(iter(distinct or candidates), None)
