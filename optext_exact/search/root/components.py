"""Small components, solved once: each is reduced to its *patterns* of star sizes."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Indices, Int64s
from optext_exact.jit import inlined, kernel, popcount
from optext_exact.ledger.proof import proof_line
from optext_exact.search.root.layout import Layout

MOST_VERTICES = 20  # with the private ones
END = -1
_MOST_NODES = 2**17  # of one component's orderings, which the checker has to walk too
_MOST_PATTERNS = 2714  # the partitions of the numbers up to 20
_SET_UP_WORK = 50_000


class Patterns(NamedTuple):
    starts: Indices
    """[components + 1]"""
    centres: Int64s
    sizes: Int64s
    """[patterns × 21] An ordering's centres, the contested vertices that each takes, and END."""
    enumerated: Int64s
    """[centres] 1 for the centres of these components."""


class Components(NamedTuple):
    patterns: Patterns
    steps: list[bytes]
    """Their lines in a certificate."""
    nodes: int
    """That the checker will walk."""


def no_components(layout: Layout) -> Components:
    options, listed = (
        np.zeros((0, MOST_VERTICES + 1), np.int64),
        np.zeros(len(layout.member_starts) - 1, np.int64),
    )
    return Components(Patterns(np.zeros(1, np.uint32), options, options, listed), [], 0)


def component_of_centres(layout: Layout) -> Int64s:
    """For each centre, the first centre of its component."""
    component = np.full(len(layout.member_starts) - 1, -1)
    _label(layout, component, np.zeros(len(component), np.int64))
    return component


@kernel
def _label(layout: Layout, component: Int64s, stack: Int64s) -> None:
    reached = np.zeros(len(layout.holder_starts), np.bool_)
    for first in range(len(component)):
        height = 0
        if component[first] < 0:
            component[first], stack[0], height = first, first, 1
        while height:
            height -= 1
            centre = stack[height]
            for i in range(layout.member_starts[centre], layout.member_starts[centre + 1]):
                vertex = layout.members[i]
                if not reached[vertex]:
                    reached[vertex] = True
                    for j in range(layout.holder_starts[vertex], layout.holder_starts[vertex + 1]):
                        if component[layout.holders[j]] < 0:
                            component[layout.holders[j]], stack[height] = first, layout.holders[j]
                            height += 1


def enumerating(
    layout: Layout, component: Int64s, names: Int64s
) -> Generator[int, None, Components]:
    """`names` are the centres' numbers in a certificate."""
    vertex_counts = np.bincount(
        component[layout.holders[layout.holder_starts[:-1]]], minlength=len(component)
    )
    vertex_counts += np.bincount(component, layout.own, len(component)).astype(np.int64)
    is_small = (vertex_counts <= MOST_VERTICES) & (
        np.bincount(component, minlength=len(component)) > 1
    )
    members: dict[int, list[int]] = {}
    for centre in np.flatnonzero(is_small[component]).tolist():
        members.setdefault(int(component[centre]), []).append(centre)

    found = np.zeros((_MOST_PATTERNS + 1, 2, MOST_VERTICES + 1), np.int64)
    options, steps, all_nodes, listed = [found[:0]], [], 0, np.zeros(len(component), np.int64)
    for centres in members.values():
        bit: dict[int, int] = {}
        stars = [
            sum(bit.setdefault(w, 2 ** len(bit)) for w in layout.members[start:end].tolist())
            for start, end in (layout.member_starts[centre : centre + 2] for centre in centres)
        ]
        own, vertices = layout.own[centres], len(bit)
        for i, private in enumerate(own.tolist()):
            stars[i] += (2**private - 1) << vertices
            vertices += private
        count, nodes = _list_orderings(np.array(stars), np.zeros(2**vertices, np.int8), found)
        if nodes <= _MOST_NODES:
            picks, gains = found[:count, 0], found[:count, 1]
            taken = np.where(gains > 0, gains - own[picks], END)
            options.append(np.stack([np.array(centres)[picks], taken], axis=1))
            steps.append(proof_line("component", names[centres].tolist()))
            listed[centres], all_nodes = 1, all_nodes + nodes
        yield _SET_UP_WORK + nodes * len(centres) ** 2
    starts, rows = np.cumsum(list(map(len, options)), dtype=np.uint32), np.concatenate(options)
    return Components(
        Patterns(starts, rows[:, 0].copy(), rows[:, 1].copy(), listed), steps, all_nodes
    )


@inlined
def _is_contained(stars: Int64s, uncovered: int, centre: int) -> bool:
    own = stars[centre] & uncovered
    for rival in range(len(stars)):
        if own & stars[rival] == own and (rival < centre or stars[rival] & uncovered != own):
            return True
    return False


@kernel
def _list_orderings(stars: Int64s, seen: Int64s, found: Int64s) -> tuple[int, int]:
    """One ordering for each sequence of sizes, among those whose ranks fall. Stars are bitsets.

    Returns how many there are, and the nodes that it took.
    """
    pick, gain = found[-1, 0], found[-1, 1]
    uncovered = np.zeros(MOST_VERTICES + 2, np.int64)
    depth = count = nodes = 0
    pick[0], uncovered[0], is_leaf = -1, len(seen) - 1, True
    while depth >= 0 and nodes <= _MOST_NODES:
        centre = pick[depth] = pick[depth] + 1
        if centre == len(stars):
            name = 0  # a bit for each number of vertices that the ordering leaves on its way
            for slot in range(depth):
                name |= 1 << popcount(uncovered[slot + 1])
            if is_leaf and not seen[name]:
                for slot in range(MOST_VERTICES + 1):
                    found[count, 0, slot] = pick[slot] * (slot < depth)
                    found[count, 1, slot] = gain[slot] * (slot < depth)
                seen[name], count = 1, count + 1
            depth, is_leaf = depth - 1, False
            continue
        size = gain[depth] = popcount(stars[centre] & uncovered[depth])
        falls = not depth or size < gain[depth - 1] + (centre > pick[depth - 1])
        if size and falls and not _is_contained(stars, uncovered[depth], centre):
            uncovered[depth + 1], pick[depth + 1] = uncovered[depth] & ~stars[centre], -1
            depth, nodes, is_leaf = depth + 1, nodes + 1, True
    return count, nodes
