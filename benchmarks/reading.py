"""Reading large graphs: a million edges in 15 s and 1.5 GB, and linear growth from a tenth."""

import argparse
import json
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from common import Timed, at_most, finish, table, timed, write_result
from openpyxl import Workbook
from rows import real_graph

from optext_exact.generators.graphs import random_graph
from optext_exact.problem.graph import Graph

SIZES = [100_000, 1_000_000]
SECONDS, MEGABYTES = 15, 1500

# The whole job in a fresh process: start, read, run one algorithm, evaluate it, and find U and T.
JOB = """
import sys
from optext_exact.algorithms.registry import find_algorithm
from optext_exact.io.load import load
from optext_exact.problem.bounds import degree_bound, trivial_bound
from optext_exact.problem.core import externality
from optext_exact.instance.instance import problem_of

path, algorithm, edges, *ones = sys.argv[1:]
instance = load(path, ones=int(ones[0]) if ones else None)
problem = problem_of(instance)
value = externality(problem, find_algorithm(algorithm).place(instance))
assert problem.graph.edge_count == int(edges)
assert 0 < value <= degree_bound(problem) <= trivial_bound(problem)
"""
POINTS_JOB = """
import sys
from optext_exact.instance.instance import problem_of
from optext_exact.io.load import load

assert problem_of(load(sys.argv[1], radius="0.1")).graph.edge_count == int(sys.argv[2])
"""


def files(graph: Graph) -> Iterator[tuple[str, str]]:
    """The graph's suffix and text in each format."""
    n, m, edges = graph.n, graph.edge_count, (graph.edges + 1).tolist()

    def each_edge(template: str) -> str:
        return "".join(template.format(u, v) + "\n" for u, v in edges)

    def each_vertex(template: str) -> str:
        return "".join(template.format(v + 1) + "\n" for v in range(n))

    rows = "".join(" ".join(str(w + 1) for w in row) + "\n" for row in graph.neighbours)
    yield "graph", f"{n} {m}\n{rows}"
    yield "gr", f"p ds {n} {m}\n{each_edge('{} {}')}"
    yield (
        "mtx",
        f"%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n" + each_edge("{1} {0}"),
    )
    yield "txt", each_edge("{}\t{}")
    yield "csv", "source,target\n" + each_edge("user {},user {}")
    yield "net", f"*Vertices {n}\n*Edges\n{each_edge('{} {}')}"
    yield (
        "gml",
        f"graph [\n{each_vertex('node [ id {} ]')}{each_edge('edge [ source {} target {} ]')}]",
    )
    elements = each_vertex('<node id="{}"/>') + each_edge('<edge source="{}" target="{}"/>')
    yield "graphml", f"<graphml><graph>\n{elements}</graph></graphml>"
    document = {"format": "optext-instance", "version": 1, "vertices": list(range(1, n + 1))}
    yield "json", json.dumps(document | {"edges": edges})


def other_files(graph: Graph) -> Iterator[tuple[str, str]]:
    """As `files`, for the shapes that have no target."""
    edges = graph.edges.tolist()
    rows = "".join(f"{i},{u},{v}\n" for i, (u, v) in enumerate(edges))
    yield "indexed.csv", ",source,target\n" + rows
    yield "weighted.txt", "".join(f"{u} {v} {u * v % 99 + 1}\n" for u, v in edges)
    lists = ([v, *row] for v, row in enumerate(graph.neighbours))
    yield "adjlist", "".join(" ".join(map(str, row)) + "\n" for row in lists)
    yield "dot", "graph {\n" + "".join(f"  {u} -- {v};\n" for u, v in edges) + "}\n"
    links = [{"source": u, "target": v} for u, v in edges]
    nodes = [{"id": v} for v in range(graph.n)]
    yield "node-link.json", json.dumps({"nodes": nodes, "links": links})
    yield "records.json", json.dumps(links)


def write_workbook(graph: Graph, path: Path) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["source", "target"], *graph.edges.tolist()]:
        sheet.append(row)
    book.save(path)


def join_points() -> Timed:
    """100,000 points on a grid in space. At a radius of its spacing, every edge is a tie."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        places = product(range(50), range(50), range(40))
        rows = (f"{i}-{j}-{k},{i / 10},{j / 10},{k / 10}\n" for i, j, k in places)
        path.write_text("name,x,y,z\n" + "".join(rows), encoding="utf-8")
        return timed(sys.executable, "-c", POINTS_JOB, path, 2 * 49 * 50 * 40 + 50 * 50 * 39)


def run(*arguments: object) -> Timed:
    return timed(sys.executable, "-c", JOB, *arguments)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-workbook", action="store_true", help="leave out the slow .xlsx")
    workbook = not parser.parse_args().no_workbook
    measured: dict[str, list[Timed]] = {}
    with_target = set()
    with TemporaryDirectory() as folder:
        for edges in SIZES:
            graph = random_graph(edges // 5, edges)
            for source in files, other_files:
                for suffix, text in source(graph):
                    path = Path(folder, f"random.{suffix}")
                    path.write_text(text, encoding="utf-8")
                    measured.setdefault(suffix, []).append(run(path, "greedy", edges))
                    if source is files:
                        with_target.add(suffix)
            if workbook:
                path = Path(folder, "random.xlsx")
                write_workbook(graph, path)
                measured.setdefault("xlsx", []).append(run(path, "greedy", edges))
    largest = [measured[suffix][-1] for suffix in with_target]
    of = f"{SIZES[-1]:,} edges, of the first {len(largest)} formats"
    targets = [
        at_most(f"the longest time for {of} (s)", max(each.seconds for each in largest), SECONDS),
        at_most("their highest peak (MB)", max(each.megabytes for each in largest), MEGABYTES),
        at_most("joining 100,000 points with `--radius` (s)", join_points().seconds, 10),
    ]
    if source := real_graph("as-22july06"):
        seconds = run(source, "two-values", 48436, 100).seconds
        targets.append(at_most("`two-values` on `as-22july06`, 100 ones (s)", seconds, 5))
    lines = [
        [
            f"`.{suffix}`",
            *(f"{each.seconds:.1f} s, {each.megabytes:.0f} MB" for each in (small, large)),
            f"{large.seconds / small.seconds:.1f}, {large.megabytes / small.megabytes:.1f}",
        ]
        for suffix, (small, large) in measured.items()
    ]
    return write_result(
        "reading",
        "Reading large graphs",
        targets,
        "A fresh process reads a random graph with five edges a vertex, and finds the greedy's "
        "value, U and T. Linear growth is 10.",
        table(["file", *(f"{size:,} edges" for size in SIZES), "growth"], lines),
    )


if __name__ == "__main__":
    finish(main())
