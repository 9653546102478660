"""The one way in for a user's function: an algorithm, a solver, a bound or a class of graphs."""

import inspect
import math
import reprlib
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from importlib import import_module, invalidate_caches
from numbers import Rational, Real
from pathlib import Path
from typing import Any

from optext_exact.errors import AlgorithmError, InputError, one_line
from optext_exact.problem.instance import Instance, in_units
from optext_exact.problem.numbers import Number, unscale
from optext_exact.references import Reference, parse_reference
from optext_exact.seeding import check_seed, seeded
from optext_exact.user_modules import Snapshot, importer_of, take_snapshot

Wanted = str | Callable[..., Any]
"""A function, or text such as `NAME=MODULE:FUNCTION(key=1)`."""

_EXTRA_PLACES = 12
"""How much finer than the values a bound such as 47/3 is written down."""


@dataclass(frozen=True)
class UserCode:
    """A user's function with its name and arguments."""

    kind: str
    """What messages call it, such as "algorithm"."""
    reference: Reference
    source: Snapshot | Callable[..., Any] = field(repr=False)

    @property
    def name(self) -> str:
        return self.reference.name

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    def load(self) -> Callable[..., Any]:
        """Import the function. An `InputError` says why that failed."""
        if not isinstance(self.source, Snapshot):
            return self.source
        reference = self.reference
        invalidate_caches()
        try:
            with self._running(seed=0):
                module = import_module(self.source.module)
                function: Any = reduce(getattr, reference.function.split("."), module)
        except (Exception, SystemExit) as error:
            raise InputError(f"cannot load {self}: {one_line(error)}") from error
        if not callable(function):
            raise InputError(f"cannot load {self}: it is not a function")
        self._check_keywords(function)
        return function  # type: ignore[no-any-return]

    def caller(self, seed: int = 0) -> Callable[..., Any]:
        """The loaded function with its arguments. Each call starts from `seed`.

        Whatever it raises becomes an `AlgorithmError` that names the instance and the line.
        """
        return partial(self._call, self.load(), check_seed(seed))

    def _call(self, function: Callable[..., Any], seed: int, subject: Any, *more: Any) -> Any:
        # A function that changes a list it was given must not change the next run.
        arguments, keywords = deepcopy((self.reference.arguments, self.reference.keywords))
        with self._running(seed):
            try:
                return function(subject, *more, *arguments, **keywords)
            except (Exception, SystemExit) as error:
                on = f" on {subject.name}" if isinstance(subject, Instance) else ""
                raise AlgorithmError(
                    f"{self} failed{on}{_line_of(error)}: {one_line(error)}"
                ) from error

    @contextmanager
    def _running(self, seed: int) -> Iterator[None]:
        source = self.source
        modules = importer_of(source).active() if isinstance(source, Snapshot) else nullcontext()
        with seeded(seed), modules:
            yield

    def _check_keywords(self, function: Callable[..., Any]) -> None:
        try:
            signature = inspect.signature(function, follow_wrapped=False)
        except (TypeError, ValueError):  # a compiled function may have none
            return
        try:
            signature.bind_partial(None, *self.reference.arguments, **self.reference.keywords)
        except TypeError as error:
            if self.reference.arguments or self.reference.keywords:
                raise InputError(f"cannot call {self}: {error}") from None


def find_code(
    wanted: Wanted, kind: str, *, name: str | None = None, folders: Sequence[Path] = ()
) -> UserCode:
    """A function, or the one that text names. None of the user's code runs yet.

    Modules and files are looked for in `folders`, by default the current one.
    """
    if callable(wanted):
        own = getattr(wanted, "__name__", type(wanted).__name__)
        return UserCode(kind, Reference(name or own, own), wanted)
    reference = parse_reference(wanted) if isinstance(wanted, str) else None
    if not (reference and reference.module):
        raise InputError(f"the {kind} must be a function, or MODULE:FUNCTION, not {wanted!r}")
    try:
        snapshot = take_snapshot(reference.module, folders or [Path.cwd()])
    except (InputError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot load {kind} {wanted}: {error}") from None
    return UserCode(kind, replace(reference, name=name or reference.name), snapshot)


def is_users(wanted: object) -> bool:
    """Whether this is a function or `MODULE:FUNCTION`, rather than the name of one of ours."""
    return callable(wanted) or (isinstance(wanted, str) and bool(parse_reference(wanted).module))


def bound_caller(code: UserCode, seed: int = 0) -> Callable[[Instance], Number]:
    """A user's upper bound. An `AlgorithmError` says that it raised, or gave no number."""
    call = code.caller(seed)
    return lambda instance: exact_bound(call(instance), code, instance)


def exact_bound(claimed: object, code: UserCode, instance: Instance) -> Number:
    """What a user's function gave as a bound. It may be negative or infinite.

    A float means the decimal that it prints as. A fraction is cut to more places than the values
    have, so that it compares with every allocation as before.
    """
    if isinstance(claimed, bool) or not isinstance(claimed, Real | Decimal) or _is_nan(claimed):
        raise AlgorithmError(
            f"{code} returned {reprlib.repr(claimed)} as the bound of {instance.name}, "
            "which is no number"
        )
    if isinstance(claimed, Rational):
        places = _EXTRA_PLACES - int(Decimal(in_units(instance, 1)).as_tuple().exponent)
        exact = Fraction(int(claimed.numerator), int(claimed.denominator))
        return unscale(math.floor(exact * 10**places), places)
    number = Decimal(str(claimed))
    return int(number) if number.is_finite() and number == int(number) else number


def _is_nan(number: Real | Decimal) -> bool:
    return number.is_nan() if isinstance(number, Decimal) else bool(number != number)


def _line_of(error: BaseException) -> str:
    """In the user's own function. There is none if the call itself was wrong."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    return f", at {Path(frames[0].filename).name} line {frames[0].lineno}" if frames else ""
