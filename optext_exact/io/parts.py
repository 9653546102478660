"""What the readers share: their result, vertex numbers, and the check of a header's counts."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from optext_exact.errors import InputError
from optext_exact.instance.labelled import LabelledGraph
from optext_exact.instance.limits import check_size
from optext_exact.instance.numbers import Number
from optext_exact.io.text import Text, quote

Values = Sequence[Number] | Mapping[str, Number]


@dataclass(frozen=True)
class Contents:
    """One graph of a source, with whatever else the source says about it."""

    graph: LabelledGraph
    name: str | None = None
    values: Values | None = None
    choices: dict[str, Any] | None = None
    rules: Any = None


def finished(
    text: Text,
    labels: Sequence[Hashable],
    ends: ArrayLike,
    *,
    directed: bool = False,
    arcs: ArrayLike | None = None,
    weighted: bool = False,
    attributes: Iterable[object] = (),
) -> Contents:
    """The graph that was just read. It takes the notes so far, and the next starts with none."""
    notes, text.notes = text.notes, []
    return Contents(
        LabelledGraph.from_edges(
            labels,
            ends,
            directed=directed,
            arcs=arcs,
            weighted=weighted,
            repairs=notes,
            attributes=attributes,
        )
    )


def fields(line: str) -> list[str]:
    """The words of a line of numbers, which may have been through a spreadsheet."""
    return line.replace(";", " ").replace(",", " ").split()


def is_whole(word: str) -> bool:
    return word.isdecimal() and len(word) < 100


def whole(word: str) -> int:
    if not is_whole(word):
        raise InputError(f"expected a whole number, not {quote(word)}")
    return int(word)


def vertex_index(word: str, n: int) -> int:
    """The index of a vertex numbered from 1."""
    number = whole(word)
    if not 0 < number <= n:
        raise InputError(f"vertex {number} is outside the header's 1..{n}")
    return number - 1


def is_nonzero(word: str) -> bool:
    """Whether an entry of an adjacency matrix is an edge."""
    try:
        return float(word) != 0
    except ValueError:
        raise InputError(f"expected a number, not {quote(word)}") from None


def check_count(text: Text, what: str, stated: int, found: int) -> None:
    if stated != found:
        text.notes.append(f"the header says {stated} {what}, but the file has {found}")


def check_edge_count(text: Text, stated: int, found: int, *, may_be_doubled: bool = False) -> None:
    """Report a miscount, and refuse a file that has lost its end.

    In some formats it is common for a header to count each edge once in each direction.
    """
    ends_well = text.content.endswith("\n")
    miscounted = stated == found + 1 or (may_be_doubled and stated == 2 * found)
    if stated > found and not (ends_well and miscounted):
        raise cut_short(f"{found} of the header's {stated} edges")
    check_count(text, "edges", stated, found)


def unlisted(text: Text, n: int, labels: Sequence[str]) -> list[str]:
    """The vertices that a count of n promises, and that no edge names."""
    check_size(n)
    listed = set(labels)
    first = int("0" not in listed)
    numbers = [str(number) for number in range(first, first + n)]
    if len(listed) >= n or not listed.issubset(numbers):
        return []
    text.notes.append(f"no edges at {n - len(listed)} of the header's {n} vertices: isolated")
    return [label for label in numbers if label not in listed]


def cut_short(extent: str) -> InputError:
    return InputError(f"the file is cut short: it ends after {extent}")


def distinct_labels(text: Text, names: Mapping[str, str]) -> list[str]:
    """A label for each id: its name, with the id added where names repeat."""
    labels = [name or key for key, name in names.items()]
    uses = Counter(labels)
    if len(uses) == len(labels):
        return labels
    text.notes.append("some vertices share a name, so their ids were added to tell them apart")
    pairs = list(zip(labels, names, strict=True))
    labels = [f"{label} ({key})" if uses[label] > 1 else label for label, key in pairs]
    return labels if len(set(labels)) == len(labels) else list(names)
