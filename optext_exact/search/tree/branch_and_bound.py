"""Branch-and-bound by iterative deepening: each *sweep* is a depth-first pass with a higher cutoff.

A finished sweep raises the bound, so a run that is stopped has proven more than the root did.
"""

import time
from math import log

from optext_exact.ledger.ledger import Ledger
from optext_exact.problem.bounds import degree_bound
from optext_exact.search.params import Params
from optext_exact.search.presolve import Presolved
from optext_exact.search.schedule import Slices
from optext_exact.search.tree import nodes
from optext_exact.search.tree.layout import Prices, tree_model
from optext_exact.search.tree.sweep import Sweep, Walker

_IDLE_SECONDS = 0.0002  # of a thread that waits for another to hand on a branch
_IDLE_WORK = 200_000
_OFFER_WORK = 300  # for each entry of the graph, to evaluate an allocation


class Tree:
    """Threads may share one."""

    def __init__(self, ledger: Ledger, presolved: Presolved, params: Params) -> None:
        self._ledger, self._presolved = ledger, presolved
        self._model = tree_model(presolved, params.presolve)
        self._params, self._node_bound = params.tree, params.node_bound
        self._has_node_bounds = ledger.settings.switches.node_bounds
        self._prices = self._model.greedy_prices()
        self._history: list[tuple[int, int]] = []  # the cutoff and work of each finished sweep
        self.sweep: Sweep | None = None
        self.has_weak_multipliers = False

    def opening(self) -> Slices:
        """The whole tree in one sweep, for a short while: first plain, then with node bounds."""
        self.sweep = sweep = Sweep(self._model, self._limit(), self._prices, share=0.0)
        slices = self.walking(is_shared=False)
        most = (
            self._params.opening_work
            if self._presolved.is_shallow
            else self._params.deep_opening_work
        )
        while sweep.work <= most:
            if sweep.work > self._params.plain_opening_work and self._has_node_bounds:
                sweep.share = self._params.opening_share
            yield next(slices)
        self.sweep = None

    def start_from(self, prices: Prices, bound: int) -> None:
        """Begin the sweeps, with the root's multipliers and their bound on the value."""
        self._prices = prices
        self._history = [(self._model.rescaled.loss_to_beat(bound), 0)]
        self._next_sweep()

    def walking(self, *, is_shared: bool) -> Slices:
        """One thread's work: take branches of the current sweep, and search them."""
        walker = Walker(self._model.layout, self._node_bound, recording=self._ledger.certifying)
        while True:
            sweep = self.sweep
            if sweep and (branch := sweep.take()):
                walker.start(branch)
                yield from self._walk(walker, sweep, is_shared)
            else:
                time.sleep(_IDLE_SECONDS)
                yield _IDLE_WORK

    def status(self) -> str:
        assert self.sweep
        bound = max(self._model.rescaled.bound(self.sweep.cutoff), self._ledger.value)
        share = (self._ledger.bound - bound) / max(1, self._ledger.bound - self._ledger.value)
        return (
            f"the tree, after {self.sweep.transcript.nodes} nodes of a sweep that would close "
            f"{max(share, 0):.0%} of the gap"
        )

    def _limit(self) -> int:
        """The loss to prove."""
        return self._model.rescaled.loss_to_beat(self._ledger.value)

    def _walk(self, walker: Walker, sweep: Sweep, is_shared: bool) -> Slices:
        ledger, outcome = self._ledger, nodes.PAUSED
        while outcome != nodes.EXHAUSTED:
            limit = min(sweep.cutoff, self._limit())
            outcome, work, new_nodes = walker.walk(sweep, limit, self._params.slice_work)
            ledger.count_nodes(new_nodes)
            if outcome == nodes.FOUND:
                centres = self._presolved.remainder.reduction.centres
                ledger.offer_ordering(centres[walker.ordering].tolist(), "tree")
                work += _OFFER_WORK * ledger.problem.digraph.size
            if outcome == nodes.EXHAUSTED:
                if sweep.finish_branch():
                    self._finish(sweep)
            elif is_shared and sweep.is_short_of_work and (rest := walker.split(sweep)):
                sweep.give(rest)
            yield work

    def _finish(self, sweep: Sweep) -> None:
        ledger = self._ledger
        bound = max(self._model.rescaled.bound(sweep.cutoff), ledger.value)
        if sweep.transcript.is_too_long:
            ledger.stop_certifying("the search's proof has outgrown what a certificate can hold")
        ledger.offer_proof(sweep.transcript.proof_of(bound), "tree")
        self._history.append((sweep.cutoff, sweep.work))
        if not ledger.done:
            self._next_sweep()

    def _next_sweep(self) -> None:
        params, root, limit = self._params, self._history[0][0], self._limit()
        counted = self._model.rescaled.loss_to_beat(degree_bound(self._ledger.problem))
        has_closed = root - counted > params.strong_root * (limit - counted)
        self.has_weak_multipliers = (
            not has_closed and self._presolved.mean_star > params.small_stars
        )
        share = params.weak_share if self.has_weak_multipliers else params.strong_share
        self.sweep = Sweep(
            self._model, self._next_cutoff(), self._prices, share * self._has_node_bounds
        )

    def _next_cutoff(self) -> int:
        """Work grows exponentially with the cutoff, at a rate that the last two sweeps tell."""
        params, limit = self._params, self._limit()
        (root, _), (last, work) = self._history[0], self._history[-1]
        rise = params.first_rise * (limit - root)
        if work > params.telling_work and len(self._history) > 2:  # the first entry is the root's
            earlier, earlier_work = self._history[-2]
            growth = max(log(work / max(params.slice_work, earlier_work)), 1)  # or it would leap
            rise = (last - earlier) * log(params.sweep_growth) / growth
        return limit if last + params.last_rises * rise >= limit else last + max(1, int(rise))
