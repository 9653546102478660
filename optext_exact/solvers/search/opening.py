"""A short walk in the tree, which settles most small instances before the rest is even imported."""

from functools import cache
from itertools import islice
from math import inf

from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.search import recording
from optext_exact.solvers.search.branching import Branching

PATH = Problem(Graph(4, [(0, 1), (1, 2), (2, 3)]), [1, 0, 0, 0])
_SLICES = 40
_LARGEST_GRAPH = 20_000  # entries: on a larger graph this walk settles nothing


def open_search(ledger: Ledger) -> None:
    if not ledger.done and ledger.problem.graph.size < _LARGEST_GRAPH:
        with ledger.compiling("the search"):
            warm_up_the_tree(ledger.certifying)
        for _ in islice(Branching(ledger).opening(), _SLICES):
            if ledger.done:
                return


@cache
def warm_up_the_tree(certifying: bool) -> None:
    next(Branching(Ledger(PATH, Settings(time_limit=inf))).opening())
    if certifying:
        recording.compile_now()
