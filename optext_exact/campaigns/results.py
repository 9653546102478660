"""`results.csv`: a row for each instance, seed and solver, with the algorithms beside it."""

from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from statistics import fmean
from typing import Any

from optext_exact import exact_json
from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.course import primal_integral, seconds_to_best
from optext_exact.campaigns.runs import Kind, Outcome, Status
from optext_exact.campaigns.store import Store
from optext_exact.io.atomic import atomic_write
from optext_exact.io.spreadsheet import csv_bytes, text_cell

FILE_NAME = "results.csv"

NOT_RUN = "not run"
_DEFAULT_VALUES = "default"

_COLUMNS = [
    *("instance", "seed", "solver", "status", "value", "bound", "values", "vertices", "edges"),
    *("objects", "seconds", "build_seconds", "peak_mb", "U", "T", "L", "certified", "certificate"),
    *("message", "host"),
]
# These come last, so that a script may count on the places of the others.
_LAST_COLUMNS = [
    *("work", "nodes", "family", "variables", "constraints", "root_bound", "seconds_to_best"),
    "primal_integral",
]
_ALGORITHM_COLUMNS = ["status", "value", "ratio_low", "ratio_high", "ratio_to_U", "seconds"]


def proof_path(run_key: str) -> str:
    """Relative to the campaign's folder."""
    return f"certificates/{run_key}.cert.gz"


def proof_of(case: Case) -> str | None:
    """The path of its proof, if one was written."""
    is_written = case.certificate is not None and case.certificate.bound is not None
    return proof_path(case.proof) if case.proof and is_written else None


def values_of(case: Case) -> str:
    return case.valuation or _DEFAULT_VALUES


def case_cells(case: Case) -> tuple[str, str, str]:
    """Its `instance`, `values` and `seed`, as the file spells them."""
    return text_cell(case.name), text_cell(values_of(case)), str(case.seed)


def export_results(store: Store, folder: Path) -> None:
    suite = store.suite
    rows = (row for case in store.cases() for row in rows_of(case, suite))
    with atomic_write(folder / FILE_NAME) as file:
        file.write(csv_bytes(chain([header_of(suite)], rows)))


def case_status(case: Case, algorithm: str) -> str:
    """`done` if every repeat is, and else what became of the first that failed."""
    runs = case.repeats(algorithm)
    failed = (run.status for run in runs if run and run.status != Status.DONE)
    return str(next(failed, Status.DONE if all(runs) else NOT_RUN))


def header_of(suite: Mapping[str, Any]) -> list[str]:
    header = list(_COLUMNS)
    for name in suite["algorithms"]:
        header += _new_columns(name, _ALGORITHM_COLUMNS, header + _LAST_COLUMNS)
    for name in _users_bounds(suite):
        header += _new_columns(name, ["bound"], header + _LAST_COLUMNS)
    return header + _LAST_COLUMNS


def rows_of(case: Case, suite: Mapping[str, Any]) -> Iterator[list[Any]]:
    beside = [cell for name in suite["algorithms"] for cell in _algorithm_cells(case, name)]
    beside += map(case.bound, _users_bounds(suite))
    runs: dict[str, Outcome | None] = {
        by.name: run for by, run in case.outcomes.items() if by.kind == Kind.SOLVER
    }
    if case.outcomes and not runs:  # interrupted: the algorithms' rows must not be lost
        runs = {suite["solvers"][0]: None}
    for solver, run in runs.items():
        last = _last_cells(case, run, suite["time_limit"])
        yield [*_solver_cells(case, solver, run), *beside, *(last.get(c) for c in _LAST_COLUMNS)]


def _users_bounds(suite: Mapping[str, Any]) -> list[str]:
    return [name for name in suite["bounds"] if name not in ("U", "T", "L")]


def _last_cells(case: Case, run: Outcome | None, time_limit: float) -> dict[str, Any]:
    cells: dict[str, Any] = {"family": case.family}
    if run:
        cells |= {"work": run.work, "nodes": run.nodes, "root_bound": run.root_bound}
        cells |= {"variables": run.variables, "constraints": run.constraints}
    if run and run.course is not None:
        if (seconds := seconds_to_best(run.course)) is not None:
            cells["seconds_to_best"] = round(seconds, 4)
        integral = primal_integral(run.course, case.optimum[0], time_limit)
        cells["primal_integral"] = round(integral, 6)
    return cells


def _new_columns(name: str, suffixes: list[str], taken: list[str]) -> list[str]:
    """An algorithm called `build` must not give a second `build_seconds`."""
    columns = [f"{name}_{suffix}" for suffix in suffixes]
    return _new_columns(f"{name}_", suffixes, taken) if set(columns) & set(taken) else columns


def _solver_cells(case: Case, solver: str, run: Outcome | None) -> list[Any]:
    return [
        *(case.name, case.seed, solver),
        *((run.status, run.value, run.bound) if run else (NOT_RUN, None, None)),
        *(values_of(case), case.vertices, case.edges, case.objects),
        *((round(run.seconds, 4), round(run.build_seconds, 4), run.peak_mb) if run else [None] * 3),
        *map(case.bound, "UTL"),
        case.certificate and ("yes" if case.certified else "no"),
        proof_of(case),
        "; ".join(filter(None, [run.message if run else "", case.loose_level_bound])),
        run and exact_json.loads(run.environment).get("machine", {}).get("host"),
    ]


def _algorithm_cells(case: Case, algorithm: str) -> list[Any]:
    """Of several repeats, the means."""
    runs, score = list(filter(None, case.repeats(algorithm))), case.score(algorithm)
    figures: list[Any] = [None] * 4
    if score:
        value = runs[0].value if len({run.value for run in runs}) == 1 else float(score.value)
        figures = [value, *score.true_ratio, score.to_u if case.has_u else None]
    seconds = round(fmean(run.seconds for run in runs), 4) if runs else None
    return [case_status(case, algorithm), *figures, seconds]
