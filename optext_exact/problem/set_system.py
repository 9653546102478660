"""A family of sets of vertices. All that lies below the level identity needs no more than this."""

from functools import cached_property
from typing import Self

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.graph import Digraph


class SetSystem:
    """Centre c covers the vertices `members[starts[c]:starts[c + 1]]`, ascending.

    The centres that cover a vertex are its *holders*. Every vertex has one. A vertex is *private*
    if it has just one, and else *contested*.
    """

    def __init__(self, n: int, sizes: Int64s, members: Int64s) -> None:
        self.n = n
        self.sizes = sizes
        self.members = members
        self.starts: Int64s = np.append(0, sizes.cumsum())

    @classmethod
    def of_graph(cls, graph: Digraph) -> Self:
        """Centre v covers N[v]."""
        n, vertices = graph.n, np.arange(graph.n)
        lower_neighbours = np.bincount(graph.sources[graph.targets < graph.sources], minlength=n)
        members = np.insert(graph.targets, graph.starts[:-1] + lower_neighbours, vertices)
        return cls(n, graph.degrees + 1, members)

    def __len__(self) -> int:
        """The number of centres."""
        return len(self.sizes)

    @cached_property
    def centre_of_entry(self) -> Int64s:
        """Like `members`."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def holder_counts(self) -> Int64s:
        return np.bincount(self.members, minlength=self.n)

    @cached_property
    def holder_starts(self) -> Int64s:
        return np.append(0, self.holder_counts.cumsum())

    @cached_property
    def holders(self) -> Int64s:
        """Those of vertex w are `holders[holder_starts[w]:holder_starts[w + 1]]`, ascending."""
        centres = max(1, len(self))
        return np.sort(self.members * centres + self.centre_of_entry) % centres

    @cached_property
    def own(self) -> Int64s:
        """How many private vertices each centre has."""
        is_private = self.holder_counts[self.members] == 1
        return np.bincount(self.centre_of_entry[is_private], minlength=len(self))

    @property
    def contested_entries(self) -> int:
        """The pairs of a contested vertex and a holder: the size of what is left to decide."""
        return len(self.members) - int(self.own.sum())

    def of_centres(self, centres: Int64s) -> Self:
        """Just these centres, numbered in this order."""
        sizes = self.sizes[centres]
        shift = self.starts[centres] - (sizes.cumsum() - sizes)
        entries = np.arange(sizes.sum()) + np.repeat(shift, sizes)
        return type(self)(self.n, sizes, self.members[entries])

    def first_holders(self, position: Int64s) -> Int64s:
        """For each vertex, the holder with the least `position`. Ties go to the first."""
        centres = max(1, len(self))
        keys = (position * centres + np.arange(len(self)))[self.holders]
        return np.minimum.reduceat(keys, self.holder_starts[:-1]) % centres
