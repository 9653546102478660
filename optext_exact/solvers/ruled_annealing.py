"""Runs of annealing under rules, fitted to what is left of a ledger's time or work."""

from math import inf
from threading import Event

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import OPERATIONS
from optext_exact.rules.annealing import SwapAnnealer, first_coolness
from optext_exact.solvers.ruled_model import ruled_problem

_OPERATIONS_A_SECOND = 1e9
_STAGES = 50
"""The fewest temperatures in a run."""
_SLICE = 2e7
"""Operations between looks at the clock."""
_GROWTH = 2
"""Each run is so much longer than the one before."""
_LAST_RUN_ENDS_AT = 0.95
"""Of the time that was left when it began."""

# In operations for each entry of the graph.
_LEAST_SLICE = 50
_BETWEEN_OFFERS = 10_000
"""An offer is evaluated in Python."""
_LONGEST_RUN = 4_000_000
"""Beyond this, a fresh run finds more than a longer one."""


def operations_left(ledger: Ledger) -> float:
    """With a work limit the clock is not asked, so that one thread repeats its run."""
    if ledger.settings.work_limit < inf:
        return max(0, ledger.settings.work_limit - ledger.work) * OPERATIONS
    return ledger.remaining * _OPERATIONS_A_SECOND


class AnnealingRuns:
    """One thread's runs. Each starts from the ledger's best allocation."""

    def __init__(self, ledger: Ledger, thread: int, first_run: float, stop: Event) -> None:
        self._ledger, self._problem = ledger, ruled_problem(ledger)
        self._size = self._problem.digraph.size
        self._annealer = SwapAnnealer(self._problem, 1000 * ledger.settings.switches.seed + thread)
        self._next_run = first_run
        self._stop = stop

    @property
    def _is_over(self) -> bool:
        return self._ledger.done or self._stop.is_set()

    def run_for(self, operations: float) -> None:
        """Or until the ledger is done, or `stop` is set."""
        ledger = self._ledger
        while operations >= 1 and not self._is_over:
            length = min(self._next_run, operations)
            if ledger.settings.work_limit < inf:
                length = min(length, operations_left(ledger))
            with ledger.timing("annealing"):
                self._cool(length)
            operations -= length
            self._next_run = min(_GROWTH * self._next_run, _LONGEST_RUN * self._size)

    def _cool(self, length: float) -> None:
        """One run. If the time would end first, the clock lowers the temperature instead."""
        ledger, annealer = self._ledger, self._annealer
        annealer.start_from(ledger.placement)
        start = first_coolness(self._problem, min(length, operations_left(ledger)))
        slice_length = max(min(_SLICE, length / _STAGES), _LEAST_SLICE * self._size)
        started, seconds = ledger.seconds, _LAST_RUN_ENDS_AT * ledger.remaining
        spent = offered_at = progress = 0.0
        while progress < 1 and not self._is_over:
            annealer.anneal(start + (1 - start) * progress, slice_length)
            ledger.spend("annealing", slice_length)
            spent += slice_length
            progress = spent / length
            if ledger.settings.work_limit == inf and seconds > 0:
                progress = max(progress, (ledger.seconds - started) / seconds)
            if spent - offered_at > max(_STAGES * _SLICE, _BETWEEN_OFFERS * self._size):
                ledger.offer(annealer.best, "annealing")
                offered_at = spent
        ledger.offer(annealer.best, "annealing")
