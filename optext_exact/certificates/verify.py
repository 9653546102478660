"""`verify`: the checker's answer in the user's units, and whose proof it is."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from optext_exact.certificates import check
from optext_exact.errors import InputError
from optext_exact.problem.instance import Instance, problem_of
from optext_exact.problem.numbers import Number, unscale


@dataclass(frozen=True)
class Verdict:
    """If valid, the optimum lies between `value` and `bound`. If not, `reason` says why."""

    valid: bool
    value: Number | None = None
    bound: Number | None = None
    reason: str | None = None

    @property
    def status(self) -> Literal["optimal", "feasible"] | None:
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
        return f"checked: the optimum is between {self.value} and {self.bound}"

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext verify --json`."""
        return {
            "valid": self.valid,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "reason": self.reason,
        }


def verify(path: str | os.PathLike[str], instance: Instance | None = None) -> Verdict:
    """Check a certificate, and that it is about `instance` if one is given.

    A file that proves nothing gives a verdict that is not valid. Only one that cannot be opened
    raises InputError.
    """
    try:
        file = check.read_file(Path(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        text = check.unpack(file)
        claim = check.Claim(check.read_line(text))
        if instance is not None:
            _require_same_instance(claim, instance)
        check.check_proof(claim, text)
    except check.InvalidError as error:
        return Verdict(valid=False, reason=str(error))
    return verdict_of(claim)


def verdict_of(claim: check.Claim) -> Verdict:
    """The verdict on a claim whose proof has passed."""
    return Verdict(True, unscale(claim.value, claim.decimals), unscale(claim.bound, claim.decimals))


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
