"""What a comparison found, and its table, in the most compact layout that fits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from textwrap import wrap
from typing import Any

from rich.cells import cell_len

from optext_exact.display import (
    aligned,
    html_table,
    interval,
    number,
    printable,
    ratio_interval,
)
from optext_exact.instance.numbers import Number
from optext_exact.solvers.result import Result

_NO_ANSWER = "timeout"  # in place of a user's bound
_NO_BOUND = "-"  # in place of U or T, in a table where only other instances have them


@dataclass(frozen=True)
class AlgorithmScore:
    """An algorithm's value. Its true ratio lies between `ratio_low` and `ratio_high`."""

    value: Number
    ratio_low: Fraction
    ratio_high: Fraction
    ratio_to_U: Fraction | None  # noqa: N815 (the paper's U, and the name in JSON)
    """`None` under rules that make U no bound."""
    worst_ties: "AlgorithmScore | None" = None
    """The score under the worst free choices, if they were all tried."""
    best_ties: "AlgorithmScore | None" = None

    def to_dict(self) -> dict[str, Any]:
        ties = {"worst_ties": self.worst_ties, "best_ties": self.best_ties}
        return {
            "value": self.value,
            "ratio_low": float(self.ratio_low),
            "ratio_high": float(self.ratio_high),
            **({} if self.ratio_to_U is None else {"ratio_to_U": float(self.ratio_to_U)}),
            **{name: score.to_dict() for name, score in ties.items() if score},
        }


@dataclass(frozen=True, repr=False)
class Comparison:
    """An optimum beside algorithms and bounds. It prints as a table.

    Attributes:
        result: The best allocation and bound known, whether the solver or an algorithm found them.
        bounds: `"L"` if it was asked for, `"U"`, `"T"`, and then your own by name. One of yours
            is `None` if it passed the time limit. With weights or several sources, U and T are no
            bounds, and are left out.
        algorithms: By name, each algorithm's `value`, its `ratio_to_U`, and its true ratio, which
            lies between `ratio_low` and `ratio_high`.
        loose_bounds: `("L",)` if the time ran out for L. The figure is then still an upper bound
            on the optimum, but the true L may be smaller.

    Example:
        >>> import optext_exact as ox
        >>> comparison = ox.compare(ox.load("path:3", values=[9, 1, 0]), "greedy")
        >>> comparison.algorithms["greedy"].value, comparison.bounds
        (17, {'U': 17, 'T': 17})
    """

    result: Result
    bounds: dict[str, Number | None]
    algorithms: dict[str, AlgorithmScore]
    loose_bounds: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        return _html(self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext compare --json`."""
        scores = {name: score.to_dict() for name, score in self.algorithms.items()}
        loose = {"loose_bounds": list(self.loose_bounds)} if self.loose_bounds else {}
        return {**self.result.to_dict(), "bounds": dict(self.bounds), **loose, "algorithms": scores}

    def __repr__(self) -> str:
        """The table, so that a notebook shows it too."""
        return "\n".join(comparison_table([self]))


def comparison_table(comparisons: Sequence[Comparison], width: int = 80) -> list[str]:
    """The header's line, then the others. What is not proven is an interval, `low..high`."""
    for layout in (_row_per_instance, _row_per_algorithm):
        lines = layout(comparisons)
        if lines and max(map(cell_len, lines)) <= width:
            return lines
    return _block_per_instance(comparisons, width)


def _html(comparison: Comparison) -> str:
    """The same cells for a notebook."""
    bounds, notes = list(comparison.bounds), comparison.result.notes
    tables = [
        html_table([_instance_cells(comparison, bounds)], header=["instance", "OPT", *bounds])
    ]
    if rows := list(_score_rows(comparison, bounds)):
        tables.append(html_table(rows, header=_score_header(bounds)))
    if notes:
        tables.append(html_table([note] for note in notes))
    return "".join(tables)


def _row_per_instance(comparisons: Sequence[Comparison]) -> list[str]:
    """Only for a single algorithm, whose name can then move to the header."""
    bounds = _bound_names(comparisons)
    names, *others = {tuple(row[0] for row in _score_rows(each, bounds)) for each in comparisons}
    if others or len(names) != 1:
        return []
    [name] = names
    rows = [["instance", "OPT", name, *map(printable, bounds), *_ratio_header(name, bounds)]]
    for comparison in comparisons:
        instance, optimum, *figures = _instance_cells(comparison, bounds)
        [[_, value, *ratios]] = _score_rows(comparison, bounds)
        rows.append([instance, optimum, value, *figures, *ratios])
    return aligned(rows, left={0})


def _row_per_algorithm(comparisons: Sequence[Comparison]) -> list[str]:
    bounds = _bound_names(comparisons)
    header, score_header = ["instance", "OPT", *map(printable, bounds)], _score_header(bounds)
    rows = [header + score_header]
    for comparison in comparisons:
        cells = _instance_cells(comparison, bounds)
        for score in list(_score_rows(comparison, bounds)) or [[""] * len(score_header)]:
            rows.append(cells + score)
            cells = [""] * len(header)
    return aligned(rows, left={0, len(header)})


def _block_per_instance(comparisons: Sequence[Comparison], width: int) -> list[str]:
    """For long numbers: each instance's own figures move to a line above its algorithms."""
    bounds = _bound_names(comparisons)
    scores = [list(_score_rows(comparison, bounds)) for comparison in comparisons]
    table = [_score_header(bounds), *(row for block in scores for row in block)]
    rows = iter(aligned(table, left={0}))
    lines = [f"  {next(rows)}"]
    for comparison, block in zip(comparisons, scores, strict=True):
        instance, *figures = _instance_cells(comparison, list(comparison.bounds))
        pairs = zip(["OPT", *map(printable, comparison.bounds)], figures, strict=True)
        named = (name + text if text.startswith("<") else f"{name}={text}" for name, text in pairs)
        heading = f"{instance}: {', '.join(named)}"
        lines += wrap(heading, width, break_long_words=False, break_on_hyphens=False)
        lines += [f"  {next(rows)}" for _ in block]
    return lines


def _bound_names(comparisons: Sequence[Comparison]) -> list[str]:
    """The instances of one table differ at most in whether they have U and T."""
    return max((list(comparison.bounds) for comparison in comparisons), key=len)


def _score_header(bounds: list[str]) -> list[str]:
    return ["algorithm", "value", *_ratio_header("alg", bounds)]


def _ratio_header(name: str, bounds: list[str]) -> list[str]:
    return [f"{name}/OPT", f"{name}/U"] if "U" in bounds else [f"{name}/OPT"]


def _instance_cells(comparison: Comparison, bounds: list[str]) -> list[str]:
    result = comparison.result
    figures = (_bound_cell(comparison, name) for name in bounds)
    return [printable(result.instance.name), interval(result.value, result.bound), *figures]


def _bound_cell(comparison: Comparison, name: str) -> str:
    if name not in comparison.bounds:
        return _NO_BOUND
    bound = comparison.bounds[name]
    if bound is None:
        return _NO_ANSWER
    return f"<={number(bound)}" if name in comparison.loose_bounds else number(bound)


def _score_rows(comparison: Comparison, bounds: list[str]) -> Iterator[list[str]]:
    for name, score in comparison.algorithms.items():
        yield _score_row(printable(name), score, bounds)
        if score.worst_ties and score.best_ties:
            yield _score_row("  worst ties", score.worst_ties, bounds)
            yield _score_row("  best ties", score.best_ties, bounds)


def _score_row(name: str, score: AlgorithmScore, bounds: list[str]) -> list[str]:
    row = [name, number(score.value), ratio_interval(score.ratio_low, score.ratio_high)]
    if score.ratio_to_U is not None:
        row.append(ratio_interval(score.ratio_to_U, score.ratio_to_U))
    elif "U" in bounds:
        row.append(_NO_BOUND)
    return row
