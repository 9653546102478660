"""JSON whose numbers keep all their digits: none passes through a float."""

from typing import Any

import simplejson


def dumps(document: object) -> str:
    """One line of JSON. A label that JSON has no type for is written as its text."""
    return simplejson.dumps(document, use_decimal=True, default=str)


def loads(text: str) -> Any:
    """Parse JSON, with a `Decimal` wherever the standard library would give a float."""
    return simplejson.loads(text, use_decimal=True)
