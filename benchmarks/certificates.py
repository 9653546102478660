"""Certify and verify the known optima: python benchmarks/certificates.py [--frontier]

With --frontier, report which rows of frontier.tsv can be certified in 20 s instead.
"""

import argparse
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from common import DATA, OPTEXT, data_rows, table, timed, write_result

HEADER = ["graph", "values", "checked", "certify (s)", "peak (MB)", "file (kB)", "verify (s)"]


class Run(NamedTuple):
    graph: str
    values: str
    value: int
    bound: int
    certify_seconds: float
    megabytes: float
    file_bytes: int
    verify_seconds: float

    def cells(self) -> list[object]:
        checked = self.value if self.value == self.bound else f"{self.value} to {self.bound}"
        figures = self.certify_seconds, self.megabytes, self.file_bytes / 1e3, self.verify_seconds
        return [self.graph, self.values, checked, *(f"{figure:.1f}" for figure in figures)]


def measure(graph: str, values: str | int, time_limit: int) -> Run:
    """`values` is a file, or a number of ones. Times are of the whole command."""
    if isinstance(values, int):
        instance, label = [DATA / graph, "--ones", values], f"{values} ones"
    else:
        instance, label = [DATA / graph, "--values", DATA / values], Path(values).stem
    with TemporaryDirectory() as folder:
        proof, output = Path(folder, "proof.gz"), Path(folder, "verdict.json")
        solve = [*OPTEXT, "solve", *instance, "--time-limit", time_limit, "--certificate", proof]
        _, seconds, megabytes = timed(solve)
        verify = [*OPTEXT, "verify", proof, "--json", "--instance", *instance]
        status, verify_seconds, _ = timed(verify, output)
        if status not in (0, 3):
            sys.exit(f"no valid certificate for {graph} with {label}")
        verdict, size = json.loads(output.read_text()), proof.stat().st_size
    name, value, bound = Path(graph).stem, verdict["value"], verdict["bound"]
    run = Run(
        name, label.removeprefix(f"{name}-"), value, bound, seconds, megabytes, size, verify_seconds
    )
    print(*run.cells(), file=sys.stderr)
    return run


def targets() -> bool:
    rows = data_rows("reference.tsv")
    trees = [row for row in data_rows("frontier.tsv") if row["graph"].endswith("-1.gr")]
    reference = [measure(row["graph"], row["values"], 60) for row in rows]
    sparse = [measure(row["graph"], row["values"], 300) for row in trees]
    sparse.append(measure("dimacs10/power.graph", 100, 300))
    optima = [*(row["optimum"] for row in rows), *(row["best_known"] for row in trees), 895]
    runs = reference + sparse
    missed = sum(not r.value == r.bound == int(o) for r, o in zip(runs, optima, strict=True))
    uniform = [run for run in reference if run.values == "uniform"]
    measures = [
        (f"rows of {len(runs)} not certified at their known optimum", missed, 0),
        ("verifying the ten uniform rows (s)", sum(run.verify_seconds for run in uniform), 60),
        ("their largest file (MB)", max(run.file_bytes for run in uniform) / 1e6, 5),
        ("slowest of the trees and power (s)", max(run.certify_seconds for run in sparse), 300),
        ("their largest peak of memory (MB)", max(run.megabytes for run in sparse), 2000),
    ]
    summary = [
        (what, round(got, 2), most, "yes" if got <= most else "NO") for what, got, most in measures
    ]
    write_result(
        "certificates",
        "Certificates",
        table(["measure", "result", "at most", "met"], summary),
        table(HEADER, [run.cells() for run in runs]),
    )
    return all(got <= most for _, got, most in measures)


def frontier() -> None:
    runs = [measure(row["graph"], row["values"], 20) for row in data_rows("frontier.tsv")]
    closed = sum(run.value == run.bound for run in runs)
    write_result(
        "certificates-frontier",
        "Certificates on random graphs and grids",
        f"{closed} of {len(runs)} are certified optimal in 20 s. The others get an interval.",
        table(HEADER, [run.cells() for run in runs]),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frontier", action="store_true")
    if parser.parse_args().frontier:
        frontier()
    elif not targets():
        sys.exit("a target was missed")
