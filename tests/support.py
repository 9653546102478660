"""What many tests share: seeded small problems, the definition by enumeration, outside data."""

import csv
import io
import itertools
import random
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from optext_exact.cli.app import main
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def data_rows(table):
    """The rows of a table of outside data; none where it is absent."""
    if not DATA.is_dir():
        return []
    with (DATA / table).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def random_problem(seed, min_vertices=1, max_vertices=7):
    """Sparse to dense, m <= n, and values from all equal to all different."""
    rng = random.Random(seed)
    n = rng.randint(min_vertices, max_vertices)
    degree = rng.choice([0, 1.5, 2, 2.5, 3, 3, 4, 6])
    edges = [edge for edge in itertools.combinations(range(n), 2) if rng.random() * n < degree]
    m = rng.choice([n, n, rng.randint(1, n)])
    top = rng.choice([1, 1, 3, 4 * n, 1000])
    return Problem(Graph(n, edges), [rng.randint(0, top) for _ in range(m)])


def random_directed_problem(seed, min_vertices=1, max_vertices=7):
    """The same, with each edge turned into an arc one way, the other way, or both."""
    rng, undirected = random.Random(seed), random_problem(seed, min_vertices, max_vertices)
    arcs = []
    for u, v in undirected.graph.edges.tolist():
        arcs += rng.choice([[(u, v)], [(v, u)], [(u, v), (v, u)]])
    return Problem(Digraph(undirected.n, arcs), undirected.values)


def optimum_by_definition(problem):
    """Try every allocation, with none of the package's logic. Quick up to 7 vertices."""
    arcs = problem.digraph.edges.tolist()
    if not problem.directed:
        arcs += [(v, u) for u, v in arcs]
    best = 0
    for layout in set(itertools.permutations([*problem.values, *[None] * (problem.n - problem.m)])):
        gain = [0] * problem.n
        for u, v in arcs:
            if layout[u] is not None and layout[v] is not None:
                gain[v] = max(gain[v], layout[u] - layout[v])
        best = max(best, sum(gain))
    return best


def optimum_by_subsets(problem):
    """The level identity as a dynamic program over sets of centres. Quick up to 14 vertices."""
    n, m = problem.n, problem.m
    closed = [sum(1 << w for w in problem.digraph.closed_neighbourhood(v)) for v in range(n)]
    best = {0: 0}  # by covered set
    for t, gap in enumerate(problem.gaps, start=1):
        following = {}
        for covered, value in best.items():
            for grown in {covered | around for around in closed} - {covered} or {covered}:
                total = value + gap * (min(m, grown.bit_count()) - t)
                following[grown] = max(following.get(grown, total), total)
        best = following
    return max(best.values())


def optext(*arguments, **options):
    """Run the command as a user would."""
    command = [sys.executable, "-m", "optext_exact", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def optext_here(*arguments, cwd=".", input=""):
    """The same in this process, which saves its start-up. Workers' own output is not caught."""
    words, out, err = list(map(str, arguments)), io.StringIO(), io.StringIO()
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(out), redirect_stderr(err):
        patch.setattr(sys, "argv", ["optext", *words])
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(input.encode()))))
        patch.chdir(cwd)
        with pytest.raises(SystemExit) as ending:
            main()
    return subprocess.CompletedProcess(
        words, ending.value.code or 0, out.getvalue(), err.getvalue()
    )


def near_tie_problem(seed, top, max_vertices=9):
    """Values up to `top`, of kinds whose best allocations differ by a few units."""
    rng, small = random.Random(seed), random_problem(seed, 4, max_vertices)
    draw = rng.choice(
        [
            lambda: rng.randint(0, top),
            lambda: rng.choice([0, top]) + rng.randint(0, 9),
            lambda: rng.randint(0, 4) * (top // 4) + rng.randint(0, 3),
            lambda: rng.randint(0, 9),
        ]
    )
    return Problem(small.graph, [top, *(draw() for _ in small.values[1:])])
