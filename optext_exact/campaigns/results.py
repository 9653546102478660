"""`results.csv`: a row for each instance, seed and solver, with the algorithms beside it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from optext_exact import exact_json
from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.runs import Kind, Outcome, Status
from optext_exact.campaigns.store import Store
from optext_exact.io.atomic import atomic_write
from optext_exact.io.spreadsheet import csv_bytes

FILE_NAME = "results.csv"

_COLUMNS = [
    *("instance", "seed", "solver", "status", "value", "bound", "values", "vertices", "edges"),
    *("objects", "seconds", "build_seconds", "peak_mb", "U", "T", "L", "certified", "certificate"),
    *("message", "host"),
]
_ALGORITHM_COLUMNS = ["status", "value", "ratio_low", "ratio_high", "ratio_to_U", "seconds"]


def proof_path(run_key: str) -> str:
    """Relative to the campaign's folder."""
    return f"certificates/{run_key}.cert.gz"


def export_results(store: Store, folder: Path) -> None:
    with atomic_write(folder / FILE_NAME) as file:
        file.write(csv_bytes(_rows(store)))


def _rows(store: Store) -> Iterator[list[Any]]:
    algorithms = store.suite["algorithms"]
    yield [*_COLUMNS, *(f"{name}_{column}" for name in algorithms for column in _ALGORITHM_COLUMNS)]
    for case in store.cases():
        beside = [cell for name in algorithms for cell in _algorithm_cells(case, name)]
        for method, outcome in case.outcomes.items():
            if method.kind == Kind.SOLVER:
                yield [*_solver_cells(case, method.name, outcome), *beside]


def _solver_cells(case: Case, solver: str, run: Outcome) -> list[Any]:
    level_bound, proof = case.outcome(Kind.BOUND, "L"), case.outcome(Kind.CERTIFICATE, "auto")
    return [
        *(case.name, case.seed, solver, run.status, run.value, run.bound, case.valuation),
        *(case.vertices, case.edges, case.objects),
        *(round(run.seconds, 4), round(run.build_seconds, 4), run.peak_mb),
        *(case.bounds["U"], case.bounds["T"], level_bound and level_bound.bound),
        proof and ("yes" if proof.status == Status.OPTIMAL else "no"),
        proof_path(case.proof) if case.proof and proof and proof.bound is not None else None,
        run.message,
        exact_json.loads(run.environment).get("machine", {}).get("host"),
    ]


def _algorithm_cells(case: Case, algorithm: str) -> list[Any]:
    run, score = case.outcome(Kind.ALGORITHM, algorithm), case.score(algorithm)
    if run is None:
        return [None] * len(_ALGORITHM_COLUMNS)
    ratios = [*score.true_ratio, score.to_u] if score else [None] * 3
    return [run.status, run.value, *ratios, round(run.seconds, 4)]
