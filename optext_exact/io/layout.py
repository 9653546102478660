"""Where to draw each vertex. Neighbours end up about one unit apart."""

import math

import numpy as np
from numpy.typing import NDArray

from optext_exact.problem.graph import Graph

Points = NDArray[np.float64]

_PATH_WIDTH = 12
"""A longer path winds over several rows."""
_MOST_FOR_STRESS = 250


def layout(graph: Graph) -> Points:
    """Each component on its own, largest first, in rows."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = csr_array((np.ones(len(graph.targets)), graph.targets, graph.starts), (graph.n,) * 2)
    count, component = connected_components(matrix, directed=False)
    parts = sorted((np.flatnonzero(component == c) for c in range(count)), key=len, reverse=True)
    shapes = []
    for part in parts:
        shape = _connected(Graph(len(part), np.column_stack(matrix[part][:, part].nonzero())))
        shapes.append(shape - [shape[:, 0].min(), shape[:, 1].max()])
    boxes = [np.ptp(shape, axis=0) + 1.2 for shape in shapes]
    row_width = math.sqrt(1.4 * sum(width * height for width, height in boxes))
    points = np.zeros((graph.n, 2))
    left = top = bottom = 0.0
    for part, shape, (width, height) in zip(parts, shapes, boxes, strict=True):
        if left and left + width > max(row_width, boxes[0][0]):
            left, top = 0.0, bottom
        points[part] = shape + np.array([left, top])
        left, bottom = left + width, min(bottom, top - height)
    return points


def grid_cells(graph: Graph) -> NDArray[np.int64] | None:
    """Each vertex's row and column if a connected graph is a grid or a path, however numbered."""
    if graph.n == 1:
        return np.zeros((1, 2), dtype=np.int64)
    corners = np.flatnonzero(graph.degrees == graph.degrees.min())
    if len(corners) not in (2, 4):
        return None
    first = _distances(graph, corners[0])
    for corner in corners[1:]:
        # From the two ends of the top row, a cell is row + column and row + width - column away.
        width = first[corner]
        row = (first + _distances(graph, corner) - width) // 2
        cells = np.column_stack([row, first - row])
        rows, columns = cells.max(axis=0) + 1
        steps = np.abs(cells[graph.sources] - cells[graph.targets]).sum(axis=1)
        if (
            rows * columns == len(np.unique(cells, axis=0)) == graph.n
            and graph.edge_count == 2 * graph.n - rows - columns
            and (steps == 1).all()
        ):
            return cells
    return None


def _distances(graph: Graph, start: int) -> NDArray[np.int64]:
    distance = [-1] * graph.n
    distance[start] = 0
    queue = [start]
    for vertex in queue:
        for neighbour in graph.neighbours[vertex]:
            if distance[neighbour] < 0:
                distance[neighbour] = distance[vertex] + 1
                queue.append(neighbour)
    return np.array(distance)


def _connected(graph: Graph) -> Points:
    cells = grid_cells(graph)
    if cells is not None:
        row, column = cells.T
        if not row.any():
            width = max(_PATH_WIDTH, math.isqrt(2 * graph.n))
            row, column = np.divmod(column, width)
            column = np.where(row % 2, width - 1 - column, column)
        return np.column_stack([column, -row]).astype(float)
    return _spread(_by_forces(graph))


def _by_forces(graph: Graph) -> Points:
    import networkx as nx

    drawn = nx.empty_graph(graph.n)
    drawn.add_edges_from(graph.edges.tolist())
    small = graph.n <= _MOST_FOR_STRESS
    places = nx.kamada_kawai_layout(drawn) if small else nx.spring_layout(drawn, seed=0)
    points = np.array([places[vertex] for vertex in range(graph.n)])
    scaled: Points = points * 0.8 * math.sqrt(graph.n)
    return scaled


def _spread(points: Points) -> Points:
    """Push apart the vertices that are less than a unit from each other."""
    from scipy.spatial import KDTree

    angles = np.arange(len(points))  # Twins may share a point, and need a direction to part in.
    points += 0.01 * np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(200):
        u, v = KDTree(points).query_pairs(0.95, output_type="ndarray").T
        if not len(u):
            break
        apart = points[u] - points[v]
        length = np.linalg.norm(apart, axis=1, keepdims=True)
        push = 0.4 * (1 - length) * apart / length
        np.add.at(points, u, push)
        np.add.at(points, v, -push)
    return points
