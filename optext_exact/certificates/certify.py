"""`certify`: solve, prove, check and write, all within one hard time limit."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from optext_exact.certificates import check
from optext_exact.certificates.goal import Goal, Proof
from optext_exact.certificates.verify import Verdict, verdict_of
from optext_exact.certificates.writing import ClaimWriter, pack, step
from optext_exact.errors import InputError, SolverError
from optext_exact.io.atomic import atomic_write
from optext_exact.problem.allocation import allocation_of, placement_of
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.instance import Instance, in_units, problem_of
from optext_exact.solvers.isolation import Send, run_isolated
from optext_exact.solvers.ledger import DEFAULT_TIME_LIMIT, Ledger, Settings
from optext_exact.solvers.run import Result, solve

_ORDERING_TREE = "optext_exact.certificates.ordering_tree:prove"
_PRICE_TREE = "optext_exact.certificates.price_tree:prove"
_QUIET_SECONDS = 2


@dataclass(frozen=True)
class Certified:
    result: Result
    """The best allocation and bound known. The bound may rest on the solver's word."""
    verdict: Verdict
    """What the file proves, about the same allocation."""


class _Checked(NamedTuple):
    """A proof that has passed the checker."""

    bound: int
    packed_steps: bytes


def certify(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    solver: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    engine: str = "HiGHS",
    progress: Callable[[Result], None] | None = None,
) -> Certified:
    """Solve as `solve` does, and write a checked proof of the best bound reached to `path`.

    The solver gets up to half of `time_limit`, and the proof and its check get the rest.
    """
    settings = Settings.of(time_limit, threads, engine)
    ledger = Ledger(problem_of(instance), settings)
    # Before the solve, so that a path or an instance that will not do costs no wait.
    if Path(path).is_dir() or not Path(path).parent.is_dir():
        raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
    claims = ClaimWriter(instance)
    by_degrees = Proof(degree_bound(ledger.problem), step("extend"))
    fallback = _checked(claims, ledger.placement, by_degrees)

    spent, share = ledger.seconds, ledger.remaining / 2
    solved = solve(
        instance, solver, time_limit=share, threads=threads, engine=engine, progress=progress
    )
    ledger.started = time.monotonic() - spent - solved.seconds  # a one-off compile does not count
    ledger.offer(placement_of(instance, solved.allocation))

    def announce() -> None:
        result = _merged(solved, ledger)
        if progress:
            progress(result)

    ledger.on_change = announce
    proof = _best_proof(claims, ledger, fallback)
    # One prover's steps may meet another's allocation. The steps depend on the instance and the
    # bound alone, so only the first line needs checking again.
    line = claims.line(ledger.placement, proof.bound)
    certified = Certified(_merged(solved, ledger), verdict_of(check.Claim(line)))
    with atomic_write(path) as file:
        file.write(pack(line) + proof.packed_steps)
    return certified


def _merged(solved: Result, ledger: Ledger) -> Result:
    """The solver's result with whatever the provers have added to it."""
    instance = solved.instance
    value = in_units(instance, ledger.value)
    if value > solved.bound:
        raise SolverError(
            f"solver fault: {solved.solver} gave a bound of {solved.bound}, "
            f"but the prover found an allocation of {value}"
        )
    return replace(
        solved,
        value=value,
        bound=min(solved.bound, in_units(instance, ledger.bound)),
        seconds=ledger.seconds,
        allocation=allocation_of(instance, ledger.placement),
        notes=(*solved.notes, *ledger.notes),
    )


def _best_proof(claims: ClaimWriter, ledger: Ledger, fallback: _Checked) -> _Checked:
    """Race the provers, or with one thread run them in turn. Only checked bounds are offered."""
    best, lock = fallback, threading.Lock()
    quiet_until = ledger.seconds + _QUIET_SECONDS
    ledger.offer_bound(best.bound)

    def receive(report: Any) -> None:
        nonlocal best
        with lock:
            if not isinstance(report, _Checked):
                ledger.offer(report)
            elif report.bound < best.bound:
                best = report
                ledger.offer_bound(best.bound)

    def is_over(end: float) -> bool:
        if ledger.seconds > quiet_until:
            ledger.note("the solver has finished; the proof takes longer")
        return ledger.done or ledger.seconds > end

    def run(prover: str, share: float) -> None:
        with ledger.cancelling_on_error():
            if not ledger.done:
                seconds = share * ledger.remaining
                end = ledger.seconds + seconds
                job = partial(_prove, prover, claims, ledger.placement, seconds)
                run_isolated(job, receive, partial(is_over, end))

    likelier, other = _provers(ledger.problem)
    if ledger.settings.threads == 1:
        run(likelier, 0.75)
        run(other, 1)
    else:
        with ThreadPoolExecutor(1) as pool:
            rival = pool.submit(run, other, 1)
            try:
                run(likelier, 1)
                rival.result()
            finally:
                ledger.cancelled = True
    return best


def _provers(problem: Problem) -> tuple[str, str]:
    """The likelier first: the LP is nearly exact on very sparse graphs, and small on few levels."""
    levels = sum(gap > 0 for gap in problem.gaps)
    if levels <= 4 or problem.graph.edge_count < 1.5 * problem.n:
        return _PRICE_TREE, _ORDERING_TREE
    return _ORDERING_TREE, _PRICE_TREE


def _prove(
    prover: str, claims: ClaimWriter, placement: Placement, seconds: float, send: Send
) -> None:
    """In a process that may be killed: send each better allocation, and each proof once checked."""
    goal = Goal(claims.problem, placement, seconds, on_better=send)
    for proof in resolve_name(prover)(goal):
        send(_checked(claims, goal.placement, proof))


def _checked(claims: ClaimWriter, placement: Placement, proof: Proof) -> _Checked:
    packed_steps = pack(proof.text)
    try:
        check.check(pack(claims.line(placement, proof.bound)) + packed_steps)
    except check.InvalidError as error:
        raise SolverError(f"prover fault: the checker refuses its proof: {error}") from None
    return _Checked(proof.bound, packed_steps)
