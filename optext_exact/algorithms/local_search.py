"""`local-search`: improve the greedy ordering by inserting and replacing centres."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import greedy_ordering, place_ordering, star_partition
from optext_exact.problem.loss import Rescaled

if TYPE_CHECKING:
    from optext_exact.algorithms.annealing import Stars

_STAGES = 24
_SLICE = 1_000_000
_HEAT = 0.5, 0.015  # first and last, times what a vertex loses in the start's last slot


def local_search(problem: Problem) -> Placement:
    """Never worse than the greedy. A fixed effort and seed make every run the same."""
    best = list(greedy_ordering(problem.graph))
    for better in cooling(
        problem, best, effort=min(10_000, 4e8 / (1 + problem.graph.size)), seed=0
    ):
        best = better or best
    return place_ordering(problem, best)


def cooling(
    problem: Problem,
    start: list[int],
    effort: float,
    seed: int,
    heat: tuple[float, float] = _HEAT,
    choices: Int64s | None = None,
) -> Iterator[list[int] | None]:
    """One annealing run in short slices. After each, the best ordering if it is a new one.

    The run reads about `effort` times as many entries as the graph has. Its moves are around the
    vertices in `choices`, or any.
    """
    from optext_exact.algorithms.annealing import anneal

    if not any(problem.gaps):
        return
    stars = stars_of(problem, start, seed)
    scale = max(1, np.diff(stars.slots)[min(len(start), problem.m - 1)])
    choices = np.arange(problem.n) if choices is None else choices
    best_size, lead = stars.size.copy(), 0.0
    stage_work = int(effort * problem.graph.size / _STAGES)
    for temperature in np.geomspace(heat[0] * scale, heat[1] * scale, _STAGES):
        for left in range(stage_work, 0, -_SLICE):
            before = best_size.copy()
            lead = anneal(
                stars, choices, temperature, stars.work[0] + min(left, _SLICE), best_size, lead
            )
            if np.array_equal(before, best_size):
                yield None
            else:
                yield largest_first(best_size)


def stars_of(problem: Problem, ordering: list[int], seed: int) -> "Stars":
    """The partition by an ordering that covers every vertex."""
    from optext_exact.algorithms.annealing import Stars

    graph, values = problem.graph, Rescaled(problem, 2**40).problem.values
    slot_loss = values[0] - np.pad(values, (0, graph.n + 1 - problem.m))
    slots = np.concatenate([[0.0], slot_loss.cumsum()])
    journal, counters = np.zeros(4 * graph.n + 64, np.int64), np.array([[seed], [0]])
    partition = star_partition(graph, ordering)
    return Stars(*graph.closed_rows(), slots, graph.n - problem.m, *partition, journal, *counters)


def largest_first(size: Int64s) -> list[int]:
    """The ordering of the centres whose stars have these sizes."""
    ordering: list[int] = np.argsort(-size, kind="stable")[: np.count_nonzero(size)].tolist()
    return ordering
