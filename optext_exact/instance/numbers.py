"""Users' values, which may be decimals, as exact integers and back."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeGuard

import numpy as np

from optext_exact.errors import InputError

Number = int | Decimal

MAX_DIGITS = 100
"""The most digits that a value may have on either side of the decimal point."""
_TOO_LARGE = 10**MAX_DIGITS


def exact_value(value: object) -> Number:
    """A valid object value. A float means the decimal that it prints as."""
    if type(value) is int and 0 <= value < _TOO_LARGE:
        return value
    number = int(value) if isinstance(value, int | np.integer) else _decimal(value)
    if not -_TOO_LARGE < number < _TOO_LARGE:
        raise InputError(f"a value has more than {MAX_DIGITS} digits")
    if number < 0:
        raise InputError(f"value {value} is negative")
    return int(number) if number == int(number) else number


def largest_first(values: Iterable[object]) -> tuple[Number, ...]:
    """`exact_value` of each. NumPy sorts a million whole numbers several times faster."""
    given: list[Any] = values.tolist() if _is_whole_array(values) else list(values)
    if set(map(type, given)) == {int} and min(given) >= 0 and max(given) < 2**63:
        return tuple(np.sort(np.array(given, dtype=np.int64))[::-1].tolist())
    return tuple(sorted(map(exact_value, given), reverse=True))


def _is_whole_array(values: object) -> TypeGuard[Any]:
    return type(values) is np.ndarray and values.dtype.kind in "iu"


def _decimal(value: object) -> Decimal:
    if isinstance(value, Fraction):
        scaled = value * _TOO_LARGE
        if scaled.denominator != 1:
            raise InputError(f"value {value} is not a finite decimal; scale the values first")
        return Decimal(unscale(scaled.numerator, MAX_DIGITS))
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite():
        raise InputError(f"value {str(value)[:40]!r} is not a number")
    if _places(number) > MAX_DIGITS:
        raise InputError(f"a value has more than {MAX_DIGITS} decimal places")
    return number


def _places(number: Number) -> int:
    return 0 if isinstance(number, int) else max(0, -int(number.as_tuple().exponent))


def scale(numbers: Sequence[Number]) -> tuple[list[int], int]:
    """The numbers as integers, and how many places the decimal point moved."""
    if set(map(type, numbers)) <= {int}:
        return list(map(int, numbers)), 0
    places = max(map(_places, numbers), default=0)
    factor = 10**places
    ratios = (number.as_integer_ratio() for number in numbers)
    return [numerator * factor // denominator for numerator, denominator in ratios], places


def unscale(integer: int, places: int) -> Number:
    """The inverse of `scale`, with no trailing zeros. Decimal arithmetic would round."""
    while places and integer % 10 == 0:
        integer, places = integer // 10, places - 1
    return Decimal(f"{integer}E-{places}") if places else integer


def difference(first: Number, second: Number) -> Number:
    """Exactly, where Decimal's own subtraction would round."""
    (a, b), places = scale([first, second])
    return unscale(a - b, places)
