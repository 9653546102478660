"""The steps of reduction.py, compiled, in about linear time.

Each round has two passes. The first drops the centres that have shrunk into another's set. In the
second, a centre with private vertices counts what each other centre shares with it, and takes the
steps that this allows. Those with most private vertices go first, since they take most, and so
shorten the lists that the others read. Counting is quadratic in the worst case, so it has a budget.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Int32s, Int64s
from optext_exact.jit import inlined, kernel, signed
from optext_exact.problem.set_system import SetSystem

_READS_OF_AN_ENTRY = 300  # the budget, on average
_DEAD = -1


class _System(NamedTuple):
    """An *entry* is a centre and a vertex of its first set. It dies when the vertex goes."""

    starts: Int64s
    vertex: Int32s
    """The first sets, as in `SetSystem`."""
    listed: Int32s
    listed_ends: Int64s
    """Each centre's entries that may be alive and contested, from its start to this end."""
    holder_starts: Int64s
    holder_count: Int32s
    holder: Int32s
    holder_entry: Int32s
    """Each vertex's living holders, and their entries, in no order."""
    place: Int32s
    """Where each entry is in `holder`, or _DEAD."""
    size: Int32s
    own: Int32s
    """[centres] Their vertices, and the private ones among those."""


class _Pending(NamedTuple):
    """A set of centres, as a list."""

    centres: Int32s
    is_in: Int32s
    length: Int64s
    """[1]"""


class _Agenda(NamedTuple):
    shrunk: _Pending
    """Those that may lie within another centre's set."""
    takers: _Pending
    """Those that may take vertices from another centre."""
    steps: Int32s
    counters: Int64s
    """The number of steps, and of the entries read."""
    shared: Int32s
    """[centres] With the centre in hand."""
    met: Int32s
    """The centres that share any."""


_STEPS, _READS = range(2)


def _all_pending(centres: int) -> _Pending:
    return _Pending(
        np.arange(centres, dtype=np.int32),
        np.ones(centres, np.int32),
        np.array([centres], np.int64),
    )


def reduce_compiled(sets: SetSystem, only_containment: bool) -> tuple[SetSystem, Int64s]:
    """The reduced sets of all centres, and the steps."""
    centres, entries = len(sets), len(sets.members)
    system = _System(
        starts=sets.starts,
        vertex=sets.members.astype(np.int32),
        listed=np.arange(entries, dtype=np.int32),
        listed_ends=sets.starts[1:].copy(),
        holder_starts=sets.holder_starts,
        holder_count=np.zeros(sets.n, np.int32),
        holder=np.empty(entries, np.int32),
        holder_entry=np.empty(entries, np.int32),
        place=np.empty(entries, np.int32),
        size=sets.sizes.astype(np.int32),
        own=sets.own.astype(np.int32),
    )
    agenda = _Agenda(
        shrunk=_all_pending(centres),
        takers=_all_pending(centres),
        steps=np.empty((entries, 2), np.int32),  # each step takes out an entry
        counters=np.zeros(2, np.int64),
        shared=np.zeros(centres, np.int32),
        met=np.zeros(centres, np.int32),
    )
    _run_rounds(system, agenda, only_containment, _READS_OF_AN_ENTRY * entries)
    reduced = SetSystem(sets.n, system.size.astype(np.int64), sets.members[system.place != _DEAD])
    return reduced, agenda.steps[: agenda.counters[_STEPS]].astype(np.int64)


@kernel
def _run_rounds(system: _System, agenda: _Agenda, only_containment: bool, budget: int) -> None:
    for centre in range(len(system.size)):
        for entry in range(system.starts[centre], system.starts[centre + 1]):
            vertex = system.vertex[entry]
            place = system.holder_starts[vertex] + system.holder_count[vertex]
            system.holder[place], system.holder_entry[place] = centre, entry
            system.place[entry] = place
            system.holder_count[vertex] += 1

    is_first_round = True
    while agenda.shrunk.length[0] and agenda.counters[_READS] < budget:
        for centre in _emptied(agenda.shrunk):
            if _drop_if_contained(system, agenda, signed(centre)):
                continue
            if not is_first_round:
                _wake_takers(system, agenda, signed(centre))
        if only_containment:
            return
        takers = _emptied(agenda.takers)
        for i in np.argsort(-system.own[takers], kind="mergesort"):
            taker = signed(takers[i])
            own = 0
            while system.own[taker] > own and agenda.counters[_READS] < budget:
                own = system.own[taker]  # go on for as long as that grows
                _take_from_others(system, agenda, taker)
        is_first_round = False


@kernel
def _emptied(pending: _Pending) -> Int32s:
    """What it held."""
    centres = pending.centres[: pending.length[0]].copy()
    pending.length[0] = 0
    for centre in centres:
        pending.is_in[centre] = 0
    return centres


@inlined
def _add(pending: _Pending, centre: int) -> None:
    if not pending.is_in[centre]:
        pending.is_in[centre] = 1
        pending.centres[pending.length[0]] = centre
        pending.length[0] += 1


@inlined
def _holders(system: _System, vertex: int) -> slice:
    """Where they are in `holder`."""
    first = system.holder_starts[vertex]
    return slice(first, first + system.holder_count[vertex])


@inlined
def _drop_if_contained(system: _System, agenda: _Agenda, centre: int) -> bool:
    """Whoever contains it holds its rarest vertex."""
    if system.own[centre] or not system.size[centre]:
        return bool(system.size[centre] == 0)
    entries = system.listed[_contested(system, centre)]
    rarest = signed(system.vertex[entries[0]])
    for entry in entries:
        if system.holder_count[system.vertex[entry]] < system.holder_count[rarest]:
            rarest = signed(system.vertex[entry])
    for other in system.holder[_holders(system, rarest)]:
        agenda.counters[_READS] += 1
        if other == centre or system.size[other] < system.size[centre]:
            continue
        held = 0
        while held < len(entries) and _holds(system, signed(other), system.vertex[entries[held]]):
            held += 1
        agenda.counters[_READS] += held
        if held == len(entries):
            _take_step(system, agenda, centre, signed(other))
            _add(agenda.takers, other)
            return True
    return False


@inlined
def _wake_takers(system: _System, agenda: _Agenda, centre: int) -> None:
    """It has shrunk, so it may now have little enough outside the sets that it overlaps."""
    for i in range(_count_shared(system, agenda, centre)):
        other = agenda.met[i]
        if system.size[centre] - agenda.shared[other] <= system.own[other]:
            _add(agenda.takers, other)
        agenda.shared[other] = 0


@inlined
def _take_from_others(system: _System, agenda: _Agenda, taker: int) -> None:
    for i in range(_count_shared(system, agenda, taker)):
        other = signed(agenda.met[i])
        if system.size[other] - agenda.shared[other] <= system.own[taker]:
            _take_step(system, agenda, other, taker)
            _add(agenda.shrunk, other)
        agenda.shared[other] = 0


@inlined
def _count_shared(system: _System, agenda: _Agenda, centre: int) -> int:
    """Fill `shared` and `met`. Returns how many centres it has met."""
    met = 0
    for entry in system.listed[_contested(system, centre)]:
        vertex = signed(system.vertex[entry])
        agenda.counters[_READS] += system.holder_count[vertex]
        for other in system.holder[_holders(system, vertex)]:
            if other != centre:
                if not agenda.shared[other]:
                    agenda.met[met] = other
                    met += 1
                agenda.shared[other] += 1
    return met


@inlined
def _contested(system: _System, centre: int) -> slice:
    """Where `listed` has the centre's living entries of contested vertices. It drops the others."""
    start = end = system.starts[centre]
    for entry in system.listed[start : system.listed_ends[centre]]:
        if system.place[entry] != _DEAD and system.holder_count[system.vertex[entry]] > 1:
            system.listed[end] = entry
            end += 1
    system.listed_ends[centre] = end
    return slice(start, end)


@inlined
def _holds(system: _System, centre: int, vertex: int) -> bool:
    """By bisection in its first set."""
    low, high = system.starts[centre], system.starts[centre + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if system.vertex[middle] < vertex:
            low = middle + 1
        else:
            high = middle
    return bool(system.vertex[low] == vertex and system.place[low] != _DEAD)


@inlined
def _take_step(system: _System, agenda: _Agenda, v: int, u: int) -> None:
    steps = agenda.counters[_STEPS]
    agenda.steps[steps, 0], agenda.steps[steps, 1] = v, u
    agenda.counters[_STEPS] += 1
    for entry in system.listed[_contested(system, v)]:
        vertex = signed(system.vertex[entry])
        agenda.counters[_READS] += 1
        if _holds(system, u, vertex):
            _kill(system, entry, vertex)
            system.size[v] -= 1
            if system.holder_count[vertex] == 1:
                system.own[u] += 1


@inlined
def _kill(system: _System, entry: int, vertex: int) -> None:
    """The vertex's last holder takes the entry's place."""
    system.holder_count[vertex] -= 1
    place, last = system.place[entry], system.holder_starts[vertex] + system.holder_count[vertex]
    system.holder[place] = system.holder[last]
    system.holder_entry[place] = system.holder_entry[last]
    system.place[system.holder_entry[place]] = place
    system.place[entry] = _DEAD
