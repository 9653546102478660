"""Try claims on a stream of graphs, in memory that does not grow with it."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from optext_exact.errors import InputError
from optext_exact.problem.graph import Graph
from optext_exact.theory.claim import Conjecture, Tally
from optext_exact.theory.coverage import masks_of, next_below, worst_greedy_run
from optext_exact.theory.graph6 import Batch
from optext_exact.theory.samples import ones_and_zeros, seeded


class Enumeration:
    """Screened claims run compiled, on threads. The others run here, a graph at a time."""

    def __init__(
        self, claims: Sequence[Conjecture], seed: int, on_step: Callable[[], None]
    ) -> None:
        self.tallies = {claim: Tally() for claim in claims}
        # One generator each, so that a claim sees the same sample whichever others run.
        self._sampled: dict[Conjecture, Generator] = {
            c: seeded(seed) for c in claims if not c.screened
        }
        self._on_step = on_step

    def run(self, batches: Iterable[Batch], threads: int) -> None:
        screened = [claim for claim in self.tallies if claim.screened]
        running: deque[tuple[Conjecture, Future[Tally]]] = deque()
        is_empty = True
        with ThreadPoolExecutor(threads) as pool:
            for batch in batches:
                for claim in screened:
                    record = self.tallies[claim].ratio
                    running.append((claim, pool.submit(_screen, claim, batch, record)))
                    if len(running) > 2 * threads:
                        self._merge(*running.popleft())
                for index in range(len(batch) if self._sampled else 0):
                    graph = batch[index]
                    for claim in self._sampled:
                        self.try_graph(claim, graph)
                is_empty = False
            while running:
                self._merge(*running.popleft())
        if is_empty:
            raise InputError("there are no graphs to try")

    def try_graph(self, claim: Conjecture, graph: Graph) -> None:
        tally = self.tallies[claim]
        settled = tally.worst and tally.worst.fault and tally.ratio is None
        if settled or not claim.speaks_of(graph):
            return
        trials = list(filter(None, map(claim.check, claim.problems(graph, self._sampled[claim]))))
        tally.graphs += bool(trials)
        tally.instances += len(trials)
        for trial in trials:
            tally.add(trial)
        self._on_step()

    def _merge(self, claim: Conjecture, future: Future[Tally]) -> None:
        """In the stream's order, so that the worst instance does not depend on the threads."""
        tally, part = self.tallies[claim], future.result()
        tally.graphs += part.graphs
        tally.instances += part.instances
        tally.add(part.worst)
        self._on_step()


def _screen(claim: Conjecture, batch: Batch, record: Fraction | None) -> Tally:
    """Check in full only those instances on which some run of the greedy is below the record."""
    tally = Tally(len(batch), instances=len(batch.closed))
    if record is None:
        tally.add(claim.check(ones_and_zeros(batch[0], 1)))
        record = Fraction(1)
    index = 0
    while (index := next_below(batch.closed, batch.starts, index, *record.as_integer_ratio())) >= 0:
        graph = batch[index]
        closed, picks = masks_of(graph), np.empty(graph.n, np.int64)
        for ones in range(1, graph.n):
            if worst_greedy_run(closed, ones, ones, *record.as_integer_ratio(), picks)[0]:
                tally.add(claim.check(ones_and_zeros(graph, ones)))
                record = min(record, tally.ratio or record)
        index += 1
    return tally
