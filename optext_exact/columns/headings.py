"""What a table's columns are called."""

import re
from collections.abc import Iterable

VALUE_HEADINGS = ["value", "values", "valuation", "score", "worth", "weight", "price", "rating"]
NAME_HEADINGS = ["name", "object", "label", "item", "title", "id"]
VERTEX_HEADINGS = ["vertex", "node", "label", "slot", "position", "location", "id"]

_INDEX = re.compile(r"|unnamed\d+|level\d|index|idx|row|rownames?|rowid|no|nr|rank")
_VALUE = re.compile(
    r"values?|weights?|(neighbou?rs?|adj|adjacent|adjacency)\d+|neighbou?rs|adjacency"
    r"|lat|latitude|lon|lng|longitude"
)
_ATTRIBUTE = re.compile(
    r".*(weight|cost|length|dist|distance|value|capacity|time|stamp|km|rating|strength)s?"
    r"|w|t|(count|score)s?\d?|date|year|layer|type|kind|relation|predicate"
)
_TWINS = re.compile(r"(\w*)[1a] \1[2b]|(\w*)0 \2[1]|u v|i j|x y|row col")
_NOUN = "(?:node|vertex|id|name|label)*"
_ENDS = [
    re.compile(f"{_NOUN}(?:{words}){_NOUN}|(?:node|vertex|id)+[{suffixes}]")
    for words, suffixes in [
        ("source|src|from|origin|start|tail|init", "1au"),
        ("target|tgt|dst|dest|destination|to|end|head|term", "2bv"),
    ]
]


def heading(cell: object) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(cell)[:200].casefold())


def words_in(cell: object) -> list[str]:
    """The words of a heading in lower case: `user` and `id` for `userId` or `USER_ID`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\(.*\)|\[.*\]", "", str(cell)[:200]))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def called(header: Iterable[object], wanted: Iterable[str]) -> int | None:
    """The position of the first wanted heading that is there."""
    names = [heading(cell) for cell in header]
    return next((names.index(name) for name in wanted if name in names), None)


def end_columns(header: Iterable[object]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, under names such as `source` and `target`."""
    names = [heading(cell) for cell in header]
    # Beside plainer names these are times.
    times = ["start", "end", *["from", "to"] * ({"source", "target"} <= set(names))]
    first, second = (
        sorted(
            (i for i, name in enumerate(names) if end.fullmatch(name)),
            key=lambda i: names[i] in times,
        )
        for end in _ENDS
    )
    return (first[0], second[0]) if first and second else None


def shared_stem(first: str, second: str) -> str | None:
    """What twin headings have in common: `gene` for `Gene A, Gene B`, and nothing for `u, v`."""
    twins = _TWINS.fullmatch(f"{heading(first)} {heading(second)}")
    return None if twins is None else twins[1] or twins[2] or ""


def is_index_heading(cell: object) -> bool:
    """Whether a column is headed as row numbers are: by nothing, `index`, `no` or the like."""
    return _INDEX.fullmatch(heading(cell)) is not None and not re.match(r"\s*[%€$£(\[]", str(cell))


def is_value_heading(cell: object) -> bool:
    """Whether a column is headed as no end ever is: by `value`, `latitude` or `neighbour1`."""
    return _VALUE.fullmatch(heading(cell)) is not None


def is_attribute_heading(cell: object) -> bool:
    """Whether a column is headed as an edge's weight, time or type is."""
    return _ATTRIBUTE.fullmatch(heading(cell)) is not None
