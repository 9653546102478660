"""Whether a folder takes new files."""

import os
from pathlib import Path


def can_write_in(folder: str | os.PathLike[str]) -> bool:
    """Found by trying, because on Windows `os.access` calls every folder writable."""
    # Not `tempfile`, which on Windows takes a refusal for a clash of names and tries on and on.
    probe = Path(folder, f".optext-{os.urandom(6).hex()}.probe")
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
