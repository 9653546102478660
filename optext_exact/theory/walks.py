"""The walks of a hunt: compiled against the greedy, and in plain Python against anything else."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.theory.annealing import LARGEST_DRAW, STEPS_A_STAGE, anneal
from optext_exact.theory.claims.claim import Check, Conjecture, Tally, Trial
from optext_exact.theory.claims.samples import ones_and_zeros, random_values, renumbered
from optext_exact.theory.coverage import graph_of, masks_of
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.graphs.digraphs import (
    both_ways,
    randomly_directed,
    underlying,
    with_an_edge_redirected,
)
from optext_exact.theory.graphs.members import random_directed_members, random_members
from optext_exact.theory.graphs.structure import SWITCH, mutate
from optext_exact.theory.optimum import count_of_ones

SMALLEST_START = 5
NUMBERINGS_A_VERTEX = 50
"""Before a walk from a known case. About one in 200 brings the greedy to 5/8 on 12 vertices."""
SHARE_OF_KNOWN_STARTS = 0.25
SHARE_OF_GENERAL_VALUES = 1 / 3
"""Of the walks from a random graph. The others keep to ones and zeros."""
STEPS_A_VERTEX = 100
FIRST_TEMPERATURE, KNOWN_TEMPERATURE, LAST_TEMPERATURE = 0.3, 0.1, 0.05
"""In units of 1/n, which is about what one move changes a ratio by. A known case starts cool."""
EDGE_MOVE, RENUMBER, COPY_VALUE, NEW_VALUE = np.cumsum([0.7, 0.15, 0.08, 0.05]).tolist()
"""The share of each move, summed. The rest take an object away."""
SHARE_OF_SWITCHES = 0.25
"""Of the edge moves in a user's class, which may fix the degrees."""
SHARE_OF_REDIRECTIONS = 0.4
"""Of the edge moves on a digraph. The others change its underlying graph."""

Steps = Iterator[tuple[int, Trial | None]]
"""How many instances were tried since the last step, and one that is worth a look."""


def _case(ones: int, edges: str) -> Problem:
    pairs = [list(map(int, edge.split("-"))) for edge in edges.split()]
    return ones_and_zeros(Graph(1 + max(map(max, pairs)), pairs), ones)


KNOWN_CASES = {
    "example-2": _case(2, "0-3 0-4 1-4 2-3"),
    "smallest-below-two-thirds": _case(4, "0-1 0-2 0-3 1-8 1-9 2-10 2-11 3-7 3-10 4-8 5-9 6-11"),
    "worst-matching-degree-4": _case(
        4,
        "0-2 0-17 0-18 0-19 1-14 1-15 1-16 2-11 2-12 2-13 3-4 4-11 4-14 4-17 5-12 6-12 7-15 8-15 "
        "9-18 10-18 12-16 13-18 15-19",
    ),
    "worst-degree-3": _case(
        10,
        "0-4 0-5 0-26 1-3 1-6 1-27 2-25 2-26 3-18 3-21 4-17 4-23 5-20 5-22 6-19 6-24 7-22 8-24 "
        "9-21 10-23 11-20 12-18 13-19 14-17 15-27 16-26 25-27",
    ),
    "worst-degree-4": _case(
        16,
        "0-1 0-2 0-3 0-45 1-6 1-8 1-44 2-7 2-11 2-43 3-9 3-10 3-42 4-40 4-43 5-41 5-42 6-29 6-37 "
        "7-33 7-35 8-31 8-38 9-30 9-36 10-32 10-39 11-28 11-34 11-45 12-33 13-38 14-32 15-31 "
        "16-39 17-36 18-28 19-35 20-29 21-30 22-37 23-34 24-42 25-43 26-44 27-45 40-44 41-45",
    ),
}
"""The worst cases in instances/, to start from. A test holds them to those files."""
WORST_DIGRAPH = ones_and_zeros(Digraph(4, [(0, 2), (1, 0), (2, 3)]), 2)
"""The path of docs/proofs/digraphs.md, with its second vertex numbered first."""


def restarts(
    claim: Conjecture, graph_class: GraphClass, rng: Generator, orders: list[int], tally: Tally
) -> Steps:
    """The known worst cases, and then walks for ever: from those, or from a random member."""
    known = list(KNOWN_CASES.values())
    if graph_class.directed:
        known = [WORST_DIGRAPH, *(Problem(both_ways(case.graph), case.values) for case in known)]
    known = [case for case in known if case.n in orders and case.digraph in graph_class]
    for case in known:
        for problem in case, renumbered(case, range(case.n)[::-1]):  # ties to the first, or last
            trial = claim.check(problem)
            if trial or tally.passed_over:
                yield trial is not None, trial
    orders = [n for n in orders if n >= SMALLEST_START] or orders[-1:]
    while True:
        n = orders[rng.integers(len(orders))]
        can_compile = claim.screened and not graph_class.directed
        # The kernel cannot ask networkx or the user, so in such a class it takes only half.
        if can_compile and (graph_class.is_compiled or rng.integers(2)):
            starts = random_members(rng, n, graph_class)
            yield from _against_greedy(claim.check, graph_class, rng, starts, tally)
        elif known and rng.random() < SHARE_OF_KNOWN_STARTS:
            yield from _from_known(claim, graph_class, rng, known[rng.integers(len(known))], tally)
        else:
            members = random_directed_members if graph_class.directed else random_members
            valued = (
                problem for graph in members(rng, n, graph_class) for problem in _valued(rng, graph)
            )
            yield from _walk(claim, graph_class, rng, valued, tally, FIRST_TEMPERATURE)
        yield 0, None  # lets the hunt look at the clock, even if it never finds a start


def _from_known(
    claim: Conjecture, graph_class: GraphClass, rng: Generator, case: Problem, tally: Tally
) -> Steps:
    """A method may break ties in any way, so the walk starts from the worst of many numberings."""
    trials = []
    for _ in range(NUMBERINGS_A_VERTEX * case.n):
        trial = claim.check(renumbered(case, rng.permutation(case.n).tolist()))
        if not trial:
            return
        yield 1, trial
        trials.append(trial)
    start = min(trials, key=lambda trial: trial.energy).problem
    yield from _walk(claim, graph_class, rng, [start], tally, KNOWN_TEMPERATURE)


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
    starts: Iterable[Problem],
    tally: Tally,
    first_temperature: float,
) -> Steps:
    """Anneal in plain Python, from the first start that the claim speaks of."""
    for problem in starts:
        if current := claim.check(problem):
            break
        if tally.passed_over:  # checks run out of time, so the hunt must look at its own
            yield 0, None
    else:
        return
    yield 1, current
    n, is_binary = current.problem.n, count_of_ones(current.problem) > 0
    for temperature in np.geomspace(first_temperature, LAST_TEMPERATURE, STEPS_A_VERTEX * n) / n:
        problem = _neighbour(current.problem, graph_class, rng, is_binary)
        is_member = problem.digraph is current.problem.digraph or problem.digraph in graph_class
        trial = claim.check(problem) if is_member else None
        yield trial is not None, trial
        if trial and trial.energy <= current.energy + rng.exponential(temperature):
            current = trial


def _valued(rng: Generator, graph: Digraph) -> Iterator[Problem]:
    if rng.random() < SHARE_OF_GENERAL_VALUES:
        yield Problem(graph, random_values(rng, graph.n))
    yield ones_and_zeros(graph, int(rng.integers(1, graph.n // 2 + 1)))


def _neighbour(
    problem: Problem, graph_class: GraphClass, rng: Generator, is_binary: bool
) -> Problem:
    n, values = problem.n, list(problem.values)
    u, v, draw = rng.integers([n, n, LARGEST_DRAW]).tolist()
    move = rng.random()
    if move < EDGE_MOVE:
        if problem.directed and rng.random() < SHARE_OF_REDIRECTIONS:
            return Problem(with_an_edge_redirected(rng, problem.digraph), values)
        closed = masks_of(underlying(problem.digraph))
        kind = int(graph_class.structure.moves()[draw & 3])
        if graph_class.tests and rng.random() < SHARE_OF_SWITCHES:
            kind = SWITCH
        mutate(closed, kind, u, v, draw >> 2)
        if problem.directed:
            return Problem(randomly_directed(rng, graph_of(closed), problem.digraph), values)
        return Problem(graph_of(closed), values)
    if move < RENUMBER:
        return renumbered(problem, [u])
    if is_binary:
        return ones_and_zeros(
            problem.digraph, min(n, max(1, sum(values) + (1 if draw & 1 else -1)))
        )
    # Change a value, add an object where a vertex is empty, or take one away.
    value = values[v % problem.m] if move < COPY_VALUE else draw % (max(values) + 2)
    values[u : u + 1] = [value] if move < NEW_VALUE or problem.m == 1 else []
    return Problem(problem.digraph, values)
