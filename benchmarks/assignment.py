"""What the assignment models prove of the reference rows, and on small near ties.

    python benchmarks/assignment.py [--rows PATTERN ...] [--solvers NAME ...] [--limit SECONDS]

Rows are named like `karate-uniform`, and a pattern may be `'*-uniform'`. A finished run is kept in
the user's cache until the models' code changes, so the command resumes where it was stopped.
"""

import argparse
import hashlib
import json
import random
import sys
from collections import Counter
from fnmatch import fnmatch
from itertools import permutations
from pathlib import Path

import networkx as nx
from common import DATA, ROOT, data_rows, table, write_result
from platformdirs import user_cache_path

import optext_exact as ox
from optext_exact.solvers.isolation import reusing_workers

SOLVERS = ["milp-assignment", "cpsat-assignment"]
TARGET_ROWS = [f"{graph}-uniform" for graph in ["karate", "chesapeake", "lesmis", "dolphins"]]
TARGET_SECONDS = 15
TIMED_SOURCES = ["assignment", "cpsat", "engine", "highs", "milp"]


def store_for(limit: float, threads: int) -> Path:
    package = ROOT / "optext_exact"
    sources = sorted(package.glob("models/*.py"))
    sources += [package / "solvers" / f"{name}.py" for name in TIMED_SOURCES]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    folder = user_cache_path("optext-benchmarks") / f"assignment-{digest}-{limit:g}s-{threads}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def run(row: dict[str, str], solver: str, options: argparse.Namespace) -> dict[str, float]:
    name = Path(row["values"]).stem
    saved = store_for(options.limit, options.threads) / f"{name}-{solver}.json"
    if options.afresh or not saved.exists():
        instance = ox.load(DATA / row["graph"], values=DATA / row["values"])
        result = ox.solve(instance, solver, time_limit=options.limit, threads=options.threads)
        fields = {"value": result.value, "bound": result.bound, "seconds": result.seconds}
        saved.with_suffix(".part").write_text(json.dumps(fields))
        saved.with_suffix(".part").replace(saved)
    outcome = json.loads(saved.read_text())
    print(name, solver, shown(outcome), file=sys.stderr, flush=True)
    if not outcome["value"] <= int(row["optimum"]) <= outcome["bound"]:
        sys.exit(f"{solver} contradicts the reference on {name}: {outcome}")
    return outcome


def proven(outcome: dict[str, float]) -> bool:
    return outcome["value"] == outcome["bound"]


def shown(outcome: dict[str, float]) -> str:
    gap = (outcome["bound"] - outcome["value"]) / outcome["bound"]
    return f"{outcome['seconds']:.1f} s" if proven(outcome) else f"gap {gap:.3%}"


def small_instance(seed: int, top: int) -> ox.Instance:
    rng = random.Random(seed)
    n = rng.randint(4, 7)
    steps = rng.choice([1, 4, top])  # few steps make near ties
    count = rng.choice([n, rng.randint(2, n)])
    values = [
        max(0, rng.randint(0, steps) * top // steps - rng.randint(0, 5)) for _ in range(count)
    ]
    return ox.Instance(nx.gnp_random_graph(n, rng.uniform(0.15, 0.6), seed=seed), values)


def near_ties(solvers: list[str], count: int) -> list[list[object]]:
    lines = []
    for exponent in (6, 9, 18):
        seen = {solver: Counter() for solver in solvers}
        for seed in range(count):
            instance = small_instance(seed, 10**exponent)
            optimum = max(
                ox.evaluate(instance, dict(zip(places, instance.values, strict=True)))
                for places in permutations(instance.vertices, len(instance.values))
            )
            for solver in solvers:
                result = ox.solve(instance, solver)
                kind = result.status if result.bound >= optimum else "false"
                seen[solver][kind] += 1
        for solver, kinds in seen.items():
            lines.append([f"1e{exponent}", solver, count, kinds["optimal"], kinds["false"]])
    return lines


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", default=["*"], metavar="PATTERN")
    parser.add_argument("--solvers", nargs="+", default=SOLVERS, metavar="NAME")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--small", type=int, default=200, help="near ties for each size of value")
    parser.add_argument("--afresh", action="store_true", help="repeat the runs that are kept")
    options = parser.parse_args()
    rows = {Path(row["values"]).stem: row for row in data_rows("reference.tsv")}
    names = [name for name in rows if any(fnmatch(name, pattern) for pattern in options.rows)]
    if not names:
        sys.exit(f"no row matches; there are {', '.join(rows)}")

    solvers = options.solvers
    runs = {
        (name, solver): run(rows[name], solver, options) for solver in solvers for name in names
    }
    with reusing_workers():
        small = near_ties(solvers, options.small)
    counts = [
        f"{sum(proven(runs[name, each]) for name in names)} of {len(names)}" for each in solvers
    ]
    lines = [[name, *(shown(runs[name, each]) for each in solvers)] for name in names]
    write_result(
        "assignment",
        "The assignment models",
        f"One run each, with {options.limit:g} s and {options.threads} threads. A time is that of "
        "a proof, with the start of the engine's process. `uniform` is the paper's distribution.",
        table(["row", *solvers], [["**proven**", *counts], *lines]),
        "Seeded instances of 4 to 7 vertices, most with near ties, against enumeration:",
        table(["values up to", "solver", "instances", "optimal", "false bounds"], small),
    )
    targets = [runs[key] for name in TARGET_ROWS if (key := (name, SOLVERS[0])) in runs]
    in_time = all(proven(each) and each["seconds"] <= TARGET_SECONDS for each in targets)
    return in_time and all(optimal == count for _, _, count, optimal, _ in small)


if __name__ == "__main__" and not main():
    sys.exit("a target was missed")
