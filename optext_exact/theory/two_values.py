"""Claims about `two-values` on graphs that have too many matchings to try them all."""

from dataclasses import replace
from fractions import Fraction

from optext_exact.algorithms.ties import MAX_MATCHING_VERTICES
from optext_exact.algorithms.two_values import two_values
from optext_exact.problem.core import Problem, externality
from optext_exact.theory.claim import Conjecture, Trial
from optext_exact.theory.guarantees import at_least, worst_greedy, worst_two_values


def two_values_claim(claim: Conjecture, share: Fraction) -> Conjecture:
    """Every ratio is that of a run, so that no counter-example fails to replay."""
    caveat = MAX_MATCHING_VERTICES, "the matching half has only its default ties"
    return replace(claim, check=at_least(share, _worst_run), caveat=caveat)


def _worst_run(problem: Problem) -> Trial | None:
    if problem.n <= MAX_MATCHING_VERTICES:
        return worst_two_values(problem)
    trial = worst_greedy(problem)
    return trial and replace(trial, earned=externality(trial.problem, two_values(trial.problem)))
