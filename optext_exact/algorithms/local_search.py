"""`local-search`: improve the greedy ordering by inserting and replacing centres."""

from functools import partial

import numpy as np

from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.problem.reduction import reduce
from optext_exact.problem.remainder import Remainder

_HEAT = 0.5, 0.015


def local_search(problem: Problem) -> Placement:
    """Never worse than the greedy. A fixed effort and seed make every run the same."""
    from optext_exact.algorithms.annealing import Partitioner

    graph = problem.digraph
    greedy = list(greedy_ordering(graph))
    if not any(problem.gaps):
        return place_ordering(problem, greedy)
    remainder = Remainder(reduce(graph))
    partitioner = Partitioner(problem, remainder)
    stars = partitioner.by_priority(remainder.solution_of(greedy))
    best, effort = stars.size.copy(), min(10_000, 4e8 / (1 + graph.size))
    for _ in partitioner.cooling(stars, best, effort, _HEAT, np.arange(len(best))):
        pass
    placements = [
        place_ordering(problem, each) for each in (greedy, remainder.ordering(best).tolist())
    ]
    return max(placements, key=partial(externality, problem))
