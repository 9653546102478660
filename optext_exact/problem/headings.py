"""What a table's columns are called, in a file or in a DataFrame."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

VALUE_HEADINGS = ["value", "values", "valuation", "score", "worth", "weight", "price", "rating"]
NAME_HEADINGS = ["name", "object", "label", "item", "title", "id"]
VERTEX_HEADINGS = ["vertex", "node", "label", "slot", "position", "location", "id"]

_INDEX = re.compile(r"|unnamed\d+|level\d|index|idx|row|rownames?|rowid|no|nr|rank")
_AMOUNT = re.compile(r"(?:[^\w\s]{1,2}|[A-Z]{3})? ?\d[\d.,' ]*+ ?(?:[^\W\d]{1,8}|[%€$£¥])?")
_NOUN = "(?:node|vertex|id|name|label)*"
_ENDS = [
    re.compile(f"{_NOUN}(?:source|src|from|origin|start|tail){_NOUN}|(?:node|vertex|id)+[1au]"),
    re.compile(
        f"{_NOUN}(?:target|tgt|dst|dest|destination|to|end|head){_NOUN}|(?:node|vertex|id)+[2bv]"
    ),
]


def heading(cell: object) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(cell)[:200].casefold())


def column(headings: list[str], wanted: list[str]) -> int | None:
    """The position of the first wanted heading that is there."""
    return next((headings.index(name) for name in wanted if name in headings), None)


def end_columns(header: Iterable[object]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, under names such as `source` and `target`."""
    names = [heading(cell) for cell in header]
    first, second = (
        sorted(
            (i for i, name in enumerate(names) if end.fullmatch(name)),
            key=lambda i: names[i] in ("start", "end"),  # beside `from` and `to`, times
        )
        for end in _ENDS
    )
    return (first[0], second[0]) if first and second else None


def is_index_heading(cell: object) -> bool:
    """Whether a column is headed as row numbers are: by nothing, `index`, `no` or the like."""
    return _INDEX.fullmatch(heading(cell)) is not None and not re.match(r"\s*[%€$£(\[]", str(cell))


def is_amount(cell: str) -> bool:
    """A number, perhaps with a unit: 9k, 7%, $4."""
    return _AMOUNT.fullmatch(cell) is not None


def is_running(cells: Iterable[object], starts: Sequence[int] = (0, 1)) -> bool:
    """Whether the cells count up in ones, as row numbers do."""
    rest = map(str, cells)
    first = next(rest, "")
    return first in map(str, starts) and all(
        cell == str(number) for number, cell in enumerate(rest, start=int(first) + 1)
    )


def distinct_names(written: Iterable[str]) -> list[str]:
    """The second `advert` becomes `advert (2)`."""
    names: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for each in written:
        distinct = name = each or "unnamed"
        while distinct in names:
            uses[name] += 1
            distinct = f"{name} ({uses[name] + 1})"
        names[distinct] = None
    return list(names)
