"""The search's annealing runs: how long, how hot, and from where."""

from collections.abc import Iterator

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.search.params import AnnealingParams
from optext_exact.search.presolve import Presolved
from optext_exact.search.primal.incumbent import Incumbent
from optext_exact.search.schedule import Slices

_READ_WORK, _SET_UP_WORK = 2, 20  # for each entry that a run reads, and for each of the remainder


class Annealer:
    """One thread's runs."""

    def __init__(
        self,
        ledger: Ledger,
        model: Presolved,
        incumbent: Incumbent,
        params: AnnealingParams,
        thread: int,
    ) -> None:
        self._model, self._incumbent, self._params = model, incumbent, params
        self._rng = np.random.default_rng([ledger.settings.switches.seed, thread])
        self._work = self._work_to_last_gain = 0

    @property
    def has_stalled(self) -> bool:
        return self._work > self._params.patience + 2 * self._work_to_last_gain

    def runs(self) -> Slices:
        for work in self._on_few_stars() if self._model.is_shallow else self._on_many_stars():
            self._work += work
            yield work

    def _on_few_stars(self) -> Slices:
        """Ever longer runs from the greedy ordering."""
        (first, last), mean = self._params.shallow_heat, self._model.mean_star
        size = min(mean, self._params.largest_mean)
        for effort in self._efforts():
            yield from self._run(self._model.greedy, effort, (size * first, size * last))

    def _on_many_stars(self) -> Slices:
        """The same, and in between reheats or repairs: whichever gained more the last time."""
        params, gains = self._params, {self._reheat: 0, self._repairs: 0}
        for effort in self._efforts():
            yield from self._run(self._model.greedy, effort, params.deep_heat)
            for _ in range(int(params.reheat_share * effort / params.reheat_effort)):
                kind, before = max(gains, key=gains.__getitem__), self._incumbent.value
                yield from kind()
                del gains[kind]  # so that it loses a tie
                gains[kind] = self._incumbent.value - before

    def _efforts(self) -> Iterator[float]:
        effort = self._params.first_effort
        while True:
            yield effort
            effort = min(effort * self._params.effort_growth, self._params.longest_effort)

    def _reheat(self) -> Slices:
        return self._run(self._incumbent.size, self._params.reheat_effort, self._params.reheat)

    def _repairs(self) -> Slices:
        effort = self._params.reheat_effort / self._params.repairs
        for _ in range(self._params.repairs):
            if (relaxed := self._incumbent.last_relaxed) is not None:
                yield from self._run(relaxed, effort, self._params.repair_heat, is_relaxed=True)

    def _run(
        self, start: Int64s, effort: float, heat: tuple[float, float], *, is_relaxed: bool = False
    ) -> Slices:
        incumbent = self._incumbent
        stars = incumbent.partitioner.by_priority(start, seed=int(self._rng.integers(2**62)))
        best, value = stars.size.copy(), incumbent.value
        yield _SET_UP_WORK * self._model.entries
        choices = np.arange(len(best)) if self._model.is_shallow else incumbent.promising
        unshared = 0  # the work since the incumbent last saw this run's best
        for read in incumbent.partitioner.cooling(stars, best, effort, heat, choices):
            work = _READ_WORK * read
            unshared += work
            if unshared > self._params.rests * self._model.entries:
                unshared = 0
                work += incumbent.take(best, "annealing")
            yield work
        work = incumbent.take(best, "annealing", is_relaxed=is_relaxed)
        if incumbent.value > value:
            self._work_to_last_gain = self._work
        yield work
