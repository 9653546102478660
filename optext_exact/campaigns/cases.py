"""What a campaign knows about one instance and seed. Without a proof, that is an interval."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum, nextafter
from typing import NamedTuple

from optext_exact.campaigns.runs import Kind, Method, Outcome
from optext_exact.problem.bounds import ratio
from optext_exact.problem.numbers import Number


class Interval(NamedTuple):
    """A share, from 0 to 1, that is known to lie between two ends."""

    low: float
    high: float


def mean(intervals: Sequence[Interval]) -> Interval:
    """Wherever each term lies in its interval, their mean lies in this one."""
    return Interval(*(fsum(ends) / len(intervals) for ends in zip(*intervals, strict=True)))


def share(part: Number, whole: Number) -> float:
    """part / whole. However large they are, only equal numbers give 1."""
    exact = ratio(part, whole)
    return min(float(exact), nextafter(1, 0)) if exact < 1 else float(exact)


@dataclass(frozen=True)
class Score:
    """An algorithm on one case. `to_u`, `loss` and `slack` are shares of U that add up to 1."""

    case: "Case"
    true_ratio: Interval
    to_u: float
    loss: Interval
    slack: Interval

    @property
    def optimal(self) -> bool:
        return self.true_ratio.low == 1


@dataclass(frozen=True)
class Case:
    name: str
    valuation: str
    """The entry of the suite's `values`, or `ones:K`; empty where the suite names none."""
    seed: int
    key: str
    vertices: int
    edges: int
    objects: int
    bounds: dict[str, Number]
    """U and T."""
    outcomes: dict[Method, Outcome] = field(default_factory=dict)
    proof: str | None = None
    """The key of the run that certifies it, in a campaign that does."""

    @property
    def label(self) -> str:
        """Shared by the cases that differ in their seed alone."""
        return f"{self.name} ({self.valuation})" if self.valuation else self.name

    def __str__(self) -> str:
        return f"{self.label}, seed {self.seed}"

    def outcome(self, kind: Kind, name: str) -> Outcome | None:
        return self.outcomes.get(Method(kind, name))

    @cached_property
    def contradiction(self) -> str | None:
        """An allocation that is worth more than someone's bound."""
        (value, finder), (bound, prover) = self._best_value, self._best_bound
        if value <= bound:
            return None
        return f"{self}: {finder} found {value}, but {prover} claims that {bound} cannot be beaten"

    @cached_property
    def optimum(self) -> tuple[Number, Number]:
        """The best value and bound of all runs. After a contradiction, only U is believed."""
        return self._best_value[0], self.bounds["U"] if self.contradiction else self._best_bound[0]

    @property
    def proven(self) -> bool:
        return self.optimum[0] == self.optimum[1]

    def share_of(self, bound: Number) -> Interval:
        """OPT / bound."""
        return Interval(*(share(end, bound) for end in self.optimum))

    def score(self, algorithm: str) -> Score | None:
        """None if the algorithm gave no allocation."""
        outcome = self.outcome(Kind.ALGORITHM, algorithm)
        if outcome is None or outcome.value is None:
            return None
        best, bound = self.optimum
        to_u = share(outcome.value, self.bounds["U"])
        low, high = self.share_of(self.bounds["U"])
        return Score(
            self,
            Interval(share(outcome.value, bound), share(outcome.value, best)),
            to_u,
            loss=Interval(low - to_u, high - to_u),
            slack=Interval(1 - high, 1 - low),
        )

    @cached_property
    def _best_value(self) -> tuple[Number, str]:
        found = [(o.value, str(by)) for by, o in self.outcomes.items() if o.value is not None]
        return max(found, default=(0, ""))

    @cached_property
    def _best_bound(self) -> tuple[Number, str]:
        claimed = [(o.bound, str(by)) for by, o in self.outcomes.items() if o.bound is not None]
        return min([(self.bounds["U"], "bound U"), *claimed])
