"""The search's annealing runs: how long, how hot, and from where."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from optext_exact.algorithms.local_search import cooling, largest_first
from optext_exact.problem.levels import greedy_ordering
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search.incumbent import Incumbent
from optext_exact.solvers.search.pacing import Throttle

# A run reads the graph this many times. Short ones answer soon, and long ones better.
_FIRST_EFFORT, _EFFORT_GROWTH, _LONGEST_EFFORT = 600, 1.8, 400_000

# A run's first and last temperature. Hotter wastes time, and colder freezes early.
_DEEP_HEAT = 0.25, 0.02
_SHALLOW_HEAT = 0.08, 0.006  # times the mean size of a star, as a move changes that many vertices
_LARGEST_MEAN = 14  # that still adds heat
_REHEAT = 0.09, 0.015  # from the incumbent, with enough of it left for the crossover to work on
_REHEAT_EFFORT = 3000
_REPAIR = 0.03, 0.003  # from a relaxed solution, which is wrong only here and there
_REPAIRS = 6  # in place of one reheat
_REHEAT_SHARE = 2  # the effort of both for each unit of a fresh run's


class Annealer:
    """Threads may share one."""

    def __init__(self, ledger: Ledger, incumbent: Incumbent, greedy: list[int]) -> None:
        self._ledger, self._incumbent, self._greedy = ledger, incumbent, greedy
        self.promising = np.zeros(ledger.problem.n, bool)
        """Once any vertex is marked here, new runs move only those."""
        self.relaxed = np.zeros(ledger.problem.n, np.int64)
        """Each vertex's star size in the latest relaxed solution, once there is one."""

    def on_few_stars(self, first_seed: int, mean_star: float) -> Iterator[None]:
        """Ever longer runs from the greedy ordering."""
        size = min(mean_star, _LARGEST_MEAN)
        heat = size * _SHALLOW_HEAT[0], size * _SHALLOW_HEAT[1]
        for seed, effort in zip(count(first_seed), _efforts()):
            yield from self._run(self._greedy, effort, seed, heat)

    def on_many_stars(self, first_seed: int) -> Iterator[None]:
        """The same, and in between reheats or repairs: whichever gained more the last time."""
        seeds, gains = count(first_seed), {self._reheat: 0, self._repairs: 0}
        for effort in _efforts():
            yield from self._run(self._greedy, effort, next(seeds), _DEEP_HEAT)
            for _ in range(int(_REHEAT_SHARE * effort / _REHEAT_EFFORT)):
                kind, before = max(gains, key=gains.__getitem__), self._ledger.value
                yield from kind(seeds)
                del gains[kind]  # so that it loses a tie
                gains[kind] = self._ledger.value - before

    def _reheat(self, seeds: Iterator[int]) -> Iterator[None]:
        return self._run(self._incumbent.ordering(), _REHEAT_EFFORT, next(seeds), _REHEAT)

    def _repairs(self, seeds: Iterator[int]) -> Iterator[None]:
        for _ in range(_REPAIRS if self.relaxed.any() else 0):
            centres = largest_first(self.relaxed.copy())
            start = list(greedy_ordering(self._ledger.problem.graph, centres))
            effort = _REHEAT_EFFORT / _REPAIRS
            yield from self._run(start, effort, next(seeds), _REPAIR, is_relaxed=True)

    def _run(
        self,
        start: list[int],
        effort: float,
        seed: int,
        heat: tuple[float, float],
        *,
        is_relaxed: bool = False,
    ) -> Iterator[None]:
        ledger, throttle, best, is_news = self._ledger, Throttle(), start, False
        choices = np.flatnonzero(self.promising) if self.promising.any() else None
        for ordering in cooling(ledger.problem, start, effort, seed, heat, choices):
            best, is_news = ordering or best, is_news or bool(ordering)
            is_news = is_news and not throttle.run(partial(ledger.offer_ordering, best))
            yield
        ledger.offer_ordering(best)
        self._incumbent.cross_ordering(best, is_relaxed=is_relaxed)
        self._incumbent.report()
        yield


def _efforts() -> Iterator[float]:
    effort = float(_FIRST_EFFORT)
    while True:
        yield effort
        effort = min(effort * _EFFORT_GROWTH, _LONGEST_EFFORT)
