"""An instance as its user knows it: with labels, object names and units."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

from optext_exact.columns.frames import is_pandas, values_in
from optext_exact.errors import InputError
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.instance.labelled import LabelledGraph, warn_of_changes
from optext_exact.instance.names import Names, in_words
from optext_exact.instance.numbers import Number, exact_value, largest_first, scale, unscale
from optext_exact.instance.positions import Position
from optext_exact.instance.resolution import Resolved, resolve
from optext_exact.instance.rules import Rules
from optext_exact.problem.bounds import degree_bound, trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph
from optext_exact.rules.problem import RuledProblem


class Instance:
    """A graph, and at most as many valued objects as it has vertices.

    The graph's weights, loops and repeated edges are dropped, and so are its directions unless
    `directed` is set. `repairs` says so. Dropping directions or weights changes the question, so
    it also gives an `InputWarning`.

    Args:
        graph: A networkx or igraph graph; a NumPy or SciPy adjacency matrix, in which 0, `inf`
            and a masked entry are no edge; or a pandas DataFrame. A DataFrame is an adjacency
            matrix, whose index and columns are matched by label, or a list of edges in columns
            such as `source` and `target`.
        values: Non-negative numbers: a list, a mapping from each object's name to its value, a
            pandas Series, whose index names the objects, or a DataFrame with a column `value` or
            just one column of numbers. A float means the decimal that it prints as.
        name: What tables and messages call the instance.
        directed: Keep the arcs: an arc u → v lets v gain from u. An undirected edge is two arcs.
        rules: Where objects may go, and how their gains count.

    Attributes:
        name: As given.
        vertices: The labels. Ties in the algorithms go to the first.
        values: Largest first, as `int` or `Decimal`.
        object_names: In the order of `values`, or `None`.
        directed: Whether the graph has arcs in place of edges.
        rules: With this instance's own labels and names, or `None` if they ask for nothing.
        repairs: A line for each kind of thing that was dropped, or assumed in reading a file.

    Raises:
        InputError: The graph or the values are of another kind or can be read in two ways, a
            value is negative or no number, or there are more objects than vertices. Or the rules
            name an unknown place or object, or cannot be met.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> evening = ox.Instance(nx.path_graph(3), {"quiz": 2.5, "final": 8}, name="evening")
        >>> evening
        <Instance 'evening': 3 vertices, 2 edges, 2 objects>
        >>> evening.object_names, evening.values
        (('final', 'quiz'), (8, Decimal('2.5')))
    """

    name: str
    vertices: tuple[Hashable, ...]
    """The labels. Ties in the algorithms go to the vertex listed first."""
    values: tuple[Number, ...]
    """Largest first."""
    object_names: tuple[str, ...] | None
    """In the order of `values`, if the objects have names."""
    directed: bool
    rules: Rules | None
    repairs: tuple[str, ...]
    """What was dropped to make the graph simple, and notes on the files read."""

    def __init__(
        self,
        graph: Any,
        values: Iterable[object] | Mapping[Any, object],
        *,
        name: str = "instance",
        directed: bool = False,
        rules: Rules | None = None,
    ) -> None:
        if is_pandas(values):
            values = values_in(values)
        # To iterate over another library's table would give its columns, or their names.
        is_table = hasattr(values, "columns")
        if is_table or isinstance(values, str | bytes) or not isinstance(values, Iterable):
            raise InputError(
                "values must be a list of numbers, a mapping of names to numbers, or a pandas "
                f"Series or DataFrame, not {type(values).__name__}"
            )
        if directed not in (True, False):
            raise InputError(f"directed must be True or False, not {directed!r:.40}")
        labelled = labelled_graph(graph)
        if directed:
            labelled = labelled.as_directed()
        self.name = name
        self.directed = labelled.graph.directed
        self.vertices = labelled.labels
        self.repairs = labelled.repairs
        self._positions = labelled.positions
        if isinstance(values, Mapping):
            named = [(str(key), exact_value(value)) for key, value in values.items()]
            named.sort(key=lambda item: item[1], reverse=True)
            self.object_names = tuple(key for key, _ in named)
            self.values = tuple(value for _, value in named)
        else:
            self.object_names = None
            self.values = largest_first(values)
        integers, self._decimals = scale(self.values)
        self._without_rules = Problem(labelled.graph, integers)
        self._names = Names(self.vertices, self.values, self.object_names)
        self._resolved = resolve(rules, self._names, self._without_rules)
        self.rules = None
        if self._resolved:
            self.rules = self._resolved.rules
            self._decimals += self._resolved.decimals
        if not isinstance(graph, LabelledGraph):  # whoever read a file reports its repairs
            warn_of_changes(name, self.repairs, self.directed)

    @cached_property
    def graph(self) -> Any:
        """A frozen networkx `Graph` with the user's labels, or a `DiGraph` if `directed`."""
        import networkx as nx

        labels = self.vertices
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(labels)
        graph.add_edges_from((labels[u], labels[v]) for u, v in digraph_of(self).edges.tolist())
        return nx.freeze(graph)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {size_in_words(self)}>"


# Functions rather than methods: whatever hangs on `Instance` is public for good.


def problem_of(instance: Instance) -> Problem:
    """The instance in indices and integers, for code that knows nothing of rules."""
    refuse_rules(instance, "this command or method")
    return instance._without_rules


def any_problem_of(instance: Instance) -> Problem | RuledProblem:
    """The same, for code that follows the rules."""
    resolved = resolved_rules_of(instance)
    return resolved.problem if resolved else instance._without_rules


def refuse_rules(instance: Instance, who: str) -> None:
    """For whatever would answer as if the instance had no rules."""
    if resolved := resolved_rules_of(instance):
        rules = resolved.problem.rules
        raise InputError(
            f"{who} cannot follow the {'rule' if len(rules) == 1 else 'rules'} "
            f"{in_words(f'--{rule}' for rule in rules)} of {instance.name}"
        )


def resolved_rules_of(instance: Instance) -> Resolved | None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance(graph, values), not {type(instance).__name__}")
    return instance._resolved


def digraph_of(instance: Instance) -> Digraph:
    """A `Graph` unless the instance is directed."""
    return any_problem_of(instance).digraph


def names_of(instance: Instance) -> Names:
    return instance._names


def positions_of(instance: Instance) -> tuple[Position, ...]:
    """Where the graph's own attributes put its vertices, if they do."""
    return instance._positions


def instance_of(problem: Problem | RuledProblem, name: str = "instance") -> Instance:
    """The problem with its indices as labels. Objects that rules tell apart are `o0`, `o1`, …"""
    graph = LabelledGraph(tuple(range(problem.n)), problem.digraph)
    if isinstance(problem, Problem):
        return Instance(graph, problem.values, name=name)
    objects = [f"o{item}" for item in range(problem.m)]
    pin = {place: objects[item] for item, place in problem.pins.items()}
    allow, forbid = {}, {}
    for key, places in zip(objects, problem.permitted, strict=True):
        if not places.only:
            forbid[key] = list(places.listed)
        elif len(places.listed) != 1 or pin[min(places.listed)] != key:
            allow[key] = list(places.listed)
    weights = dict(enumerate(problem.weights))
    externality = "sum" if problem.shares is None else problem.shares
    if not (pin or allow or any(forbid.values())):
        rules = Rules(weights=weights, externality=externality)
        return Instance(graph, problem.values, name=name, rules=rules)
    rules = Rules(pin=pin, allow=allow, forbid=forbid, weights=weights, externality=externality)
    return Instance(graph, dict(zip(objects, problem.values, strict=True)), name=name, rules=rules)


def in_units(instance: Instance, amount: int) -> Number:
    """A gain, total or bound of `any_problem_of(instance)` in the user's units."""
    return unscale(amount, instance._decimals)


def paper_bounds(instance: Instance) -> dict[str, Number]:
    """U and T, in the user's units. With weights or several sources they are no bounds."""
    if instance.rules and (instance.rules.weights or instance.rules.externality != "best"):
        return {}
    bounds = {"U": degree_bound, "T": trivial_bound}
    plain = instance._without_rules
    return {name: in_units(instance, bound(plain)) for name, bound in bounds.items()}


def summary(instance: Instance) -> dict[str, Any]:
    """The `instance` field of the JSON output. On a digraph, `edges` counts the arcs."""
    problem = any_problem_of(instance)
    fields: dict[str, Any] = {
        "name": instance.name,
        "vertices": problem.n,
        "edges": problem.digraph.edge_count,
        "objects": problem.m,
    }
    if instance.directed:
        fields["directed"] = True
    if isinstance(problem, RuledProblem):
        fields["rules"] = list(problem.rules)
    return fields


def size_in_words(instance: Instance) -> str:
    size = summary(instance)
    links = "arcs" if instance.directed else "edges"
    words = f"{size['vertices']} vertices, {size['edges']} {links}, {size['objects']} objects"
    return f"{words}, with {in_words(size['rules'])}" if instance.rules else words
