"""How each kind of run is done, inside a worker. An `InputError` means that it does not apply."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from optext_exact import exact_json
from optext_exact.algorithms.registry import Algorithm, find_algorithm, users_algorithm
from optext_exact.campaigns.runs import Kind, Limits, Method, Outcome, Status
from optext_exact.problem.allocation import Allocation, allocation_of, allocation_rows
from optext_exact.problem.core import externality
from optext_exact.problem.instance import Instance, in_units, problem_of
from optext_exact.solvers.run import Result, solve


@dataclass(frozen=True)
class Task:
    method: Method
    instance: Instance
    seed: int
    limits: Limits
    scratch: Path
    report: Callable[[Outcome], None]
    """Takes what should count if the worker is killed next."""


def load_algorithm(method: Method, seed: int = 0) -> Algorithm:
    return users_algorithm(method.code, seed) if method.code else find_algorithm(method.name)


def _solver(task: Task) -> Outcome:
    result = solve(
        task.instance,
        task.method.name,
        time_limit=task.limits.time_limit,
        threads=task.limits.threads,
        engine=task.limits.engine,
        progress=lambda so_far: task.report(_outcome(so_far)),
    )
    return _outcome(result)


def _algorithm(task: Task) -> Outcome:
    algorithm, instance = load_algorithm(task.method, task.seed), task.instance
    started = time.perf_counter()
    placement = algorithm.place(instance)
    return Outcome(
        Status.DONE,
        seconds=time.perf_counter() - started,
        value=in_units(instance, externality(problem_of(instance), placement)),
        allocation=_json(instance, allocation_of(instance, placement)),
    )


def _bound(task: Task) -> Outcome:
    from optext_exact.solvers.level_bound import level_bound

    started = time.perf_counter()
    bound = level_bound(task.instance, task.limits.time_limit, task.limits.threads)
    return Outcome(Status.DONE, bound=bound, seconds=time.perf_counter() - started)


def _certificate(task: Task) -> Outcome:
    from optext_exact.certificates.certify import certify

    path = task.scratch / "proof"
    certified = certify(
        task.instance,
        path,
        time_limit=task.limits.time_limit,
        threads=task.limits.threads,
        engine=task.limits.engine,
    )
    # The checker's bound, never the solver's.
    status, bound = Status(str(certified.verdict.status)), certified.verdict.bound
    return replace(_outcome(certified.result), status=status, bound=bound, proof=path.read_bytes())


def _outcome(result: Result) -> Outcome:
    return Outcome(
        Status(result.status),
        result.value,
        result.bound,
        result.seconds,
        result.build_seconds,
        message="; ".join(result.notes),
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
