"""The protocol: a solver is a function that reports to a `Ledger` until it closes or hits a limit.

No solver grades itself. The ledger evaluates every allocation, and refuses a bound below one.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from math import inf

from optext_exact.errors import InputError, SolverError
from optext_exact.ledger.clock import Clock
from optext_exact.ledger.figures import ModelFigures, Moment, extend_course
from optext_exact.ledger.proof import Proof, proof_line
from optext_exact.ledger.settings import OPERATIONS, Settings
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import place_ordering
from optext_exact.rules.either import AnyProblem, first_bound, first_placement, value_of

UNNAMED = "solver"
"""The source of a report that names none."""
_NO_VALUE = -1  # below every allocation's
_NO_BOUND = 10**1000  # above every allocation's
_NODE_REPORT_SECONDS = 1.0
_QUICKER = 1.5  # times: a weaker proof that is not this much quicker to check is dropped


@dataclass
class RunTally:
    """What a run has done. Work and seconds are by part, over all threads."""

    work: Counter[str] = field(default_factory=Counter)
    seconds: Counter[str] = field(default_factory=Counter)
    nodes: int = 0
    groups: int = 0

    def advance(self, before: "RunTally", after: "RunTally") -> None:
        """Add what a worker has done between two reports."""
        self.work += after.work - before.work
        self.seconds += after.seconds - before.seconds
        self.nodes += after.nodes - before.nodes
        self.groups += after.groups - before.groups


class Ledger:
    """The best allocation and bound so far, and the work done. Threads may share one.

    It opens with the greedy allocation and U(G), unless `start` gives another pair. A cold one has
    neither: ask `has_allocation` and `has_bound` before reading its value or bound. One that is
    `certifying` is not done until a proof closes the gap too. Anyone may read its fields, but
    only its methods write them.
    """

    def __init__(
        self,
        problem: AnyProblem,
        settings: Settings,
        start: tuple[Placement | None, int] | None = None,
        *,
        certifying: bool = False,
        clock: Clock | None = None,
    ) -> None:
        self.any_problem = problem
        self.settings = settings
        self.clock = clock or Clock(settings.time_limit)
        self._on_change: Callable[[], None] = lambda: None
        placement, self.bound = start or self._opening()
        self.placement: Placement = () if placement is None else placement
        self.value = _NO_VALUE if placement is None else value_of(problem, placement)
        self.course = [self._moment()]
        """How the value and the bound came to be what they are."""
        self.model: ModelFigures | None = None
        """Only a solver that is one formulation on one engine has these."""
        self.certifying = certifying
        self.proofs = (
            [Proof(degree_bound(self.problem), (proof_line("extend"),))] if certifying else []
        )
        """Of ever lower bounds. A weaker one stays if it is quicker to check."""
        self.build_seconds = 0.0
        self.notes: list[str] = []
        self.tally = RunTally()
        self.stalled = "the solver, which does not say why"
        """What kept the gap open."""
        self.cancelled = False
        self.is_logged = False
        self.lock = threading.RLock()
        """Hold it to read several fields at one moment."""
        self._on_event: Callable[[str, str], None] = lambda source, remark: None
        self._checkpoint_at = inf
        self._on_checkpoint: Callable[[], None] = lambda: None
        self._checkpoint_lock = threading.Lock()
        self._nodes_reported_at = 0.0

    def _opening(self) -> tuple[Placement | None, int]:
        if not self.settings.start:
            return None, _NO_BOUND
        with self.compiling_if_large():
            return first_placement(self.any_problem), first_bound(self.any_problem)

    @property
    def problem(self) -> Problem:
        """A solver that knows nothing of rules asks for this, and is refused if there are any."""
        if not isinstance(self.any_problem, Problem):
            rules = ", ".join(self.any_problem.rules)
            raise InputError(f"this solver takes no rules, and the instance has some ({rules})")
        return self.any_problem

    # What has been reached, and whether to go on.

    @property
    def has_allocation(self) -> bool:
        return self.value != _NO_VALUE

    @property
    def has_bound(self) -> bool:
        return self.bound != _NO_BOUND

    @property
    def nodes(self) -> int | None:
        """Of the engine's tree if the solver is a formulation, and else of the search's."""
        return self.model.nodes if self.model else self.tally.nodes

    @property
    def seconds(self) -> float:
        return self.clock.seconds

    @property
    def remaining(self) -> float:
        return self.clock.remaining

    @property
    def proven(self) -> bool:
        return self.value == self.bound

    @property
    def provable(self) -> int:
        return self.proofs[-1].bound

    @property
    def is_closed(self) -> bool:
        return self.value == (self.provable if self.certifying else self.bound)

    @property
    def work(self) -> int:
        with self.lock:
            return self.tally.work.total()

    @property
    def is_out_of_work(self) -> bool:
        return self.work >= self.settings.work_limit

    @property
    def done(self) -> bool:
        return self.is_closed or self.cancelled or self.is_out_of_work or not self.remaining

    # Allocations and bounds.

    def start_from(self, placement: Placement) -> None:
        """As `offer`, but this one also wins a tie."""
        if self.offer(placement, "given") == self.value:
            self.placement = tuple(placement)

    def offer(self, placement: Placement, source: str = UNNAMED) -> int:
        """Returns what it is worth."""
        try:
            value = value_of(self.any_problem, placement)
        except InputError as error:
            raise SolverError(f"solver fault: {error}") from None
        with self.lock:
            if value > self.value:
                self._record(tuple(placement), value, self.bound, source)
        return value

    def offer_ordering(self, ordering: Iterable[int], source: str = UNNAMED) -> int:
        return self.offer(place_ordering(self.problem, ordering), source)

    def offer_proof(self, proof: Proof, source: str = UNNAMED) -> None:
        with self.lock:
            if self.certifying and proof.bound < self.provable:
                first, *others = self.proofs
                quicker = [old for old in others if _QUICKER * old.work < proof.work]
                self.proofs = [first, *quicker, proof]
                self._record(self.placement, self.value, min(self.bound, proof.bound), source)
            self.offer_bound(proof.bound, source)

    def offer_bound(self, bound: int, source: str = UNNAMED) -> None:
        with self.lock:
            if bound < self.bound:
                self._record(self.placement, self.value, bound, source)

    def stop_certifying(self, reason: str) -> None:
        """From now on the run is done once value and bound meet, with or without a proof."""
        self.note(reason)
        self.certifying = False

    def _record(self, placement: Placement, value: int, bound: int, source: str) -> None:
        if value > bound:
            raise SolverError(f"solver fault: a bound of {bound} beside an allocation of {value}")
        self.placement, self.value, self.bound = placement, value, bound
        extend_course(self.course, self._moment())
        self._on_event(source, "")
        self._on_change()

    def _moment(self) -> Moment:
        return Moment(
            self.seconds,
            value=self.value if self.has_allocation else None,
            bound=self.bound if self.has_bound else None,
        )

    # The model.

    def describe_model(self, figures: ModelFigures) -> None:
        self.model = figures
        self._on_change()

    def count_engine_nodes(self, nodes: int) -> None:
        """They are reported now and then, since a worker may be killed before its end."""
        if self.model:
            self.model = replace(self.model, nodes=(self.model.nodes or 0) + nodes)
            if self.seconds > self._nodes_reported_at + _NODE_REPORT_SECONDS:
                self._nodes_reported_at = self.seconds
                self._on_change()

    # Work and time.

    def work_after(self, operations: float) -> float:
        return self.work + operations / OPERATIONS

    def spend(self, part: str, operations: float) -> None:
        with self.lock:
            self.tally.work[part] += 1 + int(operations) // OPERATIONS

    def count_nodes(self, nodes: int) -> None:
        with self.lock:
            self.tally.nodes += nodes

    def count_groups(self, groups: int) -> None:
        """How many the root has now."""
        self.tally.groups = groups

    def count_for_worker(self, before: RunTally, after: RunTally) -> None:
        with self.lock:
            self.tally.advance(before, after)

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        started = self.seconds
        yield
        with self.lock:
            self.tally.seconds.update({part: self.seconds - started})

    @contextmanager
    def building(self) -> Iterator[None]:
        """The block builds a model."""
        started = self.seconds
        yield
        self.count_build_seconds(self.seconds - started)

    def count_build_seconds(self, seconds: float) -> None:
        self.build_seconds += seconds
        self._on_change()

    def compiling(self) -> AbstractContextManager[None]:
        """Stop the clock whenever the block has to compile a kernel."""
        return self.clock.watching_compiles(lambda: self._on_change())

    def compiling_if_large(self) -> AbstractContextManager[None]:
        """For the greedy and the reduction, which on a small graph do not even import Numba."""
        return self.compiling() if self.any_problem.digraph.is_large else nullcontext()

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Stop the clock as for a compile. The block must keep to a limit of its own."""
        self.clock.set_compiling(True)
        self._on_change()
        try:
            yield
        finally:
            self.clock.set_compiling(False)
            self._on_change()

    def set_checkpoint(self, seconds: float, action: Callable[[], None]) -> None:
        """Once the clock passes `seconds`, run the action while the solver waits."""
        self._checkpoint_at, self._on_checkpoint = seconds, action

    def checkpoint(self) -> None:
        """A solver calls this wherever it can wait."""
        with self._checkpoint_lock:
            if self.seconds >= self._checkpoint_at:
                self._checkpoint_at = inf
                self._on_checkpoint()

    @contextmanager
    def cancelling_on_error(self) -> Iterator[None]:
        """Tell the other threads to stop if this one fails or is interrupted."""
        try:
            yield
        except BaseException:
            self.cancelled = True
            raise

    # Telling the user.

    def on_change(self, listener: Callable[[], None]) -> None:
        """Call it whenever the result so far changes, possibly on another thread."""
        self._on_change = listener

    def on_event(self, listener: Callable[[str, str], None], *, is_logged: bool = True) -> None:
        """It hears who has improved the value or the bound, or else a remark.

        If that `is_logged`, an engine adds its own log to the remarks.
        """
        self._on_event, self.is_logged = listener, is_logged

    def remark(self, text: str) -> None:
        """A line for the log alone."""
        self._on_event(UNNAMED, text)

    def note(self, text: str) -> None:
        """Tell the user something that explains a wait or a missing proof."""
        with self.lock:
            if text not in self.notes:
                self.notes.append(text)
                self._on_change()

    def explain_stall(self, reason: str) -> None:
        self.stalled = reason


Solver = Callable[[Ledger], None]
