"""The protocol: a solver is a function that reports to a `Ledger` until it closes or time is up.

No solver grades itself. The ledger evaluates every allocation, and refuses a bound below one.
"""

import os
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from optext_exact.errors import InputError, SolverError
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.problem.levels import place_ordering

DEFAULT_TIME_LIMIT = 60.0


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    time_limit: float = DEFAULT_TIME_LIMIT
    threads: int = field(default_factory=available_cores)
    engine: str = "HiGHS"
    """PuLP's name for the MILP engine."""

    def __post_init__(self) -> None:
        if not (isinstance(self.time_limit, int | float) and self.time_limit >= 0):
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit!r}")
        if not (isinstance(self.threads, int) and self.threads >= 1):
            raise InputError(f"the number of threads must be 1 or more, not {self.threads!r}")


class Ledger:
    """The best allocation and bound so far, and the clock. Threads may share one."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        self.started = time.monotonic()
        self.placement: Placement = tuple(range(problem.m))
        self.value = externality(problem, self.placement)
        self.bound = trivial_bound(problem)
        self.build_seconds = 0.0
        self.notes: list[str] = []
        self.cancelled = False
        self.on_change: Callable[[], None] = lambda: None
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.settings.time_limit - self.seconds)

    @property
    def proven(self) -> bool:
        return self.value == self.bound

    @property
    def done(self) -> bool:
        return self.proven or self.cancelled or not self.remaining

    def offer(self, placement: Placement) -> None:
        try:
            value = externality(self.problem, placement)
        except InputError as error:
            raise SolverError(f"solver fault: {error}") from None
        with self._lock:
            if value > self.value:
                self._record(tuple(placement), value, self.bound)

    def offer_ordering(self, ordering: Iterable[int]) -> None:
        self.offer(place_ordering(self.problem, ordering))

    def offer_bound(self, bound: int) -> None:
        with self._lock:
            if bound < self.bound:
                self._record(self.placement, self.value, bound)

    def note(self, text: str) -> None:
        """Tell the user something that explains a wait or a missing proof."""
        with self._lock:
            if text not in self.notes:
                self.notes.append(text)
                self.on_change()

    def _record(self, placement: Placement, value: int, bound: int) -> None:
        if value > bound:
            raise SolverError(f"solver fault: a bound of {bound} beside an allocation of {value}")
        self.placement, self.value, self.bound = placement, value, bound
        self.on_change()


Solver = Callable[[Ledger], None]
