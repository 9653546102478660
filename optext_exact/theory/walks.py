"""The walks of a hunt: compiled against the greedy, and in plain Python against anything else."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.theory.annealing import LARGEST_DRAW, STEPS_A_STAGE, anneal
from optext_exact.theory.claim import Check, Conjecture, Tally, Trial
from optext_exact.theory.classes import GraphClass
from optext_exact.theory.coverage import graph_of, masks_of
from optext_exact.theory.members import random_members
from optext_exact.theory.samples import ones_and_zeros, random_values, renumbered
from optext_exact.theory.structure import SWITCH, mutate

SMALLEST_START = 5
SHARE_OF_GENERAL_VALUES = 0.4
"""Of the walks. The others start from ones and zeros."""
STEPS_A_VERTEX = 100
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.3, 0.05
"""In units of 1/n, which is about what one move changes a ratio by."""
EDGE_MOVE, RENUMBER, COPY_VALUE, NEW_VALUE = np.cumsum([0.7, 0.15, 0.08, 0.05]).tolist()
"""The share of each move, summed. The rest take an object away."""
SHARE_OF_SWITCHES = 0.25
"""Of the edge moves in a user's class, which may fix the degrees."""

Steps = Iterator[tuple[int, Trial | None]]
"""How many instances were tried since the last step, and one that is worth a look."""


def restarts(
    claim: Conjecture, graph_class: GraphClass, rng: Generator, orders: list[int], tally: Tally
) -> Steps:
    """For ever, each from a random member of one of the orders."""
    orders = [n for n in orders if n >= SMALLEST_START] or orders[-1:]
    while True:
        n = orders[rng.integers(len(orders))]
        starts = random_members(rng, n, graph_class)
        # The kernel cannot ask networkx or the user, so in such a class it takes only half.
        if not claim.screened or (not graph_class.is_compiled and rng.integers(2)):
            yield from _walk(claim, graph_class, rng, starts, tally)
        else:
            yield from _against_greedy(claim.check, graph_class, rng, starts, tally)
        yield 0, None  # lets the hunt look at the clock, even if it never finds a start


def _against_greedy(
    check: Check, graph_class: GraphClass, rng: Generator, starts: Iterator[Graph], tally: Tally
) -> Steps:
    """Only a graph that may beat the record is scored in full."""
    for closed, ones, earned, planted in anneal(rng, starts, graph_class.structure):
        record, graph = tally.worst, graph_of(closed)
        if graph not in graph_class:
            yield 0, None
            continue
        promising = not record or (Fraction(earned, planted), graph.n) < record.rank[1:]
        trial = check(ones_and_zeros(graph, ones)) if promising else None
        yield (STEPS_A_STAGE if graph_class.is_compiled else 1), trial


def _walk(
    claim: Conjecture,
    graph_class: GraphClass,
    rng: Generator,
    starts: Iterator[Graph],
    tally: Tally,
) -> Steps:
    """Anneal in plain Python, from the first start that the claim speaks of."""
    for problem in (problem for graph in starts for problem in _valued(rng, graph)):
        if current := claim.check(problem):
            break
        if tally.passed_over:  # checks run out of time, so the hunt must look at its own
            yield 0, None
    else:
        return
    yield 1, current
    n = current.problem.n
    for temperature in np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, STEPS_A_VERTEX * n) / n:
        problem = _neighbour(current.problem, graph_class, rng)
        is_member = problem.graph is current.problem.graph or problem.graph in graph_class
        trial = claim.check(problem) if is_member else None
        yield trial is not None, trial
        if trial and trial.energy <= current.energy + rng.exponential(temperature):
            current = trial


def _valued(rng: Generator, graph: Graph) -> Iterator[Problem]:
    if rng.random() < SHARE_OF_GENERAL_VALUES:
        yield Problem(graph, random_values(rng, graph.n))
    yield ones_and_zeros(graph, int(rng.integers(1, graph.n // 2 + 1)))


def _neighbour(problem: Problem, graph_class: GraphClass, rng: Generator) -> Problem:
    n, values = problem.n, list(problem.values)
    u, v, draw = rng.integers([n, n, LARGEST_DRAW]).tolist()
    move = rng.random()
    if move < EDGE_MOVE:
        closed, kind = masks_of(problem.graph), int(graph_class.structure.moves()[draw & 3])
        if graph_class.tests and rng.random() < SHARE_OF_SWITCHES:
            kind = SWITCH
        mutate(closed, kind, u, v, draw >> 2)
        return Problem(graph_of(closed), values)
    if move < RENUMBER:
        return renumbered(problem, [u])
    # Change a value, add an object where a vertex is empty, or take one away.
    value = values[v % problem.m] if move < COPY_VALUE else draw % (max(values) + 2)
    values[u : u + 1] = [value] if move < NEW_VALUE or problem.m == 1 else []
    return Problem(problem.graph, values)
