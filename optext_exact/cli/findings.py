"""What `validate` and `hunt` share: their flags, their progress, and showing a finding."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import Exit, note, print_json, stdout
from optext_exact.cli.watch import Watch
from optext_exact.errors import InputError
from optext_exact.io.instance_file import instance_document, write_instance
from optext_exact.progress import ProgressBar
from optext_exact.shell import command_line
from optext_exact.theory.claims.claim import Finding, progress_text

RatioOption = Annotated[
    str | None,
    typer.Option("--ratio", metavar="P/Q", help="The share of the optimum that it should earn."),
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help="For every random choice.")]
BoundOption = Annotated[
    str | None,
    typer.Option(
        "--bound", metavar="MODULE:FUNCTION", help="Test this upper bound on the optimum."
    ),
]
ClassOption = Annotated[
    list[str] | None,
    typer.Option(
        "--class",
        metavar="NAME",
        help="Keep to these graphs: tree, connected, bipartite, planar, max-degree:D, regular:D "
        "or MODULE:FUNCTION. Repeat it to combine them.",
    ),
]
ValuationsOption = Annotated[
    str,
    typer.Option(
        "--valuations",
        metavar="any|full|binary",
        help="Keep to these: full has an object on every vertex, and binary a one or a zero.",
    ),
]
DigraphsOption = Annotated[bool, typer.Option("--directed", help="Try digraphs.")]
RandomRulesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--random-rules",
        metavar="NAME,...",
        help="Draw these rules for each instance: pin, allow, forbid or weights.",
    ),
]
# The other commands have these four, so a user who tries one is told what to do instead.
RefusedPin = Annotated[str | None, typer.Option("--pin", hidden=True)]
RefusedAllow = Annotated[str | None, typer.Option("--allow", hidden=True)]
RefusedForbid = Annotated[str | None, typer.Option("--forbid", hidden=True)]
RefusedWeights = Annotated[str | None, typer.Option("--weights", hidden=True)]
LONGEST_STEM = 100


class FindingsWatch(Watch):
    """A live line on a terminal, and elsewhere a line now and then. Ctrl-C keeps the latest."""

    def __init__(self) -> None:
        super().__init__(ProgressBar(""))
        self.latest: Sequence[Finding] = ()

    def update(self, findings: Sequence[Finding]) -> None:
        self.latest = findings
        self._bar.say(progress_text(*findings))

    def _parting_words(self) -> str:
        return "interrupted" + ("; this is the evidence so far" if self.latest else "")

    def exit(self) -> None:
        if self.interrupted:
            raise typer.Exit(Exit.INTERRUPTED)
        if any(finding.fault for finding in self.latest):
            raise typer.Exit(Exit.FAILED)
        if untested := [finding.claim for finding in self.latest if not finding.holds]:
            note(f"not tested: {', '.join(untested)}")
            raise typer.Exit(Exit.UNPROVEN)


class Record:
    """An instance file that holds a finding's counter-example, or else its worst instance."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._saved: object = None

    def keep(self, finding: Finding) -> None:
        instance = finding.counter_example or finding.worst_instance
        if instance and (document := instance_document(instance, finding.choices)) != self._saved:
            write_instance(instance, self.path, finding.choices)
            self._saved = document

    def announce(self, seed: int = 0, **methods: str | None) -> None:
        """Say where it is, and how `compare` runs the same methods on it."""
        if not self._saved:
            return
        note(f"saved {self.path}")
        if flags := [
            word for kind, name in methods.items() if name for word in (f"--{kind}", name)
        ]:
            words = ["optext", "compare", str(self.path), *flags, "--seed", str(seed)]
            note(f"to replay it: {command_line(words)}")


def names_in(flags: list[str] | None) -> list[str]:
    """Of a flag that may be repeated, or be a list with commas."""
    return [name for listed in flags or () for name in listed.split(",")]


def unused_path(folder: Path, title: str) -> Path:
    """A new name for an instance file: an earlier one may have taken hours to find."""
    stem = re.sub(r"\W+", "-", title)[:LONGEST_STEM].strip("-")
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
