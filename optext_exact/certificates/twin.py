"""The compiled twin of `check.check_search`, for trees with too many nodes for plain Python.

It shares no code with the search. It takes only what it can do exactly in 64 bits, and declines the
rest, malformed text too, which `check.py` then judges.
"""

import io
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check
from optext_exact.certificates.twin_cuts import DECLINED, FALSE, Cuts, check_cuts, index_cuts
from optext_exact.certificates.twin_tree import BEATEN, NODES, PAUSED, Facts, advance, new_walk

_LARGEST = 2**61
_MOST_CELLS = 2**26  # vertices × centres, at a byte each
_TERMS = 14  # in a bound for each vertex, beside one for each member: n/1 + n/2 + … and rewards
_HEADROOM = 8  # for a proof's denominator, which is small where the values are large
_CUTS_IN_A_SLICE = 2000
_CELLS_IN_A_SLICE = 20_000_000  # nodes × centres


class DeclinedError(Exception):
    """The twin cannot judge this proof."""


def likely_takes(n: int, entries: int, dearest: int) -> bool:
    """Whether the search's proofs should fit, given the values' range in units of the gaps' gcd."""
    return n * n <= _MOST_CELLS and _HEADROOM * dearest * (entries + _TERMS * n) < _LARGEST


def check_search(claim: check.Claim, text: io.BytesIO, tick: check.Tick, threads: int) -> None:
    most_nodes, count, prefix = check.read_search(claim, text)
    facts = _facts(claim, prefix)
    rest = np.frombuffer(text.getvalue(), np.uint8)[text.tell() :]
    lines = np.append(0, np.flatnonzero(rest == ord("\n")) + 1)
    if len(lines) != 2 * count + 1 or lines[-1] != len(rest):
        raise DeclinedError
    cuts = Cuts(rest, lines, np.zeros(count, np.int64))

    with ThreadPoolExecutor(threads) as pool:
        for done in range(0, count, _CUTS_IN_A_SLICE):
            tick("cuts", done, count)
            ends = np.linspace(done, min(count, done + _CUTS_IN_A_SLICE), threads + 1).astype(int)
            outcomes = set(pool.map(partial(check_cuts, facts, cuts), ends[:-1], ends[1:]))
            check.require(FALSE not in outcomes, "the multipliers do not prove the bound")
            if DECLINED in outcomes:
                raise DeclinedError
        _walk_tree(facts, index_cuts(cuts), most_nodes, tick, pool, threads)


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


def _facts(claim: check.Claim, prefix: check.Prefix) -> Facts:
    n, centres, unit = len(claim.around), len(prefix.stars), prefix.unit
    costs = [(claim.values[0] - value) // unit for value in claim.values]
    if not (prefix.gaps and n < 2**15 and n * centres <= _MOST_CELLS and sum(costs) < _LARGEST):
        raise DeclinedError
    starts = np.cumsum([0, *map(len, prefix.stars)])
    members = np.array([w for star in prefix.stars for w in star], np.int64)
    covers = np.zeros((n, -(-centres // 64) * 64), np.int8)
    covers[members, np.repeat(np.arange(centres), np.diff(starts))] = 1
    return Facts(
        m=len(costs),
        floor=max(0, -(-check.floor_of(claim) // unit)),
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
