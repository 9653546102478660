"""Ones and zeros on a small graph, compiled: the optimum, and the greedy under its worst ties.

A graph is `closed`, its closed neighbourhoods as bit masks: int64 (n,), with bit w of entry v set
if w is in N[v]. By the definition alone, ones on a set S with zeros on every other vertex earn
|N[S]| − |S|. No kernel here needs symmetry, so the masks may be those of a digraph.
"""

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.jit import inlined, kernel, popcount
from optext_exact.problem.graph import Digraph, Graph

MAX_VERTICES = 62
"""A set of vertices is one machine word, and graph6 gives the order in one byte."""
LARGEST_UNSCREENED = 6
"""Up to this order an algorithm always runs itself, so that a fault in its code shows too."""


def masks_of(graph: Digraph) -> Int64s:
    masks = [sum(1 << w for w in graph.closed_neighbourhood(v)) for v in range(graph.n)]
    return np.array(masks, dtype=np.int64)


def graph_of(closed: Int64s) -> Graph:
    n = len(closed)
    return Graph(n, np.argwhere(closed[:, None] >> np.arange(n) & 1))


def digraph_of(closed: Int64s) -> Digraph:
    n = len(closed)
    return Digraph(n, np.argwhere(closed[:, None] >> np.arange(n) & 1))


@kernel
def best_coverage(closed: Int64s, k: int, floor: int) -> int:
    """The largest |N[S]| with |S| <= k, or `floor` if that is larger."""
    n = len(closed)
    with_gain = np.empty(n + 1, np.int64)  # by gain, how many allowed vertices have it
    stack = [(0, (1 << n) - 1, k)]
    while stack:
        covered, allowed, picks_left = stack.pop()
        floor = max(floor, popcount(covered))
        if picks_left == 0 or floor >= n:
            continue
        with_gain[:] = 0
        leader = top_gain = reachable = 0
        for v in range(n):
            if allowed >> v & 1:
                gain = popcount(closed[v] & ~covered)
                with_gain[gain] += 1
                reachable |= closed[v]
                if gain > top_gain:
                    leader, top_gain = v, gain
        bound, to_count = popcount(covered), picks_left
        for gain in range(top_gain, 0, -1):
            counted = min(to_count, with_gain[gain])
            bound += counted * gain
            to_count -= counted
        if min(bound, popcount(covered | reachable)) <= floor:
            continue
        grown = covered | closed[leader]
        for v in range(n):  # what covers no more than the leader is no use with it, or instead
            if closed[v] & ~grown == 0:
                allowed &= ~(1 << v)
        stack.append((covered, allowed, picks_left))
        stack.append((grown, allowed, picks_left - 1))
    return floor


@inlined
def greedy_pick(closed: Int64s, covered: int) -> int:
    """The first vertex that newly covers most."""
    pick = top_gain = 0
    for v in range(len(closed)):
        gain = popcount(closed[v] & ~covered)
        if gain > top_gain:
            pick, top_gain = v, gain
    return pick


@inlined
def _has_twin(closed: Int64s, covered: int, v: int) -> bool:
    """Whether an earlier vertex newly covers just what v does."""
    found = False
    for u in range(v):
        found |= (closed[u] ^ closed[v]) & ~covered == 0
    return found


@kernel
def worst_greedy_run(
    closed: Int64s, fewest: int, most: int, numerator: int, denominator: int, worst_picks: Int64s
) -> tuple[int, int, int]:
    """The lowest ratio of the greedy over all its ties, and from `fewest` to `most` ones.

    Returns (ones, earned, optimum) and fills in `worst_picks`, int64 (most,), with that run's
    vertices. If no run is below numerator / denominator, which is at most 1, it returns zeros.
    """
    n = len(closed)
    worst = (0, 0, 0)
    picks = np.empty(n + 1, np.int64)  # by k from 1, the k-th vertex of the present run
    least_earned = np.full(n + 1, n, np.int64)  # by k, the least that k picks have earned
    stack = [(0, 0, -1, 0)]
    while stack:
        k, covered, pick, pick_gain = stack.pop()
        picks[k] = pick
        earned = popcount(covered) - k
        # No later pick earns less, and no optimum exceeds the number of zeros.
        if earned * denominator >= numerator * (n - max(k, fewest)):
            continue
        if k >= fewest and earned < least_earned[k]:
            least_earned[k] = earned
            harmless = earned * denominator // numerator
            optimum = best_coverage(closed, k, k + harmless) - k
            if optimum > harmless:
                numerator, denominator = earned, optimum
                worst = (k, earned, optimum)
                for t in range(k):
                    worst_picks[t] = picks[t + 1]
        if k == most:
            continue
        top_gain = popcount(closed[greedy_pick(closed, covered)] & ~covered)
        # Picks of equal gain commute, so one order is enough. Those that gain 1 are all alike.
        for v in range(pick + 1 if top_gain == pick_gain > 1 else 0, n):
            if popcount(closed[v] & ~covered) == top_gain and not _has_twin(closed, covered, v):
                stack.append((k + 1, covered | closed[v], v, top_gain))
                if top_gain == 1:
                    break
    return worst


@kernel
def next_below(closed: Int64s, starts: Int64s, first: int, numerator: int, denominator: int) -> int:
    """The next graph that is tiny, or on which a run of the greedy is below the ratio; or -1.

    `closed` and `starts` are the arrays of a `Batch`.
    """
    picks = np.empty(MAX_VERTICES, np.int64)  # receives each graph's worst run, which is not used
    for index in range(first, len(starts) - 1):
        graph = closed[starts[index] : starts[index + 1]]
        if len(graph) <= LARGEST_UNSCREENED:
            return index
        if worst_greedy_run(graph, 1, len(graph), numerator, denominator, picks)[0]:
            return index
    return -1
