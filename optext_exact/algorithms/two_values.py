"""`two-values`: Theorem 1, the better of Algorithm 1 and an allocation along a maximum matching.

The higher value is called a one, and the lower a zero. Both halves choose where the ones go as if
every other vertex held a zero, and `place_ones` takes the extra zeros away (Proposition 2).
"""

from collections.abc import Collection
from functools import partial

from optext_exact.algorithms.matching import maximum_matching
from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement, Problem, externality


def objection(problem: Problem) -> str | None:
    distinct = len(set(problem.values))
    return f"it needs at most two distinct values, not {distinct}" if distinct > 2 else None


def two_values(problem: Problem) -> Placement:
    """At least (e − 1)/(e + 1) of the optimum. A tie goes to Algorithm 1."""
    problem.undirected_graph("two-values")  # so that a refusal does not name one of the halves
    return max(greedy_half(problem), matching_half(problem), key=partial(externality, problem))


def greedy_half(problem: Problem) -> Placement:
    """Algorithm 1, with b ones and r = n − b zeros."""
    b = count_ones(problem)
    r = problem.n - b
    white = WhiteVertices(problem.undirected_graph("two-values-greedy"))
    blue: list[int] = []
    red: set[int] = set()
    for _ in range(b):
        v = white.next_centre()  # it also covers most when the limit on red vertices bites
        blue.append(v)
        white.discard(v)
        red.discard(v)
        for w in white.next_to(v)[: r - len(red)]:
            red.add(w)
            white.discard(w)
    return place_ones(problem, blue)


def matching_half(problem: Problem) -> Placement:
    """A one and a zero on each of the first edges of a maximum matching; spare ones in order."""
    k = count_ones(problem)
    graph = problem.undirected_graph("two-values-matching")
    edges = maximum_matching(graph)[: min(k, problem.n - k)]
    taken = {vertex for edge in edges for vertex in edge}
    free = [vertex for vertex in range(problem.n) if vertex not in taken]
    return place_ones(problem, [first for first, _ in edges] + free[: k - len(edges)])


def count_ones(problem: Problem) -> int:
    return problem.values.count(problem.values[0]) if problem.values else 0


def place_ones(problem: Problem, ones: Collection[int]) -> Placement:
    """The ones on the given vertices, and the zeros next to them as far as there is room."""
    useful = {w for v in ones for w in problem.digraph.neighbours[v]}.difference(ones)
    useless = set(range(problem.n)).difference(ones, useful)
    return [*ones, *sorted(useful), *sorted(useless)][: problem.m]
