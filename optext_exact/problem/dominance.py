"""Which vertices are worth trying as centres."""

from optext_exact.problem.graph import Graph


def undominated(graph: Graph) -> list[int]:
    """Leave out u if N[u] ⊆ N[v]; of equal neighbourhoods keep the first."""
    closed = [set(graph.closed_neighbourhood(vertex)) for vertex in range(graph.n)]
    return [
        u
        for u, neighbours in enumerate(graph.neighbours)
        if not any(closed[u] < closed[v] or (v < u and closed[u] == closed[v]) for v in neighbours)
    ]
