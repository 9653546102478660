"""The reduced system as the flat arrays that the tree reads. Centres come largest set first.

`gaps` and the tree's limits are in the gaps' gcd, times a `coarseness` if the values are huge.
`slot_loss` and the multipliers are in that unit over `scale`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Float64s, Indices, Int8s, Int64s
from optext_exact.problem.loss import Rescaled
from optext_exact.search.params import PresolveParams
from optext_exact.search.presolve import Presolved


class TreeLayout(NamedTuple):
    m: int
    levels: int
    """The last level with a positive gap. Later centres change nothing."""
    exact: bool
    """False if the gaps were rounded down to fit 64 bits."""
    largest: int
    """The most vertices that a centre covers."""
    gaps: Int64s
    """[m − 1] The height of each level."""
    scale: int
    """Multipliers are whole numbers in this fraction of a unit of loss."""
    slot_loss: Int64s
    """[n + 1] What a vertex loses if this slot's centre is the first to cover it, times `scale`."""
    member_starts: Indices
    holder_starts: Indices
    holders: Indices
    """As in `SetSystem`."""
    member_bits: Bitsets
    """[centres × n/64] Their sets."""
    holder_matrix: Int8s
    """[n × centres, padded to blocks of 64] `holders` as one row of 0 and 1, or empty."""


class Prices(NamedTuple):
    """Multipliers for all vertices and all sizes, in units of the gaps' gcd."""

    rewards: Float64s
    charges: Float64s


@dataclass(frozen=True)
class TreeModel:
    presolved: Presolved
    layout: TreeLayout
    rescaled: Rescaled
    """What the layout's losses mean."""

    def greedy_prices(self) -> Prices:
        """At which each star of the greedy just pays for itself."""
        remainder, layout = self.presolved.remainder, self.layout
        system = remainder.reduction.system
        size = system.sizes.copy()
        size[remainder.centres] = self.presolved.greedy
        owner = system.first_holders(layout.largest - size)
        costs = self.rescaled.coarseness * np.array(self.rescaled.slot_costs(), float)
        at_least = remainder.at_least(self.presolved.greedy)
        charges = costs[at_least[1:-1].clip(max=layout.m - 1)]
        return Prices(np.append(0, charges.cumsum())[size[owner]] / size[owner], charges)

    def multipliers(self, prices: Prices) -> Float64s:
        """As a row of `Path.multipliers`."""
        unit = self.rescaled.coarseness / self.layout.scale
        return np.concatenate([prices.rewards / unit, [0], prices.charges.cumsum() / unit])


def tree_model(presolved: Presolved, params: PresolveParams) -> TreeModel:
    problem, system = presolved.problem, presolved.remainder.reduction.system
    n = problem.n
    members = system.members.astype(np.uint32)
    centres = system.centre_of_entry.astype(np.uint32)

    # A bound adds up a few terms for each entry of `members`, none above the largest loss.
    room = 2**57 // (len(members) + n)
    rescaled = Rescaled(problem, room)
    values = rescaled.problem.values
    top = max(1, rescaled.slot_costs()[-1])
    scale = min(max(2**10, 2**23 // top), room // top)

    layout = TreeLayout(
        m=problem.m,
        levels=presolved.levels,
        exact=rescaled.exact,
        largest=presolved.remainder.largest,
        gaps=np.array(rescaled.problem.gaps, np.int64),
        scale=scale,
        slot_loss=scale * (values[0] - np.pad(values, (0, n + 1 - problem.m))),
        member_starts=system.starts.astype(np.uint32),
        holder_starts=system.holder_starts.astype(np.uint32),
        holders=system.holders.astype(np.uint32),
        member_bits=_bitsets(centres, members, len(system), n),
        holder_matrix=_matrix(members, centres, n, len(system), params.matrix_cells),
    )
    return TreeModel(presolved, layout, rescaled)


def _bitsets(rows: Indices, bits: Indices, height: int, width: int) -> Bitsets:
    bitsets = np.zeros((height, -(-width // 64)), np.uint64)
    np.bitwise_or.at(bitsets, (rows, bits // 64), np.uint64(1) << bits % 64)
    return bitsets


def _matrix(rows: Indices, columns: Indices, height: int, width: int, most: int) -> Int8s:
    width = -(-width // 64) * 64
    matrix = np.zeros((height if height * width <= most else 0, width), np.int8)
    if matrix.size:
        matrix[rows, columns] = 1
    return matrix.ravel()
