"""The flags that choose an instance, and reading it with its repairs reported."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from optext_exact.cli.console import note
from optext_exact.io.formats.registry import FORMATS
from optext_exact.io.load import Loaded, load_many, only

_INSTANCE = "A graph or instance file, - for stdin, a catalogue name (karate) or grid:10x10."

InstanceArgument = Annotated[str, typer.Argument(metavar="INSTANCE", help=_INSTANCE)]
InstancesArgument = Annotated[list[str], typer.Argument(metavar="INSTANCE...", help=_INSTANCE)]
ValuesOption = Annotated[
    str | None,
    typer.Option(
        "--values",
        metavar="VALUES",
        help="A list (9,5,4,1), a file, or uniform, skewed or classes (uniform:50% for m = n/2).",
        show_default="the instance's own, or uniform",
    ),
]
OnesOption = Annotated[
    int | None, typer.Option("--ones", metavar="K", help="K ones, and zeros on the other vertices.")
]
SeedOption = Annotated[
    int, typer.Option("--seed", metavar="N", help="For drawn values and random graphs.")
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="WORDS",
        help=f"What a file leaves open, joined by commas: its format ({', '.join(FORMATS)}), "
        "header or no-header, decimal-comma or decimal-point, a code page (cp1250).",
        show_default="detected",
    ),
]


def read_instances(
    sources: Sequence[str],
    *,
    values: str | None = None,
    ones: int | None = None,
    seed: int = 0,
    format: str | None = None,
) -> Iterator[Loaded]:
    """Every instance of every source, with its repairs and notes on stderr."""
    previous: object = None
    for loaded in load_many(sources, values=values, ones=ones, seed=seed, format=format):
        # The graphs of one file are NAME#1, NAME#2 and so on, and need not repeat a note.
        current = (loaded.instance.name.partition("#")[0], loaded.notes)
        if current != previous:
            _report(loaded)
        previous = current
        yield loaded


def read_instance(
    source: str,
    *,
    values: str | None = None,
    ones: int | None = None,
    seed: int = 0,
    format: str | None = None,
) -> Loaded:
    """As `read_instances`, for a command that can use only one."""
    loaded = only(load_many([source], values=values, ones=ones, seed=seed, format=format))
    _report(loaded)
    return loaded


def _report(loaded: Loaded) -> None:
    for line in loaded.notes:
        note(f"{loaded.instance.name}: {line}")
