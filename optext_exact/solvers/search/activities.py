"""What the search does: annealing, the root's bound, and branch-and-bound for the rest.

Each is a generator that yields every few milliseconds, so the clock and Ctrl-C are heard.
"""

import time
from collections.abc import Iterator
from functools import partial
from math import gcd, log

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.bounds import degree_bound, trivial_bound
from optext_exact.problem.levels import coverage, greedy_ordering
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search import tree
from optext_exact.solvers.search.annealer import Annealer
from optext_exact.solvers.search.incumbent import Incumbent
from optext_exact.solvers.search.layout import lay_out
from optext_exact.solvers.search.pacing import Throttle
from optext_exact.solvers.search.recording import Transcript
from optext_exact.solvers.search.root import Root, for_the_tree, starting_point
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
_PATIENT_ROUNDS = 12  # before a note on a gap that rounding may explain
_MANY_DIGITS = "the gap may come from the values' many digits; fewer would close it sooner"
_IDLE_SECONDS = 0.0002


class Search:
    def __init__(self, ledger: Ledger, *, shared: bool = False) -> None:
        self._ledger = ledger
        self._shared = shared
        with ledger.building():
            self._layout, self._centres, self._rescaled = lay_out(ledger.problem)
            self._greedy = list(greedy_ordering(ledger.problem.graph))
            self._start = starting_point(self._layout, ledger.problem, self._greedy)
        self._incumbent = Incumbent(ledger, self._greedy)
        picks = len(coverage(ledger.problem, self._greedy))
        self.is_shallow = min(picks, self._layout.levels) <= _SHALLOW_PICKS
        self._mean_star = ledger.problem.m / picks
        self._annealer = Annealer(ledger, self._incumbent, self._greedy)
        self._history: list[tuple[int, int]] = []  # the ceiling and work of each finished sweep
        self.sweep: Sweep | None = None
        self.root: Root | None = None

    def _limit(self) -> int:
        return self._rescaled.loss_to_beat(self._ledger.value)

    def _transcript(self) -> Transcript:
        return Transcript(self._centres, self._rescaled.coarseness, self._layout.scale)

    def opening(self) -> Iterator[None]:
        """The whole tree at once, with hardly any multipliers."""
        if self._layout.member_bits.size:
            self._new_sweep(self._limit(), _OPENING_SHARE)
            yield from self.walking()

    def annealing(self, first_seed: int) -> Iterator[None]:
        if self.is_shallow:
            return self._annealer.on_few_stars(first_seed, self._mean_star)
        return self._annealer.on_many_stars(first_seed)

    def bounding(self) -> Iterator[None]:
        """Raise the root's bound, and let the relaxed solutions improve the allocation."""
        ledger, size = self._ledger, np.zeros(self._ledger.problem.n, np.int64)
        root = self.root = Root(
            self._layout,
            self._start,
            self._limit,
            self._offer_sizes,
            with_triples=not self.is_shallow,
        )
        throttle, rounds, centres = Throttle(), 0, np.array(self._centres)
        was_centre = np.zeros(len(size), bool)
        for relaxed in root.improving():
            if relaxed is not None:
                size[centres] = relaxed
                self._incumbent.cross(size, is_relaxed=True)
                was_centre |= (size > 0) & (root.rounds.done > 0)
            if is_new_round := root.rounds.done > rounds:
                rounds = root.rounds.done
                self._incumbent.catch_up()
                if root.stalls % 2:
                    self._incumbent.restart_from(size)
            bound = self._rescaled.bound(root.least_loss)
            if is_new_round and not self._layout.exact:
                bound = self._unrounded_bound(root)
            if ledger.certifying and bound < ledger.provable:
                prove = partial(self._prove_root, root, bound)
                if not throttle.run(prove) and (is_new_round or bound == ledger.value):
                    prove()
            ledger.offer_bound(min(bound, self._rescaled.bound(root.listed_loss)))
            if root.rounds.plain is not None and not self._history:
                self._start, self._history = root.rounds.plain, [(root.least_loss, 0)]
                if not self.is_shallow:
                    self._annealer.promising, self._annealer.relaxed = was_centre, size
                if self._layout.member_bits.size:
                    self._next_sweep()
            yield

    def _unrounded_bound(self, root: Root) -> int:
        problem = self._ledger.problem
        unit = gcd(*problem.gaps)
        costs = [(problem.values[0] - value) // unit for value in problem.values]
        bound = trivial_bound(problem) - unit * root.least_loss_by(costs, self._rescaled.coarseness)
        # Each of m vertices loses a sum of fewer than m gaps, and each gap is under a unit short.
        within_rounding = self._rescaled.bound(root.least_loss + problem.m**2) <= self._ledger.value
        if within_rounding and bound > self._ledger.value and root.rounds.done > _PATIENT_ROUNDS:
            self._ledger.note(_MANY_DIGITS)
        return bound

    def _offer_sizes(self, size: Int64s) -> None:
        self._ledger.offer_ordering(self._centres[c] for c in np.argsort(-size, kind="stable"))

    def _prove_root(self, root: Root, bound: int) -> None:
        transcript = self._transcript()
        transcript.add_root(root.leaves)
        self._ledger.offer_proof(
            transcript.proof_of(bound, sum(leaf.record.work for leaf in root.leaves))
        )

    def walking(self) -> Iterator[None]:
        """Take branches of the current sweep, and search them."""
        walker = Walker(self._layout, recording=self._ledger.certifying)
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
        while (outcome := walker.walk(min(sweep.ceiling, self._limit()), sweep)) != tree.EXHAUSTED:
            if outcome == tree.FOUND:
                ledger.offer_ordering(self._centres[c] for c in walker.ordering)
            if self._shared and sweep.is_short_of_work and (rest := walker.split()):
                sweep.give(rest)
            yield
        if sweep.finish_branch():
            bound = max(self._rescaled.bound(sweep.ceiling), ledger.value)
            if sweep.transcript.is_too_long:
                ledger.note("the search's proof has outgrown what a certificate can hold")
                ledger.certifying = False
            ledger.offer_proof(sweep.transcript.proof_of(bound))
            self._history.append((sweep.ceiling, sweep.slices))
            if not ledger.done:
                self._next_sweep()

    def _next_sweep(self) -> None:
        """Raise the ceiling in steps, so that a run that ends early has still raised the bound."""
        (root, _), (last, work), limit = self._history[0], self._history[-1], self._limit()
        rise = _FIRST_RISE * (limit - root)
        if work > _FEW_SLICES and len(self._history) > 1:
            earlier, earlier_work = self._history[-2]
            growth = max(log(work / max(1, earlier_work)), _LEAST_GROWTH)
            rise = (last - earlier) * log(_GROWTH) / growth
        ceiling = limit if last + _LAST_RISES * rise >= limit else last + max(1, int(rise))
        counted = self._rescaled.loss_to_beat(degree_bound(self._ledger.problem))
        has_closed = root - counted > _STRONG * (limit - counted)
        is_strong = has_closed or self._mean_star <= _SMALL_STARS
        self._new_sweep(ceiling, _STRONG_SHARE if is_strong else _WEAK_SHARE)

    def _new_sweep(self, ceiling: int, share: float) -> None:
        multipliers = for_the_tree(self._layout, self._start)
        self.sweep = Sweep(self._layout, ceiling, multipliers, share, self._transcript())
