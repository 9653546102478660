"""The commands by name, and the one place where errors become exit statuses."""

import atexit
import gc
import glob
import io
import os
import signal
import sys
import traceback
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from typing import Any

import typer

from optext_exact.cli.console import Exit, note, note_lines
from optext_exact.cli.options import wants_traceback
from optext_exact.cli.restart import prepare_for_users_code
from optext_exact.errors import InputError, OptextError, shortage, traceback_of
from optext_exact.garbage import collect_rarely
from optext_exact.version import __version__

_HELP = ["-h", "--help"]

COMMANDS = {
    "compare": "The optimum beside algorithms and bounds, with true ratios.",
    "solve": "An optimal allocation.",
    "curve": "The optimum for every number of ones.",
    "plot": "Draw allocations beside the optimum.",
    "verify": "Check a certificate.",
    "checker": "Write the stand-alone checkers, to attach to a paper.",
    "validate": "Test the paper's claims, or your own.",
    "hunt": "Search for an algorithm's worst instance.",
    "ratio": "An algorithm's worst-case ratio, with a proof.",
    "bench": "Run a resumable campaign.",
    "report": "Turn a campaign into tables and figures.",
    "info": "Show what was read, and what was repaired.",
    "export": "Write a solver's model to a file.",
    "instances": "List, fetch and write instances.",
    "compile": "Compile everything now, so that no later command has to.",
}
"""Each is the `command` of the module with its name."""


def create_app(wanted: Container[str]) -> typer.Typer:
    """Only the wanted commands are imported, which keeps start-up short. The rest are listed."""
    app = typer.Typer(
        help=f"optext-exact {__version__}: true optima, certificates and gaps for OPT-EXT.",
        add_completion=False,
        context_settings={"help_option_names": _HELP},
        pretty_exceptions_enable=False,
    )
    for name, summary in COMMANDS.items():
        command = resolve_name(f"{__package__}.{name}:command") if name in wanted else lambda: None
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, short_help=summary)
        else:
            app.command(name, short_help=summary)(command)
    return app


def _with_plain_switches(command: Any) -> Any:
    """Typer would show a switch as `--json <bool>`, as if it took a value."""
    context = typer.Context(command, help_option_names=_HELP)
    for parameter in command.get_params(context):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _with_plain_switches(subcommand)
    return command


def main() -> None:
    collect_rarely()
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label that the terminal cannot show
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:] or ["--help"]
    try:
        _run(arguments)
    except typer.TyperException as error:
        note(f"error: {error.format_message()}")
        sys.exit(Exit.BAD_INPUT)
    except OptextError as error:
        _report(error, str(error), arguments)
        sys.exit(Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILED)
    except Exception as error:
        message = shortage(error) or _refusal_by_the_system(error)
        if message is None:
            raise  # A fault of ours, which needs its traceback.
        traceback.clear_frames(error.__traceback__)  # They hold what filled the memory.
        _report(error, message, arguments)
        _drop_unwritable_output()
        sys.exit(Exit.FAILED)


def _run(arguments: list[str]) -> None:
    if arguments == ["--version"]:
        typer.echo(f"optext-exact {__version__}")
        return
    if sys.platform == "win32":
        arguments = with_wildcards_expanded(arguments)
    prepare_for_users_code(arguments)
    with _sigterm_as_ctrl_c():
        command = _with_plain_switches(typer.main.get_command(create_app(arguments)))
        status = command(arguments, prog_name="optext", standalone_mode=False)
        sys.stdout.flush()  # A full disk may show only now.
        sys.exit(status)


def with_wildcards_expanded(arguments: list[str]) -> list[str]:
    """As a Unix shell does, and those of Windows do not. A pattern that matches nothing stays."""
    expanded = []
    for word in arguments:
        is_pattern = not word.startswith("-") and ("*" in word or "?" in word)
        # On Windows a bracket is an ordinary part of a name.
        matches = glob.glob(word.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [word]
    return expanded


def _refusal_by_the_system(error: Exception) -> str | None:
    if not isinstance(error, OSError) or not error.strerror:
        return None
    return f"{error.filename}: {error.strerror}" if error.filename else error.strerror


def _report(error: Exception, message: str, arguments: list[str]) -> None:
    with suppress(OSError):  # stderr may be on the full disk too
        if wants_traceback("--verbose" in arguments) and (trace := traceback_of(error)):
            note_lines(trace.rstrip())
        note(f"error: {message}")


def _drop_unwritable_output() -> None:
    """Python would try again as it exits, and print that error too."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """A scheduler sends it at its walltime. The exit status alone tells the two apart."""
    owner, terminated = os.getpid(), False

    def interrupt(*_: object) -> None:
        nonlocal terminated
        if os.getpid() != owner:  # a user's `multiprocessing` pool, which ends its forks this way
            os._exit(Exit.TERMINATED)
        # `timeout` signals twice, and the second must not cut short the writing of the result.
        if not terminated:
            terminated = True
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(Exit.TERMINATED if terminated else Exit.INTERRUPTED)
    except SystemExit as ending:
        if terminated and ending.code == Exit.INTERRUPTED:
            sys.exit(Exit.TERMINATED)
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN if terminated else before)
