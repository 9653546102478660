"""How each kind of run is done, inside a worker. An `InputError` means that it does not apply."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from optext_exact import exact_json
from optext_exact.algorithms.registry import find_algorithm, users_algorithm
from optext_exact.campaigns.course import Step
from optext_exact.campaigns.runs import Kind, Limits, Method, Outcome, Status
from optext_exact.comparison.bounds import LOOSE, level_bound
from optext_exact.instance.allocation import Allocation, allocation_of, allocation_rows
from optext_exact.instance.instance import Instance, any_problem_of, in_units
from optext_exact.ledger.ledger import Ledger
from optext_exact.rules.either import value_of
from optext_exact.solvers.result import Result, figures_of, result_of
from optext_exact.solvers.run import open_ledger, run_solver
from optext_exact.solvers.users import check_against_greedy, finite_bound_caller, solver_caller
from optext_exact.user_code.functions import UserCode
from optext_exact.workers.child import scratch_folder

NO_ALLOCATION = "found no allocation"
_LEAST_LP_SECONDS, _MOST_LP_SECONDS = 1.0, 600.0
"""A model's LP bound gets a quarter of the time limit, off the clock, within these ends."""


@dataclass(frozen=True)
class Task:
    method: Method
    instance: Instance
    choices: Mapping[str, Any] | None
    """Those that its file records."""
    seed: int
    limits: Limits
    report: Callable[[Outcome], None]
    """Takes what should count if the worker is killed next."""


def _solver(task: Task) -> Outcome:
    if task.method.code:
        return _users_solver(task, task.method.code)
    settings, target = task.limits.settings, task.method.target
    lp_seconds = min(max(settings.time_limit / 4, _LEAST_LP_SECONDS), _MOST_LP_SECONDS)
    problem = any_problem_of(task.instance)
    ledger = open_ledger(target, problem, replace(settings, lp_seconds=lp_seconds))
    run_solver(target, ledger, lambda: task.report(_so_far(task, ledger)))
    figures = figures_of(task.instance, ledger)
    return replace(
        _so_far(task, ledger),
        nodes=figures.nodes if task.method.is_search or ledger.model else None,
        variables=figures.variables,
        constraints=figures.constraints,
        root_bound=figures.root_bound,
        course=tuple(Step(round(seconds, 6), *held) for seconds, *held in figures.course),
    )


def _so_far(task: Task, ledger: Ledger) -> Outcome:
    """What the ledger holds. A cold run is never credited with an allocation or a bound of ours."""
    instance = task.instance
    if ledger.has_allocation:
        return _outcome(result_of(instance, task.method.name, ledger), task.method)
    return Outcome(
        Status.TIMEOUT,
        bound=in_units(instance, ledger.bound) if ledger.has_bound else None,
        seconds=ledger.seconds,
        build_seconds=ledger.build_seconds,
        message="; ".join([NO_ALLOCATION, *ledger.notes]),
    )


def _users_solver(task: Task, code: UserCode) -> Outcome:
    instance, call = task.instance, solver_caller(code, task.limits.settings.time_limit, task.seed)
    started = time.perf_counter()
    solution = call(instance)
    seconds = time.perf_counter() - started
    check_against_greedy(code, instance, solution)
    return Outcome(
        Status.OPTIMAL if solution.value == solution.bound else Status.FEASIBLE,
        in_units(instance, solution.value),
        in_units(instance, solution.bound),
        seconds,
        allocation=_json(instance, allocation_of(instance, solution.placement)),
    )


def _algorithm(task: Task) -> Outcome:
    code, instance = task.method.code, task.instance
    algorithm = users_algorithm(code, task.seed) if code else find_algorithm(task.method.target)
    started = time.perf_counter()
    placement = algorithm.place(instance, task.choices)
    return Outcome(
        Status.DONE,
        seconds=time.perf_counter() - started,
        value=in_units(instance, value_of(any_problem_of(instance), placement)),
        allocation=_json(instance, allocation_of(instance, placement)),
    )


def _bound(task: Task) -> Outcome:
    users = task.method.code and finite_bound_caller(task.method.code, task.seed)
    started = time.perf_counter()
    if users:
        bound, loose = users(task.instance), False
    else:
        settings = task.limits.settings
        bound, loose = level_bound(task.instance, settings.time_limit, settings.threads)
    seconds = time.perf_counter() - started
    return Outcome(Status.DONE, bound=bound, seconds=seconds, message=LOOSE if loose else "")


def _certificate(task: Task) -> Outcome:
    from optext_exact.certificates.certify import certify

    settings = task.limits.settings
    with scratch_folder() as scratch:
        path = Path(scratch, "proof")
        certified = certify(
            task.instance,
            path,
            time_limit=settings.time_limit,
            threads=settings.threads,
            engine=settings.engine,
            work_limit=settings.work_limit,
            params=settings.switches.changed(),
        )
        proof = path.read_bytes()
    # The checker's bound, never the solver's.
    status, bound = Status(str(certified.verdict.status)), certified.verdict.bound
    return replace(_outcome(certified.result, task.method), status=status, bound=bound, proof=proof)


def _outcome(result: Result, method: Method) -> Outcome:
    return Outcome(
        Status(result.status),
        result.value,
        result.bound,
        result.seconds,
        result.build_seconds,
        message="; ".join(result.notes),
        work=result.work if method.is_search else None,
        nodes=result.nodes if method.is_search else None,
        allocation=_json(result.instance, result.allocation),
    )


def _json(instance: Instance, allocation: Allocation) -> str:
    return exact_json.dumps(allocation_rows(instance, allocation))


METHODS: dict[Kind, Callable[[Task], Outcome]] = {
    Kind.SOLVER: _solver,
    Kind.ALGORITHM: _algorithm,
    Kind.BOUND: _bound,
    Kind.CERTIFICATE: _certificate,
}
