"""A user's algorithm as source text: it is part of a run's key, and travels with the run."""

import ast
import hashlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.abc import SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, resolve_name, spec_from_loader
from pathlib import Path

from optext_exact.errors import InputError


@dataclass(frozen=True)
class UserCode(SourceLoader):
    """Also the importer of its modules: an edit during a campaign cannot mix two versions."""

    entry: str
    """`module:function`."""
    digest: str
    folders: tuple[str, ...]
    paths: dict[str, str]
    """By module name. A package with no `__init__.py` gets an empty one."""
    sources: dict[str, bytes]
    """By path."""

    def install(self) -> None:
        """Serve these modules from now on. Other versions of them, and their users, are dropped."""
        if self in sys.meta_path:
            return
        earlier = [finder for finder in sys.meta_path if isinstance(finder, UserCode)]
        if any(map(self._clashes_with, earlier)):
            for finder in earlier:
                sys.meta_path.remove(finder)
                for name in finder.paths:
                    sys.modules.pop(name, None)
        sys.meta_path.insert(0, self)
        sys.path += [folder for folder in self.folders if folder not in sys.path]

    def _clashes_with(self, other: "UserCode") -> bool:
        return any(
            other.paths[name] != path or other.sources[path] != self.sources[path]
            for name, path in self.paths.items()
            if name in other.paths
        )

    def find_spec(self, name: str, _path: object, _target: object = None) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in self.paths else None

    def get_filename(self, fullname: str) -> str:
        return self.paths[fullname]

    def get_data(self, path: str) -> bytes:
        return self.sources[path] if path in self.sources else Path(path).read_bytes()


def collect(name: str, folders: Sequence[Path]) -> UserCode:
    """The source behind `module:function` or `file.py:function`, found without running any.

    It includes whatever that module imports from `folders`.
    """
    module, _, function = name.rpartition(":")
    if module.endswith(".py"):
        folders = [*((folder / module).parent for folder in folders), *folders]
        module = Path(module).stem
    paths, sources = _read_modules(module, folders)
    hashed = {name: sources[path] for name, path in paths.items()}
    if module not in paths:  # installed, on the workers too: its own package counts for the key
        top_level = module.partition(".")[0]
        installed, texts = _read_modules(module, _install_folder(top_level), f"{top_level}.")
        hashed = {name: texts[path] for name, path in installed.items()}
    digest = hashlib.sha256(repr(sorted(hashed.items())).encode()).hexdigest()
    return UserCode(f"{module}:{function}", digest, tuple(map(str, folders)), paths, sources)


def _install_folder(top_level: str) -> list[Path]:
    spec = find_spec(top_level) if top_level.isidentifier() else None
    if spec is None:
        return []
    places = spec.submodule_search_locations or [spec.origin or ""]
    return [Path(place).parent for place in places]


def _read_modules(
    module: str, folders: Sequence[Path], within: str = ""
) -> tuple[dict[str, str], dict[str, bytes]]:
    paths: dict[str, str] = {}
    sources: dict[str, bytes] = {}
    wanted = [module]
    while wanted:
        name = wanted.pop()
        path = (
            None if name in paths or not f"{name}.".startswith(within) else _locate(name, folders)
        )
        if path is None:
            continue
        try:
            sources[str(path)] = path.read_bytes()
            tree = ast.parse(sources[str(path)], path.name)
        except (OSError, SyntaxError, ValueError) as error:
            raise InputError(f"cannot read {path}: {error}") from None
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
    if parts[0] in {*sys.stdlib_module_names, "optext_exact"} or not all(parts):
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
