"""Writes trees with `relax`, `split` and `prices`, which the checkers accept from old releases.

It branches on the level model, and puts the LP's duals at the leaves.
The weakest leaf is split first, so at every moment the tree proves the best bound that it can.
"""

import heapq
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.certificates import check
from optext_exact.certificates.check import Level, Windows
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.proof import MOST_BYTES, Proof, proof_line
from optext_exact.models.levels import LevelModel, horizon_of
from optext_exact.models.linear import ModelTooLargeError
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Placement, Problem
from optext_exact.solvers.engines.highs import load, work_of_pivots

_GROWTH = 1.3  # of the tree between reports: each costs a copy, and the process may be killed
_READING_WORK = 500  # for each entry of the graph and each level, to price a node exactly
_LARGEST_GAP = 10**9  # that the LP is shown
_FRACTIONAL = 1e-6


@dataclass
class _Node:
    windows: check.Windows
    depth: int
    loss: int = 0
    text: bytes = proof_line("prices", (1, 0))
    split: tuple[int, int] | None = None
    horizon: int = 0
    """Of the LP that priced it, which `basis` belongs to."""
    basis: Any = None
    children: list["_Node"] = field(default_factory=list)

    def __lt__(self, other: "_Node") -> bool:
        return (self.loss, -self.depth) < (other.loss, -other.depth)


def prove(ledger: Ledger) -> None:
    with suppress(ModelTooLargeError):
        tree, reported_size, growing = _PriceTree(ledger), 0, True
        while growing:
            growing = tree.bound > ledger.value and not ledger.done and tree.grow()
            if tree.bound < ledger.provable and (
                not growing or tree.size > _GROWTH * reported_size
            ):
                ledger.offer_proof(tree.proof())
                reported_size = tree.size


class _PriceTree:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, problem = ledger, ledger.problem
        around = [set(problem.digraph.closed_neighbourhood(v)) for v in range(problem.n)]
        self._rules = check.Prefix(problem.n, around, list(problem.values))
        self._trivial_bound = trivial_bound(problem)
        self._candidates = self._rules.candidates()
        self._horizon = max(1, horizon_of(problem), horizon_of(problem, ledger.placement))
        self._relax()
        self._root = _Node({}, depth=2)  # below the steps `relax` and its own
        self.size = len(self._root.text)
        self._price(self._root)
        self._leaves = [self._root]

    @property
    def bound(self) -> int:
        return self._trivial_bound - self._leaves[0].loss

    def grow(self) -> bool:
        """Strengthen the weakest leaf. False if that cannot be done."""
        node = self._leaves[0]
        if node.depth >= check.MAX_DEPTH or self.size + 3 * len(node.text) > MOST_BYTES:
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
            self._write(node, proof_line("split", node.split))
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
        steps, pending = [proof_line("relax")], [self._root]
        while pending:
            node = pending.pop()
            steps.append(node.text)
            pending += reversed(node.children)
        return Proof(self.bound, tuple(steps), cases=self.size)

    def _relax(self) -> None:
        self._lp = Relaxation(
            self._ledger.problem, self._horizon, self._candidates, self._rules.unit
        )

    def _price(self, node: _Node, basis: Any = None) -> None:
        pricing = self._lp.solve(node.windows, basis)
        node.split, node.basis, node.horizon = pricing.split, pricing.basis, self._lp.horizon
        reading = self._ledger.problem.digraph.size * (1 + len(pricing.levels))
        self._ledger.spend("LP prover", pricing.work + _READING_WORK * reading)
        self._ledger.offer_ordering(pricing.placement)
        if not pricing.split:  # its loss beyond the horizon went uncounted
            self._horizon = max(self._horizon, horizon_of(self._ledger.problem, pricing.placement))
        denominator, levels = pricing.denominator, pricing.levels
        loss = self._rules.loss_by_prices(self._candidates, node.windows, denominator, levels)
        if loss > node.loss:
            lines = [
                proof_line("level", (t, theta, mu, *lambdas)) for t, theta, mu, lambdas in levels
            ]
            node.loss = loss
            self._write(node, b"".join([proof_line("prices", (denominator, len(levels))), *lines]))

    def _write(self, node: _Node, text: bytes) -> None:
        self.size += len(text) - len(node.text)
        node.text = text


class Pricing(NamedTuple):
    denominator: int
    levels: list[Level]
    placement: Placement
    """The LP's solution, rounded."""
    split: tuple[int, int] | None
    """The vertex and level to branch on; None if the solution is integral."""
    basis: Any
    work: int


class Relaxation:
    """The LP of the levels up to `horizon`, solved again for each set of windows.

    Its duals become integer prices. Rounding, or an engine's mistake, can weaken what they prove,
    but cannot falsify it.
    """

    def __init__(self, problem: Problem, horizon: int, candidates: list[int], unit: int) -> None:
        self.horizon = horizon
        self._scale = unit * (max(problem.gaps) // (unit * _LARGEST_GAP) + 1)
        gaps = [gap // self._scale for gap in problem.gaps]
        scaled = Problem(problem.digraph, accumulate(reversed(gaps), initial=0))
        self._levels = LevelModel(scaled, horizon, candidates)
        self._gaps = np.array([gaps[t - 1] for t in self._levels.levels], float)
        self._index = {v: i for i, v in enumerate(candidates)}
        # Fine enough that all the roundings together cost under a tenth of a unit of loss.
        roundings = len(self._gaps) * 4 * (problem.n + problem.digraph.edge_count)
        self._denominator: int = 10 ** (len(str(roundings)) + 1)
        self._highs = load(self._levels.model, integral=False)

    def solve(self, windows: Windows, basis: Any = None) -> Pricing:
        chosen, ts = self._levels.chosen, self._levels.levels
        lower, upper = np.zeros(chosen.shape), np.ones(chosen.shape)
        for v, (after, by) in windows.items():
            lower[self._index[v]], upper[self._index[v]] = ts >= by, ts > after
        self._highs.changeColsBounds(chosen.size, chosen.ravel(), lower.ravel(), upper.ravel())
        if basis:
            self._highs.setBasis(basis)
        self._highs.run()
        solution = self._highs.getSolution()
        point = np.array(solution.col_value)
        return Pricing(
            self._denominator,
            self._prices(np.maximum(0, -np.nan_to_num(solution.row_dual))),
            self._levels.decode(point),
            self._split(point[chosen]),
            self._highs.getBasis(),
            work_of_pivots(self._highs, self._highs.getInfo().simplex_iteration_count),
        )

    def _prices(self, duals: Float64s) -> list[Level]:
        families = self._levels.model.rows
        parts = np.split(duals, np.cumsum([len(rows.limits) for rows in families]))
        dual = {rows.name: part for rows, part in zip(families, parts, strict=False)}
        shared = dual["cover"].reshape(self._levels.missed.shape)
        group_of = self._levels.group_of
        lambdas = (shared / np.bincount(group_of)[:, None])[group_of]
        thetas = dual.get("cap", self._gaps)
        rounded = np.rint(np.vstack([thetas, dual["budget"], lambdas]) * self._denominator)
        levels = []
        for t, gap, column in zip(self._levels.levels, self._gaps, rounded.T, strict=True):
            theta, mu, *rest = (int(price) * self._scale for price in column.tolist())
            full = int(gap) * self._denominator * self._scale
            levels.append(Level(int(t), min(theta, full), mu, rest))
        return levels

    def _split(self, chosen: Float64s) -> tuple[int, int] | None:
        """The vertex in most doubt over all levels, at the level that halves that doubt."""
        fraction = np.minimum(chosen, 1 - chosen)
        doubt = np.where(fraction > _FRACTIONAL, fraction * self._gaps, 0)
        if not doubt.any():
            return None
        i = doubt.sum(axis=1).argmax()
        so_far = doubt[i].cumsum()
        level = np.searchsorted(so_far, so_far[-1] / 2)
        return int(self._levels.centres[i]), int(self._levels.levels[level])
