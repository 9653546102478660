"""The root's one subgradient loop. A *round* is a run of steps whose size falls, on one subproblem.

What its solutions did by turns decides the groups, the triples and the branching that follow.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from optext_exact.arrays import Float64s, Int64s, Masks
from optext_exact.search.multipliers import Multipliers
from optext_exact.search.params import Params
from optext_exact.search.root.counts import Inequality
from optext_exact.search.root.leaves import Leaf
from optext_exact.search.root.subgradient import BATCH, NO_BOUND, new_ascent
from optext_exact.search.root.subproblem import Subproblem
from optext_exact.search.root.trust_region import Region
from optext_exact.search.schedule import Slices

_READS_IN_A_CASE = 4


class Round:
    def __init__(
        self,
        subproblem: Subproblem,
        leaf: Leaf,
        region: Region,
        largest_reward: float,
        params: Params,
        *,
        is_plain: bool,
    ) -> None:
        """It starts from the leaf's multipliers. A plain round comes before any with groups."""
        self._subproblem = subproblem
        self._leaf = leaf
        self._largest_reward = largest_reward
        self._params = params
        self._is_plain = is_plain
        self._ascent = new_ascent(
            params.subgradient,
            leaf.multipliers,
            self._step_weights(),
            subproblem.uncontested,
            leaf.ranges,
            region,
            centres=len(subproblem.relaxed.size),
        )
        self.usage = np.zeros(len(subproblem.relaxed.held))
        """Like `members`: in what share of the watched solutions the centre held the vertex."""
        self.mean_counts = np.zeros(len(leaf.ranges.most))
        """Over the watched solutions."""

    def _step_weights(self) -> Multipliers:
        """Each multiplier's share of the step size."""
        params, multipliers = self._params.subgradient, self._leaf.multipliers
        weights = multipliers.filled(1)
        if not self._is_plain:  # now that they are about right, small multipliers take small steps
            share = np.minimum(multipliers.all / self._largest_reward, 1)
            weights.all[:] = np.sqrt(share + params.least_weight)
        weights.ceiling[:] *= params.charge_weight
        weights.charges[:] *= params.charge_weight

        triples = self._params.triples
        has_groups = len(self._subproblem.tables.tops) > 0
        penalty_weight = triples.weight_beside_groups if has_groups else triples.weight_alone
        weights.penalties[:] = penalty_weight * weights.rewards[self._leaf.triples].min(axis=1)
        return weights

    def running(
        self, step_sizes: Float64s, recent: deque[Masks], after_batch: Callable[[], int]
    ) -> Slices:
        """Take the steps, a batch at a time. The leaf then has the multipliers of the last step.

        Solutions are *watched* while the steps are short enough to stay near the optimum, and long
        enough to circle it. `recent` gets those and the earlier ones, for finding triples.
        """
        ascent, relaxed, params = self._ascent, self._subproblem.relaxed, self._params.subgradient
        longest_watched = min(
            params.watched_step * self._largest_reward, step_sizes[0] / params.watched_after
        )
        shortest_watched = longest_watched / params.watched_fall
        watched = 0
        for done in range(0, len(step_sizes), BATCH):
            batch = step_sizes[done : done + BATCH]
            relaxed.held[:] = 0
            ascent.counts[:] = 0
            yield from self._subproblem.ascending(ascent, batch, done)
            if batch[0] >= shortest_watched:
                recent.append(relaxed.held.copy())
            if shortest_watched <= batch[0] <= longest_watched:
                self.usage += np.bitwise_count(relaxed.held)
                self.mean_counts += ascent.counts
                watched += len(batch)
            yield after_batch()
        self.usage /= max(1, watched)
        self.mean_counts /= max(1, watched)

        if not self._is_plain:
            # These rewards were lifted to the ceiling. Other groups may need them as they were.
            lifted = np.flatnonzero(self._subproblem.uncontested)
            ascent.point.rewards[lifted] = self._leaf.multipliers.rewards[lifted]
        self._leaf.multipliers = ascent.point

    @property
    def solution(self) -> Int64s:
        """How many vertices each centre took, in the last batch's most feasible solution."""
        return self._ascent.nearest.size

    @property
    def inequality(self) -> Inequality | None:
        """That of the best step so far."""
        best = self._ascent.best
        if best.bound[0] == NO_BOUND:
            return None
        return Inequality(
            least=int(best.least[0]),
            charges=best.charges.copy(),
            ceiling=int(best.rewards[-1]),
            rewards=best.rewards[:-1].copy(),
            penalties=best.penalties.copy(),
            triples=self._leaf.triples,
            groups=self._subproblem.groups,
            checking_work=self._subproblem.checking_work + int(best.read[0]) // _READS_IN_A_CASE,
        )
