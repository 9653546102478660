"""Where the groups solve the whole graph, list the star sizes of all near-best solutions.

What the multipliers still miss is then only how the numbers of stars add up (docs/search.md).
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.solvers.search.circuit import Circuit, core_of, room_for_core
from optext_exact.solvers.search.components import Menus
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.relaxation import Relaxed

_COUNT_BITS = 24
_SUMS_IN_A_LOSS = 50  # which take as long
_PAUSE = 20_000  # sums between looks at the clock

Options = dict[int, tuple[int, Any]]
"""The number of stars of each size, packed into one integer, leads to the least shortfall from the
best profit that gives it, and to those stars as a nested tuple of `Star`s."""


class Star(NamedTuple):
    centre: int
    size: int


class Endgame:
    """Every solution that earns less than `slack` below the best in `relaxed`, by its counts."""

    def __init__(self, layout: Layout, relaxed: Relaxed, slack: int) -> None:
        self._layout, self._slack = layout, slack
        self._relaxed, self._charge = relaxed, relaxed.charge.tolist()
        self._reward = int(relaxed.reward[-1])
        self._options: Options = {0: (0, ())}
        self.sums = 0
        self.best: tuple[int, Int64s] | None = None
        """Once they are listed: the least loss, times the scale, and each centre's star size."""

    def listing(self, circuit: Circuit, menus: Menus) -> Iterator[None]:
        core, short = core_of(circuit, self._relaxed.profit, self._slack, room_for_core(circuit))
        profit, of_entry = self._relaxed.profit, {}
        for entry in core.linked.tolist():
            centre = int(circuit.centre[entry])
            of_entry[entry] = self._stars(
                circuit, centre, entry - int(circuit.table_starts[centre])
            )
        for entry in core.joins[::-1].tolist():
            options = of_entry[entry] = {}
            for case in range(*core.cases[entry].tolist()):
                left, right = int(core.left[case]), int(core.right[case])
                lost = int(profit[entry] - profit[left] - profit[right])
                room = self._slack - int(short[entry])
                yield from self._add(options, of_entry[left], of_entry[right], lost, room)

        alone = np.flatnonzero((np.diff(circuit.table_starts) == 1) & (menus.listed == 0)).tolist()
        parts = [of_entry[top] for top in circuit.tops.tolist()]
        parts += [self._stars(circuit, centre, 0) for centre in alone]
        parts += [
            self._menu(menus, range(*ends)) for ends in pairwise(menus.option_starts.tolist())
        ]
        for part in sorted(parts, key=len):
            so_far, self._options = self._options, {}
            yield from self._add(self._options, so_far, part, 0, self._slack)

        least = inf
        for counts, (_, stars) in self._options.items():
            if (loss := self._loss(counts)) < least:
                least, self.best = loss, (int(loss), self._sizes(stars))
            self.sums += _SUMS_IN_A_LOSS
            if self.sums % _PAUSE < _SUMS_IN_A_LOSS:
                yield

    def _sizes(self, stars: Any) -> Int64s:
        sizes, pending = np.zeros_like(self._relaxed.size), [stars]
        while pending:
            if isinstance(part := pending.pop(), Star):
                sizes[part.centre] += part.size
            else:
                pending += part
        return sizes

    def _add(
        self, sums: Options, first: Options, second: Options, lost: int, room: int
    ) -> Iterator[None]:
        for counts, (shortfall, stars) in first.items():
            for more, (further, others) in second.items():
                total = lost + shortfall + further
                if total < sums.get(counts + more, (room,))[0]:
                    sums[counts + more] = total, (stars, others)
            self.sums += len(second)
            if self.sums % _PAUSE < len(second):
                yield

    def _stars(self, circuit: Circuit, centre: int, subset: int) -> Options:
        first, end = self._layout.member_starts[centre : centre + 2]
        own = sum(not needs & ~subset for needs in circuit.needs[first:end].tolist())
        return self._close((self._profit(size), [Star(centre, size)]) for size in range(own + 1))

    def _menu(self, menus: Menus, rows: range) -> Options:
        """As in the relaxation, a star earns what the best part of it does."""
        orderings = (
            list(map(Star, menus.centres[i].tolist(), menus.sizes[i].tolist())) for i in rows
        )
        best_part = [
            max(map(self._profit, range(size + 1))) for size in range(menus.sizes.max() + 1)
        ]
        return self._close(
            (sum(best_part[size] for _, size in stars), stars) for stars in orderings
        )

    def _profit(self, size: int) -> int:
        return int(size * self._reward - self._charge[size])

    def _close(self, choices: Iterable[tuple[int, list[Star]]]) -> Options:
        listed = list(choices)
        best = max(profit for profit, _ in listed)
        return {
            sum(1 << _COUNT_BITS * (size - 1) for _, size in stars if size): (best - profit, stars)
            for profit, stars in listed
            if best - profit < self._slack
        }

    def _loss(self, counts: int) -> float:
        """With the largest stars first. It is infinite if they hold fewer than m vertices."""
        sizes = np.arange(counts.bit_length() // _COUNT_BITS + 1, 0, -1)
        stars = [counts >> _COUNT_BITS * (size - 1) & 2**_COUNT_BITS - 1 for size in sizes.tolist()]
        falling = np.repeat(sizes, stars)
        slots = np.repeat(np.arange(len(falling)), falling)[: self._layout.m]
        return int(self._layout.slot_loss[slots].sum()) if len(slots) == self._layout.m else inf
