"""Better sets of centres from those that are known."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.problem.graph import Digraph


def blends(graph: Digraph, first: Int64s, second: Int64s) -> Iterator[tuple[Int64s, int]]:
    """Sets of the sizes between two others, each with the number of vertices that it covers.

    The two differ in regions that cover no vertex in common. Each region starts on its smaller
    side, and they change sides in the order of what that gains for each centre.
    """
    from scipy.sparse import csgraph, csr_array

    n, covers = graph.n, _closed_adjacency(graph)
    sides = np.array([np.isin(np.arange(n), side) for side in (first, second)])
    differs, is_left = sides[0] != sides[1], covers.T @ sides.all(axis=0) == 0
    # As a centre, vertex v is node v. As one to be covered, it is node n + v.
    tails, heads = (covers * differs[:, None] * is_left).nonzero()
    links = csr_array((np.ones(len(tails)), (tails, n + heads)), shape=(2 * n, 2 * n))
    count, region = csgraph.connected_components(links, directed=False)
    size = np.array([np.bincount(region[:n][side], minlength=count) for side in sides])
    gain = np.array(
        [np.bincount(region[n:][covers.T @ side > 0], minlength=count) for side in sides]
    )
    more, better = size[1] - size[0], gain[1] - gain[0]
    taken = np.where(more == 0, better > 0, more < 0).astype(int)
    for changing in sorted(np.flatnonzero(more), key=lambda r: -better[r] / more[r]):
        taken[changing] ^= 1
        centres = np.flatnonzero(sides[taken[region[:n]], np.arange(n)])
        yield centres, int(gain[taken, np.arange(count)].sum())


def swaps(graph: Digraph, start: Int64s, seed: int) -> Iterator[tuple[Int64s, int]]:
    """An endless walk that swaps one centre at a time, with the number of vertices covered.

    A vertex weighs more with each step that misses it, which drives the walk off a plateau.
    """
    covers, draw = _closed_adjacency(graph), np.random.default_rng(seed)
    centres, weight, newest = start.copy(), np.ones(graph.n), -1
    count = covers.T @ np.bincount(centres, minlength=graph.n)
    while not count.all():
        loss = (covers @ (weight * (count == 1)))[centres]
        loss[centres == newest] = np.inf
        slot = loss.argmin()
        count[graph.closed_neighbourhood(centres[slot])] -= 1
        missed = np.flatnonzero(count == 0)
        choices = np.array(graph.reverse.closed_neighbourhood(missed[draw.integers(len(missed))]))
        gain = (covers @ (weight * (count == 0)))[choices] * (choices != centres[slot])
        centres[slot] = newest = choices[gain.argmax()]
        count[graph.closed_neighbourhood(newest)] += 1
        weight += count == 0
        yield centres, int(np.count_nonzero(count))


def _closed_adjacency(graph: Digraph) -> Any:
    """Row u has the vertices that u covers."""
    from scipy.sparse import csr_array

    starts, targets = graph.closed_rows()
    return csr_array((np.ones(len(targets)), targets, starts), shape=(graph.n, graph.n))
