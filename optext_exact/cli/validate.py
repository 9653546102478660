"""`optext validate`"""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import note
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
from optext_exact.cli.options import JsonOption, ThreadsOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.instance.rules import Rules
from optext_exact.theory.claims.claim import Finding
from optext_exact.theory.validate import DEFAULT_DIRECTED, DEFAULT_MAX_VERTICES, validate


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
    bound: BoundOption = None,
    graph_class: ClassOption = None,
    valuations: ValuationsOption = "any",
    directed: DigraphsOption = False,
    externality: ExternalityOption = None,
    random_rules: RandomRulesOption = None,
    pin: RefusedPin = None,
    allow: RefusedAllow = None,
    forbid: RefusedForbid = None,
    weights: RefusedWeights = None,
    max_vertices: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="All graphs up to this order.",
            show_default=f"{DEFAULT_MAX_VERTICES}, or {DEFAULT_DIRECTED} if directed; "
            "one less under rules",
        ),
    ] = None,
    graphs: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="These instead: graph6, sparse6, digraph6 or an instance file, - for stdin. "
            "Repeatable.",
        ),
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
    rules = Rules(pin=pin, allow=allow, forbid=forbid, weights=weights, externality=externality)
    watch = FindingsWatch()
    records: dict[int, Record] = {}  # by the finding's position, since two may share a name

    def keep(findings: list[Finding]) -> None:
        watch.update(findings)
        for position, finding in enumerate(findings):
            if position in records:
                records[position].keep(finding)
            elif finding.fault:
                record = Record(unused_path(out, f"counter-example-{finding.claim}"))
                record.keep(finding)
                records[position] = record
                note(f"{finding.claim} is refuted ({finding.fault}): see {record.path}")

    with watch.watching():
        keep(
            validate(
                names_in(claims),
                algorithm=algorithm,
                ratio=ratio,
                bound=bound,
                max_vertices=max_vertices,
                graphs=graphs or None,
                graph_class=graph_class,
                valuations=valuations,
                directed=directed,
                rules=rules,
                random_rules=names_in(random_rules),
                seed=seed,
                threads=threads,
                progress=keep,
            )
        )
    for finding in watch.latest:
        show(finding, json=json)
    # The user's own claims come last, in this order.
    own = [{kind: name} for kind, name in [("algorithm", algorithm), ("bound", bound)] if name]
    methods = dict(enumerate(own, start=len(watch.latest) - len(own)))
    for position, record in sorted(records.items()):
        record.announce(seed, **methods.get(position, {}))
    watch.exit()
