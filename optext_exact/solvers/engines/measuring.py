"""Enter a formulation's size and LP bound in the ledger, whichever engine then solves it."""

from collections.abc import Callable
from dataclasses import replace

from optext_exact.ledger.clock import Clock
from optext_exact.ledger.figures import ModelFigures
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.linear import LinearModel


def record_model(ledger: Ledger, model: LinearModel, bound_of: Callable[[int], int]) -> None:
    """`bound_of` turns a lower bound on the objective into an upper bound on the value.

    From then on the engine's nodes and its log go to the ledger too. The LP bound is only
    reported: it never helps the run.
    """
    sizes = len(model.cost), model.row_count
    earlier = ledger.model or ModelFigures(*sizes)
    figures = ModelFigures(*sizes, lp_seconds=earlier.lp_seconds, nodes=earlier.nodes)
    ledger.describe_model(figures)

    seconds = ledger.settings.lp_seconds - figures.lp_seconds
    if seconds > 0:
        stopwatch = Clock()
        with ledger.off_the_clock():
            from optext_exact.solvers.engines.highs import least_of_relaxation

            least = least_of_relaxation(model, seconds, ledger.settings.threads)
        lp_bound = None if least is None else bound_of(least)
        spent = figures.lp_seconds + stopwatch.seconds
        ledger.describe_model(replace(figures, lp_bound=lp_bound, lp_seconds=spent))
