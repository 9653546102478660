"""What `validate` and `hunt` share: their flags, their progress, and showing a finding."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import Exit, announcing_compile, note, print_json, stdout
from optext_exact.errors import InputError
from optext_exact.progress import ProgressBar
from optext_exact.theory.claim import Finding

RatioOption = Annotated[
    str | None,
    typer.Option("--ratio", metavar="P/Q", help="The share of the optimum that it should earn."),
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help="For every random choice.")]


class Watch:
    """A live line on a terminal, and elsewhere a line now and then. Ctrl-C keeps the latest."""

    def __init__(self) -> None:
        self.latest: Sequence[Finding] = ()
        self.interrupted = False
        self._bar = ProgressBar("")

    def update(self, findings: Sequence[Finding]) -> None:
        self.latest = findings
        line = f"instances {max(finding.instances for finding in findings):,}"
        if ratios := [(f.worst_ratio, f.claim) for f in findings if f.worst_ratio is not None]:
            line += ", worst ratio {} for {}".format(*min(ratios))
        self._bar.say(line)

    @contextmanager
    def watching(self) -> Iterator[None]:
        try:
            with (
                self._bar,
                redirect_stdout(sys.stderr),  # what a user's algorithm prints is no result
                announcing_compile(),
            ):
                yield
        except KeyboardInterrupt:
            self.interrupted = True
            note("interrupted" + ("; this is the evidence so far" if self.latest else ""))

    def exit(self) -> None:
        if self.interrupted:
            raise typer.Exit(Exit.INTERRUPTED)
        if not all(finding.holds for finding in self.latest):
            raise typer.Exit(Exit.FAILED)


def unused_path(folder: Path, title: str) -> Path:
    """A new name for an instance file: an earlier one may have taken hours to find."""
    stem = re.sub(r"\W+", "-", title).strip("-")
    paths = (folder / f"{stem}{f'-{i}' * (i > 1)}.json" for i in count(1))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return next(path for path in paths if not path.exists())
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None


def show(finding: Finding, *, json: bool) -> None:
    if json:
        print_json(finding.to_dict())
    else:
        stdout.print(str(finding), soft_wrap=True)
