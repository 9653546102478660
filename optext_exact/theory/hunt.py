"""`hunt`: search graphs, numberings and values for the instance where a method does worst."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from time import monotonic

from optext_exact.algorithms.registry import UserFunction
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance
from optext_exact.instance.rules import Rules
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.problem.core import Problem
from optext_exact.progress import Pace, reporting
from optext_exact.theory.claims.claim import (
    UNDECIDED,
    Bound,
    ClassName,
    Conjecture,
    Finding,
    Ratio,
    Tally,
    Trial,
    progress_text,
)
from optext_exact.theory.claims.samples import seeded
from optext_exact.user_code.references import Wanted
from optext_exact.workers.parent import reusing_workers

SHARE_FOR_A_CALL, LEAST_SECONDS_FOR_A_CALL = 0.1, 1.0
"""The limit of a user's solver or bound on one instance, from the hunt's own."""


def hunt(
    algorithm: str | UserFunction | None = None,
    *,
    ratio: Ratio | None = None,
    bound: str | Bound | None = None,
    solver: Wanted | None = None,
    graph_class: ClassName | Iterable[ClassName] | None = None,
    valuations: str = "any",
    directed: bool = False,
    rules: Rules | None = None,
    random_rules: str | Iterable[str] = (),
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_vertices: int | None = None,
    seed: int = 0,
    progress: Callable[[Finding], None] | bool | None = None,
) -> Finding:
    """Search, by simulated annealing, for the instance on which a method does worst.

    It tries the known worst cases first. It stops early at a counter-example: a share below
    `ratio`, a bound below the optimum, or a function that fails.

    Args:
        algorithm: One of ours by name, a function, or `NAME=MODULE:FUNCTION(key=1)`. With no
            algorithm, solver or bound, it is "greedy".
        ratio: The share of the optimum that the algorithm, or else the solver, is claimed to earn.
        bound: A function of an instance that is claimed never to be below the optimum.
        solver: Your own exact method, as in `solve`, whose bounds are claimed to be true. It and
            `bound` run in a process of their own, with a tenth of `time_limit` for an instance.
        graph_class: Keep to this class of graphs, as in `validate`.
        valuations: Keep to "full" or "binary" valuations, as in `validate`.
        directed: Search digraphs, as in `validate`.
        rules: `Rules(externality=...)`, as in `validate`.
        random_rules: Draw these rules for each instance, as in `validate`.
        time_limit: Seconds to search for.
        max_vertices: The largest graphs to try: by default 40 for the greedy, 14 for
            "two-values", 8 under rules, and else 12. On digraphs the default is at most 12.
        seed: For the walk, and for each run of a randomised function.
        progress: `True` for a progress bar, or a function that gets the finding so far, now and
            then and at each new record.

    Returns:
        The finding, with its worst instance shrunken.

    Raises:
        InputError: A name, function or number cannot be used, or the algorithm does not apply to
            digraphs, or under the rules.

    Example:
        >>> import optext_exact as ox
        >>> finding = ox.hunt("greedy", ratio="2/3", graph_class="tree", max_vertices=16)
        >>> finding.holds, finding.worst_ratio
        (False, Fraction(5, 8))
    """
    from optext_exact.theory.claims.conjectures import find_valuations, smallest_instance, within
    from optext_exact.theory.claims.generated_rules import find_rules
    from optext_exact.theory.graphs.classes import find_class
    from optext_exact.theory.shrinking import shrink
    from optext_exact.theory.walks import restarts

    Settings(time_limit)  # refuses a limit that makes no sense
    rng, members, tally, pace = seeded(seed), find_class(graph_class, directed), Tally(), Pace()
    generated = find_rules(rules, random_rules, seed)
    sample = smallest_instance(members, generated)
    claim = _choose(algorithm, ratio, solver, bound, seed, time_limit, sample)
    claim = find_valuations(valuations).restrict(within(members, generated.impose(claim)))
    claim = replace(claim, scope=f"annealing from seed {seed}")
    usual, most = claim.hunted_orders
    largest = usual if max_vertices is None else max_vertices
    if not (isinstance(largest, int) and 2 <= largest <= most):
        raise InputError(f"a hunt for {claim.name} takes 2 to {most} vertices, not {largest!r}")
    if not (orders := [n for n in range(2, largest + 1) if members.edge_counts(n)]):
        raise InputError(f"the class {members} has no graph of 2 to {largest} vertices")

    deadline, steps = (
        None,
        restarts(_passing_over_undecided(claim, tally), members, rng, orders, tally),
    )
    with reusing_workers(), reporting(progress, "hunt", progress_text) as report:
        for tried, trial in steps:
            deadline = deadline or monotonic() + time_limit  # the first step may have compiled
            tally.graphs = tally.instances = tally.instances + tried
            tally.add(trial)
            if report and pace.is_due(tally.worst):
                report(tally.finding(claim))
            if tally.fault or monotonic() >= deadline:
                break
        if tally.fault or tally.ratio is not None:
            shrink(tally, claim.check, members)
    return tally.finding(claim)


def _choose(
    algorithm: str | UserFunction | None,
    ratio: Ratio | None,
    solver: Wanted | None,
    bound: Wanted | None,
    seed: int,
    time_limit: float,
    sample: Instance,
) -> Conjecture:
    from optext_exact.theory.claims.conjectures import (
        about_algorithm,
        about_bound,
        about_solver,
        together,
    )

    seconds = max(SHARE_FOR_A_CALL * time_limit, LEAST_SECONDS_FOR_A_CALL)
    claims = []
    if algorithm is not None or (solver is None and bound is None):
        wanted = "greedy" if algorithm is None else algorithm
        claims.append(about_algorithm(wanted, ratio, seed, sample))
    if solver is not None:
        claims.append(about_solver(solver, None if claims else ratio, seed, seconds))
    if ratio is not None and not claims:
        raise InputError("a ratio needs an algorithm or a solver that is to reach it")
    if bound is not None:
        claims.append(about_bound(bound, seed, seconds))
    return together(*claims)


def _passing_over_undecided(claim: Conjecture, tally: Tally) -> Conjecture:
    def check(problem: Problem) -> Trial | None:
        try:
            return claim.check(problem)
        except UNDECIDED as error:
            tally.pass_over(str(error))
            return None

    return replace(claim, check=check)
