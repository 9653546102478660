"""The graphs of one order in a class, from nauty's generators."""

import shutil
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from io import BufferedIOBase
from typing import cast

from optext_exact.errors import OptextError
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.graphs.graph6 import Batch, read_batches

HOW_TO_INSTALL = "install it (apt install nauty, brew install nauty)"
LARGEST_FOR_GENG = 32

Command = list[str]


def program(name: str) -> str | None:
    return shutil.which(name) or shutil.which(f"nauty-{name}")


def generate(n: int, graph_class: GraphClass) -> Iterator[Batch] | None:
    """`None` if the generator is not installed."""
    if not (generator := _generator(n, graph_class)):
        return None
    commands = [generator]
    if graph_class.planar and (planarg := program("planarg")):
        commands.append([planarg, "-q"])
        graph_class = replace(graph_class, planar=False)
    if graph_class.directed:
        if not (directg := program("directg")):
            return None
        commands.append([directg, "-q"])
    return map(graph_class.members_of, _pipeline(commands, graph_class.directed))


def _generator(n: int, graph_class: GraphClass) -> Command | None:
    structure, edges = graph_class.structure, graph_class.edge_counts(n)
    max_degree = f"-D{min(structure.max_degree, n - 1)}"
    if structure.tree:  # geng is slower at trees than networkx is
        gentreeg = program("gentreeg")
        return [gentreeg, "-q", max_degree, str(n)] if gentreeg else None
    flags = ["-q", *["-c"] * structure.connected]
    is_quartic = structure.min_degree == structure.max_degree == 4 and not structure.bipartite
    if is_quartic and (genquarticg := program("genquarticg")):
        return [genquarticg, *flags, str(n)]
    flags += [*["-b"] * structure.bipartite, f"-d{structure.min_degree}", max_degree]
    geng = program("geng")
    return [geng, *flags, str(n), f"{edges[0]}:{edges[-1]}"] if geng else None


def _pipeline(commands: list[Command], directed: bool) -> Iterator[Batch]:
    """Each command reads what the one before it writes."""
    processes: list[subprocess.Popen[bytes]] = []
    with ExitStack() as stack:
        pipe = None
        for command in commands:
            process = stack.enter_context(
                subprocess.Popen(command, stdin=pipe, stdout=subprocess.PIPE)
            )
            stack.callback(process.kill)  # if the reader stops early
            processes.append(process)
            if pipe:
                pipe.close()
            pipe = process.stdout
        yield from read_batches(cast(BufferedIOBase, pipe), commands[0][0], directed=directed)
        for command, process in zip(commands, processes, strict=True):
            if process.wait():
                raise OptextError(f"{' '.join(command)} failed with status {process.returncode}")
