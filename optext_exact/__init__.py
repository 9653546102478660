"""True optima, certificates and approximation gaps for OPT-EXT. See docs/library.md.

The names in `__all__` are the whole public surface. Every submodule is private.
"""

from optext_exact.certificates.certify import Certified, certify
from optext_exact.certificates.verify import Verdict, verify
from optext_exact.comparison import Comparison, compare
from optext_exact.errors import AlgorithmError, InputError, OptextError, SolverError
from optext_exact.io.load import load
from optext_exact.problem.allocation import evaluate
from optext_exact.problem.instance import Instance
from optext_exact.solvers.run import Result, solve
from optext_exact.theory.claim import Finding
from optext_exact.theory.hunt import hunt
from optext_exact.theory.validate import validate
from optext_exact.version import __version__ as __version__

__all__ = [
    "AlgorithmError",
    "Certified",
    "Comparison",
    "Finding",
    "InputError",
    "Instance",
    "OptextError",
    "Result",
    "SolverError",
    "Verdict",
    "certify",
    "compare",
    "evaluate",
    "hunt",
    "load",
    "solve",
    "validate",
    "verify",
]
