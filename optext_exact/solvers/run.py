"""`solve`: run one solver from the greedy allocation and U(G), and report what the ledger holds."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any

from optext_exact.errors import InputError
from optext_exact.instance.allocation import allocation_of, placement_of
from optext_exact.instance.instance import Instance, any_problem_of, in_units
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.problem.core import Placement
from optext_exact.progress import reporting
from optext_exact.rules.either import AnyProblem, value_of
from optext_exact.solvers.log import logging_events
from optext_exact.solvers.registry import check_repeatable, check_solver, our_solver
from optext_exact.solvers.result import Result as Result
from optext_exact.solvers.result import result_of as result_of
from optext_exact.solvers.users import GRACE_SECONDS, check_claim, solver_caller, within_limit
from optext_exact.user_code.functions import UserCode, find_code
from optext_exact.user_code.references import Wanted, is_users, reference_of

NO_SOLVER = "starting allocation and U"
"""Begins the `solver` of a result to which the user's solver gave nothing."""


def solve(
    instance: Instance,
    solver: Wanted = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    engine: str = "HiGHS",
    allocation: Mapping[Any, Any] | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    progress: Callable[[Result], None] | bool | None = None,
) -> Result:
    """The best allocation that `solver` finds in time, and an upper bound on the optimum.

    Args:
        instance: The graph and the values.
        solver: The exact method.

            - `"auto"`: the search, joined by a MILP where that helps.
            - `"search"`: a branch-and-bound with Lagrangian bounds.
            - `"milp-levels"`, `"milp-sizes"`, `"milp-assignment"`: a MILP by level, by star size,
              or by object and vertex.
            - `"cpsat-levels"`, `"cpsat-assignment"`: those models in CP-SAT.
            - `"partial-domination"`: for two distinct values.
            - `"exhaustive"`: enumeration, for small graphs.
            - One of those with arguments, and perhaps a name: `"cbc=milp-levels(engine='CBC')"`,
              `"search(groups=False)"`. With `start=False`, any but the first two gets no
              allocation and no bound of ours to start from.
            - Your own, as a function or `"MODULE:FUNCTION"`: `f(instance, time_limit)` returns
              `(allocation, bound)`. It runs in a process of its own, which is killed a second
              after the limit.

            An instance with rules takes `"auto"`, the two assignment models, `"exhaustive"` and
            your own.
        time_limit: A hard limit in seconds; `math.inf` for none.
        threads: The cores to use; by default all.
        engine: PuLP's name for the MILP engine.
        allocation: A mapping of vertex to value to start from. It is the result's allocation
            unless a better one is found.
        seed: For the randomness of your own solver.
        work_limit: Stop after this much work, of which a million takes about a second. With one
            thread the run is then the same on every try, unless the time limit comes first.
        params: The search's `seed`, and `"on"` or `"off"` for each of its parts.
        progress: `True` for a progress bar, or a function that gets the result so far whenever it
            changes, possibly on another thread.

    Returns:
        A `Result`. Its `status` is `"optimal"` if value and bound meet, and else `"feasible"`.

    Raises:
        InputError: An argument cannot be used, or the solver does not apply to the instance.
        SolverError: The solver crashed, an allocation beats its bound, or with `start=False` it
            found no allocation.
        AlgorithmError: Your own solver raised, or returned an invalid allocation.
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` is the best `Result` so far.

    Example:
        >>> import optext_exact as ox
        >>> path = ox.load("path:3", values=[9, 1, 0])
        >>> result = ox.solve(path)
        >>> result.status, result.value
        ('optimal', 17)
        >>> ox.solve(path, allocation={"1": 0, "2": 9, "3": 1}).allocation
        {'2': 9, '3': 1, '1': 0}
    """
    settings = Settings.of(time_limit, threads, engine, work_limit, params)
    check_solver(solver, any_problem_of(instance))
    check_repeatable(solver, work_limit, params)
    start = None if allocation is None else placement_of(instance, allocation)
    with reporting(progress, instance.name, describe) as report:
        return solve_with_settings(instance, solver, settings, start, seed, report)


def solve_with_settings(
    instance: Instance,
    solver: Wanted,
    settings: Settings,
    start: Placement | None = None,
    seed: int = 0,
    report: Callable[[Result], None] | None = None,
) -> Result:
    """`solve`, once its arguments have been checked."""
    if not is_users(solver, "solver"):
        return _solve_with_ours(instance, solver, settings, start, report)
    opening = opening_result(instance, solver, settings, start)
    result = uncredited(opening, "has not answered")
    with result_on_interrupt(lambda: result):
        if report:
            report(result)
        code = find_code(solver, "solver")
        result = _solve_with_users(code, opening, start, settings.time_limit, seed)
        if report:
            report(result)
        return result


def _solve_with_ours(
    instance: Instance,
    solver: Wanted,
    settings: Settings,
    start: Placement | None,
    report: Callable[[Result], None] | None,
) -> Result:
    name = reference_of(solver, "solver").name
    ledger = open_ledger(solver, any_problem_of(instance), settings)
    if start is not None:
        if not ledger.settings.start:
            raise InputError(f"solver {name} has start=False, so it cannot be given an allocation")
        ledger.start_from(start)

    def so_far() -> Result | None:
        has_result = ledger.has_allocation and ledger.has_bound
        return result_of(instance, name, ledger) if has_result else None

    def on_change() -> None:
        if report and (result := so_far()):
            report(result)

    with result_on_interrupt(so_far):
        ledger.on_change(on_change)
        on_change()
        with logging_events(instance, ledger):
            run_solver(solver, ledger)
        return result_of(instance, name, ledger)


def opening_result(
    instance: Instance, solver: Wanted, settings: Settings, start: Placement | None = None
) -> Result:
    """What is known before the solver has run."""
    ledger = Ledger(any_problem_of(instance), settings)
    if start is not None:
        ledger.start_from(start)
    return result_of(instance, reference_of(solver, "solver").name, ledger)


@contextmanager
def result_on_interrupt(so_far: Callable[[], Result | None]) -> Iterator[None]:
    """Ctrl-C still ends the caller's loop, and its exception has the best so far as `result`."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        result = vars(interrupt)["result"] = so_far()
        if result:
            interrupt.add_note(f"the best so far is this exception's `result`: {describe(result)}")
        raise


def describe(result: Result) -> str:
    return f"value {result.value}, bound {result.bound}"


def _solve_with_users(
    code: UserCode, opening: Result, start: Placement | None, time_limit: float, seed: int
) -> Result:
    """A user's bound counts only beside the same solver's allocation, or one that ties with it."""
    instance = opening.instance
    caller = partial(solver_caller, time_limit=time_limit, seed=seed)
    solution, seconds = within_limit(caller, code, instance, time_limit + GRACE_SECONDS)
    opening = replace(opening, seconds=seconds)
    if solution is None:
        late = f"{code} passed the time limit of {time_limit:g} s, and was stopped with no answer"
        return replace(uncredited(opening, "timed out"), notes=(late,))
    value, bound = in_units(instance, solution.value), in_units(instance, solution.bound)
    given = -1 if start is None else in_units(instance, value_of(any_problem_of(instance), start))
    finder = "the allocation given" if given == opening.value else "the greedy allocation"
    check_claim(code, instance, bound, opening.value, finder)
    if given > value:
        beaten = f"{finder} beats {code}, whose bound is not used"
        return replace(uncredited(opening, "was beaten"), notes=(beaten,))
    if given == value == opening.value:
        return replace(opening, bound=bound)
    allocation = allocation_of(instance, solution.placement)
    return replace(opening, value=value, bound=bound, allocation=allocation)


def uncredited(opening: Result, why: str) -> Result:
    """The start may meet U(G), and that proof must not pass for the solver's."""
    return replace(opening, solver=f"{NO_SOLVER} ({opening.solver} {why})")


def open_ledger(solver: Wanted, problem: AnyProblem, settings: Settings) -> Ledger:
    """A ledger for one of our solvers, with that solver's own arguments in its settings."""
    return Ledger(problem, our_solver(solver).settings(settings))


def run_solver(solver: Wanted, ledger: Ledger, on_change: Callable[[], None] | None = None) -> None:
    """`solve` in indices and integers: the answer is left in the ledger."""
    ours = our_solver(solver)
    if ours.settings(ledger.settings) != ledger.settings:
        raise ValueError(f"the arguments of {ours.name} need a ledger from open_ledger")
    function = ours.function_for(ledger.any_problem)
    if on_change:
        ledger.on_change(on_change)
        on_change()
    resolve_name(function)(ledger)
