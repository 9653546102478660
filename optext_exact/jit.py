"""Numba, set up once: cached kernels that release the GIL, and the CPU's bit instructions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Numba sets up its whole compiler, and SciPy, before it reads the cache.

    That is a third of a short command's time, and cached code needs only Numba's runtime.
    """

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(AttributeError, OSError):  # the shortcut rests on a private method
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return super().load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile on first use. The cache notices edits to the kernel's own file only."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # neither the install folder nor the user's cache can be written
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel. It is inlined, and allocates nothing, so arrays cost nothing to pass."""
    options = {
        "_nrt": False,
        "forceinline": True,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if the block has to compile a kernel rather than load it."""

    class FirstCompile(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _event: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _event: object) -> None:
            pass

    with event.install_listener("numba:compile", FirstCompile()):
        yield


if TYPE_CHECKING:

    def popcount(word: Any) -> int: ...

    def lowest_bit(word: Any) -> int: ...

else:

    @intrinsic
    def popcount(_typing_context, word):
        """The number of set bits of a 64-bit word."""
        return numba.int64(word), lambda _context, builder, _signature, args: builder.ctpop(args[0])

    @intrinsic
    def lowest_bit(_typing_context, word):
        """The index of the lowest set bit of a non-zero 64-bit word."""

        def generate(context, builder, _signature, args):
            return builder.cttz(args[0], context.get_constant(numba.boolean, True))

        return numba.int64(word), generate
