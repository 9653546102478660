"""Graphviz's DOT.

Read here, because pydot takes milliseconds for an edge, and leaves subgraphs as ends unexpanded.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from optext_exact.columns.directions import BACKWARD, BOTH_WAYS, FORWARD, arcs_by_way
from optext_exact.errors import InputError
from optext_exact.instance.limits import check_nesting, check_size
from optext_exact.io.parts import Contents, cut_short, distinct_labels, finished
from optext_exact.io.text import Text, quote

_SPACE = r"(?:[ \t\n\r\f\v]++|//[^\n]*+|\#[^\n]*+|/\*(?s:.*?)\*/)*+"
_QUOTED = r'"(?:[^"\\]++|\\(?s:.))*+"'
_LETTER = r"A-Za-z_\x80-\U0010ffff"
"""For Graphviz, even a space is one if it is not ASCII."""
_PLAIN = rf"[{_LETTER}][{_LETTER}0-9]*+|-?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?![{_LETTER}0-9.])"
_TOKEN = re.compile(rf"{_SPACE}(?:({_PLAIN})|({_QUOTED})|(--|->|.|\Z))")
_ESCAPE = re.compile(r"(?s)\\.")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_NAME, _END = "a name", ""
_WAYS = {"forward": FORWARD, "back": BACKWARD, "both": BOTH_WAYS, "none": BOTH_WAYS}
"""By an edge's attribute `dir`. An arc points as Graphviz draws it."""

SIGNATURE = rf"(?i)\A{_SPACE}(strict\s+)?(di)?graph\b\s*({_QUOTED}|[\w.]+)?{_SPACE}\{{"


def read_dot(text: Text) -> Iterator[Contents]:
    tokens = _Tokens(text.content)
    while True:
        try:
            graph = _DotGraph(tokens)
        except InputError:
            text.move_to(tokens.position)
            raise
        yield graph.contents(text)
        if tokens.kind == _END:
            return


def _unescaped(escape: re.Match[str]) -> str:
    """Only a quote and a line end are escaped. A doubled backslash stays, and escapes nothing."""
    return {'\\"': '"', "\\\n": ""}.get(escape[0], escape[0])


@dataclass
class _Scope:
    """A graph or subgraph. Its subgraphs' names mean nothing outside it."""

    members: set[int] = field(default_factory=set)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)
    edge_dir: str = ""
    """Set by `edge [dir=...]` for the edges that follow."""


class _Tokens:
    """`kind` is the next mark or keyword, or `_NAME`, whose text is then in `word`."""

    def __init__(self, content: str) -> None:
        self._content, self.position = content, 0
        self.kind = self.word = ""
        self._advance()

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self._advance()
        return True

    def expect(self, kind: str) -> None:
        if self.kind == _END or self.kind == '"':
            raise cut_short("part of a graph")
        if not self.take(kind):
            wanted = kind if kind == _NAME else quote(kind)
            raise InputError(f"expected {wanted} in DOT, not {quote(self.word)}")

    def name(self) -> str:
        word = self.word
        self.expect(_NAME)
        while self.take("+"):
            word += self.word
            self.expect(_NAME)
        return word

    def _advance(self) -> None:
        token = _TOKEN.match(self._content, self.position)
        assert token is not None
        plain, quoted, mark = token.groups()
        self.position = token.end()
        if plain:
            if plain.strip() != plain:
                raise InputError(
                    f"{quote(plain)} has a space that DOT counts as a letter; type a plain "
                    'space, or put the name in "quotes"'
                )
            self.kind, self.word = plain.lower() if plain.lower() in _KEYWORDS else _NAME, plain
        elif quoted:
            self.kind, self.word = _NAME, _ESCAPE.sub(_unescaped, quoted[1:-1])
        elif mark == "<":
            self._take_markup()
        else:
            self.kind = self.word = mark

    def _take_markup(self) -> None:
        depth, self.kind = 1, _END
        for bracket in re.compile("[<>]").finditer(self._content, self.position):
            depth += 1 if bracket[0] == "<" else -1
            if not depth:
                self.kind, self.word = _NAME, self._content[self.position : bracket.start()]
                self.position = bracket.end()
                return


class _DotGraph:
    """One method for each rule of the grammar."""

    def __init__(self, tokens: _Tokens) -> None:
        self._tokens = tokens
        self._index: dict[str, int] = {}
        self._names: dict[int, str] = {}
        self._places: dict[int, dict[str, str]] = {}
        self._ends: list[int] = []
        self._ways: list[int] = []
        self._weighted = False
        tokens.take("strict")
        self._directed = tokens.take("digraph")
        if not self._directed:
            tokens.expect("graph")
        if tokens.kind == _NAME:
            tokens.name()
        self._block(_Scope(), depth=1)
        tokens.take(";")

    def contents(self, text: Text) -> Contents:
        labels = list(self._index)
        # Writers that number the nodes keep their names in an attribute.
        if all(map(str.isdecimal, labels)):
            names = {key: self._names.get(vertex, "") for key, vertex in self._index.items()}
            labels = distinct_labels(text, names)
        edges = np.array(self._ends, dtype=np.int64).reshape(-1, 2)
        ways = np.array(self._ways, dtype=np.int64)
        return finished(
            text,
            labels,
            edges,
            directed=self._directed,
            arcs=None if (ways == BOTH_WAYS).all() else arcs_by_way(edges, ways),
            weighted=self._weighted,
            attributes=map(self._places.get, range(len(labels))),
        )

    def _block(self, scope: _Scope, depth: int) -> None:
        check_nesting(depth)
        tokens = self._tokens
        tokens.expect("{")
        while not tokens.take("}"):
            if tokens.kind in ("graph", "node", "edge"):
                kind = tokens.kind
                tokens.take(kind)
                attributes = self._attributes()
                if kind == "edge":
                    self._weighted |= "weight" in attributes
                    scope.edge_dir = attributes.get("dir", scope.edge_dir)
            elif not tokens.take(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        tokens = self._tokens
        is_node = tokens.kind == _NAME
        tails = self._operand(scope, depth)
        scope.members.update(tails)
        is_edge = False
        rows: list[int] = []  # A subgraph among the ends may add edges of its own in between.
        while (operator := tokens.kind) in ("--", "->"):
            tokens.take(operator)
            heads = self._operand(scope, depth)
            scope.members.update(heads)
            check_size(len(self._index), len(self._ends) // 2 + len(tails) * len(heads))
            for edge in product(tails, heads):
                rows.append(len(self._ways))
                self._ends += edge
                self._ways.append(FORWARD if operator == "->" else BOTH_WAYS)
            tails, is_edge = heads, True
        attributes = self._attributes()
        if is_edge:
            self._weighted |= "weight" in attributes
            if (way := _WAYS.get(attributes.get("dir", scope.edge_dir).lower())) is not None:
                for row in rows:
                    self._ways[row] = way
        elif is_node:
            check_size(len(self._index))
            for vertex in tails if attributes else ():
                self._places.setdefault(vertex, {}).update(attributes)
            name = attributes.get("name") or attributes.get("label")
            if name and name != "\\N":
                self._names.update(dict.fromkeys(tails, name))

    def _operand(self, scope: _Scope, depth: int) -> list[int]:
        """The vertices of a subgraph or of a list of nodes. A setting `key = value` has none."""
        tokens = self._tokens
        if tokens.take("subgraph") or tokens.kind == "{":
            is_named = tokens.kind == _NAME
            inner = scope.subgraphs.setdefault(tokens.name(), _Scope()) if is_named else _Scope()
            inner.edge_dir = inner.edge_dir or scope.edge_dir
            self._block(inner, depth + 1)
            return sorted(inner.members)
        vertices = []
        while True:
            name = tokens.name()
            if tokens.take("="):
                tokens.name()
                return []
            while tokens.take(":"):  # A port is a place on the node.
                tokens.name()
            vertices.append(self._index.setdefault(name, len(self._index)))
            if not tokens.take(","):
                return vertices

    def _attributes(self) -> dict[str, str]:
        tokens, attributes = self._tokens, {}
        while tokens.take("["):
            while not tokens.take("]"):
                key = tokens.name()
                attributes[key] = tokens.name() if tokens.take("=") else ""
                _ = tokens.take(",") or tokens.take(";")
        return attributes
