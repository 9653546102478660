"""One run of an algorithm, a solver or a bound on an instance, set against the optimum."""

from collections.abc import Callable
from dataclasses import replace

from optext_exact.algorithms.registry import Algorithm
from optext_exact.errors import AlgorithmError, SolverError
from optext_exact.instance.instance import Instance, any_problem_of, in_units, instance_of
from optext_exact.instance.numbers import Number
from optext_exact.problem.core import Problem
from optext_exact.rules.either import value_of
from optext_exact.solvers.users import Solution
from optext_exact.theory.claims.claim import Check, InstanceCheck, Trial, describe
from optext_exact.theory.optimum import optimum_of_any_order

LARGEST_SLACK = 2
UNNAMED = "this instance"
"""What a message calls an instance that was generated."""


def on_problems(check: InstanceCheck) -> Check:
    """The same check for a generated graph and values, with no rules."""
    return lambda problem: check(instance_of(problem, UNNAMED))


def run(algorithm: Algorithm, instance: Instance) -> Trial | None:
    problem = any_problem_of(instance)
    if isinstance(problem, Problem) and algorithm.objection(problem):
        return None
    try:
        placement = algorithm.place(instance)
    except AlgorithmError as error:
        return _refuting(instance, str(error))
    return _scored(instance, value_of(problem, placement))


def run_solver(solver: Callable[[Instance], Solution], instance: Instance) -> Trial:
    """It need not prove optimality, but what it claims must be true."""
    try:
        solution = solver(instance)
    except (AlgorithmError, SolverError) as error:
        return _refuting(instance, str(error))
    trial = _scored(instance, solution.value)
    if solution.bound < trial.optimum:
        claimed, best = in_units(instance, solution.bound), in_units(instance, trial.optimum)
        return _refuting(instance, f"its bound is {claimed}, and the optimum {best}")
    return trial


def run_bound(bound: Callable[[Instance], Number], instance: Instance) -> Trial:
    try:
        claimed = bound(instance)
    except (AlgorithmError, SolverError) as error:
        return _refuting(instance, str(error))
    best = in_units(instance, optimum_of_any_order(any_problem_of(instance)))
    if claimed < best:
        return _refuting(instance, f"the bound is {claimed}, and the optimum {best}")
    # Where nothing can be earned every bound is safe, so a hunt is kept away.
    if not best or claimed >= (1 + LARGEST_SLACK) * best:
        return replace(_trial_of(instance), slack=LARGEST_SLACK)
    return replace(_trial_of(instance), slack=float(claimed / best) - 1)


def _trial_of(instance: Instance) -> Trial:
    problem = any_problem_of(instance)
    if isinstance(problem, Problem):
        return Trial(problem)
    return Trial(Problem(problem.digraph, problem.values), with_rules=instance)


def _refuting(instance: Instance, fault: str) -> Trial:
    return replace(_trial_of(instance), fault=fault)


def _scored(instance: Instance, earned: int) -> Trial:
    if earned > (best := optimum_of_any_order(any_problem_of(instance))):
        raise SolverError(
            f"solver fault: an optimum of {best} beside an allocation of {earned}, on "
            f"{describe(instance)}"
        )
    return replace(_trial_of(instance), earned=earned, optimum=best)
