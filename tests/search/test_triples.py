"""Penalised stars against every subset, and triples at the root against a dynamic program."""

import random
from itertools import accumulate, combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import isotonic_regression

import optext_exact as ox
from optext_exact.certificates import check
from optext_exact.instance.instance import problem_of
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.reduction import Reduction
from optext_exact.problem.remainder import Remainder
from optext_exact.problem.set_system import SetSystem
from optext_exact.search.multipliers import Multipliers
from optext_exact.search.params import TUNED
from optext_exact.search.root.components import no_components
from optext_exact.search.root.counts import Losses
from optext_exact.search.root.elimination import Plan
from optext_exact.search.root.layout import lay_out
from optext_exact.search.root.sizes import OpenSizes
from optext_exact.search.root.subgradient import NO_BOUND, new_ascent
from optext_exact.search.root.subproblem import Subproblem
from optext_exact.search.root.trust_region import Region
from tests.certificates.support import file_of, refusal, sound_steps
from tests.search.support import root_proof


def most_earned(margins, triples, charges=None):
    """By trying every subset."""
    return max(
        sum(margins[w] for w in star)
        - sum(penalty for triple, penalty in triples if len(set(triple) & set(star)) > 1)
        - sum((charges or [])[:size])
        for size in range(len(margins) + 1)
        for star in combinations(margins, size)
    )


def drawn_triples(rng, n):
    top = rng.choice([2, 6, 30])
    return [(set(rng.sample(range(n), 3)), rng.randint(0, top)) for _ in range(rng.randint(1, 14))]


def test_the_checkers_best_subset_is_the_best():
    for seed in range(400):
        rng = random.Random(seed)
        margins, triples = {w: rng.randint(-3, 12) for w in range(8)}, drawn_triples(rng, 10)
        best, floor = most_earned(margins, triples), rng.choice([-1, 0, 25])
        found = check.best_subset(margins, triples, floor)
        assert found == max(best, floor), seed


class Relaxation:
    """Of these sets as they are, with a step that stays at the multipliers that it is given."""

    def __init__(self, sets, triples):
        n, sets = len(set().union(*sets)), sorted(map(sorted, sets), key=len, reverse=True)
        system = SetSystem(n, np.array(list(map(len, sets))), np.concatenate(sets))
        self.remainder = Remainder(Reduction(system, np.arange(len(sets)), np.zeros((0, 2))))
        self.sizes = OpenSizes(self.remainder, n)
        self.losses = Losses(Problem(Graph(n), range(n)), self.sizes, 0)
        layout = lay_out(self.remainder, self.sizes, self.losses, spare=0)
        names, triples = self.remainder.centres, np.searchsorted(self.remainder.vertices, triples)
        self.subproblem = Subproblem(layout, Plan(), no_components(layout), triples, names)

    def best_at(self, rewards, charges, penalties):
        sub, point = self.subproblem, Multipliers.of(rewards, 0, charges, penalties)
        region = Region(np.zeros(len(charges)), np.full(len(charges), np.inf), 0.0, np.inf, False)
        limits = sub.uncontested, self.sizes.ranges, region
        centres = len(self.remainder.centres)
        ascent = new_ascent(TUNED.subgradient, point, point, *limits, centres=centres)
        list(sub.ascending(ascent, np.zeros(1), 0))
        return ascent.best


def test_a_step_that_gives_up_on_a_star_proves_nothing():
    """Its profit may be too low, and in a group so may that of the entry chosen in its place."""
    rng, n = random.Random(0), 151
    relaxation = Relaxation([range(n)] * 2, [rng.sample(range(n), 3) for _ in range(300)])
    assert relaxation.best_at([30] * n, [20] * n, [7] * 300).bound[0] == NO_BOUND
    assert relaxation.best_at([30] * n, [20] * n, [0] * 300).bound[0] > NO_BOUND


@pytest.mark.slow
def test_the_kernels_bound_is_that_of_the_best_penalised_stars():
    """At several points in turn, since each search starts from the last one's star."""
    penalised = 0
    for seed in range(60):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(10, rng.choice([0.4, 0.7]), seed)
        graph.add_edges_from(pairwise(range(10)))  # so that every vertex is contested
        sets = [{v, *graph[v]} for v in graph]
        vertices = [sorted(triple) for triple, _ in drawn_triples(rng, 10)]
        relaxation = Relaxation(sets, vertices)
        for _ in range(4):
            rewards = [rng.randint(5, 20) for _ in range(10)]
            charges = sorted((rng.randint(0, 15) for _ in relaxation.sizes.sizes), reverse=True)
            charges[0] += 10  # so that no reward is above the ceiling
            triples = [(triple, rng.randint(0, 6)) for triple in vertices]
            penalties = [penalty for _, penalty in triples]

            margins = [{w: rewards[w] for w in members} for members in sets]
            profits = sum(most_earned(own, triples, charges) for own in margins)
            least = relaxation.best_at(rewards, charges, penalties).least[0]
            assert least == sum(rewards) - profits - sum(penalties), seed
            penalised += profits < sum(most_earned(own, [], charges) for own in margins)
    assert penalised > 150


def test_charges_that_rise_are_replaced_by_the_nearest_that_fall():
    relaxation = Relaxation([range(9)] * 2, [[1, 2, 3]])
    for seed in range(50):
        charges = 2520 * np.random.default_rng(seed).integers(0, 9, 9)  # so that means are whole
        nearest = isotonic_regression(charges, increasing=False).x.round()
        assert relaxation.best_at([0] * 9, charges, [0]).charges.tolist() == nearest.tolist()


def clustered(seed):
    """Centres that overlap in pairs, as co-authors do."""
    rng = random.Random(seed)
    hubs, n = rng.randint(3, 5), rng.randint(11, 14)
    edges = [(w, hub) for w in range(hubs, n) for hub in rng.sample(range(hubs), 2)]
    edges += [rng.sample(range(n), 2) for _ in range(rng.randint(0, 3))]
    gaps = [rng.choice([0, 1, 2, 9]) for _ in range(rng.choice([n, n, n - 1]))]
    return Problem(Graph(n, edges), accumulate(gaps))


@pytest.mark.parametrize("cases", [1, 2**3], ids=["alone", "with groups"])
@pytest.mark.slow
def test_triples_raise_the_bound_and_never_past_the_optimum(cases):
    steps, stronger = [], 0
    for problem in map(clustered, range(160)):
        ledger = root_proof(problem, most=300, cases=cases, triples=True)
        steps.append(sound_steps(ledger))
        stronger += ledger.provable < root_proof(problem, most=300, cases=cases).provable
    assert sum(b"triple" in text for text in steps) > 5
    assert stronger > 2


@pytest.mark.parametrize("size", [2**50, 10**40])
def test_triples_on_huge_values_give_a_proof_that_the_checker_accepts(size):
    steps = []
    for small in map(clustered, range(12)):
        values = [size * value + rank for rank, value in enumerate(small.values)]
        steps.append(sound_steps(root_proof(Problem(small.digraph, values), cases=1, triples=True)))
    assert any(b"triple" in text for text in steps)


@pytest.mark.parametrize("values", ["uniform", "uniform:90%"])
def test_the_checker_repeats_triples_beside_groups_on_a_larger_graph(values):
    graph = nx.powerlaw_cluster_graph(250, 4, 0.3, seed=3)
    instance = ox.Instance(graph, ox.load("path:250", values=values).values)
    ledger = root_proof(problem_of(instance), most=1000, cases=2**6, triples=True)
    steps = b"".join(ledger.proofs[-1].steps)
    assert b"triple" in steps
    assert b"join" in steps
    assert not refusal(file_of(ledger))
    assert refusal(file_of(ledger, ledger.provable - 1))
