"""The best partition into stars so far, which every other solution is crossed with.

A solution is passed as the size of each open centre's star (`problem/remainder.py`).
"""

import threading
from itertools import accumulate, cycle

import numpy as np

from optext_exact.algorithms.annealing import Partitioner, Stars
from optext_exact.arrays import Int64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.search.params import CrossoverParams
from optext_exact.search.presolve import Presolved
from optext_exact.search.primal.crossover import cross

_CROSS_WORK, _CROSS_SET_UP = 12, 20_000  # for each entry of the remainder, and once
_OFFER_WORK_OF_AN_ENTRY, _OFFER_WORK_OF_A_VERTEX = 60, 500  # of the graph


class _Lineage:
    """A partition that takes what pays from others, and the best that it has been."""

    def __init__(self, stars: Stars, slots: int, params: CrossoverParams) -> None:
        self._stars, self._hubs = stars, cycle(params.hub_sizes)
        self._temperature = params.warmth * (stars.slots[slots + 1] - stars.slots[slots]) / slots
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
        problem = ledger.problem
        self._ledger = ledger
        self._model = model
        self._params = params
        self._may_cross = ledger.settings.switches.crossover
        self._cross_work = _CROSS_SET_UP + _CROSS_WORK * model.entries
        self._offer_work = (
            _OFFER_WORK_OF_AN_ENTRY * problem.digraph.size + _OFFER_WORK_OF_A_VERTEX * problem.n
        )
        self._value_sums = list(accumulate(problem.values, initial=0))
        self.partitioner = Partitioner(problem, model.remainder)
        self._main = self._lineage(model.greedy)
        self._follower = self._lineage(model.greedy)
        self._lock = threading.RLock()

        self._own_value = -1
        self._best_size = model.greedy
        self._finder = "greedy"  # of the last improvement
        self._next_offer = ledger.work_after(params.rests * self._offer_work)
        self.counts = np.zeros(0, np.int64)
        """For each k from 0, how many of its stars hold k or more of the first m vertices."""
        self._evaluate()

        self._was_centre = np.zeros(len(model.greedy), bool)
        self.last_relaxed: Int64s | None = None

    @property
    def value(self) -> int:
        """An allocation is worth at least this, though the ledger may not have seen it yet."""
        return max(self._own_value, self._ledger.value)

    @property
    def is_due(self) -> bool:
        """The ledger evaluates the whole graph, so it hears of improvements only now and then."""
        return self._ledger.work >= self._next_offer

    @property
    def size(self) -> Int64s:
        with self._lock:
            return self._best_size

    @property
    def promising(self) -> Int64s:
        """The centres that relaxed solutions have used, or all while there are none."""
        if self._was_centre.any():
            return np.flatnonzero(self._was_centre)
        return np.arange(len(self._was_centre))

    def take_relaxed(self, size: Int64s, *, is_settled: bool) -> int:
        """From the root. Once its multipliers have settled, annealing learns from them too."""
        if is_settled:
            self._was_centre |= size > self._model.remainder.own
            self.last_relaxed = size.copy()
        return self.take(size, "crossover", is_relaxed=True) if self._may_cross else 0

    def take(self, size: Int64s, finder: str, *, is_relaxed: bool = False) -> int:
        if not self._may_cross:
            self._ledger.offer_ordering(self._model.remainder.ordering(size).tolist(), finder)
            return self._offer_work
        with self._lock:
            work = self._cross(size, finder)
            if is_relaxed:
                work += self._cross_work
                if self._follower.cross(size):
                    work += self._cross(self._follower.best_size, finder)
            if self.is_due or self._own_value >= self._ledger.bound:
                work += self.offer()
            return work

    def offer(self) -> int:
        """Give the ledger the best partition, if that is news."""
        with self._lock:
            if self._own_value <= self._ledger.value:
                return 0
            ordering = self._model.remainder.ordering(self._best_size).tolist()
            self._ledger.offer_ordering(ordering, self._finder)
            self._next_offer = self._ledger.work_after(self._params.rests * self._offer_work)
            return self._offer_work

    def catch_up(self, *, restart: bool) -> int:
        """Cross with what the second lineage, the tree or an engine has found.

        On a `restart` that lineage leaves its rut, and follows on from the last relaxed solution.
        """
        with self._lock:
            work = self._cross(self._follower.size, "crossover")
            if restart and self.last_relaxed is not None:
                self._follower = self._lineage(self.last_relaxed)
            if self._ledger.value > self._own_value:
                theirs = self._model.remainder.solution_of(self._ledger.placement)
                work += self._offer_work + self._cross(theirs, "crossover")
            if self.is_due or self._model.is_shallow:  # the tree prunes by the ledger's value
                work += self.offer()
            return work

    def _lineage(self, size: Int64s) -> _Lineage:
        stars = self.partitioner.by_priority(size)
        return _Lineage(stars, self.partitioner.last_slot(stars), self._params)

    def _cross(self, size: Int64s, finder: str) -> int:
        if self._main.cross(size):
            self._finder = finder
            self._evaluate()
        return self._cross_work

    def _evaluate(self) -> None:
        """Exactly, as the lineages' costs may be rounded. nₖ stars have the best nₖ objects."""
        problem, size = self._ledger.problem, self._main.best_size
        counts = self._model.remainder.counts(size, problem.m)
        distinct, times = np.unique(counts[1:], return_counts=True)
        pairs = zip(distinct.tolist(), times.tolist(), strict=True)
        value = sum(self._value_sums[count] * often for count, often in pairs) - problem.total
        if value > self._own_value:
            self._own_value, self._best_size, self.counts = value, size.copy(), counts
