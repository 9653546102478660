"""The paper's two upper bounds (section 5.3), and how far a value is from a bound."""

from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from operator import mul

import numpy as np

from optext_exact.problem.core import Problem


def trivial_bound(problem: Problem) -> int:
    """T(G): every object sits beside the most valuable one."""
    return problem.m * problem.values[0] - problem.total if problem.m else 0


def degree_bound(problem: Problem) -> int:
    """U(G): the vertices of highest degree are the centres, and their stars never overlap."""
    reach = np.sort(problem.digraph.degrees + 1)[::-1].cumsum()
    missing = problem.m - reach[reach < problem.m]
    return trivial_bound(problem) - sum(map(mul, problem.gaps, missing.tolist()))


def level_capacities(problem: Problem) -> list[int]:
    """For t = 1, 2, …, how many objects the t largest stars could hold beside their centres."""
    star_sizes = sorted((problem.digraph.degrees + 1).tolist(), reverse=True)
    return [min(problem.m, reach) - t for t, reach in enumerate(accumulate(star_sizes), start=1)]


def ratio(value: int | Decimal | Fraction, reference: int | Decimal) -> Fraction:
    """value / reference, exactly, with 0/0 counted as 1."""
    return Fraction(value) / Fraction(reference) if reference else Fraction(1)
