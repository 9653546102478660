"""Claims that an algorithm earns a share of the optimum, and that a bound is above it."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Real

import numpy as np
from numpy.random import Generator

from optext_exact.algorithms.greedy import greedy
from optext_exact.algorithms.matching import maximum_matching
from optext_exact.algorithms.registry import ALGORITHMS, Algorithm
from optext_exact.algorithms.ties import MAX_MATCHING_VERTICES, extreme_matching_choices
from optext_exact.algorithms.two_values import place_ones
from optext_exact.errors import AlgorithmError, one_line
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.problem.instance import instance_of
from optext_exact.theory.claim import Bound, Check, Claim, Outcome
from optext_exact.theory.coverage import masks_of, worst_greedy_run
from optext_exact.theory.optimum import count_of_ones, optimum
from optext_exact.theory.samples import (
    every_number_of_ones,
    levels_and_samples,
    renumbered,
    sampled_valuations,
)

RENUMBERINGS = {3: 4, 4: 12, 5: 24, 6: 4}
"""By order, and else one. Small graphs are few, and give the plainest counter-examples."""


def at_least(share: Fraction, measure: Check) -> Check:
    def check(problem: Problem) -> Outcome | None:
        outcome = measure(problem)
        if outcome and outcome.ratio is not None and outcome.ratio < share:
            return replace(outcome, fault=f"it earns {outcome.earned} of {outcome.optimum}")
        return outcome

    return check


def guarantee(algorithm: Algorithm, share: Fraction | None) -> Claim:
    """With no share, only a crash or an invalid allocation refutes it."""
    promise = f"earns at least {share} of the optimum" if share else "gives valid allocations"
    claim = Claim(
        algorithm.name,
        f"{algorithm.name} {promise}",
        "a sample of valuations and numberings",
        renumbered_samples,
        partial(run, algorithm),
    )
    if algorithm is ALGORITHMS.get(algorithm.name):
        claim = _with_worst_ties(claim)
    return replace(claim, check=at_least(share or Fraction(0), claim.check))


def _with_worst_ties(claim: Claim) -> Claim:
    two_values = replace(
        claim, scope="all valuations of ones and zeros, worst ties", problems=every_number_of_ones
    )
    swept = replace(two_values, speaks_of=lambda _: True, screened=True)
    return {
        "greedy": replace(swept, check=worst_greedy, scope="all valuations, worst ties"),
        "two-values": replace(swept, check=worst_two_values),
        "two-values-greedy": replace(swept, check=worst_greedy),
        "two-values-matching": replace(two_values, check=worst_matching),
    }.get(claim.name, claim)


def renumbered_samples(graph: Graph, rng: Generator) -> Iterator[Problem]:
    """Each valuation on the graph as it came, and renumbered."""
    for problem in (*every_number_of_ones(graph, rng), *sampled_valuations(graph, rng)):
        yield problem
        for _ in range(RENUMBERINGS.get(graph.n, 1)):
            yield renumbered(problem, rng.permutation(graph.n).tolist())


def run(algorithm: Algorithm, problem: Problem) -> Outcome | None:
    if algorithm.objection(problem):
        return None
    try:
        placement = algorithm.place(instance_of(problem, "this instance"))
    except AlgorithmError as error:
        return Outcome(problem, fault=str(error))
    return Outcome(problem, externality(problem, placement), optimum(problem))


def worst_greedy(problem: Problem) -> Outcome | None:
    """The kernel only chooses the numbering. The algorithm itself then runs, and is scored."""
    if not (ones := count_of_ones(problem)):
        return None
    picks = np.empty(ones, np.int64)
    found, expected, _ = worst_greedy_run(masks_of(problem.graph), ones, ones, 1, 1, picks)
    if found:
        problem = renumbered(problem, picks.tolist())
    earned, best = externality(problem, greedy(problem)), optimum(problem)
    if earned != (expected if found else best):
        return Outcome(problem, earned, best, f"greedy earns {earned}, which the sweep rules out")
    return Outcome(problem, earned, best)


def worst_matching(problem: Problem) -> Outcome | None:
    if not count_of_ones(problem):
        return None
    choices, _ = extreme_matching_choices(problem)
    earned = externality(problem, place_ones(problem, choices.ones))
    return Outcome(problem, earned, optimum(problem), choices=choices)


def worst_two_values(problem: Problem) -> Outcome | None:
    """Where there are too many matchings to try, that half counts for the least it can earn."""
    if not (first := worst_greedy(problem)):
        return None
    if problem.n > MAX_MATCHING_VERTICES:
        ones = count_of_ones(problem)
        least = min(ones, problem.n - ones, len(maximum_matching(problem.graph)))
        return replace(first, earned=max(first.earned or 0, least))
    second = worst_matching(first.problem)
    return second and replace(
        first, earned=max(first.earned or 0, second.earned or 0), choices=second.choices
    )


def upper_bound(name: str, bound: Bound) -> Claim:
    def check(problem: Problem) -> Outcome:
        try:
            claimed = bound(instance_of(problem))
        except (Exception, SystemExit) as error:
            return Outcome(
                problem, fault=f"bound {name} failed on this instance: {one_line(error)}"
            )
        if not isinstance(claimed, Real | Decimal) or claimed != claimed:
            return Outcome(problem, fault=f"bound {name} returned {claimed!r}, which is no number")
        if claimed < (best := optimum(problem)):
            return Outcome(problem, fault=f"the bound is {claimed}, and the optimum {best}")
        return Outcome(problem)

    statement = f"{name} is never below the optimum"
    return Claim(name, statement, "a sample of valuations", levels_and_samples, check)
