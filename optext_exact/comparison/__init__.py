"""An optimum beside algorithms and bounds."""

from optext_exact.comparison.outcome import Comparison
from optext_exact.comparison.run import compare

__all__ = ["Comparison", "compare"]
