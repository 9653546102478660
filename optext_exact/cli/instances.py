"""`optext instances`: list and fetch the catalogue, and write instance files."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from optext_exact.cli.console import Exit, note, print_json, stdout
from optext_exact.cli.inputs import (
    InstanceArgument,
    InstanceFlags,
    with_instance_flags,
)
from optext_exact.cli.options import JsonOption
from optext_exact.cli.outputs import check_outputs
from optext_exact.cli.tables import print_table
from optext_exact.display import aligned
from optext_exact.errors import InputError, unknown_name
from optext_exact.generators.recipes import RECIPES
from optext_exact.io.catalogue import (
    BUILT_IN,
    CATALOGUE,
    PAPER_GRAPHS,
    Entry,
    cache_folder,
    find_entry,
    names,
    read_entry,
)
from optext_exact.io.instance_file import write_instance

command = typer.Typer()


@command.callback(invoke_without_command=True)
def _instances(context: typer.Context, json: JsonOption = False) -> None:
    """List and fetch the catalogue's graphs, and write generated instances."""
    if context.invoked_subcommand is None:
        _list(json)


@command.command("list")
def _list(json: JsonOption = False) -> None:
    """List the catalogue and the generators. This is the default."""
    if json:
        for entry in CATALOGUE:
            size = {"name": entry.name, "vertices": entry.vertices, "edges": entry.edges}
            in_paper = entry in PAPER_GRAPHS
            print_json(size | {"paper": in_paper, "state": _state(entry), "credit": entry.credit})
        return
    graphs = [
        [entry.name, str(entry.vertices), str(entry.edges), _state(entry), entry.credit]
        for entry in CATALOGUE
    ]
    print_table(aligned([["graph", "vertices", "edges", "state", "credit"], *graphs], {0, 3, 4}))
    stdout.print(
        "\nFrom the 10th DIMACS Implementation Challenge. The first ten are the paper's.\n"
        f"`optext instances fetch` keeps them in {cache_folder()}\n",
        soft_wrap=True,
    )
    recipes = [[f"{family}:{each.usage}", each.meaning] for family, each in RECIPES.items()]
    print_table(aligned([["generator", ""], *recipes], {0, 1}))


@command.command("fetch")
def _fetch(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", show_default="all")
    ] = None,
    origin: Annotated[
        str | None,
        typer.Option("--from", metavar="DIR_OR_URL", help="Import from here, not the archives."),
    ] = None,
) -> None:
    """Download graphs to the cache, and check each by its parsed graph."""
    from optext_exact.io.fetch import FetchError, check_origin

    check_origin(origin)
    failed = False
    for entry in [_entry(name) for name in names] if names else CATALOGUE:
        try:
            stdout.print(f"{entry.name}: {_ensure(entry, origin)}")
        except FetchError as error:
            note(f"error: {error}")
            failed = True
    if failed:
        raise typer.Exit(Exit.FAILED)


@command.command("write")
@with_instance_flags
def _write(
    source: InstanceArgument,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The instance file (JSON).")],
    *,
    flags: InstanceFlags,
) -> None:
    """Write a graph and its values as one instance file."""
    check_outputs([out], inputs=[source, *flags.files])
    loaded = flags.read_one(source)
    write_instance(loaded.instance, out, loaded.choices)
    note(f"wrote {out}")


def _entry(name: str) -> Entry:
    if entry := find_entry(name):
        return entry
    raise unknown_name("graph", name, names())


def _state(entry: Entry) -> str:
    if entry.name in BUILT_IN:
        return "built in"
    return "fetched" if entry.path.is_file() else "not fetched"


def _ensure(entry: Entry, origin: str | None) -> str:
    """Fetch a graph unless a sound copy is there, and say which it was."""
    from optext_exact.io.fetch import fetch
    from optext_exact.progress import ProgressBar

    if entry.name in BUILT_IN:
        return "built in"
    with suppress(InputError):
        read_entry(entry)
        return "already fetched"
    with ProgressBar(entry.name, "bytes") as bar:
        fetch(entry, origin, bar.count)
    return "fetched"
