"""`optext curve`: a graph's optimum for every number of ones."""

from math import inf
from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import Exit, note, print_json, stdout
from optext_exact.cli.inputs import (
    DirectedOption,
    FormatOption,
    InstanceArgument,
    InstanceFlags,
    RadiusOption,
)
from optext_exact.cli.options import JsonOption, ThreadsOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.cli.watch import Watch
from optext_exact.curves.outcome import Curve
from optext_exact.curves.run import curve, describe
from optext_exact.display import printable
from optext_exact.drawing.figure import check_suffix
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT
from optext_exact.progress import ProgressBar
from optext_exact.user_code.functions import pinned
from optext_exact.user_code.references import split_references


def command(
    source: InstanceArgument,
    algorithms: Annotated[
        list[str] | None,
        typer.Option(
            "--algorithm",
            metavar="NAME",
            help="As for compare. May be repeated.",
            show_default="greedy",
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curve: .png, .svg or .pdf.")
    ] = None,
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write ones-K.cert.gz there for each k.")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="For random graphs, and your own code's randomness.")
    ] = 0,
    format: FormatOption = None,
    directed: DirectedOption = False,
    radius: RadiusOption = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For all k together.")
    ] = DEFAULT_TIME_LIMIT,
    threads: ThreadsOption = None,
    json: JsonOption = False,
) -> None:
    """The optimum for every number of ones, the domination number, and each algorithm's worst k."""
    check_outputs([plot], inputs=[source])
    if plot:
        check_suffix(plot)
    # With ones, no values are drawn and none are remarked on.
    instance = (
        InstanceFlags(ones=0, seed=seed, format=format, directed=directed, radius=radius)
        .read_one(source)
        .instance
    )
    names = [name for words in algorithms or ["greedy"] for name in split_references(words)]
    bar, latest = ProgressBar(printable(instance.name), log_after=inf), list[Curve]()

    def keep(so_far: Curve) -> None:
        latest[:] = [so_far]
        bar.say(describe(so_far))

    watch = Watch(bar)
    with watch.watching():
        curve(
            instance,
            [pinned(name, "algorithm") for name in names],
            time_limit=time_limit,
            threads=threads,
            certificates=certificates,
            seed=seed,
            progress=keep,
        )
    is_whole = bool(latest) and _show(latest[0], json, plot, certificates)
    if watch.interrupted or not is_whole:
        raise typer.Exit(Exit.INTERRUPTED if watch.interrupted else Exit.UNPROVEN)


def _show(found: Curve, json: bool, plot: Path | None, certificates: Path | None) -> bool:
    """Returns whether nothing is missing."""
    if json:
        print_json(found.to_dict())
    else:
        stdout.out(repr(found))
    if plot:
        from optext_exact.curves.chart import save_chart

        save_chart(found, plot)
        note(f"wrote {plot}")
    points = found.points
    missing = {
        "the optimum is not proven": sum(point.value < point.bound for point in points),
        "an algorithm has not run": sum(None in point.algorithms.values() for point in points),
    }
    if certificates:
        certified = sum(point.certified for point in points)
        note(f"wrote certificates that prove {certified} optima to {certificates}")
        missing["no certificate proves the optimum"] = len(points) - certified
    for what, count in missing.items():
        if count:
            note(f"{what} for {count} of the {len(points)} numbers of ones")
    return not any(missing.values())
