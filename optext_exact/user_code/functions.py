"""The one way in for a user's function: an algorithm, solver, bound, generator or class."""

import inspect
import math
import os
import reprlib
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import deepcopy
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from importlib import import_module, invalidate_caches
from numbers import Rational, Real
from operator import attrgetter
from pathlib import Path
from typing import Any

from optext_exact.errors import AlgorithmError, InputError, one_line
from optext_exact.instance.instance import Instance, in_units
from optext_exact.instance.numbers import Number, unscale
from optext_exact.user_code.chance import generators_among
from optext_exact.user_code.modules import Snapshot, importer_of, take_snapshot
from optext_exact.user_code.references import Located, Wanted, function_of, is_users, reference_of
from optext_exact.user_code.seeding import check_seed, seeded
from optext_exact.user_code.shipping import Parcel, pack, referred_to

GENERATOR = "generator"
"""The one kind of function that is given no instance or graph."""
_EXTRA_PLACES = 12
"""How much finer than the values a bound such as 47/3 is written down."""


@dataclass(frozen=True)
class UserCode(Located):
    """A user's function with its name and arguments."""

    kind: str
    """What messages call it, such as "algorithm"."""
    source: Snapshot | Parcel | Callable[..., Any] = field(repr=False)
    search_path: tuple[str, ...] = field(default=(), repr=False)
    """The `sys.path` of the process that sent it."""

    @property
    def name(self) -> str:
        return self.reference.name

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    @property
    def digest(self) -> str:
        """Changes with the code, though not with its name or arguments."""
        source = self.source
        return source.digest if isinstance(source, Snapshot | Parcel) else self.portable().digest

    def portable(self) -> "UserCode":
        """The same in a form that another process can load, wherever it was defined."""
        source = self.source
        if callable(source) or self.reference.module == "__main__":
            function = self.load()
            try:
                source = pack(function)
            except Exception as error:
                raise InputError(
                    f"cannot send {self} to the process that enforces its limits: "
                    f"{one_line(error)}; create that object inside the function"
                ) from error
        return replace(self, source=source, search_path=tuple(map(os.path.abspath, sys.path)))

    def load(self) -> Callable[..., Any]:
        """Import the function. An `InputError` says why that failed."""
        source = self.source
        if callable(source):
            return source
        sys.path += [entry for entry in self.search_path if entry not in sys.path]
        invalidate_caches()
        if isinstance(source, Snapshot):
            importer_of(source).forget_if_edited()
        try:
            with self._running(seed=0):
                function: Callable[..., Any] = (
                    source.unpack()
                    if isinstance(source, Parcel)
                    else attrgetter(self.reference.function)(import_module(source.module))
                )
        except (Exception, SystemExit) as error:
            raise InputError(f"cannot load {self}: {one_line(error)}") from error
        if not callable(function):
            raise InputError(f"cannot load {self}: it is not a function")
        self._check_keywords(function)
        return function

    def caller(self, seed: int = 0) -> Callable[..., Any]:
        """The loaded function with its arguments. Each call starts from `seed`.

        Whatever it raises becomes an `AlgorithmError` that names the instance and the line.
        """
        function = self.load()
        generators = generators_among(referred_to(function))
        return partial(self._call, function, partial(self._running, check_seed(seed), generators))

    def _call(
        self,
        function: Callable[..., Any],
        running: Callable[[], AbstractContextManager[None]],
        /,
        *leading: Any,
        **named: Any,
    ) -> Any:
        subject = leading[0] if leading else None
        # A function that changes a list it was given must not change the next run.
        given = self.reference.arguments, self.reference.keywords
        arguments, keywords = deepcopy(given) if any(given) else given
        with running(), _unchanged(subject):
            try:
                return function(*leading, *arguments, **keywords, **named)
            except (Exception, SystemExit) as error:
                on = f" on {subject.name}" if isinstance(subject, Instance) else ""
                raise AlgorithmError(
                    f"{self} failed{on}{_line_of(error)}: {one_line(error)}"
                ) from error

    @contextmanager
    def _running(self, seed: int, generators: Sequence[object] = ()) -> Iterator[None]:
        source = self.source
        modules = importer_of(source).active() if isinstance(source, Snapshot) else nullcontext()
        with seeded(seed, generators), modules:
            yield

    def _check_keywords(self, function: Callable[..., Any]) -> None:
        try:
            signature = inspect.signature(function, follow_wrapped=False)
        except (TypeError, ValueError):  # a compiled function may have none
            return
        subject = () if self.kind == GENERATOR else (None,)
        try:
            signature.bind_partial(*subject, *self.reference.arguments, **self.reference.keywords)
        except TypeError as error:
            if self.reference.arguments or self.reference.keywords:
                raise InputError(f"cannot call {self}: {error}") from None


def find_code(wanted: Wanted, kind: str, folders: Sequence[Path] = ()) -> UserCode:
    """A function, or the one that text names. None of the user's code runs yet.

    Modules and files are looked for in `folders`, by default the current one.
    """
    if isinstance(wanted, UserCode):
        return wanted
    reference = reference_of(wanted, kind)
    if (function := function_of(wanted)) is not None:
        return UserCode(reference, kind, function)
    if not reference.module:
        raise InputError(f"a {kind} must be a function, or MODULE:FUNCTION, not {wanted!r}")
    try:
        snapshot = take_snapshot(reference.module, folders or [Path.cwd()])
    except (InputError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot load {kind} {reference.target}: {error}") from None
    return UserCode(reference, kind, snapshot)


def pinned(wanted: Wanted, kind: str) -> Wanted:
    """The same method for a run over many instances, even if its file is edited meanwhile."""
    return find_code(wanted, kind) if is_users(wanted, kind) else wanted


def made_ready(instance: Instance) -> Instance:
    """With networkx and our public names imported, so that a user's function is not timed for it.

    The package loads its names on first use, which would be the function's first `ox.place`.
    """
    _ = instance.graph
    package = import_module("optext_exact")
    for name in package.__all__:
        getattr(package, name)
    return instance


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


@contextmanager
def _unchanged(subject: object) -> Iterator[None]:
    """What a function assigns to its instance must reach neither its score nor the next call."""
    attributes = vars(subject) if isinstance(subject, Instance) else {}
    before = dict(attributes)
    try:
        yield
    finally:
        attributes.update(before)
        for name in attributes.keys() - before.keys():
            attributes.pop(name, None)


def _is_nan(number: Real | Decimal) -> bool:
    return number.is_nan() if isinstance(number, Decimal) else bool(number != number)


def _line_of(error: BaseException) -> str:
    """In the user's own function. There is none if the call itself was wrong."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    if not frames:
        return ""
    file, line, function, _ = frames[0]
    return f", at {function if file.startswith('<') else Path(file).name} line {line}"
