"""The twin's check of a search's cuts: the size lemma of docs/proofs/checker.md, compiled."""

from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bytes, Int64s
from optext_exact.certificates.twin_tree import CENTRE, CHILD, CUT_CENTRE, CUT_GAIN, SIBLING, Facts
from optext_exact.jit import inlined, kernel

TRUE, FALSE, DECLINED = range(3)
_MOST_DIGITS = 18
_CUT, _SIZES = np.frombuffer(b"cut", np.uint8), np.frombuffer(b"sizes", np.uint8)


class Cuts(NamedTuple):
    text: Bytes
    lines: Int64s
    """[2 × cuts + 1] Where each line starts: a cut's path, and then its multipliers."""
    gains: Int64s
    """[cuts] Of each path's last centre, once the cut is checked."""


@inlined
def _read(cuts: Cuts, line: int, word: Bytes, numbers: Int64s) -> int:
    """How many numbers follow the word; 0 if the line is anything else, or has too many."""
    text = cuts.text[cuts.lines[line] : cuts.lines[line + 1]]
    for i in range(len(word)):
        if text[i] != word[i]:  # at the latest, the line feed
            return 0
    at, count = len(word), 0
    while text[at] == ord(" ") and count < len(numbers):
        at, number, first = at + 1, 0, at + 1
        while ord("0") <= text[np.uint64(at)] <= ord("9") and at - first < _MOST_DIGITS:
            at, number = at + 1, 10 * number + int(text[np.uint64(at)]) - ord("0")
        if at == first:
            return 0
        numbers[count], count = number, count + 1
    return count if at + 1 == len(text) else 0


@inlined
def _profit(
    facts: Facts, u: int, reward: Int64s, charges: Int64s, may_tie: bool, own: Int64s
) -> int:
    gain = dearest = total = 0
    for w in facts.members[facts.starts[u] : facts.starts[u + 1]]:
        own[np.uint64(gain)] = mine = reward[np.uint64(w)]
        gain, dearest, total = gain + (mine >= 0), max(dearest, mine), total + max(mine, 0)
    sizes = gain if may_tie and gain == len(charges) else min(gain, len(charges) - 1)
    charged, may_earn = 0, False
    for k in range(sizes):
        charged += charges[k]
        may_earn |= min(total, (k + 1) * dearest) > charged
    best = earned = 0
    for k in range(sizes * may_earn):
        top = own[k]  # swap the dearest that is left to the front, with no branch to mispredict
        for i in range(np.uint64(k + 1), np.uint64(gain)):
            top, own[i] = max(top, own[i]), min(top, own[i])
        earned += top - charges[k]
        best = max(best, earned)
    return best


@inlined
def _sum_of_least(rewards: Int64s, count: int) -> int:
    """Bisect for the `count`-th least."""
    low, high = 0, 0
    for reward in rewards:
        high = max(high, reward)
    while low < high and count < len(rewards):
        middle, reached = (low + high) // 2, 0
        for reward in rewards:
            reached += reward <= middle
        low, high = (low, middle) if reached >= count else (middle + 1, high)
    total = count * high
    for reward in rewards:
        total -= max(0, high - reward)
    return int(total)


@inlined
def _check_cut(
    facts: Facts, cuts: Cuts, cut: int, numbers: Int64s, reward: Int64s, own: Int64s
) -> int:
    length = _read(cuts, 2 * cut, _CUT, numbers)
    if not 0 < length <= len(facts.gaps):
        return DECLINED
    for w in range(len(reward)):
        reward[w] = 0  # and −1 once it is covered
    missing, loss, gain = facts.m, 0, 0
    for t in range(length):
        v, gain = numbers[t], 0
        if v >= len(facts.starts) - 1 or missing <= 0:
            return DECLINED
        for w in facts.members[facts.starts[v] : facts.starts[v + 1]]:
            gain += reward[w] == 0
            reward[w] = -1 if t + 1 < length else reward[w]
        if t + 1 < length:
            missing -= gain
            loss += facts.gaps[t] * max(0, missing)
    v, t, cuts.gains[cut] = numbers[length - 1], length - 1, gain

    count = _read(cuts, 2 * cut + 1, _SIZES, numbers)
    unit, denominator, grain = numbers[0], numbers[1], numbers[2]
    if count != 4 + gain + len(reward) - facts.m + missing or numbers[3] or t + missing > facts.m:
        return DECLINED
    if not (unit and grain and 0 < denominator <= facts.largest_denominator):
        return DECLINED
    multipliers, largest = numbers[4:count], facts.largest_numerator // unit // grain
    for i in range(len(multipliers)):
        if multipliers[i] > largest or not largest:
            return DECLINED
        multipliers[i] *= unit * grain
    charges, rewards, given = multipliers[:gain], multipliers[gain:], 0
    for w in range(len(reward)):
        if reward[w] == 0:
            reward[w], given = rewards[given], given + 1

    total = denominator * loss + _sum_of_least(rewards, missing)
    for k in range(gain):
        for j in range(missing // (k + 1)):
            cost = denominator * (facts.costs[t + j] - facts.costs[t])
            if cost >= charges[k]:
                break
            total -= charges[k] - cost
    for u in range(len(facts.starts) - 1):
        total -= _profit(facts, u, reward, charges, u >= v, own)
    return TRUE if total > denominator * (facts.floor - 1) else FALSE


@kernel
def check_cuts(facts: Facts, cuts: Cuts, first: int, end: int) -> int:
    n = len(facts.covers)
    numbers, reward, own = (
        np.zeros(2 * n + 4, np.int64),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
    )
    for cut in range(first, end):
        outcome = _check_cut(facts, cuts, cut, numbers, reward, own)
        if outcome != TRUE:
            return outcome
    return TRUE


@kernel
def fill_index(cuts: Cuts, index: Int64s) -> bool:
    """A tree of the checked cuts' prefixes, each with its highest rank. Row 1 is the root.

    False if `index` has too few rows.
    """
    used, path = 2, np.zeros(2**15, np.int64)
    for cut in range(len(cuts.gains)):
        last, row = _read(cuts, 2 * cut, _CUT, path) - 1, 1
        for v in path[:last]:
            child = index[row, CHILD]
            while child and index[child, CENTRE] != v:
                child = index[child, SIBLING]
            if not child:
                if used == len(index):
                    return False
                child, used = used, used + 1
                index[child, CENTRE], index[child, SIBLING] = v, index[row, CHILD]
                index[row, CHILD] = child
            row = child
        if (cuts.gains[cut], -path[last]) > (index[row, CUT_GAIN], -index[row, CUT_CENTRE]):
            index[row, CUT_GAIN], index[row, CUT_CENTRE] = cuts.gains[cut], path[last]
    return True
