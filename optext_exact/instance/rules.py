"""`Rules`: where objects may go and how gains count, in the user's names."""

import os
import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from optext_exact.columns.frames import is_a
from optext_exact.errors import InputError
from optext_exact.instance.numbers import Number, exact_value

TABLES = {
    "pin": "place to object",
    "allow": "object to places",
    "forbid": "object to places",
    "weights": "place to weight",
}
"""The rules that are tables, and what each maps."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Rules:
    """Where objects may go, and how their gains count. Give it to `Instance` or `load`.

    A *place* is a vertex's label. An *object* is its name, as text, or a value, as a number. A
    value pins one object of that value, and allows or forbids all of them. Each of the first four
    is a mapping or a pandas Series. In `load` it may also be the path of a table.

    Args:
        pin: From a place to the object that it must hold.
        allow: From an object to the only places where it may go.
        forbid: From an object to places where it may not go.
        weights: From a place to how many times its gain counts; 1 if it is not listed.
        externality: `"best"` counts only the best neighbour, as the paper does, and `"sum"` every
            better neighbour. A list such as `[4, 2, 1]` counts the best neighbour's lead four
            times, the second best's twice and the third best's once.

    Attributes:
        pin: As given, or empty.
        allow: As given, or empty.
        forbid: As given, or empty.
        weights: As given, or empty.
        externality: `"best"`, `"sum"`, or a tuple of numbers.

    Raises:
        InputError: A rule is of another kind, or the numbers of `externality` rise.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> rules = ox.Rules(pin={"a": "film"}, weights={"b": 10})
        >>> evening = ox.Instance(nx.path_graph("abc"), {"film": 9, "quiz": 4}, rules=rules)
        >>> ox.evaluate(evening, {"a": "film", "b": "quiz"})
        50
    """

    pin: Any = None
    allow: Any = None
    forbid: Any = None
    weights: Any = None
    externality: Any = "best"

    def __post_init__(self) -> None:
        for rule in TABLES:
            object.__setattr__(self, rule, _table(rule, getattr(self, rule)))
        object.__setattr__(self, "externality", _externality(self.externality))

    def __repr__(self) -> str:
        return f"Rules({', '.join(f'{rule}={given!r}' for rule, given in stated(self).items())})"


def stated(rules: Rules | None) -> dict[str, Any]:
    """The rules that say something, by name."""
    if rules is None:
        return {}
    if not isinstance(rules, Rules):
        raise InputError(f"rules must be an ox.Rules(...), not {type(rules).__name__}")
    given = {field.name: getattr(rules, field.name) for field in fields(rules)}
    if rules.externality == "best":
        del given["externality"]
    return {rule: content for rule, content in given.items() if content != {}}


def is_path(table: object) -> bool:
    return isinstance(table, str | os.PathLike)


def _table(rule: str, given: Any) -> Any:
    if given is None:
        return {}
    if is_path(given):
        return given
    if is_a(given, "pandas", "Series"):
        return _from_series(rule, given)
    if not isinstance(given, Mapping):
        advice = ""
        if is_a(given, "pandas", "DataFrame"):
            advice = "; frame.set_index(FIRST)[SECOND] makes a Series of two of its columns"
        raise InputError(
            f"{rule} must be a mapping of {TABLES[rule]}, not {type(given).__name__}{advice}"
        )
    if rule in ("allow", "forbid"):  # An iterator could be read only once.
        return {key: list(at) if _is_collection(at) else at for key, at in given.items()}
    return dict(given)


def _is_collection(places: object) -> bool:
    """Text and tuples may be labels themselves."""
    return isinstance(places, Iterable) and not isinstance(places, str | bytes | tuple | Mapping)


def _from_series(rule: str, series: Any) -> dict[Any, Any]:
    """Its index holds the keys. An object may have a row for each of its places."""
    if series.isna().any():
        raise InputError(f"{rule}: the entry for {series.index[series.isna()][0]!r} is missing")
    entries = zip(series.index.tolist(), series.to_numpy(), strict=True)
    if rule in ("pin", "weights"):
        if not series.index.is_unique:
            repeated = series.index[series.index.duplicated()].tolist()[0]
            raise InputError(f"{rule}: the place {repeated!r} is listed twice")
        return dict(entries)
    places: dict[Any, list[Any]] = {}
    for key, entry in entries:
        places.setdefault(key, []).extend(entry if _is_collection(entry) else [entry])
    return places


def _externality(given: Any) -> str | tuple[Number, ...]:
    expected = f"externality must be best, sum, or a list such as 4,2,1, not {given!r:.60}"
    if given is None:
        return "best"
    if isinstance(given, str):
        word = given.strip().lower()
        if word in ("best", "sum"):
            return word
        given = re.split(r"\s*,\s*|\s+", word.strip("[]() "))
        if len(given) == 1 and word.isdecimal() and int(word[:9]) > 1:
            raise InputError(
                f"externality {word} may be a count of neighbours or a factor; write 1,1 for the "
                "best two neighbours, or 2,0 for twice the best one"
            )
    if isinstance(given, Mapping | Set) or not isinstance(given, Iterable):
        raise InputError(expected)
    try:
        shares = [exact_value(share) for share in given]
    except InputError:
        raise InputError(expected) from None
    if not any(shares) or any(share < following for share, following in pairwise(shares)):
        raise InputError(
            f"externality {','.join(map(str, shares))}: the first number must be positive, and "
            "none may be above the one before it"
        )
    counted = tuple(share for share in shares if share)
    return "best" if counted == (1,) else counted
