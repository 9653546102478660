"""The best star of a centre that pays a penalty for each triple of which it holds two vertices.

Stars are disjoint, so only one can do that for a triple (the triple lemma). If charges fall, a
star's whole charge is concave in its size, and so the least of its tangents: a *price* for each
vertex, less a *rebate*. At a fixed price nearly every vertex is clearly in or out, and a small
branch-and-bound settles the rest.
"""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Indices, Int8s, Int64s
from optext_exact.jit import inlined, signed
from optext_exact.search.root.layout import Layout

_OUT, _FREE, _IN = 0, 1, 4  # so that a sum of three tells how many are free, and how many in
_FREES, _OPEN, _EARNED, _VERTEX, _TRIED = range(5)
_MOST_WORK = 2**18  # vertices and terms read at one price, well within the checker's limit
_MOST_IN_A_STEP = 30_000_000  # of the same, so that no step overruns a time limit
_WORK_OF_A_TERM = 16  # beside that of one vertex


class Triples(NamedTuple):
    """A *term* is a triple and a centre that covers two or three of its vertices. Here a vertex is
    its position among the centre's members, or `widest` if it is none of them.
    """

    starts: Indices
    """[centres + 1] Where each centre's terms start."""
    triple: Indices
    vertices: Indices
    """[terms] and [terms × 3]"""
    penalty: Int64s
    holders: Int64s
    """[triples] Each one's multiplier, and how many stars hold two of its vertices."""
    offered: Indices
    reward: Int64s
    """[widest] The vertices that the centre in hand may take, by falling reward."""
    touched: Indices
    """[widest] The places in `offered` of the vertices that a penalty may concern."""
    star: Int8s
    """Like `members`: 1 where a centre's best star so far has the vertex."""
    status: Int8s
    """[widest + 1] Of each vertex, at the node in hand."""
    margin: Int64s
    most: Int64s
    least: Int64s
    spare: Int64s
    """[widest + 1] A vertex's reward less the price; the most and the least that it can still add
    after penalties; and what the node's bound has left of its margin."""
    free: Indices
    open: Indices
    """The vertices and the terms. Those that a node leaves undecided come first."""
    nodes: Int64s
    """[widest + 1 × 5] For each node of the path: how many FREES and OPEN terms it has, what it
    has EARNED, the VERTEX that it branches on, and how many children it has TRIED."""
    gave_up: Int64s
    """[1] How many searches of this step were cut short. With any, the step proves nothing."""
    most_nodes: Int64s
    """[1] At one price, in a step that only steers. With 0 the search is exact."""
    read: Int64s
    """[1] The vertices and terms that this step's searches have read."""


class _Offer(NamedTuple):
    """How much of `offered`, `touched` and `open` the centre in hand uses."""

    vertices: int
    touched: int
    terms: int


def triples_of(layout: Layout, vertices: Int64s) -> Triples:
    """`vertices` has a row for each triple."""
    first, claims = layout.holder_starts[vertices.ravel()], np.diff(layout.holder_starts)
    slot = np.repeat(np.arange(vertices.size), claims[vertices.ravel()])
    at = first[slot] + np.arange(len(slot)) - np.searchsorted(slot, slot)
    centre = layout.holders[at].astype(np.int64)
    keys = centre * len(vertices) + slot // 3
    keys, term, covered = np.unique(keys, return_inverse=True, return_counts=True)
    own = np.full((len(keys), 3), layout.widest, np.uint32)
    if len(keys):
        places = np.argsort(layout.members, kind="stable")[at]
        own[term, slot % 3] = places - layout.member_starts[centre]
    centre, triple = np.divmod(keys[covered > 1], max(1, len(vertices)))
    room = layout.widest + 1
    penalty, holders = np.zeros((2, len(vertices)), np.int64)
    reward, margin, most, least, spare = np.zeros((5, room), np.int64)
    return Triples(
        starts=np.searchsorted(centre, np.arange(len(layout.member_starts))).astype(np.uint32),
        triple=triple.astype(np.uint32),
        vertices=own[covered > 1],
        penalty=penalty,
        holders=holders,
        offered=np.zeros(room, np.uint32),
        reward=reward,
        touched=np.zeros(room, np.uint32),
        star=np.zeros(len(layout.members), np.int8),
        status=np.zeros(room, np.int8),
        margin=margin,
        most=most,
        least=least,
        spare=spare,
        free=np.zeros(room, np.uint32),
        open=np.zeros(len(vertices), np.uint32),
        nodes=np.zeros((room, 5), np.int64),
        gave_up=np.zeros(1, np.int64),
        most_nodes=np.zeros(1, np.int64),
        read=np.zeros(1, np.int64),
    )


def efforts(layout: Layout, triples: Triples) -> Int64s:
    """What it takes to find each centre's best star once."""
    terms = np.diff(triples.starts).astype(np.int64)
    return np.diff(layout.member_starts) + _WORK_OF_A_TERM * terms


@inlined
def _list_free(triples: Triples, node: Int64s) -> int:
    """Move the decided vertices back. Returns the margins of the others."""
    free, margins, i = triples.free, 0, 0
    while i < node[_FREES]:
        vertex = free[np.uint32(i)]
        margin = triples.margin[vertex]
        if triples.status[vertex] == _FREE:
            triples.most[vertex] = triples.least[vertex] = triples.spare[vertex] = margin
            margins, i = margins + margin, i + 1
        else:
            node[_FREES] -= 1
            node[_EARNED] += margin * (triples.status[vertex] == _IN)
            triples.spare[vertex], last = 0, np.uint32(node[_FREES])
            free[np.uint32(i)], free[last] = free[last], vertex
    return margins


@inlined
def _list_open(triples: Triples, node: Int64s) -> int:
    """Move the decided terms back. Returns what the others must cost, in penalties or margins."""
    status, spare, cost, i = triples.status, triples.spare, 0, 0
    while i < node[_OPEN]:
        term = triples.open[np.uint32(i)]
        a, b, c = triples.vertices[term, 0], triples.vertices[term, 1], triples.vertices[term, 2]
        total, penalty = status[a] + status[b] + status[c], triples.penalty[triples.triple[term]]
        held, free = total >> 2, total & 3
        if held > 1 or held + free < 2:
            node[_OPEN] -= 1
            node[_EARNED] -= penalty * (held > 1)
            last = np.uint32(node[_OPEN])
            triples.open[np.uint32(i)], triples.open[last] = triples.open[last], term
            continue
        i += 1
        for vertex in a, b, c:
            triples.least[vertex] -= penalty
            triples.most[vertex] -= penalty * (free == 1)
        if held:  # any other pays it
            for vertex in a, b, c:
                paid = min(penalty, spare[vertex])
                spare[vertex], penalty, cost = spare[vertex] - paid, penalty - paid, cost + paid
        else:  # two pay it, or one of them stays out
            a, c = (c, a) if spare[c] > spare[a] else (a, c)
            b = c if spare[c] > spare[b] else b
            paid = min(penalty, spare[a], spare[b])
            spare[a], spare[b], cost = spare[a] - paid, spare[b] - paid, cost + paid
    return cost


@inlined
def _settle(triples: Triples, node: Int64s, best: int) -> int:
    """Decide each vertex that pays whatever the others do, or never. Returns the node's bound."""
    while True:
        triples.read[0] += node[_FREES] + node[_OPEN]
        bound = _list_free(triples, node) - _list_open(triples, node)
        bound, decided, doubt = bound + node[_EARNED], False, -1
        for vertex in triples.free[: node[_FREES] * (bound > best)]:
            if triples.most[vertex] <= 0 or triples.least[vertex] >= 0:
                triples.status[vertex], decided = _IN * (triples.most[vertex] > 0), True
            elif triples.most[vertex] - triples.least[vertex] > doubt:
                node[_VERTEX], doubt = vertex, triples.most[vertex] - triples.least[vertex]
        if not decided:
            return int(bound)


@inlined
def _at_price(
    triples: Triples, star: Int8s, offer: _Offer, price: int, unpenalised: int, best: int
) -> tuple[int, int]:
    """The new `best` at this price, and a bound on what any star earns at it.

    Without penalties the best star would earn `unpenalised`. Only the touched vertices may differ.
    """
    nodes, status, frees, untouched = triples.nodes, triples.status, 0, unpenalised
    for i in triples.touched[: offer.touched]:
        vertex, margin = triples.offered[i], triples.reward[i] - price
        status[vertex], triples.margin[vertex], triples.spare[vertex] = margin > 0, margin, 0
        if margin > 0:
            triples.free[frees] = vertex
            frees, untouched = frees + 1, untouched - margin
    nodes[0, _FREES], nodes[0, _OPEN], nodes[0, _EARNED] = frees, offer.terms, untouched
    depth = root_bound = work = visited = 0
    triples.read[0] += offer.touched
    while work <= _MOST_WORK and triples.read[0] <= _MOST_IN_A_STEP:
        node = nodes[depth]
        bound = _settle(triples, node, best)
        root_bound = bound if depth == 0 else root_bound
        if bound > best and not node[_FREES]:
            best = bound
            for i in range(offer.vertices):
                star[triples.offered[i]] = triples.reward[i] > price
            for i in triples.touched[: offer.touched]:
                star[triples.offered[i]] = status[triples.offered[i]] == _IN
        node[_TRIED] = 0 if bound > best else 2
        visited += 1
        if visited == triples.most_nodes[0]:
            return best, min(best, root_bound)
        while nodes[depth, _TRIED] == 2:
            depth -= 1
            if depth < 0:
                return best, min(best, root_bound)
        node = nodes[depth]
        for vertex in triples.free[: node[_FREES]]:
            status[vertex] = _FREE
        status[node[_VERTEX]] = _OUT if node[_TRIED] else _IN
        node[_TRIED] += 1
        depth, work = depth + 1, work + node[_FREES] + node[_OPEN]
        for field in _FREES, _OPEN, _EARNED:
            nodes[depth, field] = node[field]
    triples.gave_up[0] += 1
    return best, best


@inlined
def _pays(triples: Triples, term: int) -> bool:
    """Whether a star pays for the term, where `status` is 1 for its vertices and else 0."""
    status, vertices = triples.status, triples.vertices
    held = status[vertices[term, 0]] + status[vertices[term, 1]] + status[vertices[term, 2]]
    return bool(held > 1)


@inlined
def _list_terms(triples: Triples, centre: int, width: int, count: int) -> _Offer:
    """Fill `open` with the terms that have a penalty and two offered vertices, and `touched`."""
    is_offered, is_touched = triples.status, triples.spare
    for vertex in range(width):
        is_offered[vertex] = is_touched[vertex] = 0
    for vertex in triples.offered[:count]:
        is_offered[vertex] = 1
    terms = touched = signed(0)
    for term in range(triples.starts[centre], triples.starts[centre + 1]):
        if _pays(triples, signed(term)) and triples.penalty[triples.triple[term]] > 0:
            triples.open[terms] = term
            terms += 1
            for corner in range(3):
                vertex = triples.vertices[term, corner]
                is_touched[vertex] = is_offered[vertex]
    for i in range(count):
        if is_touched[triples.offered[i]]:
            is_touched[triples.offered[i]] = 0
            triples.touched[touched] = i
            touched += 1
    triples.read[0] += count + triples.starts[centre + 1] - triples.starts[centre]
    return _Offer(count, touched, terms)


@inlined
def penalised_profit(triples: Triples, centre: int, star: Int8s, count: int, charge: Int64s) -> int:
    """The most that a subset of the first `count` offered vertices earns, if charges fall.

    `charge` sums the charges, and starts where the centre's private vertices end.
    `star` is the centre's part of `triples.star`. The search starts from it, and leaves the best.
    """
    offer = _list_terms(triples, centre, len(star), count)
    best = size = signed(0)
    for i in range(count):
        is_in = triples.status[triples.offered[i]] = star[triples.offered[i]]
        best, size = best + is_in * triples.reward[i], size + is_in
    best -= charge[size] - charge[0]
    for term in triples.open[: offer.terms]:
        best -= triples.penalty[triples.triple[term]] * _pays(triples, signed(term))
    for vertex in range(len(star)):
        star[vertex] = triples.status[vertex] * (best > 0)

    # A lower price leaves no less to lose by penalties, so each size tells of all larger ones.
    best, above, rewards, lost = max(best, 0), 0, 0, 0
    for size in range(1, count + 1):
        price = charge[size] - charge[size - 1]
        while above < count and triples.reward[above] > price:
            above, rewards = above + 1, rewards + triples.reward[above]
        rebate = size * price - (charge[size] - charge[0])
        unpenalised = rewards - above * price + rebate
        if triples.reward[size - 1] >= price and unpenalised - lost > best:
            best, bound = _at_price(triples, star, offer, price, unpenalised, best)
            lost = max(lost, unpenalised - bound)
    return best


@inlined
def count_holders(triples: Triples, centre: int, star: Int8s) -> None:
    for vertex in range(len(star)):
        triples.status[vertex] = star[vertex]
    for term in range(triples.starts[centre], triples.starts[centre + 1]):
        triples.holders[triples.triple[term]] += _pays(triples, term)
