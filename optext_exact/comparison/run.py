"""`compare`: run the algorithms, solve, and score each against the best that is known."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from optext_exact.algorithms.choices import replay
from optext_exact.algorithms.registry import ALGORITHMS, Algorithm, UserFunction, find_algorithm
from optext_exact.algorithms.ties import TooManyTiesError
from optext_exact.algorithms.two_values import greedy_half
from optext_exact.comparison.outcome import Comparison, Score
from optext_exact.errors import SolverError
from optext_exact.problem.allocation import allocation_of, placement_of
from optext_exact.problem.bounds import degree_bound, ratio, trivial_bound
from optext_exact.problem.core import Placement, externality
from optext_exact.problem.instance import Instance, in_units, problem_of
from optext_exact.problem.numbers import Number
from optext_exact.solvers.ledger import DEFAULT_TIME_LIMIT, Settings
from optext_exact.solvers.registry import check_solver
from optext_exact.solvers.run import Result, solve

Wanted = str | UserFunction


@dataclass(frozen=True)
class _Entry:
    """An allocation to be scored once the optimum is known."""

    placement: Placement
    value: Number
    tie_range: tuple[Number, ...] = ()


def compare(
    instance: Instance,
    algorithms: Iterable[Wanted] | Wanted | None = None,
    *,
    solver: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    engine: str = "HiGHS",
    allocation: Mapping[Any, Any] | None = None,
    choices: Mapping[str, Any] | None = None,
    ties: bool = False,
    level_bound: bool = False,
    progress: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """The optimum beside `algorithms`: names or functions, by default the paper's that apply.

    `allocation` is scored as well, under that name. `choices` replays a recorded run of the
    matching half of `two-values`. `ties` adds the worst and best outcome of all free choices, and
    `level_bound` the bound L, which gets up to half of `time_limit`. `progress` gets the
    comparison so far whenever it changes. The time limit does not cover the algorithms.
    """
    problem = problem_of(instance)
    check_solver(solver)
    Settings.of(time_limit, threads)  # fail before the work
    notes: list[str] = []
    entries = _run_all(instance, algorithms_for(instance, algorithms), choices, ties, notes)
    if allocation is not None:
        entries[_unused("allocation", entries)] = _entry(
            instance, placement_of(instance, allocation)
        )
    bounds = {
        "U": in_units(instance, degree_bound(problem)),
        "T": in_units(instance, trivial_bound(problem)),
    }
    if level_bound:
        from optext_exact.solvers.level_bound import level_bound as per_level_bound

        started = time.monotonic()
        bounds = {"L": per_level_bound(instance, time_limit / 2, threads), **bounds}
        time_limit -= min(time_limit / 2, time.monotonic() - started)

    def scored(solved: Result) -> Comparison:
        best = _best_known(replace(solved, notes=(*notes, *solved.notes)), entries, bounds)
        scores = {
            name: _score(entry.value, best, bounds["U"], entry.tie_range)
            for name, entry in entries.items()
        }
        return Comparison(best, bounds, scores)

    report = (lambda so_far: progress(scored(so_far))) if progress else None
    return scored(
        solve(
            instance, solver, time_limit=time_limit, threads=threads, engine=engine, progress=report
        )
    )


def algorithms_for(instance: Instance, wanted: Iterable[Wanted] | Wanted | None) -> list[Algorithm]:
    """The algorithms named, each of which must apply; or with `None`, the default ones that do."""
    if wanted is None:
        problem = problem_of(instance)
        return [a for a in ALGORITHMS.values() if a.by_default and not a.objection(problem)]
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = [wanted]
    algorithms = list(map(find_algorithm, wanted))
    for algorithm in algorithms:
        algorithm.check_applies(instance)
    return algorithms


def _run_all(
    instance: Instance,
    algorithms: list[Algorithm],
    choices: Mapping[str, Any] | None,
    ties: bool,
    notes: list[str],
) -> dict[str, _Entry]:
    replayed = {} if choices is None else _replayed(instance, choices)
    if any(algorithm.name in replayed for algorithm in algorithms):
        notes.append("the matching half of two-values replays the recorded choices")
    entries: dict[str, _Entry] = {}
    for algorithm in algorithms:
        entry = _entry(instance, replayed.get(algorithm.name) or algorithm.place(instance))
        if ties and algorithm.tie_range:
            try:
                extremes = algorithm.tie_range(problem_of(instance))
                entry = replace(entry, tie_range=tuple(in_units(instance, x) for x in extremes))
            except TooManyTiesError as error:
                notes.append(f"no worst and best ties for {algorithm.name}: {error}")
        elif ties and algorithm.name not in ALGORITHMS:
            notes.append(f"no worst and best ties for {algorithm.name}: only it knows its choices")
        entries[_unused(algorithm.name, entries)] = entry
    return entries


def _replayed(instance: Instance, choices: Mapping[str, Any]) -> dict[str, Placement]:
    problem, matching_half = problem_of(instance), replay(instance, choices)
    better = max(greedy_half(problem), matching_half, key=partial(externality, problem))
    return {"two-values": better, "two-values-matching": matching_half}


def _entry(instance: Instance, placement: Placement) -> _Entry:
    return _Entry(placement, in_units(instance, externality(problem_of(instance), placement)))


def _unused(name: str, taken: Mapping[str, object]) -> str:
    """Two lambdas have one name, and each needs a row."""
    names = (name, *(f"{name} ({copy})" for copy in range(2, len(taken) + 2)))
    return next(candidate for candidate in names if candidate not in taken)


def _best_known(solved: Result, entries: dict[str, _Entry], bounds: dict[str, Number]) -> Result:
    """An algorithm may beat a solver that ran out of time, and L may beat its bound."""
    best = replace(solved, bound=min(solved.bound, *bounds.values()))
    leader = max(entries.values(), key=lambda entry: entry.value, default=None)
    if leader and leader.value > best.value:
        allocation = allocation_of(best.instance, leader.placement)
        best = replace(best, value=leader.value, allocation=allocation)
    reached = max([best.value, *(x for entry in entries.values() for x in entry.tie_range)])
    if reached > best.bound:
        raise SolverError(f"solver fault: a bound of {best.bound} beside a value of {reached}")
    return best


def _score(value: Number, best: Result, u: Number, tie_range: tuple[Number, ...] = ()) -> Score:
    extremes = (_score(extreme, best, u) for extreme in tie_range)
    high = ratio(value, max(value, best.value))  # the best ties may beat every allocation in hand
    return Score(value, ratio(value, best.bound), high, ratio(value, u), *extremes)
