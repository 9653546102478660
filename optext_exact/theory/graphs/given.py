"""What a user gives `validate` to try: files in nauty's formats, instance files, and graphs."""

import re
import sys
from collections.abc import Iterable, Iterator, Sized
from io import BufferedIOBase
from os import PathLike
from pathlib import Path
from typing import Any, cast

from optext_exact.errors import InputError
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.instance.instance import Instance, digraph_of
from optext_exact.instance.labelled import warn_of_changes
from optext_exact.io.load import load
from optext_exact.io.text import UNPACKING_ERRORS, unpacker
from optext_exact.problem.graph import Digraph
from optext_exact.theory.coverage import MAX_VERTICES
from optext_exact.theory.graphs.graph6 import PAUSE, Batch, read_batches
from optext_exact.theory.graphs.sources import GRAPHS_A_BATCH

_JSON_START = re.compile(rb'\s*\{\s*"')
"""A brace alone also starts a graph of 60 vertices in graph6, which has no quotation marks."""


def given_graphs(source: object, directed: bool = False) -> Iterator[Batch | Instance]:
    """An instance with rules comes as it stands. Of anything else, only the graph counts.

    The source is a file, `-` for stdin, an `Instance`, or a list of those and of graphs.
    """
    if isinstance(source, str | PathLike | Instance):
        source = [source]
    if not isinstance(source, Iterable) or hasattr(source, "is_directed"):
        raise InputError(f"graphs must be a file or a list of graphs, not {type(source).__name__}")
    is_lazy = not isinstance(source, Sized)  # a generator may take any time over its next graph
    waiting: list[Digraph] = []
    for item in source:
        for found in _contents(item, directed):
            if isinstance(found, Digraph):
                waiting.append(found)
            else:
                yield found
        if waiting and (is_lazy or len(waiting) == GRAPHS_A_BATCH):
            yield Batch.of(waiting, directed)
            waiting = []
        if is_lazy:
            yield PAUSE
    if waiting:
        yield Batch.of(waiting, directed)


def _contents(item: Any, directed: bool) -> Iterator[Digraph | Batch | Instance]:
    if isinstance(item, Instance):
        yield item if item.rules else _graph_of_instance(item, directed)
    elif not isinstance(item, str | PathLike):
        labelled = labelled_graph(item)
        if directed:
            labelled = labelled.as_directed()
        warn_of_changes("a given graph", labelled.repairs, directed)
        yield _small_enough(labelled.graph)
    elif item == "-":
        yield from read_batches(cast(BufferedIOBase, sys.stdin.buffer), "stdin", directed=directed)
    else:
        yield from _file_contents(Path(item), directed)


def _file_contents(path: Path, directed: bool) -> Iterator[Digraph | Batch | Instance]:
    try:
        with path.open("rb") as file:
            start = file.peek()
            unpacked = unpacker(start)
            is_named_json = ".json" in map(str.lower, path.suffixes)
            if not (is_named_json or _JSON_START.match(start)):
                stream = cast(BufferedIOBase, unpacked(file) if unpacked else file)
                yield from read_batches(stream, str(path), directed=directed)
                return
    except UNPACKING_ERRORS as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {reason}") from None
    yield from _contents(load(path, directed=directed), directed)


def _graph_of_instance(instance: Instance, directed: bool) -> Digraph:
    if instance.directed and not directed:
        raise InputError(f"{instance.name} is directed, so it needs --directed")
    return _small_enough(digraph_of(instance))


def _small_enough(graph: Digraph) -> Digraph:
    if not 1 <= graph.n <= MAX_VERTICES:
        raise InputError(f"claims are tried on graphs of 1 to {MAX_VERTICES} vertices")
    return graph
