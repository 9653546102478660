"""Classes of graphs: what `--class` names, and which graphs are members."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optext_exact.errors import AlgorithmError, InputError, unknown_name
from optext_exact.problem.graph import Digraph
from optext_exact.theory.claims.claim import ClassName, edge_text
from optext_exact.theory.coverage import MAX_VERTICES, masks_of
from optext_exact.theory.graphs.digraphs import underlying
from optext_exact.theory.graphs.graph6 import Batch
from optext_exact.theory.graphs.structure import Structure, has_structure, which_have_structure
from optext_exact.user_code.functions import find_code

_STRUCTURES = {
    "tree": {"tree": True, "connected": True, "bipartite": True},
    "connected": {"connected": True},
    "bipartite": {"bipartite": True},
}
_KNOWN = [*_STRUCTURES, "planar", "max-degree:D", "regular:D"]


@dataclass(frozen=True)
class GraphClass:
    """The graphs that meet every one of some conditions. With none, it holds all graphs.

    A digraph meets a built-in condition if its underlying graph does.
    """

    names: tuple[str, ...] = ()
    structure: Structure = Structure()  # noqa: RUF009 (a tuple)
    planar: bool = False
    tests: tuple[Callable[[Digraph], bool], ...] = ()
    """The user's own."""
    directed: bool = False

    def __str__(self) -> str:
        return " and ".join(self.names)

    @property
    def is_compiled(self) -> bool:
        """Whether `structure` says it all."""
        return not (self.planar or self.tests)

    @property
    def is_thin(self) -> bool:
        """Whether a generator can leave out most graphs, rather than list them to be tested."""
        return self.planar or self.structure._replace(connected=False) != Structure()

    def edge_counts(self, n: int) -> range:
        """Every number of edges that a member can have on n vertices is in this range."""
        counts = self.structure.edge_counts(n)
        if self.planar and n >= 3:  # by Euler's formula
            most = 2 * n - 4 if self.structure.bipartite else 3 * n - 6
            return range(counts.start, min(counts.stop, most + 1))
        return counts

    def __contains__(self, graph: Digraph) -> bool:
        if not self.names:
            return True
        if graph.n > MAX_VERTICES:
            raise InputError(f"a class is tested on graphs of up to {MAX_VERTICES} vertices")
        closed = masks_of(underlying(graph))
        return has_structure(closed, self.structure) and self._passes_the_rest(graph)

    def members_of(self, batch: Batch) -> Batch:
        if not (self.names and len(batch)):
            return batch
        kept = which_have_structure(batch.undirected_masks(), batch.starts, self.structure)
        for index in () if self.is_compiled else np.flatnonzero(kept).tolist():
            kept[index] = self._passes_the_rest(batch[index])
        return batch.only(kept)

    def _passes_the_rest(self, graph: Digraph) -> bool:
        return (not self.planar or _is_planar(graph)) and all(test(graph) for test in self.tests)


ALL_GRAPHS = GraphClass()


def find_class(
    wanted: ClassName | Iterable[ClassName] | None, directed: bool = False
) -> GraphClass:
    """By name or from a function. Several mean the graphs that are in all of them."""
    if not isinstance(directed, bool | np.bool_):
        raise InputError(f"directed must be True or False, not {directed!r}")
    found = GraphClass(directed=bool(directed))
    if wanted is None:
        return found
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    for part in wanted if several else [wanted]:  # type: ignore[union-attr]
        found = _narrowed(found, part)
    return found


def _narrowed(found: GraphClass, part: object) -> GraphClass:
    if not (isinstance(part, str) or callable(part)):
        raise InputError(f"a class must be a name or a function, not {type(part).__name__}")
    if callable(part) or (":" in part and not part.startswith(("max-degree:", "regular:"))):
        name, test = _users_test(part)
        return replace(found, names=(*found.names, name), tests=(*found.tests, test))
    found, structure = replace(found, names=(*found.names, part)), found.structure
    if part == "planar":
        return replace(found, planar=True)
    if part in _STRUCTURES:
        return replace(found, structure=structure._replace(**_STRUCTURES[part]))
    kind, _, number = part.partition(":")
    if f"{kind}:D" not in _KNOWN:
        unknown = unknown_name("class", part, _KNOWN)
        raise InputError(f"{unknown}, or give your own as MODULE:FUNCTION")
    if not re.fullmatch("[0-9]{1,9}", number):
        raise InputError(f"the class {kind} needs a whole degree, as in {kind}:3, not {part!r}")
    degree = min(int(number), MAX_VERTICES)
    structure = structure._replace(
        min_degree=max(structure.min_degree, degree if kind == "regular" else 0),
        max_degree=min(structure.max_degree, degree),
    )
    return replace(found, structure=structure)


def _users_test(wanted: ClassName) -> tuple[str, Callable[[Digraph], bool]]:
    code = find_code(wanted, "class")
    name, function = code.name, code.caller()

    def test(graph: Digraph) -> bool:
        try:
            answer = function(as_networkx(graph))
        except AlgorithmError as error:
            raise InputError(f"{error} ({edge_text(graph)})") from error
        # A pair such as `networkx.check_planarity` returns would let every graph in.
        if not isinstance(answer, int | np.bool_):
            raise InputError(f"class {name} must return True or False, not {type(answer).__name__}")
        return bool(answer)

    return name, test


def as_networkx(graph: Digraph) -> Any:
    import networkx as nx

    copy = nx.empty_graph(graph.n, nx.DiGraph if graph.directed else nx.Graph)
    copy.add_edges_from(graph.edges.tolist())
    return copy


def _is_planar(graph: Digraph) -> bool:
    import networkx as nx

    return bool(nx.is_planar(as_networkx(underlying(graph))))
