"""One pass over the tree, shared among threads."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from optext_exact.problem.graph import Ints
from optext_exact.solvers.search import tree
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.prices import new_market

SLICE = 1_500_000
"""Units of work between looks at the clock: about two milliseconds."""


@dataclass(frozen=True)
class Branch:
    """The children of a node that come after its last pick here."""

    picks: Ints
    gains: Ints
    prices: Any


class Sweep:
    """Once it is finished, every ordering with a loss below `ceiling` is found or beaten."""

    def __init__(self, layout: Layout, ceiling: int, root_prices: Any, share: float) -> None:
        self.ceiling = ceiling
        self.share = share
        self.slices = 0
        self._waiting = [Branch(np.array([-1]), layout.member_starts[1:2], root_prices)]
        self._unfinished = 1
        self._lock = threading.Lock()

    @property
    def is_short_of_work(self) -> bool:
        return not self._waiting

    def take(self) -> Branch | None:
        with self._lock:
            return self._waiting.pop() if self._waiting else None

    def give(self, branch: Branch) -> None:
        with self._lock:
            self._waiting.append(branch)
            self._unfinished += 1

    def finish_branch(self) -> bool:
        """True for the last one."""
        with self._lock:
            self._unfinished -= 1
            return not self._unfinished


class Walker:
    """One thread's place in the tree."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._market = new_market(layout)
        self._path = tree.new_path(layout, self._market)
        self._limit = 0

    def start(self, branch: Branch) -> None:
        path, depth = self._path, len(branch.picks) - 1
        path.pick[: depth + 1], path.pick_gain[: depth + 1] = branch.picks, branch.gains
        path.prices[depth] = branch.prices
        path.state[[tree.DEPTH, tree.FLOOR, tree.PRICED]] = depth
        path.state[tree.INHERITED] = depth + 1
        tree.replay(self._layout, path, depth)

    def walk(self, limit: int, sweep: Sweep) -> int:
        """One slice of work. Returns what `tree.explore` does."""
        sweep.slices += 1
        state = self._path.state
        if limit < self._limit:  # nodes that survived the old limit may fall to the new one
            state[tree.PRICED] = state[tree.FLOOR]
        self._limit = limit
        return tree.explore(self._layout, self._path, self._market, limit, SLICE, sweep.share)

    @property
    def ordering(self) -> Ints:
        """The centres just found."""
        return np.array(self._path.pick[: self._path.state[tree.DEPTH] + 1])

    def split(self) -> Branch | None:
        """Give up the later children of the highest node, once prices have failed to cut them."""
        path, floor = self._path, self._path.state[tree.FLOOR]
        if not floor < min(path.state[tree.PRICED], path.state[tree.DEPTH]):
            return None
        path.state[tree.FLOOR] += 1
        picks, gains = path.pick[: floor + 1].copy(), path.pick_gain[: floor + 1].copy()
        return Branch(picks, gains, path.prices[floor].copy())
