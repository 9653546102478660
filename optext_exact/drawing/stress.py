"""A layout for any connected graph, in time linear in its size.

Stress majorisation moves the vertices until their distances on the page are close to those in the
graph. Only the distances to neighbours and to a few pivots count.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optext_exact.arrays import Float64s, Int64s
from optext_exact.problem.graph import Graph

Points = Float64s

_MOST_PIVOTS = 150
_MOST_ARCS = 100_000
_MOST_SEARCHED_ARCS = 50_000_000
_ROOM = 1.4
"""The radius of the drawing's inner half, over that of a disc with a unit of area for each."""
_SPREADING_ROUNDS = 120
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def adjacency(graph: Graph) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(graph.targets)), graph.targets, graph.starts), (graph.n,) * 2)


def by_stress(graph: Graph, rounds: int) -> Points:
    pivots, distance = _pivots(graph)
    # A pivot stands for the vertices nearest to it. Long distances matter less.
    weight = np.bincount(distance.argmin(axis=1)) / np.maximum(distance, 1) ** 2 * (distance > 1)
    arcs = slice(None, None, math.ceil(len(graph.targets) / _MOST_ARCS))
    tails, heads = graph.sources[arcs], graph.targets[arcs]
    total = 1 + weight.sum(axis=1) + np.bincount(tails, minlength=graph.n)
    at = _scaled_to_plane(distance) + 0.1 * _sunflower(np.arange(graph.n)) / math.sqrt(graph.n)
    for _ in range(rounds):
        # Each term pulls a vertex to where that one distance would be right.
        pull = (weight * _correction(at[:, None] - at[pivots], distance)).sum(axis=1)
        np.add.at(pull, tails, _correction(at[tails] - at[heads], 1.0))
        at += pull / total
    at -= at.mean()
    at *= _ROOM * math.sqrt(graph.n / 2 / math.pi) / np.median(np.abs(at))
    return np.column_stack([at.real, at.imag])


def _correction(apart: NDArray[np.complex128], wanted: Points | float) -> NDArray[np.complex128]:
    return apart * (wanted / (np.abs(apart) + 1e-9) - 1)


def _pivots(graph: Graph) -> tuple[Int64s, Points]:
    """Each is the farthest from those before it. With a column of distances for each."""
    from scipy.sparse.csgraph import dijkstra

    matrix, pivots, columns = adjacency(graph), [], []
    nearest = graph.n + graph.degrees.astype(float)  # so that a hub comes first
    for _ in range(min(graph.n, _MOST_PIVOTS, 3 + _MOST_SEARCHED_ARCS // graph.size)):
        pivots.append(nearest.argmax())
        columns.append(dijkstra(matrix, indices=pivots[-1]))
        nearest = np.minimum(nearest, columns[-1])
    return np.array(pivots), np.column_stack(columns)


def _scaled_to_plane(distance: Points) -> NDArray[np.complex128]:
    """Classical multidimensional scaling. A point is a complex number."""
    centred = distance**2 - (distance**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, directions = np.linalg.eigh(centred.T @ centred)
    at: NDArray[np.complex128] = centred @ (directions[:, -1] + 1j * directions[:, -2])
    return at * float(distance.max() / 2 / np.abs(at).max())


def _sunflower(rank: Int64s) -> NDArray[np.complex128]:
    """Points about a unit apart, outwards from the origin."""
    return np.asarray(0.6 * np.sqrt(rank) * np.exp(1j * _GOLDEN_ANGLE * rank))


def spread(points: Points) -> Points:
    """Push apart the vertices that are less than a unit from each other."""
    from scipy.spatial import KDTree

    points = _without_heaps(points)
    for _ in range(_SPREADING_ROUNDS):
        u, v = KDTree(points).query_pairs(0.95, output_type="ndarray").T
        if not len(u):
            break
        apart = points[u] - points[v]
        length = np.linalg.norm(apart, axis=1, keepdims=True) + 1e-9
        push = 0.5 * (1 - length) * apart / length
        np.add.at(points, u, push)
        np.add.at(points, v, -push)
    return points


def _without_heaps(points: Points) -> Points:
    """The leaves of a hub may share one spot, which has too many pairs to push apart."""
    _, cell = np.unique(np.floor(points), axis=0, return_inverse=True)
    order = np.argsort(cell, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(cell[order], cell[order])
    aside = _sunflower(rank)
    return points + np.column_stack([aside.real, aside.imag])
