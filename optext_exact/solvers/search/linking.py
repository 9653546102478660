"""Learn from the relaxed solutions which links are worth having, and plan groups from them."""

from collections.abc import Generator

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.solvers.search.grouping import Link, Plan, bundled, pieces, plan
from optext_exact.solvers.search.layout import Layout

_USED = 0.03  # a link that is in this share of solutions is in use
_FADING = 0.85  # a link's worth fades by this each round, so that new ones can displace it
_LEAST_REWARD = 0.01  # of the largest: even a link to a cheap vertex is worth something
_FIRST_CASES, _LAST_CASES = 2**12, 2**20  # of one join: wider groups close more, but slow each step
_WIDENING = 4
_ALL_CASES = 20_000_000  # eight bytes and about a nanosecond each
_WHOLE_CASES = 2**16  # of one join, where that solves a whole component
_WHOLE_DOUBT = 0.5  # the share of its links in doubt at which that is tried
_WHOLE_LINKS = 50_000  # and at most this many, as the try is wasted on most graphs


class Linker:
    def __init__(self, layout: Layout, component: Int64s) -> None:
        """`component` names each centre's."""
        self._members, sizes = layout.members, np.diff(layout.member_starts)
        self._centre = np.repeat(np.arange(len(sizes)), sizes)
        self._component = component[self._centre]
        self._worth = np.zeros(len(layout.members))
        self._whole: dict[int, Plan | None] = {}  # by component, once it has been tried
        self._most_cases = _FIRST_CASES

    def learn(self, usage: Float64s, rewards: Float64s) -> None:
        """A link is worth having where its centre and another hold a vertex by turns.

        `usage` is each link's share of the solutions, and `rewards` are shares of the largest.
        """
        members = self._members
        doubt = np.where(usage > _USED, np.minimum(usage, 1 + 2 * _USED - usage), 0)
        doubt[np.bincount(members, doubt > 0)[members] < 2] = 0
        self._worth = _FADING * self._worth + doubt * (rewards[members] + _LEAST_REWARD)

    def forget(self) -> None:
        self._worth[:] = 0

    def widen(self) -> None:
        self._most_cases = min(_WIDENING * self._most_cases, _LAST_CASES)

    def planning(self, has_menu: Int64s, efforts: Int64s) -> Generator[None, None, Plan]:
        """Groups for the centres that have no menu."""
        self._worth[has_menu[self._centre] > 0] = 0
        yield from self._trying_whole_components(efforts)
        solved = {first: whole for first, whole in self._whole.items() if whole}
        self._worth[np.isin(self._component, list(solved))] = 0
        while True:
            plans = list(solved.values())
            for piece in pieces(self._links(np.flatnonzero(self._worth), self._worth, efforts)):
                plans.append((yield from plan(piece, self._most_cases)))
            tables = [table for part in plans for table in part.tables]
            merged = Plan(tables, sum(part.lost for part in plans))
            if merged.cases <= _ALL_CASES or self._most_cases == 1:
                return merged
            self._most_cases //= 2

    def _trying_whole_components(self, efforts: Int64s) -> Generator[None, None, None]:
        links, doubts = np.bincount(self._component), np.bincount(self._component, self._worth > 0)
        wanted = np.flatnonzero((doubts > _WHOLE_DOUBT * links) & (links <= _WHOLE_LINKS))
        room = _ALL_CASES - sum(known.cases for known in self._whole.values() if known)
        by_component, ends, worth = (
            np.argsort(self._component, kind="stable"),
            links.cumsum(),
            self._worth + 1,
        )
        for first in sorted(set(wanted.tolist()) - self._whole.keys()):
            places = by_component[ends[first] - links[first] : ends[first]]
            (piece,) = pieces(self._links(places, worth, efforts))
            whole = yield from plan(piece, _WHOLE_CASES, whole=True)
            fits = not whole.lost and whole.cases <= room
            self._whole[first], room = whole if fits else None, room - fits * whole.cases

    def _links(self, places: Int64s, worth: Float64s, efforts: Int64s) -> list[Link]:
        centres = self._centre[places]
        columns = centres, self._members[places], worth[places], efforts[centres]
        return bundled(map(Link, *(column.tolist() for column in columns)))
