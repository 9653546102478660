"""The arrays that the kernels trust without a check."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import optext_exact as ox
from optext_exact.instance.instance import problem_of
from optext_exact.search.params import TUNED
from optext_exact.search.presolve import presolve
from optext_exact.search.tree.layout import tree_model


def members_of(bitset):
    return {64 * i + bit for i, word in enumerate(bitset) for bit in range(64) if word >> bit & 1}


def test_the_bitsets_hold_the_sets_when_built_in_another_thread():
    """NumPy 2.1.1 would drop the upper half of each word there."""
    problem = problem_of(ox.load("random:130x400"))
    presolved = presolve(problem, TUNED.presolve)
    with ThreadPoolExecutor(1) as pool:
        layout = pool.submit(tree_model, presolved, TUNED.presolve).result().layout
    system = presolved.remainder.reduction.system
    stars = [set(system.members[start:end].tolist()) for start, end in pairwise(system.starts)]
    assert [members_of(row) for row in layout.member_bits.tolist()] == stars
    assert [set(row.nonzero()[0]) for row in layout.holder_matrix.reshape(problem.n, -1)] == [
        {centre for centre, star in enumerate(stars) if vertex in star}
        for vertex in range(problem.n)
    ]
