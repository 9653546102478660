"""The graph formats by name, and how to tell which one a file is in."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from optext_exact.errors import InputError, unknown_name
from optext_exact.io.formats import dot, tntp
from optext_exact.io.formats.dimacs import read_dimacs
from optext_exact.io.formats.gml import read_gml
from optext_exact.io.formats.graph6 import is_graph6, read_graph6
from optext_exact.io.formats.json_graphs import read_json
from optext_exact.io.formats.matrix_market import read_matrix_market
from optext_exact.io.formats.metis import is_metis, read_metis
from optext_exact.io.formats.pajek import read_pajek
from optext_exact.io.formats.xml_graphs import read_xml
from optext_exact.io.instance_file import read_instance_file
from optext_exact.io.parts import Contents, is_whole
from optext_exact.io.tables.adjacency_list import read_adjacency_lists
from optext_exact.io.tables.adjacency_matrix import read_matrix
from optext_exact.io.tables.edge_array import read_edge_array
from optext_exact.io.tables.shapes import read_table
from optext_exact.io.text import Hints, Text

_GAL = "GeoDa's GAL"
_FOREIGN = {
    "LEDA": ("gw lgr leda", r"^LEDA\.GRAPH"),
    "LGL": ("lgl", r"\A\s*# \S+\n(\S+( [-\d.e]+)?\n)*(# \S+\n(\S+( [-\d.e]+)?\n)+){2}"),
    "Trivial Graph Format": ("tgf", r"\A\s*(\w[^\n]*\n)+#[ \t]*\n\s*\w+[ \t]+\w"),
    "UCINET's DL": ("dl", r"(?i:\A\s*dl[\s,]+n\s*=)"),
    "hMETIS, a format of hypergraphs": ("hgr hmetis", "(?!)"),
    _GAL: ("gal", r"\A\s*(0 +\d+ +\S.* \S+|\d+) *\n *\S+ +\d+ *\n"),
    "GeoDa's GWT": ("gwt kwt", r"\A\s*0 +\d+ +[^\d\s].* [^\d\s]\S* *\n *\S+ +\S+ +[-\d.]"),
    "GDF": ("gdf", r"(?i:^nodedef>)"),
    "VNA": ("vna", r"(?i:^\*(node|tie) data)"),
    "Tulip": ("tlp", r"\A\s*\(tlp\b"),
    "TSPLIB": ("tsp hcp", r"^(NODE_COORD|EDGE_DATA|EDGE_WEIGHT)_SECTION"),
    "SteinLib's STP": ("stp", r"(?i:\A\s*33D32945|^section graph$)"),
    "Cytoscape's SIF": ("sif", "(?!)"),
    "YAML": ("yaml yml", r"\A(%YAML|!!python/)"),
    "Mermaid": ("mmd", r"\A\s*(graph|flowchart) (TD|TB|BT|LR|RL)\b"),
    "a LaTeX table": ("tex", r"^\\begin\{tabular"),
    "a Markdown table": ("", r"^\|?( *:?-{3,}:? *\|)+ *:?-{3,}"),
}
"""Not read, but each would pass for an edge list: its suffixes, and a pattern near the top."""


@dataclass(frozen=True)
class Format:
    read: Callable[[Text], Iterator[Contents]]
    suffixes: tuple[str, ...]
    signature: str | None = None
    """A pattern near the top of a file that gives the format away, whatever the file's name."""


FORMATS = {
    "instance": Format(read_instance_file, ()),
    "json": Format(read_json, ("node-link", "jsonl", "cyjs"), r'\A\s*(\{\s*"|\[\s*(\{\s*"|\[.*,))'),
    "dot": Format(dot.read_dot, ("gv",), dot.SIGNATURE),
    "tntp": Format(tntp.read_tntp, (), tntp.SIGNATURE),
    "graphml": Format(read_xml, (), r"(?s)\A\s*(?=<).*<(\w+:)?graphml[\s>]"),
    "gexf": Format(read_xml, (), r"(?s)\A\s*(?=<).*<gexf[\s>]"),
    "mtx": Format(read_matrix_market, ("mm", "matrix-market"), r"(?im)^ *%%?MatrixMarket"),
    "gml": Format(read_gml, (), r"(?im)^[ \t]*graph\s*\["),
    "pajek": Format(read_pajek, ("net", "paj"), r"(?im)^[ \t]*\*vertices\b"),
    "graph6": Format(
        read_graph6, ("g6", "sparse6", "s6", "digraph6", "d6"), r"\A\s*>>(graph|sparse|digraph)6<<"
    ),
    "dimacs": Format(
        read_dimacs, ("gr", "col", "clq", "pace"), r"(?im)^ *p[ \t;]+[a-z]+[ \t;]+\d+[ \t;]+\d+"
    ),
    "metis": Format(read_metis, ("graph", "chaco")),
    "csv": Format(read_table, ("tsv", "xlsx")),
    "edges": Format(read_table, ("edgelist", "el", "snap", "konect", "ncol")),
    "edge-array": Format(read_edge_array, ()),
    "matrix": Format(read_matrix, ()),
    "adjlist": Format(read_adjacency_lists, ()),
    "multiline-adjlist": Format(read_adjacency_lists, ("multiline_adjlist",)),
}
"""A format's name is a suffix too, and its suffixes are names for it."""

_WORDS: dict[str, dict[str, Any]] = {
    "header": {"header": True},
    "no-header": {"header": False},
    "index": {"index": True},
    "no-index": {"index": False},
    "na-missing": {"na_is_missing": True},
    "na-label": {"na_is_missing": False},
    "bipartite": {"is_bipartite": True},
    "no-bipartite": {"is_bipartite": False},
    "one-graph": {"is_one_graph": True},
    "zero-no-edge": {"zero_is_no_edge": True},
    "copies": {"has_copies": True},
    "no-copies": {"has_copies": False},
    "total": {"has_total": True},
    "no-total": {"has_total": False},
    "decimal-comma": {"decimal_mark": ","},
    "decimal-point": {"decimal_mark": "."},
}
_PHRASE = re.compile(
    r"""(?i)(?:\w+:)?(?:sheet|ends|coordinates)=(?:"[^"]*"|(?<=[=+])'[^']*'|[^,])+|[^,\s]+"""
)
"""A name may hold spaces, and in quotes also commas."""
_ROLES = ("graph", "values", "allocation", "pin", "allow", "forbid", "weights")
_TOP = 100_000


def parse_hints(words: str | None, role: str = "graph") -> Hints:
    """What `--format` says of the file in one role, as in "csv,no-header,values:header"."""
    shared: dict[str, Any] = {}
    own: dict[str, Any] = {}
    phrases = _PHRASE.findall(words or "")
    for phrase in phrases:
        prefix, _, word = phrase.partition(":")
        if prefix.lower() not in _ROLES or not word:
            shared |= _settled_by(phrase)
        elif (settled := _settled_by(word)) and prefix.lower() == role:
            own |= settled
    return Hints(**shared | own, is_own_header="header" in own, words=tuple(phrases))


def _settled_by(phrase: str) -> dict[str, Any]:
    word = phrase.lower()
    if word in _WORDS:
        return _WORDS[word]
    if word.startswith(("sheet=", "ends=", "coordinates=")) and (
        given := phrase.partition("=")[2].strip()
    ):
        return {word.partition("=")[0]: re.sub(r"""(?<![^+])(["'])(.*?)\1(?![^+])""", r"\2", given)}
    if name := _format_called(word):
        return {"format": name}
    if _is_encoding(word):
        return {"encoding": word}
    raise unknown_name(
        "format", word, [*FORMATS, *_WORDS, "ends=A+B", "coordinates=A+B", "sheet=NAME"]
    )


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
    if text.delimiter:
        return "csv"
    top, suffix = text.content[:_TOP], text.file_name.suffix.lower().removeprefix(".")
    by_suffix = _format_called(suffix)
    by_signature = [
        name for name, known in FORMATS.items() if re.search(known.signature or "(?!)", top)
    ]
    if by_signature and by_suffix not in by_signature:
        return by_signature[0]
    if text.hints.ends and by_suffix in (None, "csv", "edges"):
        return "edges"
    if by_suffix in (None, "csv", "edges"):
        _refuse_foreign(top, suffix)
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


def _refuse_foreign(top: str, suffix: str) -> None:
    for name, (suffixes, signature) in _FOREIGN.items():
        is_named = suffix in suffixes.split()
        if is_named or (re.search(signature, top, re.M) and _confirm(name, top)):
            raise InputError(
                f"this looks like {name}, which is not read; save the graph as GraphML or as an "
                f"edge list{'' if is_named else ', or use --format edges if it is one'}"
            )


def _confirm(name: str, top: str) -> bool:
    """An edge list may have remarks in the same places."""
    rows = [line.split() for line in top.split("\n")[:-1] if line.strip()]
    if name == "LGL":  # Its remarks are vertices.
        heads = {row[-1] for row in rows if row[0] == "#"}
        lone = all(len(row) == 1 for row in rows if row[0] != "#")
        return lone or any(row[0] in heads for row in rows)
    if name == "Trivial Graph Format":  # It declares each vertex once, above the mark.
        mark = rows.index(["#"]) if ["#"] in rows else 0
        ids = {row[0] for row in rows[:mark]}
        return len(ids) == mark and all(ids.issuperset(row[:2]) for row in rows[mark + 1 :])
    return _is_gal(top, rows) if name == _GAL else True


def _is_gal(top: str, rows: list[list[str]]) -> bool:
    """Below a count, each vertex has a line with its degree, and a line with its neighbours."""
    if not top.endswith("\n") and len(top) < _TOP:
        rows = [*rows, top.rpartition("\n")[2].split()]
    stated = int((rows[0][1] if len(rows[0]) > 1 else rows[0][0])[:20])
    rest, vertices = filter(None, rows[1:]), 0
    for row in rest:
        if len(row) != 2 or not is_whole(row[1]):
            return False
        degree = int(row[1])
        neighbours = next(rest, None) if degree else []
        if neighbours is not None and len(neighbours) != degree:
            return False
        vertices += 1
    return vertices == stated or len(top) == _TOP or len(rows[0]) > 1
