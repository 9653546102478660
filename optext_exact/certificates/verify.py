"""`verify`: the checker's answer in the user's units, and whose proof it is."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from optext_exact.certificates import check, check_ratio, checking
from optext_exact.cores import available_cores
from optext_exact.errors import InputError
from optext_exact.problem.instance import Instance, problem_of
from optext_exact.problem.numbers import Number, unscale
from optext_exact.progress import counting

_RATIO_FORMAT = re.compile(rf'"format"\s*:\s*"{check_ratio.FORMAT}"'.encode())


@dataclass(frozen=True)
class Verdict:
    """What a certificate proves. It is true if the certificate is valid.

    Attributes:
        valid: Whether the proof has passed.
        value: What its allocation is worth.
        bound: What no allocation exceeds.
        reason: Why it was refused.
        status: `"optimal"` if `value` and `bound` meet, `"feasible"` for an interval, `"ratio"`
            for a certificate of `ratio`, and `None` for a refusal.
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
    def status(self) -> Literal["optimal", "feasible", "ratio"] | None:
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
        remark = check.MERELY_U * self.is_degree_bound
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


def verify(
    path: str | os.PathLike[str],
    instance: Instance | None = None,
    *,
    progress: Callable[[int, int], None] | bool | None = None,
) -> Verdict:
    """Check a certificate, with no solver.

    Args:
        path: A file from `certify` or `ratio`.
        instance: If given, the proof must be about this graph and these values.
        progress: `True` for a progress bar, or a function that gets how many cuts, and then nodes,
            are checked, and how many there are at most.

    Returns:
        A `Verdict`. For a file that proves nothing, it is not valid.

    Raises:
        InputError: The file cannot be opened.

    Example:
        >>> import optext_exact as ox
        >>> path = ox.load("path:3", values=[9, 1, 0])
        >>> _ = ox.certify(path, "path.cert.gz")
        >>> print(ox.verify("path.cert.gz", path))
        checked: the optimum is 17
    """
    try:
        file = check.read_file(Path(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if _RATIO_FORMAT.search(file):
        return _verify_ratio(file, instance)
    try:
        text = check.unpack(file)
        claim = check.Claim(check.read_line(text))
        if instance is not None:
            _require_same_instance(claim, instance)
        with counting(progress, "checking", "steps") as count:
            checker = checking.check_proof(
                claim, text, lambda _, *of: count(*of), available_cores()
            )
    except check.InvalidError as error:
        return Verdict(valid=False, reason=str(error))
    return verdict_of(claim, checker)


def _verify_ratio(file: bytes, instance: Instance | None) -> Verdict:
    try:
        check_ratio.require(instance is None, "the proof is about an algorithm, not an instance")
        return RatioVerdict(valid=True, **check_ratio.check(file)._asdict())
    except check_ratio.RefusalError as error:
        return Verdict(valid=False, reason=str(error))


def verdict_of(claim: check.Claim, checker: str) -> Verdict:
    """The verdict on a claim whose proof has passed."""
    value, bound = unscale(claim.value, claim.decimals), unscale(claim.bound, claim.decimals)
    return Verdict(True, value, bound, None, checker, check.is_degree_bound(claim))


def _require_same_instance(claim: check.Claim, instance: Instance) -> None:
    """Labels count as text, and may be listed in another order."""
    graph = problem_of(instance).graph
    labels = list(map(str, instance.vertices))
    about = "the proof is about"
    check.require(
        len(claim.labels) == graph.n,
        f"{about} a graph of {len(claim.labels)} vertices, not {graph.n}",
    )
    edges = graph.edges.tolist()
    if labels != claim.labels:
        index = {label: vertex for vertex, label in enumerate(claim.labels)}
        same_labels = len(index) == graph.n and index.keys() == set(labels)
        check.require(same_labels, f"{about} a graph with other vertex labels")
        edges = sorted(sorted((index[labels[u]], index[labels[v]])) for u, v in edges)
    check.require(edges == claim.edges, f"{about} a graph with other edges")
    values = tuple(unscale(value, claim.decimals) for value in claim.values)
    check.require(values == instance.values, f"{about} other values")
