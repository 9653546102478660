"""A table as a notebook shows it. Every cell is text: never markup, and never MathJax."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from html import escape

_CELL_STYLE = "white-space: pre-wrap; padding: 0.2em 0.6em"


class Strong(str):
    """A cell in bold."""


def html_table(
    rows: Iterable[Sequence[object]], *, header: Sequence[str] = (), left: Collection[int] = (0,)
) -> str:
    """Columns are flush right, but for those whose index is in `left`."""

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
    safe = escape("".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text))
    return f"<strong>{safe}</strong>" if isinstance(cell, Strong) else safe
