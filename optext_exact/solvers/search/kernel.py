"""Depth-first search over prefixes of an ordering, resumable after any node."""

from typing import Any, NamedTuple

import numpy as np

from optext_exact.jit import inlined, kernel, popcount

PAUSED, FOUND, EXHAUSTED = range(3)


class Tree(NamedTuple):
    closed: Any  # a bitset N[v] for each centre
    gaps: Any
    m: int


class Path(NamedTuple):
    depth: Any
    covered: Any
    count: Any
    loss: Any
    gain: Any
    pick: Any
    queue: Any
    cursor: Any
    histogram: Any


@inlined
def _open(tree: Tree, path: Path, t: int) -> None:
    centres, words = tree.closed.shape
    histogram = path.histogram[t]
    histogram[:] = 0
    for v in range(centres):
        gain = 0
        for i in range(words):
            gain += popcount(tree.closed[v, i] & ~path.covered[t, i])
        path.gain[t, v] = gain
        histogram[gain] += 1
    slot = np.zeros(len(histogram), np.int64)
    for gain in range(len(histogram) - 2, -1, -1):
        slot[gain] = slot[gain + 1] + histogram[gain + 1]
    for v in range(centres):
        path.queue[t, slot[path.gain[t, v]]] = v
        slot[path.gain[t, v]] += 1
    path.cursor[t] = 0


@inlined
def _least_loss(tree: Tree, path: Path, t: int, cap: int) -> int:
    loss, need, level, available = path.loss[t], tree.m - path.count[t], t, 0
    for gain in range(path.histogram.shape[1] - 1, 0, -1):
        available += path.histogram[t, gain]
        while gain <= cap and available > 0:
            need -= gain
            if need <= 0 or level == len(tree.gaps):
                return loss
            loss += tree.gaps[level] * need
            level += 1
            available -= 1
    return loss


@inlined
def _belongs_earlier(tree: Tree, path: Path, t: int, v: int) -> bool:
    change = 0
    for p in range(t - 1, -1, -1):
        u = path.pick[p]
        change += tree.gaps[p] * (min(tree.m, path.count[p] + path.gain[p, v]) - path.count[p + 1])
        ahead = (path.gain[p, v], -v) > (path.gain[p, u], -u)
        if change > 0 or (change == 0 and ahead):
            return True
    return False


@kernel
def explore(tree: Tree, path: Path, limit: int, nodes: int) -> int:
    t = path.depth[0]
    if path.cursor[0] < 0:
        _open(tree, path, 0)
    centres, words = tree.closed.shape
    while nodes > 0:
        at = path.cursor[t]
        v = path.queue[t, at] if at < centres else 0
        gain = path.gain[t, v] if at < centres else 0
        path.cursor[t] += 1
        if gain and t and _belongs_earlier(tree, path, t, v):
            continue
        if gain == 0 or _least_loss(tree, path, t, gain) >= limit:
            if t == 0:
                return EXHAUSTED
            t -= 1
            continue
        contained = False
        for before in range(at):
            w = path.queue[t, before]
            contained = True
            for i in range(words):
                if tree.closed[v, i] & ~path.covered[t, i] & ~tree.closed[w, i]:
                    contained = False
                    break
            if contained:
                break
        if contained:
            continue
        path.pick[t] = v
        path.count[t + 1] = min(tree.m, path.count[t] + gain)
        path.loss[t + 1] = path.loss[t] + tree.gaps[t] * (tree.m - path.count[t + 1])
        if path.count[t + 1] == tree.m or t + 1 == len(tree.gaps):
            if path.loss[t + 1] < limit:
                path.depth[0] = t
                return FOUND
            continue
        for i in range(words):
            path.covered[t + 1, i] = path.covered[t, i] | tree.closed[v, i]
        t += 1
        _open(tree, path, t)
        nodes -= 1
    path.depth[0] = t
    return PAUSED
