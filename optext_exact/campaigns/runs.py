"""The unit of a campaign: one method on one instance with one seed, and what came of it."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import islice
from math import inf
from typing import Any, Self, TypeVar

from optext_exact.campaigns.course import Step
from optext_exact.campaigns.inputs import FileRead
from optext_exact.instance.numbers import Number
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import Switches
from optext_exact.solvers.registry import is_searching
from optext_exact.user_code.functions import UserCode

Answer = TypeVar("Answer")


class Kind(StrEnum):
    SOLVER = "solver"
    ALGORITHM = "algorithm"
    BOUND = "bound"
    CERTIFICATE = "certificate"


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    """A value and a bound that a limit kept apart."""
    DONE = "done"
    """An algorithm's value, or a bound."""
    TIMEOUT = "timeout"
    """No allocation within the time limit. A cold solver may still have a bound."""
    MEMORY = "memory"
    SKIPPED = "skipped"
    """The method does not apply to the instance."""
    ERROR = "error"
    """A crash. Only these are run again."""


@dataclass(frozen=True)
class Limits:
    settings: Settings
    memory_limit: float | None
    """In MB, for a worker and every process that it starts."""

    def of(self, method: "Method") -> Self:
        """Those that apply to it."""
        if method.is_search:
            return self
        return replace(self, settings=replace(self.settings, work_limit=inf, switches=Switches()))

    def record(self) -> dict[str, Any]:
        """What a run's key covers. A work limit and parameters appear only where given."""
        settings = self.settings
        record: dict[str, Any] = {
            "time_limit": settings.time_limit,
            "memory_limit": self.memory_limit,
            "threads": settings.threads,
            "engine": settings.engine,
        }
        if settings.work_limit < inf:
            record["work_limit"] = settings.work_limit
        if params := settings.switches.changed():
            record["params"] = params
        return record


@dataclass(frozen=True)
class Method:
    kind: Kind
    name: str
    """What tables call it."""
    repeat: int = 0
    """Counts the runs of a randomised algorithm on one case."""
    target: str = field(default="", compare=False)
    """What runs: a built-in name or `MODULE:FUNCTION`, with its arguments."""
    code: UserCode | None = field(default=None, compare=False)

    @property
    def is_search(self) -> bool:
        """Whether it counts its work, and takes parameters."""
        solves = self.kind in (Kind.SOLVER, Kind.CERTIFICATE)
        return solves and not self.code and bool(self.target) and is_searching(self.target)

    def __str__(self) -> str:
        return f"{self.kind} {self.name}" + (f" (repeat {self.repeat})" if self.repeat else "")


def seed_of_repeat(seed: int, repeat: int) -> int:
    """The case's own seed comes first. The others are unrelated to any nearby case's."""
    drawn = hashlib.shake_128(f"repeat:{seed}:{repeat}".encode()).digest(4)
    return int.from_bytes(drawn) if repeat else seed


@dataclass(frozen=True)
class Run:
    """All that a worker needs, so that it shares no file with the campaign."""

    key: str
    instance_key: str
    document: str
    """The instance, as the text of an instance file."""
    seed: int
    """For the method's own randomness."""
    method: Method
    limits: Limits


@dataclass(frozen=True)
class Outcome:
    status: Status
    value: Number | None = None
    bound: Number | None = None
    seconds: float = 0.0
    build_seconds: float = 0.0
    peak_mb: float = 0.0
    message: str = ""
    environment: str = "{}"
    """JSON: the machine, and the versions of the packages."""
    work: int | None = None
    """Only the search counts it."""
    nodes: int | None = None
    """Of the search's tree, or the engine's."""
    variables: int | None = None
    constraints: int | None = None
    root_bound: Number | None = None
    """The size of a solver's model, and the bound of its LP relaxation."""
    course: tuple[Step, ...] | None = None
    """`None` where it is unknown, as for a user's solver."""
    allocation: str | None = None
    """JSON, as the field of `optext solve --json`."""
    proof: bytes | None = None
    traceback: str = ""
    """Of a crash. It is not stored."""
    reads: tuple[FileRead, ...] = ()
    """The files that a user's code read for the first time in its worker."""


def in_flight(
    submit: Callable[[Run], Future[Answer]],
    runs: Iterable[Run],
    window: int,
    on_lull: Callable[[], None] = lambda: None,
) -> Iterator[tuple[Run, Future[Answer]]]:
    """Runs as they finish. At most `window` are submitted, which keeps memory steady.

    `on_lull` is called after each second in which none has finished.
    """
    waiting = iter(runs)
    submitted: dict[Future[Answer], Run] = {}
    while True:
        submitted |= {submit(run): run for run in islice(waiting, window - len(submitted))}
        if not submitted:
            return
        # Without a timeout, Ctrl-C cannot end the wait on Windows.
        finished = wait(submitted, timeout=1, return_when=FIRST_COMPLETED).done
        if not finished:
            on_lull()
        for future in finished:
            yield submitted.pop(future), future
