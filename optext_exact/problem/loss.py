"""The loss, T(G) less the externality, in numbers small enough for a machine.

Each object loses what the best value next to it lacks from the very best: a sum of gaps. Dividing
the gaps by their gcd therefore changes nothing, and rounding them down can only lower every loss.
"""

from functools import cached_property
from itertools import accumulate
from math import gcd

from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem


class Rescaled:
    """`problem` has the same graph, least value 0, and T(G) at most `limit`."""

    def __init__(self, original: Problem, limit: int) -> None:
        self._values, self._total = original.values, trivial_bound(original)
        divisor = gcd(*original.gaps) or 1
        self.coarseness = max(1, -(-self._total // (divisor * limit)))
        """How many times the gaps' gcd a unit of loss is."""
        self._unit = divisor * self.coarseness
        self.exact = self.coarseness == 1
        self._original = original

    @cached_property
    def problem(self) -> Problem:
        original = self._original
        gaps = [gap // self._unit for gap in reversed(original.gaps)]
        return Problem(original.digraph, accumulate(gaps, initial=0) if original.m else ())

    def slot_costs(self) -> list[int]:
        """What each value lacks from the best. Each is rounded by itself, so no error adds up."""
        return [(self._values[0] - value) // self._unit for value in self._values]

    def bound(self, least_loss: int) -> int:
        """The original problem's upper bound, given that no loss here is below `least_loss`."""
        return self._total - self._unit * least_loss

    def loss_to_beat(self, value: int) -> int:
        """Only an allocation with a loss below this can be worth more than `value`."""
        return -((value - self._total) // self._unit)
