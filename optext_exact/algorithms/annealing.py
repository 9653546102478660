"""Simulated annealing over partitions into stars: the kernel behind `local-search`.

An ordering gives each vertex to the first centre that covers it, so it is a partition into stars,
and the best order for a partition is largest star first. If `at_least[k]` stars have k or more
vertices, their k-th vertices fill the first `at_least[k]` slots. Moving one vertex to another star
therefore changes the loss by an amount that two look-ups give (docs/search.md).

It works on the `Remainder`, so the vertices here are the contested ones, and the centres the open.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Float64s, Indices, Int64s
from optext_exact.jit import inlined, kernel, signed
from optext_exact.problem.core import Problem
from optext_exact.problem.loss import Rescaled
from optext_exact.problem.remainder import Remainder

_REPLACEMENTS, _MOVES = 6, 8  # the odds of a replacement, which is dearer than an insertion
_STAGES = 24  # temperatures in a run
_SLICE = 1_000_000  # entries read between pauses
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Stars(NamedTuple):
    """A partition of the vertices into stars."""

    member_starts: Indices
    members: Indices
    holder_starts: Indices
    holders: Indices
    own: Int64s
    """The remainder's sets, their holders and their private vertices."""
    slots: Float64s
    """[n + 2] `slots[p]` is the loss of one vertex in each of the first p slots."""
    spare: int
    """n − m vertices stay empty, and lose nothing."""
    owner: Int64s
    """[vertices] The centre of each one's star."""
    size: Int64s
    """[centres] Of each one's star."""
    at_least: Int64s
    """[largest + 2] How many stars have k or more vertices."""
    journal: Int64s
    """The number of moves made in this trial, then each one's vertex and former owner."""
    random: Bitsets
    """[1] The generator's state."""
    work: Int64s
    """[1] How many entries have been read, roughly."""


class Partitioner:
    """Makes the partitions of one problem, which must have two different values."""

    def __init__(self, problem: Problem, remainder: Remainder) -> None:
        self._n, self._m = problem.n, problem.m
        self._remainder, system = remainder, remainder.system
        rows = system.starts, system.members, system.holder_starts, system.holders
        self._rows = [array.astype(np.uint32) for array in rows]
        costs = Rescaled(problem, 2**50).slot_costs()  # so that sums of floats are exact
        self.slot_loss = np.pad(costs, (0, problem.n + 1 - problem.m), mode="edge")
        self._slots = np.concatenate([[0.0], self.slot_loss.cumsum(dtype=float)])

    def by_priority(self, priority: Int64s, seed: int = 0) -> Stars:
        """Each vertex joins its holder of the highest priority."""
        remainder = self._remainder
        owner = remainder.system.first_holders(priority.max(initial=0) - priority)
        size = remainder.own + np.bincount(owner, minlength=len(priority))
        member_starts, members, holder_starts, holders = self._rows
        return Stars(
            member_starts=member_starts,
            members=members,
            holder_starts=holder_starts,
            holders=holders,
            own=remainder.own,
            slots=self._slots,
            spare=self._n - self._m,
            owner=owner,
            size=size,
            at_least=remainder.at_least(size),
            journal=np.zeros(4 * len(owner) + 64, np.int64),
            random=np.array([seed], np.uint64),
            work=np.zeros(1, np.int64),
        )

    def last_slot(self, stars: Stars) -> int:
        """The latest slot that a contested vertex may fill, as the stars are now."""
        smallest = 1 + self._remainder.own.min(initial=self._remainder.largest)
        return max(1, min(int(stars.at_least[smallest]), self._m - 1))

    def cooling(
        self,
        stars: Stars,
        best_size: Int64s,
        effort: float,
        heat: tuple[float, float],
        choices: Int64s,
    ) -> Iterator[int]:
        """One annealing run, which keeps `best_size` current, and yields the entries it has read.

        It reads the sets about `effort` times, and moves around the centres in `choices`. `heat`
        is its first and last temperature, over what a vertex loses in the start's last slot.
        """
        scale = max(1, self.slot_loss[self.last_slot(stars)])
        stage_work, lead = int(effort * len(stars.members) / _STAGES), 0.0
        for temperature in np.geomspace(heat[0] * scale, heat[1] * scale, _STAGES):
            for left in range(stage_work, 0, -_SLICE):
                work = min(left, _SLICE)
                lead = anneal(stars, choices, temperature, stars.work[0] + work, best_size, lead)
                yield work


@inlined
def _below(stars: Stars, limit: int) -> int:
    """A random integer. A generator of our own gives one run for one seed everywhere."""
    stars.random[0] = stars.random[0] * _MULTIPLIER + _INCREMENT
    return int(signed(stars.random[0] >> np.uint64(33)) * limit >> 31)


@inlined
def _row(stars: Stars, starts: Indices, index: int) -> slice:
    """Where a centre's members or a vertex's holders lie. It counts them as read."""
    start, end = signed(starts[index]), signed(starts[index + 1])
    stars.work[0] += 10 + end - start
    return slice(start, end)


@inlined
def reassign(stars: Stars, vertex: int, centre: int) -> float:
    """Give the vertex to another star, and return the change in loss."""
    former, at_least, slots = stars.owner[vertex], stars.at_least, stars.slots
    stars.owner[vertex] = centre
    shrunk = stars.size[former]
    stars.size[former] -= 1
    at_least[shrunk] -= 1
    saved = slots[at_least[shrunk] + 1] - slots[at_least[shrunk]]
    stars.size[centre] += 1
    grown = stars.size[centre]
    at_least[grown] += 1
    return float(slots[at_least[grown]] - slots[at_least[grown] - 1] - saved)


@inlined
def _move(stars: Stars, vertex: int, centre: int) -> float:
    made = stars.journal[0]
    if centre == stars.owner[vertex] or 2 * made + 2 >= len(stars.journal):
        return 0.0
    stars.journal[0] += 1
    stars.journal[2 * made + 1], stars.journal[2 * made + 2] = vertex, stars.owner[vertex]
    return reassign(stars, vertex, centre)


@inlined
def _disperse(stars: Stars, centre: int, entirely: bool) -> float:
    """Send a star's vertices to their largest other holders: all, or those that gain by it."""
    change = 0.0
    for vertex in stars.members[_row(stars, stars.member_starts, centre)]:
        if stars.owner[vertex] == centre:
            best, best_size = centre, -1 if entirely else stars.size[centre] - 1
            for other in stars.holders[_row(stars, stars.holder_starts, signed(vertex))]:
                if other != centre and stars.size[other] > best_size:
                    best, best_size = signed(other), stars.size[other]
            change += _move(stars, signed(vertex), best)
    return change


@inlined
def _insert(stars: Stars, centre: int) -> float:
    """Put a centre ahead of all stars up to a random size; those that it robs may then fall."""
    members = stars.members[_row(stars, stars.member_starts, centre)]
    ahead_of = stars.own[centre] + len(members) - _below(stars, 1 + _below(stars, len(members)))
    change, first = 0.0, stars.journal[0]
    for vertex in members:
        if stars.size[stars.owner[vertex]] <= ahead_of:
            change += _move(stars, signed(vertex), centre)
    robbed = -1
    for made in range(first, stars.journal[0]):
        if robbed != stars.journal[2 * made + 2]:
            robbed = stars.journal[2 * made + 2]
            change += _disperse(stars, robbed, False)
    return change


@inlined
def refund_of(stars: Stars) -> float:
    """The loss of the vertices that stay empty: those of the smallest stars."""
    refund, left, k = 0.0, stars.spare, 1
    while left > 0:
        stars.work[0] += 1
        last, count = stars.at_least[k], stars.at_least[k] - stars.at_least[k + 1]
        whole = min(count, left // k)
        refund += k * (stars.slots[last] - stars.slots[last - whole])
        left -= k * whole
        if whole < count:
            return float(
                refund + left * (stars.slots[last - whole] - stars.slots[last - whole - 1])
            )
        k += 1
    return refund


@inlined
def is_accepted(stars: Stars, change: float, temperature: float) -> bool:
    return change <= 0 or change < -temperature * np.log((1 + _below(stars, 2**30)) / 2**30)


@kernel
def anneal(
    stars: Stars, choices: Int64s, temperature: float, work: int, best_size: Int64s, lead: float
) -> float:
    """Try moves around the centres in `choices`, until `stars.work` reaches `work`.

    `lead` is how far the loss lies above that of the sizes in `best_size`. Both are kept current.
    """
    centres, refund = len(stars.size), refund_of(stars)
    next_copy = 0
    while stars.work[0] < work:
        stars.journal[0] = 0
        centre = choices[_below(stars, len(choices))]
        members = stars.members[stars.member_starts[centre] : stars.member_starts[centre + 1]]
        vertex = signed(members[_below(stars, len(members))])
        owner = stars.owner[vertex]
        if _below(stars, _MOVES + stars.size[owner] - stars.own[owner]) >= _REPLACEMENTS:
            change = _insert(stars, centre)
        else:  # replace a centre; seldom that of a large star, which is dear and rarely wrong
            change = _disperse(stars, owner, True)
            holders = stars.holders[_row(stars, stars.holder_starts, vertex)]
            change += _insert(stars, signed(holders[_below(stars, len(holders))]))
        new_refund = refund_of(stars)
        change -= new_refund - refund
        if is_accepted(stars, change, temperature):
            lead, refund = lead + change, new_refund
        else:
            for made in range(stars.journal[0] - 1, -1, -1):
                reassign(stars, stars.journal[2 * made + 1], stars.journal[2 * made + 2])
        if lead < 0 and stars.work[0] >= min(next_copy, work):
            for centre in range(centres):
                best_size[centre] = stars.size[centre]
            lead, next_copy = 0.0, stars.work[0] + centres // 4
    return lead
