"""Take from another solution each local difference that pays, and leave the rest."""

import numpy as np

from optext_exact.algorithms.annealing import Stars, is_accepted, reassign, refund_of
from optext_exact.arrays import Int64s
from optext_exact.jit import inlined, kernel

_LITTLE = 4  # a hub's size changes little if by less than one part in so many


@inlined
def _find(leader: Int64s, item: int) -> int:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item


@kernel
def cross(
    stars: Stars, other_size: Int64s, hub: int, temperature: float, best_size: Int64s, lead: float
) -> float:
    """The other solution gives each vertex to its holder with the largest `other_size`.

    It starts from the better of the two, and tries each connected difference alone. `best_size`
    and `lead` are as in `anneal`, but the lead that is returned is negative after a new best.
    """
    n, owner = len(stars.owner), stars.owner
    target, leader, following = owner.copy(), np.arange(n), np.full(n, -1)
    _link_movers(stars, other_size, hub, target, leader, np.full(len(stars.size), -1))
    heads = 0
    for vertex in range(n):  # each set of movers as a chain from its leader
        first = _find(leader, vertex)
        if first != vertex:
            following[vertex], following[first] = following[first], vertex
    for vertex in range(n):
        if leader[vertex] == vertex and target[vertex] != owner[vertex]:
            leader[heads], heads = vertex, heads + 1

    lead += _try(stars, target, following, leader[:heads], 0.0)
    for i in range(heads):
        lead += _try(stars, target, following, leader[i : i + 1], temperature)
    if lead < 0:
        for centre in range(len(best_size)):
            best_size[centre] = stars.size[centre]
    return lead


@inlined
def _link_movers(
    stars: Stars, other_size: Int64s, hub: int, target: Int64s, leader: Int64s, last_mover: Int64s
) -> None:
    """Vertices that change hands go together if they leave or join the same star, unless it is a
    `hub` in size and changes little: that costs about the same for each vertex.
    """
    owner, size = stars.owner, stars.size
    for vertex in range(len(owner)):
        for holder in stars.holders[stars.holder_starts[vertex] : stars.holder_starts[vertex + 1]]:
            if other_size[holder] > other_size[target[vertex]]:
                target[vertex] = holder
        if target[vertex] != owner[vertex]:
            for centre in (owner[vertex], target[vertex]):
                least = min(size[centre], other_size[centre])
                if least < hub or _LITTLE * abs(size[centre] - other_size[centre]) > least:
                    if last_mover[centre] >= 0:
                        leader[_find(leader, last_mover[centre])] = vertex
                    last_mover[centre] = vertex


@inlined
def _try(stars: Stars, target: Int64s, following: Int64s, heads: Int64s, heat: float) -> float:
    """Take these differences together, or leave them. Returns the change in loss."""
    change = refund_of(stars)
    for head in heads:
        change += _exchange(stars, target, following, head)
    change -= refund_of(stars)
    if is_accepted(stars, change, heat):
        return change
    for head in heads:
        _exchange(stars, target, following, head)
    return 0.0


@inlined
def _exchange(stars: Stars, target: Int64s, following: Int64s, vertex: int) -> float:
    """Swap the owners and targets of a chain. Returns the change in loss."""
    change = 0.0
    while vertex >= 0:
        centre, target[vertex] = target[vertex], stars.owner[vertex]
        change += reassign(stars, vertex, centre)
        vertex = following[vertex]
    return change
