"""From the cells of a list to vertices: their order, missing ends, and numbers spelt two ways."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from optext_exact.arrays import Int64s
from optext_exact.columns.table import DATABASE_NULL, MISSING, is_number
from optext_exact.io.parts import Contents, finished
from optext_exact.io.text import Text, quote

_WHOLE_AS_FLOAT = re.compile(r"-?\d{1,15}(\.0+)?|\d\.\d{18}e\+(0\d|1[0-4])")
_ROUND_NUMBER = re.compile(r"[1-9](\.\d{1,9})?[eE]\+(0\d|1[0-4])")
_MOST_DIGITS = 100
_PLACEHOLDERS = MISSING | {"-", "--", "?", ".", "none", "nil", "Null", "(null)", "[NULL]", "<null>"}
"""People and database clients write these for a missing end too."""


def listed_graph(
    text: Text,
    labels: Sequence[str],
    edges: ArrayLike,
    arcs: ArrayLike | None,
    *,
    directed: bool = False,
    weighted: bool = False,
) -> Contents:
    """Numbers go by size, so that ties fall as in a numbered format, and names as they come."""
    order: Sequence[int] = range(len(labels))
    if all(map(str.isdecimal, labels)) and max(map(len, labels), default=0) < _MOST_DIGITS:
        numbers = list(map(int, labels))
        order = sorted(order, key=numbers.__getitem__)
        if len(set(numbers)) < len(numbers):
            _note_lookalikes(text, labels)
    else:
        _note_lookalikes(text, labels)
    places = np.argsort(order, kind="stable")
    ends = places[np.asarray(edges, dtype=np.int64)]
    if arcs is not None:
        arcs = ends if arcs is edges else places[np.asarray(arcs, dtype=np.int64)]
    in_order = list(map(labels.__getitem__, order))
    return finished(text, in_order, ends, directed=directed, arcs=arcs, weighted=weighted)


def without_missing(
    text: Text, labels: list[str], edges: Int64s
) -> tuple[list[str], Int64s, Int64s]:
    """`NA` is no vertex if it is unlike the labels, or only ever stands in for a neighbour.

    Gives the labels and edges that remain, and where those edges were.
    """
    kept = np.arange(len(edges))
    for mark in sorted(_PLACEHOLDERS.intersection(labels)):
        vertex = labels.index(mark)
        is_missing = text.hints.na_is_missing
        if is_missing is None:
            is_missing = _looks_missing(text, labels, edges, vertex)
            taken, other = ("a missing end", "label") if is_missing else ("a vertex", "missing")
            text.notes.append(f"took {quote(mark)} for {taken}; if not, use --format na-{other}")
        if is_missing:
            is_whole_edge = (edges != vertex).all(axis=1)
            edges, kept = edges[is_whole_edge], kept[is_whole_edge]
            labels, edges = labels[:vertex] + labels[vertex + 1 :], edges - (edges > vertex)
    return labels, edges, kept


def _looks_missing(text: Text, labels: list[str], edges: Int64s, vertex: int) -> bool:
    mark, others = labels[vertex], [label for label in labels if label not in _PLACEHOLDERS]
    if mark == DATABASE_NULL:
        return True
    if f'"{mark}"' in text.content or not others:
        return False
    if all(map(is_number, others)) or (len(others) > 1 and _are_quoted(text, others[:2])):
        return True
    partners = edges[edges[:, 1] == vertex, 0]
    return vertex not in edges[:, 0] and np.isin(edges, partners).sum() == len(partners)


def _are_quoted(text: Text, labels: list[str]) -> bool:
    """R quotes all text, even where nothing calls for it."""
    return all(label.isalnum() and f'"{label}"' in text.content for label in labels)


def with_whole_numbers(text: Text, labels: list[str], edges: Int64s) -> tuple[list[str], Int64s]:
    """pandas writes 1.0 in a column with an empty cell, and NumPy 1.000000000000000000e+00."""
    labels, edges = _with_round_numbers(text, labels, edges)
    if all(map(str.isdecimal, labels)) or not all(map(_WHOLE_AS_FLOAT.fullmatch, labels)):
        return labels, edges
    floats = [label for label in labels if "." in label]
    is_one_spelling = not floats or (len(floats) == len(labels) and "e" not in floats[0])
    if is_one_spelling or not all(float(label).is_integer() for label in floats):
        return labels, edges
    text.notes.append(f"took labels such as {quote(floats[0])} for whole numbers")
    return _merged([str(int(float(label))) if "." in label else label for label in labels], edges)


def _with_round_numbers(text: Text, labels: list[str], edges: Int64s) -> tuple[list[str], Int64s]:
    """R writes 100000 as 1e+05. Among words that is a label, unless 100000 is one too."""
    if "+" not in "".join(labels) or not any(map(str.isdecimal, labels)):
        return labels, edges
    rounded = [label for label in labels if _ROUND_NUMBER.fullmatch(label)]
    plain = {label: str(int(Decimal(label))) for label in rounded if not Decimal(label) % 1}
    if not all(map(is_number, labels)):
        known = set(labels)
        plain = {label: digits for label, digits in plain.items() if digits in known}
    if not plain:
        return labels, edges
    text.notes.append(f"took labels such as {quote(next(iter(plain)))} for whole numbers")
    return _merged([plain.get(label, label) for label in labels], edges)


def _merged(labels: list[str], edges: Int64s) -> tuple[list[str], Int64s]:
    """Equal labels become one vertex."""
    index: dict[str, int] = {}
    places = np.array([index.setdefault(label, len(index)) for label in labels])
    return list(index), places[edges]


def _note_lookalikes(text: Text, labels: Sequence[str]) -> None:
    """Point out what is probably a typing slip: it would be a vertex too many."""
    words = [label for label in labels if not label.isdecimal()]
    if 0 < len(words) <= min(2, len(labels) // 4):
        text.notes.append(f"kept {quote(words[0])} as a vertex, though the others are numbers")
    seen: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().removesuffix(".0")
        plain = plain.lstrip("0").rstrip(".")
        if seen.setdefault(plain, label) != label:
            text.notes.append(f"kept {quote(seen[plain])} and {quote(label)} as two vertices")
            return
