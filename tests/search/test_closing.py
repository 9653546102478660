"""Arithmetic on the counts, and the checker's `again`, against a list of all counts."""

import random
from itertools import accumulate, pairwise
from types import SimpleNamespace

import numpy as np

from optext_exact.certificates import check
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.search.root.closing import closing
from optext_exact.search.root.counts import Combination, Inequality, Losses
from optext_exact.search.root.sizes import Ranges
from tests.certificates.support import prefix_of


def losses_of(problem):
    """With every size open."""
    return Losses(problem, SimpleNamespace(objects=problem.m, fixed_counts=np.zeros(0, int)), 0)


def all_ranges(m, largest):
    sizes = np.arange(1, largest + 1)
    return Ranges(sizes, np.zeros(largest, np.int64), m // sizes)


def falling_counts(m, sizes, most):
    if sizes == 0:
        yield from [()] * (m == 0)
    for first in range(min(m, most) + 1 if sizes else 0):
        yield from ((first, *rest) for rest in falling_counts(m - first, sizes - 1, first))


def drawn(seed):
    """Values, an inequality that some counts nearly meet, and the loss of all that keep to it."""
    rng = random.Random(seed)
    m, sizes = rng.randint(8, 22), rng.randint(2, 5)
    values = [0, 1, *(1 + rise for rise in accumulate(rng.choices([0, 1, 2, 5], k=m - 2)))]
    problem = Problem(Graph(m), values)
    costs = [problem.values[0] - value for value in problem.values]
    every = list(falling_counts(m, sizes, m))
    scale = losses_of(problem).scale
    near = rng.choice(every)
    charges = np.array([scale * costs[min(n, m - 1)] + rng.randint(0, scale) for n in near])
    least = int(charges @ near) - rng.randint(0, 3 * scale)
    allowed = {n: sum(sum(costs[:k]) for k in n) for n in every if charges @ n >= least}
    return problem, Inequality(least, charges, *[None] * 6), allowed


def finished(generator):
    while True:
        try:
            next(generator)
        except StopIteration as end:
            return end.value


def test_no_combination_exceeds_a_loss_and_the_checker_gets_the_same():
    for seed in range(300):
        (problem, inequality, allowed), rng = drawn(seed), random.Random(seed)
        sizes, losses = len(inequality.charges), losses_of(problem)
        ranges, counts = all_ranges(problem.m, sizes), {}
        for i in rng.sample(range(sizes), 2):
            if ranges.fewest[i] < ranges.most[i]:
                count, side = rng.randrange(ranges.fewest[i], ranges.most[i]), rng.randint(1, 2)
                ranges = ranges.split(i, count)[side]
                counts[i + 1] = (0, count) if side == 1 else (count + 1, check.NEVER)
        how = Combination(
            rng.randint(0, 4), rng.randint(1, 3), rng.randint(-20 * losses.scale, 20 * losses.scale)
        )
        stretches = [check.Stretch(k, k, c) for k, c in enumerate(inequality.charges.tolist(), 1)]
        known = check.SizeBound(stretches, inequality.least, losses.scale)
        by_checker = prefix_of(problem).loss_by_counts(counts, known, *how)
        bound = losses.upper_bound(losses.least(inequality, ranges, how))
        assert by_checker == trivial_bound(problem) - bound, seed
        for n, loss in allowed.items():
            assert all(a >= b for a, b in pairwise(n))
            if all(low <= n[k - 1] <= high for k, (low, high) in counts.items()):
                assert by_checker <= loss, seed


def test_the_least_loss_of_the_counts_is_mostly_reached_and_never_passed():
    short = reached = 0
    for seed in range(300):
        problem, inequality, allowed = drawn(seed)
        losses, ranges = losses_of(problem), all_ranges(problem.m, len(inequality.charges))
        best = trivial_bound(problem) - min(allowed.values())
        assert not finished(closing(losses, inequality, ranges, best - 1, 1000)), seed
        if losses.upper_bound(losses.least(inequality, ranges)) > best:
            short += 1
            reached += bool(finished(closing(losses, inequality, ranges, best, 1000)))
    assert reached > 0.8 * short > 50
