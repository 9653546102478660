"""`milp-assignment` and `cpsat-assignment` on a problem with rules."""

from functools import partial

from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.rules import RuledModel
from optext_exact.rules.matching import permitted_placement
from optext_exact.rules.problem import RuledProblem
from optext_exact.solvers.engines.engine import LOSS_LIMIT, Engine, run_engine
from optext_exact.solvers.engines.measuring import record_model

_ROUNDED = (
    "the values, weights and shares together span more than an engine can tell apart "
    f"(over {LOSS_LIMIT:.0e} steps), so its bound is rounded outwards and may not close; "
    "fewer digits would help"
)


def solve_milp(ledger: Ledger) -> None:
    from optext_exact.solvers.engines.milp import run_milp
    from optext_exact.solvers.engines.pulp_engines import engine_class

    engine_class(ledger.settings.engine)
    isolate(ledger, partial(solve_ruled_model, run_milp, recorded=True))


def solve_cpsat(ledger: Ledger) -> None:
    from optext_exact.solvers.engines.cpsat import run_cpsat

    isolate(ledger, partial(solve_ruled_model, run_cpsat, recorded=True))


def solve_ruled_model(engine: Engine, ledger: Ledger, *, recorded: bool = False) -> None:
    """The model's figures are `recorded` if it is the whole solver, rather than part of `auto`."""
    problem = ruled_problem(ledger)
    with ledger.building():
        formulation = RuledModel(problem, LOSS_LIMIT)
    if not formulation.total:  # nothing can be earned, so there is nothing to choose
        ledger.offer(permitted_placement(problem))
        ledger.offer_bound(0)
        return
    if not formulation.exact:
        ledger.note(_ROUNDED)
    if recorded:
        record_model(ledger, formulation.model, formulation.bound)
    run_engine(engine, formulation, formulation.bound, ledger)


def ruled_problem(ledger: Ledger) -> RuledProblem:
    """The registry sends only such problems to the solvers for rules."""
    assert isinstance(ledger.any_problem, RuledProblem)
    return ledger.any_problem
