"""Bring a catalogue graph into the cache. This is the only module that uses the network."""

import io
import tarfile
from collections.abc import Callable, Iterator
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from optext_exact.errors import InputError, OptextError
from optext_exact.io.atomic import atomic_write
from optext_exact.io.catalogue import Entry
from optext_exact.io.formats.registry import read_graphs
from optext_exact.io.text import Hints, is_tar, text_of, unpack
from optext_exact.problem.graph import Digraph

ADDRESSES = [
    "https://sites.cc.gatech.edu/dimacs10/archive/data/clustering/{name}.graph.bz2",
    "https://sparse.tamu.edu/MM/{group}/{name}.tar.gz",
]
_SUFFIXES = [".graph.bz2", ".graph", ".graph.gz", ".graph.xz", ".tar.gz", ".mtx", ".gml"]
_MAX_DOWNLOAD = 50_000_000
"""The largest graph of the catalogue takes under 5 MB in any of these formats."""
_TIMEOUT = 30

Progress = Callable[[int, int | None], None]
"""Takes the bytes so far, and the total if it is known."""


class FetchError(OptextError):
    """No source had the graph."""


def fetch(entry: Entry, origin: str | None = None, progress: Progress | None = None) -> None:
    """Store the first copy that proves to be the graph. `origin` replaces the public archives."""
    failures = []
    for place in _places(entry, origin):
        try:
            data = _download(place, progress) if _is_address(place) else _read(place)
            graph = _parse(entry, place, data)
        except FileNotFoundError:
            if origin is None:
                failures.append(f"{place}: not found (404)")
        except ConnectionError as error:
            failures.append(f"{place}: {error}")
            if origin is not None:  # The other names are on the same server.
                break
        except InputError as error:
            failures.append(str(error))
        else:
            _store(entry, graph)
            return
    if not failures:
        missing = "not found (404)" if _is_address(origin or "") else "not found"
        failures = [f"{missing} in {origin}, as {entry.name}{' or '.join(_SUFFIXES)}"]
    raise FetchError(f"cannot fetch {entry.name}: {'; '.join(failures)}")


def check_origin(origin: str | None) -> None:
    if origin is not None and not _is_address(origin) and not Path(origin).is_dir():
        raise InputError(f"--from {origin!r} is neither a folder nor an http(s) address")


def _places(entry: Entry, origin: str | None) -> Iterator[str]:
    if origin is None:
        return (address.format(name=entry.name, group=entry.group) for address in ADDRESSES)
    stem = f"{origin.rstrip('/')}/{entry.name}"
    return (stem + suffix for suffix in _SUFFIXES)


def _is_address(place: str) -> bool:
    return place.lower().startswith(("http://", "https://"))


def _read(path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return _within_limit(file.read(_MAX_DOWNLOAD + 1), path)
    except FileNotFoundError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _download(address: str, progress: Progress | None) -> bytes:
    data = bytearray()
    try:
        request = Request(address, headers={"User-Agent": "optext-exact"})
        with urlopen(request, timeout=_TIMEOUT) as response:
            total = response.length
            while len(data) <= _MAX_DOWNLOAD and (chunk := response.read1(1 << 16)):
                data += chunk
                if progress:
                    progress(len(data), total)
    except HTTPError as error:
        error.close()
        if error.code == 404:
            raise FileNotFoundError from None
        raise InputError(f"{address}: the server answered {error.code}") from None
    except (OSError, HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        raise ConnectionError(f"the transfer failed ({reason})") from None
    _within_limit(data, address)
    if total is not None and len(data) < total:
        raise InputError(f"{address}: the transfer was cut at {len(data)} of {total} bytes")
    return bytes(data)


def _within_limit(data: bytes | bytearray, place: str) -> bytes:
    if len(data) > _MAX_DOWNLOAD:
        raise InputError(f"{place} is far larger than any graph of the catalogue")
    return bytes(data)


def _parse(entry: Entry, place: str, data: bytes) -> Digraph:
    data = unpack(data, place)
    if is_tar(data):
        member = f"{entry.name}/{entry.name}.mtx"
        try:
            with tarfile.open(fileobj=io.BytesIO(data)) as archive:
                data = (archive.extractfile(member) or io.BytesIO()).read(_MAX_DOWNLOAD)
        except (tarfile.TarError, KeyError):
            raise InputError(f"{place} does not hold a whole {member}") from None
    _, contents = next(read_graphs(text_of(place, data, Hints())))
    if mismatch := entry.mismatch(contents.graph.graph):
        raise InputError(f"{place} is not {entry.name}: {mismatch}")
    return contents.graph.graph


def _store(entry: Entry, graph: Digraph) -> None:
    """As plain METIS, whatever the source was."""
    rows = (" ".join(str(vertex + 1) for vertex in row) for row in graph.neighbours)
    lines = [f"% {entry.name}: {entry.credit}", f"{graph.n} {graph.edge_count}", *rows, ""]
    try:
        entry.path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot create {entry.path.parent}: {error.strerror}; set OPTEXT_CACHE to a folder"
        ) from None
    with atomic_write(entry.path) as file:
        file.write("\n".join(lines).encode())
