"""Every claim by name."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import starmap

from optext_exact.algorithms import caterpillar, caterpillar_exact, degree_two, stars
from optext_exact.algorithms.registry import ALGORITHMS
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph
from optext_exact.theory.claims import reductions, special_graphs
from optext_exact.theory.claims.claim import MAX_ENUMERATED, Conjecture
from optext_exact.theory.claims.examples import DIRECTED_PATH, EXAMPLES
from optext_exact.theory.claims.guarantees import at_least, guarantee
from optext_exact.theory.claims.samples import every_level, every_number_of_ones, levels_and_samples
from optext_exact.theory.claims.trials import on_problems, run
from optext_exact.theory.graphs import sources as graphs

# (e − 1)/(e + 1), rounded up. No ratio on a small graph falls between the two.
PAPER_RATIO = Fraction("0.462117158")
# Just below the lower ends that `optext ratio` gives.
PROVEN_RATIOS = {"greedy": "0.59075", "greedy-matching": "0.61149", "greedy-swaps": "0.63212"}
# Those of docs/proofs/digraphs.md.
DIRECTED_RATIOS = {"greedy": "1/2", "greedy-swaps": "0.63212"}
OPTIMAL = Fraction(1)


def _paper_ratio(name: str, algorithm: str) -> Conjecture:
    statement = f"{algorithm} earns at least (e - 1)/(e + 1) of the optimum"
    return replace(guarantee(ALGORITHMS[algorithm], PAPER_RATIO), name=name, statement=statement)


def _proven_ratio(algorithm: str, share: str) -> Conjecture:
    return replace(
        guarantee(ALGORITHMS[algorithm], Fraction(share)),
        name=f"{algorithm}-guarantee",
        statement=f"{algorithm} earns at least {share} of the optimum",
    )


def _without(objection: Callable[[Problem], str | None]) -> Callable[[Digraph], bool]:
    return lambda graph: graph.n <= MAX_ENUMERATED and not objection(Problem(graph, []))


_CLAIMS = [
    Conjecture(
        "proposition-1",
        "k ones earn n - k exactly when some k vertices dominate the graph",
        "all valuations of ones and zeros",
        every_number_of_ones,
        reductions.proposition_1,
    ),
    Conjecture(
        "proposition-2",
        "an allocation keeps its ratio when the zeros that pad it are taken away",
        "all valuations of ones and zeros",
        every_level,
        reductions.proposition_2,
    ),
    _paper_ratio("theorem-1", "two-values"),
    Conjecture(
        "proposition-3",
        "smallest partial dominating sets give the optimum for two values",
        "all valuations of ones and zeros, worst ties",
        every_number_of_ones,
        at_least(OPTIMAL, reductions.proposition_3),
    ),
    Conjecture(
        "theorem-2",
        "degree-two is optimal on paths and cycles",
        "all valuations, worst ties",
        levels_and_samples,
        at_least(OPTIMAL, special_graphs.theorem_2),
        _without(degree_two.objection),
        graphs.paths_and_cycles,
    ),
    _PROPOSITION_4 := Conjecture(
        "proposition-4",
        "stars is optimal on a collection of stars",
        "all valuations, worst ties",
        levels_and_samples,
        at_least(OPTIMAL, special_graphs.proposition_4),
        _without(stars.objection),
        graphs.star_collections,
    ),
    Conjecture(
        "lemma-1",
        "the best objects on centres and the worst beside them are optimal on a short path",
        "all valuations, worst ties",
        levels_and_samples,
        at_least(OPTIMAL, special_graphs.lemma_1),
        _without(degree_two.objection),
        graphs.paths_with_lone_vertices,
    ),
    Conjecture(
        "proposition-5",
        "caterpillar earns at least 1/2 of the optimum on a caterpillar",
        "all valuations, worst ties",
        levels_and_samples,
        at_least(Fraction(1, 2), special_graphs.proposition_5),
        _without(caterpillar.objection),
        graphs.caterpillars,
    ),
    Conjecture(
        "proposition-6",
        "the optimum is at most U, and U at most T",
        "all valuations",
        levels_and_samples,
        reductions.proposition_6,
    ),
    *starmap(_proven_ratio, PROVEN_RATIOS.items()),
    Conjecture(
        "caterpillar-exact",
        "caterpillar-exact is optimal on a forest of caterpillars",
        "all valuations",
        levels_and_samples,
        at_least(OPTIMAL, on_problems(partial(run, ALGORITHMS["caterpillar-exact"]))),
        _without(caterpillar_exact.objection),
        graphs.caterpillar_forests,
    ),
    *EXAMPLES,
]
CLAIMS = {claim.name: claim for claim in _CLAIMS}

_FALSE_CLAIMS = [
    replace(
        _PROPOSITION_4,
        name="proposition-4-literal",
        statement="the best objects on the highest degrees are optimal on a collection of stars",
        scope="all valuations",
        check=at_least(OPTIMAL, special_graphs.proposition_4_literal),
    )
]
FALSE_CLAIMS = {claim.name: claim for claim in _FALSE_CLAIMS}
"""Tried only by name."""

_DIRECTED_CLAIMS = [
    CLAIMS["proposition-6"],
    *starmap(_proven_ratio, DIRECTED_RATIOS.items()),
    DIRECTED_PATH,
]
DIRECTED_CLAIMS = {claim.name: claim for claim in _DIRECTED_CLAIMS}
"""All that is claimed of digraphs."""
