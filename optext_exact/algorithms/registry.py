"""Every algorithm by name, and the way in for a user's own."""

import importlib
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from optext_exact.algorithms import caterpillar, degree_two, stars, two_values
from optext_exact.algorithms.ties import greedy_tie_range, matching_tie_range, two_values_tie_range
from optext_exact.errors import AlgorithmError, InputError, one_line, unknown_name
from optext_exact.problem.allocation import placement_of
from optext_exact.problem.core import Placement, Problem
from optext_exact.problem.instance import Instance, problem_of

UserFunction = Callable[[Instance], Mapping[Any, Any]]
"""From an instance to a mapping of vertex to value."""


@dataclass(frozen=True)
class Algorithm:
    name: str
    run: Callable[[Instance], Placement]
    objection: Callable[[Problem], str | None] = lambda _: None
    """Why it does not apply to a problem, or `None` if it does."""
    tie_range: Callable[[Problem], tuple[int, int]] | None = None
    """Its worst and best value over all free choices, where they can be enumerated."""
    by_default: bool = True
    """Whether `compare` runs it unasked, wherever it applies."""

    def check_applies(self, instance: Instance) -> None:
        if reason := self.objection(problem_of(instance)):
            raise InputError(f"{self.name} does not apply to {instance.name}: {reason}")

    def place(self, instance: Instance) -> Placement:
        """A valid placement, or an error that names the algorithm and the instance."""
        self.check_applies(instance)
        return self.run(instance)


def _ours(path: str) -> Callable[[Instance], Placement]:
    """A function of this package, imported when it first runs: some load a compiler."""
    return lambda instance: resolve_name(f"{__package__}.{path}")(problem_of(instance))


_TWO = two_values.objection
_BUILT_IN = [
    Algorithm("greedy", _ours("greedy:greedy"), tie_range=greedy_tie_range),
    Algorithm("two-values", _ours("two_values:two_values"), _TWO, two_values_tie_range),
    Algorithm("two-values-greedy", _ours("two_values:greedy_half"), _TWO, greedy_tie_range),
    Algorithm("two-values-matching", _ours("two_values:matching_half"), _TWO, matching_tie_range),
    Algorithm("degree-two", _ours("degree_two:degree_two"), degree_two.objection),
    Algorithm("stars", _ours("stars:stars"), stars.objection),
    Algorithm("caterpillar", _ours("caterpillar:caterpillar"), caterpillar.objection),
    Algorithm("local-search", _ours("local_search:local_search"), by_default=False),
]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _BUILT_IN}


def find_algorithm(wanted: str | UserFunction) -> Algorithm:
    """By built-in name, by `module:function` (or `file.py:function`), or from the function."""
    if callable(wanted):
        name, function = getattr(wanted, "__name__", type(wanted).__name__), wanted
    elif not isinstance(wanted, str):
        raise InputError(f"an algorithm must be a name or a function, not {type(wanted).__name__}")
    elif wanted in ALGORITHMS:
        return ALGORITHMS[wanted]
    elif ":" in wanted:
        name, function = wanted, import_function(wanted, "algorithm")
    else:
        raise InputError(
            f"{unknown_name('algorithm', wanted, ALGORITHMS)}, or give your own as MODULE:FUNCTION"
        )
    return Algorithm(name, partial(_run_and_check, name, function))


def import_function(name: str, kind: str) -> UserFunction:
    module, _, attribute = name.rpartition(":")
    folder = str(Path.cwd())
    if module.endswith(".py"):
        folder, module = str(Path(module).resolve().parent), Path(module).stem
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    try:
        function: UserFunction = resolve_name(f"{module}:{attribute}")
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {kind} {name}: {one_line(error)}") from error
    finally:
        # The folder stays for the function's own imports, but last, where it shadows none of ours.
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
    if not callable(function):
        raise InputError(f"cannot load {kind} {name}: it is not a function")
    return function


def _run_and_check(name: str, function: UserFunction, instance: Instance) -> Placement:
    try:
        allocation = function(instance)
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[:2][-1]  # the user's own function
        place = f", at {Path(frame.filename).name} line {frame.lineno}"
        where = "" if frame.filename == __file__ else place  # the call itself was wrong
        raise AlgorithmError(
            f"algorithm {name} failed on {instance.name}{where}: {one_line(error)}"
        ) from error
    try:
        return placement_of(instance, allocation)
    except InputError as error:
        raise AlgorithmError(f"algorithm {name} is wrong on {instance.name}: {error}") from None
