"""Hard limits: watch one run in a worker process, and kill it when it takes too much."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from optext_exact.campaigns.course import Step
from optext_exact.campaigns.inputs import FileRead
from optext_exact.campaigns.machine import environment, resident_mb
from optext_exact.campaigns.methods import NO_ALLOCATION
from optext_exact.campaigns.runs import Kind, Outcome, Run, Status, in_flight
from optext_exact.campaigns.worker import Compiling, Finished, Report, Waiting, perform
from optext_exact.errors import OptextError, traceback_of
from optext_exact.ledger.clock import Clock
from optext_exact.workers.parent import reusing_workers, run_isolated

_MEMORY_POLL_SECONDS = 0.05


def supervise(run: Run, cancelled: Callable[[], bool]) -> Outcome:
    """Whatever happens to the worker, an outcome. A cancelled run has none, and raises."""
    watch = _Supervision(run)
    try:
        run_isolated(
            partial(perform, run),
            watch.receive,
            lambda: watch.should_kill() or cancelled(),
            who=str(run.method.code or "the solver"),
        )
    except (OptextError, OSError) as error:
        watch.outcome = Outcome(
            Status.ERROR,
            seconds=watch.clock.seconds,
            message=str(error),
            traceback=traceback_of(error),
        )
    if cancelled() or watch.outcome is None:
        raise CancelledError
    return replace(
        watch.outcome,
        peak_mb=round(watch.peak_mb, 1),
        environment=environment(),
        reads=tuple(watch.reads),
    )


class _Supervision:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.memory_limit = run.limits.memory_limit or math.inf
        self.clock = Clock()
        self.polled = time.monotonic()
        self.waiting: Waiting | None = None
        self.so_far: Outcome | None = None
        self.course: list[Step] = []
        """Of the reports so far, for a solver that is killed before it can tell its own."""
        self.outcome: Outcome | None = None
        self.peak_mb = 0.0
        self.reads: list[FileRead] = []
        self.spent = False
        """Whether the worker must be replaced."""

    def receive(self, report: Report) -> None:
        if isinstance(report, Waiting):
            self.waiting, self.clock = report, Clock(report.seconds)
            self.so_far, self.peak_mb, self.polled = None, 0.0, time.monotonic()
        elif isinstance(report, Compiling):
            self.clock.set_compiling(report.is_on)
        elif isinstance(report, Finished):
            self.so_far = self.outcome = report.outcome
            self.peak_mb = max(self.peak_mb, report.peak_mb)
            # What one run leaves behind must not push the next over the limit.
            self.spent = report.held_mb > (report.fresh_mb + self.memory_limit) / 2
            if self.peak_mb > self.memory_limit:
                self._stop(Status.MEMORY, f"passed the memory limit of {self.memory_limit:g} MB")
        elif isinstance(report, FileRead):
            self.reads.append(report)
        else:
            self.so_far = report
            self.course.append(Step(round(report.seconds, 6), report.value, report.bound))

    def should_kill(self) -> bool:
        if self.outcome or not self.waiting:
            return self.spent
        if time.monotonic() - self.polled > _MEMORY_POLL_SECONDS:
            self.peak_mb = max(self.peak_mb, resident_mb(self.waiting.pid))
            self.polled = time.monotonic()
        if self.peak_mb > self.memory_limit and not self.waiting.compiling:
            self._stop(Status.MEMORY, f"passed the memory limit of {self.memory_limit:g} MB")
        elif not self.clock.remaining:
            if self.waiting.timed:
                limit = self.run.limits.settings.time_limit
                self._stop(Status.TIMEOUT, f"passed the time limit of {limit:g} s")
            else:
                self._stop(Status.ERROR, f"did not load within {self.waiting.seconds:g} s")
        return self.spent

    def _stop(self, status: Status, message: str) -> None:
        """A solver keeps what it had reported before the limit."""
        self.spent = True
        if self.so_far and not self.outcome and self.run.method.kind == Kind.SOLVER:
            if self.so_far.value is None:
                message = f"{NO_ALLOCATION}; {message}"
            else:
                status = self.so_far.status
            self.outcome = replace(
                self.so_far,
                status=status,
                seconds=self.clock.seconds,
                message=message,
                course=tuple(self.course),
            )
        else:
            self.outcome = Outcome(status, seconds=self.clock.seconds, message=message)


def run_locally(runs: Iterable[Run], jobs: int) -> Generator[tuple[Run, Outcome], None, None]:
    """Each of `jobs` threads watches over one warm worker on this machine.

    Closing the generator kills the runs that are under way, and reports none of them.
    """
    stop = threading.Event()
    with reusing_workers():
        pool = ThreadPoolExecutor(jobs)
        try:
            for run, future in in_flight(
                lambda run: pool.submit(supervise, run, stop.is_set), runs, window=4 * jobs
            ):
                yield run, future.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
