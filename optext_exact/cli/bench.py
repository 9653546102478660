"""`optext bench`: a resumable campaign."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optext_exact.cli.console import Exit, note, print_json, stdout
from optext_exact.cli.options import (
    JsonOption,
    ParamOption,
    VerboseOption,
    WorkLimitOption,
    wants_traceback,
)
from optext_exact.errors import InputError
from optext_exact.ledger.switches import read_params
from optext_exact.progress import ProgressBar
from optext_exact.shell import command_line

if TYPE_CHECKING:
    from optext_exact.campaigns.campaign import Summary

_LOG_SECONDS = 30


def command(
    suite: Annotated[
        str,
        typer.Argument(
            metavar="SUITE",
            help="A TOML file, or smoke, paper-table, paper-random, two-values, special, values "
            "or solvers.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the rows are kept.")],
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Runs at a time.", show_default="cores / threads"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    seeds: Annotated[
        str | None,
        typer.Option(
            metavar="N|LIST", help="Replace the suite's seeds: how many (30), or which (4,10-19)."
        ),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Replace the suite's limit for a run.")
    ] = None,
    work_limit: WorkLimitOption = None,
    param: ParamOption = None,
    memory_limit: Annotated[
        float | None, typer.Option(metavar="MB", help="Replace the suite's limit for a run.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Replace the suite's threads for a run.")
    ] = None,
    certify: Annotated[
        bool, typer.Option("--certify", help="Certify every optimum, and keep the proofs.")
    ] = False,
    json: JsonOption = False,
    verbose: VerboseOption = False,
) -> None:
    """Run instances × seeds × solvers. The same command resumes."""
    from optext_exact.campaigns.campaign import run_campaign
    from optext_exact.campaigns.suite import read_suite

    overrides = {
        "seeds": None if seeds is None else _parse_seeds(seeds),
        "time_limit": time_limit,
        "work_limit": work_limit,
        "params": read_params(param or []),
        "memory_limit": memory_limit,
        "threads": threads,
        "certify": certify or None,
    }
    chosen = read_suite(suite, overrides)
    try:
        with ProgressBar(chosen.name, "runs", log_after=_LOG_SECONDS) as bar:
            summary = run_campaign(
                chosen,
                out,
                jobs=jobs,
                scheduler=scheduler,
                note=note,
                progress=bar.count,
                tracebacks=wants_traceback(verbose),
            )
    except KeyboardInterrupt:
        note("interrupted; finished runs are kept, and the same command resumes")
        raise typer.Exit(Exit.INTERRUPTED) from None
    _print_summary(summary, out, chosen.certify, json)
    if summary.failed:
        raise typer.Exit(Exit.FAILED)


def _parse_seeds(text: str) -> int | list[int]:
    from optext_exact.campaigns.suite import MOST_SEEDS

    if text.strip().isdecimal():
        return int(text)
    seeds: list[int] = []
    for part in text.rstrip(",").split(","):
        match = re.fullmatch(r"\s*(\d+)(?:-(\d+))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise InputError(f"--seeds takes a count (30) or a list (4,10-19), not {text!r}")
        if span.stop - span.start > MOST_SEEDS:
            raise InputError(f"--seeds {part} is over the limit of {MOST_SEEDS:,} seeds")
        seeds += span
    return seeds


def _print_summary(summary: "Summary", out: Path, certify: bool, json: bool) -> None:
    from optext_exact.campaigns.results import FILE_NAME
    from optext_exact.campaigns.runs import Status

    if json:
        print_json(vars(summary))
    else:
        statuses = ", ".join(f"{summary.statuses[s]} {s}" for s in Status if summary.statuses[s])
        certified = f", {summary.certified} certified" * certify
        stdout.print(
            f"{summary.runs} runs ({summary.new_runs} new): {statuses}\n"
            f"{summary.proven} of {summary.cases} optima proven{certified}\n"
            f"rows in {out / FILE_NAME}; for tables and figures run: "
            f"{command_line(['optext', 'report', str(out)])}",
            soft_wrap=True,
        )
    if certify and summary.certified < summary.proven:
        note("warning: some optima have no full certificate; a longer --time-limit may give one")
    for failure in summary.failures:
        note(f"error: {failure}")
