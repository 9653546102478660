"""`optext compile` reaches every kernel, with the types that real runs give it."""

import ast
import pickle
import runpy
from decimal import Decimal
from functools import partial
from importlib import import_module
from pathlib import Path

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact import kernel_cache
from optext_exact.cli.compile import _compile, jobs
from optext_exact.workers.parent import run_isolated
from tests.support import optext

pytestmark = pytest.mark.slow

PACKAGE = Path(ox.__file__).parent


def decorators(node):
    return {ast.unparse(each).rpartition(".")[2] for each in getattr(node, "decorator_list", ())}


def kernels():
    """From the source: each `@kernel` by name, unless it is private and only kernels call it."""
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        tree = ast.parse(path.read_bytes())
        plain = [node for node in tree.body if not decorators(node) & {"kernel", "step"}]
        used = {node.id for top in plain for node in ast.walk(top) if isinstance(node, ast.Name)}
        for node in ast.walk(tree):
            if "kernel" in decorators(node) and (node.name in used or node.name[0] != "_"):
                yield f"{module}.{node.name}", getattr(import_module(module), node.name)


def signatures():
    return {name: set(map(str, kernel.signatures)) for name, kernel in kernels()}


def work(folder):
    """Every kind of graph and of values, also as a worker process would get them."""
    crumbs = nx.disjoint_union_all([nx.petersen_graph(), nx.grid_2d_graph(9, 9)] * 2)
    instances = [
        ox.load("karate"),
        ox.load("random:70x400"),
        ox.load("random:300x1500"),
        ox.load("grid:15x15", ones=30),
        ox.load("tree:3000", values="uniform:50%"),
        ox.Instance(crumbs, [Decimal(v) ** 20 / 7 for v in range(len(crumbs))]),
        ox.Instance(nx.wheel_graph(300), [0.1, 0.7, 0.2]),
    ]
    for instance in instances:
        for copy, threads in (instance, 1), (pickle.loads(pickle.dumps(instance, 5)), 2):
            ox.certify(copy, folder / "proof", solver="search", threads=threads, work_limit=3e5)
    ox.compare(instances[0], ["local-search"], ties=True)
    ox.curve(instances[0], threads=1)
    ox.validate(max_vertices=4, threads=1)
    (folder / "graphs.g6").write_bytes(nx.to_graph6_bytes(nx.cycle_graph(14)))
    ox.validate(algorithm="greedy", graphs=folder / "graphs.g6", graph_class="connected", threads=1)
    ox.hunt(time_limit=1, max_vertices=12)


def compile_and_work(folder, send):
    for job in jobs():
        job()
    send(signatures())
    work(folder)
    send(signatures())


@pytest.fixture(scope="module")
def states(tmp_path_factory):
    """In a fresh process, after the compile's jobs and then after real work."""
    found, folder = [], tmp_path_factory.mktemp("compile")
    run_isolated(partial(compile_and_work, folder), found.append, lambda: False)
    return found


def test_the_jobs_call_every_kernel(states):
    assert "optext_exact.search.tree.nodes.explore" in states[0]
    assert [name for name, compiled in states[0].items() if not compiled] == []


def test_real_work_needs_no_other_types(states):
    before, after = states
    assert {name: new for name in after if (new := after[name] - before[name])} == {}


def test_a_second_compile_finds_nothing_to_do(states):
    done = optext("compile")
    assert (done.returncode, done.stdout) == (0, "everything was compiled already\n")


def compile_where_nothing_can_be_written(folder, send):
    kernel_cache.can_write_in = lambda folder: False
    (folder / "fresh.py").write_text("from optext_exact.jit import kernel\nkernel(lambda: 1)()")
    _compile(partial(runpy.run_path, folder / "fresh.py"), send)


def test_a_compile_that_cannot_be_kept_fails(tmp_path):
    with pytest.raises(ox.OptextError, match=r"cannot write to .*; set NUMBA_CACHE_DIR"):
        run_isolated(partial(compile_where_nothing_can_be_written, tmp_path), print, lambda: False)
