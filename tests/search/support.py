"""The search's parts one at a time, with no good allocation to hide behind."""

import itertools
import random
from math import inf

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import Switches
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.search.params import TUNED
from optext_exact.search.presolve import presolve
from optext_exact.search.primal.incumbent import Incumbent
from optext_exact.search.root.bound import Root
from optext_exact.search.tree.branch_and_bound import Tree
from tests.support import random_directed_problem, random_problem


def sparse_problem(seed, fewest=8, most=12):
    """Nearly regular, so that ties abound and the greedy often fails. Gaps are often 0."""
    rng = random.Random(seed)
    n = rng.randint(fewest, most)
    edges = [pair for _ in range(rng.randint(2, 3)) for pair in _matching(rng, n)]
    scale = rng.choice([1, 1, 1, 6])
    gaps = [scale * rng.choice([0, 0, 1, 1, 2, 9]) for _ in range(rng.choice([n, n, n - 2]))]
    return Problem(Graph(n, edges), itertools.accumulate(gaps))


def _matching(rng, n):
    order = rng.sample(range(n), n)
    return zip(order[::2], order[1::2], strict=False)


def problems(count):
    """Those with something to search."""
    for seed in range(count):
        for problem in (
            sparse_problem(seed),
            random_problem(seed, 4, 12),
            random_directed_problem(seed, 4, 12),
        ):
            if any(problem.gaps):
                yield problem


def tuned(**parts):
    """The search's parameters, with those of some parts changed."""
    return TUNED._replace(**{name: getattr(TUNED, name)._replace(**parts[name]) for name in parts})


NO_OPENING = tuned(tree={"opening_entries": 0})


def cold_ledger(problem, **switches):
    start = range(problem.m), degree_bound(problem)
    settings = Settings(inf, threads=1, switches=Switches(**switches))
    return Ledger(problem, settings, start, certifying=True)


def run(ledger, slices, most=10**6):
    for work in itertools.islice(slices, most):
        ledger.spend("test", work)
        if ledger.done:
            break
    return ledger


def tree_proof(problem, share=1e6):
    """By default with a bound at every node."""
    ledger = cold_ledger(problem)
    opening = {"opening_share": share, "plain_opening_work": -1, "opening_work": inf}
    tree = Tree(ledger, presolve(problem, TUNED.presolve), tuned(tree=opening))
    return run(ledger, tree.opening())


def root_proof(
    problem,
    most=200,
    *,
    components=False,
    cases=2**12,
    whole=False,
    triples=False,
    programmes=60,
    reduction=True,
):
    """The root alone, in short rounds, for so many slices."""
    ledger = cold_ledger(problem, components=components, triples=triples, tree=False)
    params = tuned(
        root={"plain_rounds": ((128, 0.08, 1e-4),), "steps": 128},
        triples={"steps": 64, "rounds": 3},
        groups={"first_cases": cases, "last_cases": cases, "few_lost": 0}
        | {"whole_cases": 2**16 if whole else 1},
        counts={"programmes": programmes},
    )
    model = presolve(problem, params.presolve, reduction=reduction)
    root = Root(ledger, model, Incumbent(ledger, model, params.crossover), params)
    run(ledger, root.bounding(None), most)
    root.report()
    return ledger
