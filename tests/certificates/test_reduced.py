"""Reductions, contested lines and digraphs: no bound below the optimum passes.

Optima and least losses come from enumeration, and the proofs from this file alone.
"""

import bisect
import contextlib
import functools
import gzip
import io
import itertools
import random
from collections import Counter

import numpy as np
import pytest

from optext_exact.certificates import check, twin, twin_groups, twin_penalties
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph
from tests.certificates.support import by_root_twin, by_twin, header, packed, refusal, written_out


def drawn(seed, smallest=4, largest=9, directed=None):
    """Sparse, so that many vertices are private."""
    rng = random.Random(seed)
    n = rng.randint(smallest, largest)
    kind = Digraph if (seed % 2 if directed is None else directed) else Graph
    edges = [rng.sample(range(n), 2) for _ in range(rng.randint(n - 2, 3 * n // 2))]
    m = rng.choice([n, n, rng.randint(2, n)])
    return Problem(kind(n, edges), [rng.choice([7, 9]), *rng.choices(range(7), k=m - 1)])


def sets_of(problem):
    return [set(problem.digraph.closed_neighbourhood(v)) for v in range(problem.n)]


def total_of(problem):
    return sum(problem.values[0] - value for value in problem.values)


def optimum_of(problem):
    """By the definition."""
    arcs = [(u, v) for u, heads in enumerate(sets_of(problem)) for v in heads]

    def worth(placement):
        held = dict(zip(placement, problem.values, strict=True))
        best = dict(held)
        for u, v in arcs:
            if u in held and v in held:
                best[v] = max(best[v], held[u])
        return sum(best.values()) - sum(held.values())

    return max(map(worth, itertools.permutations(range(problem.n), problem.m)))


def canonical(problem, sets):
    """The least loss, and the sizes of the stars of the highest-ranked ordering that has it."""
    gaps = [*problem.gaps, *[0] * problem.n]

    @functools.cache
    def best(t, covered):
        options = []
        for v, held in enumerate(sets):
            if not held <= covered:
                later, ranks = best(t + 1, covered | held)
                now = gaps[t] * max(0, problem.m - len(covered | held))
                options.append((later - now, ((len(held - covered), -v), *ranks)))
        return max(options, default=(0, ()))

    negated_loss, ranks = best(0, frozenset())
    reach = [min(problem.m, c) for c in itertools.accumulate((g for g, _ in ranks), initial=0)]
    return -negated_loss, [after - before for before, after in itertools.pairwise(reach)]


def holds(sets, v, u):
    own = [w for w in sets[u] if sum(w in held for held in sets) == 1]
    return u != v and len(sets[v] - sets[u]) <= len(own)


def reduced(problem, rng, most_steps=99):
    """Valid steps in a random order. Gives their lines, the sets that are left, and the centres."""
    sets, lines = sets_of(problem), []
    pairs = list(itertools.permutations(range(problem.n), 2))
    for v, u in rng.sample(pairs * 3, 3 * len(pairs)):
        if len(lines) < most_steps and sets[v] & sets[u] and holds(sets, v, u):
            sets[v] -= sets[u]
            lines.append(proof_line("reduce", [v, u]))
    centres = sorted((v for v in range(problem.n) if sets[v]), key=lambda v: -len(sets[v]))
    return b"".join(lines), [sets[v] for v in centres], centres


def claim_of(problem, bound, steps):
    """With the least valuable allocation of a few, so that low bounds can be claimed."""
    rng = random.Random(0)
    placements = [rng.sample(range(problem.n), problem.m) for _ in range(3)]
    fields = min((header(problem, bound, one) for one in placements), key=lambda f: f["value"])
    return packed(fields, steps)


def test_on_digraphs_the_rules_pass_the_optimum_of_the_definition_and_nothing_less():
    for seed in range(120):
        problem = drawn(seed, 3, 6, directed=True)
        optimum = optimum_of(problem)
        lines, _, centres = reduced(problem, random.Random(seed))
        search = lines + proof_line("search", [10**6, 0, *centres])
        for bound in {optimum, max(0, optimum - 1)}:
            for steps in search, written_out(problem, bound):
                assert bool(refusal(claim_of(problem, bound, steps))) == (bound < optimum), seed
        assert not any(problem.gaps) or by_twin(claim_of(problem, optimum, search))


def test_a_directed_proof_does_not_pass_for_another_reading_of_its_arcs():
    forged = 0
    for seed in range(150):
        problem = drawn(seed, 4, 6, directed=True)
        bound, arcs = optimum_of(problem), problem.digraph.edges
        lines, _, centres = reduced(problem, random.Random(seed))
        search = lines + proof_line("search", [10**6, 0, *centres])
        for graph in Graph(problem.n, arcs), Digraph(problem.n, arcs[:, ::-1]):
            other = Problem(graph, problem.values)
            if optimum_of(other) > bound:
                assert refusal(claim_of(other, bound, search)), seed
                forged += 1
    assert forged > 80


def test_a_step_passes_exactly_when_the_lemma_allows_it_and_then_keeps_the_least_loss():
    passed = Counter()
    for seed in range(250):
        problem, rng = drawn(seed), random.Random(seed)
        sets, pairs = sets_of(problem), []
        loss, _ = canonical(problem, sets)
        for _ in range(12):
            v, u = rng.choices(range(problem.n), k=2)
            after = [held - sets[u] if i == v else held for i, held in enumerate(sets)]
            centres = [i for i, held in enumerate(after) if held]
            steps = proof_line("reduce", [*pairs, v, u]) + proof_line("search", [0, 0, *centres])
            file, is_valid = claim_of(problem, total_of(problem), steps), holds(sets, v, u)
            assert (refusal(file) is None) == is_valid, seed
            passed[is_valid, bool(sets[v] & sets[u]), sets[v] <= sets[u]] += 1
            if is_valid:
                assert by_root_twin(file)
                sets, pairs = after, [*pairs, v, u]
        assert canonical(problem, sets)[0] == loss, seed
    assert min(passed[True, True, False], passed[False, True, False]) > 50


def test_with_no_cut_the_twin_passes_the_same_bounds_as_the_checker():
    for seed in range(60):
        problem = drawn(seed)
        lines, _, centres = reduced(problem, random.Random(seed))
        for steps in b"extend\n", lines + proof_line("search", [0, 0, *centres]):
            bound = total_of(problem)
            while bound >= 0 and not refusal(claim_of(problem, bound, steps)):
                assert by_root_twin(claim_of(problem, bound, steps))
                bound -= 1
            assert bound + 1 >= total_of(problem) - canonical(problem, sets_of(problem))[0]


def contested_in(sets):
    return sorted(w for w, count in Counter(itertools.chain(*sets)).items() if count > 1)


def any_groups(rng, sets):
    centres, lines, stack = rng.sample(range(len(sets)), len(sets)), [], []
    if rng.random() < 0.2:
        piece = {centres[0]}
        for _ in sets:
            piece = {v for v in centres if any(sets[v] & sets[u] for u in piece)}
        lines.append(proof_line("component", sorted(piece)))
        centres = [v for v in centres if v not in piece]
    for centre in centres[: rng.randint(0, len(centres))]:
        stack.append(rng.sample(sorted(sets[centre]), min(len(sets[centre]), rng.randint(0, 3))))
        lines.append(proof_line("link", [centre, *stack[-1]]))
        while stack and not stack[-1]:
            stack.pop()
        if len(stack) > 1 and rng.random() < 0.8:
            both = sorted({*stack.pop(), *stack.pop()})
            kept = rng.sample(both, min(len(both), rng.choice([0, 2, 4])))
            lines.append(proof_line("join", kept))
            stack += [kept] if kept else []
    return lines


class Inequality:
    """A `contested` line with random groups and triples, at a point that can be moved."""

    def __init__(self, rng, sets):
        self.sizes, self.contested = len(sets[0]), contested_in(sets)
        self.groups = any_groups(rng, sets)
        count = rng.choice([0, 0, 2, 6]) if self.contested else 0
        self.triples = [
            proof_line("triple", rng.choices(self.contested, k=3)) for _ in range(count)
        ]
        self.priced = self.sizes + len(self.contested)

    def any_point(self, rng, top):
        charges = sorted(rng.choices([0, top // 2, top - 1, top], k=self.sizes), reverse=True)
        if not self.triples and rng.random() < 0.3:
            rng.shuffle(charges)
        return charges + rng.choices(range(top + 1), k=len(self.contested) + len(self.triples))

    def lines(self, point, lam):
        runs = [(len(list(run)), charge) for charge, run in itertools.groupby(point[: self.sizes])]
        numbers = [1, 2, 1, len(self.groups), lam, len(runs), *itertools.chain(*runs)]
        return proof_line("contested", numbers + point[self.sizes :]) + self._others()

    def spelled_out(self, point, lam, n):
        given = dict(zip(self.contested, point[self.sizes :], strict=False))
        rewards = [given.get(w, lam) for w in range(n)]
        numbers = [*point[: self.sizes], *rewards, *point[self.priced :]]
        return proof_line("sizes", [1, 2, 1, len(self.groups), *numbers]) + self._others()

    def _others(self):
        return b"".join(self.triples + self.groups)


def bound_of(prefix, lines):
    reader = check.Reader(io.BytesIO(lines), 4, lambda *_: None, 2**30)
    word, numbers = reader.step()
    if word == b"sizes":
        return check.read_sizes(prefix, 0, numbers, reader)
    return check.read_contested(check.contested_of(prefix), numbers, reader)


def test_a_contested_line_gives_the_inequality_of_the_sizes_line_that_it_spells():
    for seed in range(500):
        problem, rng = drawn(seed, 5, 14), random.Random(seed)
        _, sets, _ = reduced(problem, rng, rng.choice([0, 3, 99]))
        prefix, line = check.Prefix(problem.n, sets, list(problem.values)), Inequality(rng, sets)
        point = line.any_point(rng, 12)
        short = bound_of(prefix, line.lines(point, 12))
        long = bound_of(prefix, line.spelled_out(point, 12, problem.n))
        charges = [s.charge for s in short.stretches for _ in range(s.first, s.last + 1)]
        assert (short.least, charges) == (long.least, point[: line.sizes]), seed


def test_the_ranges_hold_for_the_canonical_ordering_and_are_the_lemmas():
    tight = 0
    for seed in range(400):
        problem, rng = drawn(seed), random.Random(seed)
        _, sets, _ = reduced(problem, rng, rng.choice([0, 3, 99]))
        system = check.contested_of(check.Prefix(problem.n, sets, list(problem.values)))
        (_, stars), contested = canonical(problem, sets), set(contested_in(sets))
        for first, last, _, fewest, most in check.stretches_of(system, [0] * len(sets[0])):
            for k in range(first, last + 1):
                large = [len(held) for held in sets if len(held) >= k]
                rich = sum(len(held - contested) >= k for held in sets)
                is_uncut = problem.m == problem.n or sum(large) <= problem.m
                assert (fewest, most) == (rich if is_uncut else 0, min(len(large), problem.m // k))
                assert fewest <= sum(size >= k for size in stars) <= most, seed
                tight += problem.m < problem.n and 0 < fewest == most
    assert tight > 10


def test_a_stretch_counts_as_its_sizes_do_one_by_one():
    for seed in range(500):
        problem, rng = drawn(seed, 12, 14), random.Random(seed)
        m, costs = problem.m, [problem.values[0] - value for value in problem.values]
        ends = sorted(rng.sample(range(1, 9), 3))
        stretches = [
            check.Stretch(a + 1, b, rng.randint(0, 20), rng.randint(0, 2), rng.randint(0, m // b))
            for a, b in itertools.pairwise([0, *ends])
        ]
        counts = {k: (rng.randint(0, 2), rng.randint(0, 6)) for k in rng.sample(range(10), 2)}
        named = {k: limits for k, limits in counts.items() if 1 <= k <= ends[-1]}
        times, over, shift = rng.randint(0, 3), rng.randint(1, 3), rng.randint(-9, 9)
        total = times * 50 + shift * m
        for first, last, charge, fewest, most in stretches:
            for k in range(first, last + 1):
                low = max([fewest] + [low for j, (low, _) in named.items() if j >= k])
                high = min([most] + [high for j, (_, high) in named.items() if j <= k])
                terms = [2 * over * cost - times * charge - shift for cost in costs]
                total += min(sum(terms[:count]) for count in range(low, max(low, high) + 1))
        prefix = check.Prefix(0, [], list(problem.values))
        known = check.SizeBound(stretches, 50, 2)
        expected = prefix.rounded_up(total, 2 * over)
        assert prefix.loss_by_counts(counts, known, times, over, shift) == expected, seed


@pytest.mark.slow
def test_no_contested_line_proves_less_than_the_optimum():
    """The climb presses where the bound is tight. Both checkers must pass just what it reaches."""
    tight = 0
    for seed in range(150):
        problem, rng = drawn(seed, 6, 10), random.Random(seed)
        lines, sets, centres = reduced(problem, rng, rng.choice([2, 99]))
        prefix, line = check.Prefix(problem.n, sets, list(problem.values)), Inequality(rng, sets)
        point, best = [0] * (line.priced + len(line.triples)), -1
        for _ in range(80):
            rise, trial = rng.choice([-2, -1, 1, 1, 2, 6]), point.copy()
            for i in rng.sample(range(len(point)), rng.choice([1, 1, len(point)])):
                trial[i] = max(0, trial[i] + rise)
            known = bound_of(prefix, line.lines(trial, max(trial)))
            if (reached := prefix.loss_by_counts({}, known, prefix.unit)) >= best:
                point, best = trial, reached
        loss, _ = canonical(problem, sets_of(problem))
        assert best <= loss, seed
        tight += 0 < best == loss
        steps = lines + proof_line("search", [0, 1, *centres]) + b"cut 0\n"
        steps += line.lines(point, max(point))
        bound = total_of(problem) - best
        assert not refusal(claim_of(problem, bound, steps))
        assert by_root_twin(claim_of(problem, bound, steps))
        assert not bound or refusal(claim_of(problem, bound - 1, steps))
    assert tight > 60


@pytest.mark.parametrize("lam", [12, 2**62])
def test_the_twin_gets_the_checkers_inequality_and_leaves_it_what_would_overflow(lam, monkeypatch):
    seen, compiled = [], []
    bound, total = check.contested_bound, twin_groups.total_profit
    monkeypatch.setattr(check, "contested_bound", lambda *a: seen.append(bound(*a)) or seen[-1])
    monkeypatch.setattr(
        twin_groups, "total_profit", lambda *a: compiled.append(total(*a)) or compiled[-1]
    )
    monkeypatch.setattr(twin_groups, "_CASES_IN_A_SLICE", 20)
    for seed in range(300):
        problem, rng = drawn(seed, 5, 16), random.Random(seed)
        lines, sets, centres = reduced(problem, rng, rng.choice([0, 3, 99]))
        line = Inequality(rng, sets)
        point = [x * (lam // 12) for x in line.any_point(rng, 12)]
        steps = lines + proof_line("search", [0, 1, *centres]) + b"cut 0\n" + line.lines(point, lam)
        file = claim_of(problem, 10**30, steps)
        assert check.check(file)
        assert by_root_twin(file)
        assert seen[-1] == seen[-2], seed
    assert len(compiled) == (300 if lam == 12 else 0)


@pytest.mark.slow
def test_the_twin_passes_no_garbled_file_that_the_checker_refuses():
    """`refusal` compares the two."""
    scraps = [b"0", b"1", b"2", b"7", b"", b" ", b"\n", b",", b'"', b"]", b"\\", b"\\u00e9", b"\r"]
    scraps += [b"9" * 19, b"-", b"join\n", b"\xff", b"\x7f"]
    outcomes = Counter()
    for seed in range(60):
        problem, rng = drawn(seed, 6, 12), random.Random(seed)
        lines, sets, centres = reduced(problem, rng, 3)
        line = Inequality(rng, sets)
        steps = lines + proof_line("search", [0, 1, *centres]) + b"cut 0\ncount 1 2\n"
        steps += line.lines(line.any_point(rng, 12), 12) + b"again 1 1 0 0\n"
        text = gzip.decompress(claim_of(problem, 1000, steps))
        for _ in range(100):
            at = rng.randrange(len(text))
            garbled = text[:at] + rng.choice(scraps) + text[at + rng.randint(0, 1) :]
            if refusal(garbled):
                outcomes["refused"] += 1
                continue
            try:
                assert list(check.instance_text(by_root_twin(garbled))) == list(
                    check.instance_text(check.check(garbled))
                )
                outcomes["passed"] += 1
            except (twin.DeclinedError, check.InvalidError):
                outcomes["declined, or has equal labels"] += 1
    assert min(outcomes["refused"], outcomes["passed"]) > 300


def test_the_twins_penalised_profit_is_the_best_and_takes_just_the_checkers_work(monkeypatch):
    def passes(profit, limit):
        with monkeypatch.context() as patch, contextlib.suppress(check.NotCheckedError):
            patch.setattr(check, "MAX_SUBSETS", limit)
            return profit() >= 0
        return False

    works = []
    for seed in range(200):
        rng, size = random.Random(seed), 9
        rewards = rng.choices(range(3, 12), k=size)
        charges = sorted(rng.choices(range(5), k=size), reverse=True)
        triples = [
            (set(rng.sample(range(size), 3)), rng.randint(1, 6)) for _ in range(seed % 20 + 1)
        ]
        whole = check.Prefix(size, [set(range(size))], [1, 0])
        earnings = check.Earnings(
            whole, dict(enumerate(rewards)), triples, lambda _, c=charges: c, ignore
        )
        star = twin_penalties.Star(
            np.array(rewards),
            np.zeros(size, np.int64),
            np.argsort(-np.array(rewards)),
            np.array(charges),
            np.array([sorted(triple) for triple, _ in triples]),
            np.array([penalty for _, penalty in triples]),
        )
        plain = functools.partial(earnings.profit, 0, set(range(size)))
        compiled = functools.partial(twin_penalties.table_of, star, 1, ignore)
        best = max(
            sum(rewards[w] for w in subset)
            - sum(charges[:k])
            - sum(penalty for triple, penalty in triples if len(triple & set(subset)) > 1)
            for k in range(size + 1)
            for subset in itertools.combinations(range(size), k)
        )
        assert plain() == compiled() == best, seed
        work = bisect.bisect_left(range(10**5), True, key=functools.partial(passes, compiled))
        assert passes(plain, work), seed
        assert not passes(plain, work - 1), seed
        works.append(work)
    assert max(works) > 500


def ignore(*_):
    pass
