"""Compiled kernels on disk, each in a file named after everything that went into it.

Numba's own cache looks at the kernel's file alone, so it runs old code after an edit to a function
that the kernel inlines. It also trusts an index that a full disk or a second CPU can falsify. Here
there is no index: a failed load is a miss, and a failed save is ignored.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import FunctionCache

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}  # known by their versions
_FILES_KEPT = 8  # of one kernel: room for several CPUs, Pythons and argument types


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            _prepare(context)
            path = self._path(signature, context.codegen())
            stored = path.read_bytes()
            if stored == _sealed(path, stored[32:]):
                return self._impl.rebuild(context, pickle.loads(stored[32:]))
        except Exception:  # whatever the cause, a compile mends it
            pass
        context.refresh()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if self._impl.check_cachable(compiled):
                path = self._path(signature, compiled.codegen)
                _replace(path, _sealed(path, serialize.dumps(self._impl.reduce(compiled))))
                versions = path.parent.glob(f"{path.name.partition('-')[0]}-*.nbc")
                for old in sorted(versions, key=os.path.getmtime)[:-_FILES_KEPT]:
                    old.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._dispatcher.py_func
        ingredients = [
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            codegen.magic_tuple(),  # the CPU and its features
            sorted(item for item in os.environ.items() if _changes_code(item[0])),
            *_describe((self._dispatcher, *signature), (), set()),
        ]
        digest = hashlib.sha256(repr(ingredients).encode()).hexdigest()[:32]
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}-{digest}.nbc"
        return Path(self.cache_path, name)


def _changes_code(variable: str) -> bool:
    return variable.startswith("NUMBA_") and "CACHE" not in variable and "THREADS" not in variable


def _prepare(context: Any) -> None:
    """Cached code needs only Numba's runtime. Its whole compiler is a third of a short command."""
    try:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
    except Exception:
        context.refresh()


def _sealed(path: Path, content: bytes) -> bytes:
    """Behind a checksum, which covers the name too: damaged machine code might run."""
    return hashlib.sha256(path.name.encode() + content).digest() + content


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _describe(thing: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[object]:
    """All that the compiler reads of `thing`, where the code at hand uses these `names`.

    It follows the loaded objects rather than their files, which may have changed since the import.
    """
    if isinstance(thing, tuple | list):
        yield getattr(thing, "_fields", len(thing))
        for part in thing:
            yield from _describe(part, names, seen)
    elif isinstance(thing, numba.types.Type):
        yield str(thing), getattr(thing, "fields", None)
        yield from _describe(getattr(thing, "types", ()), names, seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_names, thing.co_varnames, thing.co_exceptiontable
        yield from _describe(thing.co_consts, names, seen)
    elif isinstance(thing, ModuleType):
        yield thing.__name__
        if thing.__name__.partition(".")[0] not in _LIBRARIES and (thing, names) not in seen:
            seen.add((thing, names))
            yield from _describe([vars(thing).get(name) for name in names], names, seen)
    elif isinstance(thing, type):
        yield thing.__qualname__, getattr(thing, "_fields", None)
        yield getattr(thing, "_field_defaults", None)
    elif isinstance(thing, np.ndarray):
        yield thing.dtype.str, thing.shape, thing.tobytes()
    elif isinstance(thing, set | frozenset):
        yield sorted(map(repr, thing))
    elif isinstance(thing, FunctionType):
        yield from _describe_function(thing, seen)
    elif hasattr(thing, "__wrapped__"):  # a compiled function, or an intrinsic
        options = sorted(getattr(thing, "targetoptions", {}).items())
        yield from _describe((options, thing.__wrapped__), names, seen)
    else:
        yield repr(thing)


def _describe_function(function: FunctionType, seen: set[Any]) -> Iterator[object]:
    yield function.__module__, function.__qualname__
    if function.__module__.partition(".")[0] not in _LIBRARIES and function not in seen:
        seen.add(function)
        names = _names(function.__code__)
        used = [function.__globals__.get(name) for name in names]
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        yield from _describe(
            (function.__code__, function.__defaults__, used, enclosed), names, seen
        )


def _names(code: CodeType) -> tuple[str, ...]:
    nested = (_names(part) for part in code.co_consts if isinstance(part, CodeType))
    return sum(nested, code.co_names)
