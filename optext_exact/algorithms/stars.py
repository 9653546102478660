"""`stars`: Proposition 4, repaired. Optimal on a collection of stars."""

from collections.abc import Iterable

from optext_exact.problem.core import Placement, Problem

Star = list[int]
"""The centre, then the leaves."""


def objection(problem: Problem) -> str | None:
    if problem.directed:
        return "it needs an undirected graph"
    graph = problem.graph
    is_inner = graph.degrees > 1
    if (is_inner[graph.sources] & is_inner[graph.targets]).any():
        return "it needs a collection of stars, and here an edge has a leaf at neither end"
    return None


def stars(problem: Problem) -> Placement:
    """One centre for each star: of a single edge, the first end.

    The paper sorts by degree instead, which fails on single edges and lone vertices.
    """
    graph = problem.undirected_graph("stars")
    degree = graph.degrees.tolist()
    centres = (
        v
        for v, neighbours in enumerate(graph.neighbours)
        if all((degree[w], v) < (degree[v], w) for w in neighbours)
    )
    return place_on_stars(map(graph.closed_neighbourhood, centres), problem.m)


def place_on_stars(disjoint_stars: Iterable[Star], objects: int) -> Placement:
    """Fill the largest stars: the best objects on their centres, the worst on their leaves."""
    centres: list[int] = []
    leaves: list[int] = []
    for star in sorted(disjoint_stars, key=len, reverse=True):
        unplaced = objects - len(centres) - len(leaves)
        if not unplaced:
            break
        centres.append(star[0])
        leaves += star[1:unplaced]
    return centres + leaves
