"""What `auto` proves in 60 s on two cores, beside the single solvers and an earlier `auto`.

    python benchmarks/frontier.py [--before REVISION] [--auto-only] [--paired]

The whole run takes about an hour, most of it in other solvers' timeouts; --paired halves those.
"""

import argparse
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from common import DATA, RESULTS, ROOT, data_rows, table, timed, write_result

import optext_exact as ox
from optext_exact.problem.instance import problem_of

LIMIT = 60
SINGLE_SOLVERS = ["search", "milp-levels", "cpsat-levels", "milp-assignment", "cpsat-assignment"]
HARD_KINDS = ["150x300", "200x400", "300x600", "200x1000", "300x1500", "300x3000"]
WITH_ONES = {"power": [895, 3370], "PGPgiantcompo": [2995, 7113], "as-22july06": [15462, 20779]}
CRASHES: list[str] = []


@dataclass(frozen=True)
class Row:
    group: str
    name: str
    instance: ox.Instance
    known: str = ""


@dataclass(frozen=True)
class Run:
    value: int
    bound: int
    seconds: float
    placement: list[int]
    megabytes: float

    @property
    def proven(self) -> bool:
        return self.value == self.bound

    @property
    def charged(self) -> float:
        return self.seconds if self.proven else LIMIT

    def __str__(self) -> str:
        gap = (self.bound - self.value) / max(self.bound, 1)
        return f"{self.seconds:.2f} s" if self.proven else f"gap {gap:.3%}"


def all_rows() -> list[Row]:
    rows = []
    for group, known in [("frontier", "best_known"), ("reference", "optimum")]:
        for row in data_rows(f"{group}.tsv"):
            name = Path(row["graph" if group == "frontier" else "values"]).stem
            instance = ox.load(DATA / row["graph"], values=DATA / row["values"])
            rows.append(Row(group, name, instance, row[known]))
    for name in [*(f"random:{kind}" for kind in HARD_KINDS), "grid:10x10", "grid:12x12"]:
        rows.append(Row("other seed", name, ox.load(name, seed=1)))
    for name in ["netscience", "polblogs", "email", "power"]:
        rows.append(Row("large", name, ox.load(DATA / f"dimacs10/{name}.graph")))
    for name, optima in WITH_ONES.items():
        for ones, optimum in zip([100, 1000], optima, strict=True):
            instance = ox.load(DATA / f"dimacs10/{name}.graph", ones=ones)
            rows.append(Row("large", f"{name}, {ones} ones", instance, str(optimum)))
    rows.append(Row("huge", "random:100000x300000", ox.load("random:100000x300000")))
    for row in data_rows("domination.tsv"):
        gamma = int(row["domination_number"])
        rest = int(row["vertices"]) - gamma
        for ones, known in [(gamma, str(rest)), (gamma - 1, f"at most {rest}")]:
            name = f"{Path(row['graph']).stem}, {ones} ones"
            rows.append(Row("domination", name, ox.load(DATA / row["graph"], ones=ones), known))
    return rows


def run(row: Row, solver: str, limit: float = LIMIT, threads: int = 2, package: Path = ROOT) -> Run:
    problem = problem_of(row.instance)
    with TemporaryDirectory() as folder:
        source, output = Path(folder, "problem.json"), Path(folder, "output.json")
        source.write_text(json.dumps([problem.n, problem.graph.edges.tolist(), problem.values]))
        command = [sys.executable, ROOT / "benchmarks/one_run.py", source, solver, limit, threads]
        status, _, megabytes = timed(command, output, PYTHONPATH=str(package))
        if status:
            CRASHES.append(f"{solver} on {row.name}")
        reported = [0, 2**63, limit, []] if status else json.loads(output.read_text())
    outcome = Run(*reported, megabytes)
    print(row.name, solver, package.name, outcome, file=sys.stderr, flush=True)
    return outcome


def run_all(rows: list[Row], solver: str, paired: bool, package: Path = ROOT) -> dict[Row, Run]:
    with ThreadPoolExecutor(2 if paired else 1) as pool:
        runs = pool.map(lambda row: run(row, solver, LIMIT, 1 if paired else 2, package), rows)
        return dict(zip(rows, runs, strict=True))


def earlier_auto(rows: list[Row], revision: str, paired: bool) -> dict[Row, Run]:
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", revision, "optext_exact"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        run(rows[0], "auto", package=Path(folder))  # compile
        return run_all(rows, "auto", paired, Path(folder))


def faster_solvers(row: Row, auto: Run, measured: dict[str, dict[Row, Run]]) -> list[str]:
    """Those that `auto` is not within twice the time of, plus 1 s."""
    threshold, faster = (auto.charged - 1) / 2, []
    for solver in SINGLE_SOLVERS if threshold > 0 else []:
        if "assignment" in solver and len(set(row.instance.values)) > 4:
            continue  # out of reach beyond a dozen vertices
        if solver == "search" and row.group in ("frontier", "other seed") and not auto.proven:
            continue  # with many levels, `auto` is the search
        rival = measured.get(solver, {}).get(row) or run(row, solver, threshold)
        if rival.proven and rival.seconds < threshold:
            faster.append(f"{row.name}: {solver} {rival}, auto {auto}")
    return faster


def check_agreement(row: Row, runs: list[Run]) -> None:
    low = max(run.value for run in runs)
    high = min(run.bound for run in runs)
    if row.known.startswith("at most"):
        high = min(high, int(row.known.split()[-1]))
    elif row.known:
        low = max(low, int(row.known))
    if low > high:
        sys.exit(f"contradiction on {row.name}: a value of {low} and a bound of {high}")


def shifted_mean(runs: list[Run]) -> str:
    return f"{geometric_mean(run.charged + 10 for run in runs) - 10:.1f}"


def write_records(runs: dict[Row, Run]) -> None:
    """The allocations that beat the best known value, so that anyone can evaluate them."""
    lines = ["instance\tvalue\tvertices, from the most valuable object to the least"]
    for row, found in runs.items():
        if row.group == "frontier" and found.value > int(row.known):
            labels = list(row.instance.graph)
            vertices = " ".join(str(labels[vertex]) for vertex in found.placement)
            lines.append(f"{row.name}\t{found.value}\t{vertices}")
    (RESULTS / "frontier-records.tsv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--before", metavar="REVISION", help="also time this revision's auto")
    parser.add_argument("--auto-only", action="store_true")
    parser.add_argument("--paired", action="store_true", help="the others: one core, two at a time")
    arguments = parser.parse_args()
    rows = all_rows()
    frontier = [row for row in rows if row.group == "frontier"]

    runs: dict[str, dict[Row, Run]] = {}
    if arguments.before:
        compared = [row for row in rows if row.group not in ("huge", "other seed")]
        runs["earlier auto"] = earlier_auto(compared, arguments.before, arguments.paired)
    if not arguments.auto_only:
        for solver in ["milp-levels", "cpsat-levels"]:
            runs[solver] = run_all(frontier, solver, arguments.paired)
    run(rows[0], "auto")  # compile
    auto = {row: run(row, "auto") for row in rows}
    runs = {"auto": auto, **runs}
    for row in rows:
        check_agreement(row, [by_row[row] for by_row in runs.values() if row in by_row])

    summary = [
        (name, sum(of[row].proven for row in frontier), shifted_mean([of[row] for row in frontier]))
        for name, of in runs.items()
    ]
    sections = [
        f"Each run has {LIMIT} s and both cores, in a fresh process that has loaded its solver "
        "(for `auto`, the engines' worker too, which the peak memory includes). "
        + "The columns other than `auto` had one core each, and ran two at a time. "
        * arguments.paired
        + "Means count a timeout at the limit. Allocations that beat a known value are in "
        "[frontier-records.tsv](frontier-records.tsv).",
        table(["solver", "frontier rows proven", "geometric mean shifted by 10 s"], summary),
    ]
    if before := runs.get("earlier auto"):
        gains = [old.charged / auto[row].charged for row, old in before.items() if old.charged > 1]
        sections.append(
            f"On the {len(gains)} rows that took the earlier `auto` more than 1 s, `auto` is "
            f"{geometric_mean(gains):.1f} times as fast by the geometric mean."
        )
    if not arguments.auto_only:
        checked = [row for row in rows if row.group not in ("huge", "other seed")]
        faster = [line for row in checked for line in faster_solvers(row, auto[row], runs)]
        sections.append(
            "Rows where `auto` takes more than twice a single solver's time, plus 1 s: "
            f"{'; '.join(faster) or 'none'}. The assignment models were tried on at most four "
            "distinct values, and `search` was not run again where `auto` is the search and left "
            "a gap."
        )
    sections.append(f"Runs that crashed, counted as timeouts: {'; '.join(CRASHES) or 'none'}.")
    for group in dict.fromkeys(row.group for row in rows):
        members = [row for row in rows if row.group == group]
        names = [name for name, by_row in runs.items() if members[0] in by_row]
        cells = [
            [row.name, row.known, auto[row].value, auto[row].bound, f"{auto[row].megabytes:.0f}"]
            + [runs[name][row] for name in names]
            for row in members
        ]
        header = ["instance", "known", "value", "bound", "peak MB", *names]
        sections += [f"## {group.capitalize()}", table(header, cells)]
    write_records(auto)
    write_result("frontier", "The frontier", *sections)


if __name__ == "__main__":
    main()
