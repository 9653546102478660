"""A model under a user's constraints: a hard limit, and no trust in the engine.

The optimum without the constraints is a bound, and a place to start. Engines seldom find a good
allocation in this model by themselves.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.allocation import allocation_of, placement_of
from optext_exact.instance.instance import Instance, any_problem_of, in_units
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Placement
from optext_exact.rules.either import AnyProblem, value_of
from optext_exact.solvers.engines.engine import LOSS_LIMIT
from optext_exact.solvers.engines.limits import EngineLimits, OnBound
from optext_exact.solvers.result import Result
from optext_exact.solvers.run import result_on_interrupt, solve
from optext_exact.solvers.side_constraints.formulations import (
    Extensible,
    extensible_model,
    placement_at,
)
from optext_exact.solvers.side_constraints.programs import Program
from optext_exact.workers.parent import run_isolated
from optext_exact.workers.protocol import Send

_UNCONSTRAINED_SHARE = 0.1  # of the time limit
_UNCONSTRAINED_SECONDS = 30.0  # at most
_REFIT_SHARE = 0.5  # of the time that is left
_GRACE_SECONDS = 0.25  # for the engine's last report


class ConstrainedSolve:
    """Collects an engine's reports. A point counts only once it has passed `Program.broken_by`."""

    def __init__(self, instance: Instance, program: Program, settings: Settings) -> None:
        self._instance, self._program, self._settings = instance, program, settings
        self._formulation = extensible_model(any_problem_of(instance), LOSS_LIMIT)
        self._least_loss = 0
        self._unchecked: list[tuple[int, Float64s]] = []
        self._value, self._broken, self._infeasible = -1, "", False
        self.point: Float64s = np.empty(0)
        """The best that meets every constraint."""

    def run(self, spent: float) -> Result:
        """`spent` seconds of the limit have gone on copying the model."""
        limit, threads = self._settings.time_limit, self._settings.threads
        share = min(_UNCONSTRAINED_SHARE * limit, _UNCONSTRAINED_SECONDS)
        try:
            free = solve(self._instance, time_limit=share, threads=threads)
        except KeyboardInterrupt as interrupt:  # what it carries may break the constraints
            vars(interrupt).update(result=None, __notes__=[])
            raise
        started = time.monotonic() - free.seconds - spent

        def is_late() -> bool:
            return time.monotonic() - started > limit + _GRACE_SECONDS

        def so_far() -> Result | None:
            with suppress(InputError, SolverError):
                return self._result(free, started)
            return None

        problem = any_problem_of(self._instance)
        start = placement_of(self._instance, free.allocation)
        goal = Fraction(free.bound) // Fraction(in_units(self._instance, 1))
        deadline = time.time() + limit - (time.monotonic() - started)
        job = _EngineJob(self._program, self._formulation, problem, goal, deadline, threads)
        run_job = partial(job.run, start)
        with result_on_interrupt(so_far):
            run_isolated(run_job, self._receive, is_late, who=self._program.engine)
            return self._result(free, started)

    def _receive(self, report: Float64s | int | None) -> None:
        if isinstance(report, np.ndarray):
            value = value_of(any_problem_of(self._instance), self._formulation.decode(report))
            self._unchecked.append((value, report))
        elif self._program.doubt:
            return
        elif report is None:
            self._infeasible = True
        else:
            self._least_loss = max(self._least_loss, report)

    def _check(self) -> None:
        """Best first, so that one check is usually enough."""
        for value, point in sorted(self._unchecked, key=lambda found: -found[0]):
            if value <= self._value:
                break
            if placement_at(self._formulation, point) is None:
                self._broken = "the rule of one object a vertex"
            elif broken := self._program.broken_by(point):
                self._broken = broken
            else:
                self._value, self.point = value, point
        self._unchecked.clear()

    def _result(self, free: Result, started: float) -> Result:
        self._check()
        engine, doubt = self._program.engine, self._program.doubt
        refused = f"an answer of {engine} breaks {self._broken}, so it was not used"
        if self._value < 0:
            if self._infeasible:
                raise InputError(
                    f"the constraints are infeasible: {engine} finds that no allocation meets them"
                )
            if doubt:
                raise SolverError(f"no allocation was found that meets the constraints; {doubt}")
            raise SolverError(
                refused
                if self._broken
                else f"{engine} found no allocation that meets the constraints in "
                f"{self._settings.time_limit:g} s, and no proof that there is none"
            )
        value = in_units(self._instance, self._value)
        bound = min(free.bound, in_units(self._instance, self._formulation.bound(self._least_loss)))
        if self._infeasible or value > bound:
            raise SolverError(
                f"{engine} rules out an allocation of {value} that meets the constraints; "
                "they must not demand a least loss"
            )
        notes = [refused] if self._broken else []
        if doubt:
            notes.append(f"the bound is that of the instance without your constraints: {doubt}")
        if not self._formulation.exact:
            notes.append(
                f"the values span more than {engine} can tell apart, so its bound is eased"
            )
        return replace(
            free,
            solver=f"assignment model on {engine}",
            value=value,
            bound=bound,
            seconds=time.monotonic() - started,
            allocation=allocation_of(self._instance, self._formulation.decode(self.point)),
            notes=tuple(notes) if value < bound else (),
        )


@dataclass(frozen=True)
class _EngineJob:
    """What the worker does. It sends points, bounds on the loss, and `None` for "infeasible"."""

    program: Program
    formulation: Extensible
    problem: AnyProblem
    goal: int
    deadline: float
    threads: int

    def run(self, placement: Placement, send: Send) -> None:
        best: Float64s | None = None
        best_value = -1

        def keep(point: Float64s) -> None:
            nonlocal best, best_value, placement
            send(point)
            found = self.formulation.decode(point)
            value = value_of(self.problem, found)
            if value > best_value and not (self.program.doubt and self.program.broken_by(point)):
                best, best_value, placement = point, value, found

        def minimise(cost: Int64s, on_bound: OnBound, share: float) -> bool:
            """Whether to go on."""
            seconds = share * max(0.0, self.deadline - time.time())
            limits = EngineLimits(seconds, self.threads, done=lambda: best_value >= self.goal)
            if not (is_feasible := self.program.minimise(cost, best, keep, on_bound, limits)):
                send(None)
            return is_feasible and best_value < self.goal

        value_before = best_value - 1
        while best_value > value_before:
            value_before = best_value
            refit = self.formulation.cost_of_refitting(placement)
            if not minimise(refit, lambda _: None, _REFIT_SHARE):
                return
        minimise(self.formulation.model.cost, send, 1)
