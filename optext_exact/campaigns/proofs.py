"""Every proof of a campaign, checked against its instance and its rows."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Literal

from optext_exact.campaigns import recheck, results
from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.runs import Status
from optext_exact.campaigns.store import reading
from optext_exact.certificates.verify import Verdict, verify
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance

_UNFOUNDED = f"{results.FILE_NAME} calls it certified, but the campaign has no proof of it"


class _NoProof(Verdict):
    """The run that was to certify a case gave nothing, and no row says otherwise."""

    @property
    def status(self) -> Literal["unchecked"]:
        return "unchecked"

    def __str__(self) -> str:
        return f"not checked: {self.reason}"


def verify_campaign(
    path: str | PathLike[str], *, time_limit: float | None = None, threads: int | None = None
) -> Iterator[tuple[str, Verdict]]:
    """Each case by name, with the verdict on its proof. `time_limit` is for each proof.

    A proof is refused if it is missing, is about another instance, or disagrees with a stored run
    or with a row of `results.csv`.
    """
    folder = Path(path)
    with reading(folder) as store:
        cases = list(store.cases())
        if not any(case.proof for case in cases):
            raise InputError(f"{folder} holds no proofs; run its optext bench again with --certify")
        exported = _exported_rows(folder)
        for case in cases:
            rows = exported.pop(results.case_cells(case), [])
            verdict = _verdict(folder, case, store.instance(case.key), time_limit, threads)
            if verdict and (fault := next(_faults(case, rows, verdict), None)):
                verdict = Verdict(valid=False, reason=fault)
            elif isinstance(verdict, _NoProof) and _is_called_certified(rows):
                verdict = Verdict(valid=False, reason=_UNFOUNDED)
            yield str(case), verdict
        for (name, _, seed), rows in exported.items():
            if _is_called_certified(rows):
                yield f"{name}, seed {seed}", Verdict(valid=False, reason=_UNFOUNDED)


def _is_called_certified(rows: Sequence[recheck.Row]) -> bool:
    return any(row["certified"] == "yes" for row in rows)


def _exported_rows(folder: Path) -> dict[tuple[str, str, str], list[recheck.Row]]:
    """There are none if the campaign was killed before it wrote them."""
    path = folder / results.FILE_NAME
    rows: dict[tuple[str, str, str], list[recheck.Row]] = defaultdict(list)
    try:
        for row in recheck.read_rows(path) if path.exists() else []:
            if row["certified"] or row["certificate"]:  # else the proof came after the export
                rows[recheck.case_of(row)].append(row)
    except (OSError, ValueError, KeyError, csv.Error):
        raise InputError(f"cannot read {path}; the same optext bench writes it again") from None
    return rows


def _verdict(
    folder: Path, case: Case, instance: Instance, time_limit: float | None, threads: int | None
) -> Verdict:
    if not (file := results.proof_of(case)):
        status = case.certificate.status if case.certificate else results.NOT_RUN
        return _NoProof(valid=False, reason=f"it has no proof ({status})")
    if not (folder / file).is_file():
        return Verdict(valid=False, reason=f"its proof {file} is missing")
    return verify(folder / file, instance, time_limit=time_limit, threads=threads)


def _faults(case: Case, rows: Sequence[recheck.Row], verdict: Verdict) -> Iterator[str]:
    """Where the stored runs and the exported rows disagree with a valid proof."""
    value, bound, run = verdict.value, verdict.bound, case.certificate
    if value is None or bound is None or run is None:
        yield "its proof is not about an optimum"
        return
    if (run.value, run.bound, str(run.status)) != (value, bound, verdict.status):
        yield (
            f"the store has {run.status} with {run.value} and {run.bound}, "
            f"but the proof shows {value} and {bound}"
        )
    for method, other in case.outcomes.items():
        if other.value is not None and other.value > bound:
            yield f"{method} has the value {other.value}, above the proven bound of {bound}"
        if other.bound is not None and other.bound < value:
            yield f"{method} has the bound {other.bound}, below the proof's value of {value}"
        if other.status == Status.OPTIMAL and other.value != other.bound:
            yield f"{method} is called optimal, but its value and bound differ"
    sizes = case.vertices, case.edges, case.objects
    proven = recheck.Proven(*sizes, Fraction(value), Fraction(bound))
    for row in rows:
        where = f"in the row of {row['solver']} in {results.FILE_NAME}"
        if row["certificate"] != results.proof_of(case):
            yield f"{where}, the certificate is that of another case"
        try:
            yield from (f"{where}, {fault}" for fault in recheck.row_faults(row, proven))
        except (ValueError, KeyError, ZeroDivisionError):
            yield f"{where}, a figure is missing or no number"
