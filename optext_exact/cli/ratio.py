"""`optext ratio`"""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import note, print_json, stdout
from optext_exact.cli.options import JsonOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.io.instance_file import write_instance
from optext_exact.worst_case.run import ALGORITHMS, ratio


def command(
    algorithm: Annotated[str, typer.Option(metavar="NAME", help=", ".join(ALGORITHMS))] = "greedy",
    max_degree: Annotated[
        int | None,
        typer.Option(metavar="D", help="Only graphs of at most this degree.", show_default="all"),
    ] = None,
    directed: Annotated[
        bool, typer.Option("--directed", help="Over all digraphs, for greedy or greedy-swaps.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="INSTANCE", help="Write an instance that attains the upper end."),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a proof of both ends, for verify.")
    ] = None,
    json: JsonOption = False,
) -> None:
    """Compute an algorithm's worst-case ratio over all values and ties, in exact fractions."""
    check_outputs([out, certificate], [])
    worst = ratio(algorithm, max_degree=max_degree, directed=directed, certificate=certificate)
    if json:
        print_json(worst.to_dict())
    else:
        stdout.print(str(worst), soft_wrap=True)
        if worst.low < worst.high:
            stdout.print(f"low   {worst.low}\nhigh  {worst.high}", soft_wrap=True)
    if certificate:
        note(f"saved {certificate}")
    if out:
        write_instance(worst.instance, out, worst.choices)
        note(f"saved {out}, with {len(worst.instance.vertices):,} vertices")
