"""The errors that a user can meet. Each message is one line that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches


class OptextError(Exception):
    """Base of every error raised on purpose. The command line exits with 1."""


class InputError(OptextError, ValueError):
    """A file, value or name that cannot be used. The command line exits with 2."""


class SolverError(OptextError):
    """A solver crashed, or claimed something that exact arithmetic refutes."""


class AlgorithmError(OptextError):
    """An algorithm raised, or returned an invalid allocation."""


def one_line(error: BaseException) -> str:
    """Someone else's exception, as part of a message of ours."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not in a registry, with the nearest one that is."""
    choices = list(known)
    nearest = get_close_matches(name, choices, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    return InputError(f"unknown {kind} {name!r}{hint}; choose from {', '.join(choices)}")
