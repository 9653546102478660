"""A user's generator of instances, as in `mine:ba(n=100)`."""

import inspect
import reprlib
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any, NamedTuple

from optext_exact.errors import AlgorithmError, InputError
from optext_exact.user_code.functions import GENERATOR, UserCode, find_code
from optext_exact.user_code.references import Located, Named, Wanted, names_a_function


class Generated(NamedTuple):
    name: str
    """What tables call the instance."""
    made: Any
    """An `Instance`, or a graph as `Instance` takes it."""


def is_generator(source: object) -> bool:
    """A function, or text of the form `MODULE:FUNCTION`. Ask after files and our own generators."""
    if isinstance(source, str):
        return names_a_function(source)
    return callable(source) or isinstance(source, Named | Located)


def run_generator(source: Wanted, seed: int) -> Generated:
    """It gets `seed` if it has such a parameter, and its randomness starts from `seed` anyway."""
    code = find_code(source, GENERATOR)
    if "seed" in code.reference.keywords:
        raise InputError(
            f"{code}: leave out seed=, as a generator gets it from --seed or the suite's seeds"
        )
    with redirect_stdout(sys.stderr):  # what it prints is no result
        call = code.caller(seed)
        made = call(seed=seed) if _takes_seed(code) else call()
    if made is None or isinstance(made, str | int | float):
        raise AlgorithmError(f"{code} returned {reprlib.repr(made)}, not a graph or an Instance")
    return Generated(code.name, made)


def _takes_seed(code: UserCode) -> bool:
    function: Callable[..., Any] = code.load()
    try:
        return "seed" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # a compiled function may have no signature
        return False
