"""Every exact method by name. A solver's module is imported only when it runs."""

from optext_exact.errors import unknown_name

SOLVERS = {
    "auto": "optext_exact.solvers.auto:solve",
    "search": "optext_exact.solvers.search.solver:solve",
    "milp-assignment": "optext_exact.solvers.milp:solve_assignment",
    "milp-levels": "optext_exact.solvers.milp:solve_levels",
    "cpsat-assignment": "optext_exact.solvers.cpsat:solve_assignment",
    "cpsat-levels": "optext_exact.solvers.cpsat:solve_levels",
    "exhaustive": "optext_exact.solvers.exhaustive:solve",
    "partial-domination": "optext_exact.solvers.partial_domination:solve",
}


def check_solver(name: str) -> None:
    if name not in SOLVERS:
        raise unknown_name("solver", name, SOLVERS)
