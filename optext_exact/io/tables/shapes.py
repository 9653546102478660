"""Which shape a table of a graph has: a matrix, adjacency lists, or a list of edges.

Each shape is asked for its evidence, and refuses a table that has only some of it.
"""

from collections.abc import Iterator

from optext_exact.errors import InputError
from optext_exact.io.parts import Contents
from optext_exact.io.tables.adjacency_list import are_adjacency_lists, read_adjacency_lists
from optext_exact.io.tables.adjacency_matrix import find_matrix, matrix_graph
from optext_exact.io.tables.edge_list import edge_graph
from optext_exact.io.tables.remarks import states_edges
from optext_exact.io.tables.rows import Rows
from optext_exact.io.text import Text


def read_table(text: Text) -> Iterator[Contents]:
    try:
        yield from _read_by_shape(text)
    except InputError as error:
        # A refusal that shows a workbook's bad cell is most likely caused by it.
        text.check_cells(cell for cell in text.bad_cells if cell in str(error))
        raise


def _read_by_shape(text: Text) -> Iterator[Contents]:
    rows = Rows(text, may_drop_columns=True)
    if not states_edges(text):
        if frame := find_matrix(rows):
            yield matrix_graph(rows, frame)
            return
        if are_adjacency_lists(rows):
            yield from read_adjacency_lists(text)
            return
    yield edge_graph(rows)
