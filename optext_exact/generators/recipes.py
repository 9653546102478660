"""Generators by name, as in `grid:10x10`."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from optext_exact.errors import InputError
from optext_exact.generators import graphs
from optext_exact.problem.graph import Graph
from optext_exact.problem.labelled import LabelledGraph, numbered_labels
from optext_exact.problem.limits import check_size


@dataclass(frozen=True)
class Recipe:
    usage: str
    meaning: str
    build: Callable[..., Graph]
    """Takes the sizes in `usage`, or one list of sizes if that has commas."""
    seeded: bool = False
    ones: Callable[..., int] | None = None
    """From the same sizes, how many ones the family comes with."""


RECIPES = {
    "random": Recipe("NxM", "a random tree plus edges, M in all", graphs.random_graph, True),
    "tree": Recipe("N", "a random tree", graphs.tree, seeded=True),
    "path": Recipe("N", "a path", graphs.path),
    "cycle": Recipe("N", "a cycle", graphs.cycle),
    "grid": Recipe("RxC", "R rows and C columns", graphs.grid),
    "stars": Recipe("A,B,...", "stars of A, B, ... leaves; KxS is K times S", graphs.stars),
    "caterpillar": Recipe("A,B,...", "those stars, joined by a path", graphs.caterpillar),
    "decoy": Recipe(
        "KxS", "K stars of S leaves that mislead the greedy", graphs.decoy, ones=lambda k, _: k
    ),
}

_SIZES = re.compile(r"[0-9]{1,18}(x[0-9]{1,18})*")


def generate(source: str, seed: int) -> tuple[LabelledGraph, list[int] | None]:
    """The graph, and its values if the family has its own."""
    family, _, argument = source.lower().replace("×", "x").replace(" ", "").partition(":")
    recipe = RECIPES[family]
    terms = argument.split(",")
    misuse = InputError(f"{source}: expected {family}:{recipe.usage} ({recipe.meaning})")
    if not all(map(_SIZES.fullmatch, terms)):
        raise misuse
    products = [[int(size) for size in term.split("x")] for term in terms]
    is_list = "," in recipe.usage
    if is_list and max(map(len, products)) > 2:
        raise misuse
    if not is_list and list(map(len, products)) != [recipe.usage.count("x") + 1]:
        raise misuse
    try:
        sizes = [_repeated(products)] if is_list else products[0]
        graph = recipe.build(*sizes, seed) if recipe.seeded else recipe.build(*sizes)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    ones = recipe.ones(*sizes) if recipe.ones else None
    values = None if ones is None else [1] * ones + [0] * (graph.n - ones)
    return LabelledGraph(numbered_labels(graph.n), graph), values


def _repeated(products: list[list[int]]) -> list[int]:
    """`3x2,5` means 2, 2, 2, 5."""
    runs = [[1, *product][-2:] for product in products]
    check_size(sum(times for times, _ in runs))
    return [size for times, size in runs for _ in range(times)]
