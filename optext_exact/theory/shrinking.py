"""Make a bad instance as small as it can be while it stays bad."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.theory.claim import Check, Trial

MAX_SECONDS = 5


def shrink(trial: Trial, check: Check, still_bad: Callable[[Trial], bool]) -> Trial:
    """Until no single step helps, or time is up."""
    deadline = time.monotonic() + MAX_SECONDS
    candidates = _simpler(trial.problem)
    while (problem := next(candidates, None)) and time.monotonic() < deadline:
        if (simpler := check(problem)) and still_bad(simpler):
            trial, candidates = simpler, _simpler(simpler.problem)
    return trial


def _simpler(problem: Problem) -> Iterator[Problem]:
    """With one vertex, edge or object fewer, or with smaller values."""
    graph, values, edges = problem.graph, problem.values, problem.graph.edges
    distinct = sorted(set(values))
    firsts = [values.index(value) for value in distinct]
    fewer = [values[:i] + values[i + 1 :] for i in firsts if problem.m > 1]
    for vertex in np.argsort(graph.degrees, kind="stable"):  # lone vertices are likeliest to go
        kept = edges[(edges != vertex).all(axis=1)]
        smaller = Graph(problem.n - 1, kept - (kept > vertex))
        yield from (Problem(smaller, rest) for rest in [values, *fewer] if len(rest) < problem.n)
    for index in range(len(edges)):
        yield Problem(Graph(problem.n, np.delete(edges, index, axis=0)), values)
    yield from (Problem(graph, rest) for rest in fewer)
    for rank, old in enumerate(distinct):
        for new in sorted({0, rank, old // 2, old - 1}):
            if 0 <= new < old:
                yield Problem(graph, [new if value == old else value for value in values])
