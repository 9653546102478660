"""Refuse an output path before the work, rather than lose the work to it."""

import os
from collections.abc import Iterable
from pathlib import Path

from optext_exact.errors import InputError
from optext_exact.folders import try_writing_in


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | None]) -> None:
    """Each can be written, and would replace neither an input nor another output."""
    taken = {os.path.realpath(source): "an input" for source in inputs if source}
    for path in filter(None, outputs):
        target = os.path.realpath(path)
        try:
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            if path.exists() and not path.is_file():
                continue  # a device or a pipe
            try_writing_in(Path(target).parent)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        if target in taken:
            raise InputError(f"will not write {path}: it is also {taken[target]}")
        taken[target] = "another output"
