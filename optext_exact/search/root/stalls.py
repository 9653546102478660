"""Whether the root's rounds still pay, and all that a stall changes.

A round *stalls* if it closes little of the gap. Nobody knows why it did, so successive stalls try
different remedies in turn.
"""

from optext_exact.search.params import RootParams


class Stalls:
    def __init__(self, params: RootParams) -> None:
        self._params = params
        self.in_a_row = 0

    def record_round(self, share_closed: float) -> None:
        if share_closed > self._params.paying:
            self.reset()
        else:
            self.in_a_row += 1

    def reset(self) -> None:
        """Also after a branch or the first triples, which give the rounds something new to do."""
        self.in_a_row = 0

    @property
    def is_stalled(self) -> bool:
        """The last round stalled. The trust region changes, and other parts get more work."""
        return self.in_a_row > 0

    @property
    def has_stalled_twice(self) -> bool:
        """In a row. Then even a few lost links call for triples."""
        return self.in_a_row > 1

    @property
    def restarts_follower(self) -> bool:
        """After every other stall, the solution that follows the relaxed ones starts afresh."""
        return self.in_a_row % 2 == 1

    @property
    def first_step_over_gap(self) -> float:
        """A round starts with medium steps. After stalls, short and long ones take turns too."""
        choices = self._params.first_steps_over_gap
        return choices[self.in_a_row % len(choices)]
