"""Each pair of algorithms: its tables, and the verdict in words."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from optext_exact.report import contest
from optext_exact.report.findings import Answer, Findings, grouped
from optext_exact.report.formats import Cell, Gap, ReportTable, cell_text

_RECORD_HEADER = ["wins", "ties", "losses", "only A", "only B"]
_PHRASES = {
    "A": "beats {}",
    "identical": "is identical to {}",
    "A never worse": "never loses a graph to {}, but wins too few to be significant",
    "unclear": "does not differ significantly from {}",
}


class _Matchup(NamedTuple):
    first: str
    second: str
    duel: contest.Duel
    sign: float
    wilcoxon: float
    """Both after Holm's correction."""
    verdict: str


def duel_of(findings: Findings, first: str, second: str) -> contest.Duel | None:
    """On the cases that both apply to, and on which at least one has run."""
    leads, draws = [], []
    for case in findings.cases:
        values = findings.standing(case, first), findings.standing(case, second)
        both_apply = findings.applies(case, first) and findings.applies(case, second)
        if both_apply and values != (None, None):
            leads.append(contest.lead(case, *values))
            draws.append(findings.draw(case))
    return contest.duel(leads, draws) if leads else None


def _pairs(findings: Findings) -> list[_Matchup]:
    duels = {
        names: duel
        for names in combinations(findings.algorithms, 2)
        if (duel := duel_of(findings, *names))
    }
    signs = contest.holm([duel.sign for duel in duels.values()])
    ranks = contest.holm([duel.wilcoxon for duel in duels.values()])
    return [
        _Matchup(*names, duel, sign, rank, contest.verdict(duel, rank))
        for (names, duel), sign, rank in zip(duels.items(), signs, ranks, strict=True)
    ]


def verdicts(findings: Findings) -> list[tuple[str, str]]:
    """Algorithms, each with the rest of a sentence on it. Every pair is in one sentence."""
    said: list[tuple[str, str, str]] = []
    for first, second, _, _, p_value, verdict in _pairs(findings):
        if verdict.startswith("B"):
            first, second, verdict = second, first, "A" + verdict[1:]
        evidence = f" (p = {cell_text(p_value)})" if verdict == "A" else ""
        said.append((first, verdict, cell_text(second) + evidence))
    sentences = []
    about = grouped(said, lambda each: each[0]).items()
    for name, own in sorted(about, key=lambda item: -sum(v[0] == "A" for _, v, _ in item[1])):
        others = {kind: [other for _, v, other in own if v == kind] for kind in _PHRASES}
        parts = [_PHRASES[kind].format(_listed(names)) for kind, names in others.items() if names]
        sentences.append((cell_text(name), f"{'; '.join(parts)}."))
    return sentences


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def tables(findings: Findings) -> Iterator[ReportTable]:
    pairs = _pairs(findings)
    if pairs:
        yield ReportTable(
            "tests",
            "Sign test and Wilcoxon's signed-rank test of A against B, by graph",
            "Each graph is one draw, won by the higher mean true ratio; if the campaign has a "
            "single graph, each distinct case is. A run that hit a limit or crashed has the ratio "
            "0. Open: unproven optima or missing runs would decide. The p-values are two-sided, "
            "and Holm's are corrected for the number of pairs. Better: Wilcoxon's corrected "
            f"p-value is at most {contest.LEVEL}.",
            [
                *("A", "B", "won", "tied", "lost", "open", "sign p", "sign Holm"),
                *("Wilcoxon p", "Wilcoxon Holm", "better"),
            ],
            [
                [a, b, *duel.graphs, duel.sign, sign, duel.wilcoxon, wilcoxon, verdict]
                for a, b, duel, sign, wilcoxon, verdict in pairs
            ],
            keys=2,
        )
    if records := list(_records(findings)):
        yield ReportTable(
            "wins",
            "Wins, ties and losses of A against B",
            "On the cases that both answered, by their exact values: the winner of a case does not "
            "depend on its optimum. Only A, only B: cases where the other gave no answer.",
            ["A", "B", *_RECORD_HEADER],
            records,
            keys=2,
        )
    if pairs:
        yield ReportTable(
            "differences",
            "Paired difference of true ratios, A − B, in percentage points",
            "The mean on the cases that both apply to, with the ratio 0 for a limit or a crash, "
            "and its t interval over the draws of the tests. Unproven optima widen it, and it is "
            "not adjusted for the number of pairs. Better: the verdict of the tests.",
            ["A", "B", "cases", "mean", f"{contest.CONFIDENCE:.0%} confidence", "better"],
            [
                [a, b, d.cases, Gap(*d.lead), d.confidence and Gap(*d.confidence), verdict]
                for a, b, d, _, _, verdict in pairs
            ],
            keys=2,
        )


def _records(findings: Findings) -> Iterator[list[Cell]]:
    for first, second in combinations(findings.algorithms, 2):
        outcomes = Counter(
            _outcome(findings.answer(case, first), findings.answer(case, second))
            for case in findings.cases
            if findings.applies(case, first) and findings.applies(case, second)
        )
        counts = [outcomes[column] for column in _RECORD_HEADER]
        if any(counts):
            yield [first, second, *counts]


def _outcome(first: Answer | None, second: Answer | None) -> str | None:
    """The column of the table of wins in which a case counts."""
    if first and second:
        if first.value == second.value:
            return "ties"
        return "wins" if first.value > second.value else "losses"
    if first or second:
        return "only A" if first else "only B"
    return None
