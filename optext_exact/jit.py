"""Numba, set up once: cached kernels that release the GIL, and the CPU's bit instructions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

from optext_exact.errors import OptextError

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise OptextError("NUMBA_DISABLE_JIT is set, but this needs compiled code; unset it")


def kernel(function: Function) -> Function:
    """Compile on first use, or load what was compiled from the same code for the same CPU."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    # The cache rests on private hooks. Without them, each process compiles.
    with suppress(Exception):
        from optext_exact.kernel_cache import KernelCache

        compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)


def inlined(function: Function, **more_options: object) -> Function:
    """A part of a kernel. It allocates nothing, so arrays cost nothing to pass."""
    options = {
        "_nrt": False,
        "forceinline": True,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return cast(Function, numba.njit(error_model="numpy", **options, **more_options)(function))


def loosely_inlined(function: Function) -> Function:
    """A part whose floats may be added in any order, so that their sums can be vectorised."""
    return inlined(function, fastmath={"reassoc", "nnan", "nsz"})


@contextmanager
def watching_compiles(tell: Callable[[bool], None]) -> Iterator[None]:
    """Call `tell` with True when a compile starts, on any thread, and with False when it ends."""

    class Listener(event.Listener):  # type: ignore[misc]
        depth = 0  # a kernel compiles its parts, under one lock

        def on_start(self, _event: object) -> None:
            self.depth += 1
            if self.depth == 1:
                tell(True)

        def on_end(self, _event: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                tell(False)

    with event.install_listener("numba:compile", Listener()):
        yield


if TYPE_CHECKING:
    signed = int

    def popcount(word: Any) -> int: ...

    def lowest_bit(word: Any) -> int: ...

else:
    # In a kernel `int` leaves an index unsigned, and mixed sums are floats. A plain 0 is a type of
    # its own, for which a part is compiled once more.
    signed = numba.int64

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
