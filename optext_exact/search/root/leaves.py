"""The root's branching on counts: each leaf has its own multipliers, and all make a proof."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.ledger.proof import Proof, proof_line
from optext_exact.search.multipliers import Multipliers
from optext_exact.search.presolve import Presolved
from optext_exact.search.root.closing import closing
from optext_exact.search.root.counts import AS_IT_IS, Inequality, Losses
from optext_exact.search.root.sizes import OpenSizes, Ranges
from optext_exact.search.root.spelling import Speller


@dataclass(eq=False)
class Leaf:
    ranges: Ranges
    multipliers: Multipliers
    """Those that the next round starts from."""
    triples: Int64s
    """[triples × 3] Those that have a penalty in `multipliers`."""
    inequality: Inequality
    least_loss: int = 0
    has_tried_triples: bool = False
    splits: bytes = b""
    """The lines that come just before it in a certificate."""
    closing_lines: tuple[bytes, bytes] | None = None


class Leaves:
    def __init__(
        self, model: Presolved, sizes: OpenSizes, losses: Losses, multipliers: Multipliers
    ) -> None:
        self._head = model.proof_head
        self._losses = losses
        self._speller = Speller(model.remainder, sizes, losses)
        self._spelled: dict[int, tuple[Inequality, bytes]] = {}  # by id, from the last proof
        self._work_of_a_line = 3 * len(sizes.sizes) + len(np.unique(sizes.fixed_counts))
        no_triples = np.zeros((0, 3), np.int64)
        trivial = Inequality(
            least=0,
            charges=np.zeros(len(multipliers.charges), np.int64),
            ceiling=0,
            rewards=np.zeros(len(multipliers.rewards), np.int64),
            penalties=np.zeros(0, np.int64),
            triples=no_triples,
            groups=[],
            checking_work=model.entries,
        )
        least_loss = losses.least(trivial, sizes.ranges)
        self.all = [Leaf(sizes.ranges, multipliers, no_triples, trivial, least_loss)]

    @property
    def weakest(self) -> Leaf:
        return min(self.all, key=lambda leaf: leaf.least_loss)

    @property
    def upper_bound(self) -> int:
        return self._losses.upper_bound(self.weakest.least_loss)

    def is_open(self, leaf: Leaf, value: int) -> bool:
        return self._losses.upper_bound(leaf.least_loss) > value

    def offer(self, leaf: Leaf, inequality: Inequality) -> None:
        if (least_loss := self._losses.least(inequality, leaf.ranges)) > leaf.least_loss:
            leaf.inequality, leaf.least_loss, leaf.closing_lines = inequality, least_loss, None

    def closing(self, leaf: Leaf, value: int, most_programmes: int) -> Generator[int, None, None]:
        if not self.is_open(leaf, value):
            return
        lines = yield from closing(
            self._losses, leaf.inequality, leaf.ranges, value, most_programmes
        )
        if lines:
            leaf.closing_lines, leaf.least_loss = lines, self._losses.of_value(value)

    def split(self, leaf: Leaf, i: int, count: int) -> None:
        line, leaf.ranges, ranges_above = leaf.ranges.split(i, count)
        above = replace(leaf, ranges=ranges_above, splits=b"")
        leaf.splits += line
        self.all.insert(self.all.index(leaf) + 1, above)
        for child in leaf, above:
            self.offer(child, child.inequality)

    def proof(self) -> Proof:
        """As the one cut of the whole tree: no centre outranks the first."""
        lines, last, work = [*self._head.lines(nodes=0, cuts=1), proof_line("cut", [0])], None, 0
        known, self._spelled = self._spelled, {}
        for leaf in self.all:
            own, inequality = AS_IT_IS.line, leaf.inequality
            if inequality is not last:
                last, work = inequality, work + inequality.checking_work
                spelled = known.get(id(inequality)) or (inequality, self._speller.lines(inequality))
                self._spelled[id(inequality)], own = spelled, spelled[1]
            before, after = leaf.closing_lines or (b"", b"")
            lines += leaf.splits, before, own, after
            work += (1 + after.count(b"again")) * self._work_of_a_line
        return Proof(self.upper_bound, tuple(lines), cases=work)
