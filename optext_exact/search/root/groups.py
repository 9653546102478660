"""Learn from the relaxed solutions which links are worth having, and plan groups from them."""

from collections.abc import Generator

import numpy as np

from optext_exact.arrays import Bools, Float64s, Int64s
from optext_exact.search.params import GroupParams
from optext_exact.search.root.elimination import Link, Plan, bundled, pieces, plan
from optext_exact.search.root.layout import Layout

_WORK_OF_A_LINK = 4000
_Shape = frozenset[tuple[int, int, int]]


class Grouper:
    def __init__(self, layout: Layout, component: Int64s, params: GroupParams) -> None:
        """`component` names each centre's."""
        self._members, self._params, sizes = layout.members, params, np.diff(layout.member_starts)
        self._centre = np.repeat(np.arange(len(sizes)), sizes)
        self._component = component[self._centre]
        self._worth = np.zeros(len(layout.members))
        self._has_many_holders = np.diff(layout.holder_starts) >= params.many_holders
        self._whole: dict[int, Plan | None] = {}  # by component, once it has been tried
        self._most_cases = params.first_cases
        self._planned: dict[_Shape, tuple[int, Plan]] = {}  # with the limit that it was made for
        self._last = Plan()

    def learn(self, usage: Float64s, rewards: Float64s, may_stay_empty: Bools) -> None:
        """A link is worth having where its centre and another hold a vertex by turns.

        `usage` is each link's share of the solutions, and `rewards` are shares of the largest.
        """
        members, params = self._members, self._params
        doubt = np.where(usage > params.used, np.minimum(usage, 1 + 2 * params.used - usage), 0)
        # A vertex may be left out for long, with its reward held down by many holders that tie.
        # They all take it at once and so only seldom, which the usage can miss.
        if self._last.tables:  # before there are groups, too many vertices look like that
            is_held_down = np.bincount(members, usage, len(rewards)) < params.left_out
            is_held_down &= ~may_stay_empty & self._has_many_holders
            doubt = np.maximum(doubt, params.used * is_held_down[members])
        doubt[np.bincount(members, doubt > 0)[members] < 2] = 0
        self._worth = params.fading * self._worth + doubt * (rewards[members] + params.least_reward)

    def forget(self) -> None:
        self._worth[:] = 0

    def widen(self) -> None:
        self._most_cases = min(self._params.widening * self._most_cases, self._params.last_cases)

    def planning(self, enumerated: Int64s, efforts: Int64s) -> Generator[int, None, Plan]:
        """Groups for the centres that are not `enumerated`. It is the last plan if that stands."""
        self._worth[enumerated[self._centre] > 0] = 0
        yield from self._trying_whole_components(efforts)
        solved = {first: whole for first, whole in self._whole.items() if whole}
        self._worth[np.isin(self._component, list(solved))] = 0
        places = np.flatnonzero(self._worth)
        while True:
            yield _WORK_OF_A_LINK * len(places)
            plans = yield from self._planning_pieces(self._links(places, self._worth, efforts))
            plans = [*solved.values(), *plans]
            merged = Plan([t for part in plans for t in part.tables], sum(p.lost for p in plans))
            if merged.cases <= self._params.all_cases or self._most_cases == 1:
                self._last = self._last if merged == self._last else merged
                return self._last
            self._most_cases //= 2

    def _planning_pieces(self, links: list[Link]) -> Generator[int, None, list[Plan]]:
        """A piece keeps its plan until its links change, since its multipliers rely on them."""
        known, self._planned = self._planned, {}
        for piece in pieces(links):
            shape = frozenset((link.centre, link.bundle, link.effort) for link in piece)
            limit, old = known.get(shape, (0, None))
            if not old or limit > self._most_cases or (old.lost and limit < self._most_cases):
                limit, old = self._most_cases, (yield from plan(piece, self._most_cases))
            self._planned[shape] = limit, old
        return [part for _, part in self._planned.values()]

    def _trying_whole_components(self, efforts: Int64s) -> Generator[int, None, None]:
        """Where most links are in doubt, a narrow component may as well have them all."""
        params, component, worth = self._params, self._component, self._worth + 1
        links, doubts = np.bincount(component), np.bincount(component, self._worth > 0)
        is_wanted = (doubts > params.whole_doubt * links) & (links <= params.whole_links)
        room = params.all_cases - sum(known.cases for known in self._whole.values() if known)
        by_component, ends = np.argsort(component, kind="stable"), links.cumsum()
        for first in sorted(set(np.flatnonzero(is_wanted).tolist()) - self._whole.keys()):
            places = by_component[ends[first] - links[first] : ends[first]]
            (piece,) = pieces(self._links(places, worth, efforts))
            whole = yield from plan(piece, params.whole_cases, whole=True)
            fits = not whole.lost and whole.cases <= room
            self._whole[first], room = whole if fits else None, room - fits * whole.cases

    def _links(self, places: Int64s, worth: Float64s, efforts: Int64s) -> list[Link]:
        centres = self._centre[places]
        columns = centres, self._members[places], worth[places], efforts[centres]
        return bundled(map(Link, *(column.tolist() for column in columns)))
