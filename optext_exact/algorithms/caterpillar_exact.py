"""`caterpillar-exact`: optimal on a forest of caterpillars (docs/proofs/caterpillars.md)."""

from itertools import pairwise

from optext_exact.algorithms.degree_two import walk_paths
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import place_ordering

_BEFORE = {-1: (0, -1), 0: (0, -1, 1), 1: (0, -1, 1)}
"""For each shift, those that may come before it. The pair 1, −1 would give a vertex away twice."""


def objection(problem: Problem) -> str | None:
    if problem.directed:
        return "it needs an undirected graph"
    if backbones_of(problem.graph) is None:
        return "it needs a forest of caterpillars: trees that are paths without their leaves"
    return None


def caterpillar_exact(problem: Problem) -> Placement:
    """The largest stars first: one ordering covers the most at every prefix. Linear, and a sort."""
    graph = problem.undirected_graph("caterpillar-exact")
    backbones = backbones_of(graph)
    assert backbones is not None
    degree = graph.degrees.tolist()
    size: dict[int, int] = {}
    for backbone in backbones:
        own = [degree[v] - 1 for v in backbone]  # itself and its leaves
        own[0] += 1
        own[-1] += 1
        size.update(zip(backbone, _star_sizes(own), strict=True))
    return place_ordering(problem, sorted(size, key=lambda v: (-size[v], v)))


def _star_sizes(own: list[int]) -> list[int]:
    """The sizes along one backbone with the largest sum of squares.

    The shift after a vertex is 1 if it takes the next vertex, −1 if the next takes it, or 0.
    """
    best = {0: 0}  # by the latest shift
    came_from: list[dict[int, int]] = []
    for count in own:
        totals, choices = {}, {}
        for shift, allowed in _BEFORE.items():
            totals[shift], choices[shift] = max(
                (best[t] + (count + shift - t) ** 2, t) for t in allowed if t in best
            )
        best = totals
        came_from.append(choices)
    shifts = [0]
    for choices in reversed(came_from):
        shifts.append(choices[shifts[-1]])
    around = pairwise(reversed(shifts))
    return [count + after - before for count, (before, after) in zip(own, around, strict=True)]


def backbones_of(graph: Graph) -> list[list[int]] | None:
    """Each component's path of inner vertices, or its first vertex; `None` if one has no such."""
    neighbours = graph.neighbours
    is_inner = [
        len(near) != 1 or (len(neighbours[near[0]]) == 1 and v < near[0])
        for v, near in enumerate(neighbours)
    ]
    inner = [v for v in range(graph.n) if is_inner[v]]
    inward = [[w for w in near if is_inner[w]] for near in neighbours]
    if any(len(inward[v]) > 2 for v in inner):
        return None
    backbones = list(walk_paths(inward, inner))
    return backbones if graph.edge_count == graph.n - len(backbones) else None  # else a cycle
