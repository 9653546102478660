"""The one table type, and the one place that decides what a column holds."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from enum import Enum
from functools import cached_property
from itertools import count, islice, repeat, zip_longest

import numpy as np
from numpy.typing import NDArray

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import InputError

Row = tuple[str, ...]
"""Trimmed cells, without empty ones at the end."""

DATABASE_NULL = "\\N"
MISSING = {"NA", "<NA>", "#N/A", "nan", "NaN", "None", "NULL", "null", "N/A", "n/a", DATABASE_NULL}
"""How R, pandas, spreadsheets and databases write an empty cell."""

_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’ \xa0\u202f]*+|[.,]\d+)([eE][-+]?\d+)?")
_DECIMAL = re.compile(r"[-+−]?\d*[.,]\d+([eE][-+]?\d+)?")
_TIME = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm]|Z| ?[-+]\d\d:?\d\d| UTC)?"
_MONTH = r"(\d\d?|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)"
_DAY = rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/ ]{_MONTH}[-/ ]\d{{2,4}}|\d\d?\.\d\d?\.\d{{4}}"
_DATE = re.compile(rf"({_DAY})([T ]{_TIME})?|{_TIME}|(19|20)\d\d-[01]\d")
_ARROW = re.compile(r"<?[-=]+>?|[→←↔]")
_MARKUP = re.compile(rf"\{{.*|{_ARROW.pattern}")
_BAD_CELL = "<no value in "
_YEAR = re.compile(r"(1[.,\s]?\d|2[.,\s]?0)\d\d(\.0)?")
_FEW = 12
_SAMPLE = 200
"""Distinct cells. So many show whether a column holds dates."""
_BATCH = 200
"""Rows. Many more at once would keep waking the garbage collector."""


class CellKind(Enum):
    """What a column holds, as a message would put it."""

    NOTHING = "nothing"
    COUNTER = "numbers that count the rows"
    WHOLE = "whole numbers"
    DECIMALS = "decimals"
    DATES = "dates"
    MARKUP = "arrows or attributes"
    CATEGORIES = "a few categories"
    LABELS = "labels"


def bad_cell(place: str) -> str:
    """What stands for a workbook's cell that has no value. Like a missing one, it is no label."""
    return f"{_BAD_CELL}{place}>"


def is_bad_cell(cell: str) -> bool:
    return cell.startswith(_BAD_CELL)


def is_number(cell: str) -> bool:
    """In anyone's spelling."""
    return _NUMBER.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Text that could head a column: no number, date, arrow or missing value."""
    is_data = is_number(cell) or _DATE.fullmatch(cell) or _MARKUP.fullmatch(cell)
    return bool(cell) and not is_data and cell not in MISSING and not is_bad_cell(cell)


def is_running(cells: Iterable[object], starts: Sequence[int] = (0, 1)) -> bool:
    """Whether the cells count up in ones, as row numbers do."""
    rest = map(str, cells)
    first = next(rest, "")
    return first in map(str, starts) and all(
        cell == str(number) for number, cell in enumerate(rest, start=int(first) + 1)
    )


class TextTable:
    """Columns of text, from a file of any kind or from a data frame.

    Each distinct cell is kept once, in `words`. A column is an array of positions in that list,
    so two columns are compared as integers. Position 0 is the empty cell.
    """

    def __init__(
        self,
        rows: Iterable[Row],
        header: Row = (),
        only: Container[int | None] | None = None,
        most_words: float = math.inf,
    ) -> None:
        """With `only`, the other columns are left empty, which saves their time and memory."""
        position = defaultdict(count(1).__next__, {"": 0})
        codes = [array("q") for _ in header]
        widths = array("q")
        rows = iter(rows)
        while batch := list(islice(rows, _BATCH)):
            for at, cells in enumerate(zip_longest(*batch, fillvalue="")):
                if at == len(codes):
                    codes.append(array("q"))
                if only is None or at in only:
                    codes[at].extend(repeat(0, len(widths) - len(codes[at])))
                    codes[at].fromlist(list(map(position.__getitem__, cells)))
            widths.extend(map(len, batch))
            if len(position) > most_words + 1:
                raise InputError(f"the labels are over the limit of {most_words:,}")
        self.header = header
        self.words = list(position)
        self.widths = np.array(widths, dtype=np.int64)
        """How many cells each row has."""
        self._is_label = np.ones(len(position), dtype=bool)
        self._is_label[[0, *(position[mark] for mark in MISSING if mark in position)]] = False
        if _BAD_CELL in "".join(self.words):
            self._is_label &= [not is_bad_cell(word) for word in self.words]
        self._codes = codes
        self._columns: dict[int, Column] = {}

    @property
    def width(self) -> int:
        return len(self._codes)

    def __getitem__(self, at: int) -> "Column":
        """A column past the last is empty."""
        if at not in self._columns:
            codes = np.zeros(len(self.widths), dtype=np.int64)
            if at < self.width:
                codes[: len(self._codes[at])], self._codes[at] = self._codes[at], array("q")
            name = "".join(self.header[at : at + 1])
            self._columns[at] = Column(name, self.words, codes, codes[self._is_label[codes]])
        return self._columns[at]

    def edges(
        self, first: int, second: int, prefixes: tuple[str, str] | None = None
    ) -> tuple[list[str], Int64s]:
        """The labels of two columns in order of appearance, and the rows that have both."""
        words, cells = self.words, np.column_stack([self[first].codes, self[second].codes])
        if prefixes:
            # A missing end stays what it is, whichever side it is on.
            cells[:, 1] += len(words) * self._is_label[cells[:, 1]]
            words = [
                word if word in MISSING else prefix + word for prefix in prefixes for word in words
            ]
        seen_at = np.full(len(words), cells.size)
        np.minimum.at(seen_at, cells.ravel(), np.arange(cells.size))
        seen_at[0] = cells.size
        order = np.argsort(seen_at)
        labels = [words[code] for code in order[: np.count_nonzero(seen_at < cells.size)].tolist()]
        return labels, np.argsort(order)[cells[cells.all(axis=1)]]

    def has_both(self, first: int, second: int) -> NDArray[np.bool_]:
        """For each row, whether `edges` has it."""
        return (self[first].codes > 0) & (self[second].codes > 0)

    def shares(self, first: int, second: int) -> bool:
        """Whether two columns have a label in common."""
        return bool(self[first].uses @ self[second].uses)


class Column:
    def __init__(self, name: str, words: list[str], codes: Int64s, present: Int64s) -> None:
        self.name = name
        self.codes = codes
        self.filled = len(present)
        """How many cells are neither empty nor missing."""
        self._words, self._present = words, present

    @cached_property
    def uses(self) -> Int64s:
        """How often each of the table's words is in this column."""
        return np.bincount(self._present, minlength=len(self._words))

    @cached_property
    def cells(self) -> list[str]:
        return [self._words[code] for code in self.codes.tolist()]

    @cached_property
    def labels(self) -> list[str]:
        """The distinct cells that are filled."""
        codes = np.sort(self._present)
        return [self._words[code] for code in codes[np.diff(codes, prepend=0) > 0].tolist()]

    @cached_property
    def numbers(self) -> Float64s | None:
        """The labels, if all are plain numbers."""
        try:
            numbers = np.array(self.labels, dtype=float)
        except ValueError:
            return None
        return numbers if (abs(numbers) < 1e100).all() else None

    @property
    def is_distinct(self) -> bool:
        return len(self.labels) == len(self.codes) > 1

    @cached_property
    def kind(self) -> CellKind:
        if not self.labels:
            return CellKind.NOTHING
        if self.numbers is not None:
            if (self.numbers % 1).any():
                return CellKind.DECIMALS
            return (
                CellKind.COUNTER if self.is_distinct and is_running(self.cells) else CellKind.WHOLE
            )
        if self._is_mostly(_DATE.fullmatch):
            return CellKind.DATES
        if self._is_mostly(is_number) and any(map(_DECIMAL.fullmatch, self.labels[:_SAMPLE])):
            return CellKind.DECIMALS
        if all(map(_MARKUP.fullmatch, self.labels)):
            return CellKind.MARKUP
        is_few = len(self.labels) <= min(_FEW, self.filled // 2)
        return CellKind.CATEGORIES if is_few else CellKind.LABELS

    @property
    def spelling(self) -> type:
        """`float` is 1.0 for 1, unless a gap explains it: that makes pandas write so."""
        if self.numbers is None:
            return str
        return float if "." in self.labels[0] and self.filled == len(self.codes) else int

    @property
    def are_arrows(self) -> bool:
        return bool(self.labels) and all(map(_ARROW.fullmatch, self.labels))

    @property
    def are_years(self) -> bool:
        return self._is_mostly(_YEAR.fullmatch)

    @property
    def are_times(self) -> bool:
        """Whether whole numbers may be Unix times, or those of a clock that ticks in tens."""
        if self.kind is not CellKind.WHOLE or self.numbers is None or len(self.numbers) < 3:
            return False
        seconds = self.numbers / (1000 if self.numbers[0] > 1e11 else 1)
        is_ticking = not (self.numbers % 10).any() and (np.diff(self.numbers) > 0).all()
        return bool(is_ticking or (seconds.min() >= 1e9 and seconds.max() < 2e9))

    @property
    def holds_numbers(self) -> bool:
        """In any spelling. A mistyped cell must not make a column of values one of names."""
        first = (self._words[code] for code in self.codes[:1])
        return any(map(is_number, first)) or self._is_mostly(is_number)

    def _is_mostly(self, test: Callable[[str], object]) -> bool:
        sample = self.labels[:_SAMPLE]
        return 2 * sum(1 for label in sample if test(label)) > len(sample)
