"""Progress reports at a readable pace."""

from time import monotonic

SECONDS_APART = 0.25


class Pace:
    def __init__(self) -> None:
        self._next = 0.0

    def is_due(self) -> bool:
        due = monotonic() >= self._next
        if due:
            self._next = monotonic() + SECONDS_APART
        return due
