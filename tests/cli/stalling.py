"""The command line, with a solver planted that never gets further than the greedy and U."""

import time

from optext_exact.cli.app import main
from optext_exact.solvers.registry import SOLVERS


def stall(ledger):
    while not ledger.done:
        time.sleep(0.05)


if __name__ == "__main__":
    SOLVERS["exhaustive"] = "__main__:stall"
    main()
