"""A graph too large for the branch-and-bound tree still gets a sound value and bound."""

import itertools

import pytest

from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.search import layout
from optext_exact.solvers.search.activities import Search
from tests.support import optimum_by_subsets, random_problem


@pytest.mark.parametrize("limit", ["_MAX_TREE_VERTICES", "_MAX_PATH_CELLS"])
def test_the_root_alone_brackets_the_optimum(limit, monkeypatch):
    monkeypatch.setattr(layout, limit, 0)
    closed = 0
    for seed in range(40):
        ledger = Ledger(problem := random_problem(seed, 9, 12), Settings(threads=1))
        if ledger.proven:
            continue
        search = Search(ledger)
        slices = itertools.chain(search.branching.opening(), search.bounding())
        for _ in itertools.islice(slices, 60):
            if ledger.proven:
                break
        assert search.branching.sweep is None
        assert ledger.value <= optimum_by_subsets(problem) <= ledger.bound, seed
        closed += ledger.proven
    assert closed >= 3
