"""The limits and choices of one run, as everything below the public functions receives them."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, Self

from optext_exact.cores import available_cores
from optext_exact.errors import InputError
from optext_exact.ledger.switches import Switches

DEFAULT_TIME_LIMIT = 60.0
OPERATIONS = 1000
"""In a unit of work. An operation takes about a nanosecond."""


@dataclass(frozen=True)
class Settings:
    time_limit: float = DEFAULT_TIME_LIMIT
    threads: int = field(default_factory=available_cores)
    engine: str = "HiGHS"
    """PuLP's name for the MILP engine."""
    work_limit: float = inf
    switches: Switches = field(default_factory=Switches)
    start: bool = True
    """False for a cold run, which gets no allocation and no bound of ours."""
    lp_seconds: float = 0.0
    """How long a formulation's LP bound may take in all. It is solved off the clock."""

    @classmethod
    def of(
        cls,
        time_limit: float,
        threads: int | None,
        engine: str = "HiGHS",
        work_limit: float | None = None,
        params: Mapping[str, Any] | None = None,
    ) -> Self:
        """From a caller's arguments, where `None` means all cores, and no limit on the work."""
        threads = available_cores() if threads is None else threads
        work_limit = inf if work_limit is None else work_limit
        return cls(time_limit, threads, engine, work_limit, Switches.of(params))

    def __post_init__(self) -> None:
        if not (isinstance(self.time_limit, int | float) and self.time_limit >= 0):
            raise InputError(f"the time limit must be 0 or more seconds, not {self.time_limit!r}")
        if sys.float_info.max < self.time_limit < inf:
            raise InputError("the time limit is too large for a float; for none, give math.inf")
        if not (isinstance(self.threads, int) and self.threads >= 1):
            raise InputError(f"the number of threads must be 1 or more, not {self.threads!r}")
        if not (isinstance(self.work_limit, int | float) and self.work_limit >= 0):
            raise InputError(f"the work limit must be 0 or more, not {self.work_limit!r}")
