"""A graph with the user's labels, and a record of what was dropped to make it simple."""

import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from optext_exact.arrays import Float64s, Int64s
from optext_exact.columns.directions import UnclearDirectionError, are_reversed
from optext_exact.errors import InputError, InputWarning
from optext_exact.instance.positions import Position, positions_in
from optext_exact.problem.graph import Digraph, Graph

_MARGINS = ("All", "Total", "Sum")
"""What pandas, spreadsheets and R call the totals of a cross-tabulation."""
DROPPED_DIRECTIONS = "dropped edge directions (keep them with --directed, or directed=True)"
_REPEATS = re.compile(r"dropped \d+ repeated edges?")
_CHANGES = (
    DROPPED_DIRECTIONS,
    "dropped weights",
    "dropped vertex weights",
    "dropped the column",
    "left unjoined",
)
"""How the repairs start that may change the question. Loops and repeated edges never do."""


@dataclass(frozen=True)
class LabelledGraph:
    labels: tuple[Hashable, ...]
    graph: Digraph
    """A `Graph`, unless this is the result of `as_directed`."""
    repairs: tuple[str, ...] = ()
    """One line for each kind of thing that was dropped or did not add up."""
    positions: tuple[Position, ...] = ()
    """For pictures: of every vertex, or of none."""
    arcs: Int64s | None = field(default=None, compare=False, repr=False)
    """The source's arcs, for `as_directed`. `None` if it is undirected: each edge is two arcs."""
    unclear_direction: str = ""
    """Why the source has no one directed reading, if that is so."""

    def as_directed(self) -> Self:
        """The same source with its directions kept."""
        if self.graph.directed:
            return self
        if self.unclear_direction:
            raise InputError(self.unclear_direction)
        graph = self.graph
        if self.arcs is None:
            both_ways = np.column_stack([graph.sources, graph.targets])
            return replace(self, graph=Digraph(graph.n, both_ways))
        digraph = Digraph(graph.n, self.arcs)
        # An arc and its reverse were one edge twice, and now are no repeat.
        repairs = [
            note
            for note in self.repairs
            if note != DROPPED_DIRECTIONS and not _REPEATS.fullmatch(note)
        ]
        proper_arcs = int(np.count_nonzero(self.arcs[:, 0] != self.arcs[:, 1]))
        if repeats := proper_arcs - digraph.edge_count:
            repairs.append(_dropped(repeats, "repeated arc"))
        return replace(self, graph=digraph, repairs=tuple(repairs), arcs=None)

    @classmethod
    def from_edges(
        cls,
        labels: Sequence[Hashable],
        edges: ArrayLike,
        *,
        directed: bool = False,
        arcs: ArrayLike | None = None,
        weighted: bool = False,
        repairs: Sequence[str] = (),
        attributes: Iterable[object] = (),
    ) -> Self:
        """Simplify edges given as pairs of indices into `labels`, and say what that dropped.

        `directed` is whether the source says that its edges have directions, which gives a note.
        `arcs` is its directed reading. By default that is the edges as given if `directed`, and
        otherwise each edge in both directions. `attributes` has a mapping for each vertex, which
        may hold its position.
        """
        pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        graph = Graph(len(labels), pairs)
        loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
        repeats = len(pairs) - loops - graph.edge_count
        found = [
            (directed, DROPPED_DIRECTIONS),
            (weighted, "dropped weights"),
            (repeats, _dropped(repeats, "repeated edge")),
            (loops, _dropped(loops, "loop")),
        ]
        repairs = (*repairs, *(note for seen, note in found if seen))
        if arcs is None and directed:
            arcs = pairs
        kept = None if arcs is None else np.asarray(arcs, dtype=np.int64).reshape(-1, 2)
        return cls(tuple(labels), graph, repairs, positions_in(attributes), kept)

    @classmethod
    def from_entries(
        cls,
        rows: Sequence[Hashable],
        columns: Sequence[Hashable],
        places: tuple[ArrayLike, ArrayLike],
        entries: Float64s,
        *,
        repairs: Sequence[str] = (),
    ) -> Self:
        """From an adjacency matrix's non-zero entries. Rows and columns meet by their labels.

        An entry is an arc from its row to its column.
        """
        check_distinct(rows, "the matrix's rows")
        check_distinct(columns, "the matrix's columns")
        if np.isnan(entries).any():
            raise InputError("the adjacency matrix holds NaN; write 0 where there is no edge")
        index = {label: vertex for vertex, label in enumerate(dict.fromkeys([*rows, *columns]))}
        n, tails = len(index), np.asarray(places[0], dtype=np.int64)
        heads = np.array([index[label] for label in columns], dtype=np.int64)[
            np.asarray(places[1], dtype=np.int64)
        ]
        if len(rows) > 1 and rows[-1] in _MARGINS and rows[-1] == columns[-1]:
            is_total = tails == len(rows) - 1
            if entries[is_total].sum() == entries[~is_total].sum() > 0:
                raise InputError(f"the matrix's row and column {rows[-1]!r} are totals; drop them")
        finite = np.isfinite(entries)
        if not finite[tails != heads].all():
            diagonal = len(rows) + len(columns) - n
            if np.count_nonzero(tails != heads) < len(rows) * len(columns) - diagonal:
                raise InputError(
                    "the adjacency matrix holds both inf and 0, and either may mean no edge; "
                    "write 0 where there is none, and 1 where there is one"
                )
            repairs = [*repairs, "took inf for no edge"]
        arcs = np.column_stack([tails, heads])[finite]
        edges, directed = merge_arcs(arcs, n)
        weighted = bool((entries[finite] != 1).any())
        return cls.from_edges(
            list(index), edges, directed=directed, arcs=arcs, weighted=weighted, repairs=repairs
        )

    def with_axes(self, down: object, across: object) -> Self:
        """For a matrix whose rows and columns have names, which may be `target` and `source`."""
        try:
            is_reversed = are_reversed(down, across)
        except UnclearDirectionError as doubt:
            advice = "call the rows `source` and the columns `target`, transposing if need be"
            return replace(self, unclear_direction=f"{doubt}; {advice}")
        if is_reversed and self.arcs is not None:
            return replace(self, arcs=self.arcs[:, ::-1])
        return self


def _dropped(count: int, thing: str) -> str:
    return f"dropped {count} {thing}" if count == 1 else f"dropped {count} {thing}s"


def with_reverses(edges: ArrayLike, is_undirected: ArrayLike) -> Int64s:
    """The arcs of a source that mixes arcs with undirected edges."""
    pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
    return np.concatenate([pairs, pairs[np.asarray(is_undirected, dtype=bool), ::-1]])


def warn_of_changes(name: str, repairs: Sequence[str], directed: bool = False) -> None:
    """For a public function to call: the warning points at the line that called that."""
    if changes := [repair for repair in repairs if repair.startswith(_CHANGES)]:
        kind = "directed" if directed else "undirected"
        message = f"{name}: {'; '.join(changes)}. Results are for the plain {kind} graph"
        warnings.warn(message, InputWarning, stacklevel=3)


def numbered_labels(n: int, first: int = 1) -> tuple[str, ...]:
    return tuple(map(str, range(first, first + n)))


def merge_arcs(arcs: ArrayLike, n: int) -> tuple[Int64s, bool]:
    """The edges of a format that lists each from both ends, and whether some lack their reverse."""
    pairs = np.asarray(arcs, dtype=np.int64).reshape(-1, 2)
    up, down = pairs[:, 0] < pairs[:, 1], pairs[:, 0] > pairs[:, 1]
    if np.array_equal(np.sort(pairs[up] @ [n, 1]), np.sort(pairs[down] @ [1, n])):
        return pairs[~down], False
    return np.unique(np.sort(pairs), axis=0), True


def check_distinct(labels: Sequence[Hashable], where: str) -> None:
    if len(set(labels)) < len(labels):
        label, uses = Counter(labels).most_common(1)[0]
        raise InputError(f"{label!r:.40} appears {uses} times among {where}")
