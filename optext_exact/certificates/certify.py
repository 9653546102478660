"""`certify`: solve, prove, check and write, all within one hard time limit."""

import os
import threading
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
from optext_exact.errors import SolverError
from optext_exact.io.atomic import atomic_write
from optext_exact.problem.allocation import allocation_of, placement_of
from optext_exact.problem.bounds import degree_bound
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.instance import Instance, in_units
from optext_exact.solvers.isolation import Send, run_isolated
from optext_exact.solvers.ledger import DEFAULT_TIME_LIMIT, Ledger, Settings, available_cores
from optext_exact.solvers.run import Result, solve

ORDERING_TREE = "optext_exact.certificates.ordering_tree:prove"
PRICE_TREE = "optext_exact.certificates.price_tree:prove"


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
    settings = Settings(time_limit, available_cores() if threads is None else threads, engine)
    claims = ClaimWriter(instance)
    problem = claims.problem
    # Before the solve, so that an instance or a path that will not do costs no wait.
    fallback = _checked(claims, range(problem.m), Proof(degree_bound(problem), step("extend")))
    with atomic_write(Path(path)) as file:
        solved = solve(
            instance,
            solver,
            time_limit=time_limit / 2,
            threads=threads,
            engine=engine,
            progress=progress,
        )
        ledger = Ledger(problem, settings)
        ledger.started -= solved.seconds
        ledger.offer(placement_of(instance, solved.allocation))

        def result_so_far() -> Result:
            value = in_units(instance, ledger.value)
            if value > solved.bound:
                raise SolverError(
                    f"solver fault: {solver} gave a bound of {solved.bound}, "
                    f"but the prover found an allocation of {value}"
                )
            return replace(
                solved,
                value=value,
                bound=min(solved.bound, in_units(instance, ledger.bound)),
                seconds=ledger.seconds,
                allocation=allocation_of(instance, ledger.placement),
            )

        def announce() -> None:
            result = result_so_far()
            if progress:
                progress(result)

        ledger.on_change = announce
        proof = _best_proof(claims, ledger, fallback)
        # One prover's steps may meet another's allocation. The steps depend on the instance and
        # the bound alone, so only the first line needs checking again.
        line = claims.line(ledger.placement, proof.bound)
        certified = Certified(result_so_far(), verdict_of(check.Claim(line)))
        file.write(pack(line) + proof.packed_steps)
    return certified


def _best_proof(claims: ClaimWriter, ledger: Ledger, fallback: _Checked) -> _Checked:
    """Race the provers, or with one thread run them in turn. The ledger gets checked bounds only."""
    best, lock = fallback, threading.Lock()
    ledger.offer_bound(best.bound)

    def receive(report: Any) -> None:
        nonlocal best
        with lock:
            if not isinstance(report, _Checked):
                ledger.offer(report)
            elif report.bound < best.bound:
                best = report
                ledger.offer_bound(best.bound)

    def run(prover: str, share: float) -> None:
        try:
            if not ledger.done:
                seconds = share * ledger.remaining
                end = ledger.seconds + seconds
                job = partial(_prove, prover, claims, ledger.placement, seconds)
                run_isolated(job, receive, lambda: ledger.done or ledger.seconds > end)
        except BaseException:
            ledger.cancelled = True
            raise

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
        return PRICE_TREE, ORDERING_TREE
    return ORDERING_TREE, PRICE_TREE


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
