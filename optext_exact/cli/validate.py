"""`optext validate`"""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import note
from optext_exact.cli.findings import RatioOption, SeedOption, Watch, show, unused_path
from optext_exact.cli.options import JsonOption, ThreadsOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.io.instance_file import write_instance
from optext_exact.theory.validate import DEFAULT_MAX_VERTICES, validate


def command(
    claims: Annotated[
        list[str] | None,
        typer.Option("--claim", metavar="NAME", help="Only these, such as theorem-1; repeatable."),
    ] = None,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Test this algorithm: built in, or MODULE:FUNCTION."),
    ] = None,
    ratio: RatioOption = None,
    bound: Annotated[
        str | None,
        typer.Option(metavar="MODULE:FUNCTION", help="Test this upper bound on the optimum."),
    ] = None,
    max_vertices: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="All graphs up to this order.", show_default=str(DEFAULT_MAX_VERTICES)
        ),
    ] = None,
    graphs: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="These graphs instead: graph6 or sparse6, - for stdin."),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where counter-examples are saved.")
    ] = Path(),
    seed: SeedOption = 0,
    threads: ThreadsOption = None,
    json: JsonOption = False,
) -> None:
    """Test the paper's claims, or your own, against true optima."""
    if out != Path():
        check_outputs([unused_path(out, "counter-example")], inputs=[])
    watch = Watch()
    with watch.watching():
        watch.latest = validate(
            [name for listed in claims or () for name in listed.split(",")],
            algorithm=algorithm,
            ratio=ratio,
            bound=bound,
            max_vertices=max_vertices,
            graphs=graphs,
            seed=seed,
            threads=threads,
            progress=watch.update,
        )
    for finding in watch.latest:
        show(finding, json=json)
    for finding in watch.latest:
        if finding.counter_example:
            path = unused_path(out, f"counter-example-{finding.claim}")
            write_instance(finding.counter_example, path, finding.choices)
            note(f"saved {path}")
    watch.exit()
