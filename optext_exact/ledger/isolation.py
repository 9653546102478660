"""Run a solver in a process of its own, since engines overrun their limits and ignore Ctrl-C.

The worker has a ledger too, and reports each change of it to the parent's.
"""

import time
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

from optext_exact.ledger.clock import Clock
from optext_exact.ledger.figures import ModelFigures
from optext_exact.ledger.ledger import UNNAMED, Ledger, RunTally, Solver
from optext_exact.ledger.proof import Proof
from optext_exact.ledger.settings import OPERATIONS, Settings
from optext_exact.problem.core import Placement
from optext_exact.rules.either import AnyProblem
from optext_exact.workers.parent import run_isolated
from optext_exact.workers.protocol import Send

_GRACE_SECONDS = 0.25


class _Assignment(NamedTuple):
    """What a worker starts from."""

    solver: Solver
    problem: AnyProblem
    settings: Settings
    placement: Placement | None
    bound: int
    model: ModelFigures | None
    certifying: bool
    is_logged: bool
    sent_at: float
    """By the wall clock, which both processes share."""


class _Report(NamedTuple):
    """What a worker's ledger tells its parent. A placement or a proof is sent only once."""

    source: str
    remark: str
    placement: Placement | None
    bound: int
    proof: Proof | None
    tally: RunTally
    model: ModelFigures | None
    build_seconds: float
    notes: list[str]
    stalled: str
    is_compiling: bool


def isolate(
    ledger: Ledger,
    solver: Solver,
    *,
    name: str = UNNAMED,
    operations: float = inf,
    threads: int = 0,
    grace: float = _GRACE_SECONDS,
    proving: bool = False,
) -> None:
    """The solver keeps to the work limit, and to so many `operations`, by itself.

    Once it is no longer needed it has `grace` seconds to hand in its last report. Unless it is
    `proving`, it is not needed for a certificate once value and bound meet.
    """
    parent = _Parent(ledger, name, grace, proving)
    if not parent.needs_worker() or ledger.is_out_of_work:
        return
    settings = replace(
        ledger.settings,
        time_limit=ledger.remaining,
        work_limit=min(operations / OPERATIONS, ledger.settings.work_limit - ledger.work),
        threads=threads or ledger.settings.threads,
    )
    assignment = _Assignment(
        solver,
        ledger.any_problem,
        settings,
        ledger.placement if ledger.has_allocation else None,
        ledger.bound,
        ledger.model,
        certifying=proving and ledger.certifying,
        is_logged=ledger.is_logged,
        sent_at=time.time(),
    )
    job = partial(_run_in_worker, assignment)
    try:
        # Some engines can only print their log.
        run_isolated(job, parent.receive, parent.should_stop, echo=ledger.is_logged)
    finally:
        if settings.lp_seconds:  # the worker may have ended off the clock
            ledger.clock.set_compiling(False)


class _Parent:
    """Enters one worker's reports in the ledger, and decides when to stop the worker."""

    def __init__(self, ledger: Ledger, name: str, grace: float, proving: bool) -> None:
        self._ledger = ledger
        self._name = name
        self._grace = grace
        self._proving = proving
        self._counted = RunTally()
        self._counted_build_seconds = 0.0
        self._last_needed = time.monotonic()

    def needs_worker(self) -> bool:
        ledger = self._ledger
        if ledger.is_closed or ledger.cancelled or not ledger.remaining:
            return False
        return self._proving or not ledger.proven

    def should_stop(self) -> bool:
        ledger = self._ledger
        ledger.checkpoint()
        if self.needs_worker():
            self._last_needed = time.monotonic()
            return False
        allowed = self._grace if ledger.remaining else min(self._grace, _GRACE_SECONDS)
        return ledger.cancelled or time.monotonic() - self._last_needed > allowed

    def receive(self, report: _Report) -> None:
        ledger = self._ledger
        ledger.count_for_worker(self._counted, report.tally)
        self._counted = report.tally
        ledger.explain_stall(report.stalled)
        ledger.clock.set_compiling(report.is_compiling)
        if report.model and report.model != ledger.model:
            ledger.describe_model(report.model)

        source = self._name if report.source == UNNAMED else report.source
        if report.placement is not None:
            ledger.offer(report.placement, source)
        if report.proof:
            ledger.offer_proof(report.proof, source)
        ledger.offer_bound(report.bound, source)

        if report.build_seconds > self._counted_build_seconds:
            ledger.count_build_seconds(report.build_seconds - self._counted_build_seconds)
            self._counted_build_seconds = report.build_seconds
        for text in report.notes:
            ledger.note(text)
        if report.remark:
            ledger.remark(report.remark)


def _run_in_worker(assignment: _Assignment, send: Send) -> None:
    settings = assignment.settings
    ledger = Ledger(
        assignment.problem,
        settings,
        (assignment.placement, assignment.bound),
        certifying=assignment.certifying,
        clock=Clock(settings.time_limit, already=max(0.0, time.time() - assignment.sent_at)),
    )
    if assignment.model:
        ledger.describe_model(assignment.model)
    sent_value, sent_proofs = ledger.value, ledger.proofs

    def report(source: str = UNNAMED, remark: str = "") -> None:
        nonlocal sent_value, sent_proofs
        with ledger.lock:
            send(
                _Report(
                    source=source,
                    remark=remark,
                    placement=ledger.placement if ledger.value > sent_value else None,
                    bound=ledger.bound,
                    proof=None if ledger.proofs is sent_proofs else ledger.proofs[-1],
                    tally=ledger.tally,
                    model=ledger.model,
                    build_seconds=ledger.build_seconds,
                    notes=ledger.notes,
                    stalled=ledger.stalled,
                    is_compiling=ledger.clock.is_compiling,
                )
            )
            sent_value, sent_proofs = ledger.value, ledger.proofs

    ledger.on_event(report, is_logged=assignment.is_logged)
    ledger.on_change(report)
    assignment.solver(ledger)
    report()
