"""A permitted allocation by bipartite matching, or the objects and places that clash.

The method is Pothen and Fan's: in each phase, depth-first searches for augmenting paths share one
set of visited places. Objects under the same rule also share one scan of their places, so a phase
reads each rule once and never lists the pairs of an object and a place.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby

from optext_exact.errors import InputError
from optext_exact.problem.core import Placement
from optext_exact.rules.problem import Places, RuledProblem

NOWHERE = -1


class ClashError(InputError):
    """The `objects` may go only to the `places`, and those are one too few (Hall's condition)."""

    def __init__(self, objects: list[int], places: list[int]) -> None:
        super().__init__(objects, places)
        self.objects, self.places = objects, places

    def __str__(self) -> str:
        return (
            f"the rules cannot be met: {len(self.objects)} objects "
            f"may go to only {len(self.places)} places"
        )


def permitted_placement(problem: RuledProblem, wishes: Sequence[int] = ()) -> Placement:
    """An allocation that keeps every rule. Each object starts on the place that it wishes for, if
    that is permitted and free, and moves only to make room for another.

    Raises:
        ClashError: There is none.
    """
    return tuple(_Matching(problem.permitted, range(problem.n), wishes).complete())


def with_equal_values_sorted_out(problem: RuledProblem, placement: Placement) -> Placement:
    """The same value on every place, with objects of equal value exchanged to keep the rules.

    Raises:
        ClashError: No exchange does. Its `places` are those of their value where they may go.
    """
    sorted_out = list(placement)
    for _, equals in groupby(range(problem.m), key=problem.values.__getitem__):
        items = list(equals)
        places = [placement[item] for item in items]
        permitted = [problem.permitted[item] for item in items]
        if all(place in rule for place, rule in zip(places, permitted, strict=True)):
            continue
        try:
            sorted_out[items[0] : items[-1] + 1] = _Matching(permitted, places, places).complete()
        except ClashError as clash:
            raise ClashError([items[index] for index in clash.objects], clash.places) from None
    return tuple(sorted_out)


class _Unvisited:
    """Places that several scans take from. A scan skips those taken, by path compression."""

    def __init__(self, places: Iterable[int]) -> None:
        self._places = list(places)
        self._position = {place: position for position, place in enumerate(self._places)}
        self._next = list(range(len(self._places) + 1))

    def take(self, permitted: Places) -> Iterator[int]:
        """Yield and remove each permitted place that is still here when its turn comes."""
        if permitted.only and len(permitted.listed) < len(self._places):
            positions: Iterable[int] = sorted(
                self._position[place] for place in permitted.listed if place in self._position
            )
        else:
            positions = self._remaining()
        for position in positions:
            if self._next[position] == position and self._places[position] in permitted:
                self._next[position] = position + 1
                yield self._places[position]

    def _remaining(self) -> Iterator[int]:
        following, position = self._next, 0
        while position < len(self._places):
            if following[position] == position:
                yield position
                position += 1
            else:
                following[position] = following[following[position]]
                position = following[position]


class _Matching:
    def __init__(
        self, permitted: Sequence[Places], places: Sequence[int], wishes: Sequence[int]
    ) -> None:
        self._permitted, self._places = permitted, places
        self._place_of = [NOWHERE] * len(permitted)
        self._holder: dict[int, int] = {}
        for item, place in enumerate(wishes):
            if place != NOWHERE and place in permitted[item] and place not in self._holder:
                self._put(item, place)

    def complete(self) -> list[int]:
        """The place of each object."""
        waiting = [item for item, place in enumerate(self._place_of) if place == NOWHERE]
        # Those with few places go first, which leaves few paths to search for.
        waiting.sort(key=lambda item: self._permitted[item].count(len(self._places)))
        while waiting:
            self._start_phase()
            # Nothing is visited before the first search, so its failure is final.
            if not self._augment(waiting[0]):
                objects = [waiting[0], *(self._holder[place] for place in self._visited)]
                raise ClashError(sorted(objects), sorted(self._visited))
            waiting = [item for item in waiting[1:] if not self._augment(item)]
        return self._place_of

    def _put(self, item: int, place: int) -> None:
        self._place_of[item], self._holder[place] = place, item

    def _start_phase(self) -> None:
        self._free = _Unvisited(place for place in self._places if place not in self._holder)
        self._held = _Unvisited(place for place in self._places if place in self._holder)
        self._scans: dict[Places, Iterator[int]] = {}
        self._visited: list[int] = []

    def _next_place(self, item: int) -> int:
        """An unvisited place where the object may go, and a free one if there is any."""
        rule = self._permitted[item]
        if rule not in self._scans:
            self._scans[rule] = chain(self._free.take(rule), self._held.take(rule))
        return next(self._scans[rule], NOWHERE)

    def _augment(self, newcomer: int) -> bool:
        """Look for a chain of objects, each of which can take the place of the next."""
        path = [newcomer]
        while path:
            place = self._next_place(path[-1])
            if place == NOWHERE:
                path.pop()
            elif place in self._holder:
                self._visited.append(place)
                path.append(self._holder[place])
            else:
                for item in reversed(path):
                    vacated = self._place_of[item]
                    self._put(item, place)
                    place = vacated
                return True
        return False
