"""A snapshot of a user's source files, and an importer that keeps each snapshot to itself.

Python knows a module by its name alone, so `v1/heur.py` and `v2/heur.py` would be one module, and
so would a file before and after an edit. Here, a snapshot's modules are in `sys.modules` only
while its code runs.
"""

import ast
import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib.abc import SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name, spec_from_loader
from pathlib import Path
from types import ModuleType

from optext_exact.errors import InputError, one_line

_RESERVED = {*sys.stdlib_module_names, "optext_exact", "__main__"}
_OURS = f"{Path(__file__).parents[1]}{os.sep}", f"{Path(os.__file__).parent}{os.sep}"


@dataclass(frozen=True)
class Snapshot:
    """A module and what it imports from the user's folders. It can travel to a worker."""

    module: str
    folders: tuple[str, ...]
    paths: dict[str, str]
    """By module name. A package with no `__init__.py` gets an empty one."""
    sources: dict[str, bytes]
    """By path."""
    by_path: bool
    """Whether the user named a file, which then counts for more than an earlier import of it."""
    installed_in: tuple[Path, ...]
    """Where to find a module that is not in the user's folders."""

    @cached_property
    def own_digest(self) -> str:
        """Changes with any of `sources`."""
        return _digest(self.paths, self.sources)

    @cached_property
    def digest(self) -> str:
        """Covers an installed module's package too, which can take seconds to read."""
        if self.module in self.paths:
            return self.own_digest
        package = f"{self.module.partition('.')[0]}."
        return _digest(*_read_modules(self.module, self.installed_in, within=package))


def _digest(paths: dict[str, str], sources: dict[str, bytes]) -> str:
    by_name = sorted((name, sources[path]) for name, path in paths.items())
    return hashlib.sha256(repr(by_name).encode()).hexdigest()


def take_snapshot(module: str, folders: Sequence[Path]) -> Snapshot:
    """The source behind `package.module` or `path/file.py`, found without running any."""
    by_path, entry = module.endswith(".py"), None
    if by_path or module in sys.stdlib_module_names:
        file = Path(module if by_path else f"{module}.py").expanduser()
        entry = next((folder / file for folder in folders if (folder / file).is_file()), None)
        if by_path and entry is None:
            raise InputError(f"there is no file {folders[0] / file}")
    if entry:
        folders = [entry.parent.resolve(), entry.resolve().parent, *folders]
        entry, module = folders[0] / entry.name, entry.stem
        if module in _RESERVED or "." in module:
            module = f"_user_{module.replace('.', '_')}"
    paths, sources = _read_modules(module, folders, entry)
    installed_in = [] if module in paths else _install_folder(module.partition(".")[0])
    places = tuple(dict.fromkeys(map(str, folders)))
    return Snapshot(module, places, paths, sources, by_path, tuple(installed_in))


def is_installed(path: str) -> bool:
    """Whether a file belongs to Python, a library or this package, rather than to the user."""
    return path.startswith(_OURS) or "site-packages" in path or "dist-packages" in path


class Importer(SourceLoader):
    """Serves one snapshot. It writes and reads no bytecode, which a quick edit leaves stale."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._modules: dict[str, ModuleType] = {}
        self._asked: list[str] = []
        self._stamps: dict[str, int | None] = {}
        self._search_path: list[str] = []
        """What the user's code put on `sys.path`."""
        self._moved_to: str | None = None
        """Its own working folder, if it chose one."""

    @contextmanager
    def active(self) -> Iterator[None]:
        """Within this block, the snapshot's names mean the snapshot's modules."""
        if self in sys.meta_path:
            yield
            return
        home = os.getcwd()  # noqa: PTH109 (a sweep passes here for each instance)
        os.chdir(self._moved_to or home)
        hidden, path = self._hide_namesakes(), sys.path[:]
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        sys.path[:] = [*self._search_path, *path, *self._snapshot.folders]
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            given = {*path, *self._snapshot.folders}
            self._search_path = [entry for entry in sys.path if entry not in given]
            sys.path[:] = path
            own = [*self._modules, *filter(self._is_own, self._asked)]
            self._modules = {name: sys.modules.pop(name) for name in own if name in sys.modules}
            for name in self._asked:
                if name in self._modules and name not in self._snapshot.paths:
                    file = str(self._modules[name].__file__)
                    self._stamps[file] = _stamp(file)
            self._asked.clear()
            sys.modules.update(hidden)
            self._moved_to = None if (now := os.getcwd()) == home else now  # noqa: PTH109
            os.chdir(home)

    def forget_if_edited(self) -> None:
        """For a module that the snapshot missed, such as one imported by a computed name."""
        if any(_stamp(file) != stamp for file, stamp in self._stamps.items()):
            self._modules, self._stamps = {}, {}

    def _hide_namesakes(self) -> dict[str, ModuleType]:
        """A module that the caller imported from the very same file is shared, as Python would."""
        snapshot, names = self._snapshot, set(self._modules)
        for name, path in snapshot.paths.items():
            if name in sys.modules and name not in names:
                file = getattr(sys.modules[name], "__file__", None)
                same = Path(file).resolve() == Path(path).resolve() if file else False
                if not same or (snapshot.by_path and name == snapshot.module):
                    names |= {other for other in sys.modules if f"{other}.".startswith(f"{name}.")}
        return {name: sys.modules.pop(name) for name in names if name in sys.modules}

    def _is_own(self, name: str) -> bool:
        if name in self._snapshot.paths:
            return True
        file = getattr(sys.modules.get(name), "__file__", None)
        roots = map(os.path.abspath, (*self._snapshot.folders, *self._search_path))
        return bool(file) and not is_installed(str(file)) and str(file).startswith(tuple(roots))

    def find_spec(self, name: str, path: object, _target: object = None) -> ModuleSpec | None:
        self._asked.append(name)
        if name in self._snapshot.paths:
            return spec_from_loader(name, self)
        if path is None and name not in _RESERVED:  # a compiled module, or a computed name
            spec = PathFinder.find_spec(name, self._snapshot.folders)
            return spec if spec and spec.origin else None
        return None

    def get_filename(self, fullname: str) -> str:
        return self._snapshot.paths[fullname]

    def get_data(self, path: str) -> bytes:
        sources = self._snapshot.sources
        return sources[path] if path in sources else Path(path).read_bytes()


def _stamp(file: str) -> int | None:
    return Path(file).stat().st_mtime_ns if Path(file).exists() else None


_importers: dict[tuple[str, str, tuple[str, ...]], Importer] = {}


def importer_of(snapshot: Snapshot) -> Importer:
    """One for each version of the sources, so that a process runs a module's top level once."""
    key = snapshot.module, snapshot.own_digest, snapshot.folders
    if key not in _importers:
        _importers[key] = Importer(snapshot)
    return _importers[key]


def _install_folder(top_level: str) -> list[Path]:
    spec = find_spec(top_level) if top_level.isidentifier() and top_level not in _RESERVED else None
    if spec is None:
        return []
    places = spec.submodule_search_locations or [spec.origin or ""]
    return [Path(place).parent for place in places]


def _read_modules(
    module: str, folders: Sequence[Path], entry: Path | None = None, within: str = ""
) -> tuple[dict[str, str], dict[str, bytes]]:
    paths: dict[str, str] = {}
    sources: dict[str, bytes] = {}
    wanted = [module]
    while wanted:
        name = wanted.pop()
        if name in paths or not f"{name}.".startswith(within):
            continue
        path = entry if entry and name == module else _locate(name, folders)
        if path is None:
            continue
        try:
            sources[str(path)] = path.read_bytes()
            tree = ast.parse(sources[str(path)], path.name)
        except (OSError, SyntaxError, ValueError) as error:
            if name == module or isinstance(error, OSError):
                raise InputError(f"cannot read {path}: {one_line(error)}") from None
            tree = ast.parse("")  # a fault only if that import is ever reached
        paths[name] = str(path)
        package = name if path.stem == "__init__" else name.rpartition(".")[0]
        wanted += _imports(tree, package)
        parts = name.split(".")
        for depth in range(1, len(parts)):
            parent = ".".join(parts[:depth])
            if _locate(parent, folders):
                wanted.append(parent)
            else:
                folder = path.parents[len(parts) - depth - (path.stem != "__init__")]
                paths[parent] = str(folder / "__init__.py")
                sources[paths[parent]] = b""
    return paths, sources


def _locate(name: str, folders: Sequence[Path]) -> Path | None:
    parts = name.split(".")
    if parts[0] in _RESERVED or not all(parts):
        return None
    stems = [folder.joinpath(*parts) for folder in folders]
    files = (file for stem in stems for file in (stem / "__init__.py", stem.with_suffix(".py")))
    return next((file for file in files if file.is_file()), None)


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            try:
                base = resolve_name("." * node.level + (node.module or ""), package)
            except ImportError:  # it will fail, or be caught, when the module runs
                continue
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)
