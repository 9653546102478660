"""Checks of the algorithms for special graphs: Theorem 2, Propositions 4 and 5, and Lemma 1.

Their proofs count the gains along chosen edges only. Free choices change which edges those are,
but not their worth, so that worth is a floor under every run.
"""

from collections.abc import Iterable
from dataclasses import replace

from optext_exact.algorithms import caterpillar, degree_two, stars
from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.theory.claim import Outcome
from optext_exact.theory.optimum import optimum


def theorem_2(problem: Problem) -> Outcome | None:
    if degree_two.objection(problem):
        return None
    paths = degree_two.walk_paths(problem.graph.neighbours, range(problem.n))
    pieces = (piece for path in paths for piece in degree_two.cut_in_threes(path))
    edges = ((centre, leaf) for centre, *leaves in pieces for leaf in leaves)
    floor = _worth_along(edges, problem, degree_two.degree_two(problem))
    return Outcome(problem, floor, optimum(problem))


def proposition_4(problem: Problem) -> Outcome | None:
    """Its ties are between equal stars, which are all alike."""
    if stars.objection(problem):
        return None
    return Outcome(problem, externality(problem, stars.stars(problem)), optimum(problem))


def proposition_4_literal(problem: Problem) -> Outcome | None:
    """The sketch as written: the first m vertices, star by star, and the best to high degrees."""
    if stars.objection(problem):
        return None
    occupied = set(stars.stars(problem))
    neighbours = problem.graph.neighbours
    by_degree = sorted(occupied, key=lambda v: (-len(occupied.intersection(neighbours[v])), v))
    return Outcome(problem, externality(problem, by_degree), optimum(problem))


def lemma_1(problem: Problem) -> Outcome | None:
    """A path with more objects than vertices: lone vertices hold those that it has no room for."""
    if problem.m < problem.n or not (path := path_among_lone_vertices(problem.graph)):
        return None
    earned = externality(problem, caterpillar.along_backbone(problem, path))
    return Outcome(problem, earned, optimum(problem))


def path_among_lone_vertices(graph: Graph) -> list[int] | None:
    if graph.degrees.max() > 2:
        return None
    path = max(degree_two.walk_paths(graph.neighbours, range(graph.n)), key=len)
    is_whole = graph.edge_count == len(path) - 1 and len(graph.neighbours[path[0]]) == 1
    return path if is_whole and len(path) < graph.n else None


def proposition_5(problem: Problem) -> Outcome | None:
    if not (backbone := caterpillar.backbone_of(problem.graph)):
        return None
    edges = {(u, v) for u, v in problem.graph.edges.tolist()}
    inner = {(u, v) for u, v in edges if u in backbone and v in backbone}
    floor = max(
        _worth_along(inner, problem, caterpillar.along_backbone(problem, backbone)),
        _worth_along(edges - inner, problem, caterpillar.along_pendant_edges(problem, backbone)),
    )
    best = optimum(problem)
    outcome = Outcome(problem, externality(problem, caterpillar.caterpillar(problem)), best)
    if 2 * floor < best:
        return replace(outcome, fault=f"its own edges are worth only {floor} of {best}")
    return outcome


def _worth_along(edges: Iterable[tuple[int, int]], problem: Problem, placement: Placement) -> int:
    return externality(Problem(Graph(problem.n, list(edges)), problem.values), placement)
