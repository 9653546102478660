"""What a claim is, what one instance says about it, and what many instances say."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from numpy.random import Generator

from optext_exact.algorithms.choices import Choices
from optext_exact.errors import InputError
from optext_exact.io.instance_file import instance_document
from optext_exact.problem.bounds import ratio
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.instance import Instance, instance_of
from optext_exact.theory.notebook import findings_html

MAX_ENUMERATED = 16
"""The most vertices for general values. Ones and zeros on every vertex may have more."""

Ratio = Fraction | Decimal | float | str
Bound = Callable[[Instance], object]


def exact_ratio(ratio: Ratio) -> Fraction:
    """A float means the decimal that it prints as."""
    try:
        if 0 < (exact := Fraction(str(ratio))) <= 1:
            return exact
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"a ratio must be above 0 and at most 1, such as 3/4 or 0.75, not {ratio!r}")


@dataclass(frozen=True)
class Trial:
    """One instance, numbered so that running the algorithm on it gives `earned` again."""

    problem: Problem
    earned: int | None = None
    optimum: int = 0
    fault: str | None = None
    """How the instance contradicts the claim, if it does."""
    choices: Choices | None = None

    @cached_property
    def ratio(self) -> Fraction | None:
        return None if self.earned is None else ratio(self.earned, self.optimum)

    @cached_property
    def rank(self) -> tuple[bool, Fraction, int]:
        """Lower is worse: a fault, then a low ratio or none at all, then few vertices."""
        return not self.fault, Fraction(-1) if self.ratio is None else self.ratio, self.problem.n


Check = Callable[[Problem], Trial | None]
"""`None` for an instance that the claim does not speak of."""


@dataclass(frozen=True)
class Conjecture:
    name: str
    statement: str
    scope: str
    """Which valuations and free choices a pass covers."""
    problems: Callable[[Graph, Generator], Iterable[Problem]]
    check: Check
    speaks_of: Callable[[Graph], bool] = lambda graph: graph.n <= MAX_ENUMERATED
    larger_members: Callable[[], Iterable[Graph]] = tuple
    """Graphs of its class, from the class's own generator."""
    examples: tuple[Graph, ...] = ()
    """Graphs that it is always tried on."""
    screened: bool = False
    """Its ratio is never below the greedy's, so the compiled screen can pass over most graphs."""


@dataclass(frozen=True)
class Finding:
    """What `validate` or `hunt` found. `holds` means that it found no counter-example."""

    claim: str
    statement: str
    scope: str
    checked: int
    """Graphs."""
    instances: int
    worst_ratio: Fraction | None
    worst_instance: Instance | None
    choices: dict[str, Any] | None = field(repr=False)
    """The run of the matching half of `two-values` on the counter-example, else on the worst."""
    fault: str | None
    counter_example: Instance | None
    """Shrunken. `fault` says what goes wrong on it."""

    @property
    def holds(self) -> bool:
        return self.fault is None

    def _repr_html_(self) -> str:
        return findings_html([self])

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext validate --json`."""
        worst, refuting = self.worst_instance, self.counter_example
        return {
            "claim": self.claim,
            "holds": self.holds,
            "checked": self.checked,
            "worst_ratio": None if self.worst_ratio is None else str(self.worst_ratio),
            "instances": self.instances,
            "statement": self.statement,
            "scope": self.scope,
            "worst_instance": worst and instance_document(worst),
            "fault": self.fault,
            "counter_example": refuting and instance_document(refuting),
        }

    def __str__(self) -> str:
        verdict = "no counter-example found" if self.holds else "REFUTED"
        lines = [
            f"{self.claim}: {verdict if self.checked else 'not tested'}",
            f"claim: {self.statement}",
        ]
        if self.checked:
            graphs, instances = _count(self.checked, "graph"), _count(self.instances, "instance")
            lines.append(f"checked {instances} on {graphs}: {self.scope}")
        else:
            lines.append("no graph was of its class and small enough")
        if self.worst_ratio is not None:
            worst = self.worst_instance if self.holds and self.worst_ratio < 1 else None
            where = f" on {_describe(worst)}" if worst else ""
            lines.append(f"worst ratio {self.worst_ratio}{where}")
        if self.counter_example:
            lines += [f"counter-example: {_describe(self.counter_example)}", f"{self.fault}"]
        return "\n  ".join(lines)


@dataclass
class Tally:
    """The evidence so far."""

    graphs: int = 0
    instances: int = 0
    worst: Trial | None = None

    def add(self, trial: Trial | None) -> None:
        if trial and (self.worst is None or trial.rank < self.worst.rank):
            self.worst = trial

    @property
    def ratio(self) -> Fraction | None:
        return self.worst.ratio if self.worst else None

    def finding(self, claim: Conjecture, shrunken: Trial | None = None) -> Finding:
        """`shrunken` stands for the worst trial as the counter-example."""
        shown = shrunken or self.worst
        refuting = shown if shown and shown.fault else None
        worst = self.worst if self.ratio is not None else None
        return Finding(
            claim.name,
            claim.statement,
            claim.scope,
            self.graphs,
            self.instances,
            self.ratio,
            instance_of(worst.problem, f"worst for {claim.name}") if worst else None,
            shown.choices._asdict() if shown and shown.choices else None,
            refuting.fault if refuting else None,
            instance_of(refuting.problem, f"counter-example to {claim.name}") if refuting else None,
        )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _describe(instance: Instance) -> str:
    edges = " ".join(f"{u}-{v}" for u, v in instance.graph.edges) or "none"
    values = ",".join(map(str, instance.values))
    return f"n = {len(instance.vertices)}, edges {edges}, values {values}"
