"""A result as a notebook shows it."""

from typing import TYPE_CHECKING

from optext_exact.html_table import html_table
from optext_exact.io.allocations import holdings

if TYPE_CHECKING:
    from optext_exact.solvers.run import Result

_MOST_ROWS = 200


def result_html(result: "Result") -> str:
    """The summary, and the allocation folded away beneath it."""
    instance = result.instance
    status = "optimal" if result.status == "optimal" else "feasible, not proven optimal"
    summary = html_table(
        [
            ("instance", instance.name),
            ("solver", f"{result.solver}, {result.seconds:.2f} s"),
            ("value", result.value),
            ("bound", result.bound),
            ("status", status),
            *(("note", note) for note in result.notes),
        ],
        left={0, 1},
    )
    labels, held = instance.vertices, holdings(instance, result.allocation)
    columns = 5 if instance.object_names else 4
    rows = [
        (labels[vertex], value, gain, None if giver is None else labels[giver], name)[:columns]
        for vertex, (value, name, gain, giver) in list(held.items())[:_MOST_ROWS]
    ]
    header = ["vertex", "value", "externality", "from", "object"][:columns]
    part = f": the {len(rows)} most valuable of {len(held):,} objects" * (len(rows) < len(held))
    allocation = html_table(rows, header=header, left={0, 3, 4})
    return f"{summary}<details><summary>allocation{part}</summary>{allocation}</details>"
