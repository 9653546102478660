"""The assignment model without the allocations that are known to be no better than the best.

An engine cannot tell near ties apart when the costs are large or rounded. These rows settle them
by counting, with no coefficient above m (models/assignment.md).
"""

from collections.abc import Collection

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.linear import row_numbers
from optext_exact.problem.core import Placement, Problem, externalities

Tally = tuple[int, ...]
"""For each class but the least, how many vertices see that class or a better one."""


def tally(problem: Problem, placement: Placement) -> Tally:
    """An allocation can be worth more than this one only if some entry of its tally is higher."""
    rank = {value: c for c, value in enumerate(dict.fromkeys(problem.values))}
    value_at = dict(zip(placement, problem.values, strict=True))
    seen = [rank[value_at[best]] for best, _ in externalities(problem, placement).values()]
    return tuple(np.bincount(seen, minlength=len(rank)).cumsum()[:-1].tolist())


class NearTieModel(AssignmentModel):
    """A point must beat each known tally in some class, or pay a penalty.

    The penalty keeps the model feasible, so that an engine always has a start and a bound.

    Args:
        problem: The instance to model.
        unit: What the objective counts in.
        known: The tallies of allocations that have been evaluated.
        penalty: In the objective's units.

    Raises:
        ModelTooLargeError: If the model would not fit in memory.

    Example:
        >>> from optext_exact.problem.graph import Graph
        >>> problem = Problem(Graph(3, [(0, 1), (1, 2)]), [9, 1, 0])
        >>> formulation = NearTieModel(problem, 1, [tally(problem, (0, 1, 2))], penalty=100)
        >>> int(formulation.model.cost @ formulation.encode((0, 1, 2)))
        108
    """

    def __init__(self, problem: Problem, unit: int, known: Collection[Tally], penalty: int) -> None:
        super().__init__(problem, unit, place_all=False)
        model, sees = self.model, self.sees[:, :-1]
        classes = np.arange(sees.shape[1])
        self._tally = model.add_variables("tally", len(classes), upper=problem.m)
        self._excused = model.add_variables("excused", 1, cost=penalty)
        beats = model.add_variables("beats", len(known), len(classes))

        running = (classes, self._tally, 1), (classes[1:], self._tally[:-1], -1)
        model.add_rows("tally", np.zeros(len(classes)), *running, (classes, sees, -1), equal=True)
        rows, needed = row_numbers(beats), np.array(list(known), np.int64) + 1
        model.add_rows("beat", np.zeros(rows.shape), (rows, beats, needed), (rows, self._tally, -1))
        each = np.arange(len(known))
        somewhere = (each[:, None], beats, -1), (each, self._excused, -1)
        model.add_rows("somewhere", np.full(len(known), -1), *somewhere)

    def encode(self, placement: Placement) -> Int64s:
        """The allocation as a feasible point that pays the penalty."""
        point = super().encode(placement)
        point[self._tally] = tally(self.problem, placement)
        point[self._excused] = 1
        return point
