"""The DIMACS10 graphs by name: what each must look like, where it is kept, and reading it."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from optext_exact.errors import InputError
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.instance.labelled import LabelledGraph, numbered_labels
from optext_exact.io.formats.registry import read_graphs
from optext_exact.io.text import Hints, read_text
from optext_exact.problem.graph import Digraph


@dataclass(frozen=True)
class Entry:
    name: str
    vertices: int
    edges: int
    fingerprint: str
    group: str
    """Its group in the SuiteSparse Matrix Collection."""
    credit: str

    @property
    def path(self) -> Path:
        return cache_folder() / f"{self.name}.graph"

    def mismatch(self, graph: Digraph) -> str | None:
        """How a graph differs from this one, whatever its numbering."""
        if (graph.n, graph.edge_count) != (self.vertices, self.edges):
            return (
                f"it has {graph.n} vertices and {graph.edge_count} edges, "
                f"not {self.vertices} and {self.edges}"
            )
        return None if fingerprint(graph) == self.fingerprint else "its edges are different"


PAPER_GRAPHS = [
    Entry("karate", 34, 78, "9c6a660d9371", "Newman", "Zachary 1977"),
    Entry("dolphins", 62, 159, "dc6b69a63b9d", "Newman", "Lusseau et al. 2003"),
    Entry("lesmis", 77, 254, "f751395b4eed", "Newman", "Knuth 1993"),
    Entry("adjnoun", 112, 425, "9d2781c469a2", "Newman", "Newman 2006"),
    Entry("polbooks", 105, 441, "3b3b04b092f4", "Newman", "Krebs"),
    Entry("chesapeake", 39, 170, "0f906defcfd4", "DIMACS10", "Baird and Ulanowicz 1989"),
    Entry("celegans_metabolic", 453, 2025, "69cba4f0ec9f", "Arenas", "Duch and Arenas 2005"),
    Entry("football", 115, 613, "96eca5f059a8", "Newman", "Girvan and Newman 2002"),
    Entry("celegansneural", 297, 2148, "8b92aa0dae84", "Newman", "White et al. 1986"),
    Entry("jazz", 198, 2742, "e8c7682a1d26", "Arenas", "Gleiser and Danon 2003"),
]
LARGER_GRAPHS = [
    Entry("email", 1133, 5451, "c9fa931dcbd5", "Arenas", "Guimerà et al. 2003"),
    Entry("polblogs", 1490, 16715, "a6e2d9dd95f7", "Newman", "Adamic and Glance 2005"),
    Entry("netscience", 1589, 2742, "a81841fb74a1", "Newman", "Newman 2006"),
    Entry("power", 4941, 6594, "fe58144c12b3", "Newman", "Watts and Strogatz 1998"),
    Entry("hep-th", 8361, 15751, "16852058abc5", "Newman", "Newman 2001"),
    Entry("PGPgiantcompo", 10680, 24316, "a9a9d83d5559", "Arenas", "Boguñá et al. 2004"),
    Entry("astro-ph", 16706, 121251, "d112edfd7624", "Newman", "Newman 2001"),
    Entry("cond-mat", 16726, 47594, "232ec34c85c2", "Newman", "Newman 2001"),
    Entry("as-22july06", 22963, 48436, "16547dc0aec5", "Newman", "Newman, from Route Views 2006"),
]
CATALOGUE = [*PAPER_GRAPHS, *LARGER_GRAPHS]
BUILT_IN = {"karate": "karate_club_graph", "lesmis": "les_miserables_graph"}
"""These come with networkx."""


def names() -> list[str]:
    return [entry.name for entry in CATALOGUE]


def find_entry(name: str) -> Entry | None:
    # The paper's Table 1 calls polbooks "polbooks2".
    wanted = name.lower().replace("polbooks2", "polbooks")
    return next((entry for entry in CATALOGUE if entry.name.lower() == wanted), None)


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("OPTEXT_CACHE") or user_cache_path("optext-exact", appauthor=False))


def fingerprint(graph: Digraph) -> str:
    """A Weisfeiler-Lehman hash, which ignores numbering.

    networkx has one too, but its values change between releases.
    """
    colours, sources = graph.degrees.astype(np.uint64), graph.sources
    for _ in range(4):
        around = np.zeros(graph.n, dtype=np.uint64)
        np.add.at(around, sources, _scramble(colours)[graph.targets])
        colours = _scramble(colours + around)
    return hashlib.sha256(np.sort(colours).astype("<u8").tobytes()).hexdigest()[:12]


def _scramble(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finaliser of SplitMix64."""
    words = words.copy()
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        words ^= words >> np.uint64(shift)
        words *= np.uint64(factor)
    return words


def read_entry(entry: Entry) -> LabelledGraph:
    """Never uses the network."""
    if entry.name in BUILT_IN:
        return _from_networkx(entry)
    remedy = f"run `optext instances fetch {entry.name}`"
    if not entry.path.is_file():
        raise InputError(f"{entry.name} is not fetched yet; {remedy}")
    try:
        _, contents = next(read_graphs(read_text(entry.path, Hints(format="metis"))))
    except InputError as error:
        raise InputError(f"{error}; {remedy}") from None
    if mismatch := entry.mismatch(contents.graph.graph):
        raise InputError(f"{entry.path} is not {entry.name}: {mismatch}; {remedy}")
    return contents.graph


def _from_networkx(entry: Entry) -> LabelledGraph:
    import networkx as nx

    shipped = labelled_graph(getattr(nx, BUILT_IN[entry.name])())
    # The literature numbers the karate club from 1. Its weights are no part of the catalogue.
    named = isinstance(shipped.labels[0], str)
    return LabelledGraph(
        shipped.labels if named else numbered_labels(entry.vertices), shipped.graph
    )
