"""A fixed order for sets of labels, without which no seed makes a user's code repeatable.

Python draws the hash of text anew in each process, and can be told not to only as it starts.
"""

import os
import re
import sys
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

_TAKE_CODE = ("--algorithm", "--bound", "--class")
_GENERATOR = re.compile(r".+:\s*[^\W\d][\w.]*\s*(\(.*\))?", re.DOTALL)
_NO_GENERATOR_AFTER = ("--format", "--solver")


def prepare_for_users_code(arguments: list[str]) -> None:
    words = [part for word in arguments for part in word.split("=", word.startswith("--"))]
    if (
        any(_names_code(flag, value) for flag, value in pairwise(words))
        and _started_as_the_command()
    ):
        from optext_exact.workers.parent import HASH_SEED

        if os.environ.get("PYTHONHASHSEED") != HASH_SEED:
            os.environ["PYTHONHASHSEED"] = HASH_SEED
            _restart()
        from optext_exact.user_code.seeding import own_the_process

        own_the_process()


def _names_code(before: str, word: str) -> bool:
    """Code that runs in this process. A word that only looks like it costs a needless restart."""
    if before in _TAKE_CODE:
        return ":" in word
    return before not in _NO_GENERATOR_AFTER and _GENERATOR.fullmatch(word) is not None


def _restart() -> NoReturn:
    """Start this command again, as a campaign's workers start."""
    command = [sys.executable, *sys.orig_argv[1:]]
    if os.name == "posix":
        os.execv(sys.executable, command)
    import signal
    import subprocess

    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the new process's to handle
    sys.exit(subprocess.call(command))


def _started_as_the_command() -> bool:
    """A script that calls `main` must not run twice."""
    script = Path(getattr(sys.modules["__main__"], "__file__", None) or "")
    if script.name == "__main__.py":  # python -m, or the launcher on Windows
        return script.parent.stem in ("optext_exact", "optext")
    return script.name == "optext"
