"""The flags that choose an instance, and reading it with its repairs reported."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

from optext_exact.cli.console import note
from optext_exact.errors import InputError
from optext_exact.instance.rules import TABLES, Rules
from optext_exact.io.formats.registry import FORMATS
from optext_exact.io.load import Loaded, load_many, only

_INSTANCE = (
    "A graph or instance file, - for stdin, a catalogue name (karate), a generator (grid:10x10), "
    "or your own as MODULE:FUNCTION."
)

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
        "header or no-header, ends=A+B for the columns of an edge's ends, decimal-comma or "
        "decimal-point, a code page (cp1250), sheet=NAME. A word such as pin:sheet=NAME applies "
        "to one file.",
        show_default="detected",
    ),
]
DirectedOption = Annotated[
    bool, typer.Option("--directed", help="Keep directions: an arc u -> v lets v gain from u.")
]
RadiusOption = Annotated[
    str | None,
    typer.Option(
        "--radius", metavar="R", help="The file is a table of points; join those at most R apart."
    ),
]


def _rule_option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Rules")


PinOption = Annotated[
    list[str] | None,
    _rule_option("--pin", "FILE", "A table of places, and the objects that they must hold."),
]
AllowOption = Annotated[
    list[str] | None,
    _rule_option("--allow", "FILE", "A table of objects, and the only places for them."),
]
ForbidOption = Annotated[
    list[str] | None,
    _rule_option("--forbid", "FILE", "A table of objects, and places where they may not go."),
]
WeightsOption = Annotated[
    list[str] | None,
    _rule_option("--weights", "FILE", "A table of places, and how many times their gains count."),
]
ExternalityOption = Annotated[
    str | None,
    _rule_option(
        "--externality",
        "RULE",
        "Which neighbours count: best (the default), sum, or by rank as in 4,2,1.",
    ),
]


@dataclass(frozen=True)
class InstanceFlags:
    """Each field is a flag of every command that is decorated with `with_instance_flags`."""

    values: ValuesOption = None
    ones: OnesOption = None
    seed: SeedOption = 0
    format: FormatOption = None
    directed: DirectedOption = False
    radius: RadiusOption = None
    # Lists, so that a flag that is given twice is refused rather than half ignored.
    pin: PinOption = None
    allow: AllowOption = None
    forbid: ForbidOption = None
    weights: WeightsOption = None
    externality: ExternalityOption = None

    @property
    def files(self) -> list[str]:
        """What the flags may name as input files, which no output may replace."""
        return [*filter(None, [self.values]), *self._rule_files().values()]

    def read_all(self, sources: Sequence[str]) -> Iterator[Loaded]:
        """Every instance of every source, with its repairs and notes on stderr."""
        previous: object = None
        for loaded in self._load(sources):
            # The graphs of one file are NAME#1, NAME#2 and so on, and need not repeat a note.
            current = (loaded.instance.name.partition("#")[0], loaded.notes)
            if current != previous:
                _report(loaded)
            previous = current
            yield loaded

    def read_one(self, source: str) -> Loaded:
        loaded = only(self._load([source]))
        _report(loaded)
        return loaded

    def _load(self, sources: Sequence[str]) -> Iterator[Loaded]:
        rules = Rules(**self._rule_files(), externality=self.externality)
        for loaded in load_many(
            sources,
            values=self.values,
            ones=self.ones,
            seed=self.seed,
            format=self.format,
            directed=self.directed,
            radius=self.radius,
            rules=rules,
        ):
            # To `load_many`, `best` is no rule, and so leaves an instance file's own in force.
            in_force = loaded.instance.rules or Rules()
            if self.externality and in_force.externality != rules.externality:
                raise InputError(
                    f"{loaded.instance.name} has another rule externality already; "
                    "give the rule in one place"
                )
            yield loaded

    def _rule_files(self) -> dict[str, str]:
        given = {rule: paths for rule in TABLES if (paths := getattr(self, rule))}
        for rule, paths in given.items():
            if len(paths) > 1:
                raise InputError(f"give --{rule} once, with all its rows in one table")
        return {rule: paths[0] for rule, paths in given.items()}


def with_instance_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of the parameter `flags` in its place."""
    fields = signature(InstanceFlags).parameters
    shown = [
        each.replace(kind=Parameter.KEYWORD_ONLY)
        for name, parameter in signature(command).parameters.items()
        for each in (fields.values() if name == "flags" else [parameter])
    ]

    @wraps(command)
    def gathering(**given: Any) -> None:
        flags = InstanceFlags(**{name: given.pop(name) for name in fields if name in given})
        command(flags=flags, **given)

    vars(gathering)["__signature__"] = Signature(shown)
    return gathering


def _report(loaded: Loaded) -> None:
    for line in loaded.notes:
        note(f"{loaded.instance.name}: {line}")
