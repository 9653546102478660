"""`local-search`: improve the greedy ordering by inserting and replacing centres."""

from collections.abc import Iterable, Iterator

import numpy as np

from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.problem.loss import Rescaled

_STAGES = 24
_HOT, _COLD = 6.0, 0.4


def local_search(problem: Problem) -> Placement:
    """Never worse than the greedy. A fixed effort and seed make every run the same."""
    best = list(greedy_ordering(problem.graph))
    for better in cooling(problem, best, trials=min(300 * problem.n, 2_000_000), seed=0):
        best = better or best
    return place_ordering(problem, best)


def cooling(
    problem: Problem, start: Iterable[int], trials: int, seed: int
) -> Iterator[list[int] | None]:
    """One annealing run in short slices. After each, the best ordering if it is a new one."""
    from optext_exact.algorithms.annealing import Stars, anneal

    graph, values = problem.graph, Rescaled(problem, 2**40).problem.values
    if not any(values):
        return
    owner = np.zeros(graph.n, np.int64)
    ordering = list(greedy_ordering(graph, start))
    for centre in reversed(ordering):
        owner[graph.closed_neighbourhood(centre)] = centre
    size = np.bincount(owner, minlength=graph.n)
    at_least = np.bincount(size, minlength=graph.n + 2)[::-1].cumsum()[::-1].copy()
    slot_loss = values[0] - np.pad(values, (0, graph.n + 1 - problem.m))
    slots = np.concatenate([[0.0], slot_loss.cumsum()])
    journal, random = np.zeros(4 * graph.n + 64, np.int64), np.array([seed])
    spare = graph.n - problem.m
    stars = Stars(*graph.closed_rows(), slots, spare, owner, size, at_least, journal, random)

    # What it typically costs to cover one vertex one size class later.
    stars_used = min(len(ordering), problem.m - 1)
    scale = max(1, slot_loss[stars_used]) / len(set(size[ordering[:stars_used]])) / 8
    best_size, lead = size.copy(), 0.0
    slice_trials = 1 + int(5e6 / (10 + np.mean((graph.degrees + 1) ** 2)))
    for temperature in np.geomspace(_HOT * scale, _COLD * scale, _STAGES):
        for left in range(trials // _STAGES, 0, -slice_trials):
            before = best_size.copy()
            lead = anneal(stars, temperature, min(left, slice_trials), best_size, lead)
            if np.array_equal(before, best_size):
                yield None
            else:
                yield np.argsort(-best_size, kind="stable")[: np.count_nonzero(best_size)].tolist()
