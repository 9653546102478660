"""What a claim is, what one instance says about it, and what many instances say."""

from collections import Counter
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from numpy.random import Generator

from optext_exact.algorithms.choices import Choices
from optext_exact.algorithms.ties import TooManyTiesError
from optext_exact.display import html_table
from optext_exact.errors import InputError, OptextError
from optext_exact.instance.instance import (
    Instance,
    digraph_of,
    in_units,
    instance_of,
    size_in_words,
)
from optext_exact.io.instance_file import instance_document
from optext_exact.problem.bounds import ratio
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph

MAX_ENUMERATED = 16
"""The most vertices on which the optimum is found by enumeration."""
USUAL_HUNTED_ORDER = 12
LARGEST_DESCRIBED = 62

Ratio = Fraction | Decimal | float | str
Bound = Callable[[Instance], object]
ClassName = str | Callable[[Any], object]
"""A name, `MODULE:FUNCTION`, or a function of a networkx graph."""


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
    slack: float = 0.0
    """How far a bound is from being refuted."""
    with_rules: Instance | None = None
    """The instance, if it has rules. Then `problem` has only its graph and values."""
    is_given: bool = False
    """That instance is the user's own, so it keeps its name and is not shrunk."""

    def instance(self, name: str) -> Instance:
        if not self.with_rules:
            return instance_of(self.problem, name)
        if self.is_given:
            return self.with_rules
        renamed = copy(self.with_rules)
        renamed.name = name
        return renamed

    def held_to(self, share: Fraction) -> "Trial":
        """With a fault, if it earns less than that share of the optimum."""
        if self.earned is None or ratio(self.earned, self.optimum) >= share:
            return self
        amounts: Iterable[object] = self.earned, self.optimum
        if self.with_rules:
            amounts = (in_units(self.with_rules, amount) for amount in (self.earned, self.optimum))
        return replace(self, fault="it earns {} of {}".format(*amounts))

    @cached_property
    def ratio(self) -> Fraction | None:
        return None if self.earned is None else ratio(self.earned, self.optimum)

    @cached_property
    def rank(self) -> tuple[bool, Fraction, int]:
        """Lower is worse: a fault, then a low ratio or none at all, then few vertices."""
        return not self.fault, Fraction(-1) if self.ratio is None else self.ratio, self.problem.n

    @property
    def energy(self) -> float:
        """What a hunt tries to lower."""
        return self.slack if self.ratio is None else float(self.ratio)


class UndecidedError(OptextError):
    """A check ran out of time, so its instance says nothing about the claim."""


UNDECIDED = UndecidedError, TooManyTiesError

Check = Callable[[Problem], Trial | None]
"""`None` for an instance that the claim does not speak of."""
InstanceCheck = Callable[[Instance], Trial | None]
"""The same for an instance that may have rules."""
Subject = TypeVar("Subject", Problem, Instance)


@dataclass(frozen=True)
class Conjecture:
    name: str
    statement: str
    scope: str
    """Which valuations and free choices a pass covers."""
    problems: Callable[[Digraph, Generator], Iterable[Problem]]
    check: Check
    speaks_of: Callable[[Digraph], bool] = lambda graph: graph.n <= MAX_ENUMERATED
    larger_members: Callable[[], Iterable[Digraph]] = tuple
    """Graphs of its class, from the class's own generator."""
    examples: tuple[Digraph, ...] = ()
    """Graphs that it is always tried on."""
    screened: bool = False
    """Its ratio is never below the greedy's, so the compiled screen can settle most graphs."""
    caveat: tuple[int, str] | None = None
    """An order, and what the scope must add once a larger graph has been tried."""
    hunted_orders: tuple[int, int] = USUAL_HUNTED_ORDER, MAX_ENUMERATED
    """The largest graphs that a hunt tries unasked, and the largest that it can score."""
    check_instance: InstanceCheck | None = None
    """Only a user's conjecture has one, so no other claim can be tried under rules."""


@dataclass(frozen=True)
class Finding:
    """What `validate` or `hunt` found about one claim.

    Attributes:
        claim: Its name.
        statement: What it says, and of which class of graphs.
        scope: Which valuations and ties were covered, and where the optima came from.
        checked: How many graphs were tried. In a hunt, how many steps were taken.
        instances: How many instances were tried on those graphs.
        worst_ratio: The lowest share of the optimum that was earned, if the claim has one.
        worst_instance: The instance on which it was earned.
        choices: The run of the matching half of `two-values` on that instance.
        fault: What goes wrong on the counter-example, if there is one.
        counter_example: Shrunken. If there is a worst instance too, it is the same.
        passed_over: How many graphs were not checked, by reason.

    Example:
        >>> import optext_exact as ox
        >>> [finding] = ox.validate("theorem-1", max_vertices=5)
        >>> finding.holds, finding.checked, finding.worst_ratio
        (True, 52, Fraction(2, 3))
    """

    claim: str
    statement: str
    scope: str
    checked: int
    instances: int
    worst_ratio: Fraction | None
    worst_instance: Instance | None
    choices: dict[str, Any] | None = field(repr=False)
    fault: str | None
    counter_example: Instance | None
    passed_over: dict[str, int] = field(default_factory=dict, hash=False)

    @property
    def holds(self) -> bool:
        """Some graph was checked, and no counter-example was found."""
        return self.checked > 0 and self.fault is None

    def _repr_html_(self) -> str:
        return FindingList([self])._repr_html_()

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext validate --json`."""
        worst, refuting = self.worst_instance, self.counter_example
        return {
            "claim": self.claim,
            "holds": self.holds,
            "checked": self.checked,
            "passed_over": self.passed_over,
            "worst_ratio": None if self.worst_ratio is None else str(self.worst_ratio),
            "instances": self.instances,
            "statement": self.statement,
            "scope": self.scope,
            "worst_instance": worst and instance_document(worst),
            "fault": self.fault,
            "counter_example": refuting and instance_document(refuting),
        }

    def __str__(self) -> str:
        verdict = "REFUTED" if self.fault else "no counter-example found"
        lines = [
            f"{self.claim}: {verdict if self.checked or self.fault else 'not tested'}",
            f"claim: {self.statement}",
        ]
        if self.checked:
            graphs, instances = _count(self.checked, "graph"), _count(self.instances, "instance")
            lines.append(f"checked {instances} on {graphs}: {self.scope}")
        elif not (self.passed_over or self.fault):
            lines.append("no graph that it speaks of was reached")
        lines += [f"passed over {_count(n, 'graph')}: {why}" for why, n in self.passed_over.items()]
        if self.worst_ratio is not None:
            worst = self.worst_instance if not self.fault and self.worst_ratio < 1 else None
            where = f" on {describe(worst)}" if worst else ""
            lines.append(f"worst ratio {self.worst_ratio}{where}")
        if self.counter_example:
            lines += [f"counter-example: {describe(self.counter_example)}", f"{self.fault}"]
        return "\n  ".join(lines)


@dataclass
class Tally:
    """The evidence so far."""

    graphs: int = 0
    instances: int = 0
    worst: Trial | None = None
    largest_order: int = 0
    """Of the instances without rules."""
    given_instances: int = 0
    """How many of the graphs came with rules and values of their own."""
    has_rules: bool = False
    passed_over: Counter[str] = field(default_factory=Counter)

    def add(self, trial: Trial | None) -> None:
        if trial:
            if trial.with_rules:
                self.has_rules = True
            else:
                self.largest_order = max(self.largest_order, trial.problem.n)
            if self.worst is None or trial.rank < self.worst.rank:
                self.worst = trial

    def pass_over(self, reason: str, graphs: int = 1) -> None:
        if graphs:
            self.passed_over[reason] += graphs

    @property
    def ratio(self) -> Fraction | None:
        return self.worst.ratio if self.worst else None

    @property
    def fault(self) -> str | None:
        return self.worst.fault if self.worst else None

    def finding(self, claim: Conjecture) -> Finding:
        """One trial gives the ratio, the fault and both instances, so they cannot disagree."""
        worst, scope = self.worst, claim.scope
        if self.given_instances:
            as_given = "each instance with rules as it stands"
            scope = as_given if self.given_instances == self.graphs else f"{scope}; {as_given}"
        if self.has_rules:
            scope += "; under rules the optimum is an exact solver's"
        if claim.caveat and self.largest_order > claim.caveat[0]:
            scope += "; above {} vertices {}".format(*claim.caveat)

        def named(title: str, is_shown: bool) -> Instance | None:
            return worst.instance(f"{title} {claim.name}") if worst and is_shown else None

        return Finding(
            claim.name,
            claim.statement,
            scope,
            self.graphs,
            self.instances,
            self.ratio,
            named("worst for", self.ratio is not None),
            worst.choices._asdict() if worst and worst.choices else None,
            self.fault,
            named("counter-example to", bool(self.fault)),
            dict(self.passed_over),
        )


class FindingList(list[Finding]):
    """A list that a notebook shows as one table."""

    def _repr_html_(self) -> str:
        header = ["claim", "verdict", "graphs", "worst ratio", "details"]
        return html_table(map(_notebook_row, self), header=header, left={0, 1, 4})


def _notebook_row(finding: Finding) -> list[object]:
    """In the words of the printed finding, so that the two cannot disagree."""
    verdict, *details = str(finding).removeprefix(f"{finding.claim}: ").split("\n  ")
    return [finding.claim, verdict, finding.checked, finding.worst_ratio, "\n".join(details)]


def progress_text(*findings: Finding) -> str:
    line = f"instances {max(finding.instances for finding in findings):,}"
    if ratios := [(f.worst_ratio, f.claim) for f in findings if f.worst_ratio is not None]:
        line += ", worst ratio {} for {}".format(*min(ratios))
    return line


def edge_text(graph: Digraph) -> str:
    noun, link = ("arcs", "->") if graph.directed else ("edges", "-")
    edges = " ".join(f"{u}{link}{v}" for u, v in graph.edges.tolist()) or "none"
    return f"n = {graph.n}, {noun} {edges}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def describe(instance: Instance) -> str:
    """In full, unless it is a user's own with labels of its own."""
    graph = digraph_of(instance)
    if instance.vertices != tuple(range(graph.n)) or graph.n > LARGEST_DESCRIBED:
        return f"{instance.name} ({size_in_words(instance)})"
    values = list(map(str, instance.values))
    if instance.object_names:
        values = [f"{name}={v}" for name, v in zip(instance.object_names, values, strict=True)]
    words = f"{edge_text(graph)}, values {','.join(values)}"
    return f"{words}, {instance.rules}" if instance.rules else words
