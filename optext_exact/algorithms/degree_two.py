"""`degree-two`: Theorem 2, Algorithms 2 and 3. Optimal on paths and cycles."""

from collections.abc import Iterable, Iterator, Sequence

from optext_exact.algorithms.stars import Star, place_on_stars
from optext_exact.problem.core import Placement, Problem


def objection(problem: Problem) -> str | None:
    if problem.directed:
        return "it needs an undirected graph"
    degree = problem.graph.degrees.max(initial=0)
    return f"it needs a maximum degree of 2, not {degree}" if degree > 2 else None


def degree_two(problem: Problem) -> Placement:
    """Cut the graph into paths of up to three vertices, and fill the longest as stars.

    Algorithm 2 takes the longest piece at each step, and Algorithm 3 gives their centres the best
    objects. Together, that is `place_on_stars`.
    """
    paths = walk_paths(problem.undirected_graph("degree-two").neighbours, range(problem.n))
    return place_on_stars((piece for path in paths for piece in cut_in_threes(path)), problem.m)


def walk_paths(neighbours: Sequence[Sequence[int]], vertices: Iterable[int]) -> Iterator[list[int]]:
    """Each path from its first end, then each cycle from its first vertex, less the edge back."""
    seen: set[int] = set()
    for start in sorted(vertices, key=lambda v: len(neighbours[v]) == 2):
        path: list[int] = []
        ahead = [] if start in seen else [start]
        while ahead:
            path.append(ahead[0])
            seen.add(ahead[0])
            ahead = [w for w in neighbours[ahead[0]] if w not in seen]
        if path:
            yield path


def cut_in_threes(path: list[int]) -> Iterator[Star]:
    """The centre of three vertices is the middle one, and of fewer the first."""
    for start in range(0, len(path), 3):
        piece = path[start : start + 3]
        yield [piece[1], piece[0], piece[2]] if len(piece) == 3 else piece
