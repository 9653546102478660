"""The vertices that no centre covers yet, kept so that a greedy run takes O((n + e) log n)."""

import heapq
from collections.abc import Callable, Iterable, Iterator

from optext_exact.problem.graph import Digraph


class WhiteVertices:
    """In Algorithms 1 and 4, the vertices that are neither blue nor red. At first, all of them."""

    def __init__(self, graph: Digraph) -> None:
        self._neighbours = graph.neighbours
        self._sources = graph.reverse.neighbours
        self._is_white = [True] * graph.n
        self._count: list[int] = (graph.degrees + 1).tolist()  # of white vertices in N[v]
        self._n: int = graph.n
        self._left: int = graph.n
        self._queue = self._queue_of(range(graph.n))

    def __contains__(self, vertex: int) -> bool:
        return self._is_white[vertex]

    def __len__(self) -> int:
        return self._left

    def gain(self, vertex: int) -> int:
        """The number of white vertices in N[v]."""
        return self._count[vertex]

    def next_to(self, vertex: int) -> list[int]:
        """The white neighbours, in vertex order."""
        return [w for w in self._neighbours[vertex] if self._is_white[w]]

    def discard(self, vertex: int) -> None:
        if self._is_white[vertex]:
            self._is_white[vertex] = False
            self._left -= 1
            count = self._count
            count[vertex] -= 1
            for source in self._sources[vertex]:
                count[source] -= 1

    def cover(self, centre: int) -> None:
        """Discard all of N[v]."""
        for vertex in centre, *self.next_to(centre):
            self.discard(vertex)

    def next_centre(self, eligible: Callable[[int], bool] = lambda _: True) -> int:
        """The eligible vertex with most white vertices in N[v], ties to the first.

        No vertex is returned twice, and one that was passed over as ineligible stays so.
        """
        return next(self._by_gain(self._queue, eligible))

    def cover_with(self, candidates: Iterable[int] | None = None) -> Iterator[int]:
        """Yield and cover the candidate that gains most, until none gains. By default, all."""
        queue = self._queue if candidates is None else self._queue_of(candidates)
        for centre in self._by_gain(queue, lambda _: True):
            yield centre
            self.cover(centre)

    def _queue_of(self, vertices: Iterable[int]) -> list[int]:
        """(−count, vertex) packed into one integer, which a heap compares much faster."""
        count, n = self._count, self._n
        queue = [vertex - count[vertex] * n for vertex in vertices if count[vertex]]
        heapq.heapify(queue)
        return queue

    def _by_gain(self, queue: list[int], eligible: Callable[[int], bool]) -> Iterator[int]:
        while queue and self._left:
            queued, vertex = divmod(heapq.heappop(queue), self._n)
            count = self._count[vertex]
            if count == -queued and eligible(vertex):
                yield vertex
            elif 0 < count < -queued:  # counts only fall, so a stale entry can wait to surface
                heapq.heappush(queue, vertex - count * self._n)
