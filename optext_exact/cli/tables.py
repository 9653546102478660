"""Results as people read them."""

import math
from collections.abc import Sequence

from optext_exact.certificates.verify import Verdict
from optext_exact.cli.console import stdout
from optext_exact.comparison import Comparison
from optext_exact.comparison.outcome import comparison_table
from optext_exact.display import aligned, number, printable
from optext_exact.instance.instance import Instance, summary
from optext_exact.instance.numbers import Number, difference
from optext_exact.io.allocations import givers_in_words, holdings
from optext_exact.problem.bounds import ratio
from optext_exact.solvers.result import Result
from optext_exact.solvers.run import NO_SOLVER

_MOST_ROWS_ON_A_TERMINAL = 200


def print_comparisons(comparisons: Sequence[Comparison]) -> None:
    width = stdout.width if stdout.is_terminal else 80
    print_table(comparison_table(comparisons, width))


def print_allocation(result: Result) -> None:
    """Each object, best first, with what it gains and from which vertices."""
    instance = result.instance
    labels = list(map(printable, instance.vertices))
    rows = [["vertex", "value", "externality", "from"]]
    for vertex, held in holdings(instance, result.allocation).items():
        givers = printable(givers_in_words(instance, held))
        rows.append([labels[vertex], number(held.value), number(held.externality), givers])
    left = {0, 3}
    if instance.object_names:
        for row, name in zip(rows, ["object", *instance.object_names], strict=True):
            row.insert(1, printable(name))
        left = {0, 1, 4}
    shown = rows[: 1 + _MOST_ROWS_ON_A_TERMINAL] if stdout.is_terminal else rows
    print_table(aligned(shown, left))
    if len(shown) < len(rows):
        stdout.out(f"and {len(rows) - len(shown)} more; --out, --json or a pipe gets them all")
    stdout.out()


def print_summary(result: Result, verdict: Verdict | None, given: Number | None) -> None:
    rows = [
        ["instance", f"{printable(result.instance.name)} ({_size(result.instance)})"],
        ["solver", f"{printable(result.solver)}, {result.seconds:.2f} s"],
        ["value", number(result.value)],
        ["bound", number(result.bound)],
        ["status", _status(result, verdict)],
    ]
    if verdict and verdict.status != "optimal":
        rows.append(["checked", str(verdict).removeprefix("checked: ")])
    if verdict:
        rows.append(["checker", str(verdict.checker)])
    if given is not None:
        rows.append(["yours", _against(given, result)])
    stdout.out("\n".join(aligned(rows, left={0, 1})))


def _size(instance: Instance) -> str:
    size = summary(instance)
    links = "arcs" if instance.directed else "edges"
    counts = f"vertices {size['vertices']}, {links} {size['edges']}, objects {size['objects']}"
    return f"{counts}; rules: {', '.join(size['rules'])}" if instance.rules else counts


def _against(given: Number, result: Result) -> str:
    """How much better than the user's own allocation one can do."""
    if given == result.bound:
        return f"{number(given)}, which is optimal"
    least, most = (difference(amount, given) for amount in (result.value, result.bound))
    more = number(least) if least == most else f"{number(least)} to {number(most)}"
    standing = "not optimal" if least else "the best found"
    return f"{number(given)}, which is {standing}: the optimum is {more} more"


def _status(result: Result, verdict: Verdict | None) -> str:
    if result.status == "feasible":
        return f"feasible, not proven optimal: gap {gap(result)}"
    if verdict is None and result.solver.startswith(NO_SOLVER):
        bound = "the starting bound" if result.instance.rules else "U"
        return f"optimal, as the starting allocation meets {bound}; your solver proved nothing"
    if result.instance.rules:  # there are no certificates under rules
        return "optimal, says the solver"
    if verdict is None:
        return "optimal, says the solver (--certificate FILE has it checked)"
    if verdict.status == "optimal":
        return "optimal, checked by the certificate"
    return "optimal, says the solver; the certificate proves only an interval"


def gap(result: Result) -> str:
    """Rounded up, so that only a closed gap reads 0.00%."""
    return f"{math.ceil((1 - ratio(result.value, result.bound)) * 10_000) / 100:.2f}%"


def print_table(lines: Sequence[str]) -> None:
    header, *rows = lines
    stdout.out(header, style="bold")
    if rows:
        stdout.out("\n".join(rows))
