"""A last row of values that adds up the others, and so is no object."""

from collections.abc import Sequence
from decimal import Decimal
from math import fsum, isclose

from optext_exact.columns.headings import heading, words_in

_ALWAYS = {"total", "sum", "grandtotal"}
_IF_IT_ADDS_UP = _ALWAYS | {"totals", "subtotal", "all", "overall", "summe", "gesamt", "insgesamt"}
_IF_IT_ADDS_UP |= {"gesamtsumme", "gesamtergebnis", "somme", "totale", "somma", "suma", "soma"}
_IF_IT_ADDS_UP |= {"totaal", "summa", "totalt", "razem", "celkem", "összesen", "yhteensä", "toplam"}
_IF_IT_ADDS_UP |= {"итого", "всего", "σύνολο", "σ", "合计", "总计", "合計", "합계"}
_ROUNDING = 1e-12
"""A spreadsheet adds floats."""


def is_called_total(name: str) -> bool:
    """Such a row is no object, even if it does not add up."""
    return heading(name) in _ALWAYS


def adds_up(values: Sequence[int | float | Decimal]) -> bool:
    """Whether the last value is the sum of the others."""
    if len(values) < 2:
        return False
    if all(isinstance(value, int) for value in values):
        return values[-1] == sum(values[:-1])
    return isclose(float(values[-1]), fsum(map(float, values[:-1])), rel_tol=_ROUNDING)


def ends_in_total(values: Sequence[int | float | Decimal], names: Sequence[str]) -> bool | None:
    """Whether the last value is a total. `None` if it may as well be an object.

    `names` is empty for a bare list.
    """
    if not adds_up(values):
        return False
    terms = [value for value in values[:-1] if value]
    if names:
        words = {heading(names[-1]), *words_in(names[-1])[:1]}
        if is_called_total(names[-1]) or (len(terms) > 1 and heading(names[-1]) in _IF_IT_ADDS_UP):
            return True
        if len(terms) > 1 and not names[-1] and all(names[:-1]):
            return True
        if len(terms) > 1 and not _IF_IT_ADDS_UP.isdisjoint(words):
            return None
    # Small honest lists often add up, as 1, 2, 3 and 5, 5, 10 do.
    if len(terms) < 2 or (len(terms) == 2 and (not names or terms[0] <= terms[1])):
        return False
    return None
