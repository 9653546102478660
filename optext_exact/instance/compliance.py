"""Whether a user's allocation keeps the rules, and in words which rule it breaks."""

from collections import defaultdict
from collections.abc import Collection

from optext_exact.errors import InputError
from optext_exact.instance.names import Names
from optext_exact.instance.resolution import Resolved, permitted_places
from optext_exact.problem.core import Placement
from optext_exact.rules.matching import ClashError, with_equal_values_sorted_out
from optext_exact.rules.problem import Places, RuledProblem


def complying(
    resolved: Resolved, names: Names, placement: Placement, named: Collection[int]
) -> Placement:
    """The placement, with objects of equal value exchanged if only that keeps the rules.

    The objects in `named` were placed by their names, and stay where they are.
    """
    problem = resolved.problem
    if all(vertex in places for vertex, places in zip(placement, problem.permitted, strict=True)):
        return placement
    item_at = {vertex: item for item, vertex in enumerate(placement)}
    for vertex, pin in resolved.pins.items():
        if vertex not in item_at or names.values[item_at[vertex]] != names.values[min(pin.items)]:
            raise _broken_pin(resolved, names, vertex, item_at.get(vertex))
    permitted = _permitted_beside_pins(resolved, names)
    for item in sorted(named):
        if placement[item] not in permitted[item]:
            raise _broken(resolved, names, item, placement[item])
        permitted[item] = Places(frozenset([placement[item]]), only=True)
    try:
        exchanging = RuledProblem(problem.digraph, problem.values, permitted=permitted)
        return with_equal_values_sorted_out(exchanging, placement)
    except ClashError as clash:
        item = next(item for item in clash.objects if placement[item] not in permitted[item])
        message = str(_broken(resolved, names, item, placement[item]))
        if len(names.items_worth[names.values[item]]) > 1:
            message += ", and no exchange of objects of equal value helps"
        raise InputError(message) from None


def _permitted_beside_pins(resolved: Resolved, names: Names) -> list[Places]:
    """Given that each pinned place holds the right value, it must hold no other such object."""
    pinned_places: dict[frozenset[int], set[int]] = defaultdict(set)
    for vertex, pin in resolved.pins.items():
        pinned_places[pin.items].add(vertex)
    forbidden = dict(resolved.forbidden)
    for items, vertices in pinned_places.items():
        for item in names.items_worth[names.values[min(items)]]:
            if item not in items:
                forbidden[item] = forbidden.get(item, frozenset()) | vertices
    return permitted_places(len(names.values), resolved.allowed, forbidden)


def _broken(resolved: Resolved, names: Names, item: int, vertex: int) -> InputError:
    if vertex in resolved.pins and item not in resolved.pins[vertex].items:
        return _broken_pin(resolved, names, vertex, item)
    rule = "forbid" if vertex in resolved.forbidden.get(item, ()) else "allow"
    return InputError(
        f"the allocation breaks the rule {rule}: "
        f"{names.say_object(item)} may not go to {names.say_place(vertex)}"
    )


def _broken_pin(resolved: Resolved, names: Names, vertex: int, holder: int | None) -> InputError:
    key = resolved.pins[vertex].key
    wanted = f"{key!r:.60}" if isinstance(key, str) else f"an object of value {key}"
    found = "is empty" if holder is None else f"holds {names.say_object(holder)}"
    return InputError(
        f"the allocation breaks the rule pin: {names.say_place(vertex)} must hold {wanted}, "
        f"but {found}"
    )
