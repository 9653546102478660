"""The graph formats by name, and how to tell which one a file is in."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from optext_exact.errors import unknown_name
from optext_exact.io.formats.dimacs import read_dimacs
from optext_exact.io.formats.edge_list import read_edge_list
from optext_exact.io.formats.gml import read_gml
from optext_exact.io.formats.graph6 import is_graph6, read_graph6
from optext_exact.io.formats.matrix_market import read_matrix_market
from optext_exact.io.formats.metis import is_metis, read_metis
from optext_exact.io.formats.pajek import read_pajek
from optext_exact.io.formats.parts import Contents
from optext_exact.io.formats.xml_graphs import read_xml
from optext_exact.io.instance_file import read_instance_file
from optext_exact.io.text import Hints, Text


@dataclass(frozen=True)
class Format:
    read: Callable[[Text], Iterator[Contents]]
    suffixes: tuple[str, ...]
    signature: str | None = None
    """A pattern near the top of a file that gives the format away, whatever the file's name."""


FORMATS = {
    "instance": Format(read_instance_file, ("json",), r'\A\s*\{\s*"'),
    "graphml": Format(read_xml, (), r"(?s)\A\s*(?=<).*<(\w+:)?graphml[\s>]"),
    "gexf": Format(read_xml, (), r"(?s)\A\s*(?=<).*<gexf[\s>]"),
    "mtx": Format(read_matrix_market, ("mm", "matrix-market"), r"(?im)^ *%%?MatrixMarket"),
    "gml": Format(read_gml, (), r"(?im)^[ \t]*graph\s*\["),
    "pajek": Format(read_pajek, ("net", "paj"), r"(?im)^[ \t]*\*vertices\b"),
    "graph6": Format(read_graph6, ("g6", "sparse6", "s6"), r"\A\s*>>(graph|sparse)6<<"),
    "dimacs": Format(
        read_dimacs, ("gr", "col", "clq", "pace"), r"(?im)^ *p[ \t;]+[a-z]+[ \t;]+\d+[ \t;]+\d+"
    ),
    "metis": Format(read_metis, ("graph", "chaco")),
    "csv": Format(read_edge_list, ("tsv",)),
    "edges": Format(read_edge_list, ("edgelist", "el", "snap", "konect")),
}
"""A format's name is a suffix too, and its suffixes are names for it."""

_WORDS = {
    "header": Hints(header=True),
    "no-header": Hints(header=False),
    "decimal-comma": Hints(decimal_mark=","),
    "decimal-point": Hints(decimal_mark="."),
}
_TOP = 100_000


def parse_hints(words: str | None) -> Hints:
    """What `--format` says, as in "csv,no-header,cp1250"."""
    hints = Hints()
    for word in re.findall(r"[^,\s]+", (words or "").lower()):
        if word in _WORDS:
            settled = {key: value for key, value in vars(_WORDS[word]).items() if value is not None}
            hints = replace(hints, **settled)
        elif name := _format_called(word):
            hints = replace(hints, format=name)
        elif _is_encoding(word):
            hints = replace(hints, encoding=word)
        else:
            raise unknown_name("format", word, [*FORMATS, *_WORDS])
    return hints


def read_graphs(text: Text) -> Iterator[tuple[str, Contents]]:
    """Each graph with its name. Those of a file of several are NAME#1, NAME#2 and so on."""
    stem = text.file_name.stem
    if stem == "out":  # KONECT calls its files out.NAME.
        stem = text.file_name.name
    with text.locating_errors():
        graphs = FORMATS[text.hints.format or detect(text)].read(text)
        first, second = next(graphs), next(graphs, None)
        if second is None:
            yield first.name or stem, first
        else:
            for number, contents in enumerate(chain([first, second], graphs), start=1):
                yield f"{stem}#{number}", contents


def detect(text: Text) -> str:
    """By signature, else by suffix, else by the shape of the lines."""
    top = text.content[:_TOP]
    by_suffix = _format_called(text.file_name.suffix.lower().removeprefix("."))
    by_signature = [
        name for name, known in FORMATS.items() if re.search(known.signature or "(?!)", top)
    ]
    if by_signature and by_suffix not in by_signature:
        return by_signature[0]
    if by_suffix:
        return by_suffix
    if re.match(r"\s*<[?!]|\s*<html", top):
        return "graphml"  # Its reader says what is wrong with other markup.
    return "graph6" if is_graph6(top) else "metis" if is_metis(text) else "edges"


def _format_called(word: str) -> str | None:
    return next((name for name, known in FORMATS.items() if word in (name, *known.suffixes)), None)


def _is_encoding(word: str) -> bool:
    try:
        b"text".decode(word, errors="ignore")
    except (LookupError, ValueError):
        return False
    return True
