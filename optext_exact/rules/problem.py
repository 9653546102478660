"""The problem under rules, and its one evaluator (models/rules.md).

It is no `Problem`, so code that knows nothing of rules cannot answer for them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from optext_exact.errors import InputError
from optext_exact.problem.core import Placement
from optext_exact.problem.graph import Digraph

BEST = (1,)
"""The paper's shares: only the best source counts."""
SUM = None
"""In place of shares: every source counts in full."""


@dataclass(frozen=True)
class Places:
    """Where an object may go: `only` to the places listed, or else anywhere but there."""

    listed: frozenset[int]
    only: bool

    def __contains__(self, place: int) -> bool:
        return (place in self.listed) == self.only

    def count(self, n: int) -> int:
        """How many of the n places are permitted."""
        return len(self.listed) if self.only else n - len(self.listed)


ANYWHERE = Places(frozenset(), only=False)


class ObjectKind(NamedTuple):
    """Objects that no rule tells apart."""

    value: int
    places: Places
    objects: list[int]


class BrokenRuleError(InputError):
    """Object number `item` is on a `place` where it may not go."""

    def __init__(self, item: int, place: int) -> None:
        super().__init__(item, place)
        self.item, self.place = item, place

    def __str__(self) -> str:
        return f"the allocation breaks a rule: object {self.item} may not go to place {self.place}"


class RuledProblem:
    """An instance with rules, without its labels and units.

    Args:
        digraph: An arc u → v makes u a source of v: v may gain from u.
        values: Of the objects 0, 1, …, which must come largest first.
        permitted: Where each object may go; by default anywhere. A pin permits one place.
            Objects under the same rule should share one `Places`.
        weights: How many times each place's gain counts; by default once.
        shares: How many times the lead of the best, second best, … source counts, or `SUM`.
        rules: The names of the rules that the user gave, for refusals.
    """

    def __init__(
        self,
        digraph: Digraph,
        values: Iterable[int],
        *,
        permitted: Iterable[Places] | None = None,
        weights: Iterable[int] | None = None,
        shares: Sequence[int] | None = BEST,
        rules: Iterable[str] = (),
    ) -> None:
        self.digraph = digraph
        self.values = tuple(values)
        self.n = digraph.n
        self.m = len(self.values)
        self.permitted = (ANYWHERE,) * self.m if permitted is None else tuple(permitted)
        self.weights = (1,) * self.n if weights is None else tuple(weights)
        self.shares = None if shares is None else tuple(share for share in shares if share)
        self.rules = tuple(rules)
        if self.m > self.n:
            raise InputError(f"more objects ({self.m}) than vertices ({self.n})")
        if min(self.weights, default=0) < 0:
            raise InputError("a weight must be 0 or more")
        if shares is not None and any(share < after for share, after in pairwise([*shares, 0])):
            raise InputError("the shares must be 0 or more, and none above the one before it")
        if min(self.gaps, default=0) < 0:
            raise ValueError("the values must come largest first")
        if (len(self.permitted), len(self.weights)) != (self.m, self.n):
            raise ValueError("each object needs its places, and each place its weight")

    @property
    def directed(self) -> bool:
        return self.digraph.directed

    @property
    def has_plain_objective(self) -> bool:
        """Whether the rules only say where objects may go, so that the plain optimum is a bound."""
        return self.ranked_shares in ((), BEST) and all(weight == 1 for weight in self.weights)

    @cached_property
    def gaps(self) -> tuple[int, ...]:
        """`gaps[t - 1]` is the height of level t: the t-th value less the next, for t < m."""
        return tuple(higher - lower for higher, lower in pairwise(self.values))

    @cached_property
    def kinds(self) -> list[ObjectKind]:
        """Most valuable first."""
        objects: dict[tuple[int, Places], list[int]] = {}
        for item, key in enumerate(zip(self.values, self.permitted, strict=True)):
            objects.setdefault(key, []).append(item)
        return [ObjectKind(value, places, items) for (value, places), items in objects.items()]

    @cached_property
    def pins(self) -> dict[int, int]:
        """The place of each object that is allowed only one."""
        return {
            item: min(places.listed)
            for item, places in enumerate(self.permitted)
            if places.only and len(places.listed) == 1
        }

    @property
    def sources(self) -> list[list[int]]:
        """For each place, those that it may gain from."""
        return self.digraph.reverse.neighbours

    @cached_property
    def ranked_shares(self) -> tuple[int, ...]:
        """The positive shares that some place has enough sources for, with the sum written out."""
        most = max(map(len, self.sources), default=0)
        return (1,) * most if self.shares is None else self.shares[:most]


def externality(problem: RuledProblem, placement: Placement) -> int:
    """The objective, straight from the definition and in exact arithmetic.

    Raises:
        BrokenRuleError: An object is where it may not go.
        InputError: The objects are not each on a place of their own.
    """
    return sum(gain for _, _, gain in _each_gain(problem, placement))


def gains(problem: RuledProblem, placement: Placement) -> dict[int, list[tuple[int, int]]]:
    """For each occupied place, the pairs (source, gain) that count, best source first.

    A gain includes the place's weight and the source's share, and is positive.
    """
    found: dict[int, list[tuple[int, int]]] = {place: [] for place in sorted(placement)}
    for place, source, gain in _each_gain(problem, placement):
        found[place].append((source, gain))
    return found


def _each_gain(problem: RuledProblem, placement: Placement) -> Iterator[tuple[int, int, int]]:
    check_placement(problem, placement)
    value_at = [min(problem.values, default=0)] * problem.n  # an empty place leads nobody
    for place, value in zip(placement, problem.values, strict=True):
        value_at[place] = value
    sources, shares = problem.sources, problem.ranked_shares
    for place in placement:
        own, weight = value_at[place], problem.weights[place]
        if weight:
            leaders = [source for source in sources[place] if value_at[source] > own]
            leaders.sort(key=value_at.__getitem__, reverse=True)
            for source, share in zip(leaders, shares, strict=False):
                yield place, source, weight * share * (value_at[source] - own)


def check_placement(problem: RuledProblem, placement: Placement) -> None:
    """Refuse a placement that is no allocation, or that breaks a rule."""
    on_graph = min(placement, default=0) >= 0 and max(placement, default=-1) < problem.n
    if not (on_graph and len(placement) == len(set(placement)) == problem.m):
        raise InputError("an allocation must put every object on a vertex of its own")
    for item, (place, places) in enumerate(zip(placement, problem.permitted, strict=True)):
        if place not in places:
            raise BrokenRuleError(item, place)
