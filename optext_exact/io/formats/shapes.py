"""Which of its shapes a table of a graph has: a matrix, adjacency lists, or a list of edges.

Each shape is asked for its evidence, and refuses a table that has only some of it.
"""

from collections.abc import Iterator

from optext_exact.io.formats.adjacency_list import are_adjacency_lists, read_adjacency_lists
from optext_exact.io.formats.adjacency_matrix import find_matrix, matrix_graph
from optext_exact.io.formats.edge_list import edge_graph, states_edges
from optext_exact.io.formats.parts import Contents
from optext_exact.io.table import TextTable
from optext_exact.io.text import Text


def read_table(text: Text) -> Iterator[Contents]:
    table = TextTable(text)
    if not states_edges(text):
        if frame := find_matrix(table):
            yield Contents(matrix_graph(table, frame))
            return
        if are_adjacency_lists(table):
            yield from read_adjacency_lists(text)
            return
    yield Contents(edge_graph(table))
