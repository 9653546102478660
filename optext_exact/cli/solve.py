"""`optext solve`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from optext_exact.certificates.verify import Verdict
from optext_exact.cli.console import Exit, note, print_json, stdout
from optext_exact.cli.inputs import (
    InstanceArgument,
    InstanceFlags,
    with_instance_flags,
)
from optext_exact.cli.options import (
    EngineOption,
    JsonOption,
    ParamOption,
    SolverOption,
    ThreadsOption,
    TimeLimitOption,
    VerboseOption,
    WorkLimitOption,
)
from optext_exact.cli.outputs import check_outputs
from optext_exact.cli.progress import Progress, draw
from optext_exact.cli.tables import print_allocation, print_summary
from optext_exact.drawing.figure import check_plot, result_panel
from optext_exact.errors import InputError
from optext_exact.instance.allocation import evaluate
from optext_exact.instance.instance import Instance, refuse_rules, summary
from optext_exact.instance.numbers import Number
from optext_exact.io.allocation_reading import read_allocation
from optext_exact.io.allocations import check_allocation_path, write_allocation
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT
from optext_exact.ledger.switches import read_params
from optext_exact.solvers.registry import check_solver
from optext_exact.solvers.result import NothingFoundError, Result
from optext_exact.solvers.run import solve
from optext_exact.workers.parent import reusing_workers

OutOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the allocation: .csv, .json or .graphml.")
]
PlotOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the allocation: .png, .svg or .pdf.")
]
CertificateOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a proof of the bound, and check it.")
]
AllocationOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Start from this one, and keep it if optimal.")
]


@with_instance_flags
def command(
    source: InstanceArgument,
    *,
    flags: InstanceFlags,
    out: OutOption = None,
    plot: PlotOption = None,
    certificate: CertificateOption = None,
    allocation: AllocationOption = None,
    solver: SolverOption = "auto",
    time_limit: TimeLimitOption = DEFAULT_TIME_LIMIT,
    work_limit: WorkLimitOption = None,
    param: ParamOption = None,
    threads: ThreadsOption = None,
    engine: EngineOption = "HiGHS",
    json: JsonOption = False,
    verbose: VerboseOption = False,
) -> None:
    """An optimal allocation, or the best found in time and a bound."""
    check_solver(solver)
    check_outputs(
        [out, plot, certificate],
        inputs=[source, *flags.files, str(allocation) if allocation else None],
    )
    if out:
        check_allocation_path(out)
    if out or plot or certificate or allocation:
        inputs = [flags.read_one(source)]
        if certificate:
            refuse_rules(inputs[0].instance, "--certificate")
        if plot:
            check_plot(inputs[0].instance, plot)
    else:
        inputs = list(flags.read_all([source]))

    start = read_allocation(inputs[0].instance, allocation, flags.format) if allocation else None
    given = None if start is None else evaluate(inputs[0].instance, start)
    settings: dict[str, Any] = {
        "solver": solver,
        "time_limit": time_limit,
        "threads": threads,
        "engine": engine,
        "work_limit": work_limit,
        "params": read_params(param or ()),
    }
    settings |= {"allocation": start, "seed": flags.seed}
    status = Exit.DONE
    with reusing_workers():
        for count, loaded in enumerate(inputs):
            progress = Progress[Result](loaded.instance.name, verbose=verbose)
            try:
                verdict, unwritten = _solve(loaded.instance, certificate, progress, settings)
            except NothingFoundError as nothing:
                _print_nothing(loaded.instance, nothing, json=json)
                status = Exit.UNPROVEN
                continue
            if result := progress.latest:
                # A full disk must not lose the result, nor a closed pipe the files.
                with ExitStack() as afterwards:
                    if plot:
                        afterwards.callback(draw, result.instance, [result_panel(result)], plot)
                    afterwards.callback(
                        _print, result, verdict, given, json=json, rows=not out, first=not count
                    )
                    if out:
                        write_allocation(result.instance, result.allocation, out)
                        note(f"wrote {out}")
                if (verdict or result).status != "optimal":
                    status = Exit.UNPROVEN
            if unwritten:
                raise unwritten
            if progress.interrupted:
                raise typer.Exit(Exit.INTERRUPTED)
    raise typer.Exit(status)


class _Certification(NamedTuple):
    verdict: Verdict | None = None
    """Of the certificate, if one was written."""
    unwritten: InputError | None = None
    """Why it could not be written. That is raised only once the result is printed and saved."""


def _solve(
    instance: Instance,
    certificate: Path | None,
    progress: Progress[Result],
    settings: dict[str, Any],
) -> _Certification:
    """Leaves the result in `progress`."""
    with progress.watching():
        if certificate:
            return _certify(instance, certificate, progress, settings)
        progress.update(solve(instance, progress=progress.update, **settings))
    if certificate:
        note(f"{certificate} was not written")
    return _Certification()


def _certify(
    instance: Instance, path: Path, progress: Progress[Result], settings: dict[str, Any]
) -> _Certification:
    from optext_exact.certificates.certify import certify

    try:
        certified = certify(instance, path, progress=progress.update, **settings)
    except InputError as error:
        if not hasattr(error, "certified"):
            raise
        progress.update(error.certified.result)
        return _Certification(unwritten=error)
    progress.update(certified.result)
    note(f"wrote {path}")
    return _Certification(certified.verdict)


def _print_nothing(instance: Instance, nothing: NothingFoundError, *, json: bool) -> None:
    note(f"{instance.name}: {nothing}")
    if json:
        print_json(
            {
                "instance": summary(instance),
                "solver": nothing.solver,
                "status": "unsolved",
                "value": None,
                "bound": nothing.bound,
                "seconds": round(nothing.seconds, 4),
                "allocation": None,
            }
        )


def _print(
    result: Result,
    verdict: Verdict | None,
    given: Number | None,
    *,
    json: bool,
    rows: bool,
    first: bool,
) -> None:
    if json:
        fields = result.to_dict() | ({"certificate": verdict.to_dict()} if verdict else {})
        print_json(fields | ({} if given is None else {"given_value": given}))
        return
    if not first:
        stdout.out()
    if rows:
        print_allocation(result)
    print_summary(result, verdict, given)
