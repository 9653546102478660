"""Kernels do not check their indices, so here they are compiled once more with Numba's checks."""

import os
import random
import subprocess
import sys
from math import inf
from pathlib import Path

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.search.params import TUNED
from optext_exact.search.presolve import presolve
from optext_exact.search.primal.incumbent import Incumbent
from tests.search.support import cold_ledger, sparse_problem

SHAPES = [
    lambda draws: nx.disjoint_union_all([nx.petersen_graph()] * draws.choice([20, 100])),
    lambda draws: nx.disjoint_union_all(
        [nx.gnp_random_graph(draws.randint(1, 21), 0.3, draws) for _ in range(60)]
    ),
    lambda draws: nx.random_regular_graph(draws.randint(3, 5), 2 * draws.randint(30, 300), draws),
    lambda draws: nx.gnm_random_graph(draws.choice([63, 64, 65, 128, 600]), 900, draws),
    lambda draws: nx.barabasi_albert_graph(draws.randint(200, 1500), draws.randint(1, 3), draws),
    lambda draws: nx.powerlaw_cluster_graph(draws.randint(400, 900), 3, 0.6, draws),
    lambda draws: nx.grid_2d_graph(draws.randint(2, 20), draws.randint(10, 40)),
]
VALUES = [
    lambda draws, n: [draws.randint(0, 4 * n) for _ in range(n)],
    lambda draws, n: [draws.randint(0, 4 * n) for _ in range(draws.randint(2, n))],
    lambda draws, n: [draws.random() for _ in range(n)],
    lambda draws, n: [int(draws.paretovariate(0.5)) for _ in range(n)],
    lambda draws, n: [int(i < n // 5) for i in range(n)],
]


def certify_every_shape(folder, seeds):
    for seed in seeds:
        draws = random.Random(seed)
        graph = nx.convert_node_labels_to_integers(SHAPES[seed % len(SHAPES)](draws))
        instance = ox.Instance(graph, VALUES[seed % len(VALUES)](draws, len(graph)))
        for threads in 1, 2:
            options = {"time_limit": inf, "work_limit": 300_000, "threads": threads}
            print(seed, ox.certify(instance, folder / "proof", solver="search", **options).verdict)


@pytest.mark.slow
def test_no_kernel_leaves_its_arrays(tmp_path):
    count = len(SHAPES) * len(VALUES)
    done = subprocess.run(
        [sys.executable, "-m", __name__, tmp_path, str(count)],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("checked") == 2 * count


def test_annealing_keeps_its_choices_after_a_relaxed_solution_without_stars():
    problem = sparse_problem(0)
    model = presolve(problem, TUNED.presolve)
    incumbent = Incumbent(cold_ledger(problem), model, TUNED.crossover)
    incumbent.take_relaxed(model.remainder.own, is_settled=True)
    assert incumbent.promising.tolist() == list(range(len(model.greedy))) != []


if __name__ == "__main__":
    certify_every_shape(Path(sys.argv[1]), range(int(sys.argv[2])))
