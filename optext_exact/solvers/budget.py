"""How much of a run's work and time one of its steps may take."""

from math import inf
from typing import NamedTuple, Self

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import OPERATIONS

_OPERATIONS_A_SECOND = 1e9


class Budget(NamedTuple):
    """A step ends after so many operations, or at this time on the ledger's clock."""

    operations: float
    deadline: float

    @classmethod
    def share_of(cls, ledger: Ledger, share: float, most: float = inf) -> Self:
        """Of what is left. With a work limit the clock has no say, so that one thread repeats."""
        if ledger.settings.work_limit < inf:
            left = max(0, ledger.settings.work_limit - ledger.work) * OPERATIONS
            return cls(min(most, share * left), inf)
        seconds = share * ledger.remaining
        return cls(min(most, seconds * _OPERATIONS_A_SECOND), ledger.seconds + seconds)
