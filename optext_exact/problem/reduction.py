"""Shrink the centres' sets, and keep the least loss for all values (docs/proofs/checker.md).

The reduction lemma: if v covers at most as many vertices outside u's set as u has private ones,
then u may as well come before v. So a *step* (v, u) takes u's vertices out of v's set. Where u has
no private vertex, that drops a centre whose set lies within another's. Each step can make more
vertices private, and so allow more steps.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from weakref import WeakKeyDictionary

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.graph import Digraph
from optext_exact.problem.set_system import SetSystem


@dataclass(frozen=True)
class Reduction:
    """An ordering of its centres covers at least as much in the graph as in its system."""

    system: SetSystem
    """The sets that are not empty, largest first."""
    centres: Int64s
    """The vertex that each of those centres is."""
    steps: Int64s
    """[steps × 2] The vertices (v, u), in order."""

    def positions(self, ordering: Sequence[int] | Int64s) -> Int64s:
        """Each centre's place in an ordering of the system that loses no more than this one.

        `ordering` lists distinct vertices of the graph. Centres that it does not need come last.
        """
        n = self.system.n
        position_of = np.full(n, n)
        position_of[np.asarray(ordering, np.int64)] = np.arange(len(ordering))
        position = position_of.tolist()
        for v, u in zip(*self.steps.T.tolist(), strict=True):  # as in the proof of the lemma
            if position[v] < position[u]:
                position[v], position[u] = position[u], position[v]
        return np.array(position, np.int64)[self.centres]


_remembered: "WeakKeyDictionary[Digraph, Reduction]" = WeakKeyDictionary()


def reduce(graph: Digraph, *, only_containment: bool = False) -> Reduction:
    """Take steps until there are none. Around hubs a large graph may keep some, to save time."""
    if graph in _remembered and not only_containment:
        return _remembered[graph]
    if graph.is_large:
        from optext_exact.problem.large_reduction import reduce_compiled

        system, steps = reduce_compiled(SetSystem.of_graph(graph), only_containment)
    else:
        system, steps = _Reducer(graph, only_containment).run()
    centres = np.argsort(-system.sizes, kind="stable")[: np.count_nonzero(system.sizes)]
    return Reduction(system.of_centres(centres), centres, steps)


def reduce_once(graph: Digraph) -> None:
    """For a caller that solves one graph with many sets of values: `reduce` then costs nothing."""
    _remembered[graph] = reduce(graph)


class _Reducer:
    """In plain Python, so that a small graph needs nothing compiled."""

    def __init__(self, graph: Digraph, only_containment: bool) -> None:
        vertices = range(graph.n)
        self._only_containment = only_containment
        self._sets = [set(graph.closed_neighbourhood(v)) for v in vertices]
        self._holders = [set(graph.reverse.closed_neighbourhood(w)) for w in vertices]
        self._own = [int(len(holders) == 1) for holders in self._holders]
        self._steps: list[tuple[int, int]] = []
        # The centres whose set has shrunk, or whose private vertices have grown, since their visit.
        self._queue = deque(sorted(vertices, key=lambda v: -len(self._sets[v])))
        self._is_queued = [True] * graph.n

    def run(self) -> tuple[SetSystem, Int64s]:
        while self._queue:
            centre = self._queue.popleft()
            self._is_queued[centre] = False
            overlapping = set().union(*(self._holders[w] for w in self._sets[centre])) - {centre}
            for other in sorted(overlapping):
                if self._may_step(other, centre):
                    self._step(other, centre)
                elif self._may_step(centre, other):
                    self._step(centre, other)
        sizes = np.array([len(members) for members in self._sets], np.int64)
        members = np.array(list(chain.from_iterable(map(sorted, self._sets))), np.int64)
        return SetSystem(len(sizes), sizes, members), np.array(self._steps, np.int64).reshape(-1, 2)

    def _may_step(self, v: int, u: int) -> bool:
        smaller, larger = self._sets[v], self._sets[u]
        if not 0 < len(smaller) <= len(larger):
            return False
        if self._only_containment or not self._own[u]:
            return smaller <= larger
        shared = len(smaller & larger)
        return shared > 0 and len(smaller) - shared <= self._own[u]

    def _step(self, v: int, u: int) -> None:
        self._steps.append((v, u))
        for vertex in self._sets[v] & self._sets[u]:
            self._sets[v].remove(vertex)
            self._holders[vertex].remove(v)
            if len(self._holders[vertex]) == 1:
                self._own[u] += 1
                self._enqueue(u)
        self._enqueue(v)

    def _enqueue(self, centre: int) -> None:
        if not self._is_queued[centre]:
            self._is_queued[centre] = True
            self._queue.append(centre)
