"""Numbers, labels and tables as people read them, in a terminal or a notebook."""

import math
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from html import escape

from rich.cells import cell_len

from optext_exact.instance.numbers import Number

_STEPS = 10_000  # four decimals
_CELL_STYLE = "white-space: pre-wrap; padding: 0.2em 0.6em"


def number(value: Number) -> str:
    return f"{Decimal(value):f}"


def interval(low: Number, high: Number) -> str:
    return number(low) if low == high else f"{number(low)}..{number(high)}"


def ratio_interval(low: Fraction, high: Fraction) -> str:
    return "..".join(f"{end / _STEPS:.4f}" for end in basis_points(low, high))


def basis_points(low: Fraction, high: Fraction) -> list[int]:
    """An interval's ends, rounded outwards; or one ratio, which reads 0 or ±1 only if it is."""
    if low != high:
        return [math.floor(low * _STEPS), math.ceil(high * _STEPS)]
    exact = abs(low) * _STEPS
    size = round(exact)
    if size != exact and size in (0, _STEPS):
        size += 1 if exact > size else -1
    return [-size if low < 0 else size]


def printable(label: object) -> str:
    """A label on one line, with nothing in it that a terminal would obey."""
    text = str(label)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def aligned(rows: Sequence[Sequence[str]], left: Collection[int]) -> list[str]:
    """One line a row, never cut or wrapped. Columns are flush right, but for those in `left`."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column in left else padding + cell

    return ["  ".join(map(padded, range(len(widths)), row)).rstrip() for row in rows]


class Strong(str):
    """A cell in bold."""


def html_table(
    rows: Iterable[Sequence[object]], *, header: Sequence[str] = (), left: Collection[int] = (0,)
) -> str:
    """As `aligned`, for a notebook. Every cell is text: never markup, and never MathJax."""

    def line(tag: str, cells: Sequence[object]) -> str:
        aligns = ("left" if column in left else "right" for column in range(len(cells)))
        written = (
            f'<{tag} style="text-align: {align}; {_CELL_STYLE}">{_text(cell)}</{tag}>'
            for align, cell in zip(aligns, cells, strict=True)
        )
        return f"<tr>{''.join(written)}</tr>"

    head = f"<thead>{line('th', header)}</thead>" if header else ""
    body = "".join(line("td", row) for row in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}<tbody>{body}</tbody></table>'


def _text(cell: object) -> str:
    text = "" if cell is None else format(cell, "f") if isinstance(cell, Decimal) else str(cell)
    safe = escape("\n".join(map(printable, text.split("\n"))))
    return f"<strong>{safe}</strong>" if isinstance(cell, Strong) else safe
