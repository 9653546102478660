"""`optext hunt`"""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.findings import (
    BoundOption,
    ClassOption,
    DigraphsOption,
    FindingsWatch,
    RandomRulesOption,
    RatioOption,
    Record,
    RefusedAllow,
    RefusedForbid,
    RefusedPin,
    RefusedWeights,
    SeedOption,
    ValuationsOption,
    names_in,
    show,
    unused_path,
)
from optext_exact.cli.inputs import ExternalityOption
from optext_exact.cli.options import JsonOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.instance.rules import Rules
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT
from optext_exact.theory.claims.claim import Finding
from optext_exact.theory.hunt import hunt


def command(
    algorithm: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="A built-in algorithm, or MODULE:FUNCTION.", show_default="greedy"
        ),
    ] = None,
    bound: BoundOption = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar="MODULE:FUNCTION", help="Test your exact method against true optima."),
    ] = None,
    graph_class: ClassOption = None,
    valuations: ValuationsOption = "any",
    directed: DigraphsOption = False,
    externality: ExternalityOption = None,
    random_rules: RandomRulesOption = None,
    pin: RefusedPin = None,
    allow: RefusedAllow = None,
    forbid: RefusedForbid = None,
    weights: RefusedWeights = None,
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
            show_default="40 for greedy, 14 for two-values, 8 under rules, else 12",
        ),
    ] = None,
    seed: SeedOption = 0,
    json: JsonOption = False,
) -> None:
    """Search for the instance on which an algorithm does worst, or a solver or bound is wrong."""
    if algorithm is None and solver is None and bound is None:
        algorithm = "greedy"
    record = Record(out or unused_path(Path(), f"worst-{algorithm or solver or bound}"))
    check_outputs([record.path], inputs=[])
    rules = Rules(pin=pin, allow=allow, forbid=forbid, weights=weights, externality=externality)
    watch = FindingsWatch()

    def keep(finding: Finding) -> None:
        watch.update([finding])
        record.keep(finding)

    with watch.watching():
        keep(
            hunt(
                algorithm,
                ratio=ratio,
                bound=bound,
                solver=solver,
                graph_class=graph_class,
                valuations=valuations,
                directed=directed,
                rules=rules,
                random_rules=names_in(random_rules),
                time_limit=time_limit,
                max_vertices=max_vertices,
                seed=seed,
                progress=keep,
            )
        )
    for finding in watch.latest:
        show(finding, json=json)
    record.announce(seed, algorithm=algorithm, solver=solver, bound=bound)
    watch.exit()
