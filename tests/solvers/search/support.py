"""The search's parts one at a time, with no good allocation to hide behind."""

import itertools
import random
from math import inf
from unittest.mock import patch

import numpy as np

from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.search import activities, branching, components, linking, root, rounds
from tests.support import random_problem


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
        for problem in sparse_problem(seed), random_problem(seed, 4, 12):
            if any(problem.gaps):
                yield problem


def cold_ledger(problem):
    start = range(problem.m), degree_bound(problem)
    return Ledger(problem, Settings(inf, threads=1), start, certifying=True)


def run(ledger, slices, most=10**6):
    for _ in itertools.islice(slices, most):
        if ledger.done:
            break
    return ledger


def tree_proof(problem, share=1e6):
    """By default with a climb at every node."""
    ledger = cold_ledger(problem)
    with patch.object(branching, "_OPENING_SHARE", share):
        return run(ledger, branching.Branching(ledger).opening())


def no_menus(layout, component):
    return components.listing_menus(layout, np.arange(len(component)))


def root_search(problem, *, menus=False, endgame=False, cases=2**12, whole=False, triples=False):
    """A ledger, its search, and the slices of the search's work at the root, in short rounds."""
    ledger = cold_ledger(problem)
    search = activities.Search(ledger)
    search.branching.is_shallow = not triples
    settings = {
        "listing_menus": components.listing_menus if menus else no_menus,
        "_PLAIN_ROUNDS": [(128, 0.08, 1e-4)],
        "_TRIPLE_STEPS": 64,
        "_TRIPLE_ROUNDS": 3,
    }
    schedule = {"_STEPS": 128, "_MOST_SUMS": 10**6 if endgame else -1}

    widths = {"_FIRST_CASES": cases, "_LAST_CASES": cases, "_WHOLE_CASES": 2**16 if whole else 1}

    def slices():
        bounding = search.bounding()
        while True:
            with (
                patch.multiple(rounds, **settings),
                patch.multiple(root, **schedule),
                patch.multiple(linking, **widths),
            ):
                next(bounding)
            yield

    return ledger, search, slices()


def root_proof(problem, most=80, **options):
    ledger, _, slices = root_search(problem, **options)
    return run(ledger, slices, most)
