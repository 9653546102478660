"""Branch-and-bound, in sweeps whose ceiling rises. Most small instances need nothing else."""

import time
from collections.abc import Iterator
from math import log

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import coverage, greedy_ordering, star_partition
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search import tree
from optext_exact.solvers.search.layout import Layout, lay_out
from optext_exact.solvers.search.recording import Transcript
from optext_exact.solvers.search.sweep import Sweep, Walker

_SHALLOW_PICKS = 110  # a tree of more seldom ends

# The work that climbs get for each unit of plain branching.
_OPENING_SHARE = 0.2
_STRONG_SHARE, _WEAK_SHARE = 12.0, 0.05
_STRONG = 0.45  # multipliers pay in the tree if they closed this much of U(G)'s gap at the root
_SMALL_STARS = 6  # or if stars are this small on average, as in a grid: then counting cuts little

_FIRST_RISE = 0.25  # of the gap, for the first sweep's ceiling
_GROWTH = 10  # of the work from one sweep to the next: less wastes more, but proves more on the way
_FEW_SLICES = 4  # a sweep this short says nothing about the growth
_LEAST_GROWTH = 1.0  # as a logarithm: work that seems not to grow must not make the ceiling leap
_LAST_RISES = 2.2  # a ceiling this near the incumbent goes all the way
_IDLE_SECONDS = 0.0002


class Branching:
    """Also holds the set-up that the rest of the search shares."""

    def __init__(self, ledger: Ledger, *, shared: bool = False) -> None:
        self._ledger, self._shared = ledger, shared
        with ledger.building():
            self.layout, self.centres, self.rescaled = lay_out(ledger.problem)
            self.greedy = list(greedy_ordering(ledger.problem.graph))
            self.point = starting_point(self.layout, ledger.problem, self.greedy)
        picks = len(coverage(ledger.problem, self.greedy))
        self.is_shallow = min(picks, self.layout.levels) <= _SHALLOW_PICKS
        self.mean_star = ledger.problem.m / picks
        self._history: list[tuple[int, int]] = []  # the ceiling and work of each finished sweep
        self.sweep: Sweep | None = None

    def limit(self) -> int:
        """The loss to prove."""
        return self.rescaled.loss_to_beat(self._ledger.value)

    def transcript(self) -> Transcript:
        return Transcript(self.centres, self.rescaled.coarseness, self.layout.scale)

    @property
    def has_weak_multipliers(self) -> bool:
        return self.sweep is not None and self.sweep.share == _WEAK_SHARE

    def opening(self) -> Iterator[None]:
        """The whole tree at once, with hardly any multipliers."""
        if self.layout.member_bits.size:
            self._new_sweep(self.limit(), _OPENING_SHARE)
            yield from self.walking()

    def start_from(self, point: Float64s, least_loss: int) -> None:
        """Begin the sweeps, with the root's multipliers and their bound."""
        self.point, self._history = point, [(least_loss, 0)]
        if self.layout.member_bits.size:
            self._next_sweep()

    def walking(self) -> Iterator[None]:
        """Take branches of the current sweep, and search them."""
        walker = Walker(self.layout, recording=self._ledger.certifying)
        while True:
            sweep = self.sweep
            if sweep and (branch := sweep.take()):
                walker.start(branch)
                yield from self._walk(walker, sweep)
            else:
                time.sleep(_IDLE_SECONDS)
            yield

    def _walk(self, walker: Walker, sweep: Sweep) -> Iterator[None]:
        ledger = self._ledger
        while (outcome := walker.walk(min(sweep.ceiling, self.limit()), sweep)) != tree.EXHAUSTED:
            if outcome == tree.FOUND:
                ledger.offer_ordering(self.centres[c] for c in walker.ordering)
            if self._shared and sweep.is_short_of_work and (rest := walker.split()):
                sweep.give(rest)
            yield
        if sweep.finish_branch():
            bound = max(self.rescaled.bound(sweep.ceiling), ledger.value)
            if sweep.transcript.is_too_long:
                ledger.note("the search's proof has outgrown what a certificate can hold")
                ledger.certifying = False
            ledger.offer_proof(sweep.transcript.proof_of(bound))
            self._history.append((sweep.ceiling, sweep.slices))
            if not ledger.done:
                self._next_sweep()

    def _next_sweep(self) -> None:
        """Raise the ceiling in steps, so that a run that ends early has still raised the bound."""
        (root, _), (last, work), limit = self._history[0], self._history[-1], self.limit()
        rise = _FIRST_RISE * (limit - root)
        if work > _FEW_SLICES and len(self._history) > 1:
            earlier, earlier_work = self._history[-2]
            growth = max(log(work / max(1, earlier_work)), _LEAST_GROWTH)
            rise = (last - earlier) * log(_GROWTH) / growth
        ceiling = limit if last + _LAST_RISES * rise >= limit else last + max(1, int(rise))
        counted = self.rescaled.loss_to_beat(degree_bound(self._ledger.problem))
        has_closed = root - counted > _STRONG * (limit - counted)
        is_strong = has_closed or self.mean_star <= _SMALL_STARS
        self._new_sweep(ceiling, _STRONG_SHARE if is_strong else _WEAK_SHARE)

    def _new_sweep(self, ceiling: int, share: float) -> None:
        multipliers = for_the_tree(self.layout, self.point)
        self.sweep = Sweep(self.layout, ceiling, multipliers, share, self.transcript())


def starting_point(layout: Layout, problem: Problem, ordering: list[int]) -> Float64s:
    """The multipliers at which each star of this ordering just pays for itself."""
    owner, size, at_least = star_partition(problem.graph, ordering)
    charges = layout.slot_loss[at_least[1 : layout.largest + 1]].astype(float)
    rewards = np.append(0, charges.cumsum())[size[owner]] / size[owner]
    ceiling = np.sort(rewards)[problem.m - 1]
    return np.concatenate([rewards, [ceiling], charges])


def for_the_tree(layout: Layout, point: Float64s) -> Float64s:
    """The same multipliers, with the total charge for each size."""
    n = len(layout.coverer_starts) - 1
    return np.concatenate([point[:n], [0], point[n + 1 :].cumsum()])
