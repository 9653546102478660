"""Call the kernel of annealing under rules once, as a solver does, which compiles or loads it."""

from optext_exact.problem.graph import Graph
from optext_exact.rules.annealing import SwapAnnealer
from optext_exact.rules.problem import RuledProblem


def swaps() -> None:
    annealer = SwapAnnealer(RuledProblem(Graph(2, [(0, 1)]), [1, 0]))
    annealer.start_from((0, 1))
    annealer.anneal(coolness=0, operations=1)


PARTS = (swaps,)
