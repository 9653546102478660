"""`solve`: run one solver from the greedy allocation and U(G), and report what the ledger holds."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from pkgutil import resolve_name
from typing import Any, Literal

from optext_exact.display import html_table
from optext_exact.instance.allocation import (
    Allocation,
    allocation_of,
    allocation_rows,
    placement_of,
)
from optext_exact.instance.instance import Instance, in_units, problem_of, summary
from optext_exact.instance.numbers import Number
from optext_exact.io.allocations import holdings
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.problem.core import Placement, externality
from optext_exact.progress import reporting
from optext_exact.solvers.log import logging_events
from optext_exact.solvers.registry import SOLVERS, check_repeatable, check_solver
from optext_exact.solvers.users import GRACE_SECONDS, check_claim, solver_caller, within_limit
from optext_exact.user_code.functions import UserCode, find_code
from optext_exact.user_code.references import Wanted, is_users, reference_of

NO_SOLVER = "starting allocation and U"
"""Begins the `solver` of a result to which the user's solver gave nothing."""
_TIME_CAME_FIRST = "the time limit came before the work limit, so a repeat may end elsewhere"
_MOST_ROWS_IN_A_NOTEBOOK = 200


@dataclass(frozen=True)
class Result:
    """An allocation worth `value`, and the solver's word that none is worth more than `bound`.

    Attributes:
        instance: What was solved.
        solver: The method's name. If yours gave nothing of use, this says so.
        status: `"optimal"` if `value` and `bound` meet, and else `"feasible"`.
        value: The allocation's total externality, evaluated exactly.
        bound: An upper bound on the optimum.
        seconds: The time taken.
        allocation: The value on each occupied vertex, largest first.
        build_seconds: The part of `seconds` spent on building models.
        notes: What explains a wait or a missing proof.
        work: The work done, in the units of `work_limit`. Only `auto` and `search` count it all.
        nodes: The nodes of the search's tree that were visited.

    Example:
        >>> import optext_exact as ox
        >>> result = ox.solve(ox.load("path:3", values=[9, 1, 0]))
        >>> result.value, result.bound, result.allocation["2"]
        (17, 17, 9)
    """

    instance: Instance
    solver: str
    status: Literal["optimal", "feasible"] = field(init=False)
    value: Number
    bound: Number
    seconds: float
    allocation: Allocation = field(repr=False)
    build_seconds: float = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    work: int = field(default=0, repr=False)
    nodes: int = field(default=0, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", "optimal" if self.value == self.bound else "feasible")

    def _repr_html_(self) -> str:
        rows = [
            ("instance", self.instance.name),
            ("solver", f"{self.solver}, {self.seconds:.2f} s"),
            ("value", self.value),
            ("bound", self.bound),
            ("status", "optimal" if self.status == "optimal" else "feasible, not proven optimal"),
            *(("note", note) for note in self.notes),
        ]
        return html_table(rows, left={0, 1}) + _allocation_html(self.instance, self.allocation)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext solve --json`."""
        return {
            "instance": summary(self.instance),
            "solver": self.solver,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "seconds": round(self.seconds, 4),
            "work": self.work,
            "nodes": self.nodes,
            "allocation": allocation_rows(self.instance, self.allocation),
        }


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
            - Your own, as a function or `"MODULE:FUNCTION"`: `f(instance, time_limit)` returns
              `(allocation, bound)`. It runs in a process of its own, which is killed a second
              after the limit.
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
        SolverError: The solver crashed, or an allocation beats its bound.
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
    ledger = Ledger(problem_of(instance), settings)
    check_solver(solver)
    check_repeatable(solver, work_limit, params)
    reference = reference_of(solver, "solver")
    start = None if allocation is None else placement_of(instance, allocation)
    if start is not None:
        ledger.start_from(start)
    so_far = partial(result_of, instance, reference.name, ledger)
    with reporting(progress, instance.name, describe) as report:
        if not is_users(solver, "solver"):
            with result_on_interrupt(so_far):
                if report:
                    ledger.on_change(lambda: report(so_far()))
                    report(so_far())
                with logging_events(instance, ledger):
                    run_solver(reference.target, ledger)
                return so_far()
        result = _uncredited(so_far(), "has not answered")
        with result_on_interrupt(lambda: result):
            if report:
                report(result)
            result = _solve_with(find_code(solver, "solver"), so_far(), start, time_limit, seed)
            if report:
                report(result)
            return result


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


def result_of(instance: Instance, solver: str, ledger: Ledger) -> Result:
    """What the ledger holds, in the user's labels and units."""
    value, bound = in_units(instance, ledger.value), in_units(instance, ledger.bound)
    allocation, notes = allocation_of(instance, ledger.placement), tuple(ledger.notes)
    if ledger.settings.work_limit < inf and not (ledger.remaining or ledger.is_out_of_work):
        notes += (_TIME_CAME_FIRST,) * (not ledger.is_closed)
    details = ledger.build_seconds, notes, ledger.work, ledger.tally.nodes
    return Result(instance, solver, value, bound, ledger.seconds, allocation, *details)


def describe(result: Result) -> str:
    return f"value {result.value}, bound {result.bound}"


def _solve_with(
    code: UserCode, opening: Result, start: Placement | None, time_limit: float, seed: int
) -> Result:
    """A user's bound counts only beside the same solver's allocation, or one that ties with it."""
    instance = opening.instance
    caller = partial(solver_caller, time_limit=time_limit, seed=seed)
    solution, seconds = within_limit(caller, code, instance, time_limit + GRACE_SECONDS)
    opening = replace(opening, seconds=seconds)
    if solution is None:
        late = f"{code} passed the time limit of {time_limit:g} s, and was stopped with no answer"
        return replace(_uncredited(opening, "timed out"), notes=(late,))
    value, bound = in_units(instance, solution.value), in_units(instance, solution.bound)
    given = -1 if start is None else in_units(instance, externality(problem_of(instance), start))
    finder = "the allocation given" if given == opening.value else "the greedy allocation"
    check_claim(code, instance, bound, opening.value, finder)
    if given > value:
        beaten = f"{finder} beats {code}, whose bound is not used"
        return replace(_uncredited(opening, "was beaten"), notes=(beaten,))
    if given == value == opening.value:
        return replace(opening, bound=bound)
    allocation = allocation_of(instance, solution.placement)
    return replace(opening, value=value, bound=bound, allocation=allocation)


def _uncredited(opening: Result, why: str) -> Result:
    """The start may meet U(G), and that proof must not pass for the solver's."""
    return replace(opening, solver=f"{NO_SOLVER} ({opening.solver} {why})")


def run_solver(solver: str, ledger: Ledger, on_change: Callable[[], None] | None = None) -> None:
    """`solve` in indices and integers: the answer is left in the ledger."""
    check_solver(solver)
    if on_change:
        ledger.on_change(on_change)
        on_change()
    resolve_name(SOLVERS[solver])(ledger)


def _allocation_html(instance: Instance, allocation: Allocation) -> str:
    """Folded away, to stand beneath a result's summary."""
    labels, held = instance.vertices, holdings(instance, allocation)
    columns = 5 if instance.object_names else 4
    rows = [
        (labels[vertex], value, gain, None if giver is None else labels[giver], name)[:columns]
        for vertex, (value, name, gain, giver) in list(held.items())[:_MOST_ROWS_IN_A_NOTEBOOK]
    ]
    header = ["vertex", "value", "externality", "from", "object"][:columns]
    part = f": the {len(rows)} most valuable of {len(held):,} objects" * (len(rows) < len(held))
    table = html_table(rows, header=header, left={0, 3, 4})
    return f"<details><summary>allocation{part}</summary>{table}</details>"
