"""`local-search`: improve the greedy ordering by inserting and replacing centres."""

from collections.abc import Iterator

import numpy as np

from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import greedy_ordering, place_ordering, star_partition
from optext_exact.problem.loss import Rescaled

_STAGES = 24
_SLICE = 1_000_000
_HOT, _COLD = 0.5, 0.015  # times what a vertex loses in the last slot that the start uses


def local_search(problem: Problem) -> Placement:
    """Never worse than the greedy. A fixed effort and seed make every run the same."""
    best = list(greedy_ordering(problem.graph))
    for better in cooling(
        problem, best, effort=min(10_000, 4e8 / (1 + problem.graph.size)), seed=0
    ):
        best = better or best
    return place_ordering(problem, best)


def cooling(
    problem: Problem, start: list[int], effort: float, seed: int
) -> Iterator[list[int] | None]:
    """One annealing run in short slices. After each, the best ordering if it is a new one.

    The run reads about `effort` times as many entries as the graph has.
    """
    from optext_exact.algorithms.annealing import Stars, anneal

    graph, values = problem.graph, Rescaled(problem, 2**40).problem.values
    if not any(values):
        return
    owner, size, at_least = star_partition(graph, start)
    slot_loss = values[0] - np.pad(values, (0, graph.n + 1 - problem.m))
    slots = np.concatenate([[0.0], slot_loss.cumsum()])
    journal, counters = np.zeros(4 * graph.n + 64, np.int64), np.array([[seed], [0]])
    spare = graph.n - problem.m
    stars = Stars(*graph.closed_rows(), slots, spare, owner, size, at_least, journal, *counters)

    scale = max(1, slot_loss[min(len(start), problem.m - 1)])
    best_size, lead = size.copy(), 0.0
    stage_work = int(effort * problem.graph.size / _STAGES)
    for temperature in np.geomspace(_HOT * scale, _COLD * scale, _STAGES):
        for left in range(stage_work, 0, -_SLICE):
            before = best_size.copy()
            lead = anneal(stars, temperature, stars.work[0] + min(left, _SLICE), best_size, lead)
            if np.array_equal(before, best_size):
                yield None
            else:
                yield np.argsort(-best_size, kind="stable")[: np.count_nonzero(best_size)].tolist()
