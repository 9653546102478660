"""Simulated annealing against the greedy, compiled.

The rival solution is planted: ones on the last vertices, which lose every tie. The walk widens
its lead over the greedy, so no step has to find an optimum.
"""

from collections.abc import Iterator

import numpy as np

from optext_exact.jit import kernel, lowest_bit, popcount
from optext_exact.problem.graph import Ints
from optext_exact.theory.coverage import greedy_pick, masks_of
from optext_exact.theory.samples import random_graph

STEPS_A_STAGE = 20_000
LARGEST_DRAW = 1 << 30


def anneal(rng: np.random.Generator, n: int) -> Iterator[tuple[Ints, int, int, int]]:
    """Cool one random graph. Each stage yields its worst: (graph, ones, earned, planted)."""
    ones = max(1, round(n * rng.uniform(0.15, 0.4)))
    weight = rng.uniform(0.68, 0.85)  # below the greedy's ratio, the empty graph would win
    closed = masks_of(random_graph(rng, n))
    for temperature in np.geomspace(0.2, 0.06, 1 + n * n // 12):
        worst, seed = closed.copy(), int(rng.integers(LARGEST_DRAW))
        yield worst, ones, *_walk(closed, ones, weight, temperature, seed, worst)


@kernel
def mutate(closed: Ints, kind: int, u: int, v: int, draw: int) -> None:
    """Kind 0 adds the edge uv, kind 1 drops an edge at u, and any other kind does both."""
    neighbours = closed[u] ^ 1 << u
    if kind != 0 and neighbours:
        for _ in range(draw % popcount(neighbours)):
            neighbours &= neighbours - 1
        dropped = lowest_bit(neighbours)
        closed[u] ^= 1 << dropped
        closed[dropped] ^= 1 << u
    if kind != 1:
        closed[u] |= 1 << v
        closed[v] |= 1 << u


@kernel
def _earnings(closed: Ints, ones: int) -> tuple[int, int]:
    """What the greedy earns, and what the planted ones do."""
    by_greedy = by_planted = 0
    for t in range(ones):
        by_greedy |= closed[greedy_pick(closed, by_greedy)]
        by_planted |= closed[len(closed) - 1 - t]
    return popcount(by_greedy) - ones, popcount(by_planted) - ones


@kernel
def _walk(
    closed: Ints, ones: int, weight: float, temperature: float, seed: int, worst: Ints
) -> tuple[int, int]:
    """Move `closed` on. Keep the graph of the lowest ratio in `worst`, and return its earnings."""
    np.random.seed(seed)  # Numba's own generator, not NumPy's
    n, trial = len(closed), closed.copy()
    earned, planted = _earnings(closed, ones)
    energy = earned - weight * planted
    worst_earned = worst_planted = 1
    for _ in range(STEPS_A_STAGE):
        for v in range(n):
            trial[v] = closed[v]
        draw = np.random.randint(LARGEST_DRAW)
        mutate(trial, draw & 3, np.random.randint(n), np.random.randint(n), draw >> 2)
        earned, planted = _earnings(trial, ones)
        if earned - weight * planted <= energy + temperature * np.random.exponential():
            energy = earned - weight * planted
            for v in range(n):
                closed[v] = trial[v]
            if earned * worst_planted < worst_earned * planted:
                worst_earned, worst_planted = earned, planted
                for v in range(n):
                    worst[v] = trial[v]
    return worst_earned, worst_planted
