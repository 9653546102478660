"""What a comparison found."""

from dataclasses import dataclass
from typing import Any

from optext_exact.comparison.scores import Scoreboard
from optext_exact.comparison.table import comparison_html, comparison_table


@dataclass(frozen=True, repr=False)
class Comparison(Scoreboard):
    """An optimum beside algorithms and bounds. It prints as a table.

    Attributes:
        result: The best allocation and bound known, whether the solver or an algorithm found them.
        bounds: `"L"` if it was asked for, `"U"`, `"T"`, and then your own by name. One of yours
            is `None` if it passed the time limit.
        algorithms: By name, each algorithm's `value`, its `ratio_to_U`, and its true ratio, which
            lies between `ratio_low` and `ratio_high`.
        loose_bounds: `("L",)` if the time ran out for L. The figure is then still an upper bound
            on the optimum, but the true L may be smaller.

    Example:
        >>> import optext_exact as ox
        >>> comparison = ox.compare(ox.load("path:3", values=[9, 1, 0]), "greedy")
        >>> comparison.algorithms["greedy"].value, comparison.bounds
        (17, {'U': 17, 'T': 17})
    """

    def _repr_html_(self) -> str:
        return comparison_html(self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext compare --json`."""
        scores = {name: score.to_dict() for name, score in self.algorithms.items()}
        loose = {"loose_bounds": list(self.loose_bounds)} if self.loose_bounds else {}
        return {**self.result.to_dict(), "bounds": dict(self.bounds), **loose, "algorithms": scores}

    def __repr__(self) -> str:
        """The table, so that a notebook shows it too."""
        return "\n".join(comparison_table([self]))
