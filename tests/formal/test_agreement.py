"""The verified checker, check.py and the twin give one verdict. `refusal` compares the last two."""

import gzip
import inspect
import random
from itertools import chain, pairwise

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.certificates import check
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph
from tests.certificates import test_reduced, test_soundness
from tests.certificates.support import PROVERS, file_of, header, packed, prefix_of, refusal
from tests.support import ROOT, optimum_by_subsets, random_directed_problem, random_problem

pytestmark = pytest.mark.slow

SAMPLES = sorted(ROOT.glob("tests/samples/certificate-*.gz"))
CUT_RULES = {"search", "cut", "count", "sizes", "again", "triple", "link", "join", "component"}
REDUCED_RULES = CUT_RULES - {"sizes"} | {"reduce", "contested"}
TREE_RULES = {"extend", "relax", "split", "prices", "level"}


@pytest.fixture
def by_all_three(agreed):
    def run(file):
        reason = refusal(file)
        assert (agreed(file) in (0, 3)) == (reason is None)
        return reason

    return run


def words(file):
    return {line.split()[0].decode() for line in gzip.decompress(file).splitlines()[1:]}


def test_the_stored_samples_pass_and_hold_every_rule_of_every_version(by_all_three):
    files = [sample.read_bytes() for sample in SAMPLES]
    assert not any(map(by_all_three, files))
    assert {check.check(file).version for file in files} == set(range(1, check.VERSION + 1))
    assert set().union(*map(words, files)) == CUT_RULES | REDUCED_RULES | TREE_RULES


def _with_floats(name):
    graph, rng = ox.load(name).graph, random.Random(0)
    return ox.Instance(graph, [rng.random() for _ in graph])


INSTANCES = {
    "karate": lambda: ox.load("karate"),
    "ones": lambda: ox.load("grid:7x7", ones=11),
    "grid": lambda: ox.load("grid:8x8"),
    "tree": lambda: ox.load("tree:600"),
    "sparse": lambda: ox.load("random:400x600"),
    "floats": lambda: _with_floats("random:70x140"),
    "pieces": lambda: ox.Instance(nx.disjoint_union_all([nx.petersen_graph()] * 9), range(90)),
    "directed": lambda: ox.Instance(
        nx.gnm_random_graph(300, 500, seed=0, directed=True), range(300), directed=True
    ),
    "equal values": lambda: ox.Instance(nx.path_graph(4), [2, 2, 2]),
}


@pytest.mark.parametrize("name", INSTANCES)
def test_what_certify_writes_passes(name, by_all_three, tmp_path):
    ox.certify(INSTANCES[name](), tmp_path / "fresh.gz", threads=1, work_limit=2_000_000)
    file = (tmp_path / "fresh.gz").read_bytes()
    assert not by_all_three(file)
    assert "search" in words(file) or name == "equal values"


@pytest.mark.parametrize("prover", PROVERS)
def test_each_provers_proof_passes_and_not_for_less_than_its_allocation(prover, by_all_three):
    problems = [random_problem(seed, 8, 14) for seed in range(40)]
    for ledger in [PROVERS[prover](problem) for problem in problems if any(problem.gaps)]:
        assert not by_all_three(file_of(ledger))
        assert not ledger.value or by_all_three(file_of(ledger, ledger.value - 1))


FORGERS = [
    pytest.param(test, arguments, id="-".join([name, *arguments]))
    for name, test in vars(test_soundness).items()
    if name.startswith("test_") and "refusal" in test.__code__.co_names
    for arguments in ([[each] for each in PROVERS] if inspect.signature(test).parameters else [[]])
]
FORGERS += [
    pytest.param(test, [], id=test.__name__)
    for test in (
        test_reduced.test_a_directed_proof_does_not_pass_for_another_reading_of_its_arcs,
        test_reduced.test_no_contested_line_proves_less_than_the_optimum,
    )
]


@pytest.mark.parametrize(("test", "arguments"), FORGERS)
def test_the_forgeries_of_the_soundness_tests(test, arguments, by_all_three, monkeypatch):
    reasons = []

    def judge(file):
        reasons.append(by_all_three(file))
        return reasons[-1]

    monkeypatch.setattr(inspect.getmodule(test), "refusal", judge)
    test(*arguments)
    assert any(reasons)


def test_a_cut_whose_centres_repeat_is_judged_like_any_other(by_all_three):
    """Its prefix is longer than what it covers, so fewer slots are left than vertices missing."""
    steps = proof_line("search", [0, 1, *range(6)]) + b"cut 0 0 0 0 1\nsizes 1 1 1 0 99 0 0 0 0 0\n"
    proof = packed(header(Problem(Graph(6), range(6)), 15), steps)
    assert by_all_three(proof) == "the multipliers do not prove the bound"


def _any_path(rng, prefix):
    """Pushes a few centres, and leaves the ordering open."""
    path = []
    while rng.random() < 0.4:
        path.append(rng.choice([v for v, gain in enumerate(prefix.gains) if gain]))
        prefix.push(path[-1])
        if prefix.is_complete():
            prefix.pop()
            return path[:-1]
    return path


def _sets_of(problem):
    return [set(problem.digraph.closed_neighbourhood(v)) for v in range(problem.n)]


def _any_groups(rng, sets):
    centres, lines, stack = rng.sample(range(len(sets)), len(sets)), [], []
    if rng.random() < 0.3:
        graph = nx.empty_graph(len(sets))
        graph.add_edges_from((u, v) for u in centres for v in centres if sets[u] & sets[v])
        component = nx.node_connected_component(graph, centres[0])
        lines.append(proof_line("component", sorted(component)))
        centres = [v for v in centres if v not in component]
    for centre in centres[: rng.randint(0, len(sets))]:
        around = sorted(sets[centre])
        stack.append(rng.sample(around, min(len(around), rng.randint(1, 3))))
        lines.append(proof_line("link", [centre, *stack[-1]]))
        while len(stack) > 1 and rng.random() < 0.7:
            both = sorted({*stack.pop(), *stack.pop()})
            kept = rng.sample(both, min(len(both), rng.randint(0, 5)))
            lines.append(proof_line("join", kept))
            stack += [kept] if kept else []
    return lines


def _any_cut(rng, problem, size):
    prefix = prefix_of(problem)
    path, v = _any_path(rng, prefix), rng.randrange(problem.n)
    triples = [rng.choices(range(problem.n), k=3) for _ in range(rng.choice([0, 4, 30]))]
    charges = [rng.randint(0, 2 * size) for _ in range(prefix.gains[v])]
    rewards = [rng.randint(0, 4 * size) for _ in prefix.uncovered()]
    penalties = [rng.randint(0, size) for _ in triples]
    groups = _any_groups(rng, _sets_of(problem))
    head = [rng.randint(1, 2), rng.choice([1, 1, 3]), rng.randint(1, 2), len(groups)]
    counts = rng.sample(range(5), rng.randint(0, 3))
    return [
        proof_line("search", [10**6, 1, *range(problem.n)]),
        proof_line("cut", [*path, v]),
        *(proof_line("count", [k, rng.randint(0, 3)]) for k in counts),
        proof_line("sizes", head + charges + rewards + penalties),
        *(proof_line("triple", triple) for triple in triples),
        *groups,
        *(_any_again(rng, size) for _ in counts),
    ]


def _any_again(rng, size):
    return proof_line("again", [rng.randint(0, 3), rng.randint(1, 2), *rng.choices([0, size], k=2)])


def _may_reduce(sets, v, u):
    """The reduction lemma's terms, by their definition."""
    own = sets[u].difference(*sets[:u], *sets[u + 1 :])
    return u != v and len(sets[v] - sets[u]) <= len(own)


def _any_reduction(rng, problem, tries):
    """Steps that hold, and the sets that they leave."""
    sets, pairs = _sets_of(problem), [rng.choices(range(problem.n), k=2) for _ in range(tries)]
    lines = []
    for v, u in pairs:
        if _may_reduce(sets, v, u):
            sets[v] -= sets[u]
            lines.append(proof_line("reduce", [v, u]))
    return lines, sets


def _any_contested_cut(rng, problem, size):
    reduction, sets = _any_reduction(rng, problem, rng.choice([0, 30, 200]))
    centres = sorted((v for v in range(problem.n) if sets[v]), key=lambda v: -len(sets[v]))
    sets = [sets[v] for v in centres]
    contested = [w for w in range(problem.n) if sum(w in held for held in sets) > 1]
    reward, widest = rng.randint(0, 4 * size), len(sets[0])
    ends = sorted({0, widest, *rng.choices(range(widest), k=rng.randint(0, 4))})
    charges = [rng.randint(0, reward) for _ in ends[1:]]
    runs = [(end - start, c) for (start, end), c in zip(pairwise(ends), charges, strict=True)]
    triples = [rng.choices(contested, k=3) for _ in range(rng.choice([0, 4, 30])) if contested]
    rewards = [rng.randint(reward // 2, reward) for _ in contested]
    penalties = [rng.randint(0, size // 2) for _ in triples]
    groups = _any_groups(rng, sets)
    head = [rng.randint(1, 2), rng.choice([1, 1, 3]), rng.randint(1, 2), len(groups)]
    counts = rng.sample(range(7), rng.randint(0, 3))
    return [
        *reduction,
        proof_line("search", [10**6, 1, *centres]),
        proof_line("cut", [0]),
        *(proof_line("count", [k, rng.randint(0, 3)]) for k in counts),
        proof_line("contested", [*head, reward, len(runs), *chain(*runs), *rewards, *penalties]),
        *(proof_line("triple", triple) for triple in triples),
        *groups,
        *(_any_again(rng, size) for _ in counts),
    ]


def _any_tree(rng, problem, size):
    def relaxed(prefix):
        splits = rng.sample(range(problem.n), rng.randint(0, 2))
        yield proof_line("relax")
        yield from (proof_line("split", [v, rng.randint(1, 4)]) for v in splits)
        for _ in range(len(splits) + 1):
            ts = [t for t in range(prefix.length + 1, len(prefix.gaps) + 1) if rng.random() < 0.6]
            yield proof_line("prices", [size, len(ts)])
            for t in ts:
                theta = rng.randint(0, size * prefix.gaps[t - 1])
                prices = [rng.randint(0, 40 * size) for _ in range(problem.n + 1)]
                yield proof_line("level", [t, theta, *prices])

    if rng.random() < 0.5:
        return list(relaxed(prefix_of(problem)))
    below = [line for v in range(problem.n) for line in relaxed(prefix_of(problem, [v]))]
    return [proof_line("extend", range(problem.n)), *below]


@pytest.mark.parametrize(
    ("draw", "rules"),
    [(_any_cut, CUT_RULES), (_any_contested_cut, REDUCED_RULES), (_any_tree, TREE_RULES)],
)
@pytest.mark.parametrize(
    ("size", "problem_of"),
    [(5, random_problem), (10**17, random_problem), (5, random_directed_problem)],
)
def test_any_multipliers_prove_the_same_bound_to_the_unit(
    draw, rules, size, problem_of, by_all_three
):
    """The least bound that check.py takes is where the others must turn too."""
    rng, reached, turned = random.Random(0), set(), 0
    for problem in (problem_of(seed, 6, 11) for seed in range(150)):
        if not any(problem.gaps):
            continue
        steps = b"".join(draw(rng, problem, size))

        def file(bound, problem=problem, steps=steps):
            return packed(header(problem, bound), steps)

        least = _least(lambda bound, file=file: _passes(file(bound)), size * 10**7)
        assert not by_all_three(file(least))
        assert least >= optimum_by_subsets(problem)
        reached |= words(file(least))
        turned += bool(least and "do not prove" in by_all_three(file(least - 1)))
    assert reached == rules
    assert turned > 60


@pytest.mark.parametrize("problem_of", [random_problem, random_directed_problem])
def test_a_step_passes_exactly_if_it_meets_the_reduction_lemma(problem_of, by_all_three):
    rng, met = random.Random(0), []
    for problem in (problem_of(seed, 4, 9) for seed in range(150)):
        reduction, sets = _any_reduction(rng, problem, rng.choice([0, 10, 60]))
        v, u = rng.choices(range(problem.n), k=2)
        search = proof_line("search", [10**6, 0, *range(problem.n)])
        steps = b"".join([*reduction, proof_line("reduce", [v, u]), search])
        optimum = optimum_by_subsets(problem)
        met.append(_may_reduce(sets, v, u))
        reason = by_all_three(packed(header(problem, optimum), steps))
        assert reason == (None if met[-1] else "a step of the reduction does not hold")
        assert not optimum or by_all_three(packed(header(problem, optimum - 1), steps))
    assert 30 < sum(met) < 120


def test_a_proof_for_the_arcs_does_not_pass_for_their_reverse_or_for_edges(by_all_three):
    """Each leaf can lift the hub, but the hub could lift them all."""
    arcs, steps = [(leaf, 0) for leaf in range(1, 5)], proof_line("search", [99, 0, *range(5)])

    def bound_of_one(graph):
        return packed(header(Problem(graph, [1, 0, 0, 0, 0]), 1, [1, 0, 2, 3, 4]), steps)

    assert not by_all_three(bound_of_one(Digraph(5, arcs)))
    assert "worth more" in by_all_three(bound_of_one(Digraph(5, [(v, u) for u, v in arcs])))
    assert "worth more" in by_all_three(bound_of_one(Graph(5, arcs)))


def _passes(file):
    try:
        return bool(check.check(file))
    except check.InvalidError:
        return False


def _least(passes, high):
    low = 0
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(middle) else (middle + 1, high)
    return low
