"""Proofs by the ordering tree, which wins with hubs and density.

The prover walks the branches that the checker's own rules leave, so a proof takes as long to check
as to find.
"""

import time
from collections.abc import Iterator

from optext_exact.certificates import check
from optext_exact.certificates.goal import Goal, Proof
from optext_exact.certificates.writing import step
from optext_exact.problem.bounds import degree_bound


def prove(goal: Goal) -> Iterator[Proof]:
    """Try for the optimum. Failing that, for ever better bounds, which grow dearer fast."""
    # Under half of the time: the check takes as long again.
    if proof := _walk(goal, goal.value, 0.45 * goal.remaining):
        yield proof
        return
    bound = degree_bound(goal.problem)
    stride = (bound - goal.value) // 16 + 1
    size = 0
    while proof := _walk(goal, bound - stride, goal.remaining / 2):
        yield proof
        if proof.bound == goal.value:
            return
        if len(proof.text) <= 2 * size:
            stride *= 2
        elif len(proof.text) > 6 * size > 0:
            stride = stride // 2 + 1
        bound, size = proof.bound, len(proof.text)


def _walk(goal: Goal, bound: int, seconds: float) -> Proof | None:
    """A proof of `bound`, or of the optimum if that is larger. None past a limit."""
    rules = goal.rules
    deadline = time.monotonic() + seconds
    text = bytearray()
    pending = [rules.root]
    while pending:
        prefix = pending.pop()
        too_large = len(text) > goal.max_bytes or prefix.length >= check.MAX_DEPTH
        if too_large or time.monotonic() > deadline:
            return None
        if rules.is_complete(prefix) and rules.trivial_bound - prefix.loss > goal.value:
            goal.offer_ordering(_centres(prefix))
        # If the value has risen, the steps so far list spare branches, which is allowed.
        branches = rules.branches(prefix, rules.trivial_bound - max(bound, goal.value))
        children = sorted((rules.extended(prefix, v) for v in branches), key=lambda p: p.rank)
        text += step("extend", (-child.rank[1] for child in reversed(children)))
        pending += children
    return Proof(max(bound, goal.value), bytes(text))


def _centres(prefix: check.Prefix) -> list[int]:
    centres = []
    while prefix.before:
        centres.append(-prefix.rank[1])
        prefix = prefix.before
    return centres[::-1]
