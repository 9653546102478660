"""The best partition into stars so far, which every other solution is crossed with."""

import threading
from collections.abc import Iterable
from itertools import cycle

from optext_exact.algorithms.local_search import largest_first, stars_of
from optext_exact.arrays import Int64s
from optext_exact.problem.levels import greedy_ordering, star_partition
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search.crossover import cross
from optext_exact.solvers.search.pacing import Throttle

_WARMTH = 0.25  # of the mean rise in cost from slot to slot: enough to wander among near ties
_BLIND = 1e300
_HUBS = (
    8,
    8,
    2**31,
)  # by turns: smaller differences are mended one by one, but some need all at once


class Incumbent:
    """Threads may share one."""

    def __init__(self, ledger: Ledger, ordering: list[int]) -> None:
        self._ledger = ledger
        self._stars = stars_of(ledger.problem, ordering, seed=0)
        slots = min(len(ordering), ledger.problem.m)
        self._temperature = (
            _WARMTH * (self._stars.slots[slots] - self._stars.slots[slots - 1]) / slots
        )
        self._best_size, self._lead = self._stars.size.copy(), 0.0
        self._known_value, self._is_news = 0, False
        self._hubs = cycle(_HUBS)
        self._lock, self._throttle = threading.RLock(), Throttle()

    def cross(self, size: Int64s, *, blindly: bool = False) -> None:
        """With the solution in which each vertex heads a star of this size."""
        temperature = _BLIND if blindly else self._temperature
        with self._lock:
            lead = cross(
                self._stars, size, next(self._hubs), temperature, self._best_size, self._lead
            )
            self._lead, self._is_news = max(lead, 0.0), self._is_news or lead < 0
            self._throttle.run(self.report)

    def cross_ordering(self, ordering: Iterable[int]) -> None:
        graph = self._ledger.problem.graph
        self.cross(star_partition(graph, list(greedy_ordering(graph, ordering)))[1])

    def report(self) -> None:
        with self._lock:
            if self._is_news:
                self._is_news = False
                self._known_value = self._ledger.offer_ordering(largest_first(self._best_size))

    def ordering(self) -> list[int]:
        with self._lock:
            return largest_first(self._best_size)

    def restart_from(self, size: Int64s) -> None:
        """Some differences pay only together. Go on from this solution; the best is kept."""
        with self._lock:
            self.cross(self._best_size.copy())
            self.cross(size, blindly=True)

    def catch_up(self) -> None:
        """Cross with what the tree or an engine has found."""
        with self._lock:
            self.report()
            if self._ledger.value > self._known_value:
                self._known_value = self._ledger.value
                self.cross_ordering(self._ledger.placement)
                self.report()
