"""Which two columns hold the ends of the edges, by the statistics of their cells.

This is the last resort, for tables whose headings leave the question open (`meanings.py`).

1. The ends are the first two columns that could hold vertices, unless another pair competes. Such
   a pair is called a rival here.
2. A rival is read if neither chance nor a label cut in two can explain it. Else the table is
   refused, and so is one whose first pair shares no label while the columns around it leave doubt.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from optext_exact.columns.headings import (
    heading,
    is_attribute_heading,
    is_index_heading,
    is_value_heading,
    shared_stem,
)
from optext_exact.columns.table import CellKind, Column, TextTable

Ends = tuple[int, int]

WIDEST = 24
"""The ends are looked for among this many columns, unless they are named."""

_NUMBERS = (CellKind.COUNTER, CellKind.WHOLE)
_WORDS = (CellKind.LABELS, CellKind.CATEGORIES)
_SOME, _MUCH = 0.1, 1 / 3
"""Shares. Weights meet some of the labels by chance, but seldom much."""
_GRADES = 11
"""The most that a scale of ratings has."""
_BEYOND_CHANCE = 10
"""Where chance would have made this many loops, it is no chance that there are none."""


class UnclearEndsError(Exception):
    """The message is the reason. `pairs` are the readings, with the likeliest first."""

    def __init__(self, reason: str, *pairs: Ends) -> None:
        super().__init__(reason)
        self.pairs = list(dict.fromkeys(pairs))


@dataclass(frozen=True)
class _Pair:
    """What two columns say for their being the ends."""

    at: Ends
    u: Column
    v: Column
    meet: bool
    """Whether they have any label in common."""
    share: float
    """From 0 to 1: how far they have the same labels, and if those are numbers, the same range."""
    loops: int
    chance_loops: float
    """How many loops they would have if they had nothing to do with each other."""
    are_twins: bool
    """By their headings: `Gene A, Gene B`, but not `V1, V2, V3`, which only count columns."""

    @classmethod
    def of(cls, table: TextTable, at: Ends) -> "_Pair":
        u, v = table[at[0]], table[at[1]]
        common = int(np.count_nonzero(u.uses * v.uses))
        share = common / (len(u.labels) + len(v.labels) - common)
        if u.numbers is not None and v.numbers is not None:
            lows, highs = (u.numbers.min(), v.numbers.min()), (u.numbers.max(), v.numbers.max())
            share = (share + max(min(highs) - max(lows) + 1, 0) / (max(highs) - min(lows) + 1)) / 2
        loops = int(np.count_nonzero((u.codes == v.codes) & (u.uses[u.codes] > 0)))
        stem, headings = shared_stem(u.name, v.name), set(map(heading, table.header))
        are_twins = stem is not None and headings.isdisjoint(stem + third for third in "3cz")
        chance_loops = int(u.uses @ v.uses) / len(u.codes)
        are_twins = are_twins and not u.name.isdecimal()
        return cls(at, u, v, common > 0, share, loops, chance_loops, are_twins)

    @property
    def repeats(self) -> int:
        """How many rows are the same edge as an earlier one."""
        return len(self.u.codes) - len(np.unique(self.u.codes * len(self.u.uses) + self.v.codes))


def find_ends(table: TextTable, *, index: bool | None = None, may_have_index: bool = True) -> Ends:
    """The ends of a table whose header, if it has one, does not name them.

    `index` is the user's word on whether the first column numbers the rows, and `may_have_index`
    is whether that is usual in such a table. Raises `UnclearEndsError` if no pair fits, or several.
    """
    start = _after_row_numbers(table, index)
    possible = possible_ends(table, start)
    if len(possible) < 2 or table.header == ("", "0"):  # The latter is a Series of pandas.
        return _only_pair(table, start)
    first, *others = (_Pair.of(table, at) for at in combinations(possible, 2))
    is_suspect = index is None and first.u.is_distinct and first.u.kind in _NUMBERS
    is_index = is_suspect and (may_have_index or first.loops > 0)
    rivals = [
        pair
        for pair in others
        if _is_rival(pair, first, is_suspect) or (is_index and _may_follow_an_index(pair, first))
    ]
    rivals.sort(key=lambda pair: (not pair.are_twins, pair.loops > 0, -pair.share))
    if not rivals:
        _check_what_is_dropped(table, first, others, start)
        return first.at
    if _is_clear(rivals[0], first, others):
        return rivals[0].at
    readings = [*(pair.at for pair in rivals[:3]), first.at]
    # A pair that competes only because the first column may number the rows is the less likely.
    if not first.loops and not rivals[0].are_twins and first.share >= rivals[0].share:
        readings.insert(0, readings.pop())
    (u, v), (x, y) = readings[0], readings[-1]
    reason = f"the ends may be in columns {u + 1} and {v + 1}, or in {x + 1} and {y + 1}"
    raise UnclearEndsError(reason, *readings)


def _after_row_numbers(table: TextTable, index: bool | None) -> int:
    """Past the columns in front that are headed as row numbers, while two others remain."""
    start = int(bool(index))
    while index is not False and len(rest := table.header[start:]) > 2:
        is_an_end = shared_stem(*rest[:2]) is not None or rest[:2] == ("", "")
        is_weighted = len(rest) == 3 and is_attribute_heading(rest[2])
        if not is_index_heading(rest[0]) or is_an_end or is_weighted:
            break
        start += 1
    return start


def possible_ends(table: TextTable, start: int = 0) -> list[int]:
    """The columns of labels or whole numbers, but for those headed as a weight or a time."""
    are_joined = table.shares(start, start + 1)  # Then `s, t` and `v, w` are no time or weight.
    return [
        at
        for at in range(start, min(table.width, WIDEST))
        if table[at].kind in _NUMBERS + _WORDS
        and not is_value_heading(table[at].name)
        and (not is_attribute_heading(table[at].name) or (are_joined and at < start + 2))
    ]


def _only_pair(table: TextTable, start: int) -> Ends:
    """With nothing to choose from, even dates or empty columns are the ends."""
    u, v = table[start], table[start + 1]
    if is_value_heading(u.name) or is_value_heading(v.name) or table.header == ("", "0"):
        reason = f"the columns {u.name!r:.40} and {v.name!r:.40} do not look like the ends of edges"
    elif CellKind.DECIMALS in (u.kind, v.kind):
        reason = (
            f"column {start + 1 + (u.kind is not CellKind.DECIMALS)} holds decimals, not labels"
        )
    else:
        return start, start + 1
    raise UnclearEndsError(reason, (start, start + 1))


def _is_like_a_graph(pair: _Pair, first: _Pair) -> bool:
    """Ends are spelt alike and avoid loops. A weight falls on its row's vertex now and then."""
    has_few_loops = pair.loops <= max(first.loops - 1, pair.chance_loops / 4)
    is_no_rating = (
        len(pair.v.labels) > _GRADES or first.u.are_times or first.u.kind is CellKind.COUNTER
    )
    is_far_better = pair.share > first.share + 1 / 2 and 2 * pair.loops < len(pair.u.codes)
    is_alike = pair.u.spelling == pair.v.spelling and not first.are_twins
    return is_alike and (has_few_loops or (is_far_better and is_no_rating))


def _may_follow_an_index(pair: _Pair, first: _Pair) -> bool:
    """Row numbers share labels with numbered vertices, so here a rival need not do better."""
    if pair.at != (first.at[1], first.at[1] + 1) or first.are_twins:
        return False
    is_a_counter = first.u.kind is CellKind.COUNTER
    if (
        pair.are_twins
        or first.loops
        or pair.v.kind in (_WORDS if is_a_counter else [CellKind.LABELS])
    ):
        return True
    is_one_weight = len(pair.v.labels) == 1 and not pair.u.is_distinct
    is_as_good = not first.meet or pair.share >= first.share / 2
    return _is_like_a_graph(pair, first) and is_as_good and not is_one_weight


def _is_rival(pair: _Pair, first: _Pair, is_suspect: bool) -> bool:
    """Whether it shares its labels clearly better, or about as well where the first has a flaw."""
    if pair.are_twins and not first.are_twins:
        return pair.at[0] in first.at or not first.meet or pair.share > first.share
    if not _is_like_a_graph(pair, first):
        return False
    if first.loops > pair.loops:
        return pair.share > first.share * 3 / 4
    if pair.u is first.u:  # It is rarer for another column to stand between the ends.
        return pair.share > first.share + (_MUCH if first.v.kind in _NUMBERS else 0)
    return pair.share > (first.share if is_suspect else 2 * first.share + _SOME)


def _is_clear(rival: _Pair, first: _Pair, others: list[_Pair]) -> bool:
    """Whether the columns that it displaces have nothing to say for themselves."""
    if rival.are_twins and rival.u is first.v:
        name = heading(first.u.name)
        is_a_key = first.u.kind is CellKind.COUNTER or name == "id" or is_attribute_heading(name)
        return name not in ("node", "vertex") and (is_a_key or (rival.meet and not first.meet))
    displaced = set(first.at) - set(rival.at)
    if any(pair.meet for pair in (first, *others) if displaced & set(pair.at)):
        return False
    if any(pair.meet and set(pair.at) & set(rival.at) for pair in others if pair is not rival):
        return False
    are_names = rival.u.kind is rival.v.kind is CellKind.LABELS
    is_no_chance = are_names or rival.chance_loops >= _BEYOND_CHANCE
    return rival.share >= _MUCH and not rival.loops and is_no_chance


def _check_what_is_dropped(table: TextTable, first: _Pair, others: list[_Pair], start: int) -> None:
    """Columns that share no label are a bipartite graph only if no other could be a side of it."""
    u, v = first.at
    skipped = (table[at] for at in range(start, v) if at != u)
    if not (first.meet or first.are_twins) and any(c.kind is not CellKind.MARKUP for c in skipped):
        reason = f"columns {u + 1} and {v + 1} have no label in common"
        raise UnclearEndsError(reason, first.at, *(p.at for p in others[:1]), (start, start + 1))
    if not others or first.are_twins:
        return
    around, behind = others[0], next(pair for pair in others if pair.u is first.v)
    third = around.v
    is_attribute = third.holds_numbers or third.kind is CellKind.CATEGORIES
    if not table.header and not third.holds_numbers:  # It may be the rest of a label cut in two.
        is_sound = first.share >= _MUCH and not first.loops and not first.u.is_distinct
        is_apart = not behind.meet and third.filled == len(third.codes)
        is_no_end = is_sound and is_apart and is_attribute
    elif first.meet:
        is_no_end = True
    else:
        # An edge is listed once, so repeats show a category or a time.
        has_flaw = first.repeats and not (around.repeats and behind.repeats)
        is_flawed = has_flaw and 2 * len(third.labels) <= len(third.codes)
        is_no_end = is_attribute and not is_flawed and first.u.are_times == first.v.are_times
    if not is_no_end:
        reason = f"column {around.at[1] + 1} may hold vertices too"
        raise UnclearEndsError(reason, first.at, behind.at, around.at)
