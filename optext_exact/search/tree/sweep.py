"""One pass over the tree, which threads share by handing on a node's untried children."""

import threading
from dataclasses import dataclass

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.search.params import NodeBoundParams
from optext_exact.search.tree import nodes
from optext_exact.search.tree.layout import Prices, TreeLayout, TreeModel
from optext_exact.search.tree.node_bound import new_workspace
from optext_exact.search.tree.transcript import CutBuffer, Transcript, new_buffer


@dataclass(frozen=True)
class Branch:
    """The children of a node that come after its last pick here."""

    picks: Int64s
    gains: Int64s
    multipliers: Float64s


class Sweep:
    """Once it is finished, every ordering with a loss below `cutoff` is found or beaten."""

    def __init__(self, model: TreeModel, cutoff: int, prices: Prices, share: float) -> None:
        """Node bounds start from the root's `prices`, and get this `share` of the work."""
        layout = model.layout
        self.cutoff, self.share, self.work = cutoff, share, 0
        head = model.presolved.proof_head
        self.transcript = Transcript(head, model.rescaled.coarseness, layout.scale)
        root = Branch(np.array([-1]), np.array([layout.largest]), model.multipliers(prices))
        self._waiting = [root]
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

    def record(self, cuts: CutBuffer, work: int) -> int:
        """Returns the number of new nodes."""
        text, count, new_nodes = self.transcript.spell(cuts)
        with self._lock:
            self.transcript.add(text, count, new_nodes)
            self.work += work
        return new_nodes

    def finish_branch(self) -> bool:
        """True for the last one."""
        with self._lock:
            self._unfinished -= 1
            return not self._unfinished


class Walker:
    """One thread's place in the tree."""

    def __init__(self, layout: TreeLayout, params: NodeBoundParams, *, recording: bool) -> None:
        self._layout = layout
        self._space = new_workspace(layout, params)
        self._path = nodes.new_path(layout)
        self._cuts = new_buffer(recording * (layout.levels + self._path.multipliers.shape[1] + 4))
        self._limit = 0

    def start(self, branch: Branch) -> None:
        path, depth = self._path, len(branch.picks) - 1
        path.pick[: depth + 1], path.pick_gain[: depth + 1] = branch.picks, branch.gains
        path.multipliers[depth] = branch.multipliers
        path.state[[nodes.DEPTH, nodes.FLOOR, nodes.BOUNDED]] = depth
        path.state[nodes.INHERITED] = depth + 1
        if depth:
            nodes.replay(self._layout, path, depth)

    def walk(self, sweep: Sweep, limit: int, budget: int) -> tuple[int, int, int]:
        """One slice. Returns what `nodes.explore` does, the operations, and the new nodes."""
        state, space = self._path.state, self._space if sweep.share else None
        if limit < self._limit:  # nodes that survived the old limit may fall to the new one
            state[nodes.BOUNDED] = state[nodes.FLOOR]
        self._limit = limit
        outcome = nodes.explore(
            self._layout, self._path, space, self._cuts, limit, budget, sweep.share
        )
        work = int(state[nodes.WORK])
        return outcome, work, sweep.record(self._cuts, work)

    @property
    def ordering(self) -> Int64s:
        """The centres just found."""
        return np.array(self._path.pick[: self._path.state[nodes.DEPTH] + 1])

    def split(self, sweep: Sweep) -> Branch | None:
        """Give up the later children of the highest node, unless a bound may yet prune them."""
        path, floor = self._path, self._path.state[nodes.FLOOR]
        if floor >= path.state[nodes.DEPTH] or (sweep.share and floor >= path.state[nodes.BOUNDED]):
            return None
        path.state[nodes.FLOOR] += 1
        picks, gains = path.pick[: floor + 1].copy(), path.pick_gain[: floor + 1].copy()
        return Branch(picks, gains, path.multipliers[floor].copy())
