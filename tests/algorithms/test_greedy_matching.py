import itertools
import random
from fractions import Fraction

from optext_exact.algorithms.greedy import greedy
from optext_exact.algorithms.greedy_matching import greedy_matching
from optext_exact.algorithms.ties import greedy_matching_tie_range, greedy_tie_range
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from tests.support import optimum_by_subsets, random_problem


def gains_by_definition(closed, uncovered):
    """Over every tie, with the matching by enumeration. The first is in vertex order."""
    options = [around & uncovered for around in closed]
    gain = max(map(len, options))
    if gain > 2:
        for new in options:
            if len(new) == gain:
                yield from ([gain, *rest] for rest in gains_by_definition(closed, uncovered - new))
        return
    pairs = {new for new in options if len(new) == 2}
    size = max(
        size
        for size in range(len(uncovered) // 2 + 1)
        if any(len(set().union(*some)) == 2 * size for some in itertools.combinations(pairs, size))
    )
    yield [2] * size + [1] * (len(uncovered) - 2 * size)


def values_by_definition(problem):
    closed = [frozenset(problem.graph.closed_neighbourhood(v)) for v in range(problem.n)]
    return [
        sum(gap * (min(problem.m, sum(gains[:t])) - t) for t, gap in enumerate(problem.gaps, 1))
        for gains in gains_by_definition(closed, frozenset(range(problem.n)))
    ]


def spider(seed):
    """A hub that leaves pairs to be matched, under a random numbering."""
    rng = random.Random(seed)
    edges = [(0, v) for v in range(1, 6)] + [
        (v, w) for v in range(1, 6) for w in rng.sample(range(6, 12), 2)
    ]
    order = rng.sample(range(12), 12)
    values = [rng.randint(0, 9) for _ in range(rng.randint(10, 12))]
    return Problem(Graph(12, [(order[u], order[v]) for u, v in edges]), values)


def test_it_follows_its_definition_under_every_tie_and_never_trails_the_greedy():
    ties_mattered = matching_mattered = 0
    for problem in [
        *(random_problem(seed, 1, 12) for seed in range(500)),
        *map(spider, range(200)),
    ]:
        values = values_by_definition(problem)
        assert externality(problem, greedy_matching(problem)) == values[0]
        assert greedy_matching_tie_range(problem) == (min(values), max(values))
        by_greedy = externality(problem, greedy(problem))
        assert by_greedy <= values[0] <= greedy_tie_range(problem)[1]
        ties_mattered += min(values) < max(values)
        matching_mattered += by_greedy < values[0]
    assert min(ties_mattered, matching_mattered) > 10


def test_its_guarantee_on_general_values_and_fewer_objects():
    for seed in range(200):
        problem = random_problem(seed, 5, 10)
        worst, _ = greedy_matching_tie_range(problem)
        assert worst >= Fraction("0.61149") * optimum_by_subsets(problem)


def test_ties_between_separate_parts_do_not_multiply():
    paths = Graph(600, [(v, v + 1) for v in range(600) if v % 3 < 2])
    assert greedy_matching_tie_range(Problem(paths, [1] * 200 + [0] * 400)) == (400, 400)


def test_no_objects():
    assert not greedy_matching(Problem(Graph(2, [(0, 1)]), []))
    assert greedy_matching_tie_range(Problem(Graph(0), [])) == (0, 0)
