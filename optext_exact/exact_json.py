"""JSON whose numbers keep all their digits: none passes through a float."""

from collections.abc import Hashable
from decimal import Decimal
from math import isfinite
from numbers import Integral, Rational, Real
from typing import Any

import simplejson


def dumps(document: object) -> str:
    """One line of JSON. A label that JSON has no type for is written as its text."""
    return simplejson.dumps(document, use_decimal=True, default=str)


def plain_label(label: Hashable) -> Hashable:
    """A label in Python's own types, which any JSON library can write: NumPy's 5 becomes 5."""
    if type(label) in (str, int, bool, Decimal):
        return label
    if isinstance(label, tuple):
        return tuple(map(plain_label, label))
    if isinstance(label, Integral):
        return int(label)
    if isinstance(label, Real) and isfinite(label) and not isinstance(label, Rational):
        return float(label)
    return str(label)


def loads(text: str) -> Any:
    """Parse JSON, with a `Decimal` wherever the standard library would give a float."""
    return simplejson.loads(text, use_decimal=True)
