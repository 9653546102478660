"""The lines that every proof of the search starts with: the reduction's steps, and its centres."""

from functools import cached_property

from optext_exact.ledger.proof import proof_line
from optext_exact.problem.reduction import Reduction

_STEPS_IN_A_LINE = 50_000


class ProofHead:
    """They are spelled once, and only if a proof is wanted."""

    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction

    def lines(self, nodes: int, cuts: int) -> tuple[bytes, ...]:
        """For a search with so many nodes and cuts, in pieces."""
        return self._steps, proof_line("search", [nodes, cuts]).rstrip(), self._centres

    @cached_property
    def _steps(self) -> bytes:
        steps = self._reduction.steps
        return b"".join(
            proof_line("reduce", steps[first : first + _STEPS_IN_A_LINE].ravel())
            for first in range(0, len(steps), _STEPS_IN_A_LINE)
        )

    @cached_property
    def _centres(self) -> bytes:
        return proof_line("", self._reduction.centres)
