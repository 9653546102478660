"""Progress reports at a readable pace."""

from time import monotonic

SECONDS_APART = 0.25


class Pace:
    def __init__(self) -> None:
        self._next = 0.0
        self._news: object = None

    def is_due(self, news: object) -> bool:
        """Every so often, and at once if `news` has changed."""
        due = monotonic() >= self._next or news != self._news
        if due:
            self._next, self._news = monotonic() + SECONDS_APART, news
        return due
