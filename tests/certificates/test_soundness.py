"""No bound below the optimum passes, however the proof was made. Optima come from enumeration."""

import functools
import itertools
import random

import pytest

from optext_exact.certificates import check, ordering_tree, price_tree
from optext_exact.certificates.writing import step
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from tests.certificates.support import cold_goal, header, packed, refusal
from tests.support import optimum_by_definition, optimum_by_subsets, random_problem

PROVERS = [ordering_tree.prove, price_tree.prove]


def sparse_problem(seed):
    """Nearly regular, so that ties abound and the greedy often fails. Gaps are often 0."""
    rng = random.Random(seed)
    n = rng.randint(8, 12)
    edges = [pair for _ in range(rng.randint(2, 3)) for pair in _matching(rng, n)]
    scale = rng.choice([1, 1, 1, 6])
    gaps = [scale * rng.choice([0, 0, 1, 1, 2, 9]) for _ in range(rng.choice([n, n, n - 2]))]
    return Problem(Graph(n, edges), itertools.accumulate(gaps))


def _matching(rng, n):
    order = rng.sample(range(n), n)
    return zip(order[::2], order[1::2], strict=False)


def problems(count):
    for seed in range(count):
        yield sparse_problem(seed)
        yield random_problem(seed, 1, 10)


def least_loss(rules, prefix):
    """By trying every continuation."""
    if rules.is_complete(prefix):
        return prefix.loss
    useful = (v for v, gain in enumerate(rules.gains(prefix)) if gain)
    return min(least_loss(rules, rules.extended(prefix, v)) for v in useful)


@pytest.mark.parametrize("prove", PROVERS)
def test_provers_reach_the_optimum_of_the_definition(prove):
    for seed in range(60):
        problem = random_problem(seed, 1, 6)
        goal = cold_goal(problem)
        *_, proof = prove(goal)
        claim = check.check(packed(header(problem, proof.bound, goal.placement), proof.text))
        assert claim.value == claim.bound == optimum_by_definition(problem), seed


@pytest.mark.parametrize(("prove", "count"), [(PROVERS[0], 500), (PROVERS[1], 100)])
def test_the_rules_together_keep_an_optimal_ordering(prove, count):
    """A prover prunes by the checker's rules, so an unsound rule would make it stop short."""
    for problem in problems(count):
        goal = cold_goal(problem)
        *_, proof = prove(goal)
        assert goal.value == proof.bound == optimum_by_subsets(problem)
        assert not refusal(packed(header(problem, proof.bound, goal.placement), proof.text))


def test_every_rule_spares_the_one_ordering_that_the_lemmas_speak_of():
    for seed in range(600):
        problem = random_problem(seed, 4, 9)
        rules = cold_goal(problem).rules
        loss, centres = _highest_ranked_of_least_loss(problem)
        prefix = rules.root
        for centre in centres:
            if not rules.is_complete(prefix):
                assert centre in rules.branches(prefix, loss + 1), seed
                prefix = rules.extended(prefix, centre)
        assert prefix.loss == loss


def _highest_ranked_of_least_loss(problem):
    closed = [frozenset(problem.graph.closed_neighbourhood(v)) for v in range(problem.n)]

    @functools.cache
    def best(t, covered):
        """The loss negated, then the ranks."""
        if t == len(problem.gaps):
            return 0, ()
        options = []
        for v, around in enumerate(closed):
            later, ranks = best(t + 1, covered | around)
            now = problem.gaps[t] * max(0, problem.m - len(covered | around))
            options.append((later - now, ((len(around - covered), -v), *ranks)))
        return max(options)

    negated_loss, ranks = best(0, frozenset())
    return -negated_loss, [-rank[1] for rank in ranks]


def test_a_vertex_belongs_earlier_exactly_when_moving_it_improves_the_ordering():
    rng = random.Random(0)
    answers = []
    for seed in range(3000):
        problem = random_problem(seed, 8, 16)
        rules = cold_goal(problem).rules
        *centres, v = rng.sample(range(problem.n), rng.randint(3, 5))
        if len(centres) < len(rules.gaps):
            prefix = functools.reduce(rules.extended, centres, rules.root)
            if not rules.is_complete(prefix):
                moves = ([*centres[:p], v, *centres[p:]] for p in range(len(centres)))
                best_move = max(_merit(problem, moved) for moved in moves)
                answers.append(best_move > _merit(problem, [*centres, v]))
                assert rules.belongs_earlier(prefix, v) == answers[-1], seed
    assert min(answers.count(True), answers.count(False)) > 100


def _merit(problem, centres):
    """The loss negated, then the ranks."""
    covered, loss, ranks = set(), 0, []
    for gap, v in zip(problem.gaps, centres, strict=False):
        new = set(problem.graph.closed_neighbourhood(v)) - covered
        covered |= new
        loss += gap * max(0, problem.m - len(covered))
        ranks.append((len(new), -v))
    return -loss, ranks


def test_splits_leave_no_entry_out(monkeypatch):
    windows = []

    def record(_rules, _prefix, _candidates, leaf_windows, *_):
        windows.append(leaf_windows[0])
        return 10**9

    monkeypatch.setattr(check.Rules, "loss_by_prices", record)
    leaf = b"prices 1 0\n"
    steps = b"relax\nsplit 0 4\nsplit 0 2\n" + leaf * 2 + b"split 0 6\n" + leaf * 2
    check.check(packed(header(Problem(Graph(9), range(9)), 0), steps))
    assert windows == [(0, 2), (2, 4), (4, 6), (6, check.OPEN[1])]


@pytest.mark.parametrize("prove", PROVERS)
def test_a_prover_that_clings_to_a_false_incumbent_proves_nothing_false(prove):
    tried = 0
    for problem in problems(60):
        goal = cold_goal(problem)
        false_bound = optimum_by_subsets(problem) - 1
        if goal.value <= false_bound:
            *_, honest = prove(cold_goal(problem))
            assert refusal(packed(header(problem, false_bound), honest.text))
            goal.value, goal.offer_ordering = false_bound, lambda _: None
            goal.rules.branches = _never_refusing(goal.rules)
            for proof in prove(goal):
                assert refusal(packed(header(problem, false_bound), proof.text))
                tried += 1
    assert tried > 60


def _never_refusing(rules):
    branches = rules.branches
    return lambda prefix, floor: [] if rules.is_complete(prefix) else branches(prefix, floor)


def test_no_needed_branch_can_be_dropped():
    dropped = 0
    for problem in problems(100):
        goal = cold_goal(problem)
        list(ordering_tree.prove(goal))
        (proof,) = ordering_tree.prove(goal)  # from the optimum, it lists no spare branch
        lines = [line.split() for line in proof.text.splitlines()]
        for i, line in enumerate(lines):
            if len(line) > 1:
                end, pending = i + 1, 1  # find the end of the first child's subtree
                while pending:
                    end, pending = end + 1, pending + len(lines[end]) - 2
                pruned = [*lines[:i], line[:1] + line[2:], *lines[end:]]
                text = b"".join(b" ".join(words) + b"\n" for words in pruned)
                assert "left out" in refusal(packed(header(problem, proof.bound), text))
                dropped += 1
    assert dropped > 100


@pytest.mark.parametrize("prove", PROVERS)
def test_a_changed_certificate_passes_only_if_it_is_still_true(prove):
    rng = random.Random(0)
    false_claims = 0
    for problem in problems(40):
        *_, proof = prove(cold_goal(problem))
        for _ in range(3):
            changed = _with_another_edge_or_value(rng, problem)
            optimum = optimum_by_subsets(changed)
            for bound in {proof.bound, proof.bound - 1, optimum - 1} & set(range(optimum)):
                text = _with_other_numbers(rng, proof.text, rng.randint(0, 2))
                assert refusal(packed(header(changed, bound), text))
                false_claims += 1
    assert false_claims > 200


def _with_another_edge_or_value(rng, problem):
    edges, values = problem.graph.edges.tolist(), list(problem.values)
    if rng.random() < 0.5:
        edges.append(rng.choices(range(problem.n), k=2))
    elif rng.random() < 0.5:
        values[rng.randrange(problem.m)] += 1
    return Problem(Graph(problem.n, edges), values)


def _with_other_numbers(rng, text, changes):
    lines = [line.split() for line in text.splitlines()]
    for line in rng.choices(lines, k=changes):
        if len(line) > 1:
            i = rng.randrange(1, len(line))
            line[i] = b"%d" % rng.choice([0, int(line[i]) + 1, 2 * int(line[i])])
    return b"".join(b" ".join(words) + b"\n" for words in lines)


def test_no_prices_overstate_the_loss_after_a_prefix_and_within_windows():
    """Climb towards the best prices, to press on the bound where it is tight."""
    rng = random.Random(0)
    tight = 0
    for seed in range(150):
        problem = random_problem(seed, 6, 9)
        rules = cold_goal(problem).rules
        prefix = rules.root
        while not rules.is_complete(prefix) and rng.random() < 0.4:
            prefix = rules.extended(prefix, rng.randrange(problem.n))
        if rules.is_complete(prefix):
            continue
        candidates = rules.candidates(prefix)
        ts = range(prefix.length + 1, min(prefix.length + 3, len(rules.gaps)) + 1)
        t = rng.choice(ts)
        windows = {rng.choice(candidates): rng.choice([(0, t), (t, check.OPEN[1]), (t - 1, t)])}
        truth = _least_loss_in_windows(rules, prefix, candidates, windows, ts)

        def loss(prices, rules=rules, node=(prefix, candidates, windows), ts=ts):
            levels = [
                check.Level(t, rules.gaps[t - 1], row[0], row[1:])
                for t, row in zip(ts, prices, strict=True)
            ]
            return rules.loss_by_prices(*node, 1, levels)

        prices = [[0] + [rules.gaps[t - 1]] * problem.n for t in ts]
        best = loss(prices)
        for _ in range(150):
            trial = [row.copy() for row in prices]
            i, w = rng.randrange(len(ts)), rng.choice([0, rng.randint(1, problem.n)])
            trial[i][w] = rules.gaps[ts[i] - 1] * rng.randint(0, 2 if w else 5)
            if (reached := loss(trial)) >= best:
                prices, best = trial, reached
        assert best <= truth, seed
        tight += best == truth > prefix.loss
    assert tight > 20


def _least_loss_in_windows(rules, prefix, candidates, windows, ts):
    """Over the levels `ts`. A slot may stay empty."""
    losses = []
    for centres in itertools.product([*candidates, None], repeat=len(ts)):
        entry = {v: ts[centres.index(v)] if v in centres else check.OPEN[1] for v in windows}
        if all(after < entry[v] <= by for v, (after, by) in windows.items()):
            loss, covered = prefix.loss, 0
            for t, v in zip(ts, centres, strict=True):
                covered |= 0 if v is None else rules.bits[v] & prefix.uncovered
                loss += rules.gaps[t - 1] * max(0, prefix.missing - covered.bit_count())
            losses.append(loss)
    return min(losses)


def test_the_candidates_after_a_prefix_suffice():
    rng = random.Random(0)
    for seed in range(200):
        problem = random_problem(seed, 5, 7)
        rules = cold_goal(problem).rules
        if rules.gaps:
            prefix = rules.extended(rules.root, rng.randrange(problem.n))
            if not rules.is_complete(prefix):
                ts = range(2, len(rules.gaps) + 1)[:3]
                by_candidates, by_all = (
                    _least_loss_in_windows(rules, prefix, vertices, {}, ts)
                    for vertices in (rules.candidates(prefix), range(problem.n))
                )
                assert by_candidates == by_all <= least_loss(rules, prefix), seed


def test_values_beyond_any_float_are_exact():
    """On two stars, of three leaves and of two, the second gap alone decides the last digit."""
    graph = Graph(7, [(0, 1), (0, 2), (0, 3), (4, 5), (4, 6)])
    problem = Problem(graph, [10**199, 1, 0, 0, 0, 0, 0])
    optimum = 3 * 10**199 + 2
    assert not refusal(packed(header(problem, optimum), step("extend")))
    assert refusal(packed(header(problem, optimum - 1, [1, 2, 0, 3, 4, 5, 6]), step("extend")))
