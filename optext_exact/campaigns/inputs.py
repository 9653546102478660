"""The files that a user's code reads as it runs. When one changes, that code's runs are stale.

A run's key covers only the modules that `import` statements name. This covers the rest: data,
modules found in other ways, compiled libraries and programs.
"""

import hashlib
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, NamedTuple

from optext_exact.user_code.modules import is_installed

_SYSTEM = (
    "/proc/",
    "/sys/",
    "/dev/",
    "/etc/",
    "/lib/",
    "/bin/",
    "/usr/lib",
    "/usr/bin/",
    "/usr/share/",
)
_CACHE = re.compile(r"__pycache__|[/\\]\.cache[/\\]|\.nb[ic]$")
_WRITES = os.O_WRONLY | os.O_RDWR


class FileRead(NamedTuple):
    path: str
    digest: str | None
    """`None` for a file that the code also writes, such as a log: that is no input."""


def file_digest(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


@dataclass
class _FileLog:
    """What one version of a user's code has touched in this worker."""

    since: float = field(default_factory=time.time)
    seen: dict[str, str | None] = field(default_factory=dict)
    module_count: int = 0
    send: Callable[[FileRead], None] = print

    def touch(self, name: str, writes: bool) -> None:
        path = os.path.abspath(name)  # noqa: PTH100
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = source_from_cache(path)
        if writes:
            if self.seen.get(path):
                self.seen[path] = None
                self.send(FileRead(path, None))
        elif path not in self.seen and not (is_installed(path) or path.startswith(_SYSTEM)):
            self.seen[path] = None  # first, because the digest opens it again
            # A newer file is the code's own product, such as the answer of a program that it ran.
            if not _CACHE.search(path) and Path(path).stat().st_mtime < self.since:
                self.seen[path] = file_digest(Path(path))
                self.send(FileRead(path, self.seen[path]))


_readers: dict[str, _FileLog] = {}
_watched: list[_FileLog] = []
_lock = threading.RLock()


@contextmanager
def watching_reads(code_digest: str, send: Callable[[FileRead], None]) -> Iterator[None]:
    """For a worker only: Python cannot remove the hook. Each file is sent once, when first read."""
    _listen()
    reader = _readers.setdefault(code_digest, _FileLog())
    reader.send = send
    _watched.append(reader)
    try:
        yield
    finally:
        if len(sys.modules) != reader.module_count:  # another method may have imported them first
            reader.module_count = len(sys.modules)
            for module in list(sys.modules.values()):
                _touch(getattr(module, "__dict__", {}).get("__file__"))
        _watched.clear()


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, details: tuple[Any, ...]) -> None:
    if not _watched:
        return
    if event == "open":
        _touch(details[0], writes=bool(details[2] & _WRITES))
    elif event == "os.rename":
        _touch(details[1], writes=True)
    elif event == "import":
        _touch(details[1])
    elif event == "ctypes.dlopen":
        _touch(details[0])
    elif event == "subprocess.Popen":
        for program in programs_started(*details[:3]):
            _touch(program)


def programs_started(executable: Any, arguments: Any, folder: Any) -> list[str]:
    """The files that `Popen` may run, from the details of its audit event."""
    if executable is not None:
        return [os.path.join(os.fsdecode(folder or ""), os.fsdecode(executable))]  # noqa: PTH118
    # Windows gives only a command line, whose first word may be quoted and may lack its suffix.
    first_word = re.match(r'\s*(?:"([^"]*)"|(\S*))', str(arguments))
    program = (first_word[1] or first_word[2] or "") if first_word else ""
    return [program, f"{program}.exe"]


def _touch(path: object, writes: bool = False) -> None:
    if isinstance(path, str | bytes | os.PathLike):
        with _lock, suppress(OSError, ValueError, IndexError):
            _watched[0].touch(os.fsdecode(path), writes)
