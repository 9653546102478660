"""`optext plot`: algorithms' and users' allocations beside the optimum."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import Exit
from optext_exact.cli.inputs import (
    InstanceArgument,
    InstanceFlags,
    with_instance_flags,
)
from optext_exact.cli.options import ThreadsOption, TimeLimitOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.cli.progress import Progress, draw
from optext_exact.drawing.figure import Panel, algorithm_panel, check_plot, result_panel
from optext_exact.errors import InputError
from optext_exact.io.allocation_reading import read_allocation
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT
from optext_exact.solvers.result import Result
from optext_exact.solvers.run import solve


@with_instance_flags
def command(
    source: InstanceArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")],
    algorithms: Annotated[
        list[str] | None,
        typer.Option("--algorithm", metavar="NAME", help="As for compare. May be repeated."),
    ] = None,
    allocations: Annotated[
        list[Path] | None,
        typer.Option("--allocation", metavar="FILE", help="CSV, JSON or GraphML. May be repeated."),
    ] = None,
    no_optimum: Annotated[
        bool, typer.Option("--no-optimum", help="Draw only those, and solve nothing.")
    ] = False,
    *,
    flags: InstanceFlags,
    time_limit: TimeLimitOption = DEFAULT_TIME_LIMIT,
    threads: ThreadsOption = None,
) -> None:
    """Draw algorithms' allocations, or your own, beside the optimum."""
    if no_optimum and not (algorithms or allocations):
        raise InputError("--no-optimum leaves nothing to draw; give --algorithm or --allocation")
    check_outputs([out], inputs=[source, *flags.files, *map(str, allocations or ())])
    loaded = flags.read_one(source)
    instance = loaded.instance
    check_plot(instance, out)
    given = [
        (str(path), read_allocation(instance, path, flags.format)) for path in allocations or ()
    ]
    with redirect_stdout(sys.stderr):  # what a user's algorithm prints is no result
        panels: list[Panel] = [
            algorithm_panel(instance, name, flags.seed, loaded.choices) for name in algorithms or ()
        ]
    progress = Progress[Result](instance.name, verbose=False)
    if not no_optimum:
        with progress.watching():
            progress.update(
                solve(instance, time_limit=time_limit, threads=threads, progress=progress.update)
            )
    if progress.latest:
        panels.insert(0, result_panel(progress.latest))
    if panels or given:
        draw(instance, [*panels, *given], out)
    if progress.interrupted:
        raise typer.Exit(Exit.INTERRUPTED)
    if progress.latest and progress.latest.status != "optimal":
        raise typer.Exit(Exit.UNPROVEN)
