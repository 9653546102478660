"""`greedy-swaps`: the greedy, which packs its picks of each gain by local search.

The candidates for a gain are the uncovered parts of closed neighbourhoods that have that size. A
swap replaces one member of a family of disjoint candidates by two. Nothing here needs symmetry.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.graph import Digraph
from optext_exact.problem.levels import place_ordering

Candidate = Sequence[int]


def greedy_swaps(problem: Problem) -> Placement:
    """At least 1 − 1/e of the optimum (docs/proofs/swaps.md). Ties go to the first vertex."""
    return place_ordering(problem, centres(problem.digraph))


def centres(graph: Digraph) -> Iterator[int]:
    """Those that gain 2 or more. After them no vertex covers more than one, so any order does."""
    white = WhiteVertices(graph)
    waiting: dict[int, list[int]] = defaultdict(list)  # by the gain that they last had
    for vertex in range(graph.n):
        waiting[white.gain(vertex)].append(vertex)
    for gain in range(max(waiting, default=0), 1, -1):
        vertices = waiting.pop(gain, [])
        centre_of: dict[Candidate, int] = {}
        for v in sorted(v for v in vertices if white.gain(v) == gain):
            uncovered = [w for w in graph.closed_neighbourhood(v) if w in white]
            centre_of.setdefault(tuple(sorted(uncovered)), v)
        leaders = list(centre_of.values())
        for member in _Family(list(centre_of)).without_swaps() if leaders else ():
            yield leaders[member]
            white.cover(leaders[member])
        for vertex in vertices:
            waiting[white.gain(vertex)].append(vertex)


class _Family:
    """A maximal family of disjoint candidates, each known by its index."""

    def __init__(self, candidates: list[Candidate]) -> None:
        self.candidates = candidates
        self.holders: dict[int, list[int]] = defaultdict(list)  # by vertex, its candidates
        for index, candidate in enumerate(candidates):
            for vertex in candidate:
                self.holders[vertex].append(index)
        self.owner: dict[int, int] = {}  # by vertex, the member that has it
        self.unchecked: set[int] = set()  # the members that may allow a swap
        self.queue: list[tuple[int, int]] = []  # the same, as a heap by their overlaps
        self._fill(range(len(candidates)))

    def without_swaps(self) -> list[int]:
        """Swap until no member allows it. Members at hubs wait for the others to settle."""
        while self.queue:
            _, member = heapq.heappop(self.queue)
            self.unchecked.remove(member)
            self._try_swap(member)
        return sorted(set(self.owner.values()))

    def _fill(self, indices: Iterable[int]) -> None:
        for index in indices:
            if self.owner.keys().isdisjoint(self.candidates[index]):
                self.owner.update(dict.fromkeys(self.candidates[index], index))
                self._enqueue(index)

    def _enqueue(self, member: int) -> None:
        if member not in self.unchecked:
            overlaps = sum(len(self.holders[vertex]) - 1 for vertex in self.candidates[member])
            if overlaps >= 2:
                self.unchecked.add(member)
                heapq.heappush(self.queue, (overlaps, member))

    def _try_swap(self, member: int) -> None:
        vertices = sorted(self.candidates[member], key=lambda vertex: len(self.holders[vertex]))
        for vertex in vertices:
            del self.owner[vertex]
        # One of a disjoint pair avoids the busiest vertex, so a hub's list is seldom read.
        if free := self._free_at(vertices[:-1]) - {member}:
            free |= self._free_at(vertices[-1:]) - {member}
        rivals = sorted(free)
        if not (pair := _disjoint_pair([self.candidates[index] for index in rivals])):
            self.owner.update(dict.fromkeys(vertices, member))
            return
        self._fill([rivals[pair[0]], rivals[pair[1]], *rivals])
        # A candidate at a vertex that stays free may now meet one member only.
        for index in {i for v in vertices if v not in self.owner for i in self.holders[v]}:
            met = {self.owner[v] for v in self.candidates[index] if v in self.owner}
            if len(met) == 1:
                self._enqueue(met.pop())

    def _free_at(self, vertices: list[int]) -> set[int]:
        """The candidates that have one of the vertices, and meet no member."""
        is_free, near = self.owner.keys().isdisjoint, {i for v in vertices for i in self.holders[v]}
        return {index for index in near if is_free(self.candidates[index])}


def _disjoint_pair(sets: list[Candidate]) -> tuple[int, int] | None:
    """Their positions. At a hub there are too many sets to try every pair.

    Each set strikes out those that it meets, most common vertex first. Once its first few vertices
    have struck out all, no other set that starts with them needs a turn.
    """
    if len(sets) < 2:
        return None
    holders: dict[int, list[int]] = defaultdict(list)
    for position, vertices in enumerate(sets):
        for vertex in vertices:
            holders[vertex].append(position)

    @cache
    def holding(vertex: int) -> int:
        bits = bytearray(len(sets) // 8 + 1)
        for position in holders[vertex]:
            bits[position // 8] |= 1 << position % 8
        return int.from_bytes(bits, "little")

    rank = {v: i for i, v in enumerate(sorted(holders, key=lambda v: -len(holders[v])))}
    ranked = [sorted(vertices, key=rank.__getitem__) for vertices in sets]
    meets_all: list[int] = []
    for position in sorted(range(len(sets)), key=ranked.__getitem__):
        vertices = ranked[position]
        if meets_all and vertices[: len(meets_all)] == meets_all:
            continue
        left = (1 << len(sets)) - 1
        for count, vertex in enumerate(vertices, start=1):
            if not (left := left & ~holding(vertex)):
                meets_all = vertices[:count]
                break
        else:
            return position, (left & -left).bit_length() - 1
    return None
