"""One seed for the randomness of a user's function, whichever command calls it."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral

import numpy as np

from optext_exact.errors import InputError


def check_seed(seed: int) -> int:
    if not isinstance(seed, Integral):
        raise InputError(f"the seed must be a whole number, not {seed!r}")
    return int(seed)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed `random`, `numpy.random` and each unseeded `default_rng()`, and then put them back."""
    seed = check_seed(seed)
    python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)
    # NumPy has no public hook for the entropy of a new generator. This is where it gets it.
    numpy_names = vars(np.random.bit_generator)
    entropy = numpy_names.get("randbits")
    random.seed(seed)
    np.random.seed(seed % 2**32)
    numpy_names["randbits"] = random.getrandbits
    try:
        yield
    finally:
        numpy_names["randbits"] = entropy
        random.setstate(python_state)
        np.random.set_state(numpy_state)
