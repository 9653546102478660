"""What a comparison found."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from optext_exact.comparison.notebook import comparison_html
from optext_exact.comparison.table import comparison_table
from optext_exact.problem.numbers import Number
from optext_exact.solvers.run import Result


@dataclass(frozen=True)
class Score:
    """An algorithm's value. Its true ratio lies between `ratio_low` and `ratio_high`."""

    value: Number
    ratio_low: Fraction
    ratio_high: Fraction
    ratio_to_U: Fraction  # noqa: N815 (the paper's U, and the name in JSON)
    worst_ties: "Score | None" = None
    """The score under the worst free choices, if they were all tried."""
    best_ties: "Score | None" = None

    def to_dict(self) -> dict[str, Any]:
        ties = {"worst_ties": self.worst_ties, "best_ties": self.best_ties}
        return {
            "value": self.value,
            "ratio_low": float(self.ratio_low),
            "ratio_high": float(self.ratio_high),
            "ratio_to_U": float(self.ratio_to_U),
            **{name: score.to_dict() for name, score in ties.items() if score},
        }


@dataclass(frozen=True, repr=False)
class Comparison:
    result: Result
    """The best allocation and bound known, whether the solver or an algorithm found them."""
    bounds: dict[str, Number]
    """`"U"` and `"T"`, after `"L"` if it was asked for."""
    algorithms: dict[str, Score]

    def _repr_html_(self) -> str:
        return comparison_html(self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext compare --json`."""
        scores = {name: score.to_dict() for name, score in self.algorithms.items()}
        return {**self.result.to_dict(), "bounds": dict(self.bounds), "algorithms": scores}

    def __repr__(self) -> str:
        """The table, so that a notebook shows it too."""
        return "\n".join(comparison_table([self]))
