"""No bound below the optimum passes, however the proof was made. Optima come from enumeration."""

import functools
import io
import itertools
import random

import pytest

from optext_exact.certificates import check
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from tests.certificates.support import (
    PROVERS,
    by_twin,
    file_of,
    header,
    packed,
    prefix_of,
    refusal,
    written_out,
)
from tests.search.support import problems, sparse_problem, tree_proof
from tests.support import optimum_by_definition, optimum_by_subsets, random_problem


def least_loss(prefix):
    """By trying every continuation."""
    if prefix.is_complete():
        return prefix.slots[-1].loss
    losses = []
    for v in [v for v, gain in enumerate(prefix.gains) if gain]:
        prefix.push(v)
        losses.append(least_loss(prefix))
        prefix.pop()
    return min(losses)


@pytest.mark.parametrize("prover", ["tree", "lp"])
def test_provers_reach_the_optimum_of_the_definition(prover):
    for seed in range(60):
        problem = random_problem(seed, 1, 6)
        if any(problem.gaps):
            claim = check.check(file_of(PROVERS[prover](problem)))
            assert claim.value == claim.bound == optimum_by_definition(problem), seed


@pytest.mark.slow
def test_the_rules_together_pass_the_optimum_and_nothing_less():
    for problem in problems(300):
        optimum = optimum_by_subsets(problem)
        search = proof_line("search", [10**6, 0, *range(problem.n)])
        assert by_twin(packed(header(problem, optimum), search))
        for bound in optimum, optimum - 1:
            for steps in search, written_out(problem, bound):
                assert bool(refusal(packed(header(problem, bound), steps))) == (bound < optimum)


def test_both_checkers_walk_the_same_tree_on_any_number_of_threads():
    deepest = 0
    for seed in range(12):
        problem = sparse_problem(seed, 22, 26)
        bound = tree_proof(problem).value
        lines = written_out(problem, bound).count(b"\n")
        enough, too_few = (proof_line("search", [lines - k, 0, *range(problem.n)]) for k in (1, 2))
        if lines > 1:
            assert not refusal(packed(header(problem, bound), enough))
            assert "more nodes" in refusal(packed(header(problem, bound), too_few))
            assert all(
                by_twin(packed(header(problem, bound), enough), threads) for threads in (1, 3)
            )
        deepest = max(deepest, lines)
    assert deepest > 500


@pytest.mark.slow
def test_every_rule_spares_the_one_ordering_that_the_lemmas_speak_of():
    for seed in range(600):
        problem = random_problem(seed, 4, 9)
        prefix = prefix_of(problem)
        loss, centres = _highest_ranked_of_least_loss(problem)
        for centre in centres:
            if not prefix.is_complete():
                assert centre in list(prefix.branches(loss + 1)), seed
                prefix.push(centre)
        assert prefix.slots[-1].loss == loss


def _highest_ranked_of_least_loss(problem):
    closed = [frozenset(problem.digraph.closed_neighbourhood(v)) for v in range(problem.n)]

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
        *centres, v = rng.sample(range(problem.n), rng.randint(3, 5))
        if len(centres) < len(prefix_of(problem).gaps):
            prefix = prefix_of(problem, centres)
            if not prefix.is_complete():
                moves = ([*centres[:p], v, *centres[p:]] for p in range(len(centres)))
                best_move = max(_merit(problem, moved) for moved in moves)
                answers.append(best_move > _merit(problem, [*centres, v]))
                assert prefix.belongs_earlier(v) == answers[-1], seed
    assert min(answers.count(True), answers.count(False)) > 100


def _merit(problem, centres):
    """The loss negated, then the ranks."""
    covered, loss, ranks = set(), 0, []
    for gap, v in zip(problem.gaps, centres, strict=False):
        new = set(problem.digraph.closed_neighbourhood(v)) - covered
        covered |= new
        loss += gap * max(0, problem.m - len(covered))
        ranks.append((len(new), -v))
    return -loss, ranks


def test_splits_leave_no_entry_out(monkeypatch):
    windows = []

    def record(_prefix, _candidates, leaf_windows, *_):
        windows.append(leaf_windows[0])
        return 10**9

    monkeypatch.setattr(check.Prefix, "loss_by_prices", record)
    leaf = b"prices 1 0\n"
    steps = b"relax\nsplit 0 4\nsplit 0 2\n" + leaf * 2 + b"split 0 6\n" + leaf * 2
    check.check(packed(header(Problem(Graph(9), range(9)), 0), steps))
    assert windows == [(0, 2), (2, 4), (4, 6), (6, check.OPEN[1])]


def test_counts_leave_no_number_out(monkeypatch):
    ranges = []
    monkeypatch.setattr(
        check.Prefix, "loss_by_counts", lambda _, counts, *__: ranges.append(counts[1]) or 10**9
    )
    leaf = proof_line("sizes", [1, 1, 1, 0, *[0] * 10])
    steps = b"cut 0\ncount 1 4\ncount 1 2\n" + leaf * 2 + b"count 1 6\n" + leaf * 2
    check.check(
        packed(
            header(Problem(Graph(9), range(9)), 0), proof_line("search", [0, 1, *range(9)]) + steps
        )
    )
    assert ranges == [(0, 2), (3, 4), (5, 6), (7, check.NEVER)]


def test_no_needed_branch_can_be_dropped():
    dropped = 0
    for problem in problems(100):
        optimum = optimum_by_subsets(problem)
        lines = [line.split() for line in written_out(problem, optimum).splitlines()]
        for i, line in enumerate(lines):
            if len(line) > 1:
                end, pending = i + 1, 1  # find the end of the first child's subtree
                while pending:
                    end, pending = end + 1, pending + len(lines[end]) - 2
                pruned = [*lines[:i], line[:1] + line[2:], *lines[end:]]
                text = b"".join(b" ".join(words) + b"\n" for words in pruned)
                assert "left out" in refusal(packed(header(problem, optimum), text))
                dropped += 1
    assert dropped > 100


@pytest.mark.parametrize("prover", PROVERS)
@pytest.mark.slow
def test_a_changed_certificate_passes_only_if_it_is_still_true(prover):
    rng = random.Random(0)
    false_claims = 0
    for problem in problems(40):
        proof = PROVERS[prover](problem).proofs[-1]
        for _ in range(3):
            changed = _with_another_edge_or_value(rng, problem)
            optimum = optimum_by_subsets(changed)
            for bound in {proof.bound, proof.bound - 1, optimum - 1} & set(range(optimum)):
                text = _with_other_numbers(rng, b"".join(proof.steps), rng.randint(0, 2))
                assert refusal(packed(header(changed, bound), text))
                false_claims += 1
    assert false_claims > 200


@pytest.mark.slow
def test_the_twin_judges_changed_cuts_as_the_checker_does():
    """True claims, so that the verdict turns on the arithmetic. `refusal` compares the two."""
    rng = random.Random(0)
    reasons = []
    for seed in range(40):
        ledger = tree_proof(sparse_problem(seed, 16, 22))
        head, *cuts = b"".join(ledger.proofs[-1].steps).splitlines(keepends=True)
        for _ in range(12 if cuts else 0):
            text = head + _with_other_numbers(rng, b"".join(cuts), rng.randint(1, 2))
            reasons.append(refusal(packed(header(ledger.problem, ledger.provable), text)))
    assert min(reasons.count(None), reasons.count("the multipliers do not prove the bound")) > 30


@pytest.mark.slow
def test_the_twin_agrees_on_bounds_around_the_trivial_one():
    """Above T the floor is negative, so a cut that shows a negative loss may still reach it."""
    rng = random.Random(0)
    passed = []
    for problem in problems(60):
        count = len(problem.digraph.closed_neighbourhood(0)) + problem.n
        sizes = proof_line("sizes", [1, 2, 1, 0, *rng.choices(range(4), k=count)])
        steps = proof_line("search", [10**6, 1, *range(problem.n)]) + b"cut 0\n" + sizes
        for more in 0, 1, 5, 50, 10**30:
            bound = trivial_bound(problem) + more
            passed.append(not refusal(packed(header(problem, bound), steps)))
    assert min(passed.count(True), passed.count(False)) > 30


def test_the_twin_finds_a_cut_far_below_the_root():
    """With one cut, its index starts too small for the path."""
    problem = Problem(Graph(12), range(12))
    steps = proof_line("cut", range(9)) + proof_line("sizes", [1, 1, 1, 0, *[0] * 5])
    assert by_twin(packed(header(problem, 66), proof_line("search", [0, 1, *range(12)]) + steps))


def test_no_multipliers_counts_and_groups_overstate_the_loss_of_the_canonical_ordering():
    """Groups and triples are drawn at random. The climb presses where the bound is tight."""
    rng = random.Random(0)
    tight = 0
    for problem in problems(70):
        loss, centres = _highest_ranked_of_least_loss(problem)
        prefix = prefix_of(problem)
        for centre in centres[: rng.choice([0, 0, 1])]:
            prefix.push(centre)
        if prefix.is_complete():
            continue
        v, groups = centres[prefix.length], _any_groups(rng, problem)
        sizes, k = _later_star_sizes(problem, centres, prefix.length), rng.randint(1, 3)
        count = sum(size >= k for size in sizes)
        counts = {k: (rng.choice([0, count]), rng.choice([count, check.NEVER]))}
        triples = [set(rng.choices(range(problem.n), k=3)) for _ in range(rng.choice([0, 3]))]
        point, best = [0] * (prefix.gains[v] + len(prefix.uncovered()) + len(triples)), -1
        for _ in range(80):
            rise, trial = rng.choice([-2, -1, 1, 1, 2, 6]), point.copy()
            for i in rng.sample(range(len(point)), rng.choice([1, 2, len(point)])):
                trial[i] = max(0, trial[i] + rise)
            lines = [proof_line("triple", [*triple, *triple, *triple][:3]) for triple in triples]
            lines += [proof_line(word.decode(), numbers) for word, numbers in groups]
            reader = check.Reader(io.BytesIO(b"".join(lines)), 4, lambda *_: None, 2**30)
            known = check.read_sizes(prefix, v, [1, 2, 1, len(groups), *trial], reader)
            reached = prefix.loss_by_counts(counts, known)
            if reached >= best:
                point, best = trial, reached
        assert best <= loss
        tight += best == loss > prefix.slots[-1].loss
    assert tight > 15


def _later_star_sizes(problem, centres, length):
    covered, sizes = set(), []
    for v in centres + list(range(problem.n)):
        new = set(problem.digraph.closed_neighbourhood(v)) - covered
        sizes.append(min(len(new), max(0, problem.m - len(covered))))
        covered |= new
    return sizes[length:]


def _any_groups(rng, problem):
    if rng.random() < 0.2 and problem.n < 9:
        return [(b"component", list(range(problem.n)))]
    groups, stack = [], []
    for centre in rng.sample(range(problem.n), rng.randint(0, problem.n)):
        around = problem.digraph.closed_neighbourhood(centre)
        stack.append(rng.sample(around, min(len(around), rng.randint(1, 3))))
        groups.append((b"link", [centre, *stack[-1]]))
        if len(stack) > 1 and rng.random() < 0.8:
            both = sorted({*stack.pop(), *stack.pop()})
            stack.append(rng.sample(both, min(len(both), 4)))
            groups.append((b"join", stack[-1]))
    return groups


def _with_another_edge_or_value(rng, problem):
    edges, values = problem.digraph.edges.tolist(), list(problem.values)
    if rng.random() < 0.5:
        edges.append(rng.choices(range(problem.n), k=2))
    elif rng.random() < 0.5:
        values[rng.randrange(problem.m)] += 1
    return Problem(type(problem.digraph)(problem.n, edges), values)


def _with_other_numbers(rng, text, changes):
    lines = [line.split() for line in text.splitlines()]
    for line in rng.choices(lines, k=changes):
        if len(line) > 1:
            i = rng.randrange(1, len(line))
            line[i] = b"%d" % rng.choice([0, int(line[i]) + 1, 2 * int(line[i])])
    return b"".join(b" ".join(words) + b"\n" for words in lines)


@pytest.mark.slow
def test_no_prices_overstate_the_loss_after_a_prefix_and_within_windows():
    """Climb towards the best prices, to press on the bound where it is tight."""
    rng = random.Random(0)
    tight = 0
    for seed in range(150):
        problem = random_problem(seed, 6, 9)
        prefix = prefix_of(problem)
        while not prefix.is_complete() and rng.random() < 0.4:
            prefix.push(rng.randrange(problem.n))
        if prefix.is_complete():
            continue
        candidates = prefix.candidates()
        ts = range(prefix.length + 1, min(prefix.length + 3, len(prefix.gaps)) + 1)
        t = rng.choice(ts)
        windows = {rng.choice(candidates): rng.choice([(0, t), (t, check.OPEN[1]), (t - 1, t)])}
        truth = _least_loss_in_windows(prefix, candidates, windows, ts)

        def loss(prices, prefix=prefix, node=(candidates, windows), ts=ts):
            levels = [
                check.Level(t, prefix.gaps[t - 1], row[0], row[1:])
                for t, row in zip(ts, prices, strict=True)
            ]
            return prefix.loss_by_prices(*node, 1, levels)

        prices = [[0] + [prefix.gaps[t - 1]] * problem.n for t in ts]
        best = loss(prices)
        for _ in range(150):
            trial = [row.copy() for row in prices]
            i, w = rng.randrange(len(ts)), rng.choice([0, rng.randint(1, problem.n)])
            trial[i][w] = prefix.gaps[ts[i] - 1] * rng.randint(0, 2 if w else 5)
            if (reached := loss(trial)) >= best:
                prices, best = trial, reached
        assert best <= truth, seed
        tight += best == truth > prefix.slots[-1].loss
    assert tight > 20


def _least_loss_in_windows(prefix, candidates, windows, ts):
    """Over the levels `ts`. A slot may stay empty."""
    losses = []
    for centres in itertools.product([*candidates, None], repeat=len(ts)):
        entry = {v: ts[centres.index(v)] if v in centres else check.OPEN[1] for v in windows}
        if all(after < entry[v] <= by for v, (after, by) in windows.items()):
            (_, missing, loss), covered = prefix.slots[-1], set()
            for t, v in zip(ts, centres, strict=True):
                covered |= set() if v is None else prefix.stars[v].intersection(prefix.uncovered())
                loss += prefix.gaps[t - 1] * max(0, missing - len(covered))
            losses.append(loss)
    return min(losses)


def test_the_candidates_after_a_prefix_suffice():
    rng = random.Random(0)
    for seed in range(200):
        problem = random_problem(seed, 5, 7)
        if any(problem.gaps):
            prefix = prefix_of(problem, [rng.randrange(problem.n)])
            if not prefix.is_complete():
                ts = range(2, len(prefix.gaps) + 1)[:3]
                by_candidates, by_all = (
                    _least_loss_in_windows(prefix, vertices, {}, ts)
                    for vertices in (prefix.candidates(), range(problem.n))
                )
                assert by_candidates == by_all <= least_loss(prefix), seed


def test_values_beyond_any_float_are_exact():
    """On two stars, of three leaves and of two, the second gap alone decides the last digit."""
    graph = Graph(7, [(0, 1), (0, 2), (0, 3), (4, 5), (4, 6)])
    problem = Problem(graph, [10**199, 1, 0, 0, 0, 0, 0])
    optimum = 3 * 10**199 + 2
    assert not refusal(packed(header(problem, optimum), proof_line("extend")))
    assert refusal(
        packed(header(problem, optimum - 1, [1, 2, 0, 3, 4, 5, 6]), proof_line("extend"))
    )
