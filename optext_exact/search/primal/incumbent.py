"""The best partition into stars so far, which every other solution is crossed with.

A solution is passed as the size of each vertex's star, where 0 means that it is no centre.
"""

import threading
from itertools import cycle

import numpy as np

from optext_exact.algorithms.annealing import Partitioner, Stars, largest_first
from optext_exact.arrays import Int64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.search.params import CrossoverParams
from optext_exact.search.presolve import Presolved
from optext_exact.search.primal.crossover import cross

_CROSS_WORK, _OFFER_WORK = 12, 300  # for each entry of the graph


class _Lineage:
    """A partition that takes what pays from others, and the best that it has been."""

    def __init__(self, stars: Stars, slots: int, params: CrossoverParams) -> None:
        self._stars, self._hubs = stars, cycle(params.hub_sizes)
        self._temperature = params.warmth * (stars.slots[slots] - stars.slots[slots - 1]) / slots
        self.size, self.best_size, self._lead = stars.size, stars.size.copy(), 0.0

    def cross(self, size: Int64s) -> bool:
        """True for a new best."""
        lead = cross(
            self._stars, size, next(self._hubs), self._temperature, self.best_size, self._lead
        )
        self._lead = max(lead, 0.0)
        return lead < 0


class Incumbent:
    """Threads may share one. Each method that takes a solution returns the work that it did.

    Annealing can settle so far from the relaxed solutions that no single difference pays. So a
    second lineage follows those alone, and hands on each new best.
    """

    def __init__(self, ledger: Ledger, model: Presolved, params: CrossoverParams) -> None:
        self._ledger, self._params, self._entries = ledger, params, ledger.problem.graph.size
        self._may_cross = ledger.settings.switches.crossover
        self.partitioner = Partitioner(ledger.problem)
        self._slots = min(int(np.count_nonzero(model.greedy)), ledger.problem.m)
        self._main, self._follower = (
            _Lineage(self.partitioner.by_priority(model.greedy), self._slots, params)
            for _ in range(2)
        )
        self._known_value = 0
        self._next_offer = ledger.work_after(params.rests * _OFFER_WORK * self._entries)
        self._finder = "greedy"  # of an improvement that the ledger has not yet seen
        self._lock = threading.RLock()
        self._was_centre = np.zeros(ledger.problem.n, bool)
        self.last_relaxed: Int64s | None = None

    @property
    def is_due(self) -> bool:
        """The ledger evaluates in plain Python, so it hears of improvements only now and then."""
        return self._ledger.work >= self._next_offer

    @property
    def size(self) -> Int64s:
        with self._lock:
            return self._main.best_size.copy()

    @property
    def promising(self) -> Int64s:
        """The centres of the relaxed solutions, or all vertices while there are none."""
        return np.flatnonzero(self._was_centre | ~self._was_centre.any())

    def counts(self, largest: int) -> Int64s:
        """For each k from 1, how many of its stars hold k or more of the first m vertices."""
        covered = np.sort(self.size)[::-1].cumsum().clip(max=self._ledger.problem.m)
        return np.bincount(np.diff(covered, prepend=0), minlength=largest + 1)[:0:-1].cumsum()[::-1]

    def take_relaxed(self, size: Int64s, *, is_settled: bool) -> int:
        """From the root. Once its multipliers have settled, annealing learns from them too."""
        if is_settled:
            self._was_centre |= size > 0
            self.last_relaxed = size.copy()
        return self.take(size, "crossover", is_relaxed=True) if self._may_cross else 0

    def take(self, size: Int64s, finder: str, *, is_relaxed: bool = False) -> int:
        if not self._may_cross:
            self._ledger.offer_ordering(largest_first(size), finder)
            return _OFFER_WORK * self._entries
        with self._lock:
            self._cross(size, finder)
            if is_relaxed and self._follower.cross(size):
                self._cross(self._follower.best_size, finder)
            crosses = 2 if is_relaxed else 1
            work = crosses * _CROSS_WORK * self._entries
            if self.is_due:
                work += self.offer()
            return work

    def offer(self) -> int:
        with self._lock:
            work = (_OFFER_WORK if self._finder else _CROSS_WORK) * self._entries
            if self._finder:
                ordering = largest_first(self._main.best_size)
                self._known_value = self._ledger.offer_ordering(ordering, self._finder)
            self._finder, self._next_offer = "", self._ledger.work_after(self._params.rests * work)
            return work

    def catch_up(self, *, restart: bool) -> int:
        """Cross with what the second lineage, the tree or an engine has found, and offer it.

        On a `restart` that lineage leaves its rut, and follows on from the last relaxed solution.
        """
        with self._lock:
            self._cross(self._follower.size, "crossover")
            if restart and self.last_relaxed is not None:
                stars = self.partitioner.by_priority(self.last_relaxed)
                self._follower = _Lineage(stars, self._slots, self._params)
            work = _CROSS_WORK * self._entries + self.offer()
            if self._ledger.value > self._known_value:
                self._known_value = self._ledger.value
                self._cross(self.partitioner.by_ordering(self._ledger.placement).size, "crossover")
            return work + self.offer()

    def _cross(self, size: Int64s, finder: str) -> None:
        if self._main.cross(size):
            self._finder = finder
