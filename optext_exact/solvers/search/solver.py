"""`search`: annealing for the allocation, prices for the bound, and the tree to close the gap.

Each is a generator that yields after a few milliseconds, so the clock and Ctrl-C are heard.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count, islice
from math import log

from optext_exact.algorithms.local_search import cooling
from optext_exact.jit import on_compile
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import greedy_ordering
from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.search import prices, tree
from optext_exact.solvers.search.layout import lay_out
from optext_exact.solvers.search.sweep import SLICE, Sweep, Walker

_OPENING_SLICES = 30
_GROWTH = 8  # of the work from one sweep to the next


def solve(ledger: Ledger) -> None:
    if not ledger.done:
        compile_kernels(ledger)
        search = Search(ledger)
        search.open()
        search.finish(lambda: ledger.settings.threads)


def compile_kernels(ledger: Ledger) -> None:
    """Compile, off the clock, whatever the cache does not hold yet."""
    started = time.monotonic()
    notice = "compiling the search, once only: this takes some seconds, outside the time limit"
    with on_compile(lambda: ledger.note(notice)):
        _touch_every_kernel()
    if notice in ledger.notes:
        ledger.started += time.monotonic() - started


@cache
def _touch_every_kernel() -> None:
    path = Problem(Graph(4, [(0, 1), (1, 2), (2, 3)]), [1, 0, 0, 0])
    search = Search(Ledger(path, Settings(time_limit=float("inf"))))
    for activity in (search.annealing(), search.pricing()):
        next(activity)
    search.open()


class Search:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        with ledger.building():
            self._layout, self._centres, self._rescaled = lay_out(ledger.problem)
            self._root_prices = prices.starting_prices(self._layout, _greedy_stars(ledger.problem))
        self._sweep: Sweep | None = None
        self._history: list[tuple[int, int]] = []  # the ceiling and work of each finished sweep

    def open(self) -> None:
        """A few milliseconds in the tree, which settle most small instances."""
        if len(self._layout.bitsets):
            self._sweep = Sweep(self._layout, self._limit, self._root_prices, 0.25)
            for _ in islice(self.walking(share=False), _OPENING_SLICES):
                if self._ledger.done:
                    break
            self._sweep = None

    def finish(self, threads: Callable[[], int]) -> None:
        """Work until the ledger is done. `threads` tells how many may run at the moment."""
        ledger = self._ledger
        if ledger.done:
            return
        with ThreadPoolExecutor(ledger.settings.threads) as pool:
            helpers = [
                pool.submit(self._assist, number, threads)
                for number in range(1, ledger.settings.threads)
            ]
            try:
                self._lead()
            except BaseException:
                ledger.cancelled = True
                raise
        for helper in helpers:
            helper.result()

    def _lead(self) -> None:
        """Alternate annealing with the proof. Annealing gets less time as it stops paying."""
        ledger, annealing, proving = self._ledger, self.annealing(), self._proving()
        annealed = proved = improved_at = 0.0
        while not ledger.done:
            started, value = time.monotonic(), ledger.value
            if annealed < min(proved, 2 * improved_at) + 0.15 * proved or not annealed:
                next(annealing)
                annealed += time.monotonic() - started
                improved_at = annealed if ledger.value > value else improved_at
            else:
                next(proving)
                proved += time.monotonic() - started

    def _assist(self, number: int, threads: Callable[[], int]) -> None:
        walking, annealing = self.walking(share=True), self.annealing(first_seed=1000 * number)
        try:
            while not self._ledger.done:
                if number >= threads():
                    time.sleep(0.005)
                else:
                    next(walking if self._sweep else annealing)
        except BaseException:
            self._ledger.cancelled = True
            raise

    def _proving(self) -> Iterator[None]:
        yield from self.pricing()
        if not len(self._layout.bitsets):
            self._ledger.note("too large for the search tree: the bound comes from prices alone")
            yield from self.annealing(first_seed=500)
        self._start_sweep()
        yield from self.walking(share=self._ledger.settings.threads > 1)

    @property
    def _limit(self) -> int:
        return self._rescaled.loss_to_beat(self._ledger.value)

    def _rule_out_below(self, loss: int) -> None:
        self._ledger.offer_bound(max(self._rescaled.bound(loss), self._ledger.value))

    def annealing(self, first_seed: int = 0) -> Iterator[None]:
        """Ever longer runs, each from the greedy ordering."""
        problem = self._ledger.problem
        start = list(greedy_ordering(problem.graph))
        for run in count():
            trials = int(problem.n * min(20 * 1.5 ** min(run, 30), 20_000))
            for ordering in cooling(problem, start, trials, first_seed + run):
                if ordering:
                    self._ledger.offer_ordering(ordering)
                yield
            yield

    def pricing(self) -> Iterator[None]:
        """Subgradient steps at the root, shorter whenever a round of them brings nothing."""
        layout, market = self._layout, prices.new_market(self._layout)
        current, best, pace = self._root_prices.copy(), -(2**62), 1.5
        steps = min(40, 1 + SLICE // len(layout.members))
        while pace > 0.002:
            before = best
            for _ in range(0, 40, steps):
                goal = layout.scale * (self._limit - 1) + 1
                best = prices.climb(layout, market, current, best, goal, pace, steps)
                least_loss = -(-best // layout.scale)
                self._ledger.offer_bound(self._rescaled.bound(least_loss))
                yield
            if best - before < 0.003 * pace * (goal - best):
                pace *= 0.75
        self._root_prices = market.best
        self._history = [(least_loss, 0)]

    def walking(self, share: bool) -> Iterator[None]:
        """Take branches of the current sweep, and search them."""
        walker = Walker(self._layout)
        while True:
            sweep = self._sweep
            branch = sweep.take() if sweep else None
            if not (sweep and branch):
                time.sleep(0.0003)
                yield
                continue
            walker.start(branch)
            while (outcome := walker.walk(min(sweep.ceiling, self._limit), sweep.share)) != tree.EXHAUSTED:
                if outcome == tree.FOUND:
                    self._ledger.offer_ordering(self._centres[c] for c in walker.ordering)
                else:
                    sweep.slices += 1
                if share and sweep.is_short_of_work and (rest := walker.split()):
                    sweep.give(rest)
                yield
            if sweep.finish_branch():
                self._rule_out_below(sweep.ceiling)
                self._history.append((sweep.ceiling, sweep.slices + 1))
                self._start_sweep()
            yield

    def _start_sweep(self) -> None:
        """Raise the ceiling in steps, so that a run that ends early has still raised the bound."""
        if self._ledger.done:
            return
        (floor, _), (last, work) = self._history[0], self._history[-1]
        ceiling = last + max(1, (self._limit - floor) // 4)
        if work > 4:
            earlier, earlier_work = self._history[-2]
            rate = max(log(work / max(1, earlier_work)), 0.5) / (last - earlier)
            ceiling = last + max(1, int(log(_GROWTH) / rate))
        if ceiling + (ceiling - last) * 0.8 >= self._limit:
            ceiling = self._limit
        # Prices pay in the tree where they closed much of U(G)'s gap at the root.
        counted = self._rescaled.loss_to_beat(degree_bound(self._ledger.problem))
        share = 8.0 if floor - counted > 0.45 * (self._limit - counted) else 0.1
        self._sweep = Sweep(self._layout, ceiling, self._root_prices, share)
        import os
        if os.environ.get("V"): print(round(self._ledger.seconds,2), self._history[-1], ceiling, self._limit)


def _greedy_stars(problem: Problem) -> list[list[int]]:
    stars, covered = [], set[int]()
    for centre in greedy_ordering(problem.graph):
        stars.append([v for v in problem.graph.closed_neighbourhood(centre) if v not in covered])
        covered.update(stars[-1])
    return stars
