"""`solve`: run one solver from the greedy allocation and U(G), and report what the ledger holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, Literal

from optext_exact.problem.allocation import Allocation, allocation_of, allocation_rows
from optext_exact.problem.instance import Instance, in_units, problem_of, summary
from optext_exact.problem.numbers import Number
from optext_exact.solvers.ledger import DEFAULT_TIME_LIMIT, Ledger, Settings
from optext_exact.solvers.registry import SOLVERS, check_solver


@dataclass(frozen=True)
class Result:
    """An allocation worth `value`, and the solver's word that none is worth more than `bound`."""

    instance: Instance
    solver: str
    status: Literal["optimal", "feasible"] = field(init=False)
    value: Number
    bound: Number
    seconds: float
    allocation: Allocation = field(repr=False)
    build_seconds: float = field(repr=False)
    """The part of `seconds` spent on building models."""
    notes: tuple[str, ...] = field(repr=False)
    """What explains a wait or a missing proof."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", "optimal" if self.value == self.bound else "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext solve --json`."""
        return {
            "instance": summary(self.instance),
            "solver": self.solver,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "seconds": round(self.seconds, 4),
            "allocation": allocation_rows(self.instance, self.allocation),
        }


def solve(
    instance: Instance,
    solver: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    engine: str = "HiGHS",
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """The best allocation that `solver` finds within `time_limit` seconds, with a bound.

    `progress` gets the result so far whenever it changes, possibly on another thread.
    """

    def result_of(ledger: Ledger) -> Result:
        return Result(
            instance,
            solver,
            in_units(instance, ledger.value),
            in_units(instance, ledger.bound),
            ledger.seconds,
            allocation_of(instance, ledger.placement),
            ledger.build_seconds,
            tuple(ledger.notes),
        )

    ledger = Ledger(problem_of(instance), Settings.of(time_limit, threads, engine))
    run_solver(solver, ledger, (lambda: progress(result_of(ledger))) if progress else None)
    return result_of(ledger)


def run_solver(solver: str, ledger: Ledger, on_change: Callable[[], None] | None = None) -> None:
    """`solve` in indices and integers: the answer is left in the ledger."""
    check_solver(solver)
    if on_change:
        ledger.on_change = on_change
        on_change()
    resolve_name(SOLVERS[solver])(ledger)
