import random

from optext_exact.problem.bounds import degree_bound, trivial_bound
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.levels import coverage, place_ordering
from optext_exact.problem.loss import Rescaled
from tests.support import optimum_by_definition, optimum_by_subsets, random_problem


def test_the_level_identity():
    for seed in range(300):
        problem = random_problem(seed, max_vertices=6)
        assert optimum_by_subsets(problem) == optimum_by_definition(problem), seed


def test_an_allocation_is_worth_at_least_its_ordering():
    for seed in range(300):
        problem = random_problem(seed, max_vertices=15)
        ordering = random.Random(seed).sample(range(problem.n), problem.n)
        sizes = coverage(problem, ordering) + [problem.m] * problem.m
        worth = sum(gap * (sizes[t] - t - 1) for t, gap in enumerate(problem.gaps))
        assert externality(problem, place_ordering(problem, ordering)) >= worth, seed


def test_u_is_the_papers_collection_of_stars():
    for seed in range(300):
        problem = random_problem(seed, max_vertices=15)
        degrees = sorted(problem.graph.degrees.tolist(), reverse=True)
        k = next(k for k in range(problem.n + 1) if k + sum(degrees[:k]) >= problem.m)
        beside = [problem.values[i] for i in range(k) for _ in range(degrees[i])]
        leaves = problem.values[k:][::-1]
        stars = sum(centre - leaf for centre, leaf in zip(beside, leaves, strict=False))
        assert degree_bound(problem) == stars <= trivial_bound(problem), seed


def test_rounded_gaps_still_bound_the_optimum():
    rounded = 0
    for seed in range(200):
        small = random_problem(seed, max_vertices=9)
        problem = Problem(small.graph, [value**3 + value for value in small.values])
        rescaled = Rescaled(problem, 50)
        assert trivial_bound(rescaled.problem) <= 50
        bound = rescaled.bound(
            trivial_bound(rescaled.problem) - optimum_by_subsets(rescaled.problem)
        )
        optimum = optimum_by_subsets(problem)
        assert bound == optimum if rescaled.exact else bound >= optimum, seed
        rounded += not rescaled.exact
    assert rounded > 30
