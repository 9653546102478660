"""Rows of cells from delimited text, however a spreadsheet or a person saved it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, repeat

from optext_exact.columns.table import Row, is_number, is_running
from optext_exact.errors import InputError
from optext_exact.io.text import Text, lines_of, quote

IF_EDGES = "edges: if each row starts with an edge"
"""The choice that a table which looks like something else is offered."""

RADIUS_ADVICE = "--radius R joins the points that are at most R apart"

TOP_ROWS = 30
"""How far down a header is looked for."""

_SPACES = [space for space in map(chr, range(0x3001)) if space.isspace() and space != "\n"]
_LONG_MESSAGE = 220
_SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?\s*')
_ERROR_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_NUMBERED_EDGE = re.compile(r"\s*\d+\s+\d+(\s|$)")
_DEFAULT_HEADING = re.compile(r"[VX]1|[iux]")
_TUPLE = r"\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\)"
_WORD = re.compile(rf'"((?:[^"]|"")*+)"(?!\S)|({_TUPLE}(?!\S)|\S+)')
_ENCLOSED = re.compile(rf'"[^"]*"|(?<![^\s,;|]){_TUPLE}|(?<=[\s,;|])\{{.*|\s#\s.*')
_COMMA_CELL = re.compile(rf"(?:^|,)(\s*{_TUPLE}\s*(?=,|$)|[^,]*)")


def is_positional(row: Row) -> bool:
    """Whether a row is `0, 1`, which pandas writes above columns that have no names."""
    return is_running(row, starts=[0])


class Rows:
    """The rows of a text, with the first few at hand."""

    def __init__(
        self, text: Text, delimiter: str | None = None, *, may_drop_columns: bool = False
    ) -> None:
        """A reader that may drop columns must call `text.check_cells` on those that it keeps."""
        if not may_drop_columns:
            text.check_cells(text.bad_cells)
        self.text = text
        self.delimiter = delimiter or find_delimiter(text)
        numbered = [(text.line, row) for row in islice(self.read(), TOP_ROWS)]
        self.lines = [line for line, _ in numbered]
        self.top = [row for _, row in numbered]

    def read(self, start: int = 0) -> Iterator[Row]:
        """The rows that are neither empty nor comments. `text.line` follows them."""
        text, delimiter = self.text, self.delimiter
        rows = _delimited_rows(text, delimiter) if delimiter else _spaced_rows(text)
        return islice(rows, start, None)

    def content_from(self, start: int) -> str:
        """The text from one of the top rows on."""
        if start >= len(self.top):
            return ""
        return self.text.content.split("\n", self.lines[start] - 1)[-1].rstrip("\n")

    def read_in_bulk(self, start: int) -> Iterator[Row]:
        """The same rows, three times as fast where a plain split gives them. No line is kept."""
        body, mark = self.content_from(start), self.delimiter
        if not body or any(special in body for special in '"#%('):
            return self.read(start)
        if mark is None:
            return map(tuple, filter(None, map(str.split, lines_of(body))))
        spaces = [space for space in _SPACES if space != mark and space in body]
        gaps = [pair for s in spaces for end in (mark, "\n") for pair in (s + end, end + s)]
        if any(gap in f"\n{body}\n" for gap in [*gaps, f"{mark}\n", "\n\n"]):
            return self.read(start)
        return map(tuple, map(str.split, lines_of(body), repeat(mark)))

    def header_at(self, position: int) -> Row:
        """That row, with an empty cell in front if the rows below start with names of their own.

        R's `write.table` leaves that cell out, and among spaces it does not show.
        """
        header, below = self.top[position], self.top[position + 1 :]
        names = [row[0] for row in below]
        if max(map(len, below), default=0) != len(header) + 1 or len(set(names)) < len(names):
            return header
        told = self.text.hints.index
        if told is None:
            first, second = (self.line(self.lines[position + i]) for i in (0, 1))
            is_quoted = first.startswith('"') and second.startswith('"')
            is_indented = first.startswith(" ") and not second.startswith(" ")
            is_counted = is_running(names) and not is_number(header[0])
            is_wide = len(header) > 1 and len(below) > 1  # `x` above `1 9` heads two values.
            told = (
                (is_quoted and (len(header) == 1 or all(map(str.isdecimal, names))))
                or (is_indented and len(below[0]) > len(header))
                or (is_counted and not all(is_number(row[-1]) for row in below))
                or (is_counted and is_wide and _DEFAULT_HEADING.fullmatch(header[0]) is not None)
            )
        return ("", *header) if told else header

    def error_at(self, position: int, message: str, *choices: str) -> InputError:
        """A refusal that shows the rows from there on, and the words that settle it.

        Each choice is some words of `--format`, and then perhaps a colon and what they mean.
        """
        advice = " or ".join(
            f"{self.text.hints.flag_with(words)} {meaning}".rstrip()
            for words, _, meaning in (choice.partition(": ") for choice in choices)
        )
        shown = [quote(" | ".join(row)) for row in islice(self.read(position), 3)]
        while shown[1:] and len(message + advice + " / ".join(shown)) > _LONG_MESSAGE:
            shown.pop()
        next(self.read(position), None)  # This moves to its line.
        split = f"; the rows split as {' / '.join(shown)}" if shown else ""
        return InputError(message + split + (advice and f"; use {advice}"))

    def note_titles(self, count: int) -> None:
        for line, row in zip(self.lines, self.top[:count], strict=False):
            self.text.note_title(line, row)

    def line(self, number: int) -> str:
        return next(islice(self.text.lines(), number - 1, None))


def find_delimiter(text: Text) -> str | None:
    """The mark that splits the most lines, or None where spaces do."""
    if text.delimiter:
        return text.delimiter
    lines = list(islice((line.strip(" ") for line in text.lines() if line.strip()), 500))
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0])):
        return declared[1]
    data = [line for line in lines if line[0] not in "#%"] or lines
    # Quoted text, tuples, networkx's {attributes} and remarks may hold any mark.
    bare = [_ENCLOSED.sub("x", line[:1000]) for line in data]
    if data[1:] and data[0].startswith("\t") and "\t" in data[1][1:] and data[1][0] != "\t":
        return "\t"  # The empty corner above row names.
    votes = Counter({mark: sum(mark in line.strip() for line in bare) for mark in "\t;,|"})
    mark, count = votes.most_common(1)[0]
    spaced = sum(mark not in line and len(line.split()) > 1 for line in bare)
    if not count and not spaced and all(re.search(r"\w::\w", line) for line in bare) and bare:
        return "::"  # As MovieLens has it.
    if count and (text.hints.format or text.file_name.suffix.lower()[1:]) in ("csv", "tsv"):
        return mark
    if mark == "\t":  # It may be just another kind of space.
        mixed = spaced and not any(" " in line for line in bare if mark in line)
        if mixed or all(map(_NUMBERED_EDGE.match, data)):
            return None
    return mark if count >= max(spaced, 1) else None


def _spaced_rows(text: Text) -> Iterator[Row]:
    for line in text.lines():
        words = line.split()
        if not words:
            continue
        if words[0][0] in "#%" and not _ERROR_CELL.match(words[0]):
            is_script = words[0].endswith(".py")  # networkx names the script that wrote the file.
            if len(words) <= 3 and words[0][1:2].isalpha() and not is_script:
                _note_doubtful_comment(text, line)
            continue
        if '"' in line or "#" in line or "(" in line:
            words = []
            for quoted, plain in _WORD.findall(line):
                if plain == "#":
                    break
                words.append(plain or quoted.replace('""', '"'))
        yield tuple(words)


def _delimited_rows(text: Text, delimiter: str) -> Iterator[Row]:
    lines, has_rows = text.lines(), False
    for line in lines:
        first = line[:1]
        if text.line == 1 and _SEPARATOR_LINE.fullmatch(line):
            continue
        # In a table `#1,#2` is a row, and `# a remark, with a comma` is not.
        if first in "#%" and not _ERROR_CELL.match(line):
            if delimiter not in line:
                continue
            if line.lstrip("#%").startswith(" "):
                if has_rows:
                    _note_doubtful_comment(text, line)
                continue
        if '"' in line:
            cells = _quoted_cells(line, lines, delimiter)
        elif first == "(" and delimiter == ",":
            cells = _COMMA_CELL.findall(line)
        else:
            cells = line.split(delimiter)
        row = (*map(str.strip, cells),)
        if not row[-1]:
            row = row[: max((at for at, cell in enumerate(row, 1) if cell), default=0)]
        if row:
            has_rows = True
            yield row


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
