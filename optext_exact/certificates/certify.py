"""`certify`: solve, prove, check and write, all within one time limit."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from optext_exact.certificates.in_time import Checks
from optext_exact.certificates.verify import Verdict
from optext_exact.certificates.writing import ClaimWriter
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.allocation import placement_of
from optext_exact.instance.instance import Instance, problem_of, refuse_rules
from optext_exact.io.atomic import atomic_write
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.progress import reporting
from optext_exact.solvers import auto
from optext_exact.solvers.log import logging_events
from optext_exact.solvers.registry import check_repeatable, check_solver, is_searching, our_solver
from optext_exact.solvers.run import Result, describe, result_of, result_on_interrupt, solve
from optext_exact.user_code.references import Wanted


@dataclass(frozen=True)
class Certified:
    """What `certify` found, and what the file that it wrote proves.

    Attributes:
        result: The best allocation and bound known. The bound may rest on the solver's word.
        verdict: What the file proves, about the same allocation.

    Example:
        >>> import optext_exact as ox
        >>> certified = ox.certify(ox.load("path:3", values=[9, 1, 0]), "path.cert.gz")
        >>> certified.result.value, certified.verdict.status
        (17, 'optimal')
    """

    result: Result
    verdict: Verdict


def certify(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    solver: Wanted = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    engine: str = "HiGHS",
    allocation: Mapping[Any, Any] | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    progress: Callable[[Result], None] | bool | None = None,
) -> Certified:
    """Solve as `solve` does, and write a checked proof of the best bound reached.

    Args:
        instance: The graph and the values.
        path: The certificate to write. It is replaced only once the new proof has been checked.
        solver: As in `solve`. `"auto"` and `"search"` write the proof as they go. Any other gets
            up to half of the time, and `"auto"` then writes the proof.
        time_limit: In seconds, for the solve, the proof and its check together.
        threads: The cores to use; by default all.
        engine: PuLP's name for the MILP engine.
        allocation: A mapping of vertex to value to start from. It is the one that is certified,
            unless a better one is found.
        seed: For the randomness of your own solver.
        work_limit: As in `solve`. It does not cover the check.
        params: As in `solve`.
        progress: As in `solve`.

    Returns:
        A `Certified`. If time ran out, its `verdict` is an interval.

    Raises:
        InputError: An argument cannot be used, or the instance is too large for a certificate.
            If the file cannot be written, its attribute `certified` has what was found.
        SolverError: The solver crashed, or the checker refutes it.
        KeyboardInterrupt: On Ctrl-C, with the best `result` so far. No certificate is written.

    Example:
        >>> import optext_exact as ox
        >>> path = ox.load("path:3", values=[9, 1, 0])
        >>> mine = {"1": 0, "2": 9, "3": 1}
        >>> certified = ox.certify(path, "path.cert.gz", allocation=mine)
        >>> print(certified.verdict)
        checked: the optimum is 17
        >>> certified.result.allocation == mine
        True
    """
    # Before the solve, so that a path or an instance that will not do costs no wait.
    refuse_rules(instance, "a certificate")
    check_solver(solver)
    check_repeatable(solver, work_limit, params)
    settings = Settings.of(time_limit, threads, engine, work_limit, params)
    prover = our_solver(solver if is_searching(solver) else "auto")
    ledger = Ledger(problem_of(instance), prover.settings(settings), certifying=True)
    if Path(path).is_dir() or not Path(path).parent.is_dir():
        raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
    claims = ClaimWriter(instance)

    with reporting(progress, instance.name, describe) as report:
        solved = None
        if not is_searching(solver):
            share = ledger.remaining / 2
            options: Any = {
                "threads": threads,
                "engine": engine,
                "allocation": allocation,
                "seed": seed,
            }
            with ledger.clock.enclosing():
                solved = solve(instance, solver, time_limit=share, progress=report, **options)
            allocation = solved.allocation
        if allocation is not None:
            ledger.start_from(placement_of(instance, allocation))
        so_far = partial(_result, instance, prover.name, ledger, solved)

        checks = Checks(claims, ledger)

        def on_change() -> None:
            checks.plan()
            if report:
                report(so_far())

        ledger.on_change(on_change)
        with result_on_interrupt(so_far):
            on_change()
            with logging_events(instance, ledger):
                _prove(ledger, prover.method)
                file, verdict = checks.finish()
        certified = Certified(so_far(), verdict)  # before the write, as it may refute the solver
        try:
            with atomic_write(path) as stream:
                stream.write(file)
        except InputError as error:
            vars(error)["certified"] = certified
            raise
        return certified


def _prove(ledger: Ledger, method: str) -> None:
    if method == "search":
        from optext_exact.search.solve import solve as search

        search(ledger)
    else:
        auto.solve(ledger)


def _result(instance: Instance, solver: str, ledger: Ledger, solved: Result | None) -> Result:
    """What the ledger holds, after another solver's result if there is one."""
    result = result_of(instance, solver, ledger)
    value, bound = result.value, result.bound
    if not solved:
        return result
    if value > solved.bound:
        raise SolverError(
            f"solver fault: {solved.solver} gave a bound of {solved.bound}, "
            f"but the prover found an allocation of {value}"
        )
    return replace(
        result,
        solver=solved.solver,
        bound=min(bound, solved.bound) if value == solved.value else bound,  # only beside its own
        build_seconds=solved.build_seconds,
        notes=(*solved.notes, *result.notes),
    )
