"""The errors that a user can meet. Each message is one line that names the cause."""

import errno
import traceback
from collections.abc import Iterable
from difflib import get_close_matches

CONTRADICTION = "contradiction"
"""How the message starts when an allocation beats a user's bound."""
_NO_MEMORY = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "annot allocate memory",
    "can't start new thread",
    "bad_alloc",
    "paging file is too small",
)
"""How the loader, threads and C++ libraries report it, without a `MemoryError`."""


class OptextError(Exception):
    """Base of every error raised on purpose. The command line exits with 1.

    Example:
        >>> import optext_exact as ox
        >>> try:
        ...     ox.load("path:2", values=[3, 2, 1])
        ... except ox.OptextError as error:
        ...     print(error)
        path:2: more objects (3) than vertices (2)
    """


class InputError(OptextError, ValueError):
    """A file, value or name that cannot be used. The command line exits with 2.

    Example:
        >>> import optext_exact as ox
        >>> ox.load("path:2", values=[3, 2, 1])
        Traceback (most recent call last):
        optext_exact.errors.InputError: path:2: more objects (3) than vertices (2)
    """


class InputWarning(UserWarning):
    """Something that OPT-EXT does not model was dropped, so the answer is to another question.

    Example:
        >>> import warnings
        >>> import networkx as nx
        >>> import optext_exact as ox
        >>> with warnings.catch_warnings(action="error", category=ox.InputWarning):
        ...     ox.Instance(nx.DiGraph([(1, 2)]), [1, 0])
        Traceback (most recent call last):
        optext_exact.errors.InputWarning: instance: dropped edge directions...
    """


class SolverError(OptextError):
    """A solver crashed, or claimed something that exact arithmetic refutes.

    Example:
        >>> import optext_exact as ox
        >>> def too_low(instance, time_limit):
        ...     return {"1": 1, "2": 9, "3": 0}, 5  # the allocation is worth 17
        >>> try:
        ...     ox.solve(ox.load("path:3", values=[9, 1, 0]), too_low)
        ... except ox.SolverError as error:
        ...     print(error)
        contradiction...
    """


class AlgorithmError(OptextError):
    """A user's function raised, or returned an invalid allocation or bound.

    Example:
        >>> import optext_exact as ox
        >>> def broken(instance):
        ...     return 1 / 0
        >>> try:
        ...     ox.compare(ox.load("path:3", values=[9, 1, 0]), [broken])
        ... except ox.AlgorithmError as error:
        ...     print(repr(error.__cause__))
        ZeroDivisionError('division by zero')
    """


class WorkerError(Exception):
    """The cause of an error in another process, as the text of its traceback."""


def traceback_of(error: BaseException) -> str:
    """Where it went wrong, in whichever process. A plain refusal of ours has no such place."""
    cause = error.__cause__ if isinstance(error, OptextError) else error
    if cause is None or isinstance(cause, WorkerError):
        return str(cause or "")
    return "".join(traceback.format_exception(cause))


def one_line(error: BaseException) -> str:
    """Someone else's exception, as part of a message of ours."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


def shortage(error: BaseException) -> str | None:
    """What the machine ran out of, if that is what an exception or its cause comes down to."""
    seen: BaseException | None = error
    while seen is not None:
        code = seen.errno if isinstance(seen, OSError) else None
        if code in (errno.ENOSPC, errno.EDQUOT):
            return "the disk is full"
        is_library_error = isinstance(seen, ImportError | OSError | RuntimeError | SystemError)
        says_so = is_library_error and any(sign in str(seen) for sign in _NO_MEMORY)
        if isinstance(seen, MemoryError) or code == errno.ENOMEM or says_so:
            return "out of memory"
        seen = seen.__cause__ or seen.__context__
    return None


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not in a registry, with the nearest one that is."""
    choices = list(known)
    nearest = get_close_matches(name, choices, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    return InputError(f"unknown {kind} {name!r}{hint}; choose from {', '.join(choices)}")
