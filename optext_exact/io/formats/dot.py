"""Graphviz's DOT.

Read here, because pydot takes milliseconds for an edge, and leaves subgraphs as ends unexpanded.
"""

import re
from collections.abc import Iterator
from itertools import product

from optext_exact.errors import InputError
from optext_exact.io.formats.parts import Contents, cut_short, distinct_labels
from optext_exact.io.text import Text, quote
from optext_exact.problem.labelled import LabelledGraph
from optext_exact.problem.limits import check_nesting, check_size

_SPACE = r"(?:\s++|//[^\n]*+|\#[^\n]*+|/\*(?s:.*?)\*/)*+"
_QUOTED = r'"(?:[^"\\]++|\\(?s:.))*+"'
_PLAIN = r"(?:[^\W\d]|[^\0-\x7f\s])(?:\w|[^\0-\x7f\s])*+|-?(?:\d++\.?+\d*+|\.\d++)(?![\w.])"
_TOKEN = re.compile(rf"{_SPACE}(?:({_PLAIN})|({_QUOTED})|(--|->|\S|\Z))")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_NAME, _END = "a name", ""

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
            self.kind, self.word = plain.lower() if plain.lower() in _KEYWORDS else _NAME, plain
        elif quoted:
            self.kind, self.word = _NAME, quoted[1:-1].replace("\\\n", "").replace('\\"', '"')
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
        self._subgraphs: dict[str, set[int]] = {}
        self._ends: list[int] = []
        self._weighted = False
        tokens.take("strict")
        self._directed = tokens.take("digraph")
        if not self._directed:
            tokens.expect("graph")
        if tokens.kind == _NAME:
            tokens.name()
        self._block(set(), depth=1)
        tokens.take(";")

    def contents(self, text: Text) -> Contents:
        labels = list(self._index)
        # Writers that number the nodes keep their names in an attribute.
        if all(map(str.isdecimal, labels)):
            names = {key: self._names.get(vertex, "") for key, vertex in self._index.items()}
            labels = distinct_labels(text, names)
        notes, text.notes = text.notes, []
        return Contents(
            LabelledGraph.from_edges(
                labels, self._ends, directed=self._directed, weighted=self._weighted, repairs=notes
            )
        )

    def _block(self, members: set[int], depth: int) -> None:
        check_nesting(depth)
        tokens = self._tokens
        tokens.expect("{")
        while not tokens.take("}"):
            if tokens.kind in ("graph", "node", "edge"):
                tokens.take(tokens.kind)
                self._attributes()
            elif not tokens.take(";"):
                self._statement(members, depth)

    def _statement(self, members: set[int], depth: int) -> None:
        tokens = self._tokens
        is_node = tokens.kind == _NAME
        tails = self._operand(depth)
        members.update(tails)
        is_edge = False
        while tokens.take("--") or tokens.take("->"):
            heads = self._operand(depth)
            members.update(heads)
            check_size(len(self._index), len(self._ends) // 2 + len(tails) * len(heads))
            for edge in product(tails, heads):
                self._ends += edge
            tails, is_edge = heads, True
        attributes = self._attributes()
        if is_edge:
            self._weighted |= "weight" in attributes
        elif is_node:
            check_size(len(self._index))
            name = attributes.get("name") or attributes.get("label")
            if name and name != "\\N":
                self._names.update(dict.fromkeys(tails, name))

    def _operand(self, depth: int) -> list[int]:
        """The vertices of a subgraph or of a list of nodes. A setting `key = value` has none."""
        tokens = self._tokens
        if tokens.take("subgraph") or tokens.kind == "{":
            is_named = tokens.kind == _NAME
            members = self._subgraphs.setdefault(tokens.name(), set()) if is_named else set()
            self._block(members, depth + 1)
            return sorted(members)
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
