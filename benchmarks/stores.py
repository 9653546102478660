"""Choosing rows on the command line, and keeping what was measured on them under `stores/`.

Each row has a campaign of its own, so that benchmarks share their runs and any one can be repeated.
"""

import argparse
import json
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from common import ROOT, Target, count
from rows import Row

import optext_exact as ox
from optext_exact.io.atomic import atomic_write
from optext_exact.report.findings import read_findings

STORES = ROOT / "benchmarks" / "stores"
THREADS, MEGABYTES = 2, 4000
METHOD = (
    f"Each run has {THREADS} threads and {MEGABYTES} MB, in a campaign's worker that has loaded "
    "its solver. The peak includes what that worker still held from earlier rows."
)


class Group(NamedTuple):
    rows: list[Row]
    limit: float


class Choice:
    """The command line's part of `groups`. A page shows all that is stored, chosen or not."""

    def __init__(self, parser: argparse.ArgumentParser, groups: Mapping[str, Group]) -> None:
        names = ", ".join(groups)
        parser.add_argument("groups", nargs="*", metavar="SET", help=f"{names}; by default all")
        parser.add_argument("--rows", nargs="+", default=["*"], metavar="PATTERN", help="by name")
        parser.add_argument("--limit", type=float, metavar="SECONDS", help="replace every limit")
        parser.add_argument("--afresh", action="store_true", help="repeat the chosen rows")
        parser.add_argument("--page", action="store_true", help="only write the page")
        self.options = options = parser.parse_args()
        if unknown := set(options.groups) - set(groups):
            parser.error(f"unknown set {', '.join(sorted(unknown))}; choose from {names}")
        self.groups = {
            name: Group(rows, options.limit or limit) for name, (rows, limit) in groups.items()
        }
        self.arguments = ["--limit", f"{options.limit:g}"] if options.limit else []
        self.chosen: list[tuple[str, Row, float]] = []
        for name in [] if options.page else options.groups or groups:
            rows, limit = self.groups[name]
            if not rows:
                print(f"skipped {name}: it needs ../shared or fetched graphs", file=sys.stderr)
            self.chosen += [
                (name, row, limit)
                for row in rows
                if any(fnmatchcase(row.name, pattern) for pattern in options.rows)
            ]
        if not self.chosen and not options.page:
            parser.error("no row is chosen")


def folder_of(kind: str, row: Row, limit: float) -> Path:
    return STORES / kind / f"{limit:g}s" / row.name.replace(":", "-")


def forget(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)


class Solved(NamedTuple):
    value: int
    bound: int
    seconds: float
    megabytes: float
    failure: str = ""
    """The status of a run that gave no answer. It counts as an interval from 0 to U(G)."""

    @property
    def proven(self) -> bool:
        return not self.failure and self.value == self.bound

    @property
    def gap(self) -> float:
        return (self.bound - self.value) / max(self.bound, 1)

    def __str__(self) -> str:
        return self.failure or (f"{self.seconds:.2f} s" if self.proven else f"gap {self.gap:.4%}")


def solve(row: Row, limit: float, solver: str = "auto", afresh: bool = False) -> None:
    """Run the row's campaign, unless its store holds the run."""
    folder = folder_of(solver, row, limit)
    if afresh:
        forget(folder)
    suite = {"instances": [row.load()], "solvers": [solver], "algorithms": []}
    ox.bench(suite, folder, jobs=1, time_limit=limit, threads=THREADS, memory_limit=MEGABYTES)
    print(row.name, solver, stored(row, limit, solver), file=sys.stderr)


def stored(row: Row, limit: float, solver: str = "auto") -> Solved | None:
    folder = folder_of(solver, row, limit)
    for case in read_findings(folder).cases if (folder / "results.csv").exists() else []:
        (run,) = case.outcomes.values()
        if run.value is None or run.bound is None:
            return Solved(0, case.bounds["U"], run.seconds, run.peak_mb, str(run.status))
        return Solved(run.value, run.bound, run.seconds, run.peak_mb)
    return None


def stored_runs(group: Group, solver: str = "auto") -> dict[Row, Solved]:
    return {row: run for row in group.rows if (run := stored(row, group.limit, solver))}


def keep(folder: Path, measure: Callable[[], Mapping[str, Any]], afresh: bool) -> None:
    """For what a campaign does not measure: call `measure`, unless the folder has its figures."""
    if afresh:
        forget(folder)
    if not kept(folder):
        folder.mkdir(parents=True, exist_ok=True)
        figures = json.dumps(measure())
        with atomic_write(folder / "figures.json") as file:
            file.write(figures.encode())
    print(folder.name, kept(folder), file=sys.stderr)


def kept(folder: Path) -> dict[str, Any] | None:
    path = folder / "figures.json"
    return json.loads(path.read_text()) if path.exists() else None


def count_rows(
    measure: str, rows: Sequence[Row], successes: Mapping[Row, bool], least: int | None = None
) -> Target:
    """A row that was not run counts against the target."""
    target = count(measure, (successes.get(row, False) for row in rows), least)
    missing = sum(row not in successes for row in rows)
    return target._replace(result=target.result + f" ({missing} not run)" * bool(missing))
