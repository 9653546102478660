"""Choose between `check.py` and its compiled twin, and foresee how long they take."""

import gc
import io
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from math import gcd
from typing import TypeVar

from optext_exact.certificates import check
from optext_exact.cores import available_cores
from optext_exact.ledger.proof import Proof
from optext_exact.problem.core import Problem

PLAIN, COMPILED = "check.py", "compiled twin"
Compiling = Callable[[], AbstractContextManager[object]] | None
"""Stops the caller's clock whenever its block compiles a kernel."""
Answer = TypeVar("Answer")

# Seconds, on the slow side. They only plan the time: a check that runs late is stopped.
_PLAIN_VERTEX, _PLAIN_ENTRY = 5e-6, 1.5e-6  # to read the instance and make its sets
_PLAIN_BYTE, _PLAIN_NODE, _PLAIN_CELL, _PLAIN_CASE = 1e-7, 3e-5, 2e-7, 1.5e-6
_PLAIN_ROOT_BYTE = 5e-7  # of a proof with no tree
_PLAIN_TRIPLE, _PLAIN_COMPONENT = 2e-3, 5e-3
_PLAIN_CLAIM_BYTE = 8e-8
_COMPILED_VERTEX, _COMPILED_ENTRY = 1e-6, 3e-7
_COMPILED_SPEEDUP_ON_CUTS, _COMPILED_CELL = 20, 3e-9
_COMPILED_ROOT_CASE = 3e-8
_PARTS_OF_A_UNIT = 2**10  # at least, in a multiplier
_PACKING = 3e-8  # for each byte
_LOADING_NUMBA, _LOADING_THE_TWIN = 0.5, 0.1
_LONG_GROUPS = 0.6  # for quicker ones, a small graph should not have to compile the twin


def _reading_seconds(n: int, entries: int) -> float:
    return _PLAIN_VERTEX * n + _PLAIN_ENTRY * entries


def _plain_seconds(n: int, entries: int, text_bytes: int, nodes: int, cases: int = 0) -> float:
    """Beyond reading. A tree's multiplier is read once, and used once for each of its holders."""
    each_byte = _PLAIN_BYTE * (2 + entries / max(1, n) / 4) if nodes else _PLAIN_ROOT_BYTE
    return text_bytes * each_byte + nodes * (_PLAIN_NODE + _PLAIN_CELL * n) + _PLAIN_CASE * cases


def _compiled_tree_seconds(
    n: int, entries: int, text_bytes: int, nodes: int, threads: int
) -> float:
    cuts = _plain_seconds(n, entries, text_bytes, 1) / _COMPILED_SPEEDUP_ON_CUTS
    shared = (cuts + nodes * n * _COMPILED_CELL) / min(threads, available_cores())
    return _reading_seconds(n, entries) + _PACKING * text_bytes + shared


def _compiled_root_seconds(n: int, entries: int, text_bytes: int, cases: int) -> float:
    reading = _COMPILED_VERTEX * n + _COMPILED_ENTRY * entries
    return _LOADING_THE_TWIN + reading + _PACKING * text_bytes + _COMPILED_ROOT_CASE * cases


def _is_worth_loading(plain_seconds: float) -> bool:
    """Whether the twin saves more time than it takes to load."""
    if "numba" in sys.modules:
        return plain_seconds > _LOADING_THE_TWIN
    return plain_seconds > _LOADING_THE_TWIN + _LOADING_NUMBA


def _has_long_multipliers(problem: Problem) -> bool:
    """Whether their sums may pass 64 bits, as with floats. Then the twin leaves them to Python."""
    spread = problem.values[0] - problem.values[-1] if problem.m else 0
    return spread * _PARTS_OF_A_UNIT * problem.n >= 2**62


def expected_seconds(problem: Problem, proof: Proof, threads: int) -> float:
    """To write the claim, pack the proof and check both."""
    n, entries, text_bytes = problem.n, problem.digraph.size, sum(map(len, proof.steps))
    reading = _reading_seconds(n, entries)
    plain = _plain_seconds(n, entries, text_bytes, proof.nodes, proof.cases)
    if proof.nodes and _is_worth_loading(plain):
        from optext_exact.certificates import twin

        if twin.likely_takes(n, entries, sum(problem.gaps) // gcd(*problem.gaps)):
            return _compiled_tree_seconds(n, entries, text_bytes, proof.nodes, threads)
    is_large = _is_worth_loading(reading + _plain_seconds(n, entries, text_bytes, 0))
    if not proof.nodes and (is_large or _PLAIN_CASE * proof.cases > _LONG_GROUPS):
        others = (b"sizes ", b"relax")
        if _has_long_multipliers(problem):
            return reading + plain + _hidden_seconds(b"".join(proof.steps), 0)
        if not any(piece.startswith(others) for piece in proof.steps):
            return _compiled_root_seconds(n, entries, text_bytes, proof.cases)
    return reading + plain


def read_claim(text: io.BytesIO, compiling: Compiling = None) -> check.Claim:
    """The first line, checked."""
    line = check.read_line(text)

    def read_arrays() -> check.Claim:
        from optext_exact.certificates.twin_claim import ArrayClaim

        return ArrayClaim(line)

    with _without_collecting():
        is_long = _is_worth_loading(_PLAIN_CLAIM_BYTE * len(line))
        claim = _by_twin(read_arrays, compiling) if is_long else None
        return claim or check.Claim(line)


def check_proof(
    claim: check.Claim,
    text: io.BytesIO,
    tick: check.Tick,
    threads: int,
    compiling: Compiling = None,
) -> str:
    """As `check.check_proof`, where `text` also has the claim's line. Returns who checked."""
    start, whole = text.tell(), text.getvalue()
    entries = claim.n + claim.edge_count * (1 if claim.directed else 2)
    nodes = _declared_nodes(claim, text)
    plain = _plain_seconds(claim.n, entries, len(whole) - start, nodes)

    def check_tree() -> str:
        from optext_exact.certificates import twin

        twin.compile_now()  # here, as its threads would each wait for a compile
        twin.check_search(claim, text, tick, min(threads, available_cores()))
        return COMPILED

    def check_root() -> str:
        from optext_exact.certificates import twin_root
        from optext_exact.certificates.twin_claim import ArrayClaim

        arrays = claim if isinstance(claim, ArrayClaim) else ArrayClaim(whole[:start])
        twin_root.check_proof(arrays, text, tick)
        return COMPILED

    checker = None
    with _without_collecting():
        if nodes and _is_worth_loading(plain):
            checker = _by_twin(check_tree, compiling)
        elif not nodes and claim.version >= 4 and _may_be_contested(whole, start):
            plain += _reading_seconds(claim.n, entries)
            if _is_worth_loading(plain) or _hidden_seconds(whole, start) > _LONG_GROUPS:
                checker = _by_twin(check_root, compiling)
        if not checker:
            text.seek(start)
            check.check_proof(claim, text, tick)
    return checker or PLAIN


def _declared_nodes(claim: check.Claim, text: io.BytesIO) -> int:
    if not check.is_search(claim.version, text):
        return 0
    found = re.compile(rb"search ([0-9]{1,19})").search(text.getvalue(), text.tell())
    return int(found[1]) if found else 0


def _may_be_contested(text: bytes, start: int) -> bool:
    return not text.startswith(b"relax", start) and text.find(b"\nsizes ", start) < 0


def _hidden_seconds(text: bytes, start: int) -> float:
    """Of the short lines that stand for much work. A join has about three cases for each entry."""
    joins = re.compile(rb"\njoin((?: [0-9]+){0,20})").findall(text, start)
    cases = sum(3 * 2 ** names.count(b" ") for names in joins)
    triples, components = text.count(b"\ntriple ", start), text.count(b"\ncomponent ", start)
    return _PLAIN_CASE * cases + _PLAIN_TRIPLE * triples + _PLAIN_COMPONENT * components


def _by_twin(job: Callable[[], Answer], compiling: Compiling) -> Answer | None:
    """None if the twin declines, or if a cap on memory leaves no room for its libraries."""
    try:
        from optext_exact.certificates.twin_text import DeclinedError
    except (ImportError, OSError):
        return None
    try:
        with compiling() if compiling else nullcontext():
            return job()
    except DeclinedError:
        return None


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Millions of sets are no garbage, but Python would search them for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
