"""`optext info`: what was read, and what was repaired."""

from typing import Any

from optext_exact.cli.console import print_json, say
from optext_exact.cli.inputs import (
    InstanceFlags,
    InstancesArgument,
    with_instance_flags,
)
from optext_exact.cli.options import JsonOption
from optext_exact.display import printable
from optext_exact.instance.instance import Instance, paper_bounds, problem_of, summary

_SHOWN = 6


@with_instance_flags
def command(
    sources: InstancesArgument,
    *,
    flags: InstanceFlags,
    json: JsonOption = False,
) -> None:
    """Show what was read, and what was repaired."""
    for loaded in flags.read_all(sources):
        facts = _facts(loaded.instance)
        if json:
            print_json(facts)
        else:
            say(_describe(loaded.instance, facts))


def _facts(instance: Instance) -> dict[str, Any]:
    problem = problem_of(instance)
    degrees = problem.graph.degrees
    return summary(instance) | {
        "isolated": int((degrees == 0).sum()),
        "max_degree": int(degrees.max(initial=0)),
        "distinct_values": len(set(problem.values)),
        "bounds": paper_bounds(instance),
        "repairs": list(instance.repairs),
    }


def _describe(instance: Instance, facts: dict[str, Any]) -> str:
    objects: tuple[object, ...] = instance.values
    if instance.object_names:
        pairs = zip(instance.object_names, instance.values, strict=True)
        objects = tuple(f"{name} = {value}" for name, value in pairs)
    rows = [
        ("vertices", f"{facts['vertices']}, {facts['isolated']} of them isolated"),
        ("labels", _sample(instance.vertices)),
        ("edges", f"{facts['edges']}, at most {facts['max_degree']} at a vertex"),
        ("objects", f"{facts['objects']}, of {facts['distinct_values']} different values"),
        ("values", _sample(objects)),
        ("bounds", "U = {U}, T = {T}".format(**facts["bounds"])),
        *(("repairs", repair) for repair in instance.repairs or ["none"]),
    ]
    lines = [instance.name, *(f"  {key:<10}{text}" for key, text in rows)]
    return "\n".join(map(printable, lines))


def _sample(items: tuple[object, ...]) -> str:
    shown = items if len(items) <= _SHOWN else (*items[: _SHOWN - 1], "...", items[-1])
    texts = map(str, shown)
    return ", ".join(
        text if text.isprintable() and "," not in text else repr(text) for text in texts
    )
