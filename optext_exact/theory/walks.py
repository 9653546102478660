"""The walks of a hunt: compiled against the greedy, and in plain Python against anything else."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.theory.annealing import LARGEST_DRAW, STEPS_A_STAGE, anneal, mutate
from optext_exact.theory.claim import MAX_ENUMERATED, Conjecture, Tally, Trial
from optext_exact.theory.coverage import MAX_VERTICES, graph_of, masks_of
from optext_exact.theory.samples import ones_and_zeros, random_graph, random_values, renumbered

Steps = Iterator[tuple[int, Trial | None]]
"""How many instances were tried since the last step, and one that is worth a look."""


def orders(claim: Conjecture) -> tuple[int, int]:
    """The largest graphs to try unasked, and the largest that can be scored."""
    if claim.screened and claim.name != "two-values":
        return 40, MAX_VERTICES
    return (14 if claim.screened else 12), MAX_ENUMERATED


def restarts(claim: Conjecture, rng: Generator, largest: int, tally: Tally) -> Steps:
    """For ever, each from a random graph of a random order."""
    while True:
        n = int(rng.integers(min(5, largest), largest + 1))
        yield from _against_greedy(claim, rng, n, tally) if claim.screened else _walk(claim, rng, n)


def _against_greedy(claim: Conjecture, rng: Generator, n: int, tally: Tally) -> Steps:
    """Only a graph that may beat the record is scored in full."""
    for closed, ones, earned, planted in anneal(rng, n):
        record = tally.worst
        promising = not record or (Fraction(earned, planted), n) < record.rank[1:]
        problem = ones_and_zeros(graph_of(closed), ones)
        yield STEPS_A_STAGE, claim.check(problem) if promising else None


def _walk(claim: Conjecture, rng: Generator, n: int) -> Steps:
    """Anneal in plain Python, from the first of a few starts that the algorithm applies to."""
    two_valued = ones_and_zeros(Graph(n), int(rng.integers(1, n // 2 + 1))).values
    path = Graph(n, [(v, v + 1) for v in range(n - 1)])
    starts = (
        claim.check(Problem(graph, values))
        for values in [random_values(rng, n) if rng.random() < 0.4 else two_valued, two_valued]
        for graph in [random_graph(rng, n), path, Graph(n)]
    )
    current = next(filter(None, starts))
    yield 1, current
    for temperature in np.geomspace(0.3, 0.05, 100 * n) / n:
        trial = claim.check(_neighbour(current.problem, rng))
        yield trial is not None, trial
        if trial and trial.rank[1] <= current.rank[1] + rng.exponential(temperature):
            current = trial


def _neighbour(problem: Problem, rng: Generator) -> Problem:
    n, values = problem.n, list(problem.values)
    u, v, draw = rng.integers([n, n, LARGEST_DRAW]).tolist()
    move = rng.random()
    if move < 0.7:
        closed = masks_of(problem.graph)
        mutate(closed, draw & 3, u, v, draw >> 2)
        return Problem(graph_of(closed), values)
    if move < 0.85:
        return renumbered(problem, [u])
    # Change a value, add an object where a vertex is empty, or take one away.
    value = values[v % problem.m] if move < 0.93 else draw % (max(values) + 2)
    values[u : u + 1] = [value] if move < 0.98 or problem.m == 1 else []
    return Problem(problem.graph, values)
