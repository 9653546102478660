"""The commands by name, and the one place where errors become exit statuses."""

import io
import sys

import typer

from optext_exact.cli import (
    bench,
    compare,
    export,
    hunt,
    info,
    instances,
    report,
    solve,
    validate,
    verify,
)
from optext_exact.cli.console import Exit, note
from optext_exact.errors import InputError, OptextError
from optext_exact.version import __version__

app = typer.Typer(
    help=f"optext-exact {__version__}: true optima, certificates and gaps for OPT-EXT.",
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
)
for module in (compare, solve, verify, validate, hunt, bench, report, info, export):
    app.command(module.__name__.rpartition(".")[2])(module.command)
app.add_typer(instances.command, name="instances")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label that the terminal cannot show
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app(sys.argv[1:] or ["--help"], prog_name="optext", standalone_mode=False))
    except typer.TyperException as error:
        note(f"error: {error.format_message()}")
        sys.exit(Exit.BAD_INPUT)
    except OptextError as error:
        note(f"error: {error}")
        sys.exit(Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILED)
