"""Compiled kernels on disk, each in a file named after everything that went into it.

Numba's own cache looks at the kernel's file alone, so it runs old code after an edit to a function
that the kernel inlines. It also trusts an index that a full disk or a second CPU can falsify. Here
there is no index: a failed load is a miss, and a failed save is only noted.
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
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from platformdirs import user_cache_path

from optext_exact.compile_notice import announce_compile
from optext_exact.folders import can_write_in

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}  # known by their versions
_FILES_KEPT = 24  # of one kernel: room for several CPUs, Pythons and argument types
_APPLICATION = "optext-exact"

saved: list[Path] = []
failures: list[str] = []
"""What this process has written, and why it could not write more."""


class KernelCache(NullCache):  # type: ignore[misc]
    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # whatever the cause, a compile mends it
            _prepare(context)
            name = self._name(signature, context.codegen())
            for folder in self._folders():
                with suppress(Exception):
                    stored = (folder / name).read_bytes()
                    if stored == _sealed(name, stored[32:]):
                        return CompileResult._rebuild(context, *pickle.loads(stored[32:]))
        announce_compile()
        context.refresh()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            if compiled.library.has_dynamic_globals:
                raise ValueError(f"{self._dispatcher.__name__} holds an address of this process")
            name = self._name(signature, compiled.codegen)
            folder = next(filter(_is_writable, self._folders()), None)
            if not folder:
                raise OSError(f"cannot write to {' or '.join(map(str, self._folders()))}")
            _replace(folder / name, _sealed(name, serialize.dumps(compiled._reduce())))
        except Exception as error:
            failures.append(str(error))
            return
        saved.append(folder / name)
        with suppress(OSError):
            versions = folder.glob(f"{name.partition('-')[0]}-*.nbc")
            for old in sorted(versions, key=os.path.getmtime)[:-_FILES_KEPT]:
                old.unlink()

    def _folders(self) -> Iterator[Path]:
        """All are read, so a read-only install serves every user. The first that can be is written.

        NUMBA_CACHE_DIR replaces the package's own folder, unless that is read-only.
        """
        own = Path(self._dispatcher.py_func.__code__.co_filename).parent / "__pycache__"
        if chosen := numba.config.CACHE_DIR:
            yield Path(chosen, _APPLICATION)
        if not (chosen and _is_writable(Path(chosen)) and _is_writable(own)):
            yield own
            yield user_cache_path(_APPLICATION) / "kernels"

    def _name(self, signature: Any, codegen: Any) -> str:
        function = self._dispatcher.py_func
        ingredients = [
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            codegen.magic_tuple(),  # the CPU and its features
            sorted(item for item in os.environ.items() if _changes_code(item[0])),
            *_describe((self._dispatcher, *signature), (), set()),
        ]
        digest = hashlib.sha256(repr(ingredients).encode()).hexdigest()[:32]
        return f"{function.__module__.rpartition('.')[2]}.{function.__name__}-{digest}.nbc"


def _is_writable(folder: Path) -> bool:
    """Or, if it is missing, whether it can be made."""
    nearest = next(filter(os.path.exists, [folder, *folder.absolute().parents]))
    return can_write_in(nearest)


def _changes_code(variable: str) -> bool:
    return variable.startswith("NUMBA_") and "CACHE" not in variable and "THREADS" not in variable


def _prepare(context: Any) -> None:
    """Cached code needs only Numba's runtime. Its whole compiler is a third of a short command."""
    try:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
    except Exception:
        context.refresh()


def _sealed(name: str, content: bytes) -> bytes:
    """Behind a checksum, which covers the name too: damaged machine code might run."""
    return hashlib.sha256(name.encode() + content).digest() + content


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
