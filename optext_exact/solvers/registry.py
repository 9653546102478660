"""Every exact method by name. A solver's module is imported only when it runs."""

from optext_exact.errors import InputError, unknown_name
from optext_exact.user_code.references import Wanted, is_users, reference_of

SOLVERS = {
    "auto": "optext_exact.solvers.auto:solve",
    "search": "optext_exact.solvers.search.solver:solve",
    "milp-assignment": "optext_exact.solvers.milp:solve_assignment",
    "milp-levels": "optext_exact.solvers.milp:solve_levels",
    "milp-sizes": "optext_exact.solvers.milp:solve_sizes",
    "cpsat-assignment": "optext_exact.solvers.cpsat:solve_assignment",
    "cpsat-levels": "optext_exact.solvers.cpsat:solve_levels",
    "exhaustive": "optext_exact.solvers.exhaustive:solve",
    "partial-domination": "optext_exact.solvers.partial_domination:solve",
}


def check_solver(wanted: Wanted) -> None:
    """Refuse what is neither one of ours, nor a function or `MODULE:FUNCTION`."""
    name = reference_of(wanted, "solver").target
    if not is_users(wanted, "solver") and name not in SOLVERS:
        unknown = unknown_name("solver", name, SOLVERS)
        raise InputError(f"{unknown}, or give your own as MODULE:FUNCTION")
