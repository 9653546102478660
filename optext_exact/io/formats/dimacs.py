"""DIMACS (`p edge`, `p col`, `p sp`) and PACE (`p ds`, `p tw`, `p ocr`)."""

from collections.abc import Iterator

from optext_exact.errors import InputError
from optext_exact.instance.labelled import numbered_labels, with_reverses
from optext_exact.instance.limits import MAX_EDGES, check_size
from optext_exact.io.parts import (
    Contents,
    check_edge_count,
    fields,
    finished,
    vertex_index,
    whole,
)
from optext_exact.io.text import Text, quote

_NOT_GRAPHS = {"cnf", "wcnf", "hs"}
_OF_ARCS = {"sp", "max", "min", "arc", "arcs"}


def read_dimacs(text: Text) -> Iterator[Contents]:
    rows = (words for line in text.lines() if (words := fields(line.lower())))
    problem, n, m = _problem_line(text, rows)
    ends: list[int] = []
    undirected: list[bool] = []
    weighted = False
    for words in rows:
        kind = words[0]
        # `d` and `x` lines hold the geometry and parameters that the graph was made with.
        if kind[0] in "c%#" or kind in ("d", "x"):
            continue
        if kind in ("n", "v"):
            weighted = True
            continue
        numbers = words[1:] if kind in ("e", "a") else words
        if len(numbers) == 1 and problem == "ocr" and not ends:
            continue  # An instance with a cutwidth first lists its vertices in that order.
        if len(numbers) < 2:
            raise InputError(f"an edge needs two vertices, but this is {quote(' '.join(words))}")
        ends += vertex_index(numbers[0], n), vertex_index(numbers[1], n)
        undirected.append(kind == "e" or (kind != "a" and problem not in _OF_ARCS))
        weighted |= len(numbers) > 2
        if len(ends) > 2 * MAX_EDGES:
            check_size(edges=len(ends) // 2)
    check_edge_count(text, m, len(ends) // 2, may_be_doubled=problem in ("edge", "edges", "col"))
    directed = not all(undirected)
    arcs = with_reverses(ends, undirected) if directed else None
    yield finished(text, numbered_labels(n), ends, directed=directed, arcs=arcs, weighted=weighted)


def _problem_line(text: Text, rows: Iterator[list[str]]) -> tuple[str, int, int]:
    for words in rows:
        if words[0] == "p" and len(words) >= 4:
            if words[1] in _NOT_GRAPHS:
                raise InputError(f"a `p {words[1]}` file holds no graph")
            n, m = whole(words[2]), whole(words[3])
            if words[1] == "ocr":  # It counts the two sides apart.
                if len(words) < 5:
                    raise InputError("`p ocr` needs the sizes of two sides, and then the edges")
                n, m = n + m, whole(words[4])
            check_size(n, m)
            return words[1], n, m
        if words[0] in ("e", "a", "p") or all(word.isdecimal() for word in words):
            break
        if words[0] not in ("c", "d", "x") and words[0][0] not in "%#":
            text.note_title(text.line, words)
    raise InputError(
        "expected a line such as `p edge VERTICES EDGES` before the edges; "
        "for a plain edge list use --format edges"
    )
