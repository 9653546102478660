"""Try claims on a stream of graphs, in memory that does not grow with it."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from threading import Event

import numpy as np
from numpy.random import Generator

from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, digraph_of, refuse_rules
from optext_exact.problem.graph import Digraph
from optext_exact.theory.claims.claim import MAX_ENUMERATED, UNDECIDED, Conjecture, Tally, Trial
from optext_exact.theory.claims.samples import ones_and_zeros, seeded
from optext_exact.theory.coverage import LARGEST_UNSCREENED, masks_of, next_below, worst_greedy_run
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.graphs.graph6 import Batch

BATCHES_A_THREAD = 2
"""How many wait or run at a time."""
POLL_SECONDS = 0.1
OTHER_KIND = "not of the kind that it speaks of"


class Enumeration:
    """Screened claims run compiled, on threads. The others run here, a graph at a time."""

    def __init__(
        self, claims: Sequence[Conjecture], seed: int, on_step: Callable[[], None]
    ) -> None:
        self.tallies = {claim: Tally() for claim in claims}
        # One generator each, so that a claim sees the same sample whichever others run.
        self._generators: dict[Conjecture, Generator] = {claim: seeded(seed) for claim in claims}
        self._on_step = on_step
        self._running: deque[tuple[Conjecture, Tally, Future[None]]] = deque()

    def run(
        self, batches: Iterable[Batch | Instance], graph_class: GraphClass, threads: int
    ) -> None:
        """Graphs outside the class are passed over. An empty batch marks a wait for the next."""
        claims = [claim for claim in self.tallies if not claim.examples]
        sampled = [claim for claim in claims if not claim.screened]
        graph_count, stopped = 0, Event()
        with ThreadPoolExecutor(threads) as pool:
            try:
                for given in batches:
                    if isinstance(given, Instance):
                        graph_count += 1
                        for claim in self.tallies:
                            self._try_instance(claim, given, graph_class)
                        continue
                    batch = graph_class.members_of(given)
                    graph_count += len(given)
                    for claim in claims:
                        tally, part = self.tallies[claim], Tally()
                        tally.pass_over(f"not in the class {graph_class}", len(given) - len(batch))
                        if claim.screened and len(batch):
                            job = pool.submit(_screen, claim, batch, tally.ratio, part, stopped)
                            self._running.append((claim, part, job))
                    self._collect(most_left=BATCHES_A_THREAD * threads if len(given) else 0)
                    for graph in map(batch.__getitem__, range(len(batch) if sampled else 0)):
                        for claim in sampled:
                            self.try_graph(claim, graph)
                        self._collect(most_left=len(self._running))
                self._collect(most_left=0)
            finally:
                stopped.set()
        if not graph_count:
            raise InputError("there are no graphs to try")

    def try_graph(self, claim: Conjecture, graph: Digraph) -> None:
        tally = self.tallies[claim]
        if tally.fault and tally.ratio is None:
            tally.pass_over("the claim was already refuted")
        elif claim.speaks_of(graph):
            if reason := self._try_valuations(claim, graph):
                tally.pass_over(reason)
            else:
                tally.graphs += 1
        elif graph.n > MAX_ENUMERATED:
            tally.pass_over(f"more than {MAX_ENUMERATED} vertices")
        else:
            tally.pass_over(OTHER_KIND)
        self._on_step()

    def _try_instance(self, claim: Conjecture, instance: Instance, graph_class: GraphClass) -> None:
        """An instance with rules, as it stands: they name its own places and objects."""
        if not claim.check_instance:
            refuse_rules(instance, f"the claim {claim.name}")
            return
        tally = self.tallies[claim]
        try:
            if digraph_of(instance) not in graph_class:
                tally.pass_over(f"not in the class {graph_class}")
            elif trial := claim.check_instance(instance):
                tally.graphs += 1
                tally.instances += 1
                tally.given_instances += 1
                tally.add(replace(trial, is_given=True))
            else:
                tally.pass_over(OTHER_KIND)
        except UNDECIDED as error:
            tally.pass_over(str(error))
        self._on_step()

    def _try_valuations(self, claim: Conjecture, graph: Digraph) -> str | None:
        """Why the graph does not count as checked, if it does not."""
        tally, trial_count, undecided = self.tallies[claim], 0, None
        for problem in claim.problems(graph, self._generators[claim]):
            try:
                trial = claim.check(problem)
            except UNDECIDED as error:
                undecided = str(error)
                continue
            if trial:
                trial_count += 1
                tally.instances += 1
                tally.add(trial)
                self._on_step()
                if trial.fault and trial.ratio is None:  # nothing can be worse
                    return None
        return undecided or (None if trial_count else OTHER_KIND)

    def _collect(self, most_left: int) -> None:
        """In the stream's order, so that the worst instance does not depend on the threads."""
        while self._running:
            claim, part, job = self._running[0]
            tally, is_done = self.tallies[claim], job.done()
            _keep_first_worst(tally, part.worst)  # a refutation need not wait for its batch to end
            if is_done:
                job.result()
                self._running.popleft()
                tally.graphs += part.graphs
                tally.instances += part.instances
                tally.passed_over += part.passed_over
                tally.largest_order = max(tally.largest_order, part.largest_order)
            self._on_step()
            if not is_done:
                if len(self._running) <= most_left:
                    return
                wait([job], POLL_SECONDS)


def _keep_first_worst(tally: Tally, trial: Trial | None) -> None:
    """A later tie is seen or not by how old a thread's record is, so it must never count."""
    if trial and (not tally.worst or trial.rank[:2] < tally.worst.rank[:2]):
        tally.add(trial)


def _screen(
    claim: Conjecture, batch: Batch, record: Fraction | None, tally: Tally, stopped: Event
) -> None:
    """Check in full only those instances on which some run of the greedy is below the record."""
    if record is None:
        with suppress(*UNDECIDED):  # any instance will do to show a ratio of 1
            tally.add(claim.check(ones_and_zeros(batch[0], 1)))
        record = Fraction(1)
    index = undecided = 0
    while not stopped.is_set():
        index = next_below(batch.closed, batch.starts, index, *record.as_integer_ratio())
        if index < 0:
            tally.graphs, tally.instances = (
                len(batch) - tally.passed_over.total(),
                len(batch.closed) - undecided,
            )
            tally.largest_order = int(np.diff(batch.starts).max())
            return
        graph = batch[index]
        closed, picks = masks_of(graph), np.empty(graph.n, np.int64)
        try:
            for ones in range(1, graph.n):
                if (
                    graph.n <= LARGEST_UNSCREENED
                    or worst_greedy_run(closed, ones, ones, *record.as_integer_ratio(), picks)[0]
                ):
                    _keep_first_worst(tally, claim.check(ones_and_zeros(graph, ones)))
                    record = min(record, tally.ratio or record)
        except UNDECIDED as error:
            tally.pass_over(str(error))
            undecided += graph.n
        index += 1
