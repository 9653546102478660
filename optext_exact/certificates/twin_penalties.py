"""The twin's profit of a star with penalties: the triple and penalty lemmas, compiled.

It visits the same nodes as `check.best_subset`. So it passes the limit on work exactly when
`check.py` would, and never accepts a file that a referee could not check.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int32s, Int64s
from optext_exact.certificates import check
from optext_exact.jit import inlined, kernel, signed

_OUT, _FREE, _TAKEN = range(3)
_WORK_IN_A_SLICE = 2**22

# The columns of a node. Its free vertices, and then its open triples, lie in `SubsetSearch.lists`.
_PAID, _TAKEN_MARGINS, _TAKEN_COUNT, _START, _FREE_END, _OPEN_END, _VERTEX, _ITS_STATE = range(8)


class Star(NamedTuple):
    """One centre's contested vertices, counted from 0 in ascending order."""

    rewards: Int64s
    bundles: Int64s
    """Bit i is set if the vertex is in the i-th bundle of the centre's link."""
    by_reward: Int64s
    """The vertices, dearest first."""
    charges: Int64s
    triples: Int64s
    """[triples × 3] Ascending. A vertex that the centre lacks is one past its last."""
    penalties: Int64s


class SubsetSearch(NamedTuple):
    """Room for `_best_subset`. The names are those of `check.best_subset`."""

    states: Int64s
    margins: Int64s
    spare: Int64s
    least: Int64s
    most: Int64s
    left: Int64s
    lists: Int32s
    nodes: Int64s


def table_of(star: Star, entries: int, tick: check.Tick) -> Int64s:
    """The profit for each subset of the bundles."""
    size, both = len(star.rewards), len(star.rewards) + len(star.penalties)
    states, margins, spare, least, most = np.zeros((5, size + 1), np.int64)
    lists = np.empty(min((size + 2) * both, check.MAX_SUBSETS + 2 * both), np.int32)
    nodes, left = np.empty((size + 2, 8), np.int64), np.zeros(3, np.int64)
    search = SubsetSearch(states, margins, spare, least, most, left, lists, nodes)
    table, done = np.zeros(entries, np.int64), 0
    while done < entries:
        tick("penalised stars", done, entries)
        done = _fill(star, search, check.MAX_SUBSETS, table, done)
        check.afford(done >= 0, check.TOO_HARD)
    return table


@kernel
def _fill(star: Star, search: SubsetSearch, most_work: int, table: Int64s, first: int) -> int:
    """As `check.Earnings.profit`, for a slice of the entries. Gives its end; -1 if too hard."""
    by_size, charged = np.zeros((2, len(star.rewards) + 1), np.int64)
    for size in range(len(star.rewards)):
        charged[size + 1] = charged[size] + star.charges[size]
    spent = 0
    for won in range(first, len(table)):
        if spent > _WORK_IN_A_SLICE:
            return won
        sizes = 0
        for w in star.by_reward:
            if not star.bundles[w] & ~won:
                by_size[sizes + 1] = by_size[sizes] + star.rewards[w] - star.charges[sizes]
                sizes += 1
        best = unpenalised = 0
        for _ in range(sizes):
            size = 1  # the first of the best sizes that are not yet tried
            for other in range(2, sizes + 1):
                if by_size[other] > by_size[size]:
                    size = other
            unpenalised = max(unpenalised, by_size[size])
            if by_size[size] <= best:
                break
            by_size[size], price = 0, star.charges[size - 1]
            for w in range(len(star.rewards)):
                search.margins[w] = 0 if star.bundles[w] & ~won else star.rewards[w] - price
            rebate = size * price - charged[size]
            found, work = _best_subset(star, search, best - rebate, most_work)
            if work > most_work:
                return -1
            best, spent = rebate + found, spent + work + sizes
        table[won], spent = min(best, unpenalised), spent + len(star.rewards)
    return len(table)


@inlined
def _best_subset(star: Star, search: SubsetSearch, best: int, most_work: int) -> tuple[int, int]:
    """Also gives its work, and stops once that is above `most_work`."""
    states, margins, lists, nodes = search.states, search.margins, search.lists, search.nodes
    least, most = search.least, search.most
    end = signed(0)
    for w in range(len(star.rewards)):
        states[w] = _OUT
        if margins[w] > 0:
            lists[end], end = w, end + 1
    for triple in range(len(star.penalties)):
        lists[end + triple] = triple
    for column in range(nodes.shape[1]):
        nodes[0, column] = 0
    nodes[0, _FREE_END], nodes[0, _OPEN_END] = end, end + len(star.penalties)
    nodes[0, _VERTEX] = -1
    height, work = 1, 0
    while height:
        height -= 1
        node = nodes[height]
        free, top = lists[node[_START] : node[_FREE_END]], node[_OPEN_END]
        work += node[_TAKEN_COUNT] + top - node[_START]
        if work > most_work:
            break
        # A sibling's subtree has changed only the states of these vertices.
        if node[_VERTEX] >= 0:
            states[node[_VERTEX]] = node[_ITS_STATE]
        bound = node[_TAKEN_MARGINS]
        for w in free:
            states[w] = _FREE
            search.spare[w] = least[w] = most[w] = margins[w]
            bound += margins[w]

        # The children's lists go on top, with room for all the free vertices before the triples.
        first_open = open_end = top + len(free)
        for triple in lists[node[_FREE_END] : top]:
            held, left = _count(star, search, triple)
            if held >= 2:
                node[_PAID] += star.penalties[triple]
            elif held + left >= 2:
                lists[open_end], open_end = triple, open_end + 1
                bound -= _take_shares(search, star.penalties[triple], held, left)
        if bound - node[_PAID] <= best:
            continue
        if not len(free):
            best = bound - node[_PAID]
            continue

        branch, is_decided = free[0], False
        for w in free:
            if least[w] > 0:
                states[w], is_decided = _TAKEN, True
                node[_TAKEN_MARGINS] += margins[w]
                node[_TAKEN_COUNT] += 1
            elif most[w] <= 0:
                states[w], is_decided = _OUT, True
            elif most[w] - least[w] > most[branch] - least[branch]:
                branch = w
        if not is_decided:
            states[branch] = _OUT
        start = first_open
        for i in range(len(free) - 1, -1, -1):
            if states[free[i]] == _FREE:
                start -= 1
                lists[start] = free[i]
        node[_START], node[_FREE_END], node[_OPEN_END] = start, first_open, open_end
        node[_VERTEX], node[_ITS_STATE] = -1 if is_decided else branch, _OUT
        height += 1
        if not is_decided:
            for column in range(nodes.shape[1]):
                nodes[height, column] = node[column]
            nodes[height, _ITS_STATE] = _TAKEN
            nodes[height, _TAKEN_MARGINS] += margins[branch]
            nodes[height, _TAKEN_COUNT] += 1
            height += 1
    return best, work


@inlined
def _count(star: Star, search: SubsetSearch, triple: int) -> tuple[int, int]:
    """How many of its vertices are taken, and how many free. Those are put in `search.left`."""
    held = left = 0
    for i in range(3):
        w = star.triples[triple, i]
        if search.states[w] == _TAKEN:
            held += 1
        elif search.states[w] == _FREE:
            search.left[left], left = w, left + 1
    return held, left


@inlined
def _take_shares(search: SubsetSearch, penalty: int, held: int, count: int) -> int:
    """For one open triple, whose free vertices are the first `count` of `search.left`."""
    left, spare = search.left, search.spare
    for i in range(count):
        search.least[left[i]] -= penalty
    if count == 1:
        search.most[left[0]] -= penalty
    for i in range(1, count):  # a stable sort by what they can spare
        while i and spare[left[i]] < spare[left[i - 1]]:
            left[i], left[i - 1] = left[i - 1], left[i]
            i -= 1
    if not held:
        share = min(penalty, spare[left[count - 2]])
        spare[left[count - 2]] -= share
        spare[left[count - 1]] -= share
        return int(share)
    shared = 0
    for i in range(count):
        share = min(penalty - shared, spare[left[i]])
        spare[left[i]] -= share
        shared += share
    return shared
