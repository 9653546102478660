"""The model that a user may extend: the assignment model, or under rules their linear model.

Neither drops a vertex or relies on a lemma, so both stay exact under any further constraint.
"""

from typing import Protocol

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.models.assignment import AssignmentModel
from optext_exact.models.linear import Formulation
from optext_exact.models.rules import NOT_PERMITTED, RuledModel
from optext_exact.problem.core import Placement, Problem, externalities
from optext_exact.problem.loss import Rescaled
from optext_exact.rules.either import AnyProblem


class Extensible(Formulation, Protocol):
    holds: Int64s
    """[place, kind] The variable that puts such an object there, or `NOT_PERMITTED`."""
    unit: int
    """What the objective counts in."""
    exact: bool
    """False if the costs were rounded."""

    @property
    def objects_by_kind(self) -> list[list[int]]:
        """Those of one kind share their variables."""

    def bound(self, least_loss: int) -> int:
        """The upper bound on the value, given that no loss is below this."""

    def cost_of_refitting(self, placement: Placement) -> Int64s:
        """An objective that an engine minimises quickly, and that keeps close to the placement."""


def extensible_model(problem: AnyProblem, loss_limit: int) -> Extensible:
    """Its variables are the same for every limit. Only the costs differ."""
    if isinstance(problem, Problem):
        return _Plain(problem, loss_limit)
    return _Ruled(problem, loss_limit)


def placement_at(formulation: Extensible, point: Float64s) -> Placement | None:
    """The allocation that a whole point states, or `None` if it states none."""
    placement = formulation.decode(point)
    choices = formulation.holds[formulation.holds != NOT_PERMITTED]
    is_as_stated = np.array_equal(formulation.encode(placement)[choices], point[choices])
    return placement if is_as_stated else None


class _Plain(AssignmentModel):
    def __init__(self, problem: Problem, loss_limit: int) -> None:
        self._rescaled = Rescaled(problem, loss_limit)
        self.exact = self._rescaled.exact
        self.unit = self._rescaled.bound(0) - self._rescaled.bound(1)
        super().__init__(problem, self.unit)

    @property
    def objects_by_kind(self) -> list[list[int]]:
        by_value: dict[int, list[int]] = {}
        for item, value in enumerate(self.problem.values):
            by_value.setdefault(value, []).append(item)
        return list(by_value.values())

    def bound(self, least_loss: int) -> int:
        return self._rescaled.bound(max(0, least_loss - self.excess))

    def cost_of_refitting(self, placement: Placement) -> Int64s:
        """The loss, if each vertex goes on looking at the same neighbour: an assignment problem."""
        problem, cost = self.problem, self.model.cost
        losses = cost[self.sees[:1]].ravel()
        looked_at = [best for best, _ in externalities(problem, placement).values()]
        viewers = np.bincount(np.array(looked_at, np.int64), minlength=problem.n)
        is_empty = ~np.isin(np.arange(problem.n), placement)
        worst = losses.max(initial=0)
        refit = np.zeros_like(cost)
        if problem.m:
            refit[self.holds] = np.outer(viewers, losses - worst) + worst * is_empty[:, None]
        return refit


class _Ruled(RuledModel):
    @property
    def objects_by_kind(self) -> list[list[int]]:
        return [kind.objects for kind in self.problem.kinds]

    def cost_of_refitting(self, placement: Placement) -> Int64s:
        """The number of objects that move."""
        choices = self.holds[self.holds != NOT_PERMITTED]
        refit = np.zeros_like(self.model.cost)
        refit[choices] = 1 - self.encode(placement)[choices]
        return refit
