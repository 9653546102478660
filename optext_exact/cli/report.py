"""`optext report`: tables, figures and one web page from a campaign's rows."""

from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import Exit, note, say
from optext_exact.progress import ProgressBar
from optext_exact.shell import command_line

_LOG_SECONDS = 30


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of optext bench.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the report here.", show_default="DIR"),
    ] = None,
    supplement: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Write the proofs, the rows and a checker here, for a referee. The report is "
            "then written only with --out.",
        ),
    ] = None,
) -> None:
    """Turn a campaign's rows into tables, figures and report.html."""
    if supplement:
        _write_supplement(folder, supplement)
    if out or not supplement:
        _write_report(folder, out or folder)


def _write_supplement(folder: Path, out: Path) -> None:
    from optext_exact.campaigns.supplement import write_supplement

    with ProgressBar("checking", "proofs", log_after=_LOG_SECONDS) as bar:
        certified, cases = write_supplement(folder, out, bar.count)
    recheck = command_line(["python", str(out / "recheck.py")])
    say(f"wrote {out}: {certified} of {cases} optima certified; to check it run: {recheck}")


def _write_report(folder: Path, out: Path) -> None:
    from optext_exact.report.findings import read_findings
    from optext_exact.report.page import write_report

    findings = read_findings(folder)
    with ProgressBar("report", "tables and figures", log_after=_LOG_SECONDS) as bar:
        page = write_report(findings, out, bar.count)
    say(f"wrote {page}, {out / 'figures'} and {out / 'tables'}")
    for warning in findings.warnings:
        note(f"warning: {warning}")
    if any(case.contradiction for case in findings.cases):
        raise typer.Exit(Exit.FAILED)
