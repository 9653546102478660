"""What the search does beside branching: annealing, and the root's bound.

Each is a generator that yields every few milliseconds, so the clock and Ctrl-C are heard.
"""

from collections.abc import Iterator
from functools import partial
from math import gcd

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.bounds import trivial_bound
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search.annealer import Annealer
from optext_exact.solvers.search.branching import Branching
from optext_exact.solvers.search.incumbent import Incumbent
from optext_exact.solvers.search.pacing import Throttle
from optext_exact.solvers.search.root import Root

_PATIENT_ROUNDS = 12  # before a note on a gap that rounding may explain
_MANY_DIGITS = "the gap may come from the values' many digits; fewer would close it sooner"


class Search:
    def __init__(self, ledger: Ledger, *, shared: bool = False) -> None:
        self._ledger, self.branching = ledger, Branching(ledger, shared=shared)
        self._rescaled, greedy = self.branching.rescaled, self.branching.greedy
        self._incumbent = Incumbent(ledger, greedy)
        self._annealer = Annealer(ledger, self._incumbent, greedy)
        self.root: Root | None = None

    def annealing(self, first_seed: int) -> Iterator[None]:
        if self.branching.is_shallow:
            return self._annealer.on_few_stars(first_seed, self.branching.mean_star)
        return self._annealer.on_many_stars(first_seed)

    def bounding(self) -> Iterator[None]:
        """Raise the root's bound, and let the relaxed solutions improve the allocation."""
        ledger, size = self._ledger, np.zeros(self._ledger.problem.n, np.int64)
        branching, is_deep = self.branching, not self.branching.is_shallow
        root = self.root = Root(
            branching.layout,
            branching.point,
            branching.limit,
            self._offer_sizes,
            with_triples=is_deep,
        )
        throttle, rounds, centres = Throttle(), 0, np.array(branching.centres)
        was_centre, has_handed_over = np.zeros(len(size), bool), False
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
            if is_new_round and not branching.layout.exact:
                bound = self._unrounded_bound(root)
            if ledger.certifying and bound < ledger.provable:
                prove = partial(self._prove_root, root, bound)
                if not throttle.run(prove) and (is_new_round or bound == ledger.value):
                    prove()
            ledger.offer_bound(min(bound, self._rescaled.bound(root.listed_loss)))
            if root.rounds.plain is not None and not has_handed_over:
                has_handed_over = True
                branching.start_from(root.rounds.plain, root.least_loss)
                if is_deep:
                    self._annealer.promising, self._annealer.relaxed = was_centre, size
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
        self._ledger.offer_ordering(
            self.branching.centres[c] for c in np.argsort(-size, kind="stable")
        )

    def _prove_root(self, root: Root, bound: int) -> None:
        transcript = self.branching.transcript()
        transcript.add_root(root.leaves)
        self._ledger.offer_proof(
            transcript.proof_of(bound, sum(leaf.record.work for leaf in root.leaves))
        )
