"""Allocations in the user's terms: a mapping from a vertex's label to the value on it.

The order of the mapping tells objects of equal value apart: the first vertex with a value holds
the first object of that value.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from optext_exact.columns.frames import allocation_in, is_pandas
from optext_exact.errors import InputError
from optext_exact.exact_json import plain_label
from optext_exact.instance.compliance import complying
from optext_exact.instance.instance import (
    Instance,
    any_problem_of,
    in_units,
    names_of,
    problem_of,
    refuse_rules,
    resolved_rules_of,
)
from optext_exact.instance.names import Names
from optext_exact.instance.numbers import Number, exact_value, largest_first
from optext_exact.problem.core import Placement
from optext_exact.problem.levels import place_ordering
from optext_exact.rules.either import value_of
from optext_exact.rules.matching import with_equal_values_sorted_out

Allocation = dict[Hashable, Number]


class ByName(NamedTuple):
    """In an allocation, an object that is known to be meant by its name."""

    name: str


def allocation_of(instance: Instance, placement: Placement) -> Allocation:
    """Occupied vertices only, in the order of `instance.values` and `instance.object_names`."""
    return dict(zip(map(instance.vertices.__getitem__, placement), instance.values, strict=True))


def objects_of(instance: Instance, allocation: Mapping[Any, Any]) -> dict[Hashable, str] | None:
    """The name of the object on each occupied vertex, if the objects have names."""
    if instance.object_names is None:
        return None
    labels = map(instance.vertices.__getitem__, placement_as_given(instance, allocation))
    return dict(zip(labels, instance.object_names, strict=True))


def placement_of(instance: Instance, allocation: Mapping[Any, Any]) -> Placement:
    """Check a user's allocation, and return it as a placement of `any_problem_of(instance)`."""
    return fitted_to_pins(instance, placement_as_given(instance, allocation))


def fitted_to_pins(instance: Instance, placement: Placement) -> Placement:
    """A pin by value takes any object of that value, where the problem has chosen one."""
    resolved = resolved_rules_of(instance)
    if resolved and resolved.pins:
        return with_equal_values_sorted_out(resolved.problem, placement)
    return placement


def placement_as_given(instance: Instance, allocation: Mapping[Any, Any]) -> Placement:
    """Check a user's allocation against the instance and its rules.

    A vertex has a value, an object's name, or `None` if it is empty. An object that is named
    stays on its vertex.
    """
    resolved, names = resolved_rules_of(instance), names_of(instance)
    if is_pandas(allocation):
        allocation = allocation_in(allocation)
    if not isinstance(allocation, Mapping):
        kind = type(allocation).__name__
        raise InputError(f"an allocation must be a mapping of vertex to value, not {kind}")
    try:
        vertices = list(map(names.vertex_of.__getitem__, allocation))
    except KeyError as error:
        raise InputError(f"the allocation names {error.args[0]!r}, which is not a vertex") from None
    entries = tuple(allocation.values())
    named: dict[int, int] = {}
    placement: Placement
    if set(map(type, entries)) <= {int, Decimal} and entries == instance.values:
        placement = tuple(vertices)  # as `allocation_of` gives it
    else:
        held = {v: entry for v, entry in zip(vertices, entries, strict=True) if entry is not None}
        named = _named_objects(names, held)
        placement = _filled_in(names, held, named)
    return complying(resolved, names, placement, named) if resolved else placement


def _named_objects(names: Names, held: Mapping[int, object]) -> dict[int, int]:
    """The vertex of each object that is given by its name. A repeated name takes its copies."""
    if names.objects is None or _are_values_as_text(names, held):
        return {}
    vertices_of: dict[str, list[int]] = {}
    for vertex, entry in held.items():
        name = entry.name if isinstance(entry, ByName) else entry
        if isinstance(name, str) and name in names.item_of:
            vertices_of.setdefault(name, []).append(vertex)
        elif isinstance(name, str) and _as_value(name) is None:
            raise names.no_such_object(name)
    named = {names.item_of[name]: vertices[0] for name, vertices in vertices_of.items()}
    for name, (first, *others) in vertices_of.items():
        if others:
            value = names.values[names.item_of[name]]
            copies = [i for i in names.items(name) if i not in named and names.values[i] == value]
            if len(copies) < len(others):
                places = f"{names.say_place(first)} and on {names.say_place(others[len(copies)])}"
                raise InputError(f"the allocation puts {name!r:.60} on {places}")
            named.update(zip(copies, others, strict=False))
    return named


def _are_values_as_text(names: Names, held: Mapping[int, object]) -> bool:
    """Whether text that might name objects, such as "5", is meant as values."""
    texts = [entry for entry in held.values() if isinstance(entry, str) and entry in names.item_of]
    if not texts or Counter(map(_as_value, held.values())) != Counter(names.values):
        return False
    if len(set(texts)) < len(held):
        return True
    if any(names.values[names.item_of[text]] != _as_value(text) for text in texts):
        raise InputError(
            "the allocation's entries may be the objects' names or their values; "
            "give the values as numbers"
        )
    return False


def _as_value(entry: object) -> Number | None:
    try:
        return exact_value(entry)
    except InputError:
        return None


def _filled_in(names: Names, held: Mapping[int, object], named: Mapping[int, int]) -> Placement:
    """The other objects go to the vertices with their values, in the allocation's order."""
    known = {vertex: names.values[item] for item, vertex in named.items()}
    value_at = {v: exact_value(entry) for v, entry in held.items() if v not in known}
    given = [*known.values(), *value_at.values()]
    if largest_first(given) != names.values:
        placed, available = Counter(given), Counter(names.values)
        value = next(value for value in placed | available if placed[value] != available[value])
        raise InputError(
            f"the allocation places {placed[value]} of value {value}, "
            f"but the instance has {available[value]}"
        )
    others = iter(sorted(value_at, key=value_at.__getitem__, reverse=True))
    return tuple(named[i] if i in named else next(others) for i in range(len(names.values)))


def evaluate(instance: Instance, allocation: Mapping[Any, Any]) -> Number:
    """The total externality of an allocation, in exact arithmetic.

    Each object gains the difference to the most valuable object next to it, if that is positive.
    The instance's directions, weights and `externality` rule change that as they say.

    Args:
        instance: The graph and the values.
        allocation: A mapping from a vertex's label to the value on it or its object's name, a
            pandas Series with the labels as its index, or a DataFrame with the columns `vertex`
            and `value`. A vertex is empty if it is left out or holds `None`, or in pandas a
            missing value.

    Returns:
        The sum of the gains in the units of the values: an `int`, or a `Decimal` if not whole.

    Raises:
        InputError: A label is no vertex, the objects are not each placed exactly once, or a rule
            is broken.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> ox.evaluate(ox.Instance(nx.path_graph(3), [9, 4, 1]), {0: 4, 1: 9, 2: 1})
        13
    """
    placement = placement_of(instance, allocation)
    return in_units(instance, value_of(any_problem_of(instance), placement))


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
            Or the instance has rules, under which an ordering stands for no allocation.

    Example:
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> instance = ox.Instance(nx.path_graph("abcdefg"), [9, 7, 4, 1, 0])
        >>> ox.place(instance, ["b", "f"])
        {'b': 9, 'f': 7, 'e': 4, 'c': 1, 'a': 0}
    """
    refuse_rules(instance, "place")
    problem = problem_of(instance)
    # A set has no order, and of a dict or a Series either the keys or the values may be meant.
    unclear = isinstance(ordering, str | set | frozenset | dict) or is_pandas(ordering)
    if unclear or not isinstance(ordering, Iterable):
        kind = type(ordering).__name__
        raise InputError(f"an ordering must be a list of vertices, best centre first, not {kind}")
    index = names_of(instance).vertex_of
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
