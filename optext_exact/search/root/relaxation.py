"""The Lagrangian subproblem at the root: the stars that earn the most at given multipliers."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Indices, Int64s, Masks
from optext_exact.jit import inlined, kernel, signed
from optext_exact.search.root.components import END, Patterns
from optext_exact.search.root.layout import Layout
from optext_exact.search.root.tables import Tables
from optext_exact.search.root.triples import Triples, count_holders, penalised_profit

VERTEX, NEEDS, PLACE = range(3)
_SHELL_RUN = np.uint64(32)  # a list this short is sorted by plain insertion


class Relaxed(NamedTuple):
    """Multipliers in integers, and the stars that earn the most at them."""

    reward: Int64s
    """[vertices + 1] For covering each. The last is the ceiling."""
    charge: Int64s
    """[open sizes + 1] The sum of the charges for the first so many."""
    sorted: Indices
    """[members × 3] Each centre's vertices by falling reward, with what each NEEDS as in the
    tables, and its PLACE in `members`."""
    sorted_reward: Int64s
    """[members] Their rewards."""
    ends: Indices
    """[centres] Each one reads its part of `sorted` up to here. Only the whole proves a bound."""
    profit: Int64s
    """[entries] Of the tables."""
    stack: Indices
    subset: Int64s
    """[centres] A bit for each of its bundles that its group leaves to it."""
    size: Int64s
    """[centres] How many vertices each has taken."""
    taken: Int64s
    """[vertices + 1] How many stars hold each. The last is for all components with patterns."""
    stars: Int64s
    """[open sizes + 1] How many more stars pay each charge than pay the one before it."""
    held: Masks
    """Like `members`: a bit for each of the last steps in which the centre's star held it."""
    triples: Triples


def new_relaxed(layout: Layout, tables: Tables, triples: Triples) -> Relaxed:
    n, centres = len(layout.holder_starts) - 1, len(layout.member_starts) - 1
    places = np.arange(len(layout.members), dtype=np.uint32)
    return Relaxed(
        reward=np.zeros(n + 1, np.int64),
        charge=np.zeros(len(layout.by_private) + 1, np.int64),
        sorted=np.column_stack([layout.members, tables.needs, places]),
        sorted_reward=np.zeros(len(places), np.int64),
        ends=layout.member_starts[1:].copy(),
        profit=np.zeros(len(tables.cases), np.int64),
        stack=np.zeros(centres + 1, np.uint32),
        subset=np.zeros(centres, np.int64),
        size=np.zeros(centres, np.int64),
        taken=np.zeros(n + 1, np.int64),
        stars=np.zeros(len(layout.by_private) + 1, np.int64),
        held=np.zeros(len(places), np.uint16),
        triples=triples,
    )


@inlined
def _sort_by_reward(layout: Layout, relaxed: Relaxed, centre: int) -> None:
    """Shell sort. A step changes the order little, except among a hub's many near ties."""
    rows, reward = relaxed.sorted, relaxed.sorted_reward
    first, end = np.uint64(layout.member_starts[centre]), np.uint64(relaxed.ends[centre])
    for place in range(first, end):
        reward[place] = relaxed.reward[rows[place, VERTEX]]
    stride = np.uint64(1)
    while stride * _SHELL_RUN < end - first:
        stride = stride * np.uint64(4) + np.uint64(1)
    while stride:
        for place in range(first + stride, end):
            i = np.uint64(place)
            while i >= first + stride and reward[i - stride] < reward[i]:
                reward[i - stride], reward[i] = reward[i], reward[i - stride]
                for field in range(3):
                    rows[i - stride, field], rows[i, field] = (
                        rows[i, field],
                        rows[i - stride, field],
                    )
                i -= stride
        stride >>= np.uint64(2)


@inlined
def _best_star(layout: Layout, relaxed: Relaxed, centre: int, subset: int) -> tuple[int, int]:
    """The most that a centre earns if this subset of its bundles is its own, and with how many."""
    first_charge = np.uint64(layout.first_charge[centre])
    paid = relaxed.charge[first_charge]  # its private vertices have paid the charges up to there
    best = size = best_size = 0
    for i in range(layout.member_starts[centre], relaxed.ends[centre]):
        is_own = relaxed.sorted[i, NEEDS] & ~subset == 0
        paid, size = paid + is_own * relaxed.sorted_reward[i], size + is_own
        profit = paid - relaxed.charge[first_charge + np.uint64(size)]
        best, best_size = max(best, profit), size if profit > best else best_size
    if best and _has_terms(relaxed, centre):
        return _best_penalised_star(layout, relaxed, centre, subset)
    return best, best_size


@inlined
def _has_terms(relaxed: Relaxed, centre: int) -> bool:
    return bool(relaxed.triples.starts[centre] < relaxed.triples.starts[centre + 1])


@inlined
def _best_penalised_star(
    layout: Layout, relaxed: Relaxed, centre: int, subset: int
) -> tuple[int, int]:
    triples, rows, count = relaxed.triples, relaxed.sorted, signed(0)
    first, end = signed(layout.member_starts[centre]), signed(layout.member_starts[centre + 1])
    for i in range(layout.member_starts[centre], relaxed.ends[centre]):
        triples.offered[count] = rows[i, PLACE] - first
        triples.reward[count] = relaxed.sorted_reward[i]
        count += rows[i, NEEDS] & ~subset == 0
    star, size = triples.star[first:end], 0
    charge = relaxed.charge[layout.first_charge[centre] :]
    profit = penalised_profit(triples, centre, star, count, charge)
    for is_in in star:
        size += is_in
    return profit, size


@inlined
def _count_star(layout: Layout, relaxed: Relaxed, centre: int, size: int) -> None:
    first_charge = signed(layout.first_charge[centre])
    relaxed.size[centre] = size
    relaxed.stars[first_charge] += 1
    relaxed.stars[first_charge + size] -= 1


@inlined
def _take_star(layout: Layout, relaxed: Relaxed, centre: int, subset: int, bit: int) -> int:
    profit, size = _best_star(layout, relaxed, centre, subset)
    _count_star(layout, relaxed, centre, size)
    first = np.uint64(layout.member_starts[centre])
    i, is_penalised = first, size > 0 and _has_terms(relaxed, centre)
    if is_penalised:
        star = relaxed.triples.star[first : layout.member_starts[centre + 1]]
        count_holders(relaxed.triples, centre, star)
    while size:
        place = relaxed.sorted[i, PLACE]
        is_own = relaxed.sorted[i, NEEDS] & ~subset == 0
        is_own = relaxed.triples.star[place] > 0 if is_penalised else is_own
        relaxed.taken[relaxed.sorted[i, VERTEX]] += is_own
        relaxed.held[place] |= bit * is_own
        size, i = size - is_own, i + np.uint64(1)
    return profit


@inlined
def _solve_groups(layout: Layout, tables: Tables, relaxed: Relaxed) -> None:
    """Fill the tables from the centres up, and then read each centre's subset from the top down."""
    profit, stack = relaxed.profit, relaxed.stack
    for entry in tables.linked:
        centre = signed(tables.centre[entry])
        subset = signed(entry) - tables.table_starts[centre]
        profit[entry] = _best_star(layout, relaxed, centre, subset)[0]
    for i in range(len(tables.joins) - 1, -1, -1):
        entry, best = tables.joins[i], -(2**62)
        for case in range(tables.cases[entry, 0], tables.cases[entry, 1]):
            best = max(best, profit[tables.left[case]] + profit[tables.right[case]])
        profit[entry] = best
    for top in tables.tops:
        stack[0], height = top, 1
        while height:
            entry = stack[height - 1]
            if entry < len(tables.centre):
                centre, height = signed(tables.centre[entry]), height - 1
                relaxed.subset[centre] = entry - tables.table_starts[centre]
            else:
                case = signed(tables.cases[entry, 0])
                while profit[tables.left[case]] + profit[tables.right[case]] < profit[entry]:
                    case += 1
                stack[height - 1], stack[height] = tables.left[case], tables.right[case]
                height += 1


@inlined
def _choose_patterns(layout: Layout, patterns: Patterns, relaxed: Relaxed) -> int:
    """All vertices of these components have the ceiling as their reward."""
    charge, reward, total = relaxed.charge, relaxed.reward[-1], 0
    for component in range(len(patterns.starts) - 1):
        best, chosen = -1, 0
        for option in range(patterns.starts[component], patterns.starts[component + 1]):
            profit = 0
            for slot, size in enumerate(patterns.sizes[option]):
                if size == END:
                    break
                first_charge = signed(layout.first_charge[patterns.centres[option, slot]])
                profit += size * reward - (charge[first_charge + size] - charge[first_charge])
            if profit > best:
                best, chosen = profit, signed(option)
        total += best
        for slot, size in enumerate(patterns.sizes[chosen]):
            if size == END:
                break
            _count_star(layout, relaxed, patterns.centres[chosen, slot], size)
            relaxed.taken[-1] += size
    return total


@inlined
def best_stars(
    layout: Layout, tables: Tables, patterns: Patterns, relaxed: Relaxed, bit: int
) -> int:
    """What all centres earn together. `bit` marks this solution in `held`."""
    for counts in (relaxed.size, relaxed.taken, relaxed.stars, relaxed.triples.holders):
        for i in range(len(counts)):
            counts[i] = 0
    relaxed.triples.read[0] = 0
    if not relaxed.triples.most_nodes[0]:
        relaxed.triples.gave_up[0] = 0
    for centre in range(len(relaxed.size)):
        _sort_by_reward(layout, relaxed, centre)
    _solve_groups(layout, tables, relaxed)
    total = 0
    for centre in range(len(relaxed.size)):
        if not patterns.enumerated[centre]:
            total += _take_star(layout, relaxed, centre, relaxed.subset[centre], bit)
    return total + _choose_patterns(layout, patterns, relaxed)


@kernel
def keep_near_best(layout: Layout, relaxed: Relaxed, slack: int) -> int:
    """Shorten each centre's list to the vertices that it may take if rewards move by `slack`.

    Most of a dense remainder's entries are far from being taken. While the multipliers move
    little, the short lists steer them as well as the whole would. Returns the entries kept.
    """
    reward, charge, kept = relaxed.sorted_reward, relaxed.charge, 0
    for centre in range(len(relaxed.ends)):
        first, end = signed(layout.member_starts[centre]), signed(layout.member_starts[centre + 1])
        first_charge = signed(layout.first_charge[centre])
        paid, best, largest = charge[first_charge], 0, 0
        for size in range(1, end - first + 1):
            paid += reward[first + size - 1]
            profit = paid - charge[first_charge + size]
            best = max(best, profit)
            if profit + slack * np.sqrt(size) >= best:  # the rewards move independently
                largest = size
        near_end = first + largest
        if largest:  # also those that may overtake its last vertex
            while near_end < end and reward[near_end] + slack >= reward[first + largest - 1]:
                near_end += 1
        relaxed.ends[centre] = near_end
        kept += near_end - first
    return kept
