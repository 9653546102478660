"""A table as CSV, Markdown and LaTeX. Names stay text in each."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from optext_exact.campaigns.cases import Interval
from optext_exact.io.spreadsheet import csv_bytes

Cell = str | int | Decimal | Interval | None
"""An `Interval` is shown in per cent, and as one number where its ends meet."""


@dataclass(frozen=True)
class Table:
    name: str
    """Of its files."""
    title: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]

    @property
    def numeric(self) -> list[bool]:
        return [not self.holds(str, column) for column in range(len(self.header))]

    def holds(self, kind: type, column: int) -> bool:
        return any(isinstance(row[column], kind) for row in self.rows)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Interval):
        return _percent(cell)
    if isinstance(cell, Decimal):
        return format(cell, "f")
    return "–" if cell is None else " ".join(str(cell).split())


def _percent(share: Interval) -> str:
    """An interval is rounded outwards, and nothing but 0 and 1 is shown as 0.00 or 100.00."""
    low, high = (round(10_000 * end, 8) for end in share)  # 0.29 * 10_000 falls short of 2900
    if low != high:
        return f"[{math.floor(low) / 100:.2f}, {math.ceil(high) / 100:.2f}]"
    nearest = min(max(round(low), 1), 9_999) if 0 < share.low < 1 else round(low)
    return f"{nearest / 100:.2f}"


def as_csv(table: Table) -> bytes:
    """For further work: an interval takes two columns."""
    split = [table.holds(Interval, column) for column in range(len(table.header))]

    def widen(cell: Cell, in_two: bool) -> list[object]:
        if isinstance(cell, Interval):
            return [round(100 * end, 8) for end in cell]
        return [cell] * (1 + in_two)

    header = [
        f"{name}{end}"
        for name, in_two in zip(table.header, split, strict=True)
        for end in ([" low", " high"] if in_two else [""])
    ]
    rows = (
        [part for pair in zip(row, split, strict=True) for part in widen(*pair)]
        for row in table.rows
    )
    return csv_bytes([header, *rows])


def as_markdown(table: Table) -> str:
    def escaped(cell: Cell) -> str:
        text = cell_text(cell)
        return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", text) if isinstance(cell, str) else text

    lines = [
        map(escaped, table.header),
        ("--:" if numeric else "---" for numeric in table.numeric),
        *(map(escaped, row) for row in table.rows),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


_LATEX = str.maketrans(
    {
        **{special: f"\\{special}" for special in "&%$#_{}"},
        # A bracket or star that opens a row would be read as an argument of the \\ before it.
        **{special: f"{{{special}}}" for special in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
    }
)


def as_latex(table: Table) -> str:
    def line(cells: list[str] | list[Cell]) -> str:
        return " & ".join(cell_text(cell).translate(_LATEX) for cell in cells) + r" \\"

    columns = "".join("r" if numeric else "l" for numeric in table.numeric)
    lines = [
        rf"\begin{{tabular}}{{{columns}}} % needs \usepackage{{booktabs}}",
        *(r"\toprule", line(table.header), r"\midrule"),
        *map(line, table.rows),
        *(r"\bottomrule", r"\end{tabular}"),
    ]
    return "\n".join(lines) + "\n"


def file_stem(*words: str) -> str:
    return re.sub(r"[^\w-]+", "-", "-".join(words), flags=re.ASCII).strip("-")
