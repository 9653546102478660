"""Sharing one thread's time."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

_RESTS = 10  # times as long as the chore took


class Throttle:
    """Keeps a chore in plain Python from crowding out the compiled work on a large graph."""

    def __init__(self) -> None:
        self._due = 0.0

    def run(self, chore: Callable[[], object]) -> bool:
        """False if it is not due yet."""
        started = time.monotonic()
        if started < self._due:
            return False
        chore()
        self._due = started + _RESTS * (time.monotonic() - started)
        return True


@dataclass
class Activity:
    slices: Iterator[None]
    weight: Callable[[], float]
    """Its claim on the time just now, beside the others'. With 0 it waits."""
    charged: float = 0.0


def take_turns(activities: list[Activity], is_over: Callable[[], bool]) -> None:
    """Stride scheduling: a slice costs its time over its weight; the least charged goes next."""
    while not is_over():
        weighed = [(activity, activity.weight()) for activity in activities]
        chosen, weight = min(
            (pair for pair in weighed if pair[1]), key=lambda pair: pair[0].charged
        )
        for activity in activities:  # waiting earns no credit
            activity.charged = max(activity.charged, chosen.charged)
        started = time.monotonic()
        next(chosen.slices)
        chosen.charged += (time.monotonic() - started) / weight
