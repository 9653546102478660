"""Numbers as people write them: 2.50, 2,50, 1,234.50 or 1 234,50."""

import re
from collections.abc import Iterable
from decimal import Decimal

from optext_exact.errors import InputError
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.io.text import Text, quote

_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"[0-9]{1,30}\.[0-9]{1,30}")
"""Nearly every decimal is so written, and needs none of the checks below."""
_MARK = re.compile("[.,]")
_GROUPS = "'’ \xa0\u202f"


class Spelling:
    """Reads the numbers of one file, which must agree on their decimal mark."""

    def __init__(self, text: Text, delimiter: str | None, cells: Iterable[str]) -> None:
        shown = {mark for cell in cells if (mark := _evident_mark(cell))}
        if text.delimiter:  # A workbook's numbers are written with a point, whatever its text has.
            shown.clear()
        self._mark = text.hints.decimal_mark or (shown.pop() if len(shown) == 1 else None)
        self._usual = "," if delimiter == ";" else "."

    def value(self, cell: str) -> Number:
        if cell.isdecimal() and len(cell) < 20:
            return int(cell)
        if self._mark == "." and _PLAIN.fullmatch(cell):
            number = Decimal(cell)
            return number if cell.rstrip("0")[-1] != "." else int(number)
        mark = self._mark or _evident_mark(cell) or self._usual
        if not self._mark and (either := _EITHER_WAY.fullmatch(cell)) and either[1] != mark:
            raise InputError(
                f"in {quote(cell)} the mark may set off decimals or thousands; "
                "say which is the decimal mark with --format decimal-comma or decimal-point"
            )
        groups = _GROUPS + ("." if mark == "," else ",")
        digits = rf"(\d*|\d{{1,3}}([{groups}]\d{{3}})+)([{mark}]\d*)?"
        if not re.fullmatch(rf"[-+−]?(?=[{mark}]?\d){digits}([eE][-+]?\d+)?", cell):
            raise InputError(f"value {quote(cell)} is not a number")
        return exact_value(re.sub(f"[{groups}]", "", cell).replace(",", ".").replace("−", "-"))

    def signed(self, cell: str) -> Number:
        """As `value`, but it may be negative."""
        if not cell.startswith(("-", "−")):
            return self.value(cell)
        size = self.value(cell[1:])
        # Decimal's minus would round to 28 digits.
        return -size if isinstance(size, int) else size.copy_negate()


def _evident_mark(cell: str) -> str | None:
    marks = _MARK.findall(cell)
    if not marks or _EITHER_WAY.fullmatch(cell):
        return None
    if marks.count(marks[-1]) > 1:  # Only thousands repeat their mark.
        return "," if marks[-1] == "." else "."
    return str(marks[-1])
