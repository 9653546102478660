"""What `auto` proves or reaches under rules: on small shops and networks, and on large graphs."""

import argparse
import json
import random
from collections.abc import Callable
from functools import partial
from itertools import product
from math import dist
from typing import Any, NamedTuple

import networkx as nx
from common import DATA, at_most, count, finish, table, write_result
from stores import STORES, THREADS, keep, kept

import optext_exact as ox

LIMIT, PROOF_SECONDS = 20, 15
WIDEST_GAP = 2
"""In percent, with five pins on a sparse graph of 1,000 vertices."""


class Case(NamedTuple):
    name: str
    make: Callable[[], ox.Instance]
    best_known: int | None = None
    known_bound: int | None = None


def listed_instance(row: dict[str, Any]) -> ox.Instance:
    graph = nx.empty_graph(row["n"])
    graph.add_edges_from(row["edges"])
    rules = ox.Rules(
        allow=row.get("allow", {}),
        weights=dict(enumerate(row.get("weights", []))),
        externality=row["externality"],
    )
    return ox.Instance(graph, row["values"], name=row["name"], rules=rules)


def listed_cases() -> list[Case]:
    path = DATA / "rules.jsonl"
    rows = map(json.loads, path.read_text().splitlines()) if path.exists() else []
    return [
        Case(row["name"], partial(listed_instance, row), row["best_known"], row["bound"])
        for row in rows
    ]


def pinned(graph: nx.Graph, pins: int, seed: int, *, weighted: bool = False) -> ox.Instance:
    """Values uniform on 0..4n, random objects pinned to random places, and weights from 1 to 5."""
    rng, places = random.Random(seed), list(graph)
    values = {f"o{item}": rng.randint(0, 4 * len(places)) for item in range(len(places))}
    pin = dict(zip(rng.sample(places, pins), rng.sample(list(values), pins), strict=True))
    weights = {place: rng.randint(1, 5) for place in places} if weighted else {}
    return ox.Instance(graph, values, rules=ox.Rules(pin=pin, weights=weights))


def sparse(n: int, seed: int) -> ox.Instance:
    return pinned(nx.gnm_random_graph(n, 2 * n, seed=seed), pins=5, seed=seed)


def orchard(*, weighted: bool) -> ox.Instance:
    """40 by 30 points near a grid of spacing 1, joined up to a distance of 1.5."""
    rng = random.Random(0)
    points = [
        (x + rng.uniform(-0.2, 0.2), y + rng.uniform(-0.2, 0.2))
        for x, y in product(range(40), range(30))
    ]
    graph = nx.empty_graph(len(points))
    graph.add_edges_from(
        (u, v) for u in graph for v in range(u) if dist(points[u], points[v]) <= 1.5
    )
    return pinned(graph, pins=120, seed=0, weighted=weighted)


SPARSE = [Case(f"sparse-1000-pins-{seed}", partial(sparse, 1000, seed)) for seed in range(3)]
OTHERS = [
    Case("orchard-1200-pins", partial(orchard, weighted=False)),
    Case("orchard-1200-pins-weights", partial(orchard, weighted=True)),
    Case("sparse-100000-pins", partial(sparse, 100_000, 0)),
]


def measure(case: Case) -> dict[str, Any]:
    result = ox.solve(case.make(), time_limit=LIMIT, threads=THREADS)
    return {"value": result.value, "bound": result.bound, "seconds": result.seconds}


def gap(run: dict[str, Any]) -> float:
    return 100 * (run["bound"] - run["value"]) / run["bound"]


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--afresh", action="store_true", help="repeat the stored runs")
    options = parser.parse_args()
    listed, runs = listed_cases(), {}
    for case in [*listed, *SPARSE, *OTHERS]:
        folder = STORES / "rules" / case.name
        keep(folder, partial(measure, case), options.afresh)
        runs[case] = kept(folder)

    targets = []
    if listed:
        closed = [runs[case] for case in listed if case.best_known == case.known_bound]
        still_open = [case for case in listed if case.best_known < case.known_bound]
        targets += [
            count(
                f"rows with a known optimum: proven in {PROOF_SECONDS} s",
                (gap(run) == 0 and run["seconds"] <= PROOF_SECONDS for run in closed),
            ),
            count(
                f"the other rows: best known value reached in {LIMIT} s",
                (runs[case]["value"] >= case.best_known for case in still_open),
            ),
            count(
                "rows that agree with the known values and bounds",
                (
                    runs[case]["value"] <= case.known_bound
                    and runs[case]["bound"] >= case.best_known
                    for case in listed
                ),
            ),
        ]
    widest = max(gap(runs[case]) for case in SPARSE)
    targets.append(at_most("five pins on 1,000 vertices: widest gap, in %", widest, WIDEST_GAP))
    lines = [
        [
            case.name,
            case.best_known or "",
            run["value"],
            run["bound"],
            f"{gap(run):.2f}%",
            f"{run['seconds']:.1f}",
        ]
        for case, run in runs.items()
    ]
    return write_result(
        "rules",
        "Solving under rules",
        targets,
        f"`auto` with {THREADS} threads and a limit of {LIMIT} s. The sparse graphs are random, "
        "with twice as many edges as vertices.",
        table(["instance", "best known", "value", "bound", "gap", "seconds"], lines),
        arguments=[],
    )


if __name__ == "__main__":
    finish(main())
