"""A run, seen from the worker: get ready off the clock, then tell the supervisor how it goes."""

import faulthandler
import os
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from math import inf

from optext_exact import exact_json
from optext_exact.campaigns.inputs import FileRead, watching_reads
from optext_exact.campaigns.machine import high_water_mb, resident_mb
from optext_exact.campaigns.methods import METHODS, Task
from optext_exact.campaigns.runs import Kind, Outcome, Run, Status
from optext_exact.errors import AlgorithmError, InputError, traceback_of
from optext_exact.instance.instance import digraph_of, instance_of
from optext_exact.io.instance_file import instance_from_document
from optext_exact.ledger.clock import Clock
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.rules.either import AnyProblem
from optext_exact.rules.problem import RuledProblem
from optext_exact.solvers.users import GRACE_SECONDS, LOAD_SECONDS
from optext_exact.user_code.functions import made_ready
from optext_exact.workers.parent import reusing_workers

_COMPILE_SECONDS = 900.0
_ORPHAN_SECONDS = 3.0

_CLIQUE = list(combinations(range(4), 2))
REHEARSALS = [
    Problem(Graph(12, [*_CLIQUE, *pairwise(range(3, 10))]), [1] * 3 + [0] * 9),
    Problem(Graph(7, [*_CLIQUE, (3, 4)]), range(7)),
    Problem(Graph(8, [*pairwise([0, 1, 2, 3, 0]), *pairwise([4, 5, 6, 7, 4])]), range(8)),
]
"""With two values and with many. U(G) is above their optima, so a solver has work to do.
The reduction leaves the two rings open, so annealing has some too."""
RULED_REHEARSAL = RuledProblem(
    Graph(7, [*_CLIQUE, (3, 4)]), range(6, -1, -1), weights=range(1, 8), rules=("weights",)
)


@dataclass(frozen=True)
class Waiting:
    """A new stage has begun. The worker is to be killed if it lasts longer than `seconds`."""

    pid: int
    seconds: float
    timed: bool = False
    """Whether this is the run itself."""
    compiling: bool = False


@dataclass(frozen=True)
class Finished:
    outcome: Outcome
    peak_mb: float
    held_mb: float
    fresh_mb: float
    """What the worker held before its first run."""


@dataclass(frozen=True)
class Compiling:
    """A kernel that no rehearsal reached has begun to compile, or has finished."""

    is_on: bool


Report = Waiting | Compiling | Outcome | Finished | FileRead
Send = Callable[[Report], None]


class _SharedClock(Clock):
    """A run's clock in the worker. Whenever it stops, so does the supervisor's."""

    def __init__(self, limit: float, send: Send) -> None:
        super().__init__(limit)
        self._send = send

    def set_compiling(self, is_compiling: bool) -> None:
        if is_compiling != self.is_compiling:
            super().set_compiling(is_compiling)
            self._send(Compiling(is_compiling))
            _exit_if_orphaned(after=_COMPILE_SECONDS if is_compiling else self.remaining)


class _Process:
    """What a worker remembers between runs."""

    def __init__(self) -> None:
        self.warm: set[tuple[Kind, str, str, bool, bool]] = set()
        self.fresh_mb = 0.0
        self.for_life = ExitStack()


_process = _Process()


def perform(run: Run, send: Send) -> None:
    if not _process.fresh_mb:
        _process.for_life.enter_context(reusing_workers())  # engines run in workers of their own
    _begin(Waiting(os.getpid(), LOAD_SECONDS), send)
    document = exact_json.loads(run.document)
    instance, choices = instance_from_document(document), document.get("choices")
    task = Task(run.method, instance, choices, run.seed, run.limits, send)
    if code := run.method.code:
        made_ready(instance)
        grace = GRACE_SECONDS if run.method.kind == Kind.SOLVER else 0.0
        with watching_reads(code.digest, send):
            code.load()
            finished = _measure(task, run.limits.settings.time_limit + grace, send)
    else:
        finished = _measure_ours(task, send)
    faulthandler.cancel_dump_traceback_later()
    send(finished)


def _measure_ours(task: Task, send: Send) -> Finished:
    """No import and no compile counts against the run."""
    has_rules = task.instance.rules is not None
    is_large = digraph_of(task.instance).is_large
    name = task.method.kind, task.method.target, task.limits.settings.engine, has_rules, is_large
    if name not in _process.warm:
        _begin(Waiting(os.getpid(), _COMPILE_SECONDS, compiling=True), send)
        _rehearse(task)
        _process.warm.add(name)
    finished = _measure(task, task.limits.settings.time_limit + GRACE_SECONDS, send)
    # The limit may have killed the engine's process, which all solvers share. The next one must
    # not pay for starting another.
    if finished.outcome.status in (Status.FEASIBLE, Status.TIMEOUT):
        _process.warm.clear()
    return finished


def _rehearse(task: Task) -> None:
    """Load what the method needs, by running it on small instances."""
    if task.method.is_search or task.method.kind == Kind.BOUND:  # small ones end in the opening
        from optext_exact.search import warm_up

        for part in warm_up.PARTS:
            part()
    if digraph_of(task.instance).is_large:
        from optext_exact.search import warm_up

        warm_up.large_graphs()
    if task.method.kind == Kind.CERTIFICATE:
        from optext_exact.certificates import twin, twin_root

        twin.compile_now()
        twin_root.compile_now()
    settings = replace(task.limits.settings, time_limit=_COMPILE_SECONDS / 2, work_limit=inf)
    limits = replace(task.limits, settings=settings)
    quiet = replace(task, choices=None, limits=limits, report=_ignore)
    problems: list[AnyProblem] = list(REHEARSALS)
    if task.instance.rules:
        problems.append(RULED_REHEARSAL)
    for problem in problems:
        try:
            METHODS[task.method.kind](replace(quiet, instance=instance_of(problem)))
        except InputError:
            # Every solver takes the first, so that refusal is a fault, such as a missing engine.
            if problem is REHEARSALS[0] and task.method.kind != Kind.ALGORITHM:
                raise


def _ignore(_outcome: Outcome) -> None:
    pass


def _measure(task: Task, seconds: float, send: Send) -> Finished:
    _process.fresh_mb = _process.fresh_mb or resident_mb(os.getpid())
    record_before = high_water_mb()
    _begin(Waiting(os.getpid(), seconds, timed=True), send)
    try:
        if task.method.code:  # its limit is hard, whatever it calls
            outcome = METHODS[task.method.kind](task)
        else:
            with _SharedClock(seconds, send).enclosing():
                outcome = METHODS[task.method.kind](task)
    except InputError as refusal:
        # A proof that was asked for must not go missing quietly, as on a full disk.
        status = Status.ERROR if task.method.kind == Kind.CERTIFICATE else Status.SKIPPED
        outcome = Outcome(status, message=str(refusal))
    except AlgorithmError as error:  # the worker itself is sound, and stays warm
        outcome = Outcome(Status.ERROR, message=str(error), traceback=traceback_of(error))
    # A new record belongs to this run, and shows a spike that fell between two polls.
    held, record = resident_mb(os.getpid()), high_water_mb()
    peak = max(held, record) if record > record_before else held
    return Finished(outcome, peak, held, _process.fresh_mb)


def _begin(stage: Waiting, send: Send) -> None:
    send(stage)
    _exit_if_orphaned(after=stage.seconds)


def _exit_if_orphaned(after: float) -> None:
    """A call that holds the GIL would never notice a dead supervisor. This timer needs no GIL."""
    seconds = after + _ORPHAN_SECONDS
    if seconds < min(threading.TIMEOUT_MAX, 1e9):  # 49 days on Windows
        faulthandler.dump_traceback_later(seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()
