"""An inequality of the root as the lines of a certificate (docs/certificates.md)."""

import numpy as np

from optext_exact.ledger.proof import proof_line
from optext_exact.problem.remainder import Remainder
from optext_exact.search.root.counts import Inequality, Losses
from optext_exact.search.root.sizes import OpenSizes


class Speller:
    """The certificate numbers all vertices and centres, and the root only the remainder's."""

    def __init__(self, remainder: Remainder, sizes: OpenSizes, losses: Losses) -> None:
        self._vertices = remainder.vertices
        self._sizes = sizes
        self._units = [losses.coarseness, losses.scale, 1]

    def lines(self, inequality: Inequality) -> bytes:
        head = [*self._units, len(inequality.groups), inequality.ceiling]
        charges = self._sizes.spelled(inequality.charges)
        first = proof_line("contested", [*head, *charges]).rstrip()
        rest = proof_line("", np.append(inequality.rewards, inequality.penalties))
        triples = [
            proof_line("triple", each) for each in self._vertices[inequality.triples].tolist()
        ]
        return b"".join([first, rest, *triples, *inequality.groups])
