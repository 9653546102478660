"""One pass over the tree, shared among threads."""

import threading
from dataclasses import dataclass

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.solvers.search import tree
from optext_exact.solvers.search.layout import Layout
from optext_exact.solvers.search.node_bound import new_workspace
from optext_exact.solvers.search.recording import Log, Transcript, new_log

SLICE = 1_500_000
"""Units of work between looks at the clock: about two milliseconds."""


@dataclass(frozen=True)
class Branch:
    """The children of a node that come after its last pick here."""

    picks: Int64s
    gains: Int64s
    multipliers: Float64s


class Sweep:
    """Once it is finished, every ordering with a loss below `ceiling` is found or beaten."""

    def __init__(
        self,
        layout: Layout,
        ceiling: int,
        multipliers: Float64s,
        share: float,
        transcript: Transcript,
    ) -> None:
        self.ceiling = ceiling
        self.share = share
        self.transcript = transcript
        self.slices = 0
        self._waiting = [Branch(np.array([-1]), np.array([layout.largest]), multipliers)]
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

    def record(self, log: Log) -> None:
        spelled = self.transcript.spell(log)
        with self._lock:
            self.transcript.add(*spelled)

    def finish_branch(self) -> bool:
        """True for the last one."""
        with self._lock:
            self._unfinished -= 1
            return not self._unfinished


class Walker:
    """One thread's place in the tree."""

    def __init__(self, layout: Layout, *, recording: bool) -> None:
        self._layout = layout
        self._space = new_workspace(layout)
        self._path = tree.new_path(layout)
        self._log = new_log(recording * (layout.levels + self._path.multipliers.shape[1] + 4))
        self._limit = 0

    def start(self, branch: Branch) -> None:
        path, depth = self._path, len(branch.picks) - 1
        path.pick[: depth + 1], path.pick_gain[: depth + 1] = branch.picks, branch.gains
        path.multipliers[depth] = branch.multipliers
        path.state[[tree.DEPTH, tree.FLOOR, tree.BOUNDED]] = depth
        path.state[tree.INHERITED] = depth + 1
        tree.replay(self._layout, path, depth)

    def walk(self, limit: int, sweep: Sweep) -> int:
        """One slice of work. Returns what `tree.explore` does."""
        sweep.slices += 1
        state = self._path.state
        if limit < self._limit:  # nodes that survived the old limit may fall to the new one
            state[tree.BOUNDED] = state[tree.FLOOR]
        self._limit = limit
        outcome = tree.explore(
            self._layout, self._path, self._space, self._log, limit, SLICE, sweep.share
        )
        sweep.record(self._log)
        return outcome

    @property
    def ordering(self) -> Int64s:
        """The centres just found."""
        return np.array(self._path.pick[: self._path.state[tree.DEPTH] + 1])

    def split(self) -> Branch | None:
        """Give up the later children of the highest node, once a climb has failed to cut them."""
        path, floor = self._path, self._path.state[tree.FLOOR]
        if not floor < min(path.state[tree.BOUNDED], path.state[tree.DEPTH]):
            return None
        path.state[tree.FLOOR] += 1
        picks, gains = path.pick[: floor + 1].copy(), path.pick_gain[: floor + 1].copy()
        return Branch(picks, gains, path.multipliers[floor].copy())
