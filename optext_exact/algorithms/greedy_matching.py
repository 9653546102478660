"""`greedy-matching`: the greedy, with a maximum matching in place of its picks of gain 2."""

from collections.abc import Iterator, Sequence

from optext_exact.algorithms.matching import maximum_matching
from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import place_ordering

PAIR = 2
"""The gain from which on the matching chooses."""


def greedy_matching(problem: Problem, first_picks: Sequence[int] = ()) -> Placement:
    """At least 0.61149 of the optimum (docs/proofs/greedy.md).

    It takes O((n + e) log n) and one matching, on a graph of at most n edges. Ties after
    `first_picks` go to the first vertex.
    """
    graph = problem.undirected_graph("greedy-matching")
    return place_ordering(problem, _centres(graph, first_picks))


def _centres(graph: Graph, first_picks: Sequence[int]) -> Iterator[int]:
    """Those that gain 2 or more. After them no vertex covers more than one, so any order does."""
    white = WhiteVertices(graph)
    for centre in first_picks:
        white.cover(centre)
        yield centre
    while white and white.gain(centre := white.next_centre()) > PAIR:
        white.cover(centre)
        yield centre

    centre_of: dict[tuple[int, ...], int] = {}
    for vertex in range(graph.n):
        if white.gain(vertex) == PAIR:
            pair = sorted(w for w in graph.closed_neighbourhood(vertex) if w in white)
            centre_of.setdefault(tuple(pair), vertex)
    yield from (centre_of[pair] for pair in maximum_matching(Graph(graph.n, list(centre_of))))
