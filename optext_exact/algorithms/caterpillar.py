"""`caterpillar`: Proposition 5, with Lemma 1. At least half the optimum on a caterpillar."""

from functools import partial

from optext_exact.algorithms.caterpillar_exact import backbones_of
from optext_exact.algorithms.degree_two import cut_in_threes
from optext_exact.algorithms.stars import place_on_stars
from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.problem.graph import Graph


def objection(problem: Problem) -> str | None:
    if problem.directed:
        return "it needs an undirected graph"
    if backbone_of(problem.graph) is None:
        return "it needs a caterpillar: a tree that becomes a path when its leaves are removed"
    return None


def caterpillar(problem: Problem) -> Placement:
    """The better of the best allocation for the backbone's edges, and the best for the others."""
    backbone = backbone_of(problem.undirected_graph("caterpillar"))
    assert backbone is not None
    halves = along_backbone(problem, backbone), along_pendant_edges(problem, backbone)
    return max(halves, key=partial(externality, problem))


def along_backbone(problem: Problem, backbone: list[int]) -> Placement:
    """Lemma 1: on β vertices, the ⌈β/3⌉ best objects go on centres and the worst beside them.

    The objects in between go off the backbone, in vertex order.
    """
    on_path = place_on_stars(cut_in_threes(backbone), problem.m)
    centres = (len(backbone) + 2) // 3
    off_path = sorted(set(range(problem.n)).difference(backbone))[: problem.m - len(on_path)]
    return [*on_path[:centres], *off_path, *on_path[centres:]]


def along_pendant_edges(problem: Problem, backbone: list[int]) -> Placement:
    """Proposition 4 on the graph without its backbone's edges."""
    on_backbone, neighbours = set(backbone), problem.undirected_graph("caterpillar").neighbours
    stars = ([v, *(w for w in neighbours[v] if w not in on_backbone)] for v in backbone)
    return place_on_stars(stars, problem.m)


def backbone_of(graph: Graph) -> list[int] | None:
    """The vertices that are not leaves, from the first end; `None` if this is no caterpillar."""
    backbones = backbones_of(graph) if graph.edge_count == graph.n - 1 else None
    return backbones[0] if backbones else None
