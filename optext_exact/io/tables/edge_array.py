"""An edge a column, as PyTorch Geometric keeps them. A third row has weights."""

from collections.abc import Iterator
from itertools import islice

from optext_exact.columns.headings import end_columns
from optext_exact.columns.table import TextTable
from optext_exact.errors import InputError
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import Contents
from optext_exact.io.tables.edge_labels import listed_graph, with_whole_numbers
from optext_exact.io.tables.rows import Rows, is_positional
from optext_exact.io.text import Text


def read_edge_array(text: Text) -> Iterator[Contents]:
    rows = Rows(text)
    top, hints = rows.top, text.hints
    if len(top) > 2 and hints.header is None and is_positional(top[0][not top[0][0] :]):
        if top[0][0] and len(top) == 3:
            raise rows.error_at(0, "the first row may number the columns", "header", "no-header")
        top = top[1:]
    elif hints.header and (len(top) > 2 or hints.is_own_header):
        top = top[1:]
    if len(top) not in (2, 3) or len(set(map(len, top))) > 1:
        raise InputError("an edge array has two rows of one length, and perhaps one of weights")
    has_names = hints.index or not rows.header_at(0)[0] or end_columns(row[0] for row in top)
    check_size(edges=len(top[0]))
    table = TextTable(islice(zip(*top[:2], strict=True), int(bool(has_names)), None))
    labels, edges = with_whole_numbers(text, *table.edges(0, 1))
    check_size(len(labels))
    is_reversed = has_names and end_columns(row[0] for row in top[:2]) == (1, 0)
    arcs = edges[:, ::-1] if is_reversed else edges
    yield listed_graph(text, labels, edges, arcs, weighted=len(top) > 2)
