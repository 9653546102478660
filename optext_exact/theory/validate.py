"""`validate`: try the paper's claims, or a user's conjecture, against true optima."""

from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from typing import Any, TypeVar

from optext_exact.algorithms.registry import UserFunction
from optext_exact.errors import InputError, unknown_name
from optext_exact.instance.instance import Instance, refuse_rules
from optext_exact.instance.rules import Rules
from optext_exact.ledger.settings import Settings
from optext_exact.progress import Pace, reporting
from optext_exact.theory.claims.claim import (
    Bound,
    ClassName,
    Conjecture,
    Finding,
    FindingList,
    Ratio,
    progress_text,
)
from optext_exact.workers.parent import reusing_workers

DEFAULT_MAX_VERTICES = 7
DEFAULT_DIRECTED = 5
"""Under rules each is one less, as an optimum costs far more."""

Given = TypeVar("Given")


def validate(
    claims: str | Iterable[str] = (),
    *,
    algorithm: str | UserFunction | None = None,
    ratio: Ratio | None = None,
    bound: str | Bound | None = None,
    max_vertices: int | None = None,
    graphs: str | PathLike[str] | Instance | Iterable[Any] | None = None,
    graph_class: ClassName | Iterable[ClassName] | None = None,
    valuations: str = "any",
    directed: bool = False,
    rules: Rules | None = None,
    random_rules: str | Iterable[str] = (),
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[list[Finding]], None] | bool | None = None,
) -> list[Finding]:
    """Try claims against true optima, on every small graph or on given ones.

    Args:
        claims: The paper's claims, by name. With no claim, algorithm or bound, all of them.
        algorithm: One of ours by name, a function, or `NAME=MODULE:FUNCTION(key=1)`.
        ratio: The share of the optimum that `algorithm` is claimed to earn, such as "3/4".
        bound: A function of an instance that is claimed never to be below the optimum.
        max_vertices: Try all graphs up to this order. The default is 7, or 5 for digraphs, and
            one less under rules.
        graphs: Try these instead: a graph6, sparse6, digraph6 or instance file, "-" for stdin,
            or a list of files, networkx graphs and instances. A counter-example then keeps its
            graph. An instance with rules is tried as it stands; of any other, only the
            graph counts.
        graph_class: Keep to "tree", "connected", "bipartite", "planar", "max-degree:D",
            "regular:D", or the networkx graphs that a function accepts. A list means all of them.
        valuations: "any"; "full" for an object on every vertex; or "binary" for a one or a zero
            on every vertex.
        directed: Try digraphs, on which a class speaks of the underlying graph.
        rules: `Rules(externality=...)`, for your own algorithm or bound. A rule that names
            places is refused, as the graphs and values are generated.
        random_rules: Draw these rules for each instance: any of "pin", "allow", "forbid" and
            "weights".
        seed: For the sampled valuations, and for each run of a randomised function.
        threads: For the compiled claims. The default is all cores.
        progress: `True` for a progress bar, or a function that gets the findings so far, now and
            then and as soon as a claim is refuted.

    Returns:
        A finding for each claim, then for `algorithm` and for `bound`. One that no graph tested
        does not hold.

    Raises:
        InputError: A name, function or file cannot be used, or there are no graphs. Or a claim or
            an algorithm does not apply to digraphs, or under the rules.

    Example:
        >>> import optext_exact as ox
        >>> [finding] = ox.validate(algorithm="greedy", ratio="3/4", graph_class="tree")
        >>> finding.holds, finding.fault
        (False, 'it earns 2 of 3')
    """
    from optext_exact.theory.claims.conjectures import find_valuations, smallest_instance, within
    from optext_exact.theory.claims.generated_rules import find_rules
    from optext_exact.theory.enumeration import Enumeration
    from optext_exact.theory.graphs.classes import ALL_GRAPHS, find_class
    from optext_exact.theory.graphs.given import given_graphs
    from optext_exact.theory.graphs.sources import all_graphs
    from optext_exact.theory.shrinking import shrink

    if graphs is not None and max_vertices is not None:
        raise InputError("give the graphs or their largest order, not both")
    settings = Settings() if threads is None else Settings(threads=threads)
    members, allowed, pace = find_class(graph_class, directed), find_valuations(valuations), Pace()
    generated = find_rules(rules, random_rules, seed)
    sample = smallest_instance(members, generated)
    chosen = [
        allowed.restrict(within(members, generated.impose(claim)))
        for claim in _choose(claims, algorithm, ratio, bound, seed, sample)
    ]
    largest = _default_order(sample) if max_vertices is None else max_vertices

    def on_step() -> None:
        if report and pace.is_due([tally.fault for tally in tallies.values()]):
            report([tally.finding(claim) for claim, tally in tallies.items()])

    enumeration = Enumeration(chosen, seed, on_step)
    tallies = enumeration.tallies
    showing = reporting(progress, "validate", lambda so_far: progress_text(*so_far))
    with reusing_workers(), showing as report:
        if graphs is None:
            enumeration.run(all_graphs(largest, members), ALL_GRAPHS, settings.threads)
        else:
            given = given_graphs(graphs, members.directed)
            if generated:
                given = _without_own_rules(given, str(generated))
            enumeration.run(given, members, settings.threads)
        for claim, tally in tallies.items():
            larger = claim.larger_members() if graphs is None else ()
            for graph in (*claim.examples, *(g for g in larger if g.n > largest and g in members)):
                enumeration.try_graph(claim, graph)
            if tally.worst and tally.fault and not tally.worst.is_given:
                shrink(tally, claim.check, members if graphs is None else None)
    return FindingList(tally.finding(claim) for claim, tally in tallies.items())


def _default_order(sample: Instance) -> int:
    order = DEFAULT_DIRECTED if sample.directed else DEFAULT_MAX_VERTICES
    return order - 1 if sample.rules else order


def _without_own_rules(given: Iterator[Given], other_rules: str) -> Iterator[Given]:
    for item in given:
        if isinstance(item, Instance):
            raise InputError(f"{item.name} has rules of its own, so it cannot take {other_rules}")
        yield item


def _choose(
    names: str | Iterable[str],
    algorithm: str | UserFunction | None,
    ratio: Ratio | None,
    bound: str | Bound | None,
    seed: int,
    sample: Instance,
) -> list[Conjecture]:
    """The `sample` has the direction and the rules of the instances that will be generated."""
    from optext_exact.theory.claims.conjectures import about_algorithm, about_bound
    from optext_exact.theory.claims.registry import CLAIMS, DIRECTED_CLAIMS, FALSE_CLAIMS

    if not isinstance(names, Iterable):
        raise InputError("claims are given by name; give a function as algorithm= or bound=")
    known = DIRECTED_CLAIMS if sample.directed else CLAIMS | FALSE_CLAIMS
    chosen = []
    for name in dict.fromkeys([names] if isinstance(names, str) else names):
        if name in known:
            refuse_rules(sample, f"the claim {name}")
            chosen.append(known[name])
        elif name in DIRECTED_CLAIMS:
            raise InputError(f"the claim {name} is about digraphs, so it needs --directed")
        elif name in CLAIMS | FALSE_CLAIMS:
            raise InputError(
                f"the claim {name} needs an undirected graph; on digraphs, choose from "
                f"{', '.join(DIRECTED_CLAIMS)}"
            )
        else:
            raise unknown_name("claim", str(name), known)
    if algorithm is not None:
        chosen.append(about_algorithm(algorithm, ratio, seed, sample))
    elif ratio is not None:
        raise InputError("a ratio needs an algorithm that is to reach it")
    if bound is not None:
        chosen.append(about_bound(bound, seed))
    if chosen:
        return chosen
    refuse_rules(sample, "without --algorithm or --bound, validate tries the paper's claims, which")
    return list((DIRECTED_CLAIMS if sample.directed else CLAIMS).values())
