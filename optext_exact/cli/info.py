"""`optext info`: what was read, and what was repaired."""

import io
import sys
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from optext_exact.cli.console import print_json, say
from optext_exact.cli.inputs import (
    InstanceFlags,
    InstancesArgument,
    with_instance_flags,
)
from optext_exact.cli.options import JsonOption
from optext_exact.display import number, printable
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, digraph_of, paper_bounds, refuse_rules, summary
from optext_exact.instance.names import ObjectKey
from optext_exact.instance.rules import Rules
from optext_exact.problem.reduction import reduce

_SHOWN = 6


@with_instance_flags
def command(
    sources: InstancesArgument,
    *,
    flags: InstanceFlags,
    json: JsonOption = False,
    instance_text: Annotated[
        bool,
        typer.Option(
            "--instance-text",
            help="Print the instance in the checkers' canonical form, to compare with diff.",
        ),
    ] = False,
) -> None:
    """Show what was read, and what was repaired."""
    if instance_text:
        _print_instance_text(sources, flags, json=json)
        return
    for loaded in flags.read_all(sources):
        facts = _facts(loaded.instance)
        if json:
            print_json(facts)
        else:
            say(_describe(loaded.instance, facts))


def _print_instance_text(sources: list[str], flags: InstanceFlags, *, json: bool) -> None:
    from optext_exact.certificates.writing import instance_text

    if json or len(sources) > 1:
        raise InputError("--instance-text prints one instance, and takes no --json")
    instance = flags.read_one(sources[0]).instance
    refuse_rules(instance, "--instance-text")
    if isinstance(sys.stdout, io.TextIOWrapper):  # The same bytes on every platform.
        sys.stdout.reconfigure(newline="\n")
    sys.stdout.writelines(instance_text(instance))


def _facts(instance: Instance) -> dict[str, Any]:
    graph = digraph_of(instance)
    out_degrees, in_degrees = graph.degrees, graph.reverse.degrees
    facts = summary(instance) | {
        "isolated": int(((out_degrees == 0) & (in_degrees == 0)).sum()),
        "max_degree": int(out_degrees.max(initial=0)),
        "distinct_values": len(set(instance.values)),
        "bounds": paper_bounds(instance),
        "repairs": list(instance.repairs),
    }
    if instance.directed:
        facts["max_in_degree"] = int(in_degrees.max(initial=0))
    if not instance.rules:  # The reduction is false under rules.
        facts["entries"] = graph.size
        facts["contested_entries"] = int(reduce(graph).system.contested_entries)
    return facts


def _describe(instance: Instance, facts: dict[str, Any]) -> str:
    objects: tuple[object, ...] = instance.values
    if instance.object_names:
        pairs = zip(instance.object_names, instance.values, strict=True)
        objects = tuple(f"{name} = {value}" for name, value in pairs)
    bounds = ", ".join(f"{name} = {bound}" for name, bound in facts["bounds"].items())
    rows = [
        ("vertices", f"{facts['vertices']}, {facts['isolated']} of them isolated"),
        ("labels", _sample(instance.vertices)),
        _links(facts),
        ("objects", f"{facts['objects']}, of {facts['distinct_values']} different values"),
        ("values", _sample(objects)),
        *_rules(instance.rules or Rules()),
        ("bounds", bounds or "U and T do not hold under these rules"),
        *_reduction(facts),
        *(("repairs", repair) for repair in instance.repairs or ["none"]),
    ]
    lines = [instance.name, *(f"  {key:<10}{text}" for key, text in rows)]
    return "\n".join(map(printable, lines))


def _links(facts: dict[str, Any]) -> tuple[str, str]:
    most = f"{facts['edges']}, at most {facts['max_degree']}"
    if facts.get("directed"):
        return "arcs", f"{most} out of a vertex and {facts['max_in_degree']} into one"
    return "edges", f"{most} at a vertex"


def _reduction(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "entries" in facts:
        left, entries = facts["contested_entries"], facts["entries"]
        yield "reduction", f"leaves {left} of the neighbourhoods' {entries} entries to the search"


def _rules(rules: Rules) -> Iterator[tuple[str, str]]:
    """Enough of each to show that its table was read the right way round."""
    if rules.pin:
        pins = tuple(f"{place} holds {_object(key)}" for place, key in rules.pin.items())
        yield "pin", f"{_places(len(pins))}: {_sample(pins)}"
    for rule, verb in ("allow", "only at"), ("forbid", "not at"):
        if table := getattr(rules, rule):
            entries = tuple(
                f"{_object(key)} {verb} {at[0] if len(at) == 1 else _places(len(at))}"
                for key, at in table.items()
            )
            yield rule, _sample(entries)
    if rules.weights:
        weights = tuple(f"{place} = {weight}" for place, weight in rules.weights.items())
        yield "weights", f"not 1 at {_places(len(weights))}: {_sample(weights)}"
    if rules.externality == "sum":
        yield "gains", "from every better neighbour (--externality sum)"
    elif rules.externality != "best":
        shares = ",".join(map(number, rules.externality))
        yield "gains", f"from the best neighbours by rank (--externality {shares})"


def _object(key: ObjectKey) -> str:
    return key if isinstance(key, str) else f"value {key}"


def _places(count: int) -> str:
    return "1 place" if count == 1 else f"{count} places"


def _sample(items: tuple[object, ...]) -> str:
    shown = items if len(items) <= _SHOWN else (*items[: _SHOWN - 1], "...", items[-1])
    texts = map(str, shown)
    return ", ".join(
        text if text.isprintable() and "," not in text else repr(text) for text in texts
    )
