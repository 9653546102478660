"""One solve in a fresh process: python one_run.py PROBLEM.json SOLVER SECONDS THREADS

It uses only what every revision of the package has, so that `frontier.py` can time an older one.
"""

import json
import sys
from pathlib import Path

from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.run import run_solver

path, solver, seconds, threads = sys.argv[1:]
n, edges, values = json.loads(Path(path).read_text())
ledger = Ledger(Problem(Graph(n, edges), values), Settings(float(seconds), int(threads)))
run_solver(solver, ledger)
print(json.dumps([ledger.value, ledger.bound, ledger.seconds]))
