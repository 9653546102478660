"""Whether a folder takes new files."""

import os
from pathlib import Path


def try_writing_in(folder: Path) -> None:
    """Make a file and remove it, or raise the system's `OSError`.

    On Windows `os.access` says yes to every folder. `tempfile` believes it, so it takes a refusal
    for a clash of names, and may try new names for hours.
    """
    trial = folder / f".optext-{os.urandom(6).hex()}.part"
    trial.touch(exist_ok=False)
    trial.unlink()


def can_write_in(folder: Path) -> bool:
    try:
        try_writing_in(folder)
    except OSError:
        return False
    return True
