"""Finding an instance's places and objects by what a user calls them."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property
from itertools import count, takewhile

import numpy as np

from optext_exact.errors import InputError
from optext_exact.instance.numbers import Number, exact_value

ObjectKey = str | Number
"""A name, or a value."""

_MOST_LISTED = 8
_MOST_COMPARED = 5_000
"""Names that are searched for one like a misspelt name."""


class Names:
    """Vertices and objects by index. Objects count from the most valuable."""

    def __init__(
        self, labels: Sequence[Hashable], values: Sequence[Number], objects: Sequence[str] | None
    ) -> None:
        self.labels, self.values, self.objects = labels, values, objects
        self._copies: dict[str, list[int]] = {}

    @cached_property
    def vertex_of(self) -> dict[Hashable, int]:
        return dict(zip(self.labels, count()))

    @cached_property
    def item_of(self) -> dict[str, int]:
        return dict(zip(self.objects or (), count()))

    @cached_property
    def items_worth(self) -> dict[Number, list[int]]:
        items: dict[Number, list[int]] = {}
        for item, value in enumerate(self.values):
            items.setdefault(value, []).append(item)
        return items

    @cached_property
    def _vertices_spelt(self) -> dict[str, list[int]]:
        vertices: dict[str, list[int]] = {}
        for vertex, label in enumerate(self.labels):
            vertices.setdefault(str(label), []).append(vertex)
        return vertices

    def find_vertex(self, place: object) -> int | None:
        """By its label, or else by the label's text: files give text where Python has numbers."""
        if isinstance(place, Hashable) and place in self.vertex_of:
            vertex = self.vertex_of[place]
            # True equals 1, so a mask over the places would pass for the places 0 and 1.
            if not _is_boolean(place) or _is_boolean(self.labels[vertex]):
                return vertex
        spelt_so = self._vertices_spelt.get(str(place), [])
        return spelt_so[0] if len(spelt_so) == 1 else None

    def vertex(self, place: object) -> int:
        vertex = self.find_vertex(place)
        if vertex is None:
            raise self.no_such_place(place)
        return vertex

    def key(self, wanted: object) -> ObjectKey:
        """Text is a name and a number is a value, unless only the other reading finds an object."""
        if isinstance(wanted, str) and self.items(wanted):
            return str(wanted)
        value = None
        with suppress(InputError):
            value = exact_value(wanted)
        if value is None or value not in self.items_worth:
            if self.items(str(wanted)):
                return str(wanted)
            raise self.no_such_object(wanted)
        if not self.is_also_a_name(value):
            return value
        if not isinstance(wanted, Decimal):
            raise InputError(
                f"{value} is both an object's name and another object's value; "
                f"write '{value}' for the name, or Decimal('{value}') for the value"
            )
        return Decimal(value)

    def is_also_a_name(self, value: Number) -> bool:
        """Whether the number names other objects than those that have it as their value."""
        return self.items(str(value)) not in ([], self.items(value))

    def items(self, key: ObjectKey) -> list[int]:
        """The objects of a value, or of a name.

        Where a table of values repeats a name, its copies are called `name (2)`, `name (3)` and
        so on. The name then stands for all of them, and `name (1)` for the first alone.
        """
        if not isinstance(key, str):
            return self.items_worth.get(key, [])
        if key not in self.item_of:
            first = key.removesuffix(" (1)")
            has_copies = first in self.item_of and f"{first} (2)" in self.item_of
            return [self.item_of[first]] if has_copies else []
        if key not in self._copies:
            copies = takewhile(self.item_of.__contains__, (f"{key} ({n})" for n in count(2)))
            self._copies[key] = [self.item_of[name] for name in (key, *copies)]
        return self._copies[key]

    def no_such_place(self, place: object) -> InputError:
        return InputError(f"{place!r:.60} is not a vertex{_nearest(place, self.labels)}")

    def no_such_object(self, wanted: object) -> InputError:
        if self.objects is None:
            return InputError(
                f"no object has the value {wanted!s:.60}, and the objects have no names"
            )
        hint = _nearest(wanted, self.objects)
        return InputError(f"no object has the name or the value {str(wanted)!r:.60}{hint}")

    def say_place(self, vertex: int) -> str:
        return f"{self.labels[vertex]!r:.60}"

    def say_object(self, item: int) -> str:
        if self.objects is None:
            return f"an object of value {self.values[item]}"
        return f"{self.objects[item]!r:.60}"

    def say_objects(self, items: Sequence[int]) -> str:
        if self.objects is None and len(items) > 1:
            return f"the objects of value {in_words(str(self.values[item]) for item in items)}"
        return in_words(map(self.say_object, items))


def _is_boolean(thing: object) -> bool:
    return isinstance(thing, bool | np.bool_)


def in_words(words: Iterable[str]) -> str:
    """As "a, b and c". Of a long list only the start is shown."""
    shown = list(words)
    if len(shown) > _MOST_LISTED + 1:
        shown[_MOST_LISTED:] = [f"{len(shown) - _MOST_LISTED:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def similar(written: object, known: Sequence[Hashable]) -> str | None:
    """The known name that may have been misspelt so."""
    by_case = {str(name).casefold(): str(name) for name in known[:_MOST_COMPARED]}
    matches = get_close_matches(str(written)[:200].casefold(), by_case, n=1, cutoff=0.75)
    return by_case[matches[0]] if matches else None


def _nearest(written: object, known: Sequence[Hashable]) -> str:
    name = similar(written, known)
    return "" if name is None else f" (did you mean {name!r:.60}?)"
