"""The greedy ordering of levels.py, compiled."""

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.jit import kernel
from optext_exact.problem.graph import Digraph

_ANY_GAIN = 0


def greedy_compiled(graph: Digraph, prefix: Int64s) -> Int64s:
    """Gains only fall. So it offers each gain in turn, largest first, to all that may have it."""
    n, sizes = graph.n, graph.degrees + 1
    vertices = np.repeat(np.arange(n), sizes)
    gains = sizes.cumsum()[vertices] - np.arange(len(vertices))
    fall, vertices = np.divmod(np.sort((n - gains) * n + vertices), n)
    offers = np.append(prefix, vertices), np.append(np.full(len(prefix), _ANY_GAIN), n - fall)
    picks = np.empty(n, np.int64)
    count = _pick(offers, graph.closed_rows(), graph.reverse.closed_rows(), sizes, picks)
    return picks[:count]


@kernel
def _pick(
    offers: tuple[Int64s, Int64s],
    covers: tuple[Int64s, Int64s],
    held_by: tuple[Int64s, Int64s],
    gain: Int64s,
    picks: Int64s,
) -> int:
    """Take each offer of a vertex and a gain, if the vertex has that gain just then."""
    (member_starts, members), (holder_starts, holders) = covers, held_by
    is_covered, count = np.zeros(len(gain), np.bool_), 0
    for centre, wanted in zip(offers[0], offers[1]):  # noqa: B905 (Numba has no `strict`)
        if gain[centre] == 0 or (wanted != _ANY_GAIN and gain[centre] != wanted):
            continue
        picks[count] = centre
        count += 1
        for vertex in members[member_starts[centre] : member_starts[centre + 1]]:
            if not is_covered[vertex]:
                is_covered[vertex] = True
                for holder in holders[holder_starts[vertex] : holder_starts[vertex + 1]]:
                    gain[holder] -= 1
    return count
