"""Allocations as files: CSV for a spreadsheet, JSON for a script, GraphML for Gephi."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optext_exact import exact_json
from optext_exact.errors import InputError
from optext_exact.instance.allocation import evaluate, fitted_to_pins, placement_as_given
from optext_exact.instance.instance import Instance, any_problem_of, digraph_of, in_units, summary
from optext_exact.instance.numbers import Number
from optext_exact.instance.rules import Rules
from optext_exact.io.allocation_reading import FORMAT, VERSION
from optext_exact.io.atomic import atomic_write
from optext_exact.io.instance_file import json_label
from optext_exact.io.spreadsheet import csv_bytes
from optext_exact.io.text import Source
from optext_exact.problem.core import Placement, Problem
from optext_exact.rules.problem import RuledProblem
from optext_exact.rules.problem import gains as ruled_gains


class Holding(NamedTuple):
    """What an occupied vertex holds and earns."""

    value: Number
    object: str | None
    externality: Number
    gains: dict[int, Number]
    """The neighbours that the externality comes from, best first, and how much from each."""

    @property
    def givers(self) -> tuple[int, ...]:
        return tuple(self.gains)

    @property
    def giver(self) -> int | None:
        return next(iter(self.gains), None)


def holdings(instance: Instance, allocation: Mapping[Any, Any]) -> dict[int, Holding]:
    """By vertex index, most valuable first."""
    placement = placement_as_given(instance, allocation)
    problem = any_problem_of(instance)
    if isinstance(problem, RuledProblem):
        by_vertex = ruled_gains(problem, fitted_to_pins(instance, placement))
        gains: Iterable[list[tuple[int, int]]] = map(by_vertex.__getitem__, placement)
    else:
        gains = _gains_from_best_source(problem, placement)
    names = instance.object_names or [None] * len(placement)
    held = {}
    for vertex, value, name, parts in zip(placement, instance.values, names, gains, strict=True):
        total, by_giver = 0, {}
        for giver, gain in parts:
            total += gain
            by_giver[giver] = in_units(instance, gain)
        held[vertex] = Holding(value, name, in_units(instance, total), by_giver)
    return held


def givers_in_words(instance: Instance, holding: Holding) -> str:
    """The cell `from` of a table."""
    return "; ".join(str(instance.vertices[giver]) for giver in holding.gains)


def _gains_from_best_source(
    problem: Problem, placement: Placement
) -> Iterator[list[tuple[int, int]]]:
    """For each object, its giver and its gain, if it gains. Of equal givers the first counts."""
    n, values = problem.n, problem.values
    # Arrays hold only ranks, so that values of any size stay exact. Equal values share the first.
    is_lower = np.array([False, *map(bool, problem.gaps)])[: problem.m]
    ranks = np.maximum.accumulate(np.where(is_lower, np.arange(problem.m), 0))
    places, rank_at = np.array(placement, dtype=np.int64), np.full(n, problem.m)
    rank_at[places] = ranks
    best = problem.digraph.least_over_sources(rank_at * n + np.arange(n))[places]
    best_ranks, givers = np.divmod(best, max(n, 1))
    for own, rank, giver in zip(values, best_ranks.tolist(), givers.tolist(), strict=True):
        yield [(giver, values[rank] - own)] if values[rank] > own else []


def write_allocation(instance: Instance, allocation: Mapping[Any, Any], path: Source) -> None:
    """In the format that the suffix names."""
    check_allocation_path(path)
    data = _WRITERS[Path(path).suffix.lower()](instance, allocation)
    with atomic_write(path) as file:
        file.write(data)


def check_allocation_path(path: Source) -> None:
    """Fail before a long solve rather than after it."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: its name must end in {', '.join(_WRITERS)}")


def _csv(instance: Instance, allocation: Mapping[Any, Any]) -> bytes:
    """A row for each vertex, so that the file can be rearranged by hand."""
    held, rules = holdings(instance, allocation), instance.rules or Rules()
    header = ["vertex", "value", "object", "externality", "from"]
    if instance.object_names is None:
        header.remove("object")
    if rules.weights:
        header.append("weight")
    if rules.pin:
        header.append("pinned")
    rows: list[Sequence[object]] = [header]
    for vertex, label in enumerate(instance.vertices):
        cells: dict[str, object] = {"vertex": label, "weight": rules.weights.get(label, 1)}
        if label in rules.pin:
            cells["pinned"] = "yes"
        if holding := held.get(vertex):
            cells.update(
                value=holding.value, object=holding.object, externality=holding.externality
            )
            if len(holding.gains) == 1:  # A number stays a number.
                cells["from"] = instance.vertices[holding.givers[0]]
            else:
                cells["from"] = givers_in_words(instance, holding)
        rows.append([cells.get(column) for column in header])
    return csv_bytes(rows)


def _json(instance: Instance, allocation: Mapping[Any, Any]) -> bytes:
    rows = [
        {"vertex": json_label(instance.vertices[vertex]), "value": holding.value}
        | ({} if holding.object is None else {"object": holding.object})
        for vertex, holding in holdings(instance, allocation).items()
    ]
    document = {
        "format": FORMAT,
        "version": VERSION,
        "instance": summary(instance),
        "value": evaluate(instance, allocation),
        "allocation": rows,
    }
    return (exact_json.dumps(document) + "\n").encode()


def _graphml(instance: Instance, allocation: Mapping[Any, Any]) -> bytes:
    return "\n".join(_graphml_lines(instance, holdings(instance, allocation))).encode()


def _graphml_lines(instance: Instance, held: dict[int, Holding]) -> Iterator[str]:
    """By hand, because networkx would pass each value through a float."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    kinds = {"label": "string", "value": "double", "object": "string", "externality": "double"}
    for key, kind in kinds.items():
        yield f'  <key id="{key}" for="node" attr.name="{key}" attr.type="{kind}"/>'
    yield '  <key id="gain" for="edge" attr.name="gain" attr.type="double"/>'
    yield f'  <graph edgedefault="{"directed" if instance.directed else "undirected"}">'
    for vertex, label in enumerate(instance.vertices):
        cells = zip(kinds, (label, *held.get(vertex, ())), strict=False)
        yield f'    <node id="n{vertex}">{"".join(_data(*cell) for cell in cells)}</node>'
    gains = {(u, v): gain for v, holding in held.items() for u, gain in holding.gains.items()}
    if not instance.directed:
        gains |= {(v, u): gain for (u, v), gain in gains.items()}
    for u, v in digraph_of(instance).edges.tolist():
        gain = _data("gain", gains.get((u, v), 0))
        yield f'    <edge source="n{u}" target="n{v}">{gain}</edge>'
    yield "  </graph>\n</graphml>\n"


def _data(key: str, value: Hashable) -> str:
    if value is None:
        return ""
    text = format(value, "f") if isinstance(value, Decimal) else str(value)
    # XML has no way to write most control characters.
    text = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
    return f'<data key="{key}">{escape(text)}</data>'


_WRITERS: dict[str, Callable[[Instance, Mapping[Any, Any]], bytes]] = {
    ".csv": _csv,
    ".json": _json,
    ".graphml": _graphml,
}
