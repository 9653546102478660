"""The solver's log, which `--verbose` prints. It is the logger `optext_exact`, at level INFO."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from optext_exact.instance.instance import Instance, in_units
from optext_exact.ledger.ledger import Ledger
from optext_exact.rules.either import first_bound

LOGGER = logging.getLogger("optext_exact")

_HEADINGS = "source", "incumbent", "bound", "gap", "nodes", "groups", "work", "time"
_ROW = "{:<10} {:>{width}} {:>{width}} {:>9} {:>10} {:>6} {:>10} {:>8}"


@contextmanager
def logging_events(instance: Instance, ledger: Ledger) -> Iterator[None]:
    """A line for each event of the block, and after it where the time went."""
    if not LOGGER.isEnabledFor(logging.INFO):
        yield
        return
    problem, settings = ledger.any_problem, ledger.settings
    width = max(len("incumbent"), len(str(in_units(instance, first_bound(problem)))))

    def write_row(source: str) -> None:
        value = str(in_units(instance, ledger.value)) if ledger.has_allocation else "-"
        bound = str(in_units(instance, ledger.bound)) if ledger.has_bound else "-"
        counts = ledger.tally.nodes, ledger.tally.groups, ledger.work
        cells = source, value, bound, _gap(ledger), *counts, f"{ledger.seconds:.2f}s"
        LOGGER.info(_ROW.format(*cells, width=width))

    LOGGER.info(
        f"{instance.name}: {problem.n} vertices, {problem.digraph.edge_count} edges, "
        f"{problem.m} objects; threads {settings.threads}, seed {settings.switches.seed}"
    )
    LOGGER.info(_ROW.format(*_HEADINGS, width=width))
    write_row("start")
    ledger.on_event(lambda source, text: LOGGER.info(text) if text else write_row(source))
    try:
        yield
    finally:
        write_row("end")
        for part, seconds in ledger.tally.seconds.most_common():
            LOGGER.info(f"time in {part}: {seconds:.2f} s, work {ledger.tally.work[part]}")
        LOGGER.info(_outcome(ledger))


def _gap(ledger: Ledger) -> str:
    if not (ledger.has_allocation and ledger.has_bound):
        return "-"
    share = Fraction(ledger.bound - ledger.value, ledger.bound or 1)
    return f"{float(100 * share):.3g}%"


def _outcome(ledger: Ledger) -> str:
    if ledger.is_closed:
        return "optimal: the incumbent meets the bound"
    what = "optimal, but with no proof for a certificate" if ledger.proven else "open"
    if ledger.is_out_of_work:
        when = "at the work limit"
    else:
        when = "when the solver stopped" if ledger.remaining else "at the time limit"
    return f"{what} {when}; stalled: {ledger.stalled}"
