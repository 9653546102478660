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
        typer.Option(
            metavar="FILE", help=".lp or .mps for a MILP, .txt, .pbtxt or .pb for CP-SAT."
        ),
    ],
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="milp-levels, milp-assignment, milp-sizes, cpsat-levels or cpsat-assignment. "
            "By default milp-levels, or milp-assignment under rules.",
        ),
    ] = None,
    *,
    flags: InstanceFlags,
) -> None:
    """Write a solver's model as LP, MPS or CP-SAT's own format."""
    from optext_exact.solvers.export import export

    check_outputs([out], inputs=[source, *flags.files])
    instance = flags.read_one(source).instance
    if solver is None:
        solver = "milp-assignment" if instance.rules else "milp-levels"
    head = export(instance, solver, out)
    note(f"wrote {out}: {head.formula}")
    for caution in head.cautions:
        note(f"caution: {caution}")
