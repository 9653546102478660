"""`auto`: the best method for the kind of instance."""

from optext_exact.solvers import exhaustive
from optext_exact.solvers.ledger import Ledger


def solve(ledger: Ledger) -> None:
    if not ledger.done and exhaustive.is_small(ledger.problem, 50_000):
        exhaustive.solve(ledger)
