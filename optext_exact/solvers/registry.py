"""Every exact method by name, with its arguments. A solver's module is imported when it runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from optext_exact.errors import InputError, unknown_name
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import PARAMS, Switches
from optext_exact.rules.either import AnyProblem
from optext_exact.rules.problem import RuledProblem
from optext_exact.user_code.references import Wanted, is_users, reference_of

SOLVERS = {
    "auto": "optext_exact.solvers.auto:solve",
    "search": "optext_exact.search.solve:solve",
    "milp-assignment": "optext_exact.solvers.engines.milp:solve_assignment",
    "milp-levels": "optext_exact.solvers.engines.milp:solve_levels",
    "milp-sizes": "optext_exact.solvers.engines.milp:solve_sizes",
    "cpsat-assignment": "optext_exact.solvers.engines.cpsat:solve_assignment",
    "cpsat-levels": "optext_exact.solvers.engines.cpsat:solve_levels",
    "exhaustive": "optext_exact.solvers.exhaustive:solve",
    "partial-domination": "optext_exact.solvers.partial_domination:solve",
}

SOLVERS_UNDER_RULES = {
    "auto": "optext_exact.solvers.ruled_auto:solve",
    "milp-assignment": "optext_exact.solvers.ruled_model:solve_milp",
    "cpsat-assignment": "optext_exact.solvers.ruled_model:solve_cpsat",
    "exhaustive": "optext_exact.solvers.exhaustive:solve",
}
"""The others refuse an instance with rules."""

SEARCHING = "auto", "search"
"""These count their work, have parameters, and write a proof as they go."""

_ON_ANY_ENGINE = "milp-assignment", "milp-levels", "milp-sizes", "partial-domination"
_REDUCING = "milp-levels", "milp-sizes", "cpsat-levels"
"""Of the search's parameters, these take `reduction`."""


@dataclass(frozen=True)
class OurSolver:
    """A built-in method with its arguments, as in `cbc=milp-levels(engine='CBC')`."""

    name: str
    """What tables call it."""
    method: str
    """Its key in `SOLVERS`."""
    engine: str | None = None
    start: bool = True
    params: Mapping[str, Any] = field(default_factory=dict)

    def settings(self, shared: Settings) -> Settings:
        """Its own arguments take the place of those that the whole call or campaign has."""
        return replace(
            shared,
            engine=self.engine or shared.engine,
            start=self.start and shared.start,
            switches=Switches.of({**shared.switches.changed(), **self.params}),
        )

    def function_for(self, problem: AnyProblem) -> str:
        """As `MODULE:FUNCTION`. An `InputError` names the rules that the method would ignore."""
        if not isinstance(problem, RuledProblem):
            return SOLVERS[self.method]
        if self.method not in SOLVERS_UNDER_RULES:
            rules = " and ".join(f"the rule --{rule}" for rule in problem.rules) or "rules"
            raise InputError(
                f"the solver {self.method} cannot follow {rules}; "
                f"those that can are {', '.join(SOLVERS_UNDER_RULES)}"
            )
        return SOLVERS_UNDER_RULES[self.method]


def our_solver(wanted: Wanted) -> OurSolver:
    """One of ours, from text. An `InputError` refuses an unknown name or argument."""
    reference = reference_of(wanted, "solver")
    method, arguments = reference.built_in, reference.keywords
    if method not in SOLVERS:
        unknown = unknown_name("solver", method or reference.target, SOLVERS)
        raise InputError(f"{unknown}, or give your own as MODULE:FUNCTION")
    try:
        return _with_arguments(reference.name, method, dict(arguments))
    except InputError as error:
        raise InputError(f"cannot use the solver {reference.target}: {error}") from None


def _with_arguments(name: str, method: str, arguments: dict[str, Any]) -> OurSolver:
    known = ["start", *_parameters_of(method)]
    if method in _ON_ANY_ENGINE:
        known.append("engine")
    if unknown := [argument for argument in arguments if argument not in known]:
        raise unknown_name("argument", unknown[0], known)

    start = arguments.pop("start", True)
    if not isinstance(start, bool):
        raise InputError(f"start must be True or False, not {start!r}")
    if method in SEARCHING and not start:
        raise InputError("it runs the greedy itself, so start must be True")

    engine = None
    if method in _ON_ANY_ENGINE and "engine" in arguments:  # the search's `engine` is a switch
        engine = arguments.pop("engine")
        if not (isinstance(engine, str) and engine):
            raise InputError(f"engine must be a name in quotes, such as 'CBC', not {engine!r}")

    Switches.of(arguments)  # it refuses a value that is neither on nor off
    return OurSolver(name, method, engine, start, arguments)


def _parameters_of(method: str) -> list[str]:
    if method in SEARCHING:
        return PARAMS
    return ["reduction"] if method in _REDUCING else []


def check_solver(wanted: Wanted, problem: AnyProblem | None = None) -> None:
    """Refuse what is neither one of ours, nor a function or `MODULE:FUNCTION`.

    With a `problem`, also refuse one of ours that would ignore its rules.
    """
    if is_users(wanted, "solver"):
        return
    solver = our_solver(wanted)
    if solver.engine:
        from optext_exact.solvers.engines.pulp_engines import engine_class

        engine_class(solver.engine)
    if problem is not None:
        solver.function_for(problem)


def is_searching(wanted: Wanted) -> bool:
    """Whether it is `auto` or `search`, under any name and with any arguments."""
    return not is_users(wanted, "solver") and reference_of(wanted, "solver").built_in in SEARCHING


def check_repeatable(wanted: Wanted, work_limit: object, params: Mapping[str, Any] | None) -> None:
    """Refuse a work limit or parameters for a solver that would ignore them."""
    if is_searching(wanted):
        return
    reference = reference_of(wanted, "solver")
    taken = [] if is_users(wanted, "solver") else _parameters_of(reference.built_in)
    if ignored := [name for name in params or {} if name not in taken]:
        raise InputError(
            f"only auto and search take parameters, and the solver is {reference.name}"
            + (f", which has no {ignored[0]}" if taken else "")
        )
    if work_limit is not None:
        raise InputError(
            f"only auto and search take a work limit, and the solver is {reference.name}"
        )
