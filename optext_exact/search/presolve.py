"""The problem after reductions, as the flat arrays that all parts of the search read.

Centres are numbered apart from vertices: only undominated vertices are centres, by falling degree.

The ledger counts in the problem's own integers. The search has three units:
- `gaps` and the tree's limits are in the gaps' gcd, times a `coarseness` if the values are huge;
- `slot_loss` and all multipliers are in that unit over `scale`;
- the root's proven losses (`root/counts.py`) are in the gcd over `scale`, and never rounded.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optext_exact.arrays import Bitsets, Indices, Int8s, Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import undominated
from optext_exact.problem.levels import greedy_ordering, star_partition
from optext_exact.problem.loss import Rescaled
from optext_exact.search.multipliers import Multipliers
from optext_exact.search.params import PresolveParams

_MAX_TREE_VERTICES = 2**15 - 1  # gains are 16-bit lanes


class Layout(NamedTuple):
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
    members: Indices
    """Centre c covers `members[member_starts[c] : member_starts[c + 1]]`."""
    coverer_starts: Indices
    coverers: Indices
    """Likewise, the centres that cover each vertex."""
    member_bits: Bitsets
    """[centres × n/64] `members` as bitsets, or empty if the tree would not fit in memory."""
    coverer_matrix: Int8s
    """[n × centres, padded to blocks of 64] `coverers` as one row of 0 and 1, or empty."""


@dataclass(frozen=True)
class Presolved:
    layout: Layout
    centres: Int64s
    """The vertex that each centre is."""
    rescaled: Rescaled
    """What the layout's losses mean."""
    greedy: Int64s
    """[n] The size of each vertex's star in the greedy ordering."""
    picks: int
    """How many centres of the greedy ordering cover m vertices."""
    is_shallow: bool
    """Whether orderings are short enough for the tree to end."""
    multipliers: Multipliers
    """At which each star of the greedy ordering just pays for itself."""

    @property
    def mean_star(self) -> float:
        return self.layout.m / self.picks

    @property
    def fits_the_tree(self) -> bool:
        return self.layout.member_bits.size > 0

    def summary(self) -> str:
        layout, depth = self.layout, "shallow" if self.is_shallow else "too deep to search"
        return (
            f"presolve: {len(self.centres)} undominated centres, {len(layout.members)} entries, "
            f"{layout.levels} levels; the greedy has {self.picks} picks, so the tree is {depth}"
        )


def presolve(problem: Problem, params: PresolveParams) -> Presolved:
    layout, centres, rescaled = _lay_out(problem, params)
    owner, size, at_least = star_partition(problem.graph, list(greedy_ordering(problem.graph)))
    picks = 1 + int(np.searchsorted(np.sort(size)[::-1].cumsum(), problem.m))
    costs = layout.scale * np.array(rescaled.slot_costs(), float)
    charges = costs[at_least[1 : layout.largest + 1].clip(max=problem.m - 1)]
    rewards = np.append(0, charges.cumsum())[size[owner]] / size[owner]
    multipliers = Multipliers.of(rewards, np.sort(rewards)[problem.m - 1], charges)
    is_shallow = min(picks, layout.levels) <= params.shallow_picks
    return Presolved(layout, np.array(centres), rescaled, size, picks, is_shallow, multipliers)


def _bitsets(rows: Indices, bits: Indices, height: int, width: int) -> Bitsets:
    bitsets = np.zeros((height, -(-width // 64)), np.uint64)
    if height:
        np.bitwise_or.at(bitsets, (rows, bits // 64), np.uint64(1) << bits % 64)
    return bitsets


def _matrix(rows: Indices, columns: Indices, height: int, width: int, most: int) -> Int8s:
    width = -(-width // 64) * 64
    matrix = np.zeros((height if height * width <= most else 0, width), np.int8)
    if matrix.size:
        matrix[rows, columns] = 1
    return matrix.ravel()


def _lay_out(original: Problem, params: PresolveParams) -> tuple[Layout, list[int], Rescaled]:
    graph, n = original.graph, original.n
    centres = sorted(undominated(graph), key=lambda vertex: -len(graph.neighbours[vertex]))
    sizes = graph.degrees[centres] + 1
    members = np.array([w for v in centres for w in graph.closed_neighbourhood(v)], np.uint32)
    owners = np.repeat(np.arange(len(centres), dtype=np.uint32), sizes)

    # A bound adds up a few terms for each entry of `members`, none above the largest loss.
    room = 2**57 // (len(members) + n)
    rescaled = Rescaled(original, room)
    values = rescaled.problem.values
    top = max(1, rescaled.slot_costs()[-1])
    scale = min(max(2**10, 2**23 // top), room // top)
    levels = max(t for t, gap in enumerate(original.gaps, start=1) if gap)

    gaps = np.array(rescaled.problem.gaps, np.int64)
    fits = n <= _MAX_TREE_VERTICES and levels * n <= params.path_cells
    layout = Layout(
        m=original.m,
        levels=levels,
        exact=rescaled.exact,
        largest=int(sizes[0]),
        gaps=gaps,
        scale=scale,
        slot_loss=scale * (values[0] - np.pad(values, (0, n + 1 - original.m))),
        member_starts=np.append(0, sizes.cumsum()).astype(np.uint32),
        members=members,
        coverer_starts=np.append(0, np.bincount(members, minlength=n).cumsum()).astype(np.uint32),
        coverers=owners[np.argsort(members, kind="stable")],
        member_bits=_bitsets(owners, members, len(centres) if fits else 0, n),
        coverer_matrix=_matrix(members, owners, n, len(centres), params.matrix_cells),
    )
    return layout, centres, rescaled
