"""What every command shares: results go to stdout, notes to stderr, and the exit statuses."""

import sys
from enum import IntEnum

from rich.console import Console

from optext_exact import exact_json
from optext_exact.display import printable
from optext_exact.progress import error_console

# Users' labels are text, never Rich markup or emoji codes.
stdout = Console(markup=False, emoji=False, highlight=False)
stderr = error_console()


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    UNPROVEN = 3
    NOT_CHECKED = 4
    INTERRUPTED = 130
    TERMINATED = 143


def note(text: str) -> None:
    """One line on stderr, never wrapped. It may hold a user's names, which stay text."""
    stderr.print(printable(text), soft_wrap=True)


def note_lines(text: str) -> None:
    """As `note`, for a text of several lines."""
    for line in text.split("\n"):
        note(line)


def say(text: str) -> None:
    """Lines on stdout, never wrapped, with nothing in them that a terminal would obey."""
    stdout.print("\n".join(map(printable, text.split("\n"))), soft_wrap=True)


def print_json(document: object) -> None:
    sys.stdout.write(exact_json.dumps(document) + "\n")
    sys.stdout.flush()
