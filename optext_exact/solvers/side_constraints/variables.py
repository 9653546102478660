"""`BuiltModel.assign`: the model's variables under the user's labels, values and names."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, resolved_rules_of
from optext_exact.instance.numbers import Number, exact_value
from optext_exact.models.rules import NOT_PERMITTED
from optext_exact.solvers.side_constraints.formulations import Extensible

USE_RULES = "to say where a named object may go, use ox.Rules(pin=..., allow=..., forbid=...)"


class Columns(NamedTuple):
    """Each array has the index of a variable for each place."""

    by_value: dict[Number, Int64s]
    by_name: dict[str, Int64s]
    """Under rules, of the objects that share their variables with no other."""


def add_columns(instance: Instance, formulation: Extensible) -> Columns:
    """Under rules this adds a variable where a value has several kinds, and one that is 0."""
    model, holds = formulation.model, formulation.holds
    if (holds == NOT_PERMITTED).any():
        holds = np.where(holds == NOT_PERMITTED, model.add_variables("never", 1, upper=0), holds)

    kinds_of: dict[Number, list[int]] = {}
    by_name = {}
    interchangeable = _interchangeable_objects(instance)
    for kind, objects in enumerate(formulation.objects_by_kind):
        kinds_of.setdefault(instance.values[objects[0]], []).append(kind)
        is_alone = len(objects) == 1 and objects[0] not in interchangeable
        if instance.rules and instance.object_names and is_alone:
            by_name[instance.object_names[objects[0]]] = holds[:, kind]

    by_value = {}
    for number, (value, kinds) in enumerate(kinds_of.items()):
        if len(kinds) == 1:
            by_value[value] = holds[:, kinds[0]]
            continue
        by_value[value] = model.add_variables(f"y_{number}", len(holds))
        choices = formulation.holds[:, kinds]
        places, which = np.nonzero(choices != NOT_PERMITTED)
        terms = (np.arange(len(holds)), by_value[value], -1), (places, choices[places, which], 1)
        model.add_rows(f"value_{number}", np.zeros(len(holds)), *terms, equal=True)
    return Columns(by_value, by_name)


def _interchangeable_objects(instance: Instance) -> set[int]:
    """Those of which a pin takes any one.

    The model has chosen one for the pin. That loses no allocation of the values, but a constraint
    on a name might need another choice.
    """
    resolved = resolved_rules_of(instance)
    choices = {pin.items for pin in resolved.pins.values()} if resolved else set()
    pinned_by_name = {min(items) for items in choices if len(items) == 1}
    return {item for items in choices for item in items} - pinned_by_name


class _NoSuchVariableError(InputError, KeyError):
    __str__ = Exception.__str__  # KeyError would quote the message


class AssignmentVariables(Mapping[tuple[Hashable, Any], Any]):
    """Looks a value up as `Instance` reads it, so that the float 0.1 finds the decimal 0.1."""

    def __init__(self, instance: Instance, columns: Columns, variables: list[Any]) -> None:
        self._instance, self._columns, self._variables = instance, columns, variables
        self._places = {label: place for place, label in enumerate(instance.vertices)}

    def __getitem__(self, key: tuple[Hashable, Any]) -> Any:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise _NoSuchVariableError(f"write assign[vertex, value], not assign[{key!r}]")
        vertex, what = key
        if vertex not in self._places:
            raise _NoSuchVariableError(f"{vertex!r} is not a vertex")
        column = self._of_name(what) if isinstance(what, str) else self._of_value(what)
        return self._variables[column[self._places[vertex]]]

    def _of_value(self, value: object) -> Int64s:
        try:
            return self._columns.by_value[exact_value(value)]
        except (InputError, KeyError):
            raise _NoSuchVariableError(f"no object has the value {value!r}") from None

    def _of_name(self, name: str) -> Int64s:
        """Text is never read as a value: an object's name may look like another's value."""
        if name in self._columns.by_name:
            return self._columns.by_name[name]
        advice = f"give an object's value as a number, not {name!r}"
        if name in (self._instance.object_names or ()):
            advice += f", as objects of equal value share their variables; {USE_RULES}"
        raise _NoSuchVariableError(advice)

    def __iter__(self) -> Iterator[tuple[Hashable, Any]]:
        return product(self._places, self._columns.by_value)

    def __len__(self) -> int:
        return len(self._places) * len(self._columns.by_value)
