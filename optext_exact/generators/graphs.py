"""Families of graphs. The random ones depend on their seed alone."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.errors import InputError
from optext_exact.generators.draws import Draws
from optext_exact.instance.limits import check_size
from optext_exact.problem.graph import Graph

_SMALLEST_STAR = 3
"""The size of the smallest star in the target of `exact_cover`."""


def path(n: int) -> Graph:
    return grid(1, n)


def cycle(n: int) -> Graph:
    if n < 3:
        raise InputError("a cycle needs at least 3 vertices")
    check_size(n)
    return Graph(n, np.column_stack([np.arange(n), np.roll(np.arange(n), 1)]))


def grid(rows: int, columns: int) -> Graph:
    """Numbered row by row."""
    check_size(max(rows * columns, rows, columns))
    cells = np.arange(rows * columns).reshape(rows, columns)
    across = np.stack([cells[:, :-1], cells[:, 1:]], axis=-1).reshape(-1, 2)
    down = np.stack([cells[:-1], cells[1:]], axis=-1).reshape(-1, 2)
    return Graph(rows * columns, np.concatenate([across, down]))


def stars(leaves: Sequence[int]) -> Graph:
    """Disjoint stars with these numbers of leaves. The centres come first."""
    centres, n = len(leaves), len(leaves) + sum(leaves)
    check_size(n)
    return Graph(n, np.column_stack([np.repeat(np.arange(centres), leaves), np.arange(centres, n)]))


def caterpillar(leaves: Sequence[int]) -> Graph:
    """`stars(leaves)` with a backbone through the centres."""
    legs = stars(leaves)
    return Graph(legs.n, np.concatenate([path(len(leaves)).edges, legs.edges]))


def tree(n: int, seed: int = 0) -> Graph:
    """Each labelled tree is equally likely."""
    return random_graph(n, max(n - 1, 0), seed)


def random_graph(n: int, edges: int, seed: int = 0) -> Graph:
    """The paper's random graphs: the tree of a Prüfer sequence, and random edges on top."""
    check_size(n, edges)
    least, most = max(n - 1, 0), n * (n - 1) // 2
    if not least <= edges <= most:
        raise InputError(f"a connected graph on {n} vertices has {least} to {most} edges")
    draws = Draws(seed, "graph")
    if n < 2:
        return Graph(n)
    spanning_tree = _pruefer_tree(draws.several_below(n, n - 2))
    if edges == least:
        return Graph(n, spanning_tree)
    chosen = set(_edge_keys(n, spanning_tree))
    if 2 * edges > most:  # Drawing pairs would mostly hit edges that are there already.
        free = [u * n + v for u, v in combinations(range(n), 2) if u * n + v not in chosen]
        while len(chosen) < edges:
            pick = draws.below(len(free))
            free[pick], free[-1] = free[-1], free[pick]
            chosen.add(free.pop())
    while missing := edges - len(chosen):
        chosen.update(_edge_keys(n, draws.several_below(n, 2 * missing).reshape(-1, 2)))
    return Graph(n, np.column_stack(np.divmod(np.fromiter(chosen, np.int64), n)))


def _edge_keys(n: int, pairs: Int64s) -> list[int]:
    """u·n + v for each pair with u < v, in either order. Loops are left out."""
    low, high = pairs.min(axis=1), pairs.max(axis=1)
    keys: list[int] = (low * n + high)[low < high].tolist()
    return keys


def _pruefer_tree(sequence: Int64s) -> Int64s:
    """Each vertex of the sequence in turn is joined to the least leaf, which is then removed."""
    n = len(sequence) + 2
    mentions = np.bincount(sequence, minlength=n).tolist()
    leaf = scanned = mentions.index(0)
    leaves = []
    for vertex in sequence.tolist():
        leaves.append(leaf)
        mentions[vertex] -= 1
        if mentions[vertex] == 0 and vertex < scanned:  # All other leaves lie beyond the scan.
            leaf = vertex
        else:
            leaf = scanned = mentions.index(0, scanned + 1)
    return np.column_stack([[*leaves, leaf], np.append(sequence, n - 1)])


def decoy(k: int, s: int) -> Graph:
    """k stars of s leaves, on which k ones can earn k·s, with edges that mislead the greedy.

    One leaf of each star is a decoy. When its turn comes it covers as many new vertices as the
    best centre would, taken from the fullest stars, and it wins the tie: the decoys are vertices
    0..k-1, and their centres k..2k-1.
    """
    if k < 1 or s < 1:
        raise InputError("the decoy family needs at least one star and one leaf")
    check_size(k * (s + 1))
    # Each star's unclaimed leaves, apart from its decoy.
    spare = [list(range(2 * k + i * (s - 1), 2 * k + (i + 1) * (s - 1))) for i in range(k)]
    edges = [(k + star, leaf) for star in range(k) for leaf in [star, *spare[star]]]
    unclaimed, has_spare = np.full(k, s + 1), np.full(k, s > 1)
    for star in range(k):
        gain = int(unclaimed.max())
        unclaimed[star] -= 2
        for _ in range(gain - 2):
            # Of the fullest stars take one that has had its turn, or else the last. Then the next
            # star in line is always the fullest of those whose centre is unclaimed.
            fullness = unclaimed * has_spare
            fullest = np.flatnonzero(fullness == fullness.max())
            victim = fullest[0] if fullest[0] <= star else fullest[-1]
            if spare[victim]:
                edges.append((star, spare[victim].pop()))
                unclaimed[victim] -= 1
                has_spare[victim] = bool(spare[victim])
    return Graph(k * (s + 1), edges)


def bands(k: int, s: int) -> Graph:
    """A table of k rows and s columns, on which k ones can earn k·s, and no greedy run does well.

    Vertices k..2k-1 are each joined to a row. Vertices 0..k-1 are each joined to a band of columns,
    just wide enough to gain more than a row does when its turn comes (docs/proofs/swaps.md).
    """
    if k < 1 or s < 1:
        raise InputError("the bands family needs at least one row and one column")
    check_size(k * (s + 2))
    cells = np.arange(2 * k, k * (s + 2)).reshape(k, s)
    parts, taken = [], 0
    for _ in range(k):
        width = (s - taken) // k + 1
        parts.append(cells[:, taken : taken + width].ravel())
        taken = min(s, taken + width)
    parts += list(cells)
    owners = np.repeat(np.arange(2 * k), list(map(len, parts)))
    return Graph(k * (s + 2), np.column_stack([owners, np.concatenate(parts)]))


def exact_cover(sets: Sequence[Sequence[int]]) -> Graph:
    """With the values 0 to n − 1, its stars can meet the target just if some sets partition 1..q.

    The target has equally many stars of each size from 3 to 2q + 6 (docs/proofs/trees.md).
    """
    elements = {x for triple in sets for x in triple}
    q = len(elements)
    if any(len(set(triple)) != 3 for triple in sets):
        raise InputError("each set needs three different elements")
    if q % 3 or elements != set(range(1, q + 1)):
        raise InputError("together the sets must have the elements 1 to q, for a multiple q of 3")
    paths, c = 2 * q + 3, q + 5
    full = paths + _SMALLEST_STAR
    check_size(len(sets) * paths * c)
    # For each set, the sizes of its outer hubs' stars while it is off.
    gadgets = [
        [c + sign * x for x in triple for sign in (1, -1)] + [c] * (paths - 6) for triple in sets
    ]

    sizes = Counter(size for gadget in gadgets for size in gadget)
    lowered = [c + sign * x for x in elements for sign in (1, -1)] + [c] * ((paths - 6) * q // 3)
    sizes.subtract(lowered)
    sizes.update(size - 1 for size in lowered)
    sizes.update({_SMALLEST_STAR: len(sets) - q // 3, full: q // 3})
    each = max(sizes.values())
    check_size(each * sum(range(_SMALLEST_STAR, full + 1)))
    lone = [size for size in range(_SMALLEST_STAR, full + 1) for _ in range(each - sizes[size])]

    edges: list[tuple[int, int]] = []
    n = 0

    def add_hub(size: int) -> int:
        """Its leaves are the next vertices."""
        nonlocal n
        hub, n = n, n + size
        edges.extend((hub, leaf) for leaf in range(hub + 1, n))
        return hub

    chain = []
    for gadget in gadgets:
        chain.append(u := add_hub(_SMALLEST_STAR))
        for size in gadget:
            edges.append((u, add_hub(size) + 1))  # a leaf of the outer hub is the middle vertex w
    chain += map(add_hub, lone)
    edges += [(hub + 2, following + 1) for hub, following in pairwise(chain)]
    return Graph(n, edges)
