"""`validate`: try the paper's claims, or a user's conjecture, against true optima."""

from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any

from optext_exact.algorithms.registry import UserFunction, find_algorithm, import_function
from optext_exact.errors import InputError, unknown_name
from optext_exact.solvers.isolation import reusing_workers
from optext_exact.solvers.ledger import Settings
from optext_exact.theory.claim import Bound, Conjecture, Finding, Ratio, Tally, exact_ratio
from optext_exact.theory.pace import Pace
from optext_exact.theory.shrinking import shrink

DEFAULT_MAX_VERTICES = 7


def validate(
    claims: str | Iterable[str] = (),
    *,
    algorithm: str | UserFunction | None = None,
    ratio: Ratio | None = None,
    bound: str | Bound | None = None,
    max_vertices: int | None = None,
    graphs: str | PathLike[str] | Iterable[Any] | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[list[Finding]], None] | None = None,
) -> list[Finding]:
    """One finding for each named claim, for `algorithm` and for `bound`; with none, every claim.

    `algorithm` is to earn at least `ratio` of the optimum. `bound`, a function of an instance, is
    never to be below it. They are tried on all graphs of up to `max_vertices` (7), or on `graphs`:
    a graph6 file or networkx graphs. `progress` gets the findings so far.
    """
    from optext_exact.theory.enumeration import Enumeration
    from optext_exact.theory.graphs import all_graphs, given_graphs

    if graphs is not None and max_vertices is not None:
        raise InputError("give the graphs or their largest order, not both")
    largest = DEFAULT_MAX_VERTICES if max_vertices is None else max_vertices
    settings = Settings() if threads is None else Settings(threads=threads)
    chosen, pace = _choose(claims, algorithm, ratio, bound), Pace()

    def report() -> None:
        if progress and pace.is_due():
            progress([tally.finding(claim) for claim, tally in enumeration.tallies.items()])

    enumeration = Enumeration(chosen, seed, report)
    with reusing_workers():
        enumeration.run(
            all_graphs(largest) if graphs is None else given_graphs(graphs), settings.threads
        )
        for claim in chosen:
            members = claim.larger_members() if graphs is None else ()
            for graph in (*claim.examples, *(graph for graph in members if graph.n > largest)):
                enumeration.try_graph(claim, graph)
        return [_conclude(claim, tally) for claim, tally in enumeration.tallies.items()]


def _choose(
    names: str | Iterable[str],
    algorithm: str | UserFunction | None,
    ratio: Ratio | None,
    bound: str | Bound | None,
) -> list[Conjecture]:
    from optext_exact.theory.guarantees import guarantee
    from optext_exact.theory.registry import CLAIMS, FALSE_CLAIMS
    from optext_exact.theory.trials import upper_bound

    if not isinstance(names, Iterable):
        raise InputError("claims are given by name; give a function as algorithm= or bound=")
    known, chosen = CLAIMS | FALSE_CLAIMS, []
    for name in dict.fromkeys([names] if isinstance(names, str) else names):
        if name not in known:
            raise unknown_name("claim", str(name), known)
        chosen.append(known[name])
    if algorithm is not None:
        share = None if ratio is None else exact_ratio(ratio)
        chosen.append(guarantee(find_algorithm(algorithm), share))
    elif ratio is not None:
        raise InputError("a ratio needs an algorithm that is to reach it")
    if callable(bound):
        chosen.append(upper_bound(getattr(bound, "__name__", "the bound"), bound))
    elif bound is not None:
        if ":" not in str(bound):
            raise InputError(f"a bound must be a function, or MODULE:FUNCTION, not {bound!r}")
        chosen.append(upper_bound(bound, import_function(bound, "bound")))
    return chosen or list(CLAIMS.values())


def _conclude(claim: Conjecture, tally: Tally) -> Finding:
    if tally.worst and tally.worst.fault:
        return tally.finding(claim, shrink(tally.worst, claim.check, lambda o: bool(o.fault)))
    return tally.finding(claim)
