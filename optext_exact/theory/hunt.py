"""`hunt`: search graphs, numberings and values for the instance where an algorithm does worst."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from optext_exact.algorithms.registry import UserFunction, find_algorithm
from optext_exact.errors import InputError
from optext_exact.solvers.ledger import DEFAULT_TIME_LIMIT, Settings
from optext_exact.theory.claim import Finding, Ratio, Tally, exact_ratio
from optext_exact.theory.pace import Pace
from optext_exact.theory.samples import seeded
from optext_exact.theory.shrinking import shrink


def hunt(
    algorithm: str | UserFunction = "greedy",
    *,
    ratio: Ratio | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_vertices: int | None = None,
    seed: int = 0,
    progress: Callable[[Finding], None] | None = None,
) -> Finding:
    """The worst instance that annealing from random graphs finds within `time_limit` seconds.

    It stops early below `ratio`, or if the algorithm fails. `progress` gets the finding so far.
    """
    from optext_exact.theory.guarantees import guarantee
    from optext_exact.theory.walks import orders, restarts

    Settings(time_limit)  # refuses a limit that makes no sense
    claim = guarantee(find_algorithm(algorithm), None if ratio is None else exact_ratio(ratio))
    claim = replace(claim, scope=f"annealing from seed {seed}")
    usual, most = orders(claim)
    largest = usual if max_vertices is None else max_vertices
    if not (isinstance(largest, int) and 2 <= largest <= most):
        raise InputError(f"a hunt for {claim.name} takes 2 to {most} vertices, not {largest!r}")

    tally, pace, deadline = Tally(), Pace(), None
    for tried, trial in restarts(claim, seeded(seed), largest, tally):
        deadline = deadline or monotonic() + time_limit  # the first step may have compiled
        tally.graphs = tally.instances = tally.instances + tried
        tally.add(trial)
        if progress and pace.is_due():
            progress(tally.finding(claim))
        if (tally.worst and tally.worst.fault) or monotonic() >= deadline:
            break
    if worst := tally.worst:
        tally.worst = shrink(worst, claim.check, lambda trial: trial.rank[:2] <= worst.rank[:2])
    return tally.finding(claim)
