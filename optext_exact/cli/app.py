"""The commands by name, and the one place where errors become exit statuses."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from optext_exact.cli.console import Exit, note
from optext_exact.errors import InputError, OptextError

COMMANDS = [
    "compare",
    "solve",
    "verify",
    "validate",
    "hunt",
    "bench",
    "report",
    "info",
    "export",
    "instances",
]

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def _optext() -> None:
    """True optima, certificates and approximation gaps for OPT-EXT."""


for _name in COMMANDS:
    if find_spec(f"optext_exact.cli.{_name}"):
        _command = import_module(f"optext_exact.cli.{_name}").command
        if isinstance(_command, typer.Typer):
            app.add_typer(_command, name=_name)
        else:
            app.command(_name)(_command)


def main() -> None:
    try:
        app(prog_name="optext")
    except OptextError as error:
        note(f"error: {error}")
        sys.exit(Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILED)
