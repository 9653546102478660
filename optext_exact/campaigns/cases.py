"""What a campaign knows about one instance and seed. Without a proof, that is an interval."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import fsum, nextafter
from typing import NamedTuple

from optext_exact.campaigns import replay
from optext_exact.campaigns.runs import Kind, Method, Outcome, Status
from optext_exact.comparison.evidence import Evidence, believed_bound, best_value, least_bound
from optext_exact.errors import CONTRADICTION
from optext_exact.instance.numbers import Number
from optext_exact.problem.bounds import ratio


class Interval(NamedTuple):
    """A share, from 0 to 1, that is known to lie between two ends."""

    low: float
    high: float


def mean(intervals: Sequence[Interval]) -> Interval:
    """Wherever each term lies in its interval, their mean lies in this one."""
    return Interval(*(fsum(ends) / len(intervals) for ends in zip(*intervals, strict=True)))


def share(part: Number | Fraction, whole: Number) -> float:
    """part / whole. However large they are, only equal numbers give 1."""
    exact = ratio(part, whole)
    return min(float(exact), nextafter(1, 0)) if exact < 1 else float(exact)


@dataclass(frozen=True)
class Score:
    """An algorithm's run on one case, or the mean of its repeats there.

    `to_u`, `loss` and `slack` are shares of U that add up to 1. They need a case that has U.
    """

    case: "Case"
    true_ratio: Interval
    value: Fraction
    repeat: int | None = 0
    """`None` for the mean of several."""

    @cached_property
    def to_u(self) -> float:
        return share(self.value, self.case.bounds["U"])

    @property
    def loss(self) -> Interval:
        low, high = self.case.share_of_u
        return Interval(low - self.to_u, high - self.to_u)

    @property
    def slack(self) -> Interval:
        low, high = self.case.share_of_u
        return Interval(1 - high, 1 - low)

    @property
    def optimal(self) -> bool:
        return self.true_ratio.low == 1


class Listing(NamedTuple):
    """What the plan says about a method, on every case."""

    users: bool = False
    """Whether it is the user's own code."""
    repeats: int = 1
    words: list[str] | None = None
    """What names it to `optext compare`."""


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
    """U and T, except under rules that make them no bounds."""
    outcomes: dict[Method, Outcome] = field(default_factory=dict)
    proof: str | None = None
    """The key of the run that certifies it, in a campaign that does."""
    words: list[str] | None = None
    """What names the instance to `optext compare`."""
    listings: Mapping[Method, Listing] = field(default_factory=dict, repr=False)
    family: str = ""
    """The generator, pattern or file that it comes from."""
    directed: bool = False
    rules: tuple[str, ...] = ()
    """Their names."""
    ruled_bound: Number | None = None
    """Under rules, a bound that needs no run, as U is for a plain instance."""

    @property
    def label(self) -> str:
        """Shared by the cases that differ in their seed alone."""
        return f"{self.name} ({self.valuation})" if self.valuation else self.name

    def __str__(self) -> str:
        return f"{self.label}, seed {self.seed}"

    def outcome(self, kind: Kind, name: str, repeat: int = 0) -> Outcome | None:
        return self.outcomes.get(Method(kind, name, repeat))

    @property
    def certificate(self) -> Outcome | None:
        """The run that was to write its proof, once that has finished."""
        return self.outcome(Kind.CERTIFICATE, "auto")

    @property
    def certified(self) -> bool:
        return self.certificate is not None and self.certificate.status == Status.OPTIMAL

    @property
    def has_u(self) -> bool:
        return "U" in self.bounds

    def listing(self, kind: Kind, name: str) -> Listing:
        return self.listings.get(Method(kind, name), Listing())

    def repeats(self, algorithm: str) -> list[Outcome | None]:
        """Each run that the plan asks of an algorithm: `None` until it has finished."""
        count = self.listing(Kind.ALGORITHM, algorithm).repeats
        return [self.outcome(Kind.ALGORITHM, algorithm, repeat) for repeat in range(count)]

    def bound(self, name: str) -> Number | None:
        """U, T, L or a user's bound. `None` if its run gave none."""
        run = self.outcome(Kind.BOUND, name)
        return run.bound if run else self.bounds.get(name)

    @property
    def loose_level_bound(self) -> str:
        """Why L may be too large, or nothing."""
        run = self.outcome(Kind.BOUND, "L")
        return run.message if run and run.bound is not None else ""

    def replay(self, kind: Kind, name: str, repeat: int = 0) -> str | None:
        """The command that repeats a run. None names an instance or function that was in memory."""
        method = self.listing(kind, name).words
        if not (self.words and method):
            return None
        return replay.command(self.words, method, self.seed, repeat)

    @cached_property
    def contradiction(self) -> str | None:
        """An allocation that is worth more than someone's bound."""
        (value, finder), (bound, prover) = best_value(self._evidence), least_bound(self._evidence)
        if value > bound:
            return (
                f"{self}: {finder} found {value}, but {prover} claims that {bound} cannot be beaten"
            )
        found = (run.message for run in self.outcomes.values())
        return next((f"{self}: {m}" for m in found if m.startswith(CONTRADICTION)), None)

    @cached_property
    def optimum(self) -> tuple[Number, Number]:
        """The best value and believed bound of all runs. If those clash, no run's bound counts."""
        (value, _), bound = best_value(self._evidence), believed_bound(self._evidence)
        return value, bound if value <= bound else least_bound(self._given_bounds)[0]

    @property
    def proven(self) -> bool:
        return self.optimum[0] == self.optimum[1]

    def share_of(self, bound: Number) -> Interval:
        """OPT / bound."""
        return Interval(*(share(end, bound) for end in self.optimum))

    @cached_property
    def share_of_u(self) -> Interval:
        return self.share_of(self.bounds["U"])

    def score(self, algorithm: str, repeat: int | None = None) -> Score | None:
        """Of one repeat, or by default their mean. None if any of them gave no allocation."""
        runs = self.repeats(algorithm)
        if repeat is not None or len(runs) == 1:
            repeat = repeat or 0
            runs = runs[repeat : repeat + 1]
        values = [Fraction(run.value) for run in runs if run and run.value is not None]
        if not values or len(values) < len(runs):
            return None
        value = sum(values, Fraction(0)) / len(values)
        best, bound = self.optimum
        return Score(self, Interval(share(value, bound), share(value, best)), value, repeat)

    def scores(self, algorithm: str) -> list[Score]:
        """One for each repeat that gave an allocation."""
        count = self.listing(Kind.ALGORITHM, algorithm).repeats
        return list(filter(None, (self.score(algorithm, repeat) for repeat in range(count))))

    @property
    def _given_bounds(self) -> list[Evidence]:
        return [
            Evidence("bound U", bound=self.bounds.get("U")),
            Evidence("the simple bound under the rules", bound=self.ruled_bound),
        ]

    @cached_property
    def _evidence(self) -> list[Evidence]:
        return self._given_bounds + [
            Evidence(str(by), run.value, run.bound, self.listing(by.kind, by.name).users)
            for by, run in self.outcomes.items()
        ]
