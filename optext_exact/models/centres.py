"""The set system that the level and star-size models are written on (models/levels.md)."""

from collections.abc import Sequence

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.graph import Digraph
from optext_exact.problem.reduction import Reduction
from optext_exact.problem.set_system import SetSystem

Centres = Reduction | Sequence[int] | None
"""A reduced system; or some vertices, each with all of N[v]; or, if `None`, every vertex."""


class CentreCover:
    """The possible centres, and the vertices that they cover.

    Vertices with the same holders are merged into one, whose weight is their number. Centre
    `holder[i]`, an index into `centres`, covers the merged vertex `merged[i]`.

    Args:
        graph: The instance's graph.
        centres: They must cover every vertex, and include an optimal ordering.

    Example:
        >>> from optext_exact.problem.graph import Graph
        >>> from optext_exact.problem.reduction import reduce
        >>> path = Graph(3, [(0, 1), (1, 2)])
        >>> cover = CentreCover(path, reduce(path))
        >>> cover.centres.tolist(), cover.weights.tolist()
        ([1], [3])
    """

    def __init__(self, graph: Digraph, centres: Centres = None) -> None:
        self.reduction = centres if isinstance(centres, Reduction) else _unreduced(graph, centres)
        self.centres, system = self.reduction.centres, self.reduction.system
        _, firsts, self.merged_of, self.weights = np.unique(
            _holder_keys(system), return_index=True, return_inverse=True, return_counts=True
        )
        vertex_of_entry = np.repeat(np.arange(system.n), system.holder_counts)
        is_kept = firsts[self.merged_of[vertex_of_entry]] == vertex_of_entry
        self.merged: Int64s = self.merged_of[vertex_of_entry[is_kept]]
        self.holder: Int64s = system.holders[is_kept]


def _unreduced(graph: Digraph, vertices: Sequence[int] | None) -> Reduction:
    centres = np.arange(graph.n) if vertices is None else np.array(vertices, np.int64)
    no_steps = np.zeros((0, 2), np.int64)
    return Reduction(SetSystem.of_graph(graph).of_centres(centres), centres, no_steps)


def _holder_keys(system: SetSystem) -> Int64s:
    """A number for each vertex, which is the same for two if their holders are."""
    starts, holders = system.holder_starts, system.holders
    keys = holders[starts[:-1]]  # that is enough for a private vertex
    numbers: dict[bytes, int] = {}
    for vertex in np.flatnonzero(system.holder_counts > 1).tolist():
        its_holders = holders[starts[vertex] : starts[vertex + 1]].tobytes()
        keys[vertex] = len(system) + numbers.setdefault(its_holders, len(numbers))
    return keys
