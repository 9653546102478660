"""What a run of a solver gave, in the user's labels and units."""

import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal, NamedTuple

from optext_exact.display import html_table
from optext_exact.errors import SolverError
from optext_exact.instance.allocation import Allocation, allocation_of, allocation_rows, objects_of
from optext_exact.instance.instance import Instance, in_units, summary
from optext_exact.instance.numbers import Number
from optext_exact.io.allocations import givers_in_words, holdings, write_allocation
from optext_exact.ledger.ledger import Ledger

_TIME_CAME_FIRST = "the time limit came before the work limit, so a repeat may end elsewhere"
_MOST_ROWS_IN_A_NOTEBOOK = 200


@dataclass(frozen=True)
class Result:
    """An allocation worth `value`, and the solver's word that none is worth more than `bound`.

    Attributes:
        instance: What was solved.
        solver: The method's name. If yours gave nothing of use, this says so.
        status: `"optimal"` if `value` and `bound` meet, and else `"feasible"`.
        value: The allocation's total externality, evaluated exactly.
        bound: An upper bound on the optimum.
        seconds: The time taken.
        allocation: The value on each occupied vertex, largest first.
        objects: The name of the object on each occupied vertex, or `None` if they have no names.
        build_seconds: The part of `seconds` spent on building models.
        notes: What explains a wait or a missing proof.
        work: The work done, in the units of `work_limit`. Only `auto` and `search` count it all.
        nodes: The nodes that were visited in the search's tree, or in the engine's.

    Example:
        >>> import optext_exact as ox
        >>> result = ox.solve(ox.load("path:3", values=[9, 1, 0]))
        >>> result.value, result.bound, result.allocation["2"]
        (17, 17, 9)
    """

    instance: Instance
    solver: str
    status: Literal["optimal", "feasible"] = field(init=False)
    value: Number
    bound: Number
    seconds: float
    allocation: Allocation = field(repr=False)
    build_seconds: float = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    work: int = field(default=0, repr=False)
    nodes: int = field(default=0, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", "optimal" if self.value == self.bound else "feasible")

    @property
    def objects(self) -> dict[Hashable, str] | None:
        return objects_of(self.instance, self.allocation)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the allocation as `--out` does.

        Args:
            path: The file to write. Its suffix is `.csv`, `.json` or `.graphml`.

        Raises:
            InputError: The suffix is another, or the file cannot be written.
        """
        write_allocation(self.instance, self.allocation, path)

    def _repr_html_(self) -> str:
        rows = [
            ("instance", self.instance.name),
            ("solver", f"{self.solver}, {self.seconds:.2f} s"),
            ("value", self.value),
            ("bound", self.bound),
            ("status", "optimal" if self.status == "optimal" else "feasible, not proven optimal"),
            *(("note", note) for note in self.notes),
        ]
        return html_table(rows, left={0, 1}) + _allocation_html(self.instance, self.allocation)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext solve --json`."""
        return {
            "instance": summary(self.instance),
            "solver": self.solver,
            "status": self.status,
            "value": self.value,
            "bound": self.bound,
            "seconds": round(self.seconds, 4),
            "work": self.work,
            "nodes": self.nodes,
            "allocation": allocation_rows(self.instance, self.allocation),
            **({"notes": list(self.notes)} if self.notes else {}),
        }


class NothingFoundError(SolverError):
    """A solver that was given no start has found no allocation either."""

    def __init__(self, solver: str, bound: Number | None, seconds: float) -> None:
        super().__init__(solver, bound, seconds)
        self.solver, self.bound, self.seconds = solver, bound, seconds

    def __str__(self) -> str:
        bound = "no bound" if self.bound is None else f"the bound {self.bound}"
        return f"solver {self.solver} found no allocation in {self.seconds:.2f} s, and has {bound}"


class RunFigures(NamedTuple):
    """What a comparison of formulations reports. What is not known is `None`."""

    value: Number | None
    bound: Number | None
    variables: int | None
    constraints: int | None
    root_bound: Number | None
    """The bound of the model's linear relaxation."""
    nodes: int | None
    course: list[tuple[float, Number | None, Number | None]]
    """Seconds, and the value and the bound from then on."""


def result_of(instance: Instance, solver: str, ledger: Ledger) -> Result:
    """What the ledger holds. A `NothingFoundError` says that a cold run has no allocation yet."""
    if not ledger.has_allocation:
        raise NothingFoundError(solver, figures_of(instance, ledger).bound, ledger.seconds)
    notes = list(ledger.notes)
    is_cut_short = not (ledger.remaining or ledger.is_out_of_work or ledger.is_closed)
    if is_cut_short and ledger.settings.work_limit < inf:
        notes.append(_TIME_CAME_FIRST)
    with ledger.lock:
        placement, value, bound = ledger.placement, ledger.value, ledger.bound
    return Result(
        instance,
        solver,
        value=in_units(instance, value),
        bound=in_units(instance, bound),
        seconds=ledger.seconds,
        allocation=allocation_of(instance, placement),
        build_seconds=ledger.build_seconds,
        notes=tuple(notes),
        work=ledger.work,
        nodes=ledger.nodes or 0,
    )


def figures_of(instance: Instance, ledger: Ledger) -> RunFigures:
    """These can be had at any time, also from a cold run that has found nothing."""

    def in_users_units(amount: int | None) -> Number | None:
        return None if amount is None else in_units(instance, amount)

    with ledger.lock:
        model = ledger.model
        return RunFigures(
            value=in_units(instance, ledger.value) if ledger.has_allocation else None,
            bound=in_units(instance, ledger.bound) if ledger.has_bound else None,
            variables=model.variables if model else None,
            constraints=model.constraints if model else None,
            root_bound=in_users_units(model.lp_bound) if model else None,
            nodes=ledger.nodes,
            course=[
                (moment.seconds, in_users_units(moment.value), in_users_units(moment.bound))
                for moment in ledger.course
            ],
        )


def _allocation_html(instance: Instance, allocation: Allocation) -> str:
    """Folded away, to stand beneath a result's summary."""
    labels, held = instance.vertices, holdings(instance, allocation)
    columns = 5 if instance.object_names else 4
    rows = []
    for vertex, holding in list(held.items())[:_MOST_ROWS_IN_A_NOTEBOOK]:
        givers = givers_in_words(instance, holding)
        row = labels[vertex], holding.value, holding.externality, givers, holding.object
        rows.append(row[:columns])
    header = ["vertex", "value", "externality", "from", "object"][:columns]
    title = "allocation"
    if len(rows) < len(held):
        title += f": the {len(rows)} most valuable of {len(held):,} objects"
    table = html_table(rows, header=header, left={0, 3, 4})
    return f"<details><summary>{title}</summary>{table}</details>"
