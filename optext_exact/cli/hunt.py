"""`optext hunt`"""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import note
from optext_exact.cli.findings import RatioOption, SeedOption, Watch, show, unused_path
from optext_exact.cli.options import JsonOption
from optext_exact.io.instance_file import instance_document, write_instance
from optext_exact.solvers.ledger import DEFAULT_TIME_LIMIT
from optext_exact.theory.claim import Finding
from optext_exact.theory.hunt import hunt


def command(
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help="A built-in algorithm, or MODULE:FUNCTION.")
    ] = "greedy",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The instance file, rewritten at each new record."),
    ] = None,
    ratio: RatioOption = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to search.")
    ] = DEFAULT_TIME_LIMIT,
    max_vertices: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The largest graphs to try.",
            show_default="40 for greedy, 14 for two-values, else 12",
        ),
    ] = None,
    seed: SeedOption = 0,
    json: JsonOption = False,
) -> None:
    """Search for the instance on which an algorithm does worst."""
    path = out or unused_path(Path(), f"worst-{algorithm}")
    watch, saved = Watch(), None

    def keep(finding: Finding) -> None:
        nonlocal saved
        watch.update([finding])
        instance = finding.counter_example or finding.worst_instance
        if instance and (document := instance_document(instance, finding.choices)) != saved:
            write_instance(instance, path, finding.choices)
            saved = document

    with watch.watching():
        keep(
            hunt(
                algorithm,
                ratio=ratio,
                time_limit=time_limit,
                max_vertices=max_vertices,
                seed=seed,
                progress=keep,
            )
        )
    for finding in watch.latest:
        show(finding, json=json)
    if saved:
        note(f"saved {path}")
    watch.exit()
