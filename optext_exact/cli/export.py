"""`optext export`."""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import note
from optext_exact.cli.inputs import (
    InstanceArgument,
    InstanceFlags,
    with_instance_flags,
)
from optext_exact.cli.outputs import check_outputs


@with_instance_flags
def command(
    source: InstanceArgument,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help=".lp or .mps for a MILP, .txt or .pbtxt for CP-SAT."),
    ],
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="milp-levels, milp-assignment, milp-sizes, cpsat-levels, cpsat-assignment",
        ),
    ] = "milp-levels",
    *,
    flags: InstanceFlags,
) -> None:
    """Write a solver's model as LP, MPS or CP-SAT text."""
    from optext_exact.solvers.export import export

    check_outputs([out], inputs=[source, flags.values])
    instance = flags.read_one(source).instance
    head = export(instance, solver, out)
    note(f"wrote {out}: {head.formula}")
    for caution in head.cautions:
        note(f"caution: {caution}")
