"""A campaign's cases, grouped and summed up as tables and figures need them."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

from optext_exact.campaigns.cases import Case, Interval, Score, mean
from optext_exact.campaigns.runs import Kind, Outcome, Status
from optext_exact.campaigns.store import reading

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

SHIFT_SECONDS = 10


@dataclass(frozen=True)
class Findings:
    suite: dict[str, Any]
    cases: list[Case]
    """Those with a finished run."""
    runs: int
    unfinished: int
    """Runs that are missing or crashed."""

    @cached_property
    def groups(self) -> dict[str, list[Case]]:
        """By label: the cases of a group differ in their seed alone."""
        return grouped(self.cases, lambda case: case.label)

    def scores(self, algorithm: str) -> list[Score]:
        return list(filter(None, (case.score(algorithm) for case in self.cases)))

    @property
    def warnings(self) -> list[str]:
        lines = [f"CONTRADICTION: {c.contradiction}" for c in self.cases if c.contradiction]
        if self.unfinished:
            lines.append(
                f"{self.unfinished} of the {self.runs} runs are missing or crashed; "
                "the same optext bench command runs them"
            )
        return lines


def read_findings(folder: Path) -> Findings:
    with reading(folder) as store:
        return Findings(store.suite, [c for c in store.cases() if c.outcomes], *store.counts())


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


@dataclass(frozen=True)
class Spread:
    """An algorithm over several cases."""

    to_u: float
    true_ratio: Interval
    loss: Interval
    slack: Interval
    """Those four are means."""
    lowest: Interval
    highest: Interval
    """Of the true ratio."""
    worst: Case
    """The case whose true ratio may be the lowest."""


def spread(scores: Sequence[Score]) -> Spread:
    lows, highs = zip(*(score.true_ratio for score in scores), strict=True)
    return Spread(
        fmean(score.to_u for score in scores),
        mean([score.true_ratio for score in scores]),
        mean([score.loss for score in scores]),
        mean([score.slack for score in scores]),
        Interval(min(lows), min(highs)),
        Interval(max(lows), max(highs)),
        min(scores, key=lambda score: score.true_ratio).case,
    )


def solver_runs(cases: Iterable[Case], solver: str) -> list[Outcome]:
    return list(filter(None, (case.outcome(Kind.SOLVER, solver) for case in cases)))


def proof_seconds(run: Outcome | None) -> float:
    """Infinite without a proof."""
    return run.seconds if run and run.status == Status.OPTIMAL else math.inf


def shifted_geometric_mean(runs: Sequence[Outcome], time_limit: float) -> float:
    """Of the time to a proof. A run that gave none counts at the limit."""
    times = (min(proof_seconds(run), time_limit) for run in runs)
    return SHIFT_SECONDS * math.expm1(fmean(math.log1p(time / SHIFT_SECONDS) for time in times))
