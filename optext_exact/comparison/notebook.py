"""A comparison as a notebook shows it."""

from optext_exact.comparison.scores import AlgorithmScore, Scoreboard
from optext_exact.comparison.text import MISSING, interval, ratio_interval
from optext_exact.html_table import html_table


def comparison_html(comparison: Scoreboard) -> str:
    """What is not proven is an interval, `low..high`."""
    result = comparison.result
    optimum = interval(result.value, result.bound)
    bounds = (MISSING if bound is None else bound for bound in comparison.bounds.values())
    instance = html_table(
        [[result.instance.name, optimum, *bounds]],
        header=["instance", "OPT", *comparison.bounds],
    )
    rows = []
    for name, score in comparison.algorithms.items():
        rows.append(_row(name, score))
        if score.worst_ties and score.best_ties:
            rows += [_row("  worst ties", score.worst_ties), _row("  best ties", score.best_ties)]
    scores = html_table(rows, header=["algorithm", "value", "alg/OPT", "alg/U"]) if rows else ""
    notes = html_table([note] for note in result.notes) if result.notes else ""
    return instance + scores + notes


def _row(name: str, score: AlgorithmScore) -> list[object]:
    true_ratio = ratio_interval(score.ratio_low, score.ratio_high)
    return [name, score.value, true_ratio, ratio_interval(score.ratio_to_U, score.ratio_to_U)]
