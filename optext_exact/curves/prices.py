"""Many k at once: drop the limit on the ones, and charge a price for each (Rule 3)."""

import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Float64s, Int64s
from optext_exact.curves.coverage import Coverage
from optext_exact.curves.moves import blends
from optext_exact.models.linear import MAX_NONZEROS, LinearModel
from optext_exact.problem.graph import Digraph
from optext_exact.workers.parent import run_isolated
from optext_exact.workers.protocol import Send

_FINEST_PRICE = 4  # its largest denominator
_SHARE = 1 / 6  # of the time left, for one price
_SECONDS_A_POINT = 1.0  # more than this, and the search would do better
_LEAST_SECONDS = 2.0  # an engine that is stopped as it starts must start again
_GRACE_SECONDS = 0.25  # for the engine's last report


class _Priced(NamedTuple):
    """The best set found at a price."""

    price: Fraction
    centres: Int64s
    covered: int


def solve_by_prices(coverage: Coverage, remaining: Callable[[], float]) -> Iterator[None]:
    """Eisner and Severance's method: each price is near the slope between two earlier answers.

    The stretch with most open points goes first. It yields after each price.
    """
    graph = coverage.graph
    if graph.size > MAX_NONZEROS:
        return
    dominating = coverage.centres(coverage.domination_number[1])
    nothing = _Priced(Fraction(graph.n + 1), dominating[:0], 0)
    stretches = [(nothing, _Priced(Fraction(0), dominating, graph.n))]

    def open_in(stretch: tuple[_Priced, _Priced]) -> int:
        inside = slice(len(stretch[0].centres), len(stretch[1].centres) + 1)
        return int(np.count_nonzero(coverage.reached[inside] < coverage.bound[inside]))

    while stretches and remaining():
        stretches.sort(key=open_in)
        few, many = stretch = stretches.pop()
        if (points := open_in(stretch)) < 2 or not (price := _price_between(few, many)):
            continue
        seconds = max(_LEAST_SECONDS, min(_SHARE * remaining(), _SECONDS_A_POINT * points))
        best = solve_at(coverage, price, min(seconds, remaining()))
        answer = _Priced(price, best, len(_covered(graph, best)))
        stretches += (few, answer), (answer, many)
        for other in few, many:
            coverage.offer_better(blends(graph, best, other.centres), remaining)
        yield


def _price_between(few: _Priced, many: _Priced) -> Fraction | None:
    """A simple fraction, as the long straight pieces of a curve have whole slopes."""
    added = len(many.centres) - len(few.centres)
    slope = Fraction(many.covered - few.covered, added) if added > 0 else few.price
    if slope in (few.price, many.price):  # that price's line already passes through both
        return None
    for denominator in range(1, _FINEST_PRICE + 1):
        near = (Fraction(end(slope * denominator), denominator) for end in (floor, ceil))
        if new := [price for price in near if many.price < price < few.price and price >= 1]:
            return min(new, key=lambda price: abs(price - slope))
    return None


def _covered(graph: Digraph, centres: Int64s) -> Int64s:
    return np.union1d(centres, graph.targets[np.isin(graph.sources, centres)])


def solve_at(coverage: Coverage, price: Fraction, seconds: float) -> Int64s:
    """The most profitable set found. The engine runs in a process that can be stopped."""
    profits = coverage.reached - float(price) * np.arange(coverage.graph.n + 1)
    found = [coverage.centres(int(profits.argmax()))]

    def receive(report: Int64s | int) -> None:
        if isinstance(report, int):
            coverage.offer_line(price, coverage.graph.n - Fraction(report, price.denominator))
        else:
            found.append(report)

    end = time.monotonic() + seconds + _GRACE_SECONDS
    job = partial(_run_engine, coverage.graph, price, found[0], time.time() + seconds)
    run_isolated(job, receive, lambda: time.monotonic() > end)
    coverage.offer(found[-1].tolist())
    return found[-1]


def _run_engine(graph: Digraph, price: Fraction, start: Int64s, end: float, send: Send) -> None:
    """Minimise the vertices missed plus the price of the centres, scaled to whole numbers."""
    from optext_exact.solvers.engines.highs import run_highs_within
    from optext_exact.solvers.engines.limits import EngineLimits

    model, vertices = LinearModel(), np.arange(graph.n)
    centre = model.add_variables("centre", graph.n, cost=price.numerator)
    missed = model.add_variables("missed", graph.n, cost=price.denominator, integral=False)
    model.add_rows(
        "covered_or_missed",
        np.full(graph.n, -1),
        (vertices, missed, -1),
        (vertices, centre, -1),
        (graph.targets, centre[graph.sources], -1),
    )
    point = np.zeros(2 * graph.n, np.int64)
    point[centre[start]] = point[np.delete(missed, _covered(graph, start))] = 1
    least = 0

    def on_bound(cost: int) -> None:
        nonlocal least
        if cost > least:
            send(least := cost)

    def on_solution(solution: Float64s) -> None:
        send(np.flatnonzero(solution[centre] > 0.5))

    limits = EngineLimits(seconds=max(0.0, end - time.time()), threads=1)
    run_highs_within(model, limits, on_solution, on_bound, point)
