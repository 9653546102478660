"""Certificates written without the package's writer, so that tests can make them lie."""

import gzip
import io
import json
from collections import Counter
from contextlib import suppress

from optext_exact.certificates import check, twin, twin_root
from optext_exact.certificates.twin_claim import ArrayClaim
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem, externality
from optext_exact.problem.graph import Graph
from tests.certificates import lp_prover
from tests.search.support import cold_ledger, root_proof, tree_proof
from tests.support import optimum_by_subsets


def header(problem, bound, placement=None, version=check.VERSION):
    placement = list(range(problem.m) if placement is None else placement)
    edges = problem.digraph.edges.tolist()
    graph = {"edges": edges} if version < 4 else _heads(problem.n, edges)
    return {
        "format": "optext-certificate",
        "version": version,
        "name": "",
        **({"directed": problem.directed} if version >= 4 else {}),
        "vertices": [str(v) for v in range(problem.n)],
        **graph,
        "values": list(problem.values),
        "decimals": 0,
        "allocation": placement,
        "value": externality(problem, placement),
        "bound": bound,
    }


def _heads(n, edges):
    counts = Counter(u for u, _ in edges)
    return {"head_counts": [counts[u] for u in range(n)], "heads": [v for _, v in edges]}


def packed(fields, steps):
    line = json.dumps(fields, separators=(",", ":")).encode()
    return gzip.compress(line + b"\n" + steps, compresslevel=1, mtime=0)


def one_cut(problem, *lines, cuts=1):
    """Every vertex is a centre, and the bound is T."""
    search = proof_line("search", [0, cuts, *range(problem.n)])
    cut = b"".join([b"cut 0\n", *lines])
    return packed(header(problem, trivial_bound(problem)), search + cut * cuts)


def _wide_links(links, number, cuts):
    sizes = proof_line("sizes", [number, 1, number, links, *[number] * 9])
    lines = [proof_line("link", [v, *range(20)]) for v in range(links)]
    return one_cut(Problem(Graph(8), [1, 0]), sizes, *lines, cuts=cuts)


GREEDY = _wide_links(8, 10**249, cuts=1)
"""A few hundred bytes, whose tables would take gigabytes."""
ENDLESS = _wide_links(1, 0, cuts=5000)
"""A true proof that takes hours to check."""


def by_twin(file, threads=2):
    """As `check.check`, but any search goes to the twin first."""
    text = check.unpack(file)
    claim = check.Claim(check.read_line(text))
    if not check.is_search(claim.version, text):
        raise twin.DeclinedError
    twin.check_search(claim, io.BytesIO(text.read()), lambda *_: None, threads)
    return claim


def by_root_twin(file):
    """As `check.check`, by the twin for large graphs. It declines whatever it does not accept."""
    text = check.unpack(file)
    claim = ArrayClaim(check.read_line(text))
    twin_root.check_proof(claim, text, lambda *_: None)
    return claim


def _reason(checker, file):
    try:
        checker(file)
    except check.InvalidError as error:
        return str(error)
    return None


def refusal(file):
    """Why the checker refuses a file; None if it accepts it. The twin must agree, or decline."""
    reason = _reason(check.check, file)
    for other in by_twin, by_root_twin:
        with suppress(twin.DeclinedError):
            assert bool(_reason(other, file)) == bool(reason), reason
    return reason


def prefix_of(problem, centres=()):
    around = [set(problem.digraph.closed_neighbourhood(v)) for v in range(problem.n)]
    prefix = check.Prefix(problem.n, around, list(problem.values))
    for centre in centres:
        prefix.push(centre)
    return prefix


def written_out(problem, bound):
    """Every branch that the checker's rules leave, as `extend` lines."""
    prefix, floor = prefix_of(problem), trivial_bound(problem) - bound

    def lines():
        branches = [] if prefix.is_complete() else list(prefix.branches(floor))
        yield proof_line("extend", branches)
        for v in branches:
            prefix.push(v)
            yield from lines()
            prefix.pop()

    return b"".join(lines())


def lp_proof(problem):
    ledger = cold_ledger(problem)
    if ledger.provable > ledger.value and any(problem.gaps):
        lp_prover.prove(ledger)
    return ledger


PROVERS = {"tree": tree_proof, "root": root_proof, "lp": lp_proof}
"""Each gives a ledger that started from a poor allocation."""


def file_of(ledger, bound=None):
    proof = ledger.proofs[-1]
    if bound is None:
        return packed(header(ledger.problem, proof.bound, ledger.placement), b"".join(proof.steps))
    return packed(header(ledger.problem, bound), b"".join(proof.steps))


def sound_steps(ledger):
    """The checker accepts the proof, and for no bound below the optimum."""
    optimum = optimum_by_subsets(ledger.problem)
    assert ledger.value <= optimum <= ledger.bound <= ledger.provable
    assert not refusal(file_of(ledger))
    assert not optimum or refusal(file_of(ledger, optimum - 1))
    return b"".join(ledger.proofs[-1].steps)
