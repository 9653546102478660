"""Take from another solution each local difference that pays, and leave the rest."""

import numpy as np

from optext_exact.algorithms.annealing import Stars, is_accepted, reassign, refund_of
from optext_exact.arrays import Int64s
from optext_exact.jit import kernel, step

_LITTLE = 4  # a hub's size changes little if by less than one part in so many


@step
def _find(leader: Int64s, item: int) -> int:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item


@kernel
def cross(
    stars: Stars, other_size: Int64s, hub: int, temperature: float, best_size: Int64s, lead: float
) -> float:
    """The other solution gives each vertex to the centre beside it with the largest `other_size`.

    Vertices that change hands are tried together if they leave or join the same star, unless
    it is a `hub` in size and changes little: that costs about the same for each vertex. `best_size`
    and `lead` are as in `anneal`, but the lead that is returned is negative after a new best.
    """
    n, owner, size = len(stars.owner), stars.owner, stars.size
    target, leader, last_mover = owner.copy(), np.arange(n), np.full(n, -1)
    for vertex in range(n):
        for centre in stars.closed[stars.starts[vertex] : stars.starts[vertex + 1]]:
            if other_size[centre] > other_size[target[vertex]]:
                target[vertex] = centre
        if target[vertex] != owner[vertex]:
            for centre in (owner[vertex], target[vertex]):
                least = min(size[centre], other_size[centre])
                if least < hub or _LITTLE * abs(size[centre] - other_size[centre]) > least:
                    if last_mover[centre] >= 0:
                        leader[_find(leader, last_mover[centre])] = vertex
                    last_mover[centre] = vertex

    following = np.full(n, -1)  # each set of movers as a chain from its leader
    for vertex in range(n):
        first = _find(leader, vertex)
        if first != vertex:
            following[vertex], following[first] = following[first], vertex

    refund = refund_of(stars)
    for head in range(n):
        if leader[head] == head and target[head] != owner[head]:
            change = _exchange(stars, target, following, head)
            new_refund = refund_of(stars)
            if is_accepted(stars, change + refund - new_refund, temperature):
                lead, refund = lead + change + refund - new_refund, new_refund
            else:
                _exchange(stars, target, following, head)
    if lead < 0:
        for centre in range(n):
            best_size[centre] = size[centre]
    return lead


@step
def _exchange(stars: Stars, target: Int64s, following: Int64s, vertex: int) -> float:
    """Swap the owners and targets of a chain. Returns the change in loss."""
    change = 0.0
    while vertex >= 0:
        centre, target[vertex] = target[vertex], stars.owner[vertex]
        change += reassign(stars, vertex, centre)
        vertex = following[vertex]
    return change
