"""The groups' tables as flat arrays, so that one pass over them solves every group."""

from collections import Counter
from itertools import count
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Indices, Int64s
from optext_exact.jit import kernel
from optext_exact.search.root.elimination import Plan, PlannedTable
from optext_exact.search.root.layout import Layout


class Tables(NamedTuple):
    """All tables' entries in one row: first those of each centre, and then those of the joins.

    An entry is the most that a table's centres earn if just that subset of its bundles is theirs.
    For a join it is the most, over the entry's cases c, of entry `left[c]` plus entry `right[c]`.
    """

    needs: Indices
    """Like `members`: a bit for each of the centre's bundles that holds the vertex."""
    table_starts: Indices
    """[centres + 1] The entry of each centre's empty subset."""
    centre: Indices
    """The centre of each entry before the joins'."""
    linked: Indices
    """The entries of the centres that have links."""
    joins: Indices
    """The entries of the joins, last first."""
    cases: Indices
    """[entries × 2] Where each one's cases start and end."""
    left: Indices
    right: Indices
    """[cases]"""
    tops: Indices
    """The last entry of each group, which has forgotten all its bundles."""


def tables_of(layout: Layout, plan: Plan) -> tuple[Tables, list[int]]:
    """Also gives the vertices that no two stars can hold any more."""
    leaves = [table for table in plan.tables if not table.halves]
    needs, uncontested = _needs(layout, leaves, plan)
    sizes = np.ones(len(layout.member_starts) - 1, np.int64)
    sizes[[table.centre for table in leaves]] = [2 ** len(table.bundles) for table in leaves]
    table_starts = np.append(0, sizes.cumsum())

    start = {table: int(table_starts[table.centre]) for table in leaves}  # of unjoined tables
    entries, joins, bits = int(table_starts[-1]), [], []
    for table in plan.tables:
        if table.halves:
            first, second = map(_bits, table.halves)
            order = (*sorted(table.bundles), *(first.keys() | second.keys()) - table.bundles)
            bits += [(first.get(bundle, 0), second.get(bundle, 0)) for bundle in order]
            joins.append((entries, *map(start.pop, table.halves), len(table.bundles), len(bits)))
            start[table], entries = entries, entries + 2 ** len(table.bundles)
    assert not any(top.bundles for top in start), "a group's best would be read at the wrong entry"
    tables = Tables(
        needs=needs,
        table_starts=table_starts.astype(np.uint32),
        centre=np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes),
        linked=np.flatnonzero(np.repeat(sizes > 1, sizes)).astype(np.uint32),
        joins=np.arange(entries - 1, table_starts[-1] - 1, -1, dtype=np.uint32),
        cases=np.zeros((entries, 2), np.uint32),
        left=np.zeros(plan.cases, np.uint32),
        right=np.zeros(plan.cases, np.uint32),
        tops=np.array(list(start.values()), np.uint32),
    )
    _list_cases(
        tables, np.array(joins, np.int64).reshape(-1, 5), np.array(bits, np.int64).reshape(-1, 2)
    )
    return tables, uncontested


def _bits(table: PlannedTable) -> dict[int, int]:
    return {bundle: 2**i for i, bundle in enumerate(sorted(table.bundles))}


def _needs(layout: Layout, leaves: list[PlannedTable], plan: Plan) -> tuple[Indices, list[int]]:
    places: dict[PlannedTable, dict[int, int]] = {}
    vertices: dict[int, set[int]] = {}
    for table in leaves:
        first, end = layout.member_starts[table.centre : table.centre + 2].tolist()
        own = places[table] = dict(zip(layout.members[first:end].tolist(), count(first)))
        for bundle in table.bundles:
            vertices[bundle] = own.keys() & vertices.get(bundle, own.keys())
    needs = np.zeros(len(layout.members), np.uint32)
    for table in leaves:
        for bundle, bit in _bits(table).items():
            for vertex in vertices[bundle]:
                needs[places[table][vertex]] |= bit
    # Each join of two tables with a bundle leaves one claim on its vertices fewer.
    joins = (table.halves for table in plan.tables if table.halves)
    settled = Counter(
        bundle for first, second in joins for bundle in first.bundles & second.bundles
    )
    claims = np.diff(layout.holder_starts).tolist()
    return needs, [
        w for bundle, own in vertices.items() for w in own if claims[w] == settled[bundle] + 1
    ]


def work_of(tables: Tables, efforts: Int64s) -> int:
    """The cases and vertices that one pass over the groups reads."""
    cases = tables.cases[tables.joins[[0, -1]], 1].max() if len(tables.joins) else 0
    return int(cases + efforts[tables.centre[tables.linked]].sum())


@kernel
def _list_cases(tables: Tables, joins: Int64s, bits: Int64s) -> None:
    """A row of `joins` has its first entry and its halves', its number of bundles, and where its
    `bits` end. These have a row for each bundle, kept ones first: its bit in either half, or 0.
    """
    left, right, case, first_bit = tables.left, tables.right, 0, 0
    for join in range(len(joins)):
        start, kept, end_bit = joins[join, 0], joins[join, 3], joins[join, 4]
        for subset in range(1 << kept):
            first = case
            left[case], right[case] = joins[join, 1], joins[join, 2]
            case += 1
            for i in range(end_bit - first_bit):
                a, b = bits[first_bit + i, 0], bits[first_bit + i, 1]
                for old in range(first, case if i >= kept or (subset >> i) & 1 else first):
                    if a and b:
                        left[case], right[case] = left[old], right[old] + b
                        case += 1
                    left[old], right[old] = left[old] + a, right[old] + (0 if a else b)
            tables.cases[start + subset, 0], tables.cases[start + subset, 1] = first, case
        first_bit = end_bit


def room_for_core(tables: Tables) -> Tables:
    room = np.empty((2, len(tables.left)), np.uint32)  # memory that is never touched costs nothing
    return tables._replace(
        joins=tables.joins.copy(), cases=tables.cases.copy(), left=room[0], right=room[1]
    )


def core_of(tables: Tables, profit: Int64s, slack: int, room: Tables) -> Tables:
    """Just the cases that take part in a solution within `slack` of its group's best.

    While the multipliers move little, these steer them as well as all would. They prove nothing.
    """
    short = np.full(len(profit), slack, np.int64)
    joins = _keep_close(tables, profit, short, slack, room)
    return room._replace(
        joins=room.joins[:joins], linked=tables.linked[short[tables.linked] < slack]
    )


@kernel
def _keep_close(tables: Tables, profit: Int64s, short: Int64s, slack: int, core: Tables) -> int:
    joins = kept = 0
    for top in tables.tops:
        short[top] = 0
    for entry in tables.joins:
        if short[entry] < slack:
            core.joins[joins], core.cases[entry, 0] = entry, kept
            for case in range(tables.cases[entry, 0], tables.cases[entry, 1]):
                left, right = tables.left[case], tables.right[case]
                through = short[entry] + profit[entry] - profit[left] - profit[right]
                if through < slack:
                    core.left[kept], core.right[kept], kept = left, right, kept + 1
                    short[left], short[right] = (
                        min(short[left], through),
                        min(short[right], through),
                    )
            core.cases[entry, 1], joins = kept, joins + 1
    return joins
