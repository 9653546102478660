"""Choose between `check.py` and its compiled twin, and foresee how long they take."""

import io
import re
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from math import gcd

from optext_exact.certificates import check
from optext_exact.cores import available_cores
from optext_exact.ledger.proof import Proof
from optext_exact.problem.core import Problem

PLAIN, COMPILED = "check.py", "compiled twin"
Compiling = Callable[[], AbstractContextManager[object]] | None

# Seconds, on the slow side. They only plan the time: a check that runs late is stopped.
_READING = 7e-6  # for each entry of the closed neighbourhoods
_PLAIN_BYTE, _PLAIN_NODE, _PLAIN_CELL, _PLAIN_CASE = 1e-7, 3e-5, 2e-7, 1.5e-6
_COMPILED_SPEEDUP_ON_CUTS, _COMPILED_CELL = 20, 3e-9
_ROOT_BYTE = 5e-7  # of a proof with no tree
_PACKING = 3e-8  # for each byte
_LOADING_NUMBA, _LOADING_THE_TWIN = 0.5, 0.1


def plain_seconds(n: int, entries: int, text_bytes: int, nodes: int, cases: int = 0) -> float:
    """A multiplier is read once, and used once for each centre beside its vertex."""
    cuts = (
        text_bytes * _PLAIN_BYTE * (2 + entries / max(1, n) / 4)
        if nodes
        else text_bytes * _ROOT_BYTE
    )
    return _READING * entries + cuts + nodes * (_PLAIN_NODE + _PLAIN_CELL * n) + _PLAIN_CASE * cases


def compiled_seconds(n: int, entries: int, text_bytes: int, nodes: int, threads: int) -> float:
    cuts = plain_seconds(n, entries, text_bytes, 1) / _COMPILED_SPEEDUP_ON_CUTS
    return (
        _READING * entries
        + _PACKING * text_bytes
        + (cuts + nodes * n * _COMPILED_CELL) / min(threads, available_cores())
    )


def wants_twin(n: int, entries: int, text_bytes: int, nodes: int) -> bool:
    beyond_reading = plain_seconds(n, entries, text_bytes, nodes) - _READING * entries
    loading = _LOADING_THE_TWIN + _LOADING_NUMBA * ("numba" not in sys.modules)
    return nodes > 0 and beyond_reading > loading


def expected_seconds(problem: Problem, proof: Proof, threads: int) -> float:
    size = problem.n, problem.digraph.size, sum(map(len, proof.steps)), proof.nodes
    if wants_twin(*size):
        from optext_exact.certificates import twin

        if twin.likely_takes(
            problem.n, problem.digraph.size, sum(problem.gaps) // gcd(*problem.gaps)
        ):
            return compiled_seconds(*size, threads)
    return plain_seconds(*size, proof.cases)


def read_claim(text: io.BytesIO, compiling: Compiling = None) -> check.Claim:
    """The first line, checked."""
    return check.Claim(check.read_line(text))


def check_proof(
    claim: check.Claim,
    text: io.BytesIO,
    tick: check.Tick,
    threads: int,
    compiling: Compiling = None,
) -> str:
    """As `check.check_proof`. Returns which of the two checked."""
    start = text.tell()
    if check.is_search(claim.version, text):
        entries = claim.n + len(claim.heads) * (1 if claim.directed else 2)
        size = claim.n, entries, len(text.getvalue()) - start, _declared_nodes(text)
        threads = min(threads, available_cores())
        if wants_twin(*size) and _twin_accepts(claim, text, tick, threads, compiling):
            return COMPILED
    text.seek(start)
    check.check_proof(claim, text, tick)
    return PLAIN


def _declared_nodes(text: io.BytesIO) -> int:
    found = re.compile(rb"search ([0-9]{1,19})").search(text.getvalue(), text.tell())
    return int(found[1]) if found else 0


def _twin_accepts(
    claim: check.Claim, text: io.BytesIO, tick: check.Tick, threads: int, compiling: Compiling
) -> bool:
    """False if it declines, or if a cap on memory leaves no room for its libraries or threads."""
    try:
        from optext_exact.certificates import twin
    except (ImportError, OSError):
        return False
    with suppress(twin.DeclinedError):
        if compiling:  # the caller has a clock to stop
            with compiling():
                twin.compile_now()
        twin.check_search(claim, text, tick, threads)
        return True
    return False
