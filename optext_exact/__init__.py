"""True optima, certificates and approximation gaps for OPT-EXT. See docs/library.md.

The names in `__all__` are the whole public surface. Every submodule is private.
"""

# ruff: noqa: F405
from importlib import import_module
from typing import TYPE_CHECKING

from optext_exact.errors import AlgorithmError, InputError, InputWarning, OptextError, SolverError
from optext_exact.version import __version__ as __version__

__all__ = [
    "AlgorithmError",
    "BuiltModel",
    "Campaign",
    "Certified",
    "Comparison",
    "Curve",
    "Finding",
    "InputError",
    "InputWarning",
    "Instance",
    "OptextError",
    "Result",
    "Rules",
    "SolverError",
    "Verdict",
    "WorstRatio",
    "bench",
    "build_model",
    "certify",
    "compare",
    "curve",
    "evaluate",
    "hunt",
    "load",
    "place",
    "plot",
    "ratio",
    "solve",
    "validate",
    "verify",
]

_MODULES = {
    "BuiltModel": "solvers.user_model",
    "Campaign": "campaigns.library",
    "Certified": "certificates.certify",
    "Comparison": "comparison",
    "Curve": "curves.outcome",
    "Finding": "theory.claims.claim",
    "Instance": "instance.instance",
    "Result": "solvers.result",
    "Rules": "instance.rules",
    "Verdict": "certificates.verify",
    "WorstRatio": "worst_case.run",
    "bench": "campaigns.library",
    "build_model": "solvers.user_model",
    "certify": "certificates.certify",
    "compare": "comparison",
    "curve": "curves.run",
    "evaluate": "instance.allocation",
    "hunt": "theory.hunt",
    "load": "io.load",
    "place": "instance.allocation",
    "plot": "drawing.plot",
    "ratio": "worst_case.run",
    "solve": "solvers.run",
    "validate": "theory.validate",
    "verify": "certificates.verify",
}
"""Where each name lives. `_public.py` says the same to type checkers."""

if TYPE_CHECKING:
    from optext_exact._public import *  # noqa: F403
else:
    # A name's module is imported on first use, and no other. The command line and every worker
    # pass through this file too, and a user's heuristic must not be timed importing the solvers.
    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"optext_exact.{_MODULES[name]}"), name)

    def __dir__():
        return [*__all__, "__version__"]
