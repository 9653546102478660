"""What is known of c(k), the most that k vertices cover. With k ones, OPT = c(k) − k.

c need not be concave, so a bound passes to another k only by the rules of docs/proofs/curve.md.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import takewhile

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import SolverError
from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement
from optext_exact.problem.graph import Digraph


class Coverage:
    """For k = 0 to n, `reached[k]` ≤ c(k) ≤ `bound[k]`. It opens with the greedy and U(G)."""

    def __init__(self, graph: Digraph) -> None:
        self.graph = graph
        self._ones = np.arange(graph.n + 1)
        self.bound: Int64s = np.append(0, np.sort(graph.degrees + 1)[::-1].cumsum()).clip(
            0, graph.n
        )
        self.reached: Int64s = np.zeros(graph.n + 1, np.int64)
        self._orderings = [np.arange(graph.n)] * (graph.n + 1)
        """The first k vertices of the k-th cover `reached[k]`. Many k share one array."""
        self.offer(())

    @property
    def open(self) -> list[int]:
        return [int(k) for k in np.flatnonzero(self.reached < self.bound)]

    @property
    def domination_number(self) -> tuple[int, int]:
        """It lies between these two."""
        return int(np.argmax(self.bound)), int(np.argmax(self.reached))

    def centres(self, k: int) -> Int64s:
        """The best k known."""
        return self._orderings[k][:k]

    def placement(self, k: int) -> Placement:
        """The best allocation known with k ones."""
        return [int(vertex) for vertex in self._completed(self.centres(k))]

    def offer(self, centres: Iterable[int]) -> None:
        """A set serves every k: the greedy picks from it first, and then from all vertices."""
        white = WhiteVertices(self.graph)
        picks = np.array([*white.cover_with(centres), *white.cover_with()], np.int64)
        self.offer_ordering(self._completed(picks))

    def offer_better(self, sets: Iterable[tuple[Int64s, int]], go_on: Callable[[], object]) -> None:
        """Those that claim to cover more than is known."""
        for centres, covered in takewhile(lambda _: go_on(), sets):
            if covered > self.reached[len(centres)]:
                self.offer(centres.tolist())

    def offer_ordering(self, ordering: Int64s) -> None:
        """Of all the vertices."""
        reached = covered_by_prefixes(self.graph, ordering)
        self._check(reached, self.bound)
        improved = np.flatnonzero(reached > self.reached)
        kept = ordering[: improved.max(initial=0)].copy()
        for k in improved:
            self._orderings[k] = kept
        self.reached = np.maximum(self.reached, reached)

    def offer_bound(self, k: int, bound: int) -> None:
        """c(k) ≤ `bound`. Rule 1 carries it to larger k."""
        self._tighten(np.where(self._ones >= k, bound * self._ones // k, self.graph.n))

    def offer_line(self, price: Fraction, profit: Fraction) -> None:
        """Rule 3: no set covers more than `profit`, plus `price` for each of its vertices."""
        scale = price.denominator * profit.denominator
        self._tighten((int(profit * scale) + int(price * scale) * self._ones) // scale)

    def _completed(self, centres: Int64s) -> Int64s:
        return np.append(centres, np.delete(np.arange(self.graph.n), centres))

    def _tighten(self, bounds: Int64s) -> None:
        """With Rule 2: until all is covered, c(k) − k never falls."""
        bound = np.minimum(self.bound, bounds)
        ones = self._ones[: np.flatnonzero(bound < self.graph.n).max(initial=0) + 1]
        bound[ones] = np.minimum.accumulate((bound[ones] - ones)[::-1])[::-1] + ones
        self._check(self.reached, bound)
        self.bound = bound

    @staticmethod
    def _check(reached: Int64s, bound: Int64s) -> None:
        for k in np.flatnonzero(reached > bound):
            raise SolverError(
                f"solver fault: with {k} ones, a bound of {bound[k] - k} "
                f"beside an allocation of {reached[k] - k}"
            )


def covered_by_prefixes(graph: Digraph, ordering: Int64s) -> Int64s:
    """|N[first k vertices]| for k = 0 to n, from an ordering of all vertices."""
    first = np.empty(graph.n, np.int64)
    first[ordering] = np.arange(1, graph.n + 1)
    return np.bincount(graph.least_over_sources(first), minlength=graph.n + 1).cumsum()
