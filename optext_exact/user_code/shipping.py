"""A function object as bytes for a worker, with a digest that survives a notebook's restart."""

import dis
import hashlib
import io
import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from pkgutil import resolve_name
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from optext_exact.user_code.chance import HIDDEN
from optext_exact.user_code.modules import is_installed, take_snapshot

_MOST_ITEMS_SEARCHED = 100  # in one list or dict, for a random generator
_HOMES = {id(generator): home for home, generator in HIDDEN.items()}
"""A hidden generator goes by name. A copy would miss the seed, and its state is no part of code."""
_CACHED = type(lru_cache(print))
_BOOKKEEPING = {"_abc_impl", "__builtins__", "__cached__", "__dict__", "__file__", "__loader__"}
_BOOKKEEPING |= {"__firstlineno__", "__path__", "__slotnames__", "__spec__", "__weakref__"}
_STORED_AS = {
    "optext_exact.instance.allocation": "optext_exact.problem.allocation",
    "optext_exact.instance.instance": "optext_exact.problem.instance",
    "optext_exact.solvers.result": "optext_exact.solvers.run",
    "optext_exact.theory.claims.claim": "optext_exact.theory.claim",
}
"""Campaign stores hold digests, so a public name keeps one home in them wherever it is defined."""


@dataclass(frozen=True)
class Parcel:
    content: bytes
    digest: str
    """Changes with the function's code, and with any value or function that it refers to."""

    def unpack(self) -> Any:
        return pickle.loads(self.content)


def pack(function: Callable[..., Any]) -> Parcel:
    """The user's modules go as they are in memory: their files may have changed since."""
    import cloudpickle

    fingerprint = _Fingerprint()
    fingerprint.add(function)
    modules = [
        module
        for module in fingerprint.modules
        if module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    ]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        with suppress(Exception):  # then by name, which suits a module that holds a lock or a file
            return Parcel(_dumps(function), fingerprint.hash.hexdigest())
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    for module in modules:
        fingerprint.add(Path(str(module.__file__)).read_bytes())
    return Parcel(_dumps(function), fingerprint.hash.hexdigest())


def _dumps(function: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: Any) -> Any:
            if id(thing) in _HOMES:
                return resolve_name, (_HOMES[id(thing)],)
            # `functools.cache` pickles by name, which a notebook's function lacks in a worker.
            if type(thing) is _CACHED and not is_installed(_file_of(thing.__wrapped__)):
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            return super().reducer_override(thing)

    buffer = io.BytesIO()
    Pickler(buffer).dump(function)
    return buffer.getvalue()


def _file_of(function: object) -> str:
    return function.__code__.co_filename if isinstance(function, FunctionType) else __file__


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def referred_to(function: object) -> Iterator[object]:
    """What a function leads to, through the user's functions, objects, classes and modules."""
    seen: dict[int, object] = {}
    waiting = deque([function])
    while waiting:
        if id(thing := waiting.popleft()) not in seen:
            seen[id(thing)] = thing
            yield thing
            waiting += _held_by(thing)


def _held_by(thing: Any) -> Iterable[object]:
    kind = type(thing)
    if kind is partial:
        return thing.func, *thing.args, *thing.keywords.values()
    if kind is MethodType:
        return thing.__func__, thing.__self__
    if kind is FunctionType:
        named = {} if is_installed(thing.__code__.co_filename) else _globals(thing)
        defaults = *(thing.__defaults__ or ()), *(thing.__kwdefaults__ or {}).values()
        return *_closure(thing), *defaults, *named.values()
    if kind in (list, tuple, dict):
        return islice(thing.values() if kind is dict else thing, _MOST_ITEMS_SEARCHED)
    if kind is ModuleType:
        own = _is_users_file(vars(thing).get("__file__"))
    else:
        home = sys.modules.get((thing if isinstance(thing, type) else kind).__module__)
        own = not home or home.__name__ == "__main__" or _is_users_file(vars(home).get("__file__"))
    members = getattr(thing, "__dict__", {}).items() if own else ()
    return [*(value for name, value in members if name not in _BOOKKEEPING), *[kind] * own]


def _is_users_file(file: str | None) -> bool:
    return file is not None and file.endswith(".py") and not is_installed(file)


def _closure(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            yield cell.cell_contents


def _globals(function: FunctionType) -> dict[str, object]:
    names = _operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")
    return {name: function.__globals__.get(name) for name in sorted(names)}


def _operands(code: CodeType, *operations: str) -> set[str]:
    own = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return own.union(*(_operands(each, *operations) for each in inner))


class _Fingerprint:
    """A pickle will not do: it holds file names, line numbers and the order of sets."""

    def __init__(self, within: "_Fingerprint | None" = None) -> None:
        self.hash = hashlib.sha256()
        self.modules: set[ModuleType] = within.modules if within else set()
        self._seen: dict[int, tuple[int, object]] = dict(within._seen) if within else {}

    def add(self, thing: Any) -> None:
        kind = type(thing)
        if thing is None or kind in (bool, int, float, complex, str, bytes):
            self.hash.update(f"{hex(thing) if kind is int else repr(thing)},".encode())
        elif kind is tuple:
            self.add(f"tuple {len(thing)}")
            for part in thing:
                self.add(part)
        elif kind in (set, frozenset):
            self.add(("set", *sorted(map(self._apart, thing))))
        elif id(thing) in self._seen:
            self.add(("again", self._seen[id(thing)][0]))
        else:
            self._seen[id(thing)] = len(self._seen), thing  # kept alive, so that its id is its own
            self.add((kind.__name__, *self._parts(thing)))

    def _apart(self, thing: object) -> str:
        fingerprint = _Fingerprint(self)
        fingerprint.add(thing)
        return fingerprint.hash.hexdigest()

    def _parts(self, thing: Any) -> tuple[Any, ...]:
        if id(thing) in _HOMES:
            return (_HOMES[id(thing)],)
        if type(thing) in (list, dict):
            return tuple(thing.items() if isinstance(thing, dict) else thing)
        if isinstance(thing, CodeType):
            return thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
        if isinstance(thing, FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, ModuleType | type):
            home = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
            if not self._is_users(home):
                return _STORED_AS.get(home, home), thing.__name__
            members = (item for item in vars(thing).items() if item[0] not in _BOOKKEEPING)
            return getattr(thing, "__bases__", ()), *members
        if callable(thing) and hasattr(thing, "__wrapped__"):  # as by Numba or functools.cache
            return (thing.__wrapped__,)
        try:
            reduced = thing.__reduce_ex__(4)
        except Exception:  # such as a property or a class method
            return tuple(getattr(thing, name, None) for name in ("fget", "func", "__func__"))
        if isinstance(reduced, str):
            return (reduced,)
        return *reduced[:3], *(tuple(items or ()) for items in reduced[3:5])

    def _function_parts(self, function: FunctionType) -> tuple[Any, ...]:
        if is_installed(function.__code__.co_filename):
            home = function.__module__
            return _STORED_AS.get(home, home), function.__qualname__, *_closure(function)
        self._is_users(function.__module__)
        return (
            *(function.__code__, function.__defaults__, function.__kwdefaults__),
            *_closure(function),
            *_globals(function).items(),
            *map(_source_digest, sorted(_operands(function.__code__, "IMPORT_NAME"))),
        )

    def _is_users(self, name: str) -> bool:
        module = sys.modules.get(name)
        if module is None or name == "__main__":
            return True
        if own := _is_users_file(getattr(module, "__file__", None)):
            self.modules.add(module)
        return own


def _source_digest(module: str) -> str | None:
    """Of a module that a function imports as it runs, if that is the user's."""
    with suppress(ImportError, ValueError):
        spec = find_spec(module.partition(".")[0])
        if spec and spec.origin and spec.origin.endswith(".py") and not is_installed(spec.origin):
            return take_snapshot(module, [Path.cwd()]).digest
    return None
