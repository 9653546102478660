"""The one place where a file becomes text: unpacked, decoded, and with one kind of line end."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from optext_exact.errors import InputError
from optext_exact.instance.limits import check_bytes
from optext_exact.io.tables.workbook import is_workbook, sheet_as_csv
from optext_exact.shell import command_line

Source = str | os.PathLike[str]

UNPACKING_ERRORS = (OSError, EOFError, lzma.LZMAError, zlib.error)

_PACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # It starts with the mark of UTF-16, so it goes first.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY = {
    rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd.oasis": "an OpenDocument file",
    rb"PK\x03\x04": "an archive, or a workbook that is cut short",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\0": "a Feather file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x89HDF": "an HDF5 file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"RD[XA][23]\n|X\n\0\0": "an R data file",
    rb"MATLAB \d": "a MATLAB file",
}
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Hints:
    """What the user has settled with `--format`. `None` leaves it to the file."""

    format: str | None = None
    header: bool | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    index: bool | None = None
    """Whether the first column numbers the rows."""
    na_is_missing: bool | None = None
    sheet: str | None = None
    ends: str | None = None
    """`A+B`: two columns, by name or by number from 1."""
    coordinates: str | None = None
    """`A+B` or `A+B+C`: the columns of a table of points."""
    is_bipartite: bool | None = None
    """Whether one label in the two columns of ends is two vertices."""
    is_one_graph: bool = False
    zero_is_no_edge: bool = False
    has_total: bool | None = None
    """Whether the last row of values adds up the others."""
    has_copies: bool | None = None
    """Whether a column such as `count` says how many objects each row of values is."""
    is_own_header: bool = False
    """Whether `header` can only be meant for this file, and not for another of the command."""
    words: tuple[str, ...] = ()
    """All that the user gave."""

    @property
    def names_edges(self) -> bool:
        """Whether the user has said that each row is an edge."""
        return self.format == "edges" or bool(self.ends)

    def flag_with(self, more: str) -> str:
        """The whole flag to type next, since a second `--format` would replace the first."""
        kept = [word for word in self.words if word not in more.split(",")]
        return command_line(["--format", ",".join([*kept, more])])


@dataclass
class Text:
    """A file's content, and how far its reader has come, so that errors can name the line."""

    origin: str
    content: str
    hints: Hints = field(default_factory=Hints)
    notes: list[str] = field(default_factory=list)
    line: int = 1
    delimiter: str | None = None
    """Known where the content was made from the cells of a workbook or of JSON."""
    is_workbook: bool = False
    starts_with_header: bool = False
    """Known where the header was made from the keys of JSON."""
    bad_cells: dict[str, str] = field(default_factory=dict)
    """What stands in the content for each cell of a workbook that has no value, and why."""

    @property
    def file_name(self) -> Path:
        """Without its folder, or the suffix of a packer."""
        return Path(re.sub(r"(?i)(?<=.)\.(gz|bz2|xz)$", "", Path(self.origin).name))

    def lines(self) -> Iterator[str]:
        self.line = 1
        for number, line in enumerate(lines_of(self.content), start=1):
            self.line = number
            yield line

    def check_cells(self, cells: Iterable[str]) -> None:
        """Refuse a bad cell of a workbook. Readers ask this of all but the columns they drop."""
        if not self.bad_cells:
            return
        for cell in filter(self.bad_cells.__contains__, cells):
            self.move_to(self.content.find(cell))
            raise InputError(self.bad_cells[cell])

    def note_once(self, kind: str, detail: str) -> None:
        """Only the first of its kind."""
        if not any(note.startswith(kind) for note in self.notes):
            self.notes.append(f"{kind}: {detail}")

    def note_header(self, line: int, row: Sequence[str]) -> None:
        self.notes.append(f"took line {line} for a header: {quote(', '.join(row))}")

    def note_title(self, line: int, words: Sequence[str]) -> None:
        self.notes.append(f"skipped line {line} as a title: {quote(' '.join(words))}")

    def move_to(self, offset: int) -> None:
        self.line = self.content.count("\n", 0, offset) + 1

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin}, line {self.line}: {error}") from None


def lines_of(content: str) -> Iterator[str]:
    """Only a newline ends a line: `str.splitlines` would also cut labels at other marks."""
    chunks = re.finditer(rf"(?s:.{{1,{_CHUNK}}}+)(?:(?<=\n)|.*+\n?)", content)
    return chain.from_iterable(chunk[0].removesuffix("\n").split("\n") for chunk in chunks)


def read_text(source: Source, hints: Hints) -> Text:
    """From a file, or from standard input for `-`."""
    try:
        if source == "-":
            return text_of("stdin", read_limited(sys.stdin.buffer, "stdin"), hints)
        with Path(source).open("rb") as file:
            check_bytes(os.fstat(file.fileno()).st_size, str(source))
            return text_of(str(source), read_limited(file, str(source)), hints)
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror or error}") from None


def text_of(origin: str, data: bytes, hints: Hints) -> Text:
    text = Text(origin, "", hints)
    data = unpack(data, origin)
    if is_workbook(data):
        text.content = sheet_as_csv(
            origin, data, hints.sheet, hints.decimal_mark, text.notes, text.bad_cells
        )
        text.delimiter, text.is_workbook = ",", True
        return text
    content = _decode(data, text).replace("\ufeff", "").rstrip("\x1a")
    if "\r" in content:
        # CR CR LF is what CRLF becomes when Windows writes it in text mode.
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in content:
        raise InputError(f"{origin} is not a text file")
    if fenced := re.fullmatch(r"(?s)```\w*(\n.*\n)```\s*", content):  # Pasted from Markdown.
        content = fenced[1]
    if not content or content.isspace():
        raise InputError(f"{origin} is empty")
    text.content = content
    return text


def read_limited(stream: Any, origin: str) -> bytes:
    return b"".join(_chunks(stream, origin))


def unpack(data: bytes, origin: str) -> bytes:
    unpacked = unpacker(data)
    if unpacked is None:
        return data
    try:
        # A first pass keeps nothing, so that refusing a huge content takes no memory.
        for _ in _chunks(unpacked(io.BytesIO(data)), origin):
            pass
        return read_limited(unpacked(io.BytesIO(data)), origin)
    except EOFError:
        raise InputError(f"{origin} is cut short: its packed data ends early") from None
    except UNPACKING_ERRORS as error:
        raise InputError(f"{origin} is damaged: {error}") from None


def unpacker(start: bytes) -> Callable[[Any], Any] | None:
    """What opens a stream of gzip, bzip2 or xz, known by its first bytes."""
    return next((opener for mark, opener in _PACKERS.items() if re.match(mark, start)), None)


def is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100]


def is_file(source: Source) -> bool:
    """Pipes count. A name that is too long for the system does not."""
    return os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112


def quote(text: object) -> str:
    """A piece of the file for a one-line message."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _chunks(stream: Any, origin: str) -> Iterator[bytes]:
    length = 0
    while chunk := stream.read(_CHUNK):
        length += len(chunk)
        check_bytes(length, origin)
        yield chunk


def _decode(data: bytes, text: Text) -> str:
    kinds = (kind for mark, kind in _BINARY.items() if re.match(mark, data))
    if kind := "an archive" if is_tar(data) else next(kinds, None):
        remedy = "unpack it, or save it" if kind.startswith("an archive") else "save it"
        raise InputError(f"{text.origin} is {kind}; {remedy} as CSV or .xlsx")
    encoding = _unicode_encoding(data)
    if encoding is None:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", data)
            encoding = text.hints.encoding or (declared[1].decode() if declared else None)
    if encoding is None and _is_damaged_utf8(data):
        encoding = "utf-8"
    if encoding is None:
        encoding = "cp1252"
        text.notes.append(
            "not UTF-8, so read as Windows-1252; name another code page as in --format cp1250"
        )
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{text.origin}, line {line}: not {encoding} text; "
            "save it as UTF-8, or name its code page as in --format cp1250"
        ) from None


def _is_damaged_utf8(data: bytes) -> bool:
    """A code page would garble all the accents of a UTF-8 file with one stray byte."""
    text = data.decode("utf-8", errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\ufffd")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: digits, separators and line ends all have a zero byte.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), 4096) // 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
