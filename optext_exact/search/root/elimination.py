"""Choose groups of centres that may not be paid twice for a vertex (docs/search.md).

A *bundle* is the vertices that some centres all cover, and goes to whichever of them comes first.
A *link* is one of those centres and the bundle. Each centre with links has a table, with an entry
for each subset of its bundles. Tables are joined two at a time, and a bundle is forgotten once no
other table has it. Where a join would have too many cases, the links of least worth are given up.
"""

import heapq
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from optext_exact.arrays import Int64s
from optext_exact.ledger.proof import proof_line

_FEWEST_LINKS = 3  # that even a hub may have
_MOST_TO_SCAN = 2000  # bundles: a larger piece is seldom narrow, and planning it twice takes long
_PAUSE = 200  # eliminations between pauses
_WORK_OF_A_TOUCH = 400  # plain Python looks at a bundle


class Link(NamedTuple):
    centre: int
    bundle: int
    worth: float
    effort: int
    """What one entry of the centre's table takes."""


@dataclass(eq=False)
class PlannedTable:
    bundles: set[int]
    centre: int = -1
    halves: "tuple[PlannedTable, ...]" = ()

    def line(self, names: Int64s) -> bytes:
        """Of a certificate, in which the centres have these `names`."""
        if self.halves:
            return proof_line("join", sorted(self.bundles))
        return proof_line("link", [int(names[self.centre]), *sorted(self.bundles)])

    @property
    def cases(self) -> int:
        """A bundle that both halves have goes to either. One that is kept may also go elsewhere."""
        first, second = self.halves
        shared = first.bundles & second.bundles
        kept = len(shared & self.bundles)
        return int(3**kept * 2 ** (len(shared | self.bundles) - kept))


@dataclass
class Plan:
    tables: list[PlannedTable] = field(default_factory=list)
    """Each join follows its halves."""
    lost: float = 0
    """The worth of the links that were given up."""

    @property
    def cases(self) -> int:
        return sum(table.cases for table in self.tables if table.halves)


def bundled(links: Iterable[Link]) -> list[Link]:
    """From links to single vertices: those with the same centres become one bundle."""
    of_vertex: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        of_vertex[link.bundle].append(link)
    merged: dict[tuple[int, ...], list[Link]] = {}
    for own in of_vertex.values():
        first = merged.setdefault(tuple(link.centre for link in own), own)
        if first is not own:
            first[:] = [
                a._replace(worth=a.worth + b.worth) for a, b in zip(first, own, strict=True)
            ]
    return [link for own in merged.values() for link in own]


def pieces(links: Iterable[Link]) -> Iterator[list[Link]]:
    """The connected sets of links, each in breadth-first order. A bundle needs two to count."""
    at: dict[int, list[Link]] = defaultdict(list)  # a centre's, under its complement
    for link in links:
        at[link.bundle].append(link)
    for shared in [shared for shared in at.values() if len(shared) > 1]:
        for link in shared:
            at[~link.centre].append(link)
    for start in [bundle for bundle, shared in at.items() if bundle >= 0 and len(shared) > 1]:
        piece = at.pop(start, [])
        for link in piece:
            for beside in at.pop(~link.centre, []):
                piece += at.pop(beside.bundle, [])
        if piece:
            yield piece


def plan(piece: list[Link], most_cases: int, *, whole: bool = False) -> Generator[int, None, Plan]:
    """Tables for one piece, with at most `most_cases` in a join. If `whole`, it stops at a loss."""
    best = yield from _Elimination(piece, most_cases).narrowest_first(whole)
    bundles = {link.bundle for link in piece}
    if (best.lost or best.cases > most_cases) and len(bundles) <= _MOST_TO_SCAN:
        from_an_end = next(pieces(reversed(piece)))
        scanned = yield from _Elimination(piece, most_cases).in_order(from_an_end, whole)
        best = min(best, scanned, key=lambda option: (option.lost, option.cases))
    return best


class _Elimination:
    """To eliminate a bundle is to join all the tables that hold it."""

    def __init__(self, links: list[Link], most_cases: int) -> None:
        self._most_cases = most_cases
        self._lost, self._touched = 0.0, 4 * len(links)
        self._holders: dict[int, dict[PlannedTable, None]] = defaultdict(dict)  # ordered sets
        self._worth: dict[PlannedTable, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        tables = {link.centre: PlannedTable(set(), link.centre) for link in links}
        for centre, bundle, worth, _ in links:
            tables[centre].bundles.add(bundle)
            self._holders[bundle][tables[centre]] = None
            self._worth[tables[centre]][bundle] = worth
        for centre, effort in {link.centre: link.effort for link in links}.items():
            table = tables[centre]
            most = max(_FEWEST_LINKS, (most_cases // effort).bit_length())
            for bundle in sorted(table.bundles, key=self._worth[table].__getitem__)[:-most]:
                self._give_up(table, bundle)

    def narrowest_first(self, whole: bool) -> Generator[int, None, Plan]:
        """Best where the piece is like a tree."""
        queue = [(self._width(bundle), bundle) for bundle in self._holders]
        heapq.heapify(queue)
        for done in count():
            if done % _PAUSE == _PAUSE - 1:
                yield self._take_work()
            if not queue or (whole and self._lost):
                break
            queued, bundle = heapq.heappop(queue)
            if (width := self._width(bundle)) > queued:
                heapq.heappush(queue, (width, bundle))
            else:
                for other in self._eliminate(bundle):
                    heapq.heappush(queue, (self._width(other), other))
        yield self._take_work()
        return self._result()

    def in_order(self, links: list[Link], whole: bool) -> Generator[int, None, Plan]:
        """Best where the piece is like a strip."""
        for done, link in enumerate(links, start=1):
            if not (whole and self._lost):
                self._eliminate(link.bundle)
            if done % _PAUSE == 0 or done == len(links):
                yield self._take_work()
        return self._result()

    def _take_work(self) -> int:
        work, self._touched = _WORK_OF_A_TOUCH * self._touched, 0
        return work

    def _width(self, bundle: int) -> int:
        """Of the table that eliminating this bundle would leave."""
        holders = self._holders[bundle].keys()
        near = set().union(*(table.bundles for table in holders))
        self._touched += 4 + len(near)
        return sum(not self._holders[other].keys() <= holders for other in near)

    def _eliminate(self, bundle: int) -> set[int]:
        """Returns the bundles of the last table made."""
        table = PlannedTable(set())
        while holders := self._holders[bundle]:
            halves = tuple(sorted(holders, key=lambda half: len(half.bundles))[:2])
            first, second = halves
            inner = {b for b in first.bundles & second.bundles if len(self._holders[b]) == 2}
            joined = PlannedTable((first.bundles | second.bundles) - inner, halves=halves)
            self._touched += 12 + 2 * len(joined.bundles)
            if joined.cases <= self._most_cases:
                self._replace_halves(table := joined)
            else:
                links = [(half, other) for half in halves for other in half.bundles]
                self._give_up(*min(links, key=lambda link: self._worth[link[0]][link[1]]))
        return table.bundles

    def _replace_halves(self, table: PlannedTable) -> None:
        worth = self._worth[table]
        for half in table.halves:
            for bundle, amount in self._worth.pop(half).items():
                self._holders[bundle].pop(half, None)
                if bundle in table.bundles and bundle in half.bundles:
                    self._holders[bundle][table] = None
                    worth[bundle] += amount

    def _give_up(self, table: PlannedTable, bundle: int) -> None:
        holders = self._holders[bundle]
        self._lost += self._worth[table][bundle]
        for holder in [table] if len(holders) > 2 else list(holders):
            holder.bundles.remove(bundle)
            del holders[holder]

    def _result(self) -> Plan:
        """Also drops from each table the bundles that were given up before they were shared."""
        tables, pending = [], [table for table in self._worth if table.halves]
        while pending:
            tables.append(table := pending.pop())
            if table.halves:
                first, second = table.halves
                needed = table.bundles | (first.bundles & second.bundles)
                first.bundles &= needed
                second.bundles &= needed
                pending += table.halves
        return Plan(tables[::-1], self._lost)
