"""The worst and best that an algorithm can earn, over all of its free choices. Exponential."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations

from optext_exact.algorithms.choices import Choices
from optext_exact.algorithms.greedy_matching import PAIR, greedy_matching
from optext_exact.algorithms.matching import Edge, maximum_matching
from optext_exact.algorithms.two_values import count_ones, place_ones
from optext_exact.errors import InputError
from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import place_ordering

MAX_GREEDY_VERTICES = 2_000
MAX_GREEDY_STEPS = 10_000_000  # vertices tried as the next centre: a few seconds
MAX_MATCHING_VERTICES = 18
_RUN_STEPS = 4  # that a whole run is worth, for each entry of the graph

Runs = Iterator[tuple[int, list[int]]]
"""The value and the first picks, for enough runs to give every value."""


class TooManyTiesError(InputError):
    """The instance is too large for every choice to be tried."""


def _step_counter() -> Callable[[int], None]:
    steps = 0

    def spend(more: int) -> None:
        nonlocal steps
        if (steps := steps + more) > MAX_GREEDY_STEPS:
            raise TooManyTiesError("there are too many ties to try them all")

    return spend


def greedy_tie_range(problem: Problem) -> tuple[int, int]:
    """For Algorithm 4, and with two values also for Algorithm 1.

    Both are worth what their ordering of centres is, by the level identity, and the choices ahead
    depend only on the vertices covered so far.
    """
    closed, last_level = _closed_neighbourhoods(problem), _last_level(problem)
    earned = {0: (0, 0)}  # by covered set, the least and most from the levels so far
    outcomes: list[int] = []
    spend = _step_counter()
    for placed, gap in enumerate(problem.gaps[:last_level]):
        following: dict[int, tuple[int, int]] = {}
        for covered, (least, most) in earned.items():
            spend(problem.n)
            options = {covered | neighbourhood for neighbourhood in closed}
            reach = max(map(int.bit_count, options))
            if reach >= problem.m or reach == covered.bit_count() + 1:  # no choice matters now
                rest = _forced_levels(problem, placed + 1, reach)
                outcomes += [least + rest, most + rest]
                continue
            level = gap * (reach - placed - 1)
            for grown in options:
                if grown.bit_count() == reach:
                    low, high = following.get(grown, (least + level, most + level))
                    following[grown] = min(low, least + level), max(high, most + level)
        earned = following
    outcomes += [value for extremes in earned.values() for value in extremes]
    return min(outcomes), max(outcomes)


def _forced_levels(problem: Problem, first: int, reach: int) -> int:
    """What levels `first` and later earn, when each later centre covers one vertex more."""
    levels = enumerate(problem.gaps[first - 1 :], start=first)
    return sum(gap * min(problem.m - t, reach - first) for t, gap in levels)


def _last_level(problem: Problem) -> int:
    return max((t for t, gap in enumerate(problem.gaps, start=1) if gap), default=0)


def greedy_matching_tie_range(problem: Problem) -> tuple[int, int]:
    values = [value for value, _ in greedy_matching_runs(problem)]
    return min(values), max(values)


def greedy_swaps_tie_range(problem: Problem) -> tuple[int, int]:
    values = [value for value, _ in greedy_swaps_runs(problem)]
    return min(values), max(values)


def greedy_matching_runs(problem: Problem) -> Runs:
    """Up to the matching: all maximum matchings are worth the same.

    Picks of equal gain commute, and a best pick stays one until a pick overlaps it. So only the
    first best pick, and those that overlap it, need to be tried next.
    """
    return _runs(
        problem, greedy_matching, PAIR, lambda best, _: ([new] for new in best if new & best[0])
    )


def greedy_swaps_runs(problem: Problem) -> Runs:
    """The swaps can end at any maximal family that allows none, since they may start there."""
    return _runs(problem, place_ordering, 1, _families_without_swaps)


def _runs(
    problem: Problem,
    finish: Callable[[Problem, list[int]], Placement],
    last_gain: int,
    options: Callable[[list[int], Callable[[int], None]], Iterator[list[int]]],
) -> Runs:
    """Branch while the gain is above `last_gain`, on the `options` among the best new sets."""
    closed, last_level = _closed_neighbourhoods(problem), _last_level(problem)
    runs: dict[tuple[int, ...], list[int]] = {(0,): []}  # by the covered set, then the gains
    spend = _step_counter()
    while runs:
        following = {}
        for (covered, *gains), picks in runs.items():
            centre_of = {around & ~covered: v for v, around in enumerate(closed)}
            gain = max(map(int.bit_count, centre_of), default=0)
            if gain <= last_gain or len(picks) >= last_level or covered.bit_count() >= problem.m:
                spend(_RUN_STEPS * problem.digraph.size)
                yield externality(problem, finish(problem, picks)), picks
                continue
            spend(problem.n)
            for sets in options([new for new in centre_of if new.bit_count() == gain], spend):
                key = covered | sum(sets), *gains, *[gain] * len(sets)
                following[key] = [*picks, *map(centre_of.__getitem__, sets)]
        runs = following


def _families_without_swaps(
    candidates: list[int], spend: Callable[[int], None]
) -> Iterator[list[int]]:
    """Each maximal one once. It has a member that meets the first candidate that is still free."""
    stack: list[tuple[list[int], list[int], set[int]]] = [([], candidates, set())]
    while stack:
        family, free, barred = stack.pop()
        if free:
            options = [c for c in free if c & free[0] and c not in barred]
            spend(len(candidates) * (1 + len(options)))
            for i, member in enumerate(options):
                rest = [c for c in free if not c & member]
                stack.append(([*family, member], rest, barred.union(options[:i])))
            continue
        taken = sum(family)
        for member in family:
            others = taken ^ member
            rivals = [c for c in candidates if not c & others]
            spend(len(candidates) + len(rivals) ** 2)
            if any(not a & b for a, b in combinations(rivals, 2)):
                break
        else:
            yield family


def matching_tie_range(problem: Problem) -> tuple[int, int]:
    """For the matching half of `two-values`: every matching, and every way to use it."""
    worst, best = (place_ones(problem, run.ones) for run in extreme_matching_choices(problem))
    return externality(problem, worst), externality(problem, best)


def two_values_tie_range(problem: Problem) -> tuple[int, int]:
    """The halves choose independently, and the better one counts."""
    worsts, bests = zip(matching_tie_range(problem), greedy_tie_range(problem), strict=True)
    return max(worsts), max(bests)


def extreme_matching_choices(problem: Problem) -> tuple[Choices, Choices]:
    """A worst and a best run of the matching half.

    A set of ones is the outcome of a run if some maximum matching has enough edges that leave it.
    """
    graph = problem.undirected_graph("two-values-matching")
    if problem.n > MAX_MATCHING_VERTICES:
        raise TooManyTiesError(f"matchings are tried on up to {MAX_MATCHING_VERTICES} vertices")
    k, closed = count_ones(problem), _closed_neighbourhoods(problem)
    needed = min(k, problem.n - k, len(maximum_matching(graph)))

    def useful_zeros(ones: tuple[int, ...]) -> int:
        covered = 0
        for vertex in ones:
            covered |= closed[vertex]
        return covered.bit_count() - k

    def first_run(candidates: list[tuple[int, ...]]) -> Choices:
        for ones in candidates:
            leaving, matching = _matching_that_leaves(graph, ones)
            if leaving >= needed:
                return Choices(matching, list(ones))
        raise AssertionError("the default run is among the candidates")

    every_set = combinations(range(problem.n), k)
    worst_first = sorted((s for s in every_set if useful_zeros(s) >= needed), key=useful_zeros)
    return first_run(worst_first), first_run(worst_first[::-1])


def _matching_that_leaves(graph: Graph, ones: tuple[int, ...]) -> tuple[int, list[Edge]]:
    """The most edges of a maximum matching with exactly one end in `ones`, and that matching."""

    @cache
    def best_within(free: int) -> tuple[int, int, tuple[Edge, ...]]:
        if not free:
            return 0, 0, ()
        v = free.bit_length() - 1
        rest = free ^ 1 << v
        options = [best_within(rest)]
        for w in graph.neighbours[v]:
            if rest >> w & 1:
                size, leaving, edges = best_within(rest ^ 1 << w)
                options.append((size + 1, leaving + ((v in ones) != (w in ones)), (*edges, (w, v))))
        return max(options)

    _, leaving, edges = best_within((1 << graph.n) - 1)
    return leaving, sorted(edges)


def _closed_neighbourhoods(problem: Problem) -> list[int]:
    if problem.n > MAX_GREEDY_VERTICES:
        raise TooManyTiesError(f"ties are tried on up to {MAX_GREEDY_VERTICES:,} vertices")
    graph = problem.digraph
    return [sum(1 << w for w in graph.closed_neighbourhood(v)) for v in range(graph.n)]
