"""A graph with the user's labels, and a record of what was dropped to make it simple."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from optext_exact.errors import InputError
from optext_exact.problem.graph import Graph


@dataclass(frozen=True)
class LabelledGraph:
    labels: tuple[Hashable, ...]
    graph: Graph
    repairs: tuple[str, ...] = ()
    """One line for each kind of thing that was dropped or did not add up."""

    @classmethod
    def from_edges(
        cls,
        labels: Sequence[Hashable],
        edges: ArrayLike,
        *,
        directed: bool = False,
        weighted: bool = False,
        repairs: Sequence[str] = (),
    ) -> Self:
        """Simplify edges given as pairs of indices into `labels`, and say what that dropped."""
        pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        graph = Graph(len(labels), pairs)
        loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
        repeats = len(pairs) - loops - graph.edge_count
        found = [
            (directed, "dropped edge directions"),
            (weighted, "dropped weights"),
            (repeats, f"dropped {repeats} repeated edge{'s' * (repeats != 1)}"),
            (loops, f"dropped {loops} loop{'s' * (loops != 1)}"),
        ]
        return cls(tuple(labels), graph, (*repairs, *(note for seen, note in found if seen)))

    @classmethod
    def of(cls, source: Any) -> "LabelledGraph":
        """From any networkx graph, or a NumPy or SciPy adjacency matrix."""
        if isinstance(source, LabelledGraph):
            return source
        if hasattr(source, "is_directed"):
            return cls._from_networkx(source)
        if hasattr(source, "shape"):
            return cls._from_matrix(source)
        raise InputError(
            f"a graph must be a networkx graph or an adjacency matrix, not {type(source).__name__}"
        )

    @classmethod
    def _from_networkx(cls, source: Any) -> Self:
        index = {label: vertex for vertex, label in enumerate(source)}
        return cls.from_edges(
            list(index),
            [(index[u], index[v]) for u, v in source.edges()],
            directed=source.is_directed(),
            weighted=any("weight" in data for *_, data in source.edges(data=True)),
        )

    @classmethod
    def _from_matrix(cls, source: Any) -> Self:
        from scipy.sparse import coo_array

        if len(source.shape) != 2 or source.shape[0] != source.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {source.shape}")
        try:
            matrix = coo_array(source, dtype=float).tocsr()
        except (TypeError, ValueError):
            raise InputError("an adjacency matrix must hold numbers") from None
        if np.isnan(matrix.data).any():
            raise InputError("the adjacency matrix holds NaN; write 0 where there is no edge")
        matrix.eliminate_zeros()
        pattern = matrix.astype(bool)
        either_way = np.column_stack((pattern + pattern.T).nonzero())
        return cls.from_edges(
            range(source.shape[0]),
            either_way[either_way[:, 0] <= either_way[:, 1]],
            directed=(pattern != pattern.T).nnz > 0,
            weighted=bool((matrix.data != 1).any()),
        )
