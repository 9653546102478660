"""Pajek: `*Vertices`, and then any of `*Edges`, `*Arcs`, `*Edgeslist`, `*Arcslist`, `*Matrix`.

networkx's reader silently loses edges of the lists, and needs a line for every vertex.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from optext_exact.errors import InputError
from optext_exact.instance.labelled import merge_arcs, numbered_labels
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import (
    Contents,
    cut_short,
    distinct_labels,
    fields,
    finished,
    is_nonzero,
    vertex_index,
    whole,
)
from optext_exact.io.text import Text, quote

_VERTEX = re.compile(r'\s*([^\s;]+)[\s;]*(?:"([^"]*)"|([^\s;]*))')
_EDGE_SECTIONS = {"*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"}
# A project file follows a network with data on its vertices, under a `*Vertices` of their own.
_OTHER_SECTIONS = {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}


@dataclass
class _Network:
    n: int
    first_mode: int
    """How many vertices are on the first side of a two-mode network, or else 0."""
    names: dict[int, str] = field(default_factory=dict)
    places: dict[int, dict[str, str]] = field(default_factory=dict)
    ends: list[int] = field(default_factory=list)
    arcs: list[int] = field(default_factory=list)
    """The directed reading, in which each of the `*Edges` is two arcs."""
    section: str = "*vertices"
    entries: list[bool] = field(default_factory=list)
    """Of the matrix that is being read."""
    directed: bool = False
    weighted: bool = False

    def read(self, line: str, words: list[str]) -> None:
        if self.section == "*vertices":
            match = _VERTEX.match(line)
            if not match or (match[3] or "").startswith('"'):
                raise InputError('expected a vertex such as 1 "name"')
            vertex = vertex_index(match[1], self.n)
            if vertex in self.names:
                raise InputError(f"vertex {vertex + 1} is listed twice; is *Edges missing?")
            self.names[vertex] = match[2] or match[3] or ""
            numbers = line[match.end() :].replace(";", " ").split()
            self.places[vertex] = dict(zip("xy", numbers, strict=False))
        elif self.section == "*matrix":
            self.entries += map(is_nonzero, words)
            self.weighted |= any(float(word) not in (0, 1) for word in words)
        else:
            is_list = self.section.endswith("list")
            if len(words) < 2 and not is_list:
                raise InputError("an edge needs two vertices")
            tail, are_arcs = vertex_index(words[0], self.n), self.section.startswith("*arcs")
            for word in words[1:] if is_list else words[1:2]:
                head = vertex_index(word, self.n)
                self.ends += tail, head
                self.arcs += (tail, head) if are_arcs else (tail, head, head, tail)
            self.directed |= are_arcs
            self.weighted |= not is_list and len(words) > 2
            check_size(edges=len(self.ends) // 2)

    def end_section(self) -> None:
        if self.section != "*matrix":
            return
        rows, columns = self.first_mode or self.n, self.n - self.first_mode
        if len(self.entries) != rows * columns:
            extent = f"{len(self.entries)} entries of a matrix of {rows} by {columns}"
            raise cut_short(extent) if len(self.entries) < rows * columns else InputError(extent)
        cells = (divmod(place, columns) for place, entry in enumerate(self.entries) if entry)
        arcs = [(row, self.first_mode + column) for row, column in cells]
        edges, directed = merge_arcs(arcs, self.n)
        self.ends += edges.ravel().tolist()
        for tail, head in arcs:  # A two-mode matrix has no place for the reverse of an entry.
            self.arcs += (tail, head, head, tail) if self.first_mode else (tail, head)
        self.directed |= directed and not self.first_mode
        self.entries = []

    def contents(self, text: Text) -> Contents:
        self.end_section()
        if self.section == "*vertices":
            raise cut_short("the vertices, with no *Edges or *Arcs")
        names = {key: self.names.get(i, "") for i, key in enumerate(numbered_labels(self.n))}
        labels = distinct_labels(text, names)
        return finished(
            text,
            labels,
            self.ends,
            directed=self.directed,
            arcs=self.arcs if self.directed else None,
            weighted=self.weighted,
            attributes=map(self.places.get, range(self.n)),
        )


def read_pajek(text: Text) -> Iterator[Contents]:
    network, skipping = None, False
    for line in text.lines():
        words = fields(line)
        if not words or words[0][0] in "%#":
            continue
        keyword = words[0].lower()
        if keyword == "*network" or keyword in _OTHER_SECTIONS:
            skipping = keyword != "*network"
        elif skipping:
            continue
        elif keyword == "*vertices":
            if network:
                yield network.contents(text)
            network = _start_network(words)
        elif network is None:
            text.note_title(text.line, words)
        elif keyword in _EDGE_SECTIONS:
            network.end_section()
            network.section = keyword
        elif keyword[0] == "*":
            raise InputError(f"unknown Pajek section {quote(words[0])}")
        else:
            network.read(line, words)
    if network is None:
        raise InputError("found no *Vertices line")
    yield network.contents(text)


def _start_network(words: list[str]) -> _Network:
    if len(words) < 2:
        raise InputError("*Vertices needs the number of vertices")
    n, first_mode = map(whole, [*words, "0"][1:3])
    check_size(n)
    if first_mode and first_mode >= n:
        raise InputError(f"the first mode must have fewer than all {n} vertices")
    return _Network(n, first_mode)
