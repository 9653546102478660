"""What `--param` can set: the search's seed, and a switch for each of its parts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Self

from optext_exact.errors import InputError, unknown_name

_STATES = {"on": True, "off": False}


@dataclass(frozen=True)
class Switches:
    seed: int = 0
    reduction: bool = True
    annealing: bool = True
    crossover: bool = True
    groups: bool = True
    triples: bool = True
    components: bool = True
    counts: bool = True
    tree: bool = True
    node_bounds: bool = True
    engine: bool = True

    @classmethod
    def of(cls, params: Mapping[str, Any] | None) -> Self:
        """From a user's mapping, whose values may be text."""
        if not isinstance(params, Mapping | None):
            raise InputError(f"params must be a mapping, such as {{'seed': 1}}, not {params!r}")
        chosen: dict[str, Any] = {}
        for name, value in (params or {}).items():
            if name not in PARAMS:
                raise unknown_name("parameter", str(name), PARAMS)
            chosen[name] = _seed(value) if name == "seed" else _state(name, value)
        return cls(**chosen)

    def changed(self) -> dict[str, int | bool]:
        """Those that differ from their default."""
        return {f.name: now for f in fields(self) if (now := getattr(self, f.name)) != f.default}


PARAMS = [field.name for field in fields(Switches)]


def read_params(words: Iterable[str]) -> dict[str, str]:
    """From the command line's `NAME=VALUE`."""
    params: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise InputError(
                f"--param needs NAME=VALUE, such as seed=1 or groups=off, not {word!r}"
            )
        if params.setdefault(name, value) != value:
            raise InputError(f"--param {name} is given twice, with different values")
    return params


def _seed(value: object) -> int:
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 20:
        return int(value)
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)
    raise InputError(f"the parameter seed must be a whole number from 0, not {value!r}")


def _state(name: str, value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value in _STATES:
        return _STATES[value]
    raise InputError(f"the parameter {name} must be on or off, not {value!r}")
