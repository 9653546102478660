"""Allocations in the user's terms: a mapping from a vertex's label to the value on it."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

from optext_exact.errors import InputError
from optext_exact.problem.core import Placement, externality
from optext_exact.problem.frames import allocation_in, is_pandas
from optext_exact.problem.instance import Instance, in_units, problem_of
from optext_exact.problem.numbers import Number, exact_value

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


def allocation_rows(instance: Instance, allocation: Allocation) -> list[dict[str, Any]]:
    """The `allocation` field of the JSON output, for a result of `allocation_of`."""
    rows = [{"vertex": label, "value": value} for label, value in allocation.items()]
    for row, name in zip(rows, instance.object_names or (), strict=False):
        row["object"] = name
    return rows
