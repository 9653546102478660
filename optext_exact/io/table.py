"""Rows of cells from delimited text, however a spreadsheet or a person saved it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from optext_exact.errors import InputError
from optext_exact.io.text import Text

Row = tuple[str, ...]
"""Trimmed cells, without empty ones at the end."""

TOP_ROWS = 30
"""How far down a header is looked for."""

_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’ \xa0\u202f]*+|[.,]\d+)([eE][-+]?\d+)?")
_SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?\s*')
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
    if mark == "\t" and spaced and not any(" " in line for line in bare if mark in line):
        return None  # Some lines have a tab where the others have a space.
    return mark if count >= max(spaced, 1) else None


def read_rows(text: Text, delimiter: str | None) -> Iterator[Row]:
    """The rows that are neither empty nor comments. `text.line` follows them."""
    if delimiter is None:
        return _spaced_rows(text)
    return _delimited_rows(text, delimiter)


def _spaced_rows(text: Text) -> Iterator[Row]:
    for line in text.lines():
        words = line.split()
        if not words or words[0][0] in "#%":
            if words and _may_be_labels(text, line):
                raise InputError(
                    f"{words[0][:40]!r} may start a comment or be a label that is used elsewhere; "
                    'put it in "quotes", or a space after the mark'
                )
            continue
        if '"' in line or "#" in line:
            words = []
            for quoted, plain in _WORD.findall(line):
                if plain == "#":
                    break
                words.append(plain or quoted.replace('""', '"'))
        yield tuple(words)


def _may_be_labels(text: Text, line: str) -> bool:
    """Whether `#tag other` is an edge: some line that is no comment has `#tag` in it too."""
    first, *others = line.split()
    if len(others) > 2 or not first.strip("#%") or first[1].isdecimal():
        return False
    return re.search(rf"[ \t]{re.escape(first)}(?!\S)", text.content[:100_000]) is not None


def _delimited_rows(text: Text, delimiter: str) -> Iterator[Row]:
    lines = text.lines()
    for line in lines:
        if _is_comment(line, delimiter) or (text.line == 1 and _SEPARATOR_LINE.fullmatch(line)):
            continue
        cells = _quoted_cells(line, lines, delimiter) if '"' in line else line.split(delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield tuple(map(str.strip, cells))


def _is_comment(line: str, delimiter: str) -> bool:
    """In a table `#1,#2` is a row, and `# a remark, with a comma` is not."""
    if not line.startswith(("#", "%")):
        return False
    return delimiter not in line or line.lstrip("#%").startswith(" ")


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
