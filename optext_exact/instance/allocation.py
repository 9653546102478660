"""Allocations in the user's terms: a mapping from a vertex's label to the value on it."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from optext_exact.columns.frames import allocation_in, is_pandas
from optext_exact.errors import InputError
from optext_exact.exact_json import plain_label
from optext_exact.instance.instance import Instance, in_units, problem_of
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.problem.core import Placement, externality
from optext_exact.problem.levels import place_ordering

Allocation = dict[Hashable, Number]


def allocation_of(instance: Instance, placement: Placement) -> Allocation:
    """Occupied vertices only, in the order of `instance.values` and `instance.object_names`."""
    labels = (instance.vertices[vertex] for vertex in placement)
    return dict(zip(labels, instance.values, strict=True))


def placement_of(instance: Instance, allocation: Mapping[Any, Any]) -> Placement:
    """Check a user's allocation against the instance. `None` marks an empty vertex."""
    if is_pandas(allocation):
        allocation = allocation_in(allocation)
    if not isinstance(allocation, Mapping):
        kind = type(allocation).__name__
        raise InputError(f"an allocation must be a mapping of vertex to value, not {kind}")
    index = {label: vertex for vertex, label in enumerate(instance.vertices)}
    value_at: dict[int, Number] = {}
    for label, value in allocation.items():
        if label not in index:
            raise InputError(f"the allocation names {label!r}, which is not a vertex")
        if value is not None:
            value_at[index[label]] = exact_value(value)
    placed, available = Counter(value_at.values()), Counter(instance.values)
    for value in placed | available:
        if placed[value] != available[value]:
            raise InputError(
                f"the allocation places {placed[value]} of value {value}, "
                f"but the instance has {available[value]}"
            )
    return tuple(sorted(value_at, key=value_at.__getitem__, reverse=True))


def evaluate(instance: Instance, allocation: Mapping[Any, Any]) -> Number:
    """The total externality of an allocation, in exact arithmetic.

    Each object gains the difference to the most valuable object next to it, if that is positive.

    Args:
        instance: The graph and the values.
        allocation: A mapping from a vertex's label to the value on it, a pandas Series with the
            labels as its index, or a DataFrame with the columns `vertex` and `value`. A vertex
            is empty if it is left out or holds `None`, or in pandas a missing value.

    Returns:
        The sum of the gains in the units of the values: an `int`, or a `Decimal` if not whole.

    Raises:
        InputError: A label is no vertex, or the objects are not each placed exactly once.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> ox.evaluate(ox.Instance(nx.path_graph(3), [9, 4, 1]), {0: 4, 1: 9, 2: 1})
        13
    """
    return in_units(instance, externality(problem_of(instance), placement_of(instance, allocation)))


def place(instance: Instance, ordering: Iterable[Hashable]) -> Allocation:
    """The allocation for an ordering of centres: the last step of most heuristics.

    The t-th centre gets the t-th best object, and the worst objects go beside the first centres.
    With m objects, only the first m vertices that the centres cover are occupied. A centre that
    covers nothing new is skipped. By the level identity, some ordering gives an optimal allocation.

    Args:
        instance: The graph and the values.
        ordering: Labels of vertices, best centre first. It may be partial, and is then continued
            in the order of `instance.vertices`.

    Returns:
        A mapping from each occupied vertex's label to the value on it.

    Raises:
        InputError: A label is no vertex or comes twice, or `ordering` is not a sequence of labels.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> instance = ox.Instance(nx.path_graph("abcdefg"), [9, 7, 4, 1, 0])
        >>> ox.place(instance, ["b", "f"])
        {'b': 9, 'f': 7, 'e': 4, 'c': 1, 'a': 0}
    """
    problem = problem_of(instance)
    # A set has no order, and of a dict or a Series either the keys or the values may be meant.
    unclear = isinstance(ordering, str | set | frozenset | dict) or is_pandas(ordering)
    if unclear or not isinstance(ordering, Iterable):
        kind = type(ordering).__name__
        raise InputError(f"an ordering must be a list of vertices, best centre first, not {kind}")
    index = {label: vertex for vertex, label in enumerate(instance.vertices)}
    centres: dict[int, None] = {}  # an ordered set
    for label in ordering:
        try:
            centre = index[label]
        except (KeyError, TypeError):
            raise InputError(f"the ordering names {label!r}, which is not a vertex") from None
        if centre in centres:
            raise InputError(f"the ordering names {label!r} twice")
        centres[centre] = None
    return allocation_of(instance, place_ordering(problem, centres))


def allocation_rows(instance: Instance, allocation: Allocation) -> list[dict[str, Any]]:
    """The `allocation` field of the JSON output, for a result of `allocation_of`."""
    rows = [{"vertex": plain_label(label), "value": value} for label, value in allocation.items()]
    for row, name in zip(rows, instance.object_names or (), strict=False):
        row["object"] = name
    return rows
