"""`verify`: the checker's answer in the user's units, and whose proof it is."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check, check_ratio, checking
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.instance import Instance, problem_of, refuse_rules
from optext_exact.instance.numbers import Number, unscale
from optext_exact.ledger.clock import Clock
from optext_exact.ledger.settings import Settings
from optext_exact.progress import counting

_REPORT_SECONDS = 0.05  # between two reports of progress from another process


@dataclass(frozen=True)
class Verdict:
    """What a certificate proves. It is true if the certificate is valid.

    Attributes:
        valid: Whether the proof has passed.
        value: What its allocation is worth.
        bound: What no allocation exceeds.
        reason: Why it was refused, or not checked.
        status: `"optimal"` if `value` and `bound` meet, `"feasible"` for an interval, `"ratio"`
            for a certificate of `ratio`, `None` for a refusal, and `"unchecked"` if time or
            memory ran out, which says nothing about the proof.
        checker: `"check.py"` or `"compiled twin"`, for a valid proof about an instance.
        is_degree_bound: Whether it leaves an interval, and proves no more than U(G).

    Example:
        >>> import optext_exact as ox
        >>> verdict = ox.certify(ox.load("path:3", values=[9, 1, 0]), "path.cert.gz").verdict
        >>> verdict.valid, verdict.bound, verdict.checker
        (True, 17, 'check.py')
    """

    valid: bool
    value: Number | None = None
    bound: Number | None = None
    reason: str | None = None
    checker: str | None = field(default=None, compare=False, repr=False)
    is_degree_bound: bool = field(default=False, compare=False, repr=False)

    @property
    def status(self) -> Literal["optimal", "feasible", "ratio", "unchecked"] | None:
        if not self.valid:
            return None
        return "optimal" if self.value == self.bound else "feasible"

    def __bool__(self) -> bool:
        """So that `assert verify(path)` cannot pass on a refusal."""
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"refused: {self.reason}"
        if self.status == "optimal":
            return f"checked: the optimum is {self.value}"
        remark = check.MERELY_U if self.is_degree_bound else ""
        return f"checked: the optimum is between {self.value} and {self.bound}{remark}"

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext verify --json`."""
        return {
            "valid": self.valid,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "reason": self.reason,
            "checker": self.checker,
            "is_degree_bound": self.is_degree_bound,
        }


@dataclass(frozen=True, kw_only=True)
class RatioVerdict(Verdict):
    """On a valid certificate of `ratio`: the algorithm's worst ratio is from `low` to `high`."""

    algorithm: str
    max_degree: int | None
    low: Fraction
    high: Fraction

    @property
    def status(self) -> Literal["ratio"]:
        return "ratio"

    def __str__(self) -> str:
        claim = check_ratio.RatioClaim(self.algorithm, self.max_degree, self.low, self.high)
        return f"checked: {claim}"

    def to_dict(self) -> dict[str, Any]:
        subject = {"algorithm": self.algorithm, "max_degree": self.max_degree}
        return super().to_dict() | subject | {"low": str(self.low), "high": str(self.high)}


class _Unchecked(Verdict):
    @property
    def status(self) -> Literal["unchecked"]:
        return "unchecked"

    def __str__(self) -> str:
        return f"not checked: {self.reason}"


class _Subject(NamedTuple):
    """The instance that a proof must be about. Unlike a user's labels, it can always be pickled."""

    labels: list[str]
    directed: bool
    edges: Int64s
    values: tuple[Number, ...]


def verify(
    path: str | os.PathLike[str],
    instance: Instance | None = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | bool | None = None,
) -> Verdict:
    """Check a certificate, with no solver.

    Args:
        path: A file from `certify` or `ratio`.
        instance: If given, the proof must be about this graph, its direction and these values.
        time_limit: In seconds; by default none. Compiling the twin, once, does not count.
        threads: The most cores to use; by default all.
        progress: `True` for a progress bar, or a function that gets how many cuts, and then nodes,
            are checked, and how many there are at most.

    Returns:
        A `Verdict`. It is not valid for a file that proves nothing, or that was not checked.

    Raises:
        InputError: The file cannot be opened, or a limit cannot be used.

    Example:
        >>> import optext_exact as ox
        >>> path = ox.load("path:3", values=[9, 1, 0])
        >>> _ = ox.certify(path, "path.cert.gz")
        >>> print(ox.verify("path.cert.gz", path))
        checked: the optimum is 17
    """
    settings = Settings.of(inf if time_limit is None else time_limit, threads)
    subject = None
    if instance is not None:
        refuse_rules(instance, "a certificate")
        labels = list(map(str, instance.vertices))
        graph = problem_of(instance).digraph
        subject = _Subject(labels, graph.directed, graph.edges, instance.values)
    try:
        judge = partial(_judge, _read(path), subject, settings.threads)
        with counting(progress, "checking", "steps") as count:
            if settings.time_limit == inf:
                return judge(lambda _, *of: count(*of), None)
            return _in_time(judge, settings.time_limit, count)
    except MemoryError:
        return _Unchecked(valid=False, reason=check.NO_MEMORY)


def _read(path: str | os.PathLike[str]) -> bytes:
    try:
        return check.read_file(Path(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _judge(
    file: bytes,
    subject: _Subject | None,
    threads: int,
    tick: check.Tick,
    compiling: checking.Compiling,
) -> Verdict:
    if check.is_about_a_ratio(file):
        return _verify_ratio(file, subject)
    try:
        text = check.unpack(file)
        claim = checking.read_claim(text, compiling)
        if subject is not None:
            _require_same_instance(claim, subject)
        return verdict_of(claim, checking.check_proof(claim, text, tick, threads, compiling))
    except check.NotCheckedError as error:
        return _Unchecked(valid=False, reason=str(error))
    except check.InvalidError as error:
        return Verdict(valid=False, reason=str(error))


def _in_time(
    judge: Callable[..., Verdict], seconds: float, count: Callable[[int, int], None]
) -> Verdict:
    """In a process that can be killed, as one step of a hostile proof can take hours."""
    from optext_exact.workers.parent import run_isolated

    verdict: Verdict = _Unchecked(valid=False, reason=f"the time limit of {seconds:g} s ran out")
    clock = Clock(seconds)

    def receive(report: Any) -> None:
        nonlocal verdict
        match report:
            case bool(is_compiling):
                clock.set_compiling(is_compiling)
            case (done, most):
                count(done, most)
            case _:
                verdict = report

    job = partial(_report, judge)
    try:
        run_isolated(job, receive, lambda: not clock.remaining, who="the checker")
    except SolverError as error:  # the system may kill it for its memory
        return _Unchecked(valid=False, reason=str(error))
    return verdict


def _report(judge: Callable[..., Verdict], send: Callable[[Any], None]) -> None:
    """The other process's side of `_in_time`. It sends progress, compiles and the verdict."""
    clock, due = Clock(), 0.0

    def tick(_: str, done: int, most: int) -> None:
        nonlocal due
        if clock.seconds >= due:
            due = clock.seconds + _REPORT_SECONDS
            send((done, most))

    send(judge(tick, partial(clock.watching_compiles, lambda: send(clock.is_compiling))))


def _verify_ratio(file: bytes, subject: _Subject | None) -> Verdict:
    try:
        check_ratio.require(subject is None, "the proof is about an algorithm, not an instance")
        return RatioVerdict(valid=True, **check_ratio.check(file)._asdict())
    except check_ratio.RefusalError as error:
        return Verdict(valid=False, reason=str(error))


def verdict_of(claim: check.Claim, checker: str) -> Verdict:
    """The verdict on a claim whose proof has passed."""
    value, bound = unscale(claim.value, claim.decimals), unscale(claim.bound, claim.decimals)
    return Verdict(True, value, bound, None, checker, check.is_degree_bound(claim))


def _require_same_instance(claim: check.Claim, subject: _Subject) -> None:
    """Labels count as text, and may be listed in another order."""
    labels, n, about = subject.labels, len(subject.labels), "the proof is about"
    check.require(claim.n == n, f"{about} a graph of {claim.n} vertices, not {n}")
    kind = "a directed" if claim.directed else "an undirected"
    check.require(claim.directed == subject.directed, f"{about} {kind} graph, and this one is not")
    edges = subject.edges
    if labels != claim.labels:
        index = {label: vertex for vertex, label in enumerate(claim.labels)}
        same_labels = len(index) == n and index.keys() == set(labels)
        check.require(same_labels, f"{about} a graph with other vertex labels")
        edges = np.array([index[label] for label in labels], np.int64)[edges]
        if not subject.directed:
            edges = np.sort(edges, axis=1)
        edges = edges[np.lexsort((edges[:, 1], edges[:, 0]))]
    same_edges = edges.T.tolist() == [claim.tails, claim.heads]
    check.require(same_edges, f"{about} a graph with other {'arcs' if claim.directed else 'edges'}")
    values = tuple(unscale(value, claim.decimals) for value in claim.values)
    check.require(values == subject.values, f"{about} other values")
