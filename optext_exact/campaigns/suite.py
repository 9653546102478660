"""A suite file, checked: what to run on what, and within which limits."""

import sys
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from optext_exact.campaigns.runs import Limits
from optext_exact.comparison.bounds import check_bound
from optext_exact.errors import InputError, unknown_name
from optext_exact.instance.instance import Instance
from optext_exact.io.formats.registry import parse_hints
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.ledger.switches import Switches
from optext_exact.solvers.registry import check_solver
from optext_exact.user_code.generators import is_generator
from optext_exact.user_code.references import Wanted, listed, reference_of

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("suites").glob("*.toml"))}
MOST_SEEDS = 1_000_000
MOST_REPEATS = 10_000
RULE_KEYS = "pin", "allow", "forbid", "weights", "externality"

RuleSource = str | Mapping[Any, Any] | None
"""The path of a table, or the table itself."""


@dataclass(frozen=True)
class Suite:
    name: str
    folder: Path | None
    """What paths are relative to. A built-in suite has no paths."""
    instances: list[Wanted | Instance]
    description: str = ""
    format: str | None = None
    values: list[str] = field(default_factory=list)
    ones: list[int] = field(default_factory=list)
    seeds: list[int] = field(default_factory=lambda: [0])
    repeats: int = 1
    """How often each of the user's own algorithms runs on a case."""
    solvers: list[Wanted] = field(default_factory=lambda: ["auto"])
    algorithms: list[Wanted] = field(default_factory=lambda: ["greedy"])
    bounds: list[Wanted] = field(default_factory=lambda: ["U", "T"])
    time_limit: float = DEFAULT_TIME_LIMIT
    work_limit: float | None = None
    params: dict[str, int | bool] = field(default_factory=dict)
    memory_limit: float | None = None
    threads: int = 1
    engine: str = "HiGHS"
    certify: bool = False
    directed: bool = False
    radius: float | Decimal | str | None = None
    pin: RuleSource = None
    allow: RuleSource = None
    forbid: RuleSource = None
    weights: RuleSource = None
    externality: str | list[Any] | None = None

    @property
    def limits(self) -> Limits:
        settings = Settings.of(
            self.time_limit, self.threads, self.engine, self.work_limit, self.params
        )
        return Limits(settings, self.memory_limit)

    @property
    def rules(self) -> dict[str, Any]:
        """The keys of that kind that are given, as `Rules` takes them."""
        return {key: getattr(self, key) for key in RULE_KEYS if getattr(self, key) is not None}

    @property
    def reading(self) -> dict[str, Any]:
        """The keys that are given on how to read a graph, as `load` takes them."""
        given = {"format": self.format, "directed": self.directed or None, "radius": self.radius}
        return {key: value for key, value in given.items() if value is not None}


def read_suite(
    source: str | PathLike[str] | Mapping[str, Any], overrides: Mapping[str, object] | None = None
) -> Suite:
    """A file, a built-in suite or the keys themselves. `overrides` replace keys, unless `None`.

    Of `params` they replace just those that they name.
    """
    given = {key: value for key, value in (overrides or {}).items() if value is not None}
    if isinstance(source, Mapping):
        kept = {key: value for key, value in source.items() if key not in given or key == "params"}
        keys = _complete(_replaced(_checked(kept), _checked(given)))
        return Suite("campaign", None, **_with_defaults(keys))
    if not isinstance(source, str | PathLike):
        raise InputError(f"a suite is a file, a name or a dict, not {type(source).__name__}")
    source = fspath(source)
    built_in = source in BUILT_IN and not Path(source).is_file()
    path = BUILT_IN[source] if built_in else Path(source)
    if not path.suffix and not path.is_file():
        raise unknown_name("suite", source, BUILT_IN)
    try:
        keys = _complete(_checked(tomllib.loads(_decode(path.read_bytes()))))
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{source} is not UTF-8 text; save it as UTF-8") from None
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{source}: {error}") from None
    keys = _with_defaults(_replaced(keys, _checked(given)))
    return Suite(path.stem, None if built_in else path.absolute().parent, **keys)


def _replaced(keys: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    return keys | given | {"params": keys.get("params", {}) | given.get("params", {})}


def _with_defaults(keys: dict[str, Any]) -> dict[str, Any]:
    """The greedy knows no rules, so a suite with rules measures the algorithm that does."""
    has_rules = any(keys.get(key, "best") != "best" for key in RULE_KEYS)
    return {"algorithms": ["local-search"]} | keys if has_rules else keys


def _complete(keys: dict[str, Any]) -> dict[str, Any]:
    if "instances" not in keys:
        raise InputError('the key instances is missing, as in instances = ["grid:6x6"]')
    return keys


def _decode(data: bytes) -> str:
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def _checked(table: Mapping[str, Any]) -> dict[str, Any]:
    keys = {}
    for key, value in table.items():
        if key not in _KEYS:
            raise unknown_name("key", key, _KEYS)
        expected, parse = _KEYS[key]
        value = list(value) if isinstance(value, tuple | range) else value
        try:
            keys[key] = parse(value)
        except TypeError:
            raise InputError(f"{key} must be {expected}, not {value!r}") from None
    return keys


def _such_that(holds: Callable[[Any], bool]) -> Callable[[Any], Any]:
    def parse(value: Any) -> Any:
        if not holds(value):
            raise TypeError
        return value

    return parse


def _list_of(parse: Callable[[Any], Any], least: int = 0) -> Callable[[Any], list[Any]]:
    """A lone item stands for a list of one. Repeats are dropped."""

    def parse_list(value: Any) -> list[Any]:
        items = value if isinstance(value, list) else [value]
        if len(items) < least:
            raise TypeError
        return list(dict.fromkeys(map(parse, items)))

    return parse_list


_text = _such_that(lambda value: isinstance(value, str) and bool(value.strip()))
_switch = _such_that(lambda value: isinstance(value, bool))
_natural = _such_that(lambda value: type(value) is int and 0 <= value < 2**63)  # SQLite's
_count = _such_that(lambda value: type(value) is int and value >= 1)
_repeats = _such_that(lambda value: _count(value) <= MOST_REPEATS)
_amount = _such_that(lambda value: type(value) in (int, float) and 0 < value <= sys.float_info.max)


def _seeds(value: Any) -> list[int]:
    if not isinstance(value, list) and _count(value) > MOST_SEEDS:
        raise InputError(f"seeds is over the limit of {MOST_SEEDS:,}; one seed is [{value}]")
    return _list_of(_natural, 1)(value if isinstance(value, list) else list(range(value)))


def _format(words: Any) -> str:
    parse_hints(_text(words))
    return str(words)


def _values(value: Any) -> list[str]:
    if isinstance(value, list) and value and all(type(x) in (int, float) for x in value):
        return [",".join(map(str, value))]
    return _list_of(_text)(value)


def _params(table: Any) -> dict[str, int | bool]:
    if not isinstance(table, Mapping):
        raise TypeError
    switches = Switches.of(table)
    return {name: getattr(switches, name) for name in table}


def _instances(value: Any) -> list[Wanted | Instance]:
    """In Python, generators may be functions, also in a dict by name."""
    if isinstance(value, Mapping):
        if not (value and all(map(is_generator, value.values()))):
            raise TypeError
        return list(listed(value))
    return _list_of(_instance, 1)(value)


def _instance(item: Any) -> Wanted | Instance:
    if isinstance(item, Instance) or callable(item):
        return item  # type: ignore[no-any-return]
    return str(_text(fspath(item)))


def _rule_source(value: Any) -> RuleSource:
    return value if isinstance(value, Mapping) else str(_text(fspath(value)))


def _methods(
    kind: str, check: Callable[[Wanted], None], least: int = 0
) -> Callable[[Any], list[Wanted]]:
    """A list, or a table by name. Each item is text, or in Python a function."""

    def parse(value: Any) -> list[Wanted]:
        items = listed(value)
        if len(items) < least:
            raise TypeError
        for item in items:
            reference_of(item, kind)
            check(item)
        return [item for count, item in enumerate(items) if item not in items[:count]]

    return parse


_KEYS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "description": ("text", _such_that(lambda value: isinstance(value, str))),
    "instances": ("a list of files, catalogue names or generators", _instances),
    "format": ('words as for --format, such as "csv,header"', _format),
    "values": ('a list such as ["uniform", "9,5,4,1"]', _values),
    "ones": ("a list of whole numbers", _list_of(_natural)),
    "seeds": ("a list of whole numbers below 2^63, or how many seeds to use", _seeds),
    "repeats": (f"a whole number from 1 to {MOST_REPEATS:,}", _repeats),
    "solvers": ("a list of one or more names", _methods("solver", check_solver, 1)),
    "algorithms": ("a list of names", _methods("algorithm", lambda _: None)),
    "bounds": ("a list of names", _methods("bound", check_bound)),
    "time_limit": ("a positive number of seconds", lambda value: float(_amount(value))),
    "work_limit": ("a positive number", lambda value: float(_amount(value))),
    "params": ("a table such as { seed = 1, groups = false }", _params),
    "memory_limit": ("a positive number of MB", lambda value: float(_amount(value))),
    "threads": ("a whole number from 1", _count),
    "engine": ("PuLP's name for a MILP engine", _text),
    "certify": ("true or false", _switch),
    "directed": ("true or false", _switch),
    "radius": ("a number", _such_that(lambda value: type(value) in (int, float, Decimal, str))),
    "pin": ("a file, or a table from place to object", _rule_source),
    "allow": ("a file, or a table from object to places", _rule_source),
    "forbid": ("a file, or a table from object to places", _rule_source),
    "weights": ("a file, or a table from place to weight", _rule_source),
    "externality": (
        '"best", "sum", or a list such as [4, 2, 1]',
        _such_that(lambda value: isinstance(value, str | list)),
    ),
}
