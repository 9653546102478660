"""Seeded small problems with rules, and their optima by the definition."""

import itertools
import random

from optext_exact.problem.graph import Digraph, Graph
from optext_exact.rules.problem import ANYWHERE, BEST, SUM, Places, RuledProblem


def random_digraph(rng, n):
    density = rng.choice([0.2, 0.35, 0.5, 0.8])
    kind, pairs_of = rng.choice(
        [(Graph, itertools.combinations), (Digraph, itertools.permutations)]
    )
    pairs = pairs_of(range(n), 2)
    return kind(n, [pair for pair in pairs if rng.random() < density])


def random_places(rng, n):
    listed = frozenset(rng.sample(range(n), rng.choice([1, rng.randint(1, n)])))
    return Places(listed, only=rng.random() < 0.6)


def random_ruled_problem(seed, min_vertices=2, max_vertices=6, *, feasible=True, top=None):
    """Any mix of rules, with m <= n. `top` is the largest value, weight and share."""
    rng = random.Random(seed)
    n = rng.randint(min_vertices, max_vertices)
    m = rng.choice([n, n, rng.randint(1, n)])
    top_value = rng.choice([1, 3, 30, top or 1000])
    values = sorted((rng.randint(0, top_value) for _ in range(m)), reverse=True)
    rules = [random_places(rng, n) for _ in range(3)]
    ruled_share = rng.choice([0, 0.3, 0.8]) if feasible else 0.8
    permitted = []
    for home in rng.sample(range(n), m):
        choices = [rule for rule in rules if home in rule or not feasible]
        choices.append(Places(frozenset([home]), only=True))
        permitted.append(rng.choice(choices) if rng.random() < ruled_share else ANYWHERE)
    heavy = [0, 1, 2, 5] if top is None else [0, 1, top - 1, top, rng.randint(1, top)]
    weights = rng.choice([None, [rng.choice(heavy) for _ in range(n)]])
    shares = rng.choice([BEST, BEST, SUM, (4, 2, 1), (1, 1), (top or 3, 1, 1, 1, 1, 1)])
    return RuledProblem(
        random_digraph(rng, n), values, permitted=permitted, weights=weights, shares=shares
    )


def keeps_the_rules(problem, placement):
    rules = zip(placement, problem.permitted, strict=True)
    return all((place in rule.listed) == rule.only for place, rule in rules)


def permitted_placements(problem):
    everything = itertools.permutations(range(problem.n), problem.m)
    return [placement for placement in everything if keeps_the_rules(problem, placement)]


def value_by_definition(problem, placement):
    """With none of the package's logic."""
    value_at = dict(zip(placement, problem.values, strict=True))
    leads = {place: [] for place in placement}
    for source in placement:
        for place in problem.digraph.neighbours[source]:
            if place in value_at:
                leads[place].append(max(0, value_at[source] - value_at[place]))
    shares = [1] * problem.n if problem.shares is None else problem.shares
    return sum(
        problem.weights[place] * share * lead
        for place in placement
        for share, lead in zip(shares, sorted(leads[place], reverse=True), strict=False)
    )


def optimum_by_definition(problem):
    """Quick up to 6 vertices."""
    return max(value_by_definition(problem, each) for each in permitted_placements(problem))
