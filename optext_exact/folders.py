"""Whether a folder takes new files."""

import os
from pathlib import Path


def can_write_in(folder: Path) -> bool:
    """By trying, since on Windows `os.access` says yes to every folder."""
    trial = folder / f".optext-{os.urandom(6).hex()}.part"
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError:
        return False
    return True
