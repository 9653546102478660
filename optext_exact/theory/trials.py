"""One run of an algorithm or a bound, set against the optimum."""

from decimal import Decimal
from numbers import Real

from optext_exact.algorithms.registry import Algorithm
from optext_exact.errors import AlgorithmError, one_line
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.instance import instance_of
from optext_exact.theory.claim import Bound, Conjecture, Trial
from optext_exact.theory.optimum import optimum
from optext_exact.theory.samples import (
    levels_and_samples,
)


def run(algorithm: Algorithm, problem: Problem) -> Trial | None:
    if algorithm.objection(problem):
        return None
    try:
        placement = algorithm.place(instance_of(problem, "this instance"))
    except AlgorithmError as error:
        return Trial(problem, fault=str(error))
    return Trial(problem, externality(problem, placement), optimum(problem))


def upper_bound(name: str, bound: Bound) -> Conjecture:
    def check(problem: Problem) -> Trial:
        try:
            claimed = bound(instance_of(problem))
        except (Exception, SystemExit) as error:
            return Trial(problem, fault=f"bound {name} failed on this instance: {one_line(error)}")
        if not isinstance(claimed, Real | Decimal) or claimed != claimed:
            return Trial(problem, fault=f"bound {name} returned {claimed!r}, which is no number")
        if claimed < (best := optimum(problem)):
            return Trial(problem, fault=f"the bound is {claimed}, and the optimum {best}")
        return Trial(problem)

    statement = f"{name} is never below the optimum"
    return Conjecture(name, statement, "a sample of valuations", levels_and_samples, check)
