"""The verified checker against check.py, in CPU time. It needs `make formal`."""

import argparse
import gzip
import math
import os
import resource
import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import rows
from common import ANSWERED, ROOT, at_least, count, finish, table, write_result
from rows import Row
from stores import Choice, Group, folder_of, keep, kept

import optext_exact as ox

PROGRAM = ROOT / "formal/.lake/build/bin/optext-check"
CHECK_PY = [sys.executable, "-I", "-S", ROOT / "optext_exact/certificates/check.py"]
TREE_NODES, TREE_RATIO = 1000, 5
PATIENCE_SECONDS, PATIENCE_RATIO = 5, 1.5
METHOD = (
    "Each certificate is written by `certify` on one thread, and checked once by each checker. "
    "Times are CPU seconds, user and system, of the whole process. check.py is stopped after "
    f"{PATIENCE_SECONDS} s or {PATIENCE_RATIO} times the verified checker's time, whichever is "
    "later, and its ratio is then a lower bound. A *search tree* is a search that declares "
    f"{TREE_NODES:,} nodes or more."
)


class Checked(NamedTuple):
    nodes: int
    lean: float
    python: float
    stopped: bool
    agreed: bool

    @property
    def ratio(self) -> float:
        return self.python / self.lean


def run(*command: object, limit: float = math.inf) -> tuple[int, bytes, float]:
    """The status, output and CPU seconds. The status is negative if the limit was reached."""
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        if limit < math.inf:
            resource.prlimit(process.pid, resource.RLIMIT_CPU, (math.ceil(limit),) * 2)
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    return os.waitstatus_to_exitcode(status), output, usage.ru_utime + usage.ru_stime


def measure(row: Row, limit: float, folder: Path) -> dict[str, object]:
    path = folder / "proof.cert.gz"
    if not path.exists():
        ox.certify(row.load(), path, time_limit=limit, threads=1)
    with gzip.open(path) as text:
        text.readline()
        word, *numbers = next(line for line in text if not line.startswith(b"reduce ")).split()
    *verdict, lean = run(PROGRAM, path)
    *other, python = run(*CHECK_PY, path, limit=max(PATIENCE_SECONDS, PATIENCE_RATIO * lean))
    stopped = other[0] < 0
    agreed = verdict[0] in ANSWERED and (stopped or verdict == other)
    nodes = int(numbers[0]) if word == b"search" else 0
    return Checked(nodes, lean, python, stopped, agreed)._asdict()


def details(checks: dict[Row, Checked]) -> str:
    def cells(row: Row, each: Checked) -> list[str]:
        over = "over " * each.stopped
        times = f"{each.lean:.3f}", f"{over}{each.python:.2f}", f"{over}{each.ratio:.1f}"
        return [row.name, f"{each.nodes:,}", *times]

    header = ["row", "nodes", "optext-check s", "check.py s", "ratio"]
    return table(header, (cells(*item) for item in checks.items()))


def main() -> bool:
    groups = {
        "reference": Group(rows.reference(), 60),
        "frontier": Group(rows.frontier(), 120),
        "large": Group(rows.real(rows.LARGE_GRAPHS, [0]), 30),
    }
    choice = Choice(argparse.ArgumentParser(description=__doc__), groups)
    if not PROGRAM.is_file():
        sys.exit("optext-check is not built: run `make formal`")
    for _, row, limit in choice.chosen:
        folder = folder_of("formal", row, limit)
        keep(folder, partial(measure, row, limit, folder), choice.options.afresh)

    checks, sections = [], []
    for name, (group, limit) in choice.groups.items():
        found = {row: kept(folder_of("formal", row, limit)) for row in group}
        if done := {row: Checked(**figures) for row, figures in found.items() if figures}:
            checks += done.values()
            sections += [f"## {name.capitalize()}", f"{len(done)} of {len(group)} rows were run."]
            sections.append(details(done))
    targets = [
        count("accepted, with the output of check.py where it ends", (c.agreed for c in checks)),
        at_least("the lowest ratio", min((each.ratio for each in checks), default=0), 1),
    ]
    if trees := [each.ratio for each in checks if each.nodes >= TREE_NODES]:
        mean = f"the ratio on {len(trees)} search trees, geometric mean"
        targets.append(at_least(mean, geometric_mean(trees), TREE_RATIO))
    return write_result(
        "formal", "The verified checker", targets, METHOD, *sections, arguments=choice.arguments
    )


if __name__ == "__main__":
    finish(main())
