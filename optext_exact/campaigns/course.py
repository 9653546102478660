"""How a solver's value and bound moved during a run, and the figures that follow from that."""

from collections.abc import Sequence
from typing import NamedTuple

from optext_exact.instance.numbers import Number
from optext_exact.problem.bounds import ratio


class Step(NamedTuple):
    """What the solver holds from this time on. A cold run starts with neither."""

    seconds: float
    value: Number | None
    bound: Number | None


def seconds_to_best(course: Sequence[Step]) -> float | None:
    """When the run first held the value that it ended with. `None` if it found no allocation."""
    if not course or course[-1].value is None:
        return None
    return next(step.seconds for step in course if step.value == course[-1].value)


def gap(lower: Number | None, upper: Number | None) -> float:
    """(upper − lower) / upper, or 1 while either is missing."""
    if lower is None or upper is None:
        return 1.0
    return float(1 - ratio(lower, upper))


def primal_integral(course: Sequence[Step], best: Number, time_limit: float) -> float:
    """The area under the gap to the `best` known value, from 0 to the limit, in seconds.

    A run that ends early keeps its last gap until the limit, so that giving up gains nothing.

    >>> primal_integral([Step(1, 50, None), Step(3, 100, 100)], best=100, time_limit=10)
    2.0
    """
    area, since, current_gap = 0.0, 0.0, 1.0
    for step in course:
        until = min(step.seconds, time_limit)
        area += current_gap * (until - since)
        since, current_gap = until, gap(step.value, best)
    return area + current_gap * (time_limit - since)
