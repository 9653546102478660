"""From rules in the user's names to a `RuledProblem`. Rules that cannot be met are refused."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from optext_exact.errors import InputError
from optext_exact.instance.names import Names, ObjectKey, in_words
from optext_exact.instance.numbers import Number, exact_value, scale
from optext_exact.instance.rules import TABLES, Rules, is_path, stated
from optext_exact.problem.core import Problem
from optext_exact.rules.matching import ClashError, permitted_placement
from optext_exact.rules.problem import ANYWHERE, BEST, SUM, Places, RuledProblem


class Pin(NamedTuple):
    key: ObjectKey
    items: frozenset[int]
    """The place must hold one of these, which are of one value."""


@dataclass(frozen=True)
class Resolved:
    rules: Rules
    """With the instance's own labels and names, in one order, and nothing that has no effect."""
    problem: RuledProblem
    """Here each pin has one of its objects, chosen so that the optimum stays the same."""
    decimals: int
    """How far the weights and shares moved the decimal point."""
    pins: dict[int, Pin]
    """By vertex."""
    allowed: dict[int, frozenset[int]]
    """By object, for those that `allow` names."""
    forbidden: dict[int, frozenset[int]]


def resolve(rules: Rules | None, names: Names, plain: Problem) -> Resolved | None:
    """`None` if the rules ask for nothing but the paper's problem."""
    if rules is None or not stated(rules):
        return None
    for rule in TABLES:
        if is_path(getattr(rules, rule)):
            raise InputError(f"{rule} must be a mapping of {TABLES[rule]}; only load reads files")
    with _naming("pin"):
        pins = _pins(rules.pin, names)
    with _naming("allow"):
        allow = _places_by_key(rules.allow, names)
    with _naming("forbid"):
        forbid = {key: at for key, at in _places_by_key(rules.forbid, names).items() if at}
    with _naming("weights"):
        weights = _weights(rules.weights, names)

    labels = names.labels
    canonical = Rules(
        pin={labels[vertex]: pin.key for vertex, pin in pins.items()},
        allow={key: [labels[vertex] for vertex in sorted(at)] for key, at in allow.items()},
        forbid={key: [labels[vertex] for vertex in sorted(at)] for key, at in forbid.items()},
        weights={labels[vertex]: weight for vertex, weight in weights.items()},
        externality=rules.externality,
    )
    if not stated(canonical):
        return None
    allowed = _by_object(allow, names, frozenset.intersection)
    forbidden = _by_object(forbid, names, frozenset.union)
    permitted = permitted_places(plain.m, allowed, forbidden)
    _choose_pinned_objects(pins, permitted, names)
    whole_weights, weight_decimals = scale([weights.get(vertex, 1) for vertex in range(plain.n)])
    shares, share_decimals = _shares(rules.externality)
    problem = RuledProblem(
        plain.digraph,
        plain.values,
        permitted=permitted,
        weights=whole_weights,
        shares=shares,
        rules=stated(canonical),
    )
    try:
        permitted_placement(problem)
    except ClashError as clash:
        raise _cannot_be_met(_clash_in_words(clash, names, pins)) from None
    return Resolved(canonical, problem, weight_decimals + share_decimals, pins, allowed, forbidden)


def permitted_places(
    m: int, allowed: Mapping[int, frozenset[int]], forbidden: Mapping[int, frozenset[int]]
) -> list[Places]:
    """Where each object may go, if nothing is pinned. Equal rules share one `Places`."""

    @cache
    def places(only: frozenset[int] | None, never: frozenset[int]) -> Places:
        return Places(never, only=False) if only is None else Places(only - never, only=True)

    permitted = [ANYWHERE] * m
    for item in allowed.keys() | forbidden.keys():
        permitted[item] = places(allowed.get(item), forbidden.get(item, frozenset()))
    return permitted


@contextmanager
def _naming(rule: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{rule}: {error}") from None


def _by_vertex(table: Mapping[Any, Any], names: Names) -> dict[int, Any]:
    entries = {}
    for place, entry in table.items():
        vertex = names.vertex(place)
        if vertex in entries:
            raise InputError(f"the place {names.say_place(vertex)} is listed twice")
        entries[vertex] = entry
    return dict(sorted(entries.items()))


def _pins(table: Mapping[Any, Any], names: Names) -> dict[int, Pin]:
    wanted = _by_vertex(table, names)
    keys = _keys(list(wanted.values()), names)
    pin_for = {key: Pin(key, frozenset(names.items(key))) for key in set(keys)}
    return {vertex: pin_for[key] for vertex, key in zip(wanted, keys, strict=True)}


def _keys(wanted: Sequence[object], names: Names) -> list[ObjectKey]:
    """A repeated name stands for all its copies, unless the same rule names one of the others."""
    keys = [names.key(each) for each in wanted]
    named = {key for key in keys if isinstance(key, str)}
    first_alone: dict[ObjectKey, str] = {}
    for name in sorted(named):
        first, *copies = names.items(name)
        if any(f"{name} ({number})" in named for number in range(2, len(copies) + 2)):
            first_alone[name] = f"{name} (1)"
        elif any(names.values[copy] != names.values[first] for copy in copies):
            raise InputError(
                f"objects of different values are called {name!r:.60}; give each a name of its "
                f"own, or write {f'{name} (1)'!r:.70} for the first and (2) for the second"
            )
    return [first_alone.get(key, key) for key in keys]


def _places_by_key(table: Mapping[Any, Any], names: Names) -> dict[ObjectKey, frozenset[int]]:
    places: dict[ObjectKey, frozenset[int]] = {}
    for key, listed in zip(_keys(list(table), names), table.values(), strict=True):
        if key in places:
            raise InputError(f"the object {key!r:.60} is listed twice")
        places[key] = _vertices(listed, names)
    in_order = sorted(places, key=lambda key: (names.items(key)[0], repr(key)))
    return {key: places[key] for key in in_order}


def _vertices(listed: object, names: Names) -> frozenset[int]:
    """A list of places, or one place."""
    if isinstance(listed, tuple) and listed in names.vertex_of:
        if listed and all(part in names.vertex_of for part in listed):
            raise InputError(f"{listed!r:.60} may be one place or several; put places in a list")
        listed = [listed]
    return frozenset(map(names.vertex, listed if isinstance(listed, list | tuple) else [listed]))


def _by_object(
    places: Mapping[ObjectKey, frozenset[int]],
    names: Names,
    combine: Callable[[frozenset[int], frozenset[int]], frozenset[int]],
) -> dict[int, frozenset[int]]:
    """An object may be meant twice, by its name and by its value. Both rules then hold."""
    by_object: dict[int, frozenset[int]] = {}
    for key, vertices in places.items():
        for item in names.items(key):
            by_object[item] = combine(by_object[item], vertices) if item in by_object else vertices
    return by_object


def _weights(table: Mapping[Any, Any], names: Names) -> dict[int, Number]:
    weights = {}
    for vertex, weight in _by_vertex(table, names).items():
        with _naming(f"the weight of {names.say_place(vertex)}"):
            weights[vertex] = exact_value(weight)
    return {vertex: weight for vertex, weight in weights.items() if weight != 1}


def _shares(externality: str | Sequence[Number]) -> tuple[Sequence[int] | None, int]:
    if isinstance(externality, str):
        return SUM if externality == "sum" else BEST, 0
    return scale(externality)


def _choose_pinned_objects(pins: dict[int, Pin], permitted: list[Places], names: Names) -> None:
    """Narrow `permitted` to one place for one object of each pin.

    Of equal objects, the one with the fewest other places can be taken: if an allocation has
    another on the pinned place, the two can be exchanged. Pins with the least choice go first,
    as an exchange must not break those that follow.
    """
    places_of: dict[frozenset[int], list[int]] = defaultdict(list)
    for vertex, pin in pins.items():
        places_of[pin.items].append(vertex)
    pinned_at: dict[int, int] = {}
    for items in sorted(places_of, key=lambda items: (len(items), min(items))):
        free: dict[Places, list[int]] = defaultdict(list)
        for item in sorted(items - pinned_at.keys(), reverse=True):
            free[permitted[item]].append(item)
        if sum(map(len, free.values())) < len(places_of[items]):
            taken = [pinned_at[item] for item in items if item in pinned_at]
            vertices = sorted([*places_of[items], *taken])
            raise _cannot_be_met(
                f"{_say_key(pins[places_of[items][0]].key)} is pinned at "
                f"{in_words(map(names.say_place, vertices))}, but the instance has {len(items)}"
            )
        for vertex in places_of[items]:
            fitting = [rule for rule, left in free.items() if left and vertex in rule]
            item = free[_narrowest(fitting, pins[vertex], vertex, names)].pop()
            pinned_at[item], permitted[item] = vertex, Places(frozenset([vertex]), only=True)


def _narrowest(fitting: list[Places], pin: Pin, vertex: int, names: Names) -> Places:
    """The rule that permits nothing which the others do not."""
    n, what = len(names.labels), f"{_say_key(pin.key)} is pinned at {names.say_place(vertex)}"
    if not fitting:
        which = "it may not go there" if len(pin.items) == 1 else "none is left that may go there"
        raise _cannot_be_met(f"{what}, but by allow and forbid {which}")
    narrowest = min(fitting, key=lambda rule: rule.count(n))
    if not all(_is_within(narrowest, other, n) for other in fitting):
        raise InputError(
            f"pin: {what}, but several such objects may go there, and their other rules differ; "
            "pin one of them by its name"
        )
    return narrowest


def _is_within(inner: Places, outer: Places, n: int) -> bool:
    if inner.only:
        return inner is outer or all(place in outer for place in inner.listed)
    if outer.only:
        return len(inner.listed | outer.listed) == n
    return outer.listed <= inner.listed


def _say_key(key: ObjectKey) -> str:
    return f"{key!r:.60}" if isinstance(key, str) else f"the value {key}"


def _cannot_be_met(reason: str) -> InputError:
    return InputError(f"the rules cannot be met: {reason}")


def _clash_in_words(clash: ClashError, names: Names, pins: Mapping[int, Pin]) -> str:
    objects = names.say_objects(clash.objects)
    if not clash.places:
        return f"{objects} may go nowhere"
    others = sorted(set(range(len(names.labels))).difference(clash.places))
    if len(others) < len(clash.places):
        where = f"may not go to {in_words(map(names.say_place, others))}"
    else:
        where = f"may go only to {in_words(map(names.say_place, clash.places))}"
    pinned = [names.say_place(vertex) for vertex in clash.places if vertex in pins]
    with_pins = f" (with the pins at {in_words(pinned)})" if pinned else ""
    count = len(clash.places)
    return (
        f"{objects} {where}, which leaves {count:,} {'place' if count == 1 else 'places'} for "
        f"{len(clash.objects):,} objects{with_pins}"
    )
