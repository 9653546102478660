"""Claims that an algorithm earns a share of the optimum."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from optext_exact.algorithms.greedy import greedy
from optext_exact.algorithms.greedy_matching import greedy_matching
from optext_exact.algorithms.greedy_swaps import greedy_swaps
from optext_exact.algorithms.registry import ALGORITHMS, Algorithm
from optext_exact.algorithms.ties import (
    MAX_MATCHING_VERTICES,
    Runs,
    extreme_matching_choices,
    greedy_matching_runs,
    greedy_swaps_runs,
)
from optext_exact.algorithms.two_values import place_ones, two_values
from optext_exact.problem.core import Placement, Problem, externality
from optext_exact.theory.claims.claim import Conjecture, Subject, Trial
from optext_exact.theory.claims.samples import (
    every_number_of_ones,
    renumbered,
    renumbered_samples,
)
from optext_exact.theory.claims.trials import on_problems, run
from optext_exact.theory.coverage import masks_of, worst_greedy_run
from optext_exact.theory.optimum import count_of_ones, optimum

_DEFAULT_TIES = MAX_MATCHING_VERTICES, "the matching half has only its default ties"
"""The caveat of `worst_two_values`, and the order above which it holds."""


def at_least(
    share: Fraction, measure: Callable[[Subject], Trial | None]
) -> Callable[[Subject], Trial | None]:
    def check(subject: Subject) -> Trial | None:
        trial = measure(subject)
        return trial and trial.held_to(share)

    return check


def guarantee(algorithm: Algorithm, share: Fraction | None) -> Conjecture:
    """With no share, only a crash or an invalid allocation refutes it."""
    promise = f"earns at least {share} of the optimum" if share else "gives valid allocations"
    claim = Conjecture(
        algorithm.name,
        f"{algorithm.name} {promise}",
        "a sample of valuations and numberings",
        renumbered_samples,
        on_problems(partial(run, algorithm)),
    )
    if algorithm is ALGORITHMS.get(algorithm.name):
        claim = _with_worst_ties(claim)
    return replace(claim, check=at_least(share or Fraction(0), claim.check))


def _with_worst_ties(claim: Conjecture) -> Conjecture:
    ones = replace(
        claim, scope="all valuations of ones and zeros, worst ties", problems=every_number_of_ones
    )
    screened = replace(ones, speaks_of=lambda _: True, screened=True)
    general = replace(screened, scope="all valuations, worst ties")
    return {
        "greedy": replace(general, check=worst_greedy),
        "greedy-matching": replace(
            general, check=lambda p: _worst_run(greedy_matching, greedy_matching_runs, p)
        ),
        "greedy-swaps": replace(
            general, check=lambda p: _worst_run(greedy_swaps, greedy_swaps_runs, p)
        ),
        "two-values": replace(screened, check=worst_two_values, caveat=_DEFAULT_TIES),
        "two-values-greedy": replace(screened, check=worst_greedy),
        "two-values-matching": replace(ones, check=worst_matching),
    }.get(claim.name, claim)


def worst_greedy(problem: Problem) -> Trial | None:
    """The kernel only chooses the numbering. The algorithm itself then runs, and is scored."""
    if not (ones := count_of_ones(problem)):
        return None
    picks = np.empty(ones, np.int64)
    found, expected, _ = worst_greedy_run(masks_of(problem.digraph), ones, ones, 1, 1, picks)
    if found:
        problem = renumbered(problem, picks.tolist())
    earned, best = externality(problem, greedy(problem)), optimum(problem)
    if earned != (expected if found else best):
        return Trial(problem, earned, best, f"greedy earns {earned}, which the screen rules out")
    return Trial(problem, earned, best)


def _worst_run(
    algorithm: Callable[[Problem], Placement],
    runs: Callable[[Problem], Runs],
    problem: Problem,
) -> Trial | None:
    """Numbered so that the algorithm itself makes its worst run, which is one of the greedy's."""
    if not count_of_ones(problem):
        return None
    expected, picks = min(runs(problem))
    problem = renumbered(problem, picks)
    earned, best = externality(problem, algorithm(problem)), optimum(problem)
    fault = None if earned == expected else f"it earns {earned}, and its worst ties {expected}"
    return Trial(problem, earned, best, fault)


def worst_matching(problem: Problem) -> Trial | None:
    if not count_of_ones(problem):
        return None
    choices, _ = extreme_matching_choices(problem)
    earned = externality(problem, place_ones(problem, choices.ones))
    return Trial(problem, earned, optimum(problem), choices=choices)


def worst_two_values(problem: Problem) -> Trial | None:
    """Where there are too many matchings to try, that half has its default ties."""
    if not (first := worst_greedy(problem)):
        return None
    if problem.n > MAX_MATCHING_VERTICES:
        return replace(first, earned=externality(first.problem, two_values(first.problem)))
    second = worst_matching(first.problem)
    return second and replace(
        first, earned=max(first.earned or 0, second.earned or 0), choices=second.choices
    )
