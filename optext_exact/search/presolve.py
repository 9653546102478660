"""The problem after the reduction, as all parts of the search start from it.

The tree works on the whole reduced system (`tree/layout.py`). Annealing and the root work on the
remainder (`root/layout.py`), so what the reduction has settled costs them nothing.
"""

from dataclasses import dataclass

from optext_exact.arrays import Int64s
from optext_exact.problem.core import Problem
from optext_exact.problem.levels import greedy_ordering
from optext_exact.problem.reduction import reduce
from optext_exact.problem.remainder import Remainder
from optext_exact.search.params import PresolveParams
from optext_exact.search.proof_head import ProofHead

_MAX_TREE_VERTICES = 2**15 - 1  # gains are 16-bit lanes


@dataclass(frozen=True)
class Presolved:
    problem: Problem
    remainder: Remainder
    proof_head: ProofHead
    greedy: Int64s
    """The greedy's solution of the remainder."""
    picks: int
    """How many of its stars cover m vertices."""
    levels: int
    """The last level with a positive gap. Later centres change nothing."""
    is_shallow: bool
    """Whether orderings are short enough for the tree to end."""
    fits_the_tree: bool

    @property
    def mean_star(self) -> float:
        return self.problem.m / self.picks

    @property
    def entries(self) -> int:
        """What one pass over the remainder reads."""
        return len(self.remainder.system.members)

    def summary(self) -> str:
        system = self.remainder.system
        depth = "shallow" if self.is_shallow else "too deep to search"
        return (
            f"presolve: {len(system)} open centres and {system.n} contested vertices are left, "
            f"with {self.entries} of {self.problem.digraph.size} entries; {self.levels} levels; "
            f"the greedy has {self.picks} picks, so the tree is {depth}"
        )


def presolve(problem: Problem, params: PresolveParams, *, reduction: bool = True) -> Presolved:
    """Without `reduction`, it only drops the centres whose set lies within another's."""
    graph = problem.digraph
    remainder = Remainder(reduce(graph, only_containment=not reduction))
    greedy = remainder.solution_of(list(greedy_ordering(graph)))
    picks = int(remainder.counts(greedy, problem.m)[1])
    # The values fall, so the last level that has a height comes just before the first lowest one.
    levels = problem.values.index(problem.values[-1])
    return Presolved(
        problem=problem,
        remainder=remainder,
        proof_head=ProofHead(remainder.reduction),
        greedy=greedy,
        picks=picks,
        levels=levels,
        is_shallow=min(picks, levels) <= params.shallow_picks,
        fits_the_tree=problem.n <= _MAX_TREE_VERTICES and levels * problem.n <= params.path_cells,
    )
