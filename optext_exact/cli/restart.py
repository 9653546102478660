"""A fixed order for sets of labels, without which no seed makes a user's code repeatable.

Python draws the hash of text anew in each process, and can be told not to only as it starts.
"""

import os
import sys
from itertools import pairwise
from pathlib import Path

_TAKE_CODE = ("--algorithm", "--bound", "--class")


def fix_hash_order(arguments: list[str]) -> None:
    """Start this command again as a campaign's workers start, if it names a user's function."""
    words = [part for word in arguments for part in word.split("=", word.startswith("--"))]
    names_code = any(flag in _TAKE_CODE and ":" in value for flag, value in pairwise(words))
    if not names_code or os.environ.get("PYTHONHASHSEED") or not _started_as_the_command():
        return
    os.environ["PYTHONHASHSEED"] = "0"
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
