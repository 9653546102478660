"""What the search does: annealing for the allocation, prices for the bound, the tree for the rest.

Each is a generator that yields every few milliseconds, so the clock and Ctrl-C are heard.
"""

import time
from collections.abc import Iterator
from itertools import count
from math import log

from optext_exact.algorithms.local_search import cooling
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.levels import greedy_ordering
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search import prices, tree
from optext_exact.solvers.search.layout import lay_out
from optext_exact.solvers.search.sweep import SLICE, Sweep, Walker

_ROUND = 40  # subgradient steps at one pace
_GROWTH = 10  # of the work from one sweep to the next


class Search:
    def __init__(self, ledger: Ledger, *, shared: bool = False) -> None:
        self._ledger = ledger
        self._shared = shared
        with ledger.building():
            self._layout, self._centres, self._rescaled = lay_out(ledger.problem)
            self._greedy = list(greedy_ordering(ledger.problem.graph))
            self._root_prices = prices.starting_prices(self._layout, ledger.problem, self._greedy)
        self._history: list[tuple[int, int]] = []  # the ceiling and work of each finished sweep
        self.sweep: Sweep | None = None

    @property
    def _limit(self) -> int:
        return self._rescaled.loss_to_beat(self._ledger.value)

    def opening(self) -> Iterator[None]:
        """The whole tree at once, with hardly any prices."""
        if self._layout.member_bits.size:
            self.sweep = Sweep(self._layout, self._limit, self._root_prices, share=0.2)
            yield from self.walking()

    def annealing(self, first_seed: int) -> Iterator[None]:
        """Ever longer runs, each from the greedy ordering."""
        for run in count():
            effort = 400 * 1.5 ** min(run, 17)
            unseen, next_offer = None, 0.0
            for ordering in cooling(self._ledger.problem, self._greedy, effort, first_seed + run):
                unseen = ordering or unseen
                if unseen and (started := time.monotonic()) >= next_offer:
                    self._ledger.offer_ordering(unseen)
                    # Evaluation is plain Python: on a large graph it must not crowd out the moves.
                    unseen, next_offer = None, started + 10 * (time.monotonic() - started)
                yield
            if unseen:
                self._ledger.offer_ordering(unseen)
            yield

    def proving(self) -> Iterator[None]:
        yield from self._pricing()
        if not self._layout.member_bits.size:
            self._ledger.note("too large for the search tree: the bound comes from prices alone")
            yield from self.annealing(first_seed=500)
        self._start_sweep()
        yield from self.walking()

    def _pricing(self) -> Iterator[None]:
        """Subgradient steps at the root, shorter whenever a round of them brings little."""
        layout, market = self._layout, prices.new_market(self._layout)
        current, best, pace = self._root_prices.copy(), -(2**62), 1.5
        steps = min(_ROUND, 1 + SLICE // len(layout.members))
        while pace > 0.002:
            before = best
            for _ in range(0, _ROUND, steps):
                goal = layout.scale * (self._limit - 1) + 1
                best = prices.climb(layout, market, current, best, goal, pace, steps)
                least_loss = -(-best // layout.scale)
                self._ledger.offer_bound(self._rescaled.bound(least_loss))
                yield
            if best - before <= 0.003 * pace * abs(goal - best):
                pace *= 0.75
        self._root_prices = market.best
        self._history = [(least_loss, 0)]

    def walking(self) -> Iterator[None]:
        """Take branches of the current sweep, and search them."""
        walker = Walker(self._layout)
        while True:
            sweep = self.sweep
            if sweep and (branch := sweep.take()):
                walker.start(branch)
                yield from self._walk(walker, sweep)
            else:
                time.sleep(0.0002)
            yield

    def _walk(self, walker: Walker, sweep: Sweep) -> Iterator[None]:
        while (outcome := walker.walk(min(sweep.ceiling, self._limit), sweep)) != tree.EXHAUSTED:
            if outcome == tree.FOUND:
                self._ledger.offer_ordering(self._centres[c] for c in walker.ordering)
            if self._shared and sweep.is_short_of_work and (rest := walker.split()):
                sweep.give(rest)
            yield
        if sweep.finish_branch():
            self._ledger.offer_bound(max(self._rescaled.bound(sweep.ceiling), self._ledger.value))
            self._history.append((sweep.ceiling, sweep.slices))
            self._start_sweep()

    def _start_sweep(self) -> None:
        """Raise the ceiling in steps, so that a run that ends early has still raised the bound."""
        if self._ledger.done:
            return
        (root, _), (last, work), limit = self._history[0], self._history[-1], self._limit
        rise = (limit - root) / 4
        if work > 4:
            earlier, earlier_work = self._history[-2]
            rise = (last - earlier) * log(_GROWTH) / max(log(work / max(1, earlier_work)), 1.0)
        ceiling = limit if last + 1.8 * rise >= limit else last + max(1, int(rise))
        # Prices pay in the tree where they closed much of U(G)'s gap at the root.
        counted = self._rescaled.loss_to_beat(degree_bound(self._ledger.problem))
        share = 8.0 if root - counted > 0.45 * (limit - counted) else 0.05
        self.sweep = Sweep(self._layout, ceiling, self._root_prices, share)
