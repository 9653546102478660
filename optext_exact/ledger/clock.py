"""The clock behind every time limit. It stops while a kernel compiles, which happens only once."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

_enclosing: "ContextVar[Clock | None]" = ContextVar("enclosing clock", default=None)


class Clock:
    """Counts seconds towards a limit. Threads may share one."""

    def __init__(self, limit: float = inf, *, already: float = 0.0) -> None:
        """It starts now, at the seconds that have `already` passed."""
        self.limit = limit
        self._reserved = 0.0
        self._started = time.monotonic() - already
        self._stopped_at: float | None = None
        self._outer = _enclosing.get()
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        with self._lock:
            if self._stopped_at is not None:
                return self._stopped_at
            return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """Until the limit, less what is reserved."""
        return max(0.0, self.limit - self._reserved - self.seconds)

    @property
    def is_compiling(self) -> bool:
        return self._stopped_at is not None

    def reserve(self, seconds: float) -> None:
        """Keep so many more seconds before the limit out of `remaining`."""
        self._reserved += seconds

    def set_compiling(self, is_compiling: bool) -> None:
        """Stop, or go on. Call it when a worker's process reports that it compiles."""
        with self._lock:
            if is_compiling == self.is_compiling:
                return
            seconds = self.seconds
            self._started = time.monotonic() - seconds
            self._stopped_at = seconds if is_compiling else None
        if self._outer:
            self._outer.set_compiling(is_compiling)

    @contextmanager
    def watching_compiles(self, on_change: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Stop whenever this process compiles during the block. It imports Numba."""
        from optext_exact.jit import watching_compiles

        def tell(is_compiling: bool) -> None:
            self.set_compiling(is_compiling)
            on_change()

        with watching_compiles(tell):
            yield

    @contextmanager
    def enclosing(self) -> Iterator[None]:
        """Stop whenever a clock stops that this thread starts within the block."""
        token = _enclosing.set(self)
        try:
            yield
        finally:
            _enclosing.reset(token)
            self.set_compiling(False)  # a worker may have been killed as it compiled
