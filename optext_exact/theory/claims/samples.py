"""The instances that a claim is tried on, given a graph."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from optext_exact.errors import InputError
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph

SAMPLED_VALUATIONS = 6
SHARE_FULL = 0.6
"""Of the random valuations, how many have an object for every vertex."""
RENUMBERINGS = {3: 4, 4: 12, 5: 24, 6: 4}
"""By order, and else one. Small graphs are few, and give the plainest counter-examples."""
DIRECTED_RENUMBERINGS = {3: 4, 4: 4}
"""Digraphs are many more."""


def seeded(seed: int) -> Generator:
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    return np.random.default_rng(seed)


def ones_and_zeros(graph: Digraph, ones: int, objects: int | None = None) -> Problem:
    return Problem(graph, [1] * ones + [0] * ((objects or graph.n) - ones))


def every_number_of_ones(graph: Digraph, _rng: Generator) -> Iterator[Problem]:
    """An object on every vertex."""
    return (ones_and_zeros(graph, ones) for ones in range(1, graph.n + 1))


def every_level(graph: Digraph, _rng: Generator) -> Iterator[Problem]:
    """Any number of objects. Every valuation is a sum of multiples of these."""
    for objects in range(1, graph.n + 1):
        yield from (ones_and_zeros(graph, ones, objects) for ones in range(1, max(2, objects)))


def sampled_valuations(graph: Digraph, rng: Generator) -> Iterator[Problem]:
    return (Problem(graph, random_values(rng, graph.n)) for _ in range(SAMPLED_VALUATIONS))


def levels_and_samples(graph: Digraph, rng: Generator) -> Iterator[Problem]:
    yield from every_level(graph, rng)
    yield from sampled_valuations(graph, rng)


def renumbered_samples(graph: Digraph, rng: Generator) -> Iterator[Problem]:
    """Each valuation on the graph as it came, and renumbered."""
    renumberings = DIRECTED_RENUMBERINGS if graph.directed else RENUMBERINGS
    for problem in (*every_number_of_ones(graph, rng), *sampled_valuations(graph, rng)):
        yield problem
        for _ in range(renumberings.get(graph.n, 1)):
            yield renumbered(problem, rng.permutation(graph.n).tolist())


def random_values(rng: Generator, n: int) -> list[int]:
    """For all vertices or fewer: a few classes, the paper's 0..4n, or far apart."""
    objects = n if rng.random() < SHARE_FULL else rng.integers(1, n + 1)
    top, power = [(2, 1), (4 * n, 1), (9, 3)][rng.integers(3)]
    return [value**power for value in rng.integers(top + 1, size=objects).tolist()]


def random_graph(rng: Generator, n: int) -> Graph:
    return Graph(n, rng.integers(n, size=(n, 2)))


def renumbered(problem: Problem, first: Sequence[int]) -> Problem:
    """The same instance with the given vertices listed first, where they win ties."""
    order = list(dict.fromkeys([*first, *range(problem.n)]))
    graph = problem.digraph
    return Problem(type(graph)(graph.n, np.argsort(order)[graph.edges]), problem.values)
