"""Proofs by branching with prices at the leaves, which wins on trees and on few levels.

The weakest leaf is split first, so at every moment the tree proves the best bound that it can.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from optext_exact.certificates import check
from optext_exact.certificates.goal import Goal, Proof
from optext_exact.certificates.prices import Relaxation
from optext_exact.certificates.writing import step
from optext_exact.models.levels import horizon_of
from optext_exact.models.linear import ModelTooLargeError


@dataclass
class _Node:
    windows: check.Windows
    depth: int
    loss: int = 0
    text: bytes = step("prices", (1, 0))
    split: tuple[int, int] | None = None
    horizon: int = 0
    """Of the LP that priced it, which `basis` belongs to."""
    basis: Any = None
    children: list["_Node"] = field(default_factory=list)

    def __lt__(self, other: "_Node") -> bool:
        return (self.loss, -self.depth) < (other.loss, -other.depth)


def prove(goal: Goal) -> Iterator[Proof]:
    if goal.value == goal.rules.trivial_bound:
        yield Proof(goal.value, step("extend"))
        return
    with suppress(ModelTooLargeError):
        tree = _Tree(goal)
        proven, reported_size = tree.bound + 1, 0
        growing = True
        while growing:
            # Each proof costs a check, and the process may be killed at any time.
            if tree.bound < proven and tree.size > 1.3 * reported_size:
                proven, reported_size = tree.bound, tree.size
                yield tree.proof()
            growing = tree.bound > goal.value and goal.remaining > 0 and tree.grow()
        if tree.bound < proven:
            yield tree.proof()


class _Tree:
    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._candidates = goal.rules.candidates(goal.rules.root)
        self._horizon = max(1, horizon_of(goal.problem), horizon_of(goal.problem, goal.placement))
        self._relax()
        self._root = _Node({}, depth=2)  # below the steps `relax` and its own
        self.size = len(self._root.text)
        self._price(self._root)
        self._leaves = [self._root]

    @property
    def bound(self) -> int:
        return self._goal.rules.trivial_bound - self._leaves[0].loss

    def grow(self) -> bool:
        """Strengthen the weakest leaf. False if that cannot be done."""
        node = self._leaves[0]
        if node.depth >= check.MAX_DEPTH or self.size + 3 * len(node.text) > self._goal.max_bytes:
            return False
        if node.split:
            v, t = node.split
            after, by = node.windows.get(v, check.OPEN)
            for window in (after, t), (t, by):
                # Prices that hold for a node hold for its children.
                child = _Node(node.windows | {v: window}, node.depth + 1, node.loss, node.text)
                self.size += len(child.text)
                self._price(child, node.basis if node.horizon == self._lp.horizon else None)
                node.children.append(child)
            self._write(node, step("split", node.split))
            node.basis = None
        elif node.horizon < self._horizon:
            if self._lp.horizon < self._horizon:
                self._relax()
            self._price(node)
        else:
            return False  # an integral solution, and doubles too coarse to price it exactly
        heapq.heappop(self._leaves)
        for leaf in node.children or [node]:
            heapq.heappush(self._leaves, leaf)
        return True

    def proof(self) -> Proof:
        steps, pending = [step("relax")], [self._root]
        while pending:
            node = pending.pop()
            steps.append(node.text)
            pending += reversed(node.children)
        return Proof(self.bound, b"".join(steps))

    def _relax(self) -> None:
        goal = self._goal
        self._lp = Relaxation(goal.problem, self._horizon, self._candidates, goal.rules.unit)

    def _price(self, node: _Node, basis: Any = None) -> None:
        rules = self._goal.rules
        pricing = self._lp.solve(node.windows, basis)
        node.split, node.basis, node.horizon = pricing.split, pricing.basis, self._lp.horizon
        self._goal.offer_ordering(pricing.placement)
        if not pricing.split:  # its loss beyond the horizon went uncounted
            self._horizon = max(self._horizon, horizon_of(self._goal.problem, pricing.placement))
        denominator, levels = pricing.denominator, pricing.levels
        loss = rules.loss_by_prices(rules.root, self._candidates, node.windows, denominator, levels)
        if loss > node.loss:
            lines = [step("level", (t, theta, mu, *lambdas)) for t, theta, mu, lambdas in levels]
            node.loss = loss
            self._write(node, b"".join([step("prices", (denominator, len(levels))), *lines]))

    def _write(self, node: _Node, text: bytes) -> None:
        self.size += len(text) - len(node.text)
        node.text = text
