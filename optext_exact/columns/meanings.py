"""What the words of a header say of the ends of edges, where the cells bear them out.

This comes before the statistics of `ends.py`, which only see what the headings leave open.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from optext_exact.columns.ends import Ends, UnclearEndsError, possible_ends
from optext_exact.columns.headings import end_columns, heading, shared_stem, words_in
from optext_exact.columns.nouns import (
    PERSON,
    is_id,
    is_measure,
    is_relative,
    is_superior,
    kind_of,
    may_both_be_firms,
)
from optext_exact.columns.table import CellKind, Column, TextTable


def plainly_named_ends(first_rows: TextTable) -> Ends | None:
    """The named ends, if the first rows raise no doubt about them. Else all rows must be asked."""
    try:
        ends = named_ends(first_rows)
    except UnclearEndsError:
        return None
    return ends if ends == end_columns(first_rows.header) else None


def named_ends(table: TextTable) -> Ends | None:
    """The columns with names such as `source` and `target`.

    `None` if there are none, or if they are a span of time. Raises `UnclearEndsError` if the cells
    speak against the names, as where `source` says which database a row is from.
    """
    named = end_columns(table.header)
    if named is None:
        return None
    u, v = table[named[0]], table[named[1]]
    others = [at for at in possible_ends(table) if at not in named]
    is_a_span = u.kind is v.kind is CellKind.DATES or (
        heading(u.name) == "start" and u.holds_numbers
    )
    if is_a_span and any(_is_a_graph(table, pair) for pair in combinations(others, 2)):
        return None
    if u.are_years or u.are_times:
        rivals = list(_beside_years(table, named, others))
        reason = f"the columns {u.name!r:.40} and {v.name!r:.40} may be times"
    elif not table.shares(*named):
        rivals = list(_beside_strangers(table, named, others))
        reason = f"the columns {u.name!r:.40} and {v.name!r:.40} have no label in common"
    else:
        return named
    if not rivals:
        return named
    if _are_twins(table, rivals[0]) and _is_a_graph(table, rivals[0]):
        return rivals[0]
    raise UnclearEndsError(reason, *rivals[:2], named)


def _beside_years(table: TextTable, named: Ends, others: list[int]) -> Iterator[Ends]:
    """Vertices may be numbered like years, but then they seldom follow two columns of labels."""
    pairs = [(u, v) for u, v in combinations(others, 2)]
    for pair in pairs:
        if _are_twins(table, pair) and (pair[1] < min(named) or not table[pair[0]].holds_numbers):
            yield pair
    if heading(table[named[0]].name) in ("from", "start"):
        yield from (p for p in pairs if not table[p[0]].holds_numbers and _is_a_graph(table, p))
        yield from (p for p in pairs if p[1] < named[0] and not table[p[0]].is_distinct)
        yield from (p for p in pairs if p[1] < named[0] and not table[p[0]].holds_numbers)


def _beside_strangers(table: TextTable, named: Ends, others: list[int]) -> Iterator[Ends]:
    """Named ends that share no label are a bipartite graph, unless one of them is mere text."""
    if all(table[at].holds_numbers for at in named) or not any(at < max(named) for at in others):
        return
    for pair in combinations(sorted([*named, *others]), 2):
        first = table[pair[0]]
        # Numbers meet by chance, so they need a heading as well.
        is_telling = (
            not first.holds_numbers
            or _are_twins(table, pair)
            or (not set(pair).isdisjoint(named) and not first.is_distinct)
        )
        if is_telling and _is_a_graph(table, pair):
            yield pair
    source, target = named
    if target - 1 in others and table[source].kind is CellKind.CATEGORIES:
        before = table[target - 1]
        is_a_key = before.is_distinct and before.holds_numbers
        if len(before.labels) > len(table[source].labels) and not is_a_key:
            yield target - 1, target


def _are_twins(table: TextTable, pair: tuple[int, ...]) -> bool:
    names = [table[at].name for at in pair]
    return shared_stem(*names) is not None or end_columns(names) is not None


def _is_a_graph(table: TextTable, pair: tuple[int, ...]) -> bool:
    """Whether two columns share labels, but never within a row."""
    u, v = table[pair[0]], table[pair[1]]
    return table.shares(*pair) and not _has_loops(u, v)


def _has_loops(u: Column, v: Column) -> bool:
    return bool(np.any((u.codes == v.codes) & (u.uses[u.codes] > 0)))


def implied_ends(table: TextTable) -> Ends | None:
    """The two columns of a headed table that hold things, where the other numbers are amounts.

    So `user, item, plays` and `employee_id, manager_id, age` need no statistics.
    """
    start = int(table.header[:1] == ("",))
    possible = possible_ends(table, start)
    if len(table.header) < start + 3 or len(possible) < 3:
        return None
    amounts = [at for at in possible if table[at].holds_numbers and is_measure(table[at].name)]
    others = [at for at in possible if at not in amounts]
    if len(others) < 2:
        return None
    first, second, *rest = others
    u, v = table[first], table[second]
    are_in_front = (first, second) == (start, start + 1)
    if any(_is_a_thing(table[at].name) for at in rest):
        return None
    if any(
        _are_twins(table, pair) for pair in combinations(possible, 2) if pair != (first, second)
    ):
        return None
    # A column with no repeat may be a record's number, unless the other names its superior.
    is_a_tree = is_superior(u.name) or is_superior(v.name)
    is_no_key = is_a_tree or not (u.is_distinct or v.is_distinct)
    words = [at for at in rest if not table[at].holds_numbers]
    if _is_a_thing(u.name) and _is_a_thing(v.name) and is_no_key:
        # Other text must be remarks on numbered vertices, and not the rest of a label cut in two.
        is_sure = not words or (u.holds_numbers and v.holds_numbers)
    elif rest:
        is_sure = are_in_front and is_no_key and _is_bipartite_with_amounts(table, others)
    else:
        is_sure = are_in_front
    return (first, second) if is_sure else None


def _is_bipartite_with_amounts(table: TextTable, columns: list[int]) -> bool:
    """For headings in any language: two sides, each pair once, and then numbers that are no end.

    An amount falls on its own row's vertex now and then, which an end does not.
    """
    first, second, *rest = columns
    u, v = table[first], table[second]
    if table.shares(first, second) or u.are_times or v.are_times:
        return False
    if len(np.unique(u.codes * len(u.uses) + v.codes)) < len(u.codes):
        return False
    return all(
        table[at].holds_numbers and _has_loops(u, table[at]) and not table.shares(second, at)
        for at in rest
    )


def _is_a_thing(name: str) -> bool:
    return not is_measure(name) and (is_id(name) or is_relative(name) or bool(kind_of(name)))


def has_two_sides(table: TextTable, ends: Ends) -> bool | None:
    """Whether a label that is in both columns is two vertices, as user 1 and movie 1 are.

    `None` if the headings leave that open.
    """
    u, v = table[ends[0]], table[ends[1]]
    if not table.header or not table.shares(*ends):
        return False
    if _are_twins(table, ends) or is_relative(u.name) or is_relative(v.name):
        return False
    kinds = kind_of(u.name), kind_of(v.name)
    if all(kinds) and kinds[0] != kinds[1]:
        are_numbers = u.holds_numbers and v.holds_numbers
        if may_both_be_firms([u.name, v.name]):
            return None if are_numbers and _has_loops(u, v) else False
        return True if PERSON in kinds and are_numbers else None
    # Two kinds of thing, each numbered from 1, soon give a row with the same number twice.
    are_numbered = (is_id(u.name) and is_id(v.name)) or any(kinds)
    differ = words_in(u.name) != words_in(v.name)
    return None if are_numbered and differ and u.holds_numbers and _has_loops(u, v) else False
