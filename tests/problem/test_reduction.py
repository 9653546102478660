"""The reduction against the least loss by enumeration, and the array code against the plain."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

from optext_exact.errors import InputError
from optext_exact.problem.bounds import degree_bound, level_capacities
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.problem.levels import greedy_ordering, place_ordering
from optext_exact.problem.reduction import reduce
from optext_exact.problem.remainder import Remainder
from tests.support import optimum_by_subsets, random_directed_problem, random_problem


def problems(count, fewest=1, most=11):
    for seed in range(count):
        yield random_problem(seed, fewest, most)
        yield random_directed_problem(seed, fewest, most)


@pytest.fixture(params=[False, True], ids=["plain", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(Digraph, "is_large", request.param)


def sets_of(system):
    return [set(system.members[a:b].tolist()) for a, b in itertools.pairwise(system.starts)]


def value_in(problem, sets):
    """Of an ordering, by the level identity."""
    covered, value = set(), 0
    for t, gap in enumerate(problem.gaps, start=1):
        covered |= sets[t - 1] if t <= len(sets) else set()
        value += gap * (min(problem.m, len(covered)) - t)
    return value


def optimum_in(problem, sets):
    best = {frozenset(): 0}
    for t, gap in enumerate(problem.gaps, start=1):
        following = {}
        for (covered, value), members in itertools.product(best.items(), sets):
            total = value + gap * (min(problem.m, len(covered | members)) - t)
            following[covered | members] = max(following.get(covered | members, total), total)
        best = following
    return max(best.values())


def own(sets, u):
    return len(sets[u].difference(*sets[:u], *sets[u + 1 :]))


@pytest.mark.parametrize("only_containment", [False, True])
def test_each_step_is_allowed_none_is_left_and_the_optimum_stays(only_containment, either_way):
    beyond_containment = 0
    for problem in problems(200):
        reduction = reduce(problem.digraph, only_containment=only_containment)
        sets = [set(problem.digraph.closed_neighbourhood(v)) for v in range(problem.n)]
        for v, u in reduction.steps.tolist():
            assert u != v and len(sets[v] - sets[u]) <= own(sets, u)
            sets[v] -= sets[u]
            beyond_containment += bool(sets[v])
        assert sets_of(reduction.system) == [sets[v] for v in reduction.centres]
        assert sum(map(len, sets)) == len(reduction.system.members)
        for v, u in itertools.permutations(range(problem.n), 2):
            allowed = 0 if only_containment else own(sets, u)
            assert not sets[v] & sets[u] or len(sets[v] - sets[u]) > allowed
        assert optimum_in(problem, sets_of(reduction.system)) == optimum_by_subsets(problem)
    assert not beyond_containment if only_containment else beyond_containment > 100


def test_an_ordering_of_the_graph_becomes_one_of_the_system_that_is_no_worse():
    for seed, problem in enumerate(problems(200)):
        graph, rng = problem.digraph, random.Random(seed)
        reduction, ordering = reduce(graph), rng.sample(range(problem.n), rng.randint(0, problem.n))
        sets = sets_of(reduction.system)
        translated = [sets[centre] for centre in np.argsort(reduction.positions(ordering))]
        original = [set(graph.closed_neighbourhood(v)) for v in ordering]
        assert value_in(problem, translated) >= value_in(problem, original)


def test_the_remainder_counts_the_stars_of_the_first_m_vertices():
    for seed, problem in enumerate(problems(200, 4, 25)):
        remainder = Remainder(reduce(problem.digraph))
        size = remainder.solution_of(random.Random(seed).sample(range(problem.n), problem.n))
        stars = remainder.reduction.system.sizes.copy()
        stars[remainder.centres] = size
        assert stars.sum() == problem.n
        kept = np.diff(np.sort(stars)[::-1].cumsum().clip(max=problem.m), prepend=0)
        expected = [(kept >= k).sum() for k in range(1, remainder.largest + 2)]
        assert remainder.counts(size, problem.m)[1:].tolist() == expected


def test_hubs_with_many_leaves_leave_nothing_contested():
    graph = nx.star_graph(30_000)
    graph.add_edges_from((30_001, leaf) for leaf in range(20_000, 50_000) if leaf != 30_001)
    assert reduce(Graph(50_000, list(graph.edges))).system.contested_entries == 0


def answers(problem, seed):
    rng = random.Random(seed)
    prefix = rng.choices(range(problem.n), k=rng.randint(0, 4))
    ordering = list(greedy_ordering(problem.digraph, prefix))
    placements = [place_ordering(problem, each) for each in (prefix, ordering)]
    placements.append(rng.sample(range(problem.n), problem.m))
    return ordering, placements, [externality(problem, each) for each in placements]


def test_large_graphs_get_the_same_greedy_placement_and_value(monkeypatch):
    cases = list(problems(150, 1, 30))
    cases += [Problem(case.digraph, [a * 10**40 for a in case.values]) for case in cases[:20]]
    plain = [answers(problem, seed) for seed, problem in enumerate(cases)]
    monkeypatch.setattr(Digraph, "is_large", True)
    assert [answers(problem, seed) for seed, problem in enumerate(cases)] == plain


@pytest.mark.parametrize("placement", [(0,), (1, 1), (0, 3), (-1, 0), (0, 1, 2), (0, 10**30)])
def test_what_is_no_allocation_is_refused(placement, either_way):
    with pytest.raises(InputError, match="a vertex of its own"):
        externality(Problem(Graph(3, [(0, 1)]), [2, 1]), placement)


def test_the_degree_bound_is_the_sum_over_its_levels():
    for problem in problems(100):
        by_level = zip(problem.gaps, level_capacities(problem), strict=False)
        assert degree_bound(problem) == sum(gap * most for gap, most in by_level)
