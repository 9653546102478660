"""Commands as the user's shell takes them: a POSIX shell, or the Command Prompt on Windows."""

import re
import shlex
import sys
from collections.abc import Sequence

_SAFE_ON_WINDOWS = re.compile(r"[\w@+=:,./\\-]+", re.ASCII)


def command_line(words: Sequence[str]) -> str:
    if sys.platform == "win32":
        return " ".join(map(_quoted_on_windows, words))
    return shlex.join(words)


def with_search_path(variable: str, folder: str, command: str) -> str:
    """The command, with a folder put first in an environment variable such as `PYTHONPATH`."""
    if sys.platform == "win32":
        return f'set "{variable}={folder};%{variable}%" && {command}'
    return f"{variable}={shlex.quote(folder)}:${variable} {command}"


def _quoted_on_windows(word: str) -> str:
    """`subprocess.list2cmdline` would leave `&`, `(` and `|` for the Command Prompt to act on."""
    if _SAFE_ON_WINDOWS.fullmatch(word):
        return word
    if word.count("%") > 1:  # %NAME% is expanded even within quotes, so each % stands outside
        return "^%".join(_quoted_on_windows(part) if part else "" for part in word.split("%"))
    # Backslashes are special only before a quote. A doubled quote does not end the quoting.
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
