"""Runs of annealing under rules, fitted to a budget of work and time."""

from itertools import cycle
from threading import Event

from optext_exact.ledger.ledger import Ledger
from optext_exact.rules.annealing import SwapAnnealer, first_coolness
from optext_exact.solvers.budget import Budget
from optext_exact.solvers.ruled_model import ruled_problem

_STAGES = 50
"""The fewest temperatures in a run."""
_SLICE = 2e7
"""Operations between looks at the clock."""
_GROWTH = 2
"""Each pair of runs is so much longer than the one before."""
_POLISH_COOLNESS, _POLISH_LENGTH = 0.4, 0.5
"""The first run of a pair is shorter, and starts cool enough to keep most of the allocation."""

# In operations for each entry of the graph.
_LEAST_SLICE = 50
_BETWEEN_OFFERS = 5_000
"""An offer is evaluated in Python, which is slow."""
_LONGEST_RUN = 8_000_000
"""Beyond this, a fresh run finds more than a longer one."""


class AnnealingRuns:
    """One thread's runs. Each starts from the ledger's best allocation."""

    def __init__(self, ledger: Ledger, thread: int, first_run: float, stop: Event) -> None:
        self._ledger, self._problem = ledger, ruled_problem(ledger)
        self._size = self._problem.digraph.size
        self._annealer = SwapAnnealer(self._problem, 1000 * ledger.settings.switches.seed + thread)
        self._length = max(first_run, _STAGES * _LEAST_SLICE * self._size)
        self._is_polish = cycle([True, False])
        self._stop = stop

    @property
    def _is_over(self) -> bool:
        is_switched_off = not self._ledger.settings.switches.annealing
        return is_switched_off or self._ledger.done or self._stop.is_set()

    def run_for(self, budget: Budget) -> None:
        """Or until the ledger is done, or `stop` is set."""
        operations = budget.operations
        while operations > 0 and self._ledger.seconds < budget.deadline and not self._is_over:
            if next(self._is_polish):
                length, coolness = _POLISH_LENGTH * self._length, _POLISH_COOLNESS
            else:
                length, coolness = self._length, 0.0
                self._length = min(_GROWTH * self._length, _LONGEST_RUN * self._size)
            length = min(length, operations)
            with self._ledger.timing("annealing"):
                coolness = max(coolness, first_coolness(self._problem, length))
                self._cool(coolness, Budget(length, budget.deadline))
            operations -= length

    def run_to_the_end(self) -> None:
        """Most of what is left, again and again: each run so ends cold, with time to report."""
        while not self._is_over:
            self.run_for(Budget.share_of(self._ledger, 0.9))

    def _cool(self, coolness: float, budget: Budget) -> None:
        """One run. If the time would end before the operations, the clock sets the temperature."""
        ledger, annealer = self._ledger, self._annealer
        annealer.start_from(ledger.placement)
        slice_length = max(min(_SLICE, budget.operations / _STAGES), _LEAST_SLICE * self._size)
        started = ledger.seconds
        spent = offered_at = progress = 0.0
        while progress < 1 and not self._is_over:
            annealer.anneal(coolness + (1 - coolness) * progress, slice_length)
            ledger.spend("annealing", slice_length)
            spent += slice_length
            by_clock = (ledger.seconds - started) / max(budget.deadline - started, 1e-9)
            progress = max(spent / budget.operations, by_clock)
            if spent - offered_at > max(_STAGES * _SLICE, _BETWEEN_OFFERS * self._size):
                ledger.offer(annealer.best, "annealing")
                offered_at = spent
        ledger.offer(annealer.best, "annealing")
