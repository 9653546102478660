"""The best partition into stars so far, which every other solution is crossed with."""

import threading
from collections.abc import Iterable
from itertools import cycle

from optext_exact.algorithms.local_search import largest_first, stars_of
from optext_exact.arrays import Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import greedy_ordering, star_partition
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search.crossover import cross
from optext_exact.solvers.search.pacing import Throttle

_WARMTH = 0.25  # of the mean rise in cost from slot to slot: enough to wander among near ties
_BLIND = 1e300
# By turns: smaller differences are mended one by one, but some need all at once.
_HUBS = 8, 8, 2**31


class _Lineage:
    """A partition that takes what pays from others, and the best that it has been."""

    def __init__(self, problem: Problem, ordering: list[int]) -> None:
        self._stars = stars = stars_of(problem, ordering, seed=0)
        slots = min(len(ordering), problem.m)
        self._temperature = _WARMTH * (stars.slots[slots] - stars.slots[slots - 1]) / slots
        self.size, self.best_size, self._lead = stars.size, stars.size.copy(), 0.0
        self._hubs = cycle(_HUBS)

    def cross(self, size: Int64s, *, blindly: bool = False) -> bool:
        """With the solution in which each vertex heads a star of this size. True for a new best."""
        temperature = _BLIND if blindly else self._temperature
        lead = cross(self._stars, size, next(self._hubs), temperature, self.best_size, self._lead)
        self._lead = max(lead, 0.0)
        return lead < 0


class Incumbent:
    """Threads may share one.

    Annealing can settle so far from the relaxed solutions that no single difference pays. So a
    second lineage follows those alone, and hands on each new best.
    """

    def __init__(self, ledger: Ledger, ordering: list[int]) -> None:
        self._ledger = ledger
        self._main, self._follower = (_Lineage(ledger.problem, ordering) for _ in range(2))
        self._known_value, self._is_news = 0, False
        self._lock, self._throttle = threading.RLock(), Throttle()

    def cross(self, size: Int64s, *, is_relaxed: bool) -> None:
        with self._lock:
            self._is_news |= self._main.cross(size)
            if is_relaxed and self._follower.cross(size):
                self._is_news |= self._main.cross(self._follower.best_size)
            self._throttle.run(self.report)

    def cross_ordering(self, ordering: Iterable[int], *, is_relaxed: bool = False) -> None:
        graph = self._ledger.problem.graph
        size = star_partition(graph, list(greedy_ordering(graph, ordering)))[1]
        self.cross(size, is_relaxed=is_relaxed)

    def report(self) -> None:
        with self._lock:
            if self._is_news:
                self._is_news = False
                self._known_value = self._ledger.offer_ordering(self.ordering())

    def ordering(self) -> list[int]:
        with self._lock:
            return largest_first(self._main.best_size)

    def restart_from(self, size: Int64s) -> None:
        """Some differences pay only together. Follow on from this solution; the best is kept."""
        with self._lock:
            self._follower.cross(size, blindly=True)

    def catch_up(self) -> None:
        """Cross with what the follower, the tree or an engine has found."""
        with self._lock:
            self._is_news |= self._main.cross(self._follower.size)
            self.report()
            if self._ledger.value > self._known_value:
                self._known_value = self._ledger.value
                self.cross_ordering(self._ledger.placement)
                self.report()
