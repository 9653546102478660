"""One solve in a fresh process: python one_run.py PROBLEM.json SOLVER SECONDS THREADS

It uses only what every revision of the package has, so that `frontier.py` can time an older one.
"""

import json
import sys
from contextlib import suppress
from itertools import combinations, pairwise
from pathlib import Path

from optext_exact.models.linear import ModelTooLargeError
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.solvers.isolation import reusing_workers
from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.run import run_solver

path, solver, seconds, threads = sys.argv[1:]
n, edges, values = json.loads(Path(path).read_text())
with reusing_workers():
    # Load the solver first, on a clique with a tail, where U(G) leaves it something to prove.
    small = Graph(12, [*combinations(range(4), 2), *pairwise(range(3, 10))])
    # `auto` proves that one without an engine, whose worker it would then start on the clock.
    for part in ["auto", "milp-levels", "cpsat-levels"] if solver == "auto" else [solver]:
        run_solver(part, Ledger(Problem(small, [1] * 3 + [0] * 9), Settings()))
    ledger = Ledger(Problem(Graph(n, edges), values), Settings(float(seconds), int(threads)))
    with suppress(ModelTooLargeError):  # the ledger keeps the greedy and U(G)
        run_solver(solver, ledger)
print(json.dumps([ledger.value, ledger.bound, ledger.seconds, list(map(int, ledger.placement))]))
