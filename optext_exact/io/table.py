"""Rows of cells from delimited text, however a spreadsheet or a person saved it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from optext_exact.errors import InputError
from optext_exact.io.text import Text, quote

Row = tuple[str, ...]
"""Trimmed cells, without empty ones at the end."""

TOP_ROWS = 30
"""How far down a header is looked for."""

_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’ \xa0\u202f]*+|[.,]\d+)([eE][-+]?\d+)?")
_SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?\s*')
_ERROR_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_NUMBERED_EDGE = re.compile(r"\s*\d+\s+\d+(\s|$)")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


def is_number(cell: str) -> bool:
    """In anyone's spelling."""
    return _NUMBER.fullmatch(cell) is not None


def heading(cell: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", cell[:200].casefold())


def column(headings: list[str], wanted: list[str]) -> int | None:
    """The position of the first wanted heading that is there."""
    return next((headings.index(name) for name in wanted if name in headings), None)


def find_delimiter(text: Text) -> str | None:
    """The mark that splits the most lines, or None where spaces do."""
    lines = list(islice((line.strip(" ") for line in text.lines() if line.strip()), 500))
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0])):
        return declared[1]
    data = [line for line in lines if line[0] not in "#%"] or lines
    # Quoted text, networkx's {attributes} and remarks may hold any mark.
    bare = [re.sub(r'"[^"]*"|\s\{.*|\s#\s.*', "x", line[:1000]) for line in data]
    votes = Counter({mark: sum(mark in line.strip() for line in bare) for mark in "\t;,|"})
    mark, count = votes.most_common(1)[0]
    spaced = sum(mark not in line and len(line.split()) > 1 for line in bare)
    if count and (text.hints.format or text.file_name.suffix.lower()[1:]) in ("csv", "tsv"):
        return mark
    if mark == "\t":  # It may be just another kind of space.
        mixed = spaced and not any(" " in line for line in bare if mark in line)
        if mixed or all(map(_NUMBERED_EDGE.match, data)):
            return None
    return mark if count >= max(spaced, 1) else None


def read_rows(text: Text, delimiter: str | None) -> Iterator[Row]:
    """The rows that are neither empty nor comments. `text.line` follows them."""
    if delimiter is None:
        return _spaced_rows(text)
    return _delimited_rows(text, delimiter)


def _spaced_rows(text: Text) -> Iterator[Row]:
    for line in text.lines():
        words = line.split()
        if not words:
            continue
        if words[0][0] in "#%" and not _ERROR_CELL.match(words[0]):
            if len(words) <= 3 and words[0][1:2].isalpha():
                _note_doubtful_comment(text, line)
            continue
        if '"' in line or "#" in line:
            words = []
            for quoted, plain in _WORD.findall(line):
                if plain == "#":
                    break
                words.append(plain or quoted.replace('""', '"'))
        yield tuple(words)


def _delimited_rows(text: Text, delimiter: str) -> Iterator[Row]:
    lines, has_rows = text.lines(), False
    for line in lines:
        if text.line == 1 and _SEPARATOR_LINE.fullmatch(line):
            continue
        # In a table `#1,#2` is a row, and `# a remark, with a comma` is not.
        if line.startswith(("#", "%")) and not _ERROR_CELL.match(line):
            if delimiter not in line:
                continue
            if line.lstrip("#%").startswith(" "):
                if has_rows:
                    _note_doubtful_comment(text, line)
                continue
        cells = _quoted_cells(line, lines, delimiter) if '"' in line else line.split(delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            has_rows = True
            yield tuple(map(str.strip, cells))


def _note_doubtful_comment(text: Text, line: str) -> None:
    text.note_once(
        "skipped as a comment",
        f'{quote(line)} on line {text.line}; if it is data, put its first cell in "quotes"',
    )


def _quoted_cells(line: str, following: Iterator[str], delimiter: str) -> list[str]:
    def record() -> Iterator[str]:
        yield line + "\n"
        # A cell may hold line breaks, but a quote that is never closed would swallow the file.
        yield from (more + "\n" for more in islice(following, 100))
        raise InputError("a quote is never closed")

    try:
        return next(csv.reader(record(), delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"not a row of a table: {error}") from None
