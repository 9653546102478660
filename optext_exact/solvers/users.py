"""A user's own solver or bound, under a hard limit, with every claim checked."""

import math
import os
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from optext_exact.errors import CONTRADICTION, AlgorithmError, InputError, SolverError
from optext_exact.instance.allocation import placement_of
from optext_exact.instance.instance import Instance, any_problem_of, in_units
from optext_exact.instance.numbers import Number
from optext_exact.ledger.clock import Clock
from optext_exact.problem.core import Placement
from optext_exact.rules.either import first_bound, first_placement, value_of
from optext_exact.user_code.functions import UserCode, bound_caller, exact_bound, made_ready
from optext_exact.workers.parent import run_isolated
from optext_exact.workers.protocol import Send

Answer = TypeVar("Answer")

LOAD_SECONDS = 120.0
GRACE_SECONDS = 1.0
"""For a method that watches the clock to hand in its last word."""


@dataclass(frozen=True)
class Solution:
    """What a user's solver returned, in indices and integers."""

    placement: Placement
    value: int
    bound: int
    """At most U(G), or its counterpart under rules."""


def solver_caller(code: UserCode, time_limit: float, seed: int) -> Callable[[Instance], Solution]:
    """`f(instance, time_limit)` returns `(allocation, bound)`. A bound of `None` claims nothing."""
    call = code.caller(seed)
    return lambda instance: _solution(call(instance, time_limit), code, instance)


def _solution(answer: object, code: UserCode, instance: Instance) -> Solution:
    if not (isinstance(answer, tuple | list) and len(answer) == 2):
        raise AlgorithmError(
            f"{code} is wrong on {instance.name}: it must return (allocation, bound), "
            f"not {type(answer).__name__}"
        )
    problem = any_problem_of(instance)
    try:
        placement = placement_of(instance, answer[0])
    except InputError as error:
        raise AlgorithmError(f"{code} is wrong on {instance.name}: {error}") from None
    value, bound = value_of(problem, placement), first_bound(problem)
    if answer[1] is not None:
        claimed = exact_bound(answer[1], code, instance)
        check_claim(code, instance, claimed, in_units(instance, value), "its own allocation")
        if claimed < in_units(instance, bound):  # every allocation earns a whole number of units
            bound = Fraction(claimed) // Fraction(in_units(instance, 1))
    return Solution(placement, value, bound)


def finite_bound_caller(code: UserCode, seed: int) -> Callable[[Instance], Number]:
    """A bound that can be measured: no ratio or table has room for infinity."""
    call = bound_caller(code, seed)

    def finite(instance: Instance) -> Number:
        if abs(bound := call(instance)) == math.inf:
            raise AlgorithmError(f"{code} returned {bound} on {instance.name}; give a finite bound")
        return bound

    return finite


def check_claim(
    code: UserCode, instance: Instance, bound: Number, value: Number, finder: str
) -> None:
    if value > bound:
        raise SolverError(
            f"{CONTRADICTION} on {instance.name}: {code} claims that {bound} cannot be beaten, "
            f"but {finder} earns {value}"
        )


def check_against_greedy(code: UserCode, instance: Instance, solution: Solution) -> None:
    """Ours start from the greedy allocation, so their bounds pass this check too."""
    problem = any_problem_of(instance)
    value = value_of(problem, first_placement(problem))
    bound = in_units(instance, solution.bound)
    check_claim(code, instance, bound, in_units(instance, value), "the greedy allocation")


def within_limit(
    caller: Callable[[UserCode], Callable[[Instance], Answer]],
    code: UserCode,
    instance: Instance,
    seconds: float,
) -> tuple[Answer | None, float]:
    """Call in a process of its own: the answer, or `None` at the limit, and the time it took.

    Loading the user's code is off the clock. What it prints goes to stderr.
    """
    import cloudpickle

    try:
        packed = cloudpickle.dumps(instance)  # its labels may be of a notebook's own class
    except Exception as error:
        raise InputError(f"cannot send {instance.name} to {code}: {error}") from None
    job = partial(_call, caller, code.portable(), packed, os.getcwd())  # noqa: PTH109
    reports: list[Any] = []
    loading, clock = Clock(LOAD_SECONDS), Clock(seconds)
    clock.set_compiling(True)  # stopped, until the worker says that the code is loaded

    def receive(report: Any) -> None:
        if clock.is_compiling:
            clock.set_compiling(False)
        else:
            reports.append(report)

    def overdue() -> bool:
        return not (loading.remaining if clock.is_compiling else clock.remaining)

    run_isolated(job, receive, overdue, who=str(code), echo=True)
    if clock.is_compiling:
        raise InputError(f"cannot load {code}: its import took over {LOAD_SECONDS:g} s")
    return reports[0] if reports else (None, clock.seconds)


def _call(
    caller: Callable[[UserCode], Callable[[Instance], Any]],
    code: UserCode,
    packed_instance: bytes,
    folder: str,
    send: Send,
) -> None:
    os.chdir(folder)
    call, instance = caller(code), made_ready(pickle.loads(packed_instance))
    send("loaded")
    started = time.perf_counter()
    send((call(instance), time.perf_counter() - started))
