"""Where generated graphs come from: the atlas, nauty, or a class's own generator."""

from collections.abc import Iterator
from functools import cache
from itertools import accumulate, islice, pairwise, product

from optext_exact.errors import InputError
from optext_exact.generators import graphs as families
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.theory.graphs import augmentation, digraphs, nauty
from optext_exact.theory.graphs.classes import GraphClass
from optext_exact.theory.graphs.graph6 import PAUSE, Batch

LARGEST_IN_ATLAS = 7
LARGEST_GENERATED = 12  # there are 5 · 10¹³ graphs on 13 vertices
LARGEST_DIRECTED = 7  # there are 1.8 · 10¹² digraphs on 8 vertices
LARGEST_MEMBER = 10
GRAPHS_A_BATCH = 1000


def all_graphs(max_vertices: int, graph_class: GraphClass) -> Iterator[Batch]:
    """Every member of 1 to `max_vertices` vertices, up to isomorphism."""
    most = LARGEST_DIRECTED if graph_class.directed else LARGEST_GENERATED
    if graph_class.is_thin:
        most = nauty.LARGEST_FOR_GENG
    if not (isinstance(max_vertices, int) and 1 <= max_vertices <= most):
        raise InputError(f"the largest order must be 1 to {most}, not {max_vertices!r}")
    members = _directed_members if graph_class.directed else _members
    is_empty = True
    for batch in members(max_vertices, graph_class):
        is_empty &= not len(batch)
        yield batch
    if is_empty:
        raise InputError(f"the class {graph_class} has no graph of 1 to {max_vertices} vertices")


@cache
def atlas() -> tuple[Graph, ...]:
    """Every graph of 1 to `LARGEST_IN_ATLAS` vertices."""
    from networkx import graph_atlas_g

    return tuple(Graph(len(graph), list(graph.edges)) for graph in graph_atlas_g()[1:])


def _members(max_vertices: int, graph_class: GraphClass) -> Iterator[Batch]:
    if max_vertices > LARGEST_IN_ATLAS and not (graph_class.names or nauty.program("geng")):
        raise InputError(
            f"all graphs of more than {LARGEST_IN_ATLAS} vertices need nauty's geng: "
            f"{nauty.HOW_TO_INSTALL}, or give a graph6 file with --graphs"
        )
    small = (graph for graph in atlas() if graph.n <= max_vertices)
    yield from map(graph_class.members_of, _batches(small))
    for n in range(LARGEST_IN_ATLAS + 1, max_vertices + 1):
        if graph_class.edge_counts(n):
            yield PAUSE
            yield from nauty.generate(n, graph_class) or map(
                graph_class.members_of, _batches(augmentation.grow(n, graph_class.structure))
            )


def _directed_members(max_vertices: int, graph_class: GraphClass) -> Iterator[Batch]:
    larger = []  # these start their programs only when they are read
    for n in filter(graph_class.edge_counts, range(digraphs.LARGEST_LISTED + 1, max_vertices + 1)):
        if not (batches := nauty.generate(n, graph_class)):
            raise InputError(
                f"digraphs of more than {digraphs.LARGEST_LISTED} vertices need nauty's directg: "
                f"{nauty.HOW_TO_INSTALL}, or give a digraph6 file with --graphs"
            )
        larger.append(batches)
    small = digraphs.small_digraphs(max_vertices)
    yield from map(graph_class.members_of, _batches(small, directed=True))
    for batches in larger:
        yield PAUSE
        yield from batches


def _batches(graphs: Iterator[Digraph], directed: bool = False) -> Iterator[Batch]:
    while some := list(islice(graphs, GRAPHS_A_BATCH)):
        yield Batch.of(some, directed)


def star_collections() -> Iterator[Graph]:
    for sizes in _partitions(LARGEST_MEMBER):
        yield families.stars([size - 1 for size in sizes])


def paths_and_cycles() -> Iterator[Graph]:
    for cycles in [(), *_partitions(LARGEST_MEMBER, smallest=3)]:
        for paths in [(), *_partitions(LARGEST_MEMBER - sum(cycles))]:
            parts = list(pairwise(accumulate([0, *cycles, *paths])))
            edges = [(v, v + 1) for first, end in parts for v in range(first, end - 1)]
            edges += [(first, end - 1) for first, end in parts[: len(cycles)]]
            if parts:
                yield Graph(parts[-1][1], edges)


def paths_with_lone_vertices() -> Iterator[Graph]:
    for n in range(3, LARGEST_MEMBER + 1):
        yield from (Graph(n, families.path(length).edges) for length in range(2, n))


def caterpillars() -> Iterator[Graph]:
    """From an end of the backbone, each further vertex is a leaf (0) or lengthens it (1)."""
    for n in range(3, LARGEST_MEMBER + 1):
        for steps in product("01", repeat=n - 3):
            if steps <= steps[::-1]:
                leaves = list(map(len, "".join(["0", *steps, "0"]).split("1")))
                yield families.caterpillar(leaves)


def caterpillar_forests() -> Iterator[Graph]:
    trees = [families.path(1), families.path(2), *caterpillars()]

    def grown(forest: Graph, first: int) -> Iterator[Graph]:
        for index, tree in enumerate(trees[first:], start=first):
            if forest.n + tree.n <= LARGEST_MEMBER:
                larger = Graph(forest.n + tree.n, [*forest.edges, *(tree.edges + forest.n)])
                yield larger
                yield from grown(larger, index)

    return grown(Graph(0), 0)


def _partitions(most: int, smallest: int = 1) -> Iterator[tuple[int, ...]]:
    """Every non-empty multiset of sizes whose sum is at most `most`."""
    for size in range(smallest, most + 1):
        yield (size,)
        yield from ((size, *rest) for rest in _partitions(most - size, size))
