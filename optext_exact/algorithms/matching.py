"""A maximum matching by Edmonds' blossom algorithm.

networkx offers only the weighted algorithm, whose every stage visits the whole graph. Here a search
touches only the tree that it grows, and the tree of a failed search is never visited again.
"""

from optext_exact.problem.graph import Graph

Edge = tuple[int, int]
_NOBODY = -1


def maximum_matching(graph: Graph) -> list[Edge]:
    """Its edges (u, v), with u < v, ascending. Searches start and branch in vertex order."""
    mate = [_NOBODY] * graph.n
    spent: set[int] = set()  # no augmenting path will ever pass through a failed tree
    for root in range(graph.n):
        if mate[root] == _NOBODY:
            tree = _AlternatingTree(root, mate)
            if not tree.augment(graph.neighbours, spent):
                spent.update(tree.base, tree.link)
    return [(u, v) for u, v in enumerate(mate) if u < v]


class _AlternatingTree:
    """A breadth-first search from an unmatched root. Outer vertices lie at even distance."""

    def __init__(self, root: int, mate: list[int]) -> None:
        self.mate = mate
        self.queue = [root]
        self.base = {root: root}  # for outer vertices: a union-find forest of the blossoms
        self.link: dict[int, int] = {}  # the unmatched edge by which a path to the root leaves

    def augment(self, neighbours: list[list[int]], spent: set[int]) -> bool:
        """Enlarge the matching by a path from the root, if there is one."""
        for v in self.queue:
            for w in neighbours[v]:
                if w in self.base:
                    if self._base_of(v) != self._base_of(w):
                        stem = self._common_base(v, w)
                        self._shrink(v, w, stem)
                        self._shrink(w, v, stem)
                elif w not in self.link and w not in spent:
                    self.link[w] = v
                    if self.mate[w] == _NOBODY:
                        self._flip_path_from(w)
                        return True
                    self._make_outer(self.mate[w])
        return False

    def _make_outer(self, vertex: int) -> None:
        self.base[vertex] = vertex
        self.queue.append(vertex)

    def _base_of(self, vertex: int) -> int:
        base = self.base
        while base[vertex] != vertex:
            base[vertex] = base[base[vertex]]
            vertex = base[vertex]
        return vertex

    def _common_base(self, v: int, w: int) -> int:
        """Climb from both ends in turn, so that the cost is the blossom's size, not its depth."""
        seen = set()
        while True:
            if v != _NOBODY:
                v = self._base_of(v)
                if v in seen:
                    return v
                seen.add(v)
                v = self.link.get(self.mate[v], _NOBODY)
            v, w = w, v

    def _shrink(self, v: int, across: int, stem: int) -> None:
        """Merge one side of an odd cycle into `stem`, linking it the other way round."""
        while self._base_of(v) != stem:
            self.link[v] = across
            across = self.mate[v]
            if across not in self.base:
                self._make_outer(across)
            for vertex in (v, across):
                if self.base[vertex] == vertex:
                    self.base[vertex] = stem
            v = self.link[across]

    def _flip_path_from(self, w: int) -> None:
        while w != _NOBODY:
            v = self.link[w]
            former_mate = self.mate[v]
            self.mate[v], self.mate[w] = w, v
            w = former_mate
