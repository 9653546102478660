"""METIS: a header `n m [fmt [ncon]]`, and then a line of neighbours for each vertex."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optext_exact.errors import InputError
from optext_exact.io.formats.parts import (
    Contents,
    check_count,
    cut_short,
    fields,
    is_whole,
    merge_arcs,
    numbered_labels,
    vertex_index,
)
from optext_exact.io.limits import check_size
from optext_exact.io.text import Text, quote
from optext_exact.problem.labelled import LabelledGraph


def read_metis(text: Text) -> Iterator[Contents]:
    rows = (fields(line) for line in text.lines() if not line.lstrip().startswith(("%", "#")))
    n, m, leading, step = _header(text, rows)
    heads: list[int] = []
    degrees: list[int] = []
    for words in rows:
        if len(degrees) == n:
            if words:
                raise InputError(
                    f"more rows than the header's {n} vertices (in METIS a blank line is a "
                    "vertex); if this is an edge list, use --format edges"
                )
            continue
        if words and (len(words) < leading or (len(words) - leading) % step):
            raise InputError("a weight that the header's fmt code promises is missing")
        neighbours = words[leading::step]
        check_size(edges=(len(heads) + len(neighbours)) // 2)
        heads += [vertex_index(word, n) for word in neighbours]
        degrees.append(len(neighbours))

    tails = np.repeat(np.arange(len(degrees)), degrees)
    edges, directed = merge_arcs(np.column_stack([tails, heads]), n)
    if len(degrees) < n:
        if directed or len(edges) < m:
            raise cut_short(f"{len(degrees)} of the header's {n} vertices")
        # Editors trim blank lines from the end of a file.
        text.notes.append(f"no lines for the last {n - len(degrees)} of {n} vertices: isolated")
    elif directed and len(heads) < 2 * m and not text.content.endswith("\n"):
        raise cut_short(f"part of the line of vertex {n}")
    check_count(text, "edges", m, len(edges))
    yield Contents(
        LabelledGraph.from_edges(
            numbered_labels(n),
            edges,
            directed=directed,
            weighted=leading > 0 or step > 1,
            repairs=text.notes,
        )
    )


def _header(text: Text, rows: Iterator[list[str]]) -> tuple[int, int, int, int]:
    """n, m, how many numbers come before a vertex's neighbours, and how many each of those has."""
    for words in rows:
        if words and all(map(is_whole, words)):
            break
        if words:
            text.notes.append(f"skipped line {text.line} as a title: {quote(' '.join(words))}")
    else:
        words = []
    if not 2 <= len(words) <= 4:
        raise InputError("expected the METIS header: vertices, edges and an optional fmt code")
    n, m, code, vertex_weights = [*map(int, words), 0, 0][:4]
    check_size(n, m)
    if not re.fullmatch("[01]{1,3}", str(code)):
        raise InputError(f"{code} is not a METIS fmt code; for an edge list use --format edges")
    has_size, has_vertex_weights, has_edge_weights = map(int, f"{code:03}")
    return n, m, has_size + has_vertex_weights * max(vertex_weights, 1), 1 + has_edge_weights


def is_metis(text: Text) -> bool:
    """METIS has no signature, but an edge list is all but never a flawless METIS file too."""
    trial = replace(text, notes=[])
    try:
        graph = next(read_metis(trial)).graph
    except InputError:
        return False
    harmless = ("dropped weights", "skipped line")
    return all(repair.startswith(harmless) for repair in graph.repairs)
