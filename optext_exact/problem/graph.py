"""Simple graphs on the vertices 0..n-1, directed or not."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from optext_exact.arrays import Int64s

_LARGE = 20_000  # entries


class Digraph:
    """An arc u → v lets v gain from u. Loops and repeats among the given arcs are dropped.

    Here the *neighbours* of u are the heads of its arcs, so N[u] is all that u covers. They are
    `targets[starts[u]:starts[u + 1]]`, ascending.
    """

    directed = True

    def __init__(self, n: int, arcs: ArrayLike = ()) -> None:
        tails, heads = np.asarray(arcs, dtype=np.int64).reshape(-1, 2).T
        keys = np.sort(self._keys(n, tails[tails != heads], heads[tails != heads]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self.n = n
        self.targets: Int64s = keys % max(n, 1)
        self.starts: Int64s = np.searchsorted(keys, np.arange(n + 1) * n).astype(np.int64)

    @staticmethod
    def _keys(n: int, tails: Int64s, heads: Int64s) -> Int64s:
        """A number for each arc, which sorts by tail and then by head."""
        return tails * n + heads

    @property
    def edge_count(self) -> int:
        return len(self.targets)

    @property
    def size(self) -> int:
        """The entries of all closed neighbourhoods: what one pass over the graph reads."""
        return self.n + len(self.targets)

    @property
    def is_large(self) -> bool:
        """Whether compiled code pays for being loaded. A smaller graph must not wait for it."""
        return self.size >= _LARGE

    @property
    def degrees(self) -> Int64s:
        return self.starts[1:] - self.starts[:-1]

    @property
    def sources(self) -> Int64s:
        """The vertex that each entry of `targets` is a neighbour of."""
        return np.repeat(np.arange(self.n), self.degrees)

    @property
    def edges(self) -> Int64s:
        """One row (tail, head) for each arc, in ascending order."""
        return np.column_stack([self.sources, self.targets])

    @cached_property
    def reverse(self) -> "Digraph":
        """Its neighbours of v are the vertices that v may gain from."""
        return Digraph(self.n, np.column_stack([self.targets, self.sources]))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """The same rows as lists, which plain Python reads much faster."""
        targets = self.targets.tolist()
        return [targets[start:end] for start, end in pairwise(self.starts.tolist())]

    def closed_neighbourhood(self, vertex: int) -> list[int]:
        """N[v], with v first."""
        return [vertex, *self.neighbours[vertex]]

    def least_over_sources(self, numbers: Int64s) -> Int64s:
        """For each vertex, the least of its own number and those of the vertices that cover it."""
        least = numbers.copy()
        np.minimum.at(least, self.targets, np.repeat(numbers, self.degrees))
        return least

    def closed_rows(self) -> tuple[Int64s, Int64s]:
        """`starts` and `targets` for the closed neighbourhoods, each with v first."""
        vertices = np.arange(self.n)
        return self.starts + np.arange(self.n + 1), np.insert(
            self.targets, self.starts[:-1], vertices
        )


class Graph(Digraph):
    """Undirected: each edge is an arc in both directions."""

    directed = False

    def __init__(self, n: int, edges: ArrayLike = ()) -> None:
        super().__init__(n, edges)

    @staticmethod
    def _keys(n: int, tails: Int64s, heads: Int64s) -> Int64s:
        return np.concatenate([tails * n + heads, heads * n + tails])

    @property
    def edge_count(self) -> int:
        return len(self.targets) // 2

    @property
    def edges(self) -> Int64s:
        """One row (u, v) with u < v for each edge, in ascending order."""
        arcs = super().edges
        return arcs[arcs[:, 0] < arcs[:, 1]]

    @property
    def reverse(self) -> "Graph":
        return self
