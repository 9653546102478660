"""Two methods against each other. Every interval holds wherever the unproven optima lie.

A run that hit a limit or crashed has the true ratio 0, so failing on a hard case never helps. One
that has not run yet may have any ratio.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import fmean, stdev

import numpy as np

from optext_exact.arrays import Float64s
from optext_exact.campaigns.cases import Case, Interval
from optext_exact.problem.bounds import ratio
from optext_exact.report.findings import Answer, grouped

LEVEL = 0.05
CONFIDENCE = 1 - LEVEL
_MOST_COUNTED = 500
"""Up to so many draws, Wilcoxon's test is exact. Its work grows with their cube."""

Exact = tuple[Fraction, Fraction]
"""The ends of an interval, where the sign of a sum must be right."""


_TIE = Fraction(0), Fraction(0)


def lead(case: Case, first: Fraction | None, second: Fraction | None) -> Exact:
    """The difference of two values' true ratios. `None` stands for a run that is still to come."""
    if first is None or second is None:
        first_low, first_high = _true_ratio(case, first)
        second_low, second_high = _true_ratio(case, second)
        return first_low - second_high, first_high - second_low
    if first == second:
        return _TIE
    # Both have the same optimum below the line, so this is narrower than the above.
    low, high = sorted((first - second) / Fraction(optimum) for optimum in case.optimum)
    return low, high


def _true_ratio(case: Case, value: Fraction | None) -> Exact:
    if value is None:
        return Fraction(0), Fraction(1)
    best, bound = case.optimum
    return ratio(value, bound), ratio(value, best)


def _mean(leads: Sequence[Exact]) -> Exact:
    lows, highs = zip(*leads, strict=True)
    return Fraction(sum(lows), len(lows)), Fraction(sum(highs), len(highs))


def leaders(
    cases: Sequence[Case], values: Mapping[str, Sequence[Fraction | None]]
) -> dict[str, bool]:
    """Those whose mean true ratio may be the highest, and whether that is certain."""
    found = {}
    for name, own in values.items():
        rivals = (theirs for other, theirs in values.items() if other != name)
        means = (_mean(list(map(lead, cases, own, theirs))) for theirs in rivals)
        lows, highs = zip(*means, strict=True)
        if min(highs) >= 0:
            found[name] = min(lows) >= 0
    return found


@dataclass(frozen=True)
class Duel:
    """Two methods on the cases that both apply to."""

    cases: int
    is_identical: bool
    """Whether every case is a tie."""
    graphs: tuple[int, int, int, int]
    """The draws that the first one has won, tied and lost, and those that are still open."""
    lead: Interval
    """The mean difference of the true ratios."""
    confidence: Interval | None
    """None where the cases are not at least two independent ones."""
    sign: float
    wilcoxon: float
    """Two-sided p-values."""
    first_ranks_higher: bool


def duel(leads: Sequence[Exact], draws: Sequence[str]) -> Duel:
    """From the first one's lead on each case, and the independent draw that the case belongs to."""
    mean = Interval(*map(float, _mean(leads)))
    clusters = list(grouped(range(len(leads)), draws.__getitem__).values())
    by_graph = [_mean([leads[case] for case in cluster]) for cluster in clusters]
    margin = _margin(leads, clusters)
    # Each side is tested with the unproven optima at their worst for it.
    sign, wilcoxon = zip(
        _one_sided([low for low, _ in by_graph]),
        _one_sided([-high for _, high in by_graph]),
        strict=True,
    )
    record = _record(by_graph)
    return Duel(
        cases=len(leads),
        is_identical=all(each == _TIE for each in leads),
        graphs=(*record, len(by_graph) - sum(record)),
        lead=mean,
        confidence=None if margin is None else Interval(mean.low - margin, mean.high + margin),
        sign=min(1.0, 2 * min(sign)),
        wilcoxon=min(1.0, 2 * min(wilcoxon)),
        first_ranks_higher=wilcoxon[0] < wilcoxon[1],
    )


def _record(leads: Sequence[Exact]) -> tuple[int, int, int]:
    wins, losses = sum(low > 0 for low, _ in leads), sum(high < 0 for _, high in leads)
    return wins, leads.count(_TIE), losses


def _one_sided(differences: Sequence[Fraction]) -> tuple[float, float]:
    """The sign test and Wilcoxon's signed-rank test, for differences above 0. Ties are dropped."""
    from scipy import stats

    # SciPy gets ranks, as floats could make or break a tie.
    rank = {size: place for place, size in enumerate(sorted(set(map(abs, differences))), start=1)}
    signed = [rank[each] if each > 0 else -rank[-each] for each in differences if each]
    if not signed:
        return 1.0, 1.0
    wins = sum(each > 0 for each in signed)
    sign = float(stats.binomtest(wins, len(signed), alternative="greater").pvalue)
    if wins in (0, len(signed)):  # the tests then agree, and this one is exact at any size
        return sign, sign
    if len(signed) > _MOST_COUNTED:
        return sign, float(stats.wilcoxon(signed, alternative="greater", correction=True).pvalue)
    # Equal sizes share the mean of their ranks, so twice a rank is a whole number.
    doubled = np.rint(2 * stats.rankdata(np.abs(signed))).astype(int).tolist()
    lost = sum(rank for rank, each in zip(doubled, signed, strict=True) if each < 0)
    return sign, _chance_of_at_most(lost, doubled)


def _chance_of_at_most(most: int, weights: Sequence[int]) -> float:
    """That the weights which a fair coin picks add up to no more than `most`.

    SciPy's `wilcoxon` approximates this from 14 pairs if two ranks are equal, and then finds
    differences that are not there.
    """
    chance_of_sum = np.zeros(most + 1)
    chance_of_sum[0] = 1
    for weight in weights:
        if weight <= most:
            chance_of_sum[weight:] += chance_of_sum[:-weight].copy()
        chance_of_sum /= 2
    return float(chance_of_sum.sum())


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted, so that the chance of any false finding among them is at most the level."""
    adjusted, highest = list(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = highest = max(highest, min(1.0, (len(p_values) - step) * p_values[index]))
    return adjusted


def verdict(duel: Duel, adjusted: float) -> str:
    """Which of A and B is better, given Wilcoxon's p-value after Holm's correction."""
    won, _, lost, undecided = duel.graphs
    if duel.is_identical:
        return "identical"
    if adjusted <= LEVEL:
        return "A" if duel.first_ranks_higher else "B"
    if not undecided and bool(won) != bool(lost):
        return "A never worse" if won else "B never worse"
    return "unclear"


def _margin(leads: Sequence[Exact], clusters: Sequence[list[int]]) -> float | None:
    """Student's t times the standard error of the mean, clustered by draw.

    With equally many cases in each draw, that is the paired t interval on the draws' means. The
    error is a seminorm, so the triangle inequality bounds what the unproven optima can add to it.
    """
    from scipy.special import stdtrit

    if len(clusters) < 2:
        return None
    middle, radius = _middles_and_radii([(float(low), float(high)) for low, high in leads])
    deviation = sum(
        math.hypot(*(terms[cluster].sum() for cluster in clusters))
        for terms in (middle - middle.mean(), radius + radius.mean())
    )
    error = math.sqrt(len(clusters) / (len(clusters) - 1)) * deviation / len(leads)
    return float(stdtrit(len(clusters) - 1, (1 + CONFIDENCE) / 2)) * error


def seed_deviation(answers: Sequence[Answer]) -> Interval | None:
    """The sample standard deviation of the true ratio, from case to case."""
    if len(answers) < 2:
        return None
    middle, radius = _middles_and_radii([answer.true_ratio for answer in answers])
    centre, doubt = stdev(middle.tolist()), math.hypot(*radius) / math.sqrt(len(answers) - 1)
    return Interval(max(0.0, centre - doubt), centre + doubt)


def repeat_deviation(answers: Sequence[Answer]) -> Interval | None:
    """The same from repeat to repeat on one case, as a mean over the cases."""
    if len(answers[0].scores) < 2:
        return None
    deviations = [
        [stdev(ends) for ends in zip(*(score.true_ratio for score in answer.scores), strict=True)]
        for answer in answers
    ]
    return Interval(*map(fmean, zip(*deviations, strict=True)))


def _middles_and_radii(
    intervals: Sequence[tuple[float, float]],
) -> tuple[Float64s, Float64s]:
    low, high = np.array(intervals).T
    return (low + high) / 2, (high - low) / 2
