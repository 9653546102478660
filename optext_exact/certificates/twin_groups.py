"""The twin's profits and tables for a `contested` line: the group lemma, compiled."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int32s, Int64s
from optext_exact.certificates import check, twin_components, twin_penalties
from optext_exact.certificates.twin_sets import Core
from optext_exact.certificates.twin_text import (
    COMPONENT,
    JOIN,
    LINK,
    decline_unless,
    read_group_lines,
)
from optext_exact.jit import inlined, kernel

_LARGEST = 2**60
_CASES_IN_A_SLICE = 2**24


class Lines(NamedTuple):
    """Line i is `words[i]`, and its bundles are named `numbers[first_name[i] : starts[i + 1]]`."""

    words: Int64s
    starts: Int64s
    first_name: Int64s
    numbers: Int64s


class RankedStars(NamedTuple):
    """Each centre's contested vertices, by falling reward. The rows are those of `Core`."""

    starts: Int64s
    own: Int64s
    members: Int64s
    rewards: Int64s
    bundles: Int64s
    """For each entry, bit i is set if the vertex is in the i-th bundle of its centre's link."""
    charges: Int64s


class DryRun(NamedTuple):
    """By line. A table lies at `places[line]` of one stack of entries."""

    places: Int64s
    cases: Int64s
    halves: Int64s
    """[lines × 2] The lines whose tables a join takes."""


def total_profit(
    core: Core, given: check.MultiplierLine, earnings: check.Earnings, reader: check.Reader
) -> int:
    """As `check.total_profit`, on the group lines that come next."""
    dearest = max(1, given.private_reward)
    terms = len(core.members) + len(given.charges) + check.MAX_COMPONENT
    largest_sum = dearest * terms + earnings.penalties
    decline_unless(largest_sum < _LARGEST)
    lines = _read(given.group_lines, len(core.own), reader)
    stars = _stars(core, given, lines)
    plan = _plan(lines, stars, reader)

    total = earnings.penalties
    is_alone = np.diff(core.starts) > 0
    is_alone[lines.numbers[lines.starts[:-1][lines.words == LINK]]] = False
    holders = np.bincount(core.members)
    bases = core.own * given.private_reward - np.append(0, stars.charges.cumsum())[core.own]
    sets = twin_components.PricedSets(
        core.starts, core.own, stars.members, stars.rewards, stars.charges, bases, holders
    )
    for line in np.flatnonzero(lines.words == COMPONENT).tolist():
        reader.tick("tables", line, len(lines.words))
        centres = lines.numbers[lines.starts[line] : lines.starts[line + 1]]
        is_alone[centres] = False
        if earnings.beside.keys().isdisjoint(centres.tolist()):
            total += twin_components.component_profit(sets, centres)
        else:
            total += check.component_profit(earnings, set(centres.tolist()))
    for u in earnings.beside:
        if is_alone[u]:
            is_alone[u] = False
            total += int(_penalised_table(stars, u, 1, earnings)[0])
    total += _alone(stars, np.flatnonzero(is_alone))
    return total + _in_tables(lines, stars, plan, earnings)


def _read(count: int, centres: int, reader: check.Reader) -> Lines:
    decline_unless(count <= 2 * centres)
    text, start = np.frombuffer(reader.text.getvalue(), np.uint8), reader.text.tell()
    words, starts = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    room, end = 4 * count + 1, -2
    while end == -2:
        reader.take(0, briefly=50 * room)
        numbers, room = np.empty(room, np.int64), 2 * room
        end = read_group_lines(text, start, words, starts, numbers)
    decline_unless(end >= 0)
    reader.text.seek(end)
    numbers = numbers[: starts[-1]]
    reader.take(250 * count + 250 * len(numbers))  # what check.py holds for the lines

    lengths = np.diff(starts)
    decline_unless(lengths[words != JOIN].all())
    first_name = starts[:-1] + np.where(words == COMPONENT, lengths, words == LINK)
    is_name = np.arange(len(numbers)) >= np.repeat(first_name, lengths)
    grouped = numbers[~is_name]
    decline_unless(grouped.max(initial=0) < centres and len(np.unique(grouped)) == len(grouped))
    return Lines(words, starts, first_name, numbers)


def _stars(core: Core, given: check.MultiplierLine, lines: Lines) -> RankedStars:
    """`core.members` counts the contested vertices from 0, as the rewards come."""
    rewards = np.fromiter(given.rewards.values(), np.int64)[core.members]
    rows = np.repeat(np.arange(len(core.own)), np.diff(core.starts))
    order = np.lexsort((-rewards, rows))
    charges = np.array(given.charges, np.int64)
    bundles = np.zeros(len(order), np.int64)
    return RankedStars(core.starts, core.own, core.members[order], rewards[order], bundles, charges)


def _plan(lines: Lines, stars: RankedStars, reader: check.Reader) -> DryRun:
    count = len(lines.words)
    places, cases, stack = np.zeros((3, count), np.int64)
    plan = DryRun(places, cases, np.zeros((count, 2), np.int64))
    most = _dry_run(lines, stars.starts, check.MAX_CASES, plan, stack)
    decline_unless(most >= 0)
    reader.afford_tables(most)

    # Each pair of a link and one of its bundles, by the bundle's name.
    line_of = np.repeat(np.arange(count), np.diff(lines.starts))
    bits = np.arange(len(line_of)) - lines.first_name[line_of]
    pairs = np.flatnonzero((lines.words[line_of] == LINK) & (bits >= 0))
    pairs = pairs[np.argsort(lines.numbers[pairs])]
    centres = lines.numbers[lines.starts[line_of[pairs]]]
    holders = np.zeros(stars.members.max(initial=0) + 1, np.int64)
    _mark_bundles(stars, lines.numbers[pairs], centres, bits[pairs], holders)
    return plan


@kernel
def _names(lines: Lines, line: int) -> Int64s:
    return lines.numbers[lines.first_name[line] : lines.starts[line + 1]]


@inlined
def _bit_of(name: int, names: Int64s) -> int:
    for i in range(len(names)):
        if names[i] == name:
            return 1 << i
    return 0


@kernel
def _dry_run(lines: Lines, starts: Int64s, most_cases: int, plan: DryRun, stack: Int64s) -> int:
    """As `check.most_entries`, but -1 for whatever `check.py` refuses or does not check."""
    height = entries_below = most = 0
    for line in range(len(lines.words)):
        if lines.words[line] == COMPONENT:
            continue
        names = _names(lines, line)
        if len(names) > 30 or 1 << len(names) > most_cases:
            return -1
        for i in range(len(names)):
            if _bit_of(names[i], names[:i]):
                return -1
        entries = 1 << len(names)
        most = max(most, entries_below + entries + 10 * (height + 1))
        if lines.words[line] == LINK:
            u = lines.numbers[lines.starts[line]]
            plan.cases[line] = entries * (starts[u + 1] - starts[u])
            if plan.cases[line] > 8 * most_cases:
                return -1
        else:
            if height < 2:
                return -1
            height -= 2
            plan.halves[line, 0], plan.halves[line, 1] = stack[height], stack[height + 1]
            first, second = _names(lines, stack[height]), _names(lines, stack[height + 1])
            entries_below, cases = plan.places[stack[height]], entries
            for name in names:
                if not (_bit_of(name, first) or _bit_of(name, second)):
                    return -1
            for name in first:
                if _bit_of(name, second):
                    cases = cases // 2 * 3 if _bit_of(name, names) else cases * 2
            if cases > most_cases:
                return -1
            plan.cases[line] = cases
        plan.places[line] = entries_below
        if len(names):
            stack[height], height, entries_below = line, height + 1, entries_below + entries
            if entries_below > 8 * most_cases:
                return -1
    return most


@kernel
def _mark_bundles(
    stars: RankedStars, names: Int64s, centres: Int64s, bits: Int64s, holders: Int64s
) -> None:
    """A vertex is in a bundle if every centre that links the bundle holds it."""
    first = 0
    while first < len(names):
        end = first + 1
        while end < len(names) and names[end] == names[first]:
            end += 1
        for u in centres[first:end]:
            for w in stars.members[stars.starts[u] : stars.starts[u + 1]]:
                holders[w] += 1
        for i in range(first, end):
            for entry in range(stars.starts[centres[i]], stars.starts[centres[i] + 1]):
                if holders[stars.members[entry]] == end - first:
                    stars.bundles[entry] |= 1 << bits[i]
        for u in centres[first:end]:
            for w in stars.members[stars.starts[u] : stars.starts[u + 1]]:
                holders[w] = 0
        first = end


@inlined
def _profit(stars: RankedStars, u: int, won: int) -> int:
    """With no penalties, and no vertex of a bundle outside `won`."""
    size, earned, best = stars.own[u], 0, 0
    for entry in range(stars.starts[u], stars.starts[u + 1]):
        if not stars.bundles[entry] & ~won:
            earned += stars.rewards[entry] - stars.charges[size]
            size, best = size + 1, max(best, earned)
    return best


@kernel
def _alone(stars: RankedStars, centres: Int64s) -> int:
    total = 0
    for u in centres:
        total += _profit(stars, u, -1)
    return total


def _in_tables(lines: Lines, stars: RankedStars, plan: DryRun, earnings: check.Earnings) -> int:
    count = len(lines.words)
    if not count:
        return 0
    given_at, given = _penalised_tables(lines, stars, earnings)
    entries = 1 << (lines.starts[1:] - lines.first_name)
    stack = np.zeros((plan.places + entries).max() + entries.max(), np.int64)
    cases = np.zeros((plan.cases[lines.words == JOIN].max(initial=1), 3), np.int32)
    total = done = 0
    slices = np.flatnonzero(np.diff(plan.cases.cumsum() // _CASES_IN_A_SLICE)) + 1
    for end in [*slices.tolist(), count]:
        earnings.tick("tables", done, count)
        total += _fill_tables(lines, stars, plan, given_at, given, stack, cases, done, end)
        done = end
    is_left = entries > 1  # on the stack at the end
    is_left[plan.halves[lines.words == JOIN]] = False
    return total + int(stack[(plan.places + entries - 1)[is_left]].sum())


def _penalised_tables(
    lines: Lines, stars: RankedStars, earnings: check.Earnings
) -> tuple[Int64s, Int64s]:
    """Where each line's table starts among the entries that are given; -1 if it is not given."""
    given_at = np.full(len(lines.words), -1)
    tables, used = [np.zeros(0, np.int64)], 0
    links = np.flatnonzero(lines.words == LINK)
    for line in links[np.isin(lines.numbers[lines.starts[links]], list(earnings.beside))]:
        u = int(lines.numbers[lines.starts[line]])
        entries = 1 << int(lines.starts[line + 1] - lines.first_name[line])
        given_at[line], used = used, used + entries
        decline_unless(used <= 8 * check.MAX_CASES)
        tables.append(_penalised_table(stars, u, entries, earnings))
    return given_at, np.concatenate(tables)


def _penalised_table(stars: RankedStars, u: int, entries: int, earnings: check.Earnings) -> Int64s:
    row = slice(stars.starts[u], stars.starts[u + 1])
    ascending = np.argsort(stars.members[row])
    place = {w: i for i, w in enumerate(sorted(earnings.stars[u]))}
    triples = [
        [*sorted([place[w] for w in triple if w in place]), len(place)][:3]
        for triple, _ in earnings.beside[u]
    ]
    star = twin_penalties.Star(
        rewards=stars.rewards[row][ascending],
        bundles=stars.bundles[row][ascending],
        by_reward=np.argsort(ascending),
        charges=stars.charges[stars.own[u] :],
        triples=np.array(triples, np.int64),
        penalties=np.array([penalty for _, penalty in earnings.beside[u]], np.int64),
    )
    return twin_penalties.table_of(star, entries, earnings.tick)


@inlined
def _list_cases(first: Int64s, second: Int64s, kept: Int64s, cases: Int32s) -> int:
    """Each way to share out the bundles, as an index into each of the three tables."""
    cases[0, 0] = cases[0, 1] = cases[0, 2] = 0
    count = 1
    for i in range(len(first) + len(second)):
        name = first[i] if i < len(first) else second[i - len(first)]
        x, y, z = _bit_of(name, first), _bit_of(name, second), _bit_of(name, kept)
        if i >= len(first) and x:
            continue  # it came up in the first table
        end = count
        for case in range(count):
            left, right, index = cases[case, 0], cases[case, 1], cases[case, 2]
            if z:  # a kept bundle may go to neither table
                cases[end, 0], cases[end, 1], cases[end, 2] = left, right, index
                end += 1
            if x and y:
                cases[end, 0], cases[end, 1], cases[end, 2] = left, right + y, index + z
                end += 1
            if x:
                cases[case, 0] = left + x
            else:
                cases[case, 1] = right + y
            cases[case, 2] = index + z
        count = end
    return count


@kernel
def _fill_tables(
    lines: Lines,
    stars: RankedStars,
    plan: DryRun,
    given_at: Int64s,
    given: Int64s,
    stack: Int64s,
    cases: Int32s,
    first: int,
    end: int,
) -> int:
    """The tables of these lines. Returns the sum of those over no bundle."""
    total = 0
    for line in range(first, end):
        if lines.words[line] == COMPONENT:
            continue
        names = _names(lines, line)
        entries = 1 << len(names)
        table = stack[len(stack) - entries :]  # clear of the halves, whose place it then takes
        if lines.words[line] == LINK:
            u = lines.numbers[lines.starts[line]]
            for won in range(entries):
                is_given = given_at[line] >= 0
                table[won] = given[given_at[line] + won] if is_given else _profit(stars, u, won)
        else:
            one, other = plan.halves[line, 0], plan.halves[line, 1]
            left, right = stack[plan.places[one] :], stack[plan.places[other] :]
            for index in range(entries):
                table[index] = 0
            for case in range(_list_cases(_names(lines, one), _names(lines, other), names, cases)):
                both = left[cases[case, 0]] + right[cases[case, 1]]
                table[cases[case, 2]] = max(table[cases[case, 2]], both)
        if len(names):
            for index in range(entries):
                stack[plan.places[line] + index] = table[index]
        else:
            total += table[0]
    return total
