"""Simulated annealing under any rules: its arrays, its temperatures, and `local-search`."""

from itertools import chain
from math import ceil, sqrt

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.problem.core import Placement
from optext_exact.rules.opening import opening_placement
from optext_exact.rules.problem import ANYWHERE, RuledProblem, externality
from optext_exact.rules.swaps import (
    EMPTY,
    LONGEST_CYCLE,
    Arrangement,
    Lists,
    Scratch,
    Terrain,
    anneal_swaps,
)

_HOTTEST = 0.6
"""The first temperature, over what a typical place gains from a typical lead."""
_COLDEST = 0.1
"""The last, over what a light place gains from a small lead."""
_LOCAL_SEARCH_PASSES, _LOCAL_SEARCH_OPERATIONS, _LOCAL_SEARCH_STAGES = 200_000, 2e9, 50


class SwapAnnealer:
    """Anneals one problem, whose objective must not be 0 everywhere. Each thread needs its own."""

    def __init__(self, problem: RuledProblem, seed: int = 0) -> None:
        n = problem.n
        self._terrain = terrain = _terrain_of(problem)
        self._m = problem.m
        self._state = Arrangement(
            place_of=np.zeros(n, np.int64),
            holder=np.zeros(n, np.int64),
            value_at=np.zeros(n),
            gain=np.zeros(n),
            threshold=np.zeros(n),
            random=np.array([seed % 2**64], np.uint64),
            work=np.zeros(1, np.int64),
        )
        self._scratch = Scratch(
            cycle=np.zeros(LONGEST_CYCLE, np.int64),
            leaders=np.zeros(len(terrain.shares)),
            affected=np.zeros(n, np.int64),
            gain=np.zeros(n),
            threshold=np.zeros(n),
            is_affected=np.zeros(n, np.int64),
        )
        self._best = np.zeros(problem.m, np.int64)
        self._best_total = -np.inf
        self._hottest, self._coldest = _temperatures(problem, terrain)

    @property
    def best(self) -> Placement:
        """The best allocation since the last `start_from`."""
        return tuple(self._best.tolist())

    def start_from(self, placement: Placement) -> None:
        state, n = self._state, len(self._state.holder)
        state.place_of[: self._m] = placement
        state.place_of[self._m :] = np.setdiff1d(np.arange(n), placement)
        state.holder[state.place_of] = np.arange(n)
        state.value_at[:] = self._terrain.values[state.holder]
        self._best[:], self._best_total = placement, -np.inf

    def anneal(self, coolness: float, operations: float) -> None:
        """Go on at one temperature. From `coolness` 0 to 1 that falls geometrically."""
        if len(self._terrain.movable):
            temperature = self._hottest * (self._coldest / self._hottest) ** coolness
            self._best_total = anneal_swaps(
                self._terrain,
                self._state,
                self._scratch,
                float(temperature),
                int(operations),
                self._best,
                float(self._best_total),
            )


def local_search_under_rules(problem: RuledProblem) -> Placement:
    """Never worse than the repaired greedy. A fixed effort and seed make every run the same."""
    start = opening_placement(problem)
    if not can_earn(problem):
        return start
    effort = min(_LOCAL_SEARCH_OPERATIONS, _LOCAL_SEARCH_PASSES * problem.digraph.size)
    annealer = SwapAnnealer(problem)
    annealer.start_from(start)
    for coolness in np.linspace(first_coolness(problem, effort), 1, _LOCAL_SEARCH_STAGES):
        annealer.anneal(coolness, effort / _LOCAL_SEARCH_STAGES)
    return max(start, annealer.best, key=lambda placement: externality(problem, placement))


def can_earn(problem: RuledProblem) -> bool:
    return any(problem.gaps) and any(problem.weights) and any(problem.ranked_shares)


def first_coolness(problem: RuledProblem, operations: float) -> float:
    """A run that is short for its graph starts cool: it has no time to mend what heat destroys."""
    passes = operations / problem.digraph.size
    return float(np.interp(np.log10(1 + passes), [3, 5], [0.7, 0]))


def _terrain_of(problem: RuledProblem) -> Terrain:
    digraph, empty_places = problem.digraph, problem.n - problem.m
    permitted = [*problem.permitted, *[ANYWHERE] * empty_places]
    rules = {places: index for index, places in enumerate(dict.fromkeys(permitted))}
    listed = [sorted(places.listed) for places in rules]
    least = problem.values[-1]
    values = _fractions_of_the_largest([value - least for value in problem.values])
    return Terrain(
        sources=Lists(digraph.reverse.starts, digraph.reverse.targets),
        receivers=Lists(digraph.starts, digraph.targets),
        weights=_fractions_of_the_largest(list(problem.weights)),
        shares=_fractions_of_the_largest(list(problem.shares or ())),
        values=np.concatenate([values, np.full(empty_places, EMPTY)]),
        rule_of=np.array([rules[places] for places in permitted], np.int64),
        listed=Lists(
            np.cumsum([0, *map(len, listed)], dtype=np.int64),
            np.fromiter(chain.from_iterable(listed), np.int64),
        ),
        only=np.array([places.only for places in rules], np.int64),
        movable=np.array([item for item in range(problem.m) if item not in problem.pins], np.int64),
    )


def _fractions_of_the_largest(numbers: list[int]) -> Float64s:
    """Python divides integers of any size, where NumPy would overflow."""
    largest = max(numbers, default=1)
    return np.array([number / largest for number in numbers], np.float64)


def _temperatures(problem: RuledProblem, terrain: Terrain) -> tuple[float, float]:
    """The hottest and the coldest."""
    values, weights = terrain.values[: problem.m], terrain.weights[terrain.weights > 0]
    gaps = -np.diff(values)
    # Where several sources count, a swap changes several leads, and those partly cancel.
    shares = problem.ranked_shares[: ceil(problem.digraph.degrees.mean())]
    hottest = _HOTTEST * values.std() * weights.mean() * sqrt(sum(shares) / shares[0])
    coldest = _COLDEST * np.quantile(gaps[gaps > 0], 0.25) * np.quantile(weights, 0.25)
    return float(hottest), float(np.clip(coldest, 1e-6 * hottest, 0.1 * hottest))
