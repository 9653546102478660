"""`optext verify`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optext_exact.cli.console import Exit, note, print_json, say
from optext_exact.cli.inputs import InstanceFlags, with_instance_flags
from optext_exact.cli.options import JsonOption, ThreadsOption
from optext_exact.display import printable
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance
from optext_exact.progress import ProgressBar

if TYPE_CHECKING:
    from optext_exact.certificates.verify import Verdict

_EXITS = {
    None: Exit.FAILED,
    "unchecked": Exit.NOT_CHECKED,
    "feasible": Exit.UNPROVEN,
    "optimal": Exit.DONE,
    "ratio": Exit.DONE,
}
_WORST_FIRST = [Exit.FAILED, Exit.NOT_CHECKED, Exit.UNPROVEN, Exit.DONE]
_IN_WORDS = {
    Exit.DONE: "proven",
    Exit.UNPROVEN: "with an interval",
    Exit.NOT_CHECKED: "not checked",
    Exit.FAILED: "refused",
}


@with_instance_flags
def command(
    certificates: Annotated[
        list[Path],
        typer.Argument(
            metavar="CERTIFICATE...",
            help="From --certificate of solve or ratio, or the folder of a certified campaign.",
        ),
    ],
    source: Annotated[
        str | None,
        typer.Option("--instance", metavar="INSTANCE", help="Check that each is about this one."),
    ] = None,
    *,
    flags: InstanceFlags,
    time_limit: Annotated[
        float | None,
        typer.Option(
            "--time-limit", metavar="SECONDS", help="Hard limit for each.", show_default="none"
        ),
    ] = None,
    threads: ThreadsOption = None,
    json: JsonOption = False,
) -> None:
    """Check certificates with no solver. Exits with 3 for an interval, and 4 if not checked."""
    has_campaign = any(path.is_dir() for path in certificates)
    instance = None
    if source is not None:
        if has_campaign:
            raise InputError("a campaign's proofs are checked against its rows; drop --instance")
        instance = flags.read_one(source).instance
    elif flags != InstanceFlags():
        raise InputError("--values, --directed and the like describe --instance; give that too")
    for path in certificates:  # a misspelt name should not wait for the checks before it
        _require_readable(path)

    is_several = has_campaign or len(certificates) > 1
    exits = []
    for path in certificates:
        for name, verdict in _verdicts(path, instance, time_limit, threads):
            _show(name if is_several else None, verdict, json=json)
            exits.append(_EXITS[verdict.status])
    if is_several:
        counts = (f"{exits.count(end)} {words}" for end, words in _IN_WORDS.items() if end in exits)
        note(f"in all: {', '.join(counts)}")
    raise typer.Exit(min(exits, key=_WORST_FIRST.index))


def _require_readable(path: Path) -> None:
    try:
        path.stat()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _verdicts(
    path: Path, instance: Instance | None, time_limit: float | None, threads: int | None
) -> Iterator[tuple[str, "Verdict"]]:
    from optext_exact.certificates.verify import verify

    if path.is_dir():
        from optext_exact.campaigns.proofs import verify_campaign

        for row, verdict in verify_campaign(path, time_limit=time_limit, threads=threads):
            yield f"{path}: {row}", verdict
        return
    with ProgressBar("checking", "steps") as bar:
        verdict = verify(path, instance, time_limit=time_limit, threads=threads, progress=bar.count)
    yield str(path), verdict


def _show(name: str | None, verdict: "Verdict", *, json: bool) -> None:
    if json:
        print_json(({"certificate": name} if name else {}) | verdict.to_dict())
    elif name:
        say(printable(f"{name}: {verdict}"))
    else:
        say(str(verdict))
        if verdict.checker:
            note(f"checker: {verdict.checker}")
