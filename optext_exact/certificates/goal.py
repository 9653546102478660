"""A prover takes a `Goal`, and yields proofs of ever lower bounds, each in time to be checked."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from optext_exact.certificates import check
from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.problem.levels import place_ordering


class Proof(NamedTuple):
    bound: int
    text: bytes
    """The steps: every line of a certificate but the first."""


class Goal:
    """To prove that no allocation beats the incumbent, or to find one that does."""

    max_bytes = check.MAX_BYTES - 2 * check.MAX_LINE  # room for the claim and one more step

    def __init__(
        self,
        problem: Problem,
        placement: Placement,
        seconds: float,
        on_better: Callable[[Placement], None] = lambda _: None,
    ) -> None:
        self._deadline = time.monotonic() + seconds
        self._on_better = on_better
        self.problem = problem
        self.placement = placement
        self.value = externality(problem, placement)
        around = [problem.graph.closed_neighbourhood(v) for v in range(problem.n)]
        self.rules = check.Rules(around, list(problem.values))

    @property
    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    def offer_ordering(self, ordering: Iterable[int]) -> None:
        placement = place_ordering(self.problem, ordering)
        value = externality(self.problem, placement)
        if value > self.value:
            self.placement, self.value = placement, value
            self._on_better(placement)
