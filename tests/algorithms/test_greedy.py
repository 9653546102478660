from optext_exact.algorithms.greedy import greedy
from optext_exact.algorithms.ties import greedy_tie_range
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from optext_exact.problem.levels import greedy_ordering, place_ordering
from tests.support import random_problem


def runs_of_algorithm_4(problem, available, held=None, blue=frozenset()):
    """The paper's pseudocode word for word, over every tie; the first run is in vertex order."""
    held = held or {}
    if not available:
        yield held
        return
    closed = problem.digraph.closed_neighbourhood
    best = max(available)
    eligible = [v for v in range(problem.n) if v not in held or (v not in blue and held[v] < best)]
    whites = {v: sum(w not in held for w in closed(v)) for v in eligible}
    for v in eligible:
        if whites[v] == max(whites.values()):
            left = sorted([*available, held[v]] if v in held else available)
            now = {**held, v: left.pop()}
            for w in closed(v):
                if w not in now and left:
                    now[w] = left.pop(0)
            yield from runs_of_algorithm_4(problem, left, now, blue | {v})


def test_greedy_is_the_pseudocode_with_ties_to_the_first_vertex():
    for seed in range(1000):
        problem = random_problem(seed, max_vertices=16)
        expected = next(runs_of_algorithm_4(problem, problem.values))
        assert dict(zip(greedy(problem), problem.values, strict=True)) == expected


def test_greedy_is_worth_what_the_coverage_ordering_is():
    for seed in range(500):
        problem = random_problem(seed, max_vertices=30)
        by_ordering = place_ordering(problem, greedy_ordering(problem.graph))
        assert externality(problem, greedy(problem)) == externality(problem, by_ordering)


def test_tie_range_spans_every_run_of_the_pseudocode():
    ties_mattered = 0
    for seed in range(600):
        problem = random_problem(seed, max_vertices=9)
        if problem.graph.edge_count < problem.n - 4:  # lone vertices can be taken in any order
            continue
        values = [
            externality(problem, sorted(run, key=run.get, reverse=True))
            for run in runs_of_algorithm_4(problem, problem.values)
        ]
        assert greedy_tie_range(problem) == (min(values), max(values))
        ties_mattered += min(values) < max(values)
    assert ties_mattered > 10


def test_no_objects():
    assert greedy(Problem(Graph(2, [(0, 1)]), [])) == []
    assert greedy_tie_range(Problem(Graph(0), [])) == (0, 0)
