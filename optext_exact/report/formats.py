"""A table, and that table as CSV and Markdown. Names stay text in each."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from itertools import compress
from types import UnionType

from optext_exact.campaigns.cases import Interval
from optext_exact.display import basis_points, printable
from optext_exact.io.spreadsheet import csv_bytes

_TRUSTED_PLACES = 12  # of a float: 0.29 falls just short of 29/100


class Command(str):
    """For a shell, where every space counts."""


class Gap(Interval):
    """A share that may be tiny, and so is shown to three significant digits."""


@dataclass(frozen=True)
class Missing:
    """Why a column of numbers has none here."""

    reason: str


@dataclass(frozen=True)
class Part:
    count: int
    whole: int


@dataclass(frozen=True)
class Leader:
    """The best of its row; or, if not `certain`, one that unproven optima may make the best."""

    share: Interval
    certain: bool


Cell = str | int | float | Decimal | Interval | Leader | Part | Missing | None
"""An `Interval` is shown in per cent, and as one number where its ends meet. A `float` is a
p-value."""


@dataclass(frozen=True)
class ReportTable:
    name: str
    """Of its files."""
    title: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]
    keys: int = 1
    """How many columns name a row."""
    for_print: bool = True
    """If not, its only file is CSV, and the page folds it away if it is long."""

    @property
    def numeric(self) -> list[bool]:
        return [not self.holds(str, column) for column in range(len(self.header))]

    def without(self, columns: Collection[str]) -> "ReportTable":
        kept = [name not in columns for name in self.header]
        rows = [list(compress(row, kept)) for row in self.rows]
        return replace(self, header=list(compress(self.header, kept)), rows=rows)

    def holds(self, kind: type | UnionType, column: int) -> bool:
        return any(isinstance(row[column], kind) for row in self.rows)


def is_bold(cell: Cell) -> bool:
    return isinstance(cell, Leader) and cell.certain


def cell_text(cell: Cell) -> str:
    match cell:
        case Leader(share, certain):
            return cell_text(share) + ("" if certain else "?")
        case Gap(low, high) if low == high:
            return _significant(low)
        case Gap(low, high):
            return f"[{_significant(low, ROUND_FLOOR)}, {_significant(high, ROUND_CEILING)}]"
        case float():
            return f"{_rounded(cell, 2, ROUND_CEILING):g}"
        case Interval():
            return _percent(cell)
        case Part(count, whole):
            return f"{count} of {whole}"
        case Missing(reason):
            return reason
        case Decimal():
            return format(cell, "f")
        case Command():
            return cell
    return "–" if cell is None else printable(" ".join(str(cell).split()))


def _percent(share: Interval) -> str:
    low, high = (round(Fraction(end), _TRUSTED_PLACES) for end in share)
    if low == high:
        low = high = Fraction(share.low)
    ends = ", ".join(f"{end / 100:.2f}" for end in basis_points(low, high))
    return ends if low == high else f"[{ends}]"


def _significant(share: float, rounding: str | None = None) -> str:
    return f"{_rounded(100 * share, 3, rounding):#.3g}".removesuffix(".") if share else "0"


def _rounded(number: float, digits: int, rounding: str | None) -> float:
    return float(Context(digits, rounding).create_decimal(f"{number:.{_TRUSTED_PLACES}g}"))


def seconds_cell(seconds: float) -> Decimal:
    return Decimal(f"{seconds:.4f}" if seconds < 0.1 else f"{seconds:.3f}")


def as_csv(table: ReportTable) -> bytes:
    """For further work: an interval takes two columns, and a missing number is empty."""
    split = [table.holds(Interval | Leader, column) for column in range(len(table.header))]

    def widen(cell: Cell, in_two: bool) -> list[object]:
        cell = cell.share if isinstance(cell, Leader) else cell
        cell = cell.count if isinstance(cell, Part) else cell
        if isinstance(cell, Gap):
            return [float(f"{100 * end:.{_TRUSTED_PLACES}g}") for end in cell]
        if isinstance(cell, Interval):
            return [round(100 * end, 8) for end in cell]
        return [None if isinstance(cell, Missing) else cell] * (1 + in_two)

    def best(row: list[Cell]) -> str:
        return "; ".join(compress(table.header, map(is_bold, row)))

    header = [
        f"{name}{end}"
        for name, in_two in zip(table.header, split, strict=True)
        for end in ([" low", " high"] if in_two else [""])
    ]
    rows = [
        [part for pair in zip(row, split, strict=True) for part in widen(*pair)]
        for row in table.rows
    ]
    if any(table.holds(Leader, column) for column in range(len(table.header))):
        header.append("best")
        rows = [[*cells, best(row)] for cells, row in zip(rows, table.rows, strict=True)]
    return csv_bytes([header, *rows])


def as_markdown(table: ReportTable) -> str:
    def escaped(cell: Cell) -> str:
        text = f"**{cell_text(cell)}**" if is_bold(cell) else cell_text(cell)
        return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", text) if isinstance(cell, str) else text

    lines = [
        map(escaped, table.header),
        ("--:" if numeric else "---" for numeric in table.numeric),
        *(map(escaped, row) for row in table.rows),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
