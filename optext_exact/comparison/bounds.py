"""The upper bounds that stand beside an optimum: ours, and a user's own.

L lies between OPT and U(G), and maximises each level on its own. U(G) assumes that stars never
overlap; L only that the best centres of the levels nest.
"""

from functools import partial
from operator import mul
from typing import NamedTuple

from optext_exact.errors import InputError, unknown_name
from optext_exact.instance.instance import Instance, in_units, problem_of, refuse_rules
from optext_exact.instance.numbers import Number
from optext_exact.ledger.clock import Clock
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.bounds import level_capacities
from optext_exact.problem.core import Problem
from optext_exact.solvers.run import run_solver
from optext_exact.solvers.users import finite_bound_caller, within_limit
from optext_exact.user_code.functions import UserCode
from optext_exact.user_code.references import Wanted, is_users, reference_of
from optext_exact.workers.parent import reusing_workers

BOUNDS = ("U", "T", "L")
LOOSE = "L is loose: its time ran out, so the true L may be smaller"


def check_bound(wanted: Wanted) -> None:
    reference = reference_of(wanted, "bound")
    if is_users(wanted, "bound"):
        if reference.name in BOUNDS:
            raise InputError(f"{reference.name} is a built-in bound; give yours another name")
    elif reference.target not in BOUNDS:
        unknown = unknown_name("bound", reference.target, BOUNDS)
        raise InputError(f"{unknown}, or give your own as MODULE:FUNCTION")
    elif reference.name != reference.target:
        raise InputError(f"the built-in bound {reference.target} cannot be renamed")


def measure(code: UserCode, instance: Instance, time_limit: float, seed: int) -> Number | None:
    """A user's bound, or `None` if it was stopped at the limit."""
    return within_limit(partial(finite_bound_caller, seed=seed), code, instance, time_limit)[0]


class LevelBound(NamedTuple):
    value: Number
    loose: bool
    """Whether a level was left unsolved."""


def level_bound(instance: Instance, time_limit: float, threads: int | None = None) -> LevelBound:
    """A level that is not solved in time counts with its bound, so the sum is always valid."""
    refuse_rules(instance, "the bound L")
    problem = problem_of(instance)
    m, clock = problem.m, Clock(time_limit)
    ceilings = level_capacities(problem)
    levels = [t for t, gap in enumerate(problem.gaps, start=1) if gap]
    loose = False
    with reusing_workers(), clock.enclosing():
        for t in levels:
            if not clock.remaining:
                loose = True
                break
            ones = Problem(problem.digraph, [1] * t + [0] * (m - t))
            ledger = Ledger(ones, Settings.of(clock.remaining / 3, threads))
            run_solver("auto", ledger)
            ceilings[t - 1] = ledger.bound
            loose |= not ledger.proven
            if ledger.value == m - t:  # all is covered, here and on every later level
                break
    return LevelBound(in_units(instance, sum(map(mul, problem.gaps, ceilings))), loose)
