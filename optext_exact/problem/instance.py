"""An instance as its user knows it: with labels, object names and units."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

from optext_exact.errors import InputError
from optext_exact.problem.core import Problem
from optext_exact.problem.labelled import LabelledGraph
from optext_exact.problem.numbers import Number, exact_value, scale, unscale


class Instance:
    """A graph, and at most as many valued objects as it has vertices.

    `graph` is a networkx graph or an adjacency matrix. `values` is a list of non-negative numbers,
    or a mapping from each object's name to its value.
    """

    name: str
    vertices: tuple[Hashable, ...]
    """The labels. Ties in the algorithms go to the vertex listed first."""
    values: tuple[Number, ...]
    """Largest first."""
    object_names: tuple[str, ...] | None
    """In the order of `values`, if the objects have names."""
    repairs: tuple[str, ...]
    """What was dropped to make the graph simple and undirected."""

    def __init__(
        self, graph: Any, values: Iterable[object] | Mapping[Any, object], *, name: str = "instance"
    ) -> None:
        if isinstance(values, str | bytes) or not isinstance(values, Iterable):
            raise InputError("values must be a list of numbers, or a mapping of names to numbers")
        labelled = LabelledGraph.of(graph)
        self.name = name
        self.vertices = labelled.labels
        self.repairs = labelled.repairs
        if isinstance(values, Mapping):
            named = [(str(key), exact_value(value)) for key, value in values.items()]
            named.sort(key=lambda item: item[1], reverse=True)
            self.object_names = tuple(key for key, _ in named)
            self.values = tuple(value for _, value in named)
        else:
            self.object_names = None
            self.values = tuple(sorted(map(exact_value, values), reverse=True))
        integers, self._places = scale(self.values)
        self._problem = Problem(labelled.graph, integers)

    @cached_property
    def graph(self) -> Any:
        """The simple undirected graph as a frozen networkx graph, with the user's labels."""
        import networkx as nx

        labels = self.vertices
        graph = nx.Graph()
        graph.add_nodes_from(labels)
        graph.add_edges_from((labels[u], labels[v]) for u, v in self._problem.graph.edges.tolist())
        return nx.freeze(graph)

    def __repr__(self) -> str:
        size = summary(self)
        return (
            f"<Instance {self.name!r}: {size['vertices']} vertices, {size['edges']} edges, "
            f"{size['objects']} objects>"
        )


# Functions rather than methods: whatever hangs on `Instance` is public for good.


def problem_of(instance: Instance) -> Problem:
    """The instance in indices and integers."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance(graph, values), not {type(instance).__name__}")
    return instance._problem


def instance_of(problem: Problem, name: str = "instance") -> Instance:
    """The problem with its indices as labels."""
    return Instance(
        LabelledGraph(tuple(range(problem.n)), problem.graph), problem.values, name=name
    )


def in_units(instance: Instance, amount: int) -> Number:
    """A value or bound of `problem_of(instance)` in the user's units."""
    return unscale(amount, instance._places)


def summary(instance: Instance) -> dict[str, Any]:
    """The `instance` field of the JSON output."""
    problem = problem_of(instance)
    return {
        "name": instance.name,
        "vertices": problem.n,
        "edges": problem.graph.edge_count,
        "objects": problem.m,
    }
