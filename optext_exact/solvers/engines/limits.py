"""What every engine is told, and how its reports are read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil, inf, isfinite
from typing import Self

from optext_exact.arrays import Float64s
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import OPERATIONS

OnSolution = Callable[[Float64s], object]
OnBound = Callable[[int], None]


@dataclass(frozen=True)
class EngineLimits:
    seconds: float
    threads: int
    done: Callable[[], bool] = lambda: False
    """Whether the engine may stop early."""
    operations: float = inf
    spend: Callable[[float], None] = lambda operations: None
    """Hears of the work done, by the engine's own count, which no clock changes."""
    count_nodes: Callable[[int], None] = lambda nodes: None
    """Hears of further nodes of the engine's tree."""
    log: Callable[[str], None] | None = None
    """Gets each line of the engine's own log."""

    @classmethod
    def of(cls, ledger: Ledger) -> Self:
        return cls(
            seconds=ledger.remaining,
            threads=ledger.settings.threads,
            done=lambda: ledger.done,
            operations=OPERATIONS * (ledger.settings.work_limit - ledger.work),
            spend=partial(ledger.spend, "engine"),
            count_nodes=ledger.count_engine_nodes,
            log=ledger.remark if ledger.is_logged and ledger.model else None,
        )

    def write_log(self, text: str) -> None:
        for line in text.splitlines():
            if self.log and line.strip():
                self.log(line.rstrip())


def whole_bound(lower_bound: float) -> int:
    """An engine's bound on an integer objective, rounded so that its tolerances cannot matter."""
    return ceil(lower_bound - 0.05 - 1e-10 * abs(lower_bound))


def report_bound(on_bound: OnBound, lower_bound: float) -> None:
    """An engine that has no bound yet gives an infinite one, which is not passed on."""
    if isfinite(lower_bound):
        on_bound(whole_bound(lower_bound))
