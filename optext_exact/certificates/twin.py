"""The compiled twin of `check.check_search`, for trees with too many nodes for plain Python.

It shares no code with the search. It takes only what it can do exactly in 64 bits and within the
checker's memory. It declines the rest, malformed text too, which `check.py` then judges.
"""

import io
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check
from optext_exact.certificates.twin_cuts import DECLINED, FALSE, Cuts, check_cuts, fill_index
from optext_exact.certificates.twin_text import DeclinedError
from optext_exact.certificates.twin_tree import (
    BEATEN,
    COLUMNS,
    NODES,
    PAUSED,
    Facts,
    advance,
    new_walk,
)

_LARGEST = 2**61
_MOST_CELLS = 2**26  # vertices × centres, at a byte each
_TERMS = 14  # in a bound for each vertex, beside one for each member: n/1 + n/2 + … and rewards
_HEADROOM = 8  # for a proof's denominator, which is small where the values are large
_BYTES_IN_A_SLICE = 2**19
_CUTS_IN_A_SLICE = 2000
_CELLS_IN_A_SLICE = 20_000_000  # nodes × centres


def likely_takes(n: int, entries: int, dearest: int) -> bool:
    """Whether the search's proofs should fit, given the values' range in units of the gaps' gcd."""
    return n * n <= _MOST_CELLS and _HEADROOM * dearest * (entries + _TERMS * n) < _LARGEST


def check_search(claim: check.Claim, text: io.BytesIO, tick: check.Tick, threads: int) -> None:
    if not _has_plain_cuts(text):
        raise DeclinedError
    memory = check.reader_for(claim, text, tick)
    most_nodes, count, prefix = check.read_search(claim, memory)
    facts = _facts(claim, prefix, memory)
    cuts = _cuts(text, count, memory)
    # A thread has a row of gains for each level, and a few numbers for each vertex and level.
    each = 2 * (len(facts.gaps) + 1) * facts.covers.shape[1] + 100 * len(facts.covers)
    threads = max(1, min(threads, memory.left // 2 // each))
    _take(memory, threads * each)

    with ThreadPoolExecutor(threads) as pool:
        _start(pool, threads)
        for done in range(0, count, _CUTS_IN_A_SLICE):
            tick("cuts", done, count)
            ends = np.linspace(done, min(count, done + _CUTS_IN_A_SLICE), threads + 1).astype(int)
            outcomes = set(pool.map(partial(check_cuts, facts, cuts), ends[:-1], ends[1:]))
            check.require(FALSE not in outcomes, "the multipliers do not prove the bound")
            if DECLINED in outcomes:
                raise DeclinedError
        _walk_tree(facts, _index(cuts, memory), most_nodes, tick, pool, threads)


def _has_plain_cuts(text: io.BytesIO) -> bool:
    """A first look, so that no reduction is replayed for a proof that is then declined."""
    return text.getvalue().find(b"\ncontested ", text.tell()) < 0


def _start(pool: ThreadPoolExecutor, threads: int) -> None:
    """All of them now, as a cap on memory may leave no room for a thread's stack."""
    together = Barrier(threads)
    try:
        list(pool.map(together.wait, [None] * threads))
    except RuntimeError:
        raise DeclinedError from None
    finally:
        together.abort()


def _take(memory: check.Reader, size: int) -> None:
    if size > memory.left:
        raise DeclinedError
    memory.take(size)


def _cuts(text: io.BytesIO, count: int, memory: check.Reader) -> Cuts:
    whole, start = text.getvalue(), text.tell()
    if whole.count(b"\n", start) != 2 * count or not whole.endswith(b"\n"):
        raise DeclinedError
    _take(memory, 24 * count)
    rest = np.frombuffer(whole, np.uint8)[start:]
    lines, found = np.zeros(2 * count + 1, np.int64), 1
    for at in range(0, len(rest), _BYTES_IN_A_SLICE):
        ends = np.flatnonzero(rest[at : at + _BYTES_IN_A_SLICE] == ord("\n"))
        lines[found : found + len(ends)] = ends + at + 1
        found += len(ends)
    return Cuts(rest, lines, np.zeros(count, np.int64))


def _index(cuts: Cuts, memory: check.Reader) -> Int64s:
    rows = 2 + 2 * len(cuts.gains)  # a guess, as it depends on how much the paths share
    while True:
        _take(memory.child(), 8 * COLUMNS * rows)
        index = np.zeros((rows, COLUMNS), np.int64)
        if fill_index(cuts, index):
            return index
        del index
        rows *= 2


def _walk_tree(
    facts: Facts,
    index: Int64s,
    most_nodes: int,
    tick: check.Tick,
    pool: ThreadPoolExecutor,
    threads: int,
) -> None:
    walks = [new_walk(facts, thread, threads) for thread in range(threads)]
    budget, going = 1 + _CELLS_IN_A_SLICE // facts.covers.shape[1], walks
    while going:
        outcomes = list(pool.map(partial(advance, facts, index), going, [budget] * threads))
        check.require(BEATEN not in outcomes, "an ordering is worth more than the bound")
        nodes = sum(int(one.state[NODES]) for one in walks)
        check.require(nodes <= most_nodes, "the tree has more nodes than it declares")
        going = [one for one, outcome in zip(going, outcomes, strict=True) if outcome == PAUSED]
        tick("nodes", nodes, most_nodes)


def _facts(claim: check.Claim, prefix: check.Prefix, memory: check.Reader) -> Facts:
    n, centres, unit = claim.n, len(prefix.stars), prefix.unit
    floor = check.floor_of(claim)
    total = floor + claim.bound
    if not (prefix.gaps and n < 2**15 and n * centres <= _MOST_CELLS and total // unit < _LARGEST):
        raise DeclinedError
    if floor < 0:  # a bound above T, for which even a cut that shows a negative loss may do
        raise DeclinedError
    _take(memory, n * (centres + 300) + 32 * sum(prefix.gains))
    costs = [(claim.values[0] - value) // unit for value in claim.values]
    starts = np.cumsum([0, *map(len, prefix.stars)])
    members = np.array([w for star in prefix.stars for w in star], np.int64)
    covers = np.zeros((n, -(-centres // 64) * 64), np.int8)
    covers[members, np.repeat(np.arange(centres), np.diff(starts))] = 1
    return Facts(
        m=len(costs),
        floor=-(-floor // unit),
        costs=np.array(costs),
        gaps=np.array([gap // unit for gap in prefix.gaps]),
        starts=starts,
        members=members,
        covers=covers,
        largest_denominator=_LARGEST // (sum(costs) + 1),
        largest_numerator=_LARGEST // (len(members) + _TERMS * n),
    )


def compile_now() -> None:
    """On a path of three vertices."""
    header = (
        b'{"format":"optext-certificate","version":2,"vertices":["a","b","c"],"decimals":0,'
        b'"edges":[[0,1],[1,2]],"values":[1,0],"allocation":[1,0],"value":1,"bound":1}'
    )
    steps = io.BytesIO(b"search 0 1 1\ncut 0\nsizes 1 1 1 0 0 0 0 0 0 0\n")
    check_search(check.Claim(header), steps, lambda *_: None, threads=1)
