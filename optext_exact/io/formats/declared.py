"""Graphs whose vertices are declared with an id and perhaps a name: GML, GraphML and GEXF."""

from optext_exact.errors import InputError
from optext_exact.instance.labelled import with_reverses
from optext_exact.instance.limits import MAX_EDGES, check_size
from optext_exact.io.parts import Contents, distinct_labels, finished
from optext_exact.io.text import Text, quote

PLACING = ("pos", "x", "y")


class DeclaredGraph:
    """An edge may come before the declaration of its ends."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.places: dict[str, dict[str, str]] = {}
        """By id, the attributes that may give a position."""
        self.edge_count = 0
        self.directed = False
        """Whether an edge that does not say otherwise is an arc."""
        self.weighted = False
        self.index: dict[str, int] = {}
        self._ends: list[int] = []
        self._directions: list[bool | None] = []
        self._waiting: list[tuple[str, str, bool | None, int]] = []

    def add_vertex(self, key: str | None, name: str = "") -> str:
        if key is None:
            raise InputError("a node has no id")
        if key in self.index:
            raise InputError(f"two nodes have the id {quote(key)}")
        self.index[key] = len(self.index)
        self.names[key] = name
        check_size(len(self.index))
        return key

    def add_edge(
        self, source: str | None, target: str | None, line: int, directed: bool | None = None
    ) -> None:
        if source is None or target is None:
            raise InputError("an edge needs a source and a target")
        try:
            self._ends += self.index[source], self.index[target]
            self._directions.append(directed)
        except KeyError:
            self._waiting.append((source, target, directed, line))
        self.edge_count += 1
        if self.edge_count > MAX_EDGES:
            check_size(edges=self.edge_count)

    def contents(self, text: Text) -> Contents:
        for source, target, directed, text.line in self._waiting:
            self._directions.append(directed)
            for key in source, target:
                if key not in self.index:
                    raise InputError(f"an edge names {quote(key)}, and no node has that id")
                self._ends.append(self.index[key])
        labels = distinct_labels(text, self.names)
        undirected = [not self.directed if own is None else not own for own in self._directions]
        is_directed = self.directed or not all(undirected)
        return finished(
            text,
            labels,
            self._ends,
            directed=is_directed,
            arcs=with_reverses(self._ends, undirected) if is_directed else None,
            weighted=self.weighted,
            attributes=map(self.places.get, self.names),
        )
