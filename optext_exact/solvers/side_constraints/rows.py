"""A PuLP model in exact arithmetic, with each float read as the number that its user meant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, gcd, isfinite, lcm, ulp
from numbers import Rational
from typing import Any, NamedTuple, Self

from optext_exact.errors import InputError

Exact = int | Fraction

_WHOLE_FLOATS = 2**53  # from here on a float skips whole numbers
_NOISE = 4e-15
"""How far some rounding errors take a float from a simple number, as a share of that number."""
_LARGEST_NOISE = 1e-4
_SIMPLE_DIGITS, _SIMPLE_DENOMINATOR = 12, 1000
_TYPED_DIGITS = 15  # a decimal of so many digits survives being a float
_ULPS = 4  # what a row of rounded numbers is given to spare, in units of the last place
_SHARE_OF_A_STEP = Fraction(1, 100)


class Row(NamedTuple):
    """The sum of `factor * variable` is at most, or equal to, the limit. Factors are whole."""

    name: str
    factors: dict[int, int]
    """By the variable's column."""
    limit: Exact
    equal: bool = False

    def reduced(self) -> Self:
        """With the least whole factors."""
        divisor = gcd(*self.factors.values())
        if divisor <= 1:
            return self
        factors = {column: factor // divisor for column, factor in self.factors.items()}
        return self._replace(factors=factors, limit=Fraction(self.limit, divisor))

    def negated(self) -> Self:
        factors = {column: -factor for column, factor in self.factors.items()}
        return self._replace(factors=factors, limit=-self.limit)

    def on_integers(self) -> Self:
        """With a whole limit. It has the same solutions, if all its variables are integers."""
        if self.equal and self.limit != floor(self.limit):
            return self._replace(factors={}, limit=-1)
        return self._replace(limit=floor(self.limit))

    def excess(self, values: Sequence[Exact | float]) -> Exact | float:
        """Positive if the values break the row."""
        over = sum(factor * values[column] for column, factor in self.factors.items()) - self.limit
        return max(over, -over) if self.equal else over


class Variable(NamedTuple):
    name: str
    lower: Exact | None
    upper: Exact | None
    integral: bool

    def bounds_as_rows(self, column: int) -> list[Row]:
        name, rows = f"the bounds of {self.name}", []
        if self.lower is not None:
            rows.append(Row(name, {column: -1}, -self.lower))
        if self.upper is not None:
            rows.append(Row(name, {column: 1}, self.upper))
        return rows


@dataclass(frozen=True)
class ExactSystem:
    """A row on integer variables alone has a whole limit, and such a variable has whole bounds."""

    variables: list[Variable]
    rows: list[Row]

    @classmethod
    def of(cls, variables: list[Variable], rows: list[Row]) -> Self:
        system = cls([_with_whole_bounds(v) if v.integral else v for v in variables], rows)
        whole = [row.on_integers() if system.is_on_integers(row) else row for row in rows]
        return replace(system, rows=whole)

    def is_on_integers(self, row: Row) -> bool:
        return all(self.variables[column].integral for column in row.factors)

    def broken_by(self, point: Sequence[float], *, slack: float, share: float) -> str | None:
        """The name of a row or bound that the point breaks, once its integers are rounded.

        A row on integers must hold exactly. Any other may miss by `slack`, and by a `share` of
        the size of its terms.
        """
        pairs = zip(self.variables, point, strict=True)
        values = [round(value) if variable.integral else value for variable, value in pairs]
        bounds = [row for i, v in enumerate(self.variables) for row in v.bounds_as_rows(i)]
        for row in (*bounds, *self.rows):
            if (excess := row.excess(values)) > 0:
                size = sum(abs(factor * values[column]) for column, factor in row.factors.items())
                if self.is_on_integers(row) or excess > slack + share * size:
                    return row.name
        return None


def _with_whole_bounds(variable: Variable) -> Variable:
    return variable._replace(
        lower=None if variable.lower is None else ceil(variable.lower),
        upper=None if variable.upper is None else floor(variable.upper),
    )


def read_system(model: Any, variables: list[Any]) -> ExactSystem:
    """The constraints of a `pulp.LpProblem`, whose `variables` are numbered in this order."""
    column = {variable.name: i for i, variable in enumerate(variables)}
    if len(column) < len(variables):
        raise InputError("two variables of the model have one name; give yours other names")
    rows = []
    for constraint in model.constraints():
        name = f"the constraint {constraint.name or f'{constraint!s:.200}'}"
        factors = {column[variable.name]: factor for variable, factor in constraint.items()}
        rows += read_row(name, factors, constraint.sense, -constraint.constant)
    return ExactSystem.of([_read_variable(variable) for variable in variables], rows)


def _read_variable(variable: Any) -> Variable:
    def bound(number: Any, outwards: int) -> Exact | None:
        if number is None or not isfinite(number):
            return None
        if (meant := _meant(number)) is not None:
            return meant
        return _printed(number) + outwards * min(_rounding_error(number), _SHARE_OF_A_STEP)

    lower, upper = bound(variable.lowBound, -1), bound(variable.upBound, 1)
    return Variable(variable.name, lower, upper, integral=variable.cat != "Continuous")


def read_row(name: str, given: dict[int, Any], sense: int, given_limit: Any) -> list[Row]:
    """`sense` is -1, 0 or 1 for ≤, = or ≥.

    A row with a rounded number, such as a square root, is widened by its rounding error. An
    equation then becomes two rows.
    """
    numbers = *given.values(), given_limit
    if all(abs(number) < _WHOLE_FLOATS and number % 1 == 0 for number in numbers):
        # Nearly all rows are ours, and need none of the care below.
        whole = {column: int(number) for column, number in given.items() if number}
        row = Row(name, whole, int(given_limit), equal=sense == 0).reduced()
        return [row.negated() if sense > 0 else row]

    _refuse_lost_digits(name, list(given.values()), given_limit)
    meant = {column: _meant(number) for column, number in given.items() if number}
    factors = {column: factor for column, factor in meant.items() if factor is not None}
    has_rounded_factor = len(factors) < len(meant)
    if has_rounded_factor:
        factors = {column: _printed(given[column]) for column in meant}
    scale = lcm(*(factor.denominator for factor in factors.values()))

    spare: Exact = 0
    limit = None if has_rounded_factor else _meant(given_limit)
    if limit is None:
        limit = _printed(given_limit)
        largest = max(abs(Fraction(number)) for number in (limit, *factors.values()))
        spare = _rounding_error(largest)
        if not has_rounded_factor:  # the totals are exact, and must not be mistaken for each other
            spare = min(spare, _SHARE_OF_A_STEP / scale)

    whole = {column: int(factor * scale) for column, factor in factors.items()}
    if sense == 0 and not spare:
        return [Row(name, whole, limit * scale, equal=True).reduced()]
    rows = []
    if sense <= 0:
        rows.append(Row(name, whole, (limit + spare) * scale).reduced())
    if sense >= 0:
        rows.append(Row(name, whole, (limit - spare) * scale).negated().reduced())
    return rows


def _rounding_error(number: Exact | float) -> Fraction:
    return _ULPS * Fraction(ulp(number))


def _meant(number: Any) -> Exact | None:
    """The whole number, decimal or simple fraction that a float stands for, if there is one."""
    if isinstance(number, int):
        return number
    if isinstance(number, Decimal):
        return Fraction(number)
    if not isinstance(number, float) and isinstance(number, Rational):  # NumPy's integers too
        return Fraction(int(number.numerator), int(number.denominator))
    if float(number).is_integer():
        return int(number)
    printed = _printed(number)
    noise = min(_NOISE * abs(printed), _LARGEST_NOISE)
    if abs((short := Fraction(f"{float(number):.{_SIMPLE_DIGITS}g}")) - printed) <= noise:
        return short
    simple = printed.limit_denominator(_SIMPLE_DENOMINATOR)
    if abs(simple - printed) <= noise and abs(simple) <= _SIMPLE_DENOMINATOR:
        return simple  # among larger floats, many are this near to such a fraction by chance
    return printed if len(Decimal(str(number)).as_tuple().digits) <= _TYPED_DIGITS else None


def _printed(number: Any) -> Fraction:
    return Fraction(str(number))


def _refuse_lost_digits(name: str, factors: list[Any], limit: Any) -> None:
    """PuLP turns a whole number into a float. A limit far out of the row's reach is harmless."""
    numbers = [*factors, limit] if abs(limit) <= 2 * sum(map(abs, map(float, factors))) else factors
    if any(isinstance(number, float) and abs(number) >= _WHOLE_FLOATS for number in numbers):
        raise InputError(
            f"{name} has a number above 9e15, whose last digits PuLP does not keep; "
            "divide the row, or build the model with cpsat-assignment"
        )
