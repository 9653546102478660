"""The level identity: an ordering stands for an allocation (docs/proofs/level-identity.md).

OPT = max over orderings of  Σₜ gapₜ · (min(m, |N[first t centres]|) − t)
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.graph import Digraph


def greedy_ordering(graph: Digraph, prefix: Iterable[int] = ()) -> Iterator[int]:
    """After `prefix`, centres by most vertices newly covered, ties to the first.

    It ends when all are covered, and leaves out a vertex of the prefix that covers nothing new.
    """
    if graph.is_large:
        from optext_exact.problem.large_greedy import greedy_compiled

        yield from greedy_compiled(graph, np.fromiter(prefix, np.int64)).tolist()
        return
    white = WhiteVertices(graph)
    for centre in prefix:
        if white.gain(centre):
            yield centre
            white.cover(centre)
    yield from white.cover_with()


def coverage(problem: Problem, ordering: Iterable[int]) -> list[int]:
    """min(m, |N[Sₜ]|) for t = 1, 2, …, up to the first that is m."""
    covered: set[int] = set()
    sizes: list[int] = []
    for centre in ordering:
        if len(covered) >= problem.m:
            break
        covered.update(problem.digraph.closed_neighbourhood(centre))
        sizes.append(min(problem.m, len(covered)))
    return sizes


def place_ordering(problem: Problem, ordering: Iterable[int]) -> Placement:
    """An allocation worth at least as much as the ordering, which may be partial.

    It occupies the first m vertices covered, each centre before its neighbours. The t-th centre
    gets the t-th best object.
    """
    if problem.digraph.is_large:
        return _place_by_arrays(problem, np.fromiter(ordering, np.int64))
    centres: dict[int, None] = {}  # dicts as ordered sets
    occupied: dict[int, None] = {}
    for centre in chain(ordering, range(problem.n)):
        if len(occupied) >= problem.m:
            break
        covered_before = len(occupied)
        occupied.update(dict.fromkeys(problem.digraph.closed_neighbourhood(centre)))
        if len(occupied) > covered_before:
            centres[centre] = None
    others = [vertex for vertex in islice(occupied, problem.m) if vertex not in centres]
    return (*centres, *reversed(others))


def _place_by_arrays(problem: Problem, ordering: Int64s) -> Placement:
    n, vertices = problem.n, np.arange(problem.n)
    ordering = np.append(ordering, vertices)
    position = np.full(n, len(ordering))
    np.minimum.at(position, ordering, np.arange(len(ordering)))
    covered_at = problem.digraph.least_over_sources(position)
    within_star = np.where(covered_at == position, 0, vertices + 1)  # the centre comes first
    keys = np.sort(covered_at * (n + 1) + within_star)[: problem.m]
    covered_at, within_star = np.divmod(keys, n + 1)
    occupied = np.where(within_star == 0, ordering[covered_at], within_star - 1)
    centres = ordering[covered_at[np.diff(covered_at, prepend=-1) > 0]]
    is_centre = np.zeros(n, bool)
    is_centre[centres] = True
    return tuple(np.append(centres, occupied[~is_centre[occupied]][::-1]).tolist())
