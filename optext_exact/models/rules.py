"""The linear model under rules (models/rules.md), for every engine."""

from math import gcd
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.models.linear import LinearModel, Term, check_size, row_numbers
from optext_exact.problem.core import Placement
from optext_exact.rules.matching import NOWHERE, permitted_placement
from optext_exact.rules.opening import most_received
from optext_exact.rules.problem import RuledProblem

NOT_PERMITTED = -1
"""In `RuledModel.holds`, in place of a variable."""


class Demand(NamedTuple):
    """On each level, a place earns `worth` for each of these sources that leads, up to `need`."""

    place: int
    sources: list[int]
    need: int
    worth: int


def demands_of(problem: RuledProblem) -> list[Demand]:
    """With c leading sources a place earns the sum over j of (sⱼ − sⱼ₊₁) · min(c, j) shares.

    Where j is the number of all its sources, each gets a demand of its own, which is tighter.
    """
    demands = []
    for place, sources in enumerate(problem.sources):
        shares = problem.ranked_shares[: len(sources)]
        for need, (share, following) in enumerate(zip(shares, [*shares[1:], 0], strict=False), 1):
            worth = problem.weights[place] * (share - following)
            if worth and need < len(sources):
                demands.append(Demand(place, sources, need, worth))
            elif worth:
                demands += [Demand(place, [source], 1, worth) for source in sources]
    return demands


def nonzeros_of(problem: RuledProblem) -> int:
    """About how many coefficients the model has."""
    for_a_level = 2 * problem.n + sum(3 + len(demand.sources) for demand in demands_of(problem))
    permitted_pairs = sum(kind.places.count(problem.n) for kind in problem.kinds)
    return sum(map(bool, problem.gaps)) * for_a_level + 2 * permitted_pairs


class RuledModel:
    """The least loss: `total`, where every demand is met on every level, less the externality.

    `holds[v, k]` puts an object of `problem.kinds[k]` on v. `above[v, l]` says that v's object is
    above the l-th positive gap, and `unmet[d, l]` is how many sources demand d lacks there.

    Args:
        problem: The instance to model.
        loss_limit: The largest loss that the model may have. Costs are counted in a `unit` that
            keeps to it, and rounded down, so the least loss still gives a valid bound.

    Raises:
        ModelTooLargeError: If the model would not fit in memory.

    Example:
        >>> from optext_exact.problem.graph import Graph
        >>> problem = RuledProblem(Graph(3, [(0, 1), (1, 2)]), [1, 0, 0], weights=[1, 10, 1])
        >>> formulation = RuledModel(problem, loss_limit=10**9)
        >>> formulation.bound(int(formulation.model.cost @ formulation.encode((0, 1, 2))))
        10
    """

    def __init__(self, problem: RuledProblem, loss_limit: int) -> None:
        check_size("assignment", nonzeros_of(problem))
        self.problem = problem
        self._demands = demands_of(problem)
        self._levels = np.flatnonzero([gap > 0 for gap in problem.gaps]) + 1
        self._gaps = [gap for gap in problem.gaps if gap]
        self._received = most_received(problem)

        self.total = sum(self._gaps) * sum(self._received)
        divisor = gcd(*self._gaps) * gcd(*(demand.worth for demand in self._demands)) or 1
        coarseness = max(1, -(-self.total // (divisor * loss_limit)))
        self.unit = divisor * coarseness
        self.exact = coarseness == 1

        self.model = LinearModel()
        self._place_the_objects()
        self._meet_the_demands()

    def bound(self, least_loss: int) -> int:
        """The upper bound on the externality, given that no loss here is below `least_loss`."""
        return self.total - self.unit * least_loss

    def _costs(self, amounts: list[int], heights: list[int]) -> Int64s:
        """Of losing each amount over each height. The products can be too long for 64 bits."""
        products = np.outer(np.array(amounts, object), np.array(heights, object))
        costs: Int64s = (products // self.unit).astype(np.int64)
        return costs

    def _place_the_objects(self) -> None:
        problem, model, n = self.problem, self.model, self.problem.n
        kinds = problem.kinds
        permitted = np.zeros((n, len(kinds)), bool)
        for column, kind in zip(permitted.T, kinds, strict=True):
            column[:] = not kind.places.only
            column[list(kind.places.listed)] = kind.places.only
        pairs = np.argwhere(permitted)
        places, kind_indices = pairs.T
        chosen = model.add_sparse_variables("x", pairs)
        self.holds = np.full(permitted.shape, NOT_PERMITTED)
        self.holds[places, kind_indices] = chosen

        # A place receives nothing on the levels that its object is above, nor if it is empty.
        above_costs = self._costs(self._received, self._gaps)
        self.above = model.add_variables("a", n, len(self._levels), cost=above_costs)
        spare = n if problem.m < n else 0
        empty_costs = self._costs(self._received[:spare], [sum(self._gaps)]).ravel()
        self.empty = model.add_variables("e", spare, cost=empty_costs)

        copies = [len(kind.objects) for kind in kinds]
        model.add_rows("place", copies, (kind_indices, chosen, 1), equal=True)
        # Row [v, l] makes `above` the running sum of `holds`. After the last class the sum is 1.
        first_objects = np.array([kind.objects[0] for kind in kinds], np.int64)
        class_of_kind = np.searchsorted(self._levels, first_objects, side="right")
        limits = np.zeros((n, len(self._levels) + 1))
        limits[:, -1] = 1
        rows = row_numbers(limits)
        model.add_rows(
            "sum",
            limits,
            (rows[places, class_of_kind[kind_indices]], chosen, 1),
            (rows[:, 1:], self.above, 1),
            (rows[:, :-1], self.above, -1),
            (rows[:spare, -1], self.empty, 1),
            equal=True,
        )

    def _meet_the_demands(self) -> None:
        """unmet ≥ need · (1 − above − empty) − the sum of `above` over the sources."""
        demands = self._demands
        self._places = np.array([demand.place for demand in demands], np.int64)
        self._needs = np.array([demand.need for demand in demands], np.int64)[:, None]
        pairs = [(d, source) for d, demand in enumerate(demands) for source in demand.sources]
        self._served, self._serving = np.array(pairs, np.int64).reshape(-1, 2).T

        costs = self._costs([demand.worth for demand in demands], self._gaps)
        self.unmet = self.model.add_variables(
            "u", *costs.shape, upper=self._needs, cost=costs, integral=False
        )
        rows = row_numbers(self.unmet)
        terms: list[Term] = [
            (rows, self.unmet, -1),
            (rows, self.above[self._places], -self._needs),
            (rows[self._served], self.above[self._serving], -1),
        ]
        if len(self.empty):
            terms.append((rows, self.empty[self._places, None], -self._needs))
        self.model.add_rows("demand", np.broadcast_to(-self._needs, rows.shape), *terms)

    def encode(self, placement: Placement) -> Int64s:
        """The allocation as a feasible point."""
        problem, places = self.problem, np.array(placement, np.int64)
        point = np.zeros(len(self.model.cost), np.int64)
        for index, kind in enumerate(problem.kinds):
            point[self.holds[places[kind.objects], index]] = 1
        holder = np.full(problem.n, problem.m)
        holder[places] = np.arange(problem.m)
        is_above, is_empty = holder[:, None] < self._levels, holder == problem.m
        point[self.above] = is_above
        if len(self.empty):
            point[self.empty] = is_empty
        lacking = np.where((is_above | is_empty[:, None])[self._places], 0, self._needs)
        np.subtract.at(lacking, self._served, is_above[self._serving])
        point[self.unmet] = np.maximum(0, lacking)
        return point

    def decode(self, solution: Float64s) -> Placement:
        """The point's allocation. An infeasible point is repaired, so the rules always hold."""
        held = (self.holds != NOT_PERMITTED) & (solution[self.holds] > 0.5)
        wishes = [NOWHERE] * self.problem.m
        for column, kind in zip(held.T, self.problem.kinds, strict=True):
            for item, place in zip(kind.objects, np.flatnonzero(column).tolist(), strict=False):
                wishes[item] = place
        return permitted_placement(self.problem, wishes)
