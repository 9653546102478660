"""What a comparison of formulations reports about a run, beside its value and its bound."""

from dataclasses import dataclass
from typing import NamedTuple

_RESOLUTION = 1.02
"""Of several better bounds within this factor of the time so far, the course keeps the last."""


@dataclass(frozen=True)
class ModelFigures:
    """The last model that a solver gave to an engine. What is not known is `None`."""

    variables: int
    constraints: int
    lp_bound: int | None = None
    """The upper bound from its linear relaxation, rounded down to the problem's integers."""
    lp_seconds: float = 0.0
    """Spent on the linear relaxations of all the run's models, off the clock."""
    nodes: int | None = None
    """Of the engine's tree, over all the run's models."""


class Moment(NamedTuple):
    """The value and the bound from this time on. A cold run has `None` until it finds one."""

    seconds: float
    value: int | None
    bound: int | None


def extend_course(course: list[Moment], now: Moment) -> None:
    """Keep every better value, but thin out bounds that come in quick succession."""
    if len(course) >= 2:
        before_last = course[-2]
        if now.value == before_last.value and now.seconds < _RESOLUTION * before_last.seconds:
            course.pop()
    course.append(now)
