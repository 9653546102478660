"""Find violated triples: in the average relaxed solution, more than one star holds two of them."""

from collections import deque
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Float64s, Int64s, Masks
from optext_exact.jit import inlined, kernel, popcount
from optext_exact.search.params import TripleParams
from optext_exact.search.root.layout import Layout
from optext_exact.search.root.subgradient import BATCH
from optext_exact.search.root.triples import triples_of

_SOLUTIONS = 256  # that are looked at
_WORDS = _SOLUTIONS // 64
_WORK_OF_A_LINK, _WORK_OF_A_VERTEX = 4, 4000
_AT_ONCE = 256  # vertices between pauses


class Separator:
    def __init__(self, layout: Layout, params: TripleParams, seed: int) -> None:
        self._layout, self._params, self._rng = layout, params, np.random.default_rng(seed)
        self.recent: deque[Masks] = deque(maxlen=_SOLUTIONS // BATCH)
        """What the stars of the last solutions held."""

    def renewing(
        self, triples: Int64s, penalties: Float64s, rewards: Float64s
    ) -> Generator[int, None, tuple[Int64s, Float64s]]:
        """Drop those with next to no penalty, and add the violated ones with none."""
        layout, params = self._layout, self._params
        kept = penalties > params.least_penalty * rewards[triples].min(axis=1)
        triples, penalties = triples[kept], penalties[kept]
        if len(triples_of(layout, triples).triple) < params.most_terms * len(layout.members):
            held = np.zeros((len(layout.members), _SOLUTIONS // BATCH), np.uint16)
            for column, masks in enumerate(self.recent):
                held[:, column] = masks
            found = yield from _violated(layout, held.view(np.uint64), params, self._rng)
            triples = np.concatenate([triples, found])
            triples = triples[np.sort(np.unique(triples, axis=0, return_index=True)[1])]
        return triples, np.pad(penalties, (0, len(triples) - len(penalties)))


class _Sample(NamedTuple):
    """The links that some solution used, by centre."""

    centre: Int64s
    vertex: Int64s
    held: Bitsets
    """[links × words] A bit for each solution."""
    centre_starts: Int64s
    vertex_starts: Int64s
    by_vertex: Int64s
    """The links of vertex w are `by_vertex[vertex_starts[w] : vertex_starts[w + 1]]`."""
    stars: Float64s
    """[n] How many stars held each vertex, in all."""
    odd: Bitsets
    """[centres × words] The solutions whose star held just one of the toggled vertices."""


def _violated(
    layout: Layout, held: Bitsets, params: TripleParams, rng: np.random.Generator
) -> Generator[int, None, Int64s]:
    """`held` is like `members`, with a bit for each solution in which the star held the vertex."""
    sample = _sample(layout, held, params.most_links, rng)
    n = len(sample.stars)
    excess, best = np.full(n, params.least_excess * _SOLUTIONS), np.zeros((n, 3), np.int64)
    room = np.zeros((4, n), np.int64)
    vertices = np.flatnonzero(np.diff(sample.vertex_starts))
    for some in np.array_split(vertices, 1 + len(vertices) // _AT_ONCE):
        read = _find(sample, some, (params.apart, params.together), room, excess, best)
        yield _WORK_OF_A_LINK * read + _WORK_OF_A_VERTEX * len(some)
    chosen, uses = set(), [0] * n
    for triple in np.sort(best[np.argsort(-excess)[: best.any(axis=1).sum()]]).tolist():
        if tuple(triple) not in chosen and max(uses[w] for w in triple) < params.most_new:
            chosen.add(tuple(triple))
            for w in triple:
                uses[w] += 1
    return np.array(sorted(chosen), np.int64).reshape(-1, 3)


def _sample(layout: Layout, held: Bitsets, most_links: int, rng: np.random.Generator) -> _Sample:
    """Of vertices that were always in the same stars, one stands for all."""
    n, links = len(layout.holder_starts) - 1, np.flatnonzero(held.any(axis=1))
    centre = np.searchsorted(layout.member_starts, links, "right") - 1
    vertex = layout.members[links].astype(np.int64)
    mixed = held[links].view(np.uint16) @ rng.random(4 * _WORDS)
    signature = np.bincount(vertex, mixed * rng.random(len(layout.member_starts))[centre], n)
    shuffled = rng.permutation(n)
    standing = shuffled[np.unique(signature[shuffled], return_index=True)[1]]
    order = np.flatnonzero(np.isin(vertex, standing))
    order = order[np.lexsort((shuffled[vertex[order]], centre[order]))]
    rank = np.arange(len(order)) - np.searchsorted(centre[order], centre[order])
    order = order[rank < most_links]
    centre, vertex, bits = centre[order], vertex[order], held[links[order]]
    by_vertex = np.argsort(vertex, kind="stable")
    return _Sample(
        centre,
        vertex,
        bits,
        np.searchsorted(centre, np.arange(len(layout.member_starts))),
        np.searchsorted(vertex[by_vertex], np.arange(n + 1)),
        by_vertex,
        np.bincount(vertex, np.bitwise_count(bits).sum(axis=1), n).astype(float),
        np.zeros((len(layout.member_starts), _WORDS), np.uint64),
    )


@inlined
def _toggle(sample: _Sample, vertex: int) -> None:
    for link in sample.by_vertex[sample.vertex_starts[vertex] : sample.vertex_starts[vertex + 1]]:
        for word in range(_WORDS):
            sample.odd[sample.centre[link], word] ^= sample.held[link, word]


@inlined
def _add_company(sample: _Sample, vertex: int, company: Int64s) -> int:
    """How often each vertex was in a star that held this one and no other toggled one."""
    held, read = sample.held, 0
    for link in sample.by_vertex[sample.vertex_starts[vertex] : sample.vertex_starts[vertex + 1]]:
        centre = sample.centre[link]
        for other in range(sample.centre_starts[centre], sample.centre_starts[centre + 1]):
            times = 0
            for word in range(_WORDS):
                times += popcount(held[link, word] & sample.odd[centre, word] & held[other, word])
            company[sample.vertex[other]] += times
            read += 1
    return read


@kernel
def _find(
    sample: _Sample,
    vertices: Int64s,
    shares: tuple[float, float],
    room: Int64s,
    excess: Float64s,
    best: Int64s,
) -> int:
    """For each of these vertices, the triple with it that has the most excess.

    A star holds two of a, b and c if it holds a and b, or c and just one of them. Partners of a
    share its star between these two `shares` of the time. Returns how many links were read.
    """
    with_a, with_one, partners, together = room[0], room[1], room[2], room[3]
    stars, read = sample.stars, 0
    for a in vertices:
        _toggle(sample, a)
        read += _add_company(sample, a, with_a)
        count = 0
        for link in sample.by_vertex[sample.vertex_starts[a] : sample.vertex_starts[a + 1]]:
            centre = sample.centre[link]
            for b in sample.vertex[sample.centre_starts[centre] : sample.centre_starts[centre + 1]]:
                if shares[0] * stars[a] < with_a[b] < shares[1] * stars[a]:
                    partners[count], together[count], count = b, with_a[b], count + 1
                with_a[b] = 0
        for i in range(count):
            b = partners[i]
            for c in partners[:i]:
                with_one[c] = 0
            _toggle(sample, b)
            read += _add_company(sample, a, with_one) + _add_company(sample, b, with_one)
            _toggle(sample, b)
            for c in partners[:i]:
                over = together[i] + with_one[c] - (stars[a] + stars[b] + stars[c]) / 3
                if over > excess[a]:
                    excess[a], best[a, 0], best[a, 1], best[a, 2] = over, a, b, c
        _toggle(sample, a)
    return read
