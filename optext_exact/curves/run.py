"""`curve`: share one time limit among the algorithms, the prices, the search and the proofs."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np

from optext_exact.algorithms.registry import Algorithm, find_algorithm, own_name
from optext_exact.certificates.certify import certify
from optext_exact.curves.coverage import Coverage, covered_by_prefixes
from optext_exact.curves.moves import swaps
from optext_exact.curves.outcome import Curve, CurvePoint, WorstPoint
from optext_exact.curves.prices import solve_by_prices
from optext_exact.errors import InputError
from optext_exact.folders import can_write_in
from optext_exact.instance.allocation import allocation_of, placement_of
from optext_exact.instance.instance import Instance, problem_of, refuse_rules
from optext_exact.instance.labelled import LabelledGraph
from optext_exact.ledger.clock import Clock
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.reduction import reduce_once
from optext_exact.progress import reporting
from optext_exact.solvers.run import run_solver
from optext_exact.user_code.references import Several, listed
from optext_exact.user_code.seeding import check_seed
from optext_exact.workers.parent import reusing_workers

IGNORING_VALUES = ("greedy", "greedy-matching", "greedy-swaps", "caterpillar-exact")
"""Each earns what one ordering of centres does, whatever the values (docs/proofs/curve.md)."""

_PRICES_FIRST = 40  # open points: fewer may be solved before an engine's process has started
_WORTH_PRICES = 4
_MOST_SHARES = 3  # a few turns that finish are worth more than many that do not
_SWAPS, _SWAPS_SHARE = 15_000, 0.2  # steps, and the share of a turn, at most
_REPORT_SHARE = 0.03  # of the time, at most


def curve(
    graph: Any,
    algorithms: Several = "greedy",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    certificates: str | os.PathLike[str] | None = None,
    seed: int = 0,
    progress: Callable[[Curve], None] | bool | None = None,
) -> Curve:
    """The optimum with k ones and n − k zeros, for every k, beside algorithms.

    Args:
        graph: Any graph that `Instance` takes, or an instance, whose values are ignored. For
            a directed graph, give an `Instance` with `directed=True`.
        algorithms: One, a list or a dict by name, as in `compare`.
        time_limit: In seconds, for everything together. A call of an algorithm is not cut short.
        threads: The cores to use; by default all.
        certificates: A folder, in which to write `ones-K.cert.gz` for each k.
        seed: Each call of a function of yours starts from it.
        progress: `True` for a progress bar, or a function that gets the curve so far. Its last
            call has all that is known, also after Ctrl-C.

    Returns:
        A `Curve`. What is not proven in time is an interval.

    Raises:
        InputError: An argument cannot be used, or an algorithm does not apply to the graph.
        AlgorithmError: A function of yours raised, or returned an invalid allocation.
        SolverError: The solver crashed, or an allocation beats a bound.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> curve = ox.curve(nx.grid_2d_graph(4, 4))
        >>> curve.domination_number, curve.points[3].value
        ((4, 4), 9)
        >>> curve.worst["greedy"].ones, curve.worst["greedy"].ratio_low
        (4, Fraction(5, 6))
    """
    settings, seed = Settings.of(time_limit, threads), check_seed(seed)
    instance = graph if isinstance(graph, Instance) else Instance(graph, [], name="graph")
    refuse_rules(instance, "curve")
    chosen = [find_algorithm(each, seed) for each in listed(algorithms)]
    if len({algorithm.name for algorithm in chosen}) < len(chosen):
        raise InputError("two algorithms have one name; give each its own, as NAME=ALGORITHM")
    tracer = _Tracer(instance, chosen, settings)
    folder = None if certificates is None else _folder(certificates)
    with (
        reporting(progress, instance.name, describe) as report,
        reusing_workers(),
        tracer.clock.enclosing(),
    ):
        due = 0.0
        try:
            for _ in tracer.steps(folder):
                if report and (began := time.monotonic()) >= due:
                    report(tracer.curve())
                    due = began + (time.monotonic() - began) / _REPORT_SHARE
        finally:
            found = tracer.curve()
            if report:
                report(found)
    return found


def describe(curve: Curve) -> str:
    proven = sum(point.value == point.bound for point in curve.points)
    return f"{proven} of {len(curve.points)} optima proven"


def _folder(path: str | os.PathLike[str]) -> Path:
    try:
        Path(path).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    if not can_write_in(Path(path)):
        raise InputError(f"cannot write in {path}")
    return Path(path)


class _Tracer:
    """All that is known so far. It is whole after every step, and after an interrupted one."""

    def __init__(self, instance: Instance, algorithms: list[Algorithm], settings: Settings) -> None:
        self.clock = Clock(settings.time_limit)
        self._instance, self._algorithms, self._settings = instance, algorithms, settings
        self._graph = problem_of(instance).digraph
        self._n = self._graph.n
        self._first_turn = 0.4 + self._graph.size / 100_000  # a large graph takes longer to set up
        self._coverage = Coverage(self._graph)
        self._degree_bound = self._coverage.bound.tolist()
        self._searched: set[int] = set()
        self._certified: set[int] = set()
        self._earned = {algorithm.name: {0: 0, self._n: 0} for algorithm in algorithms}
        for algorithm in algorithms:
            algorithm.check_applies(self._with_ones(min(1, self._n)))

    def steps(self, folder: Path | None) -> Iterator[None]:
        """Algorithms that run for each k get half of the time, and whatever is left at the end."""
        for algorithm in filter(_ignores_values, self._algorithms):
            self._run_once(algorithm)
        yield
        runs = self._run_algorithms()
        for_algorithms = self._share(1 / 2)
        while for_algorithms() and next(runs, False):
            yield
        self._reduce()
        for_optima = self._share(1 / 2 if folder else 1)
        prices = self._try_prices(1 / 3 if folder else 2 / 3)
        if len(self._coverage.open) >= _PRICES_FIRST:
            yield from prices
        yield from self._in_turns(self._open_points, self._solve, for_optima, prices)
        remaining = self._share(1)
        if folder:
            yield from self._in_turns(self._uncertified, partial(self._certify, folder), remaining)
        while remaining() and next(runs, False):
            yield

    def _share(self, share: float) -> Callable[[], float]:
        """A countdown of that share of the time that is left."""
        end = self.clock.seconds + share * self.clock.remaining
        return lambda: max(0.0, end - self.clock.seconds)

    def _reduce(self) -> None:
        """The reduction does not depend on the values, so one serves every k."""
        with self.clock.watching_compiles() if self._graph.is_large else nullcontext():
            reduce_once(self._graph)

    def _with_ones(self, k: int) -> Instance:
        return self._with_values([1] * k + [0] * (self._n - k), f" with {k} ones")

    def _with_values(self, values: Iterable[int], remark: str = "") -> Instance:
        labelled = LabelledGraph(self._instance.vertices, self._graph)
        return Instance(
            labelled, values, name=self._instance.name + remark, directed=self._graph.directed
        )

    def _run_once(self, algorithm: Algorithm) -> None:
        """With all values different, the k best objects lie where k ones would."""
        ordering = np.array(algorithm.place(self._with_values(range(self._n))), np.int64)
        self._coverage.offer_ordering(ordering)
        covered = covered_by_prefixes(self._graph, ordering).tolist()
        self._earned[algorithm.name] = {k: count - k for k, count in enumerate(covered)}

    def _run_algorithms(self) -> Iterator[bool]:
        others = [algorithm for algorithm in self._algorithms if not _ignores_values(algorithm)]
        for k, algorithm in product(range(1, self._n), others):
            instance = self._with_ones(k)
            placement = algorithm.place(instance)
            earned = externality(problem_of(instance), placement)
            if earned + k > self._coverage.reached[k]:
                self._coverage.offer(placement[:k])
            self._earned[algorithm.name][k] = earned
            yield True

    def _try_prices(self, share: float) -> Iterator[None]:
        if len(self._coverage.open) >= _WORTH_PRICES:
            yield from solve_by_prices(self._coverage, self._share(share))

    def _open_points(self) -> list[int]:
        """The largest goes first, as its bound may close many below it. Small k are the easiest."""
        points = self._coverage.open
        return points[-1:] + points[:-1]

    def _uncertified(self) -> list[int]:
        return [k for k in range(self._n + 1) if k not in self._certified]

    def _in_turns(
        self,
        wanted: Callable[[], list[int]],
        work: Callable[[int, float], bool],
        remaining: Callable[[], float],
        in_between: Iterable[None] = (),
    ) -> Iterator[None]:
        """A short turn for each k, so that no hard k starves the easy, and then long ones.

        The last few get long turns at once, as a short one that fails is work lost. `work` says
        whether it had anything to do.
        """
        had: dict[int, float] = {}
        while points := [k for k in wanted() if had.get(k, 0) < remaining()]:
            still_wanted = len(wanted())
            for place, k in enumerate(points):
                if not remaining():
                    return
                seconds = self._first_turn
                if k in had:
                    share = remaining() / min(len(points) - place, _MOST_SHARES)
                    seconds = max(share, 2 * had[k])
                elif still_wanted <= _MOST_SHARES:
                    seconds = max(seconds, remaining() / _MOST_SHARES)
                # A turn starts afresh, so only a longer one can do more.
                if (seconds := min(seconds, remaining())) > had.get(k, 0):
                    had[k] = seconds
                    if work(k, seconds):
                        still_wanted = len(wanted())
                        yield
            yield from in_between  # an iterator, so only after the short turns

    def _solve(self, k: int, seconds: float) -> bool:
        coverage, began = self._coverage, self.clock.seconds

        def is_open() -> bool:
            return bool(coverage.reached[k] < coverage.bound[k])

        if not is_open():
            return False
        if k in self._searched:
            walk = islice(swaps(self._graph, coverage.centres(k), seed=k), _SWAPS)
            end = began + _SWAPS_SHARE * seconds
            coverage.offer_better(walk, lambda: is_open() and self.clock.seconds < end)
            if not is_open():
                return True
        self._searched.add(k)
        problem = Problem(self._graph, [1] * k + [0] * (self._n - k))
        start = coverage.placement(k), int(coverage.bound[k]) - k
        settings = replace(self._settings, time_limit=max(0, began + seconds - self.clock.seconds))
        ledger = Ledger(problem, settings, start)
        try:
            run_solver("auto", ledger)
        finally:
            coverage.offer(ledger.placement[:k])
            coverage.offer_bound(k, ledger.bound + k)
        return True

    def _certify(self, folder: Path, k: int, seconds: float) -> bool:
        instance = self._with_ones(k)
        certified = certify(
            instance,
            folder / f"ones-{k}.cert.gz",
            time_limit=seconds,
            threads=self._settings.threads,
            allocation=allocation_of(instance, self._coverage.placement(k)),
        )
        result = certified.result
        if result.value + k > self._coverage.reached[k]:
            self._coverage.offer(placement_of(instance, result.allocation)[:k])
        if k:
            self._coverage.offer_bound(k, int(result.bound) + k)
        if certified.verdict.status == "optimal":
            self._certified.add(k)
        return True

    def curve(self) -> Curve:
        reached, bound = self._coverage.reached.tolist(), self._coverage.bound.tolist()
        points = tuple(
            CurvePoint(
                *(k, reached[k] - k, bound[k] - k, self._degree_bound[k] - k),
                {name: earned.get(k) for name, earned in self._earned.items()},
                k in self._certified,
            )
            for k in range(self._n + 1)
        )
        worst = {algorithm.name: _worst(points, algorithm) for algorithm in self._algorithms}
        return Curve(self._instance.name, points, self._coverage.domination_number, worst)


def _ignores_values(algorithm: Algorithm) -> bool:
    return own_name(algorithm) in IGNORING_VALUES


def _worst(points: tuple[CurvePoint, ...], algorithm: Algorithm) -> WorstPoint:
    short = (point for point in points if point.algorithms[algorithm.name] != point.bound)
    first = points[min(1, len(points) - 1)]
    ratios = {point.ones: point.true_ratio(algorithm.name) for point in (first, *short)}
    ones = min(ratios, key=lambda k: ratios[k][1])
    low = min(low for low, _ in ratios.values())
    return WorstPoint(ones, low, ratios[ones][1], _ignores_values(algorithm))
