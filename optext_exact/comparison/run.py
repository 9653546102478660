"""`compare`: run the algorithms, solve, and score each against the best that is known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from optext_exact.algorithms.choices import replay
from optext_exact.algorithms.registry import ALGORITHMS, Algorithm, find_algorithm, own_name
from optext_exact.algorithms.ties import TooManyTiesError
from optext_exact.comparison.bounds import LOOSE, check_bound, measure
from optext_exact.comparison.bounds import level_bound as per_level_bound
from optext_exact.comparison.evidence import Evidence, believed_bound, best_value
from optext_exact.comparison.outcome import AlgorithmScore, Comparison
from optext_exact.errors import SolverError
from optext_exact.instance.allocation import allocation_of, placement_of
from optext_exact.instance.instance import (
    Instance,
    any_problem_of,
    in_units,
    paper_bounds,
    problem_of,
    refuse_rules,
)
from optext_exact.instance.numbers import Number
from optext_exact.ledger.clock import Clock
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.problem.bounds import ratio
from optext_exact.problem.core import Placement
from optext_exact.progress import reporting
from optext_exact.rules.either import first_bound, value_of
from optext_exact.solvers.registry import check_repeatable, check_solver
from optext_exact.solvers.result import NothingFoundError, Result
from optext_exact.solvers.run import describe, opening_result, solve_with_settings, uncredited
from optext_exact.solvers.users import check_claim
from optext_exact.user_code.functions import UserCode, find_code
from optext_exact.user_code.references import Several, Wanted, is_users, listed
from optext_exact.user_code.seeding import check_seed
from optext_exact.workers.parent import reusing_workers

_Claim = tuple[UserCode, Number | None]
"""A user's bound, and what it gave in time."""


@dataclass(frozen=True)
class _Contender:
    """An allocation to be scored once the optimum is known."""

    placement: Placement
    value: Number
    tie_range: tuple[Number, ...] = ()


def compare(
    instance: Instance,
    algorithms: Several | None = None,
    *,
    solver: Wanted = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    engine: str = "HiGHS",
    allocation: Mapping[Any, Any] | None = None,
    choices: Mapping[str, Any] | None = None,
    ties: bool = False,
    level_bound: bool = False,
    bounds: Several | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    progress: Callable[[Comparison], None] | bool | None = None,
) -> Comparison:
    """The optimum beside algorithms and bounds, with each algorithm's true ratio.

    Args:
        instance: The graph and the values.
        algorithms: One, a list, or a dict by name; by default the paper's that apply, or under
            rules `"local-search"`. Each is a built-in name, a function from an instance to a
            mapping of vertex to value, or text such as `"NAME=MODULE:FUNCTION(key=1)"`.
        solver: The exact method, ours or your own, as in `solve`.
        time_limit: A hard limit in seconds for the solver, and as much again for each of your
            own bounds. It does not cover the algorithms.
        threads: The cores to use; by default all.
        engine: PuLP's name for the MILP engine.
        allocation: A mapping of vertex to value, which is scored under that name.
        choices: A recorded run of the matching half of `two-values`, to replay.
        ties: Add the worst and best outcome of all free choices.
        level_bound: Add the bound L, which takes up to half of the solver's time.
        bounds: Your own upper bounds, given like `algorithms`: functions from an instance to a
            number. They are measured and checked, and never count towards a proof.
        seed: Each call of a function of yours starts from it, in `random` and `numpy.random`.
            Your own random state is left as it was.
        work_limit: As in `solve`. It does not cover the bound L.
        params: As in `solve`.
        progress: `True` for a progress bar, or a function that gets the comparison so far
            whenever it changes.

    Returns:
        A `Comparison`. Where the optimum is not proven, each true ratio is an interval.

    Raises:
        InputError: An argument cannot be used, or a method does not apply to the instance.
        AlgorithmError: A function of yours raised, or returned something invalid.
        SolverError: The solver crashed, or an allocation beats a bound.

    Example:
        >>> import optext_exact as ox
        >>> def in_order(instance):
        ...     return dict(zip(instance.vertices, instance.values))
        >>> ox.compare(ox.load("path:3", values=[9, 1, 0]), {"mine": in_order})
        instance  OPT  mine   U   T  mine/OPT  mine/U
        path:3     17     9  17  17    0.5294  0.5294
    """
    ours, seed = paper_bounds(instance), check_seed(seed)
    check_solver(solver, any_problem_of(instance))
    settings = Settings.of(time_limit, threads, engine, work_limit, params)
    check_repeatable(solver, work_limit, params)
    asked = [] if bounds is None else listed(bounds)
    for wanted in asked:
        check_bound(wanted)
    check_our_bounds(instance, asked, level_bound=level_bound)
    codes = [find_code(wanted, "bound") for wanted in asked if is_users(wanted, "bound")]
    users_solver = find_code(solver, "solver") if is_users(solver, "solver") else None
    notes: list[str] = []
    with reporting(progress, instance.name, lambda so_far: describe(so_far.result)) as report:
        chosen = algorithms_for(instance, algorithms, seed)
        entries = _run_all(instance, chosen, choices, ties, notes)
        if allocation is not None:
            placement = placement_of(instance, allocation)
            entries[_unused("allocation", entries)] = _entry(instance, placement)
        claims = _measure_all(instance, codes, time_limit, seed, notes)
        loose: tuple[str, ...] = ()
        if level_bound or "L" in asked:
            clock = Clock()
            with clock.enclosing():
                per_level = per_level_bound(instance, time_limit / 2, threads)
            ours = {"L": per_level.value, **ours}
            if per_level.loose:
                loose = ("L",)
                notes.append(LOOSE)
            left = max(time_limit / 2, time_limit - clock.seconds)
            settings = replace(settings, time_limit=left)

        def scored(solved: Result) -> Comparison:
            solved = replace(solved, notes=(*notes, *solved.notes))
            return replace(_scored(solved, entries, ours, claims, users_solver), loose_bounds=loose)

        tell = (lambda so_far: report(scored(so_far))) if report else None
        try:
            solved = solve_with_settings(instance, solver, settings, seed=seed, report=tell)
        except NothingFoundError as nothing:  # the algorithms can still be scored
            opening = uncredited(opening_result(instance, solver, settings), "found nothing")
            solved = replace(opening, seconds=nothing.seconds, notes=(str(nothing),))
        return scored(solved)


def check_our_bounds(instance: Instance, asked: list[Wanted], *, level_bound: bool) -> None:
    """Refuse one that is asked for by name, where the rules make it no bound."""
    if level_bound or "L" in asked:
        refuse_rules(instance, "the bound L")
    for name in "U", "T":
        if name in asked and name not in paper_bounds(instance):
            refuse_rules(instance, f"the bound {name}")


def algorithms_for(instance: Instance, wanted: Several | None, seed: int = 0) -> list[Algorithm]:
    """The algorithms named, each of which must apply; or with `None`, the default ones that do.

    None of the paper's follows rules, so under rules the default is whatever does.
    """
    if wanted is None:
        defaults = [each for each in ALGORITHMS.values() if each.by_default or instance.rules]
        return [each for each in defaults if each.applies_to(instance)]
    algorithms = [find_algorithm(each, seed) for each in listed(wanted)]
    for algorithm in algorithms:
        algorithm.check_applies(instance)
    return algorithms


def _measure_all(
    instance: Instance, codes: list[UserCode], time_limit: float, seed: int, notes: list[str]
) -> dict[str, _Claim]:
    claims: dict[str, _Claim] = {}
    with reusing_workers():
        for code in codes:
            bound = measure(code, instance, time_limit, seed)
            claims[_unused(code.name, claims)] = code, bound
            if bound is None:
                notes.append(f"{code} passed the time limit of {time_limit:g} s, and was stopped")
    return claims


def _run_all(
    instance: Instance,
    algorithms: list[Algorithm],
    choices: Mapping[str, Any] | None,
    ties: bool,
    notes: list[str],
) -> dict[str, _Contender]:
    if choices is not None:
        replay(instance, choices)  # a wrong record is refused, whichever algorithms run
        if any(algorithm.replay for algorithm in algorithms):
            notes.append("the matching half of two-values replays the recorded choices")
    entries: dict[str, _Contender] = {}
    for algorithm in algorithms:
        entry = _entry(instance, algorithm.place(instance, choices))
        if ties and algorithm.tie_range:
            try:
                extremes = algorithm.tie_range(problem_of(instance))
                entry = replace(entry, tie_range=tuple(in_units(instance, x) for x in extremes))
            except TooManyTiesError as error:
                notes.append(f"no worst and best ties for {algorithm.name}: {error}")
        elif ties and not own_name(algorithm):
            notes.append(f"no worst and best ties for {algorithm.name}: only it knows its choices")
        entries[_unused(algorithm.name, entries)] = entry
    return entries


def _entry(instance: Instance, placement: Placement) -> _Contender:
    return _Contender(placement, in_units(instance, value_of(any_problem_of(instance), placement)))


def _unused(name: str, taken: Mapping[str, object]) -> str:
    """Two lambdas have one name, and each needs a row."""
    names = (name, *(f"{name} ({copy})" for copy in range(2, len(taken) + 2)))
    return next(candidate for candidate in names if candidate not in taken)


def _scored(
    solved: Result,
    entries: dict[str, _Contender],
    ours: dict[str, Number],
    claims: dict[str, _Claim],
    users_solver: UserCode | None,
) -> Comparison:
    """An algorithm may beat a solver that ran out of time, and L may beat its bound."""
    opening_bound = in_units(solved.instance, first_bound(any_problem_of(solved.instance)))
    evidence = [
        Evidence("the opening bound", bound=opening_bound),  # there is no U under some rules
        Evidence(
            f"the allocation of solver {solved.solver}",
            solved.value,
            solved.bound,
            bool(users_solver),
        ),
        *(Evidence(name, bound=bound) for name, bound in ours.items()),
        *(Evidence(name, entry.value) for name, entry in entries.items()),
    ]
    ties = [Evidence(name, value) for name, entry in entries.items() for value in entry.tie_range]
    reached, finder = best_value(evidence + ties)
    for code, bound in [*claims.values(), (users_solver, solved.bound)]:
        if code and bound is not None:
            check_claim(code, solved.instance, bound, reached, finder)
    best = replace(solved, bound=believed_bound(evidence))
    if reached > best.bound:
        raise SolverError(f"solver fault: a bound of {best.bound} beside a value of {reached}")
    leader = max(entries.values(), key=lambda entry: entry.value, default=None)
    if leader and leader.value > best.value:
        allocation = allocation_of(best.instance, leader.placement)
        best = replace(best, value=leader.value, allocation=allocation)
    if best.bound > solved.bound:
        beaten = (
            f"{users_solver} found only {solved.value}, so its bound of {solved.bound} "
            "is not used for another method's allocation"
        )
        best = replace(best, notes=(*best.notes, beaten))
    scores = {
        name: _score(e.value, best, ours.get("U"), e.tie_range) for name, e in entries.items()
    }
    return Comparison(best, {**ours, **{name: claim[1] for name, claim in claims.items()}}, scores)


def _score(
    value: Number, best: Result, u: Number | None, tie_range: tuple[Number, ...] = ()
) -> AlgorithmScore:
    extremes = (_score(extreme, best, u) for extreme in tie_range)
    high = ratio(value, max(value, best.value))  # the best ties may beat every allocation in hand
    to_u = None if u is None else ratio(value, u)
    return AlgorithmScore(value, ratio(value, best.bound), high, to_u, *extremes)
