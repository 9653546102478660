"""`auto`: the search for dense graphs, and the level MILP for sparse ones and few levels."""

from optext_exact.solvers import exhaustive
from optext_exact.solvers.ledger import Ledger


def solve(ledger: Ledger) -> None:
    if ledger.done:
        return
    problem = ledger.problem
    if exhaustive.is_small(problem, 200):
        exhaustive.solve(ledger)
        return
    from optext_exact.solvers.search import solver as search

    sparse = problem.graph.edge_count < 1.5 * problem.n or problem.n > 1000
    if problem.n <= 1000:
        search.solve(ledger)
    if not ledger.done:
        from optext_exact.solvers import milp

        milp.solve_levels(ledger)
