"""The presolve that the level and star-size models share (models/levels.md)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optext_exact.problem.graph import Digraph, undominated


class CentreCover:
    """The possible centres, and the groups of vertices that the same ones cover.

    Centre `coverer[i]`, an index into `centres`, covers group `group[i]`.

    Args:
        graph: The instance's graph.
        centres: The vertices that may be centres. By default the undominated ones.

    Example:
        >>> from optext_exact.problem.graph import Graph
        >>> cover = CentreCover(Graph(3, [(0, 1), (1, 2)]))
        >>> cover.centres.tolist(), cover.weights.tolist()
        ([1], [3])
    """

    def __init__(self, graph: Digraph, centres: Sequence[int] | None = None) -> None:
        self._graph = graph
        self.centres = np.array(undominated(graph) if centres is None else centres, np.int64)
        coverers: list[list[int]] = [[] for _ in range(graph.n)]
        for index, centre in enumerate(self.centres.tolist()):
            for vertex in graph.closed_neighbourhood(centre):
                coverers[vertex].append(index)
        groups: dict[tuple[int, ...], int] = {}
        self.group_of = np.array([groups.setdefault(tuple(c), len(groups)) for c in coverers], int)
        self.weights = np.bincount(self.group_of)
        self.group = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        self.coverer = np.array([index for group in groups for index in group], np.int64)

    @cached_property
    def _closed(self) -> dict[int, tuple[int, set[int]]]:
        return {
            centre: (index, set(self._graph.closed_neighbourhood(centre)))
            for index, centre in enumerate(self.centres.tolist())
        }

    def stand_in(self, vertex: int) -> int | None:
        """The index of a centre that covers all that the vertex covers, if there is one."""
        near = self._graph.closed_neighbourhood(vertex)
        holders = self._graph.reverse.closed_neighbourhood(vertex)
        candidates = (self._closed[v] for v in holders if v in self._closed)
        return next((index for index, closed in candidates if closed.issuperset(near)), None)
