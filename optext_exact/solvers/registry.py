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
        if method in SEARCHING:
            return OurSolver(reference.name, method, params=_search_parameters(arguments))
        return OurSolver(reference.name, method, *_engine_and_start(method, arguments))
    except InputError as error:
        raise InputError(f"cannot use the solver {reference.target}: {error}") from None


def _search_parameters(arguments: dict[str, Any]) -> dict[str, Any]:
    params = dict(arguments)
    if params.pop("start", True) is not True:
        raise InputError("it runs the greedy itself, so start must be True")
    if unknown := [name for name in params if name not in PARAMS]:
        raise unknown_name("argument", unknown[0], PARAMS)
    Switches.of(params)
    return params


def _engine_and_start(method: str, arguments: dict[str, Any]) -> tuple[str | None, bool]:
    known = ["engine", "start"] if method in _ON_ANY_ENGINE else ["start"]
    if unknown := [name for name in arguments if name not in known]:
        raise unknown_name("argument", unknown[0], known)
    engine, start = arguments.get("engine"), arguments.get("start", True)
    if "engine" in arguments and not (isinstance(engine, str) and engine):
        raise InputError(f"engine must be a name in quotes, such as 'CBC', not {engine!r}")
    if not isinstance(start, bool):
        raise InputError(f"start must be True or False, not {start!r}")
    return engine, start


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


def check_repeatable(wanted: Wanted, work_limit: object, params: object) -> None:
    """Refuse a work limit or parameters for a solver that would ignore them."""
    if (work_limit is not None or params) and not is_searching(wanted):
        what = "parameters" if params else "a work limit"
        name = reference_of(wanted, "solver").name
        raise InputError(f"only auto and search take {what}, and the solver is {name}")
