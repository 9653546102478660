"""One seed for the randomness of a user's function, whichever command calls it."""

import inspect
import random
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from numbers import Integral
from typing import Any

import numpy as np

from optext_exact.errors import InputError
from optext_exact.user_code.modules import is_installed

_SEED_BITS = 128


def check_seed(seed: int) -> int:
    if not isinstance(seed, Integral):
        raise InputError(f"the seed must be a whole number, not {seed!r}")
    return int(seed)


def generators_among(things: Iterable[object]) -> list[Any]:
    """Such as a module's `rng = random.Random()`, which would carry one run into the next."""
    kinds = random.Random, np.random.RandomState, np.random.Generator
    return list({id(thing): thing for thing in things if type(thing) in kinds}.values())


@contextmanager
def seeded(seed: int, generators: Sequence[Any] = ()) -> Iterator[None]:
    """Seed `random`, `numpy.random`, `generators` and each new generator that is given no seed.

    Seed 0 leaves `generators` as their owner seeded them. Afterwards every state is as it was.
    """
    with ExitStack() as afterwards:
        shared = (random, np.random) if _entropy.has_caller or _entropy.depth else ()
        for generator in (*shared, *generators):
            _keep_state(generator, afterwards)
        random.seed(seed)
        np.random.seed(seed % 2**32)
        for number, generator in enumerate(generators if seed else ()):
            _reseed(generator, random.Random(f"{seed}:{number}").getrandbits(32))
        afterwards.enter_context(_entropy)
        yield


def own_the_process() -> None:
    """A command has no caller's state to keep, which costs more than a run on a small graph."""
    _entropy.has_caller = False


def _keep_state(generator: Any, afterwards: ExitStack) -> None:
    if isinstance(generator, np.random.Generator):
        bits = generator.bit_generator
        afterwards.callback(setattr, bits, "state", bits.state)
    elif hasattr(generator, "get_state"):
        state = generator.get_state(legacy=False)
        if "key" in state["state"]:  # NumPy reads a list back several times faster
            state["state"]["key"] = state["state"]["key"].tolist()
        afterwards.callback(generator.set_state, state)
    else:
        afterwards.callback(generator.setstate, generator.getstate())


def _reseed(generator: Any, seed: int) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = type(generator.bit_generator)(seed).state
    else:
        generator.seed(seed)


class _SeededEntropy:
    """Within this, `default_rng()` and a user's `Random()` take their seeds from `random`.

    Neither library has a public hook for that.
    """

    def __init__(self) -> None:
        self.depth, self._lock = 0, threading.Lock()
        self.has_caller = True
        """Whether a program is calling us, whose random state must be put back."""
        self._numpy = vars(np.random.bit_generator)
        self._originals = self._numpy.get("randbits"), random.Random.__init__

    def __enter__(self) -> None:
        def initialise(generator: random.Random, x: Any = None) -> None:
            frame = inspect.currentframe()
            caller = frame and frame.f_back
            # A library's own, such as that for temporary names, must stay unpredictable.
            if x is None and caller and not is_installed(caller.f_code.co_filename):
                x = random.getrandbits(_SEED_BITS)
            self._originals[1](generator, x)

        with self._lock:
            self.depth += 1
            self._install(random.getrandbits, initialise)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self.depth -= 1
            if not self.depth:
                self._install(*self._originals)

    def _install(self, entropy: Any, initialise: Any) -> None:
        self._numpy["randbits"] = entropy
        random.Random.__init__ = initialise  # type: ignore[method-assign]


_entropy = _SeededEntropy()
