"""`search`: drive the kernel in slices, so that the clock and Ctrl-C are heard."""

import numpy as np

from optext_exact.problem.dominance import undominated
from optext_exact.problem.loss import Rescaled
from optext_exact.solvers.ledger import Ledger
from optext_exact.solvers.search import kernel


def solve(ledger: Ledger, seconds: float = float("inf")) -> None:
    if ledger.done:
        return
    rescaled = Rescaled(ledger.problem, 2**60)
    problem, graph = rescaled.problem, ledger.problem.graph
    centres = undominated(graph)
    bits = np.zeros((len(centres), -(-graph.n // 64) * 64), bool)
    for row, centre in zip(bits, centres, strict=True):
        row[graph.closed_neighbourhood(centre)] = True
    closed = np.packbits(bits, axis=1, bitorder="little").view(np.uint64)
    gaps = np.trim_zeros(np.array(problem.gaps, np.int64), "b")
    tree, depth = kernel.Tree(closed, gaps, problem.m), len(gaps) + 1
    path = kernel.Path(
        np.zeros(1, np.int64),
        np.zeros((depth, closed.shape[1]), np.uint64),
        np.zeros(depth, np.int64),
        np.zeros(depth, np.int64),
        np.zeros((depth, len(centres)), np.int32),
        np.zeros(depth, np.int64),
        np.zeros((depth, len(centres)), np.int32),
        np.full(depth, -1),
        np.zeros((depth, graph.degrees.max() + 2), np.int32),
    )
    nodes = 1 + 10_000_000 // closed.size
    while not ledger.done and ledger.seconds < seconds:
        limit = rescaled.loss_to_beat(ledger.value)
        outcome = kernel.explore(tree, path, limit, nodes)
        if outcome == kernel.FOUND:
            ledger.offer_ordering(centres[v] for v in path.pick[: path.depth[0] + 1])
        elif outcome == kernel.EXHAUSTED:
            ledger.offer_bound(ledger.value if rescaled.exact else ledger.bound)
            return
