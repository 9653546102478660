"""The benchmarks' instances. A row whose graph is not on this machine is left out.

It uses only what every release has in public, so that `--beside` can load them too.
"""

import random
from collections.abc import Callable, Iterable
from csv import DictReader
from dataclasses import dataclass
from functools import partial
from math import inf
from pathlib import Path

import networkx as nx
from common import DATA

import optext_exact as ox

PAPER_GRAPHS = [
    *("karate", "dolphins", "lesmis", "adjnoun", "polbooks"),
    *("chesapeake", "celegans_metabolic", "football", "celegansneural", "jazz"),
]
LARGE_GRAPHS = [
    *("email", "power", "hep-th", "PGPgiantcompo", "cond-mat", "astro-ph", "as-22july06"),
    *("ca-GrQc", "exnet-water", "minnesota", "p2p-Gnutella04", "soc-hamsterster", "web-EPA"),
    *("web-california", "yeast"),
]
MAPPED_GRAPHS = [
    *("minnesota", "power", "ca-GrQc", "yeast", "exnet-water", "hep-th", "PGPgiantcompo", "email")
]
KINDS_OF_VALUES: dict[str, Callable[[random.Random, int], list[float]]] = {
    "half": lambda draws, n: [draws.randint(0, 4 * n) for _ in range(n // 2)],
    "most": lambda draws, n: [draws.randint(0, 4 * n) for _ in range(9 * n // 10)],
    "skewed": lambda draws, n: [int(100 * draws.paretovariate(1.2)) for _ in range(n)],
    "classes": lambda draws, n: draws.choices([100, 30, 10, 0], [1, 3, 6, 10], k=n),
    "ratings": lambda draws, n: [draws.randint(1, 5) for _ in range(n)],
    "percent": lambda draws, n: [draws.randint(0, 100) for _ in range(n)],
    "floats": lambda draws, n: [draws.random() for _ in range(n)],
    "ones2": lambda _, n: [int(i < n // 50) for i in range(n)],
    "ones10": lambda _, n: [int(i < n // 10) for i in range(n)],
    "ones20": lambda _, n: [int(i < n // 5) for i in range(n)],
}
MAP_SEED, MORE_MAP_SEEDS = 7, (101, 102, 103)
SEEDS = 0, 1
COMPONENTS, COMPONENT_VERTICES = 100, 16
OPTIMA_BY_ONES = {
    "power": {100: 895, 1000: 3370},
    "PGPgiantcompo": {100: 2995, 1000: 7113},
    "as-22july06": {100: 15462, 1000: 20779},
}


@dataclass(frozen=True)
class Row:
    name: str
    load: Callable[[], ox.Instance]
    low: float = 0
    high: float = inf
    """The optimum is known to lie from `low` to `high`."""

    @property
    def known(self) -> str:
        if self.high == inf:
            return f"≥ {self.low}" if self.low else ""
        return str(self.low) if self.low == self.high else f"≤ {self.high}"

    def agrees(self, value: int, bound: int) -> bool:
        return max(value, self.low) <= min(bound, self.high)


def real_graph(name: str) -> Path | str | None:
    """A file of ../shared, or else the catalogue's graph if it has been fetched."""
    if path := next(DATA.glob(f"*/{name}.graph"), None):
        return path
    try:
        ox.load(name)
    except ox.InputError:
        return None
    return name


def drawn(name: str, source: Path | str | Callable[[int], nx.Graph], seed: int) -> Row:
    """With the paper's values. `source` is what `load` takes, or makes a graph from the seed."""

    def load() -> ox.Instance:
        if not callable(source):
            return ox.load(source, seed=seed)
        graph = source(seed)
        return ox.Instance(graph, ox.load(f"path:{len(graph)}", seed=seed).values, name=name)

    return Row(f"{name}-seed{seed}", load)


def real(names: Iterable[str], seeds: Iterable[int]) -> list[Row]:
    sources = {name: source for name in names if (source := real_graph(name))}
    return [drawn(name, source, seed) for seed in seeds for name, source in sources.items()]


def large() -> list[Row]:
    """Real networks of up to 23,000 vertices, with the paper's values."""
    return real(LARGE_GRAPHS, [0])


def value_map() -> list[Row]:
    """Eight real networks with ten kinds of values, which `KINDS_OF_VALUES` in `rows.py` draws."""
    return _mapped(MAPPED_GRAPHS, MAP_SEED, "")


def more_draws() -> list[Row]:
    """The value map without `email`, on three more draws of the values."""
    graphs = [name for name in MAPPED_GRAPHS if name != "email"]
    return [row for seed in MORE_MAP_SEEDS for row in _mapped(graphs, seed, f"-seed{seed}")]


def _mapped(graphs: list[str], seed: int, suffix: str) -> list[Row]:
    def load(source: Path | str, kind: str) -> ox.Instance:
        n = len(ox.load(source).vertices)
        return ox.load(source, values=KINDS_OF_VALUES[kind](random.Random(seed), n))

    return [
        Row(f"{name}-{kind}{suffix}", partial(load, source, kind))
        for name in graphs
        if (source := real_graph(name))
        for kind in KINDS_OF_VALUES
    ]


def directed() -> list[Row]:
    """SNAP's votes among Wikipedia's editors, where an arc goes from the voter to the candidate."""
    path = DATA / "formats" / "wiki-Vote.txt"
    if not path.is_file():
        return []
    return [
        Row("wiki-Vote-seed0", partial(ox.load, path, directed=True)),
        Row("wiki-Vote-ones100", partial(ox.load, path, directed=True, ones=100)),
    ]


def wide() -> list[Row]:
    """No narrow group covers these, and they stay open."""
    names = "grid:40x40", "random:1000x2000", "random:100000x300000"
    return [drawn(name, name, 0) for name in names]


def catalogue() -> list[Row]:
    """The paper's ten graphs, with the paper's values."""
    return real(PAPER_GRAPHS, [0])


def _shared_table(name: str) -> list[dict[str, str]]:
    if not (DATA / name).is_file():
        return []
    with (DATA / name).open(encoding="utf-8") as file:
        return list(DictReader(file, delimiter="\t"))


def _with_values(line: dict[str, str]) -> Callable[[], ox.Instance]:
    return partial(ox.load, DATA / line["graph"], values=DATA / line["values"])


def frontier() -> list[Row]:
    """Random graphs as in the paper, where `random-N-D` has D·N edges, and grids."""
    rows = []
    for line in _shared_table("frontier.tsv"):
        best = int(line["best_known"])
        high = inf if line["proved_by"] == "open" else best
        rows.append(Row(Path(line["graph"]).stem, _with_values(line), best, high))
    return rows


def reference() -> list[Row]:
    """The paper's ten graphs, with four kinds of values."""
    return [
        Row(Path(line["values"]).stem, _with_values(line), *[int(line["optimum"])] * 2)
        for line in _shared_table("reference.tsv")
    ]


def _with_ones(source: Path | str, ones: int, low: int, high: int) -> Row:
    return Row(f"{Path(source).stem}-ones{ones}", partial(ox.load, source, ones=ones), low, high)


def domination() -> list[Row]:
    """As many ones as the domination number reach every other vertex, and fewer earn no more."""
    rows = []
    for line in _shared_table("domination.tsv"):
        graph, gamma = DATA / line["graph"], int(line["domination_number"])
        rest = int(line["vertices"]) - gamma
        rows += [_with_ones(graph, gamma, rest, rest), _with_ones(graph, gamma - 1, 0, rest)]
    return rows


def ones() -> list[Row]:
    return [
        _with_ones(source, count, optimum, optimum)
        for name, optima in OPTIMA_BY_ONES.items()
        if (source := real_graph(name))
        for count, optimum in optima.items()
    ]


def generated() -> list[Row]:
    """The frontier's kinds, from the generators."""
    sizes = [(n, d * n - (d == 1)) for n in (50, 100, 150, 200, 300) for d in (1, 2, 5, 10, 20)]
    names = [*(f"random:{n}x{m}" for n, m in sizes), *(f"grid:{k}x{k}" for k in (8, 10, 12))]
    return [drawn(name, name, 0) for name in names]


def _components(smallest: int, density: tuple[float, float], alike: bool, seed: int) -> nx.Graph:
    """Connected random graphs, each with a share of all pairs that is drawn from `density`."""
    draws = random.Random(seed)

    def component() -> nx.Graph:
        n = draws.randint(smallest, COMPONENT_VERTICES)
        edges = max(n - 1, round(draws.uniform(*density) * n * (n - 1) / 2))
        return ox.load(f"random:{n}x{edges}", seed=draws.getrandbits(30)).graph

    parts = [component()] * COMPONENTS if alike else [component() for _ in range(COMPONENTS)]
    return nx.disjoint_union_all(parts)


def apart() -> list[Row]:
    """Trees, narrow grids, and graphs of 100 components with up to 16 vertices each."""
    sparse, dense = (0.15, 0.3), (0.4, 0.7)
    sources = {
        "petersen": lambda _: nx.disjoint_union_all([nx.petersen_graph()] * COMPONENTS),
        "alike-sparse": partial(_components, COMPONENT_VERTICES, sparse, True),
        "alike-dense": partial(_components, COMPONENT_VERTICES, dense, True),
        "unlike-sparse": partial(_components, COMPONENT_VERTICES, sparse, False),
        "unlike-dense": partial(_components, COMPONENT_VERTICES, dense, False),
        "mixed": partial(_components, 2, (0, 1), False),
    }
    sources |= {
        name: name for name in ["tree:10000", *(f"grid:{k}x{300 // k}" for k in range(2, 6))]
    }
    return [drawn(name, source, seed) for seed in SEEDS for name, source in sources.items()]


def hard() -> list[Row]:
    """Small graphs on which all vertices look alike, so that the tree's rules cut little."""
    sources = {
        "cubic-150": partial(nx.random_regular_graph, 3, 150),
        "grid:14x14": "grid:14x14",
        "torus-9x9": lambda _: nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9, True)),
    }
    return [drawn(name, source, seed) for seed in SEEDS for name, source in sources.items()]
