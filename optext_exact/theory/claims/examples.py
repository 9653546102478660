"""Worked instances, against the numbers in their text. The paper's vᵢ is vertex i − 1."""

from collections.abc import Callable
from dataclasses import replace

from optext_exact.algorithms.two_values import place_ones
from optext_exact.generators.graphs import path
from optext_exact.problem.core import Problem, externalities, externality
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.theory.claims.claim import Conjecture, Trial
from optext_exact.theory.claims.guarantees import worst_greedy, worst_two_values
from optext_exact.theory.claims.samples import ones_and_zeros


def _example_1(problem: Problem) -> Trial:
    gains = {v: gain for v, (_, gain) in externalities(problem, [0, 4, 2, 3]).items()}
    return _expect(Trial(problem), gains, {0: 0, 2: 5, 3: 4, 4: 4})


def _example_2(problem: Problem) -> Trial:
    worst = worst_two_values(problem) or Trial(problem)
    bad, best = (externality(problem, place_ones(problem, ones)) for ones in ([2, 4], [1, 3]))
    return _expect(worst, (worst.earned, bad, worst.optimum, best), (2, 2, 3, 3))


def _section_4_1(problem: Problem) -> Trial:
    """Adding v₁ lowers f({v₂}), so f is not monotone, and costs {v₂, v₃} less: not submodular."""

    def f(*ones: int) -> int:
        partial = ones_and_zeros(problem.graph, len(ones), len(ones) + problem.values.count(0))
        return externality(partial, place_ones(partial, ones))

    return _expect(Trial(problem), (f(0, 1), f(1), f(0, 1, 2), f(1, 2)), (1, 2, 2, 2))


def _directed_path(problem: Problem) -> Trial:
    worst = worst_greedy(problem) or Trial(problem)
    return _expect(worst, (worst.earned, worst.optimum), (1, 2))


def _expect(trial: Trial, found: object, printed: object) -> Trial:
    if found == printed:
        return trial
    return replace(trial, fault=f"found {found} where the text has {printed}")


def _example(
    name: str, statement: str, own: Problem, check: Callable[[Problem], Trial]
) -> Conjecture:
    return Conjecture(
        name,
        statement,
        "the paper's instance",
        problems=lambda *_: [own],
        check=lambda problem: check(problem) if problem is own else None,
        speaks_of=lambda graph: graph is own.digraph,
        examples=(own.digraph,),
    )


EXAMPLES = [
    _example(
        "example-1",
        "the allocation of Example 1 earns 5 + 4 + 4 = 13",
        Problem(Graph(5, [(0, 2), (0, 4), (3, 4)]), [9, 5, 4, 1]),
        _example_1,
    ),
    _example(
        "example-2",
        "two-values can earn 2 of 3 on a path of five vertices",
        ones_and_zeros(path(5), 2),
        _example_2,
    ),
    _example(
        "section-4.1",
        "the externality of a set of ones is neither monotone nor submodular",
        ones_and_zeros(Graph(5, [(0, 1), (1, 2), (2, 3), (2, 4)]), 3),
        _section_4_1,
    ),
]

DIRECTED_PATH = replace(
    _example(
        "directed-path",
        "greedy can earn 1 of 2 on a directed path of four vertices",
        ones_and_zeros(Digraph(4, [(0, 1), (1, 2), (2, 3)]), 2),
        _directed_path,
    ),
    scope="two ones, worst ties",
)
