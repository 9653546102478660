"""The tables of a report. Each function gives those that the campaign has rows for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from statistics import fmean

from optext_exact import exact_json
from optext_exact.campaigns.cases import Case, Interval, Score, mean
from optext_exact.campaigns.report.findings import (
    SHIFT_SECONDS,
    Findings,
    grouped,
    shifted_geometric_mean,
    solver_runs,
    spread,
)
from optext_exact.campaigns.report.formats import Cell, Table, file_stem
from optext_exact.campaigns.runs import Kind, Outcome, Status
from optext_exact.problem.bounds import ratio
from optext_exact.problem.numbers import Number

_GAP_HEADER = ["ratio to U %", "true ratio %", "loss %", "slack %", "lowest true ratio %"]


def algorithms(findings: Findings) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for name in findings.suite["algorithms"]:
        runs = list(filter(None, (case.outcome(Kind.ALGORITHM, name) for case in findings.cases)))
        failed = sum(run.status not in (Status.DONE, Status.SKIPPED) for run in runs)
        if scores := findings.scores(name):
            optimal = sum(score.optimal for score in scores)
            worst = str(spread(scores).worst) if optimal < len(scores) else None
            rows.append([name, len(scores), failed, optimal, *_gap_cells(scores), worst])
        elif runs:
            rows.append([name, 0, failed, 0, *[None] * len(_GAP_HEADER), None])
    if rows:
        yield Table(
            "algorithms",
            "Each algorithm over all its cases",
            "Means over the cases that it answered. No answer: it hit a limit or crashed. "
            "Optimal: cases where it is proven to be. Worst: the case whose true ratio may be "
            "the lowest.",
            ["algorithm", "cases", "no answer", "optimal", *_GAP_HEADER, "worst case"],
            rows,
        )


def algorithm_by_instance(findings: Findings) -> Iterator[Table]:
    for name in findings.suite["algorithms"]:
        rows: list[list[Cell]] = []
        for label, scores in grouped(findings.scores(name), lambda s: s.case.label).items():
            case, proven = scores[0].case, sum(score.case.proven for score in scores)
            counts = case.vertices, case.edges, len(scores), proven
            rows.append([label, *counts, *_gap_cells(scores), spread(scores).highest])
        if rows:
            yield Table(
                file_stem("ratios", name),
                f"{name}, by instance",
                "Means over the seeds, and the lowest and highest true ratio of any seed.",
                ["instance", "n", "edges", "seeds", "proven", *_GAP_HEADER, "highest %"],
                rows,
            )


def _gap_cells(scores: Sequence[Score]) -> list[Cell]:
    over = spread(scores)
    return [Interval(over.to_u, over.to_u), over.true_ratio, over.loss, over.slack, over.lowest]


def bounds(findings: Findings) -> Iterator[Table]:
    names = findings.suite["bounds"]
    if names and findings.cases:
        yield Table(
            "bounds",
            "How tight the bounds are",
            "The optimum as a share of each bound: means over the seeds.",
            ["instance", *(f"OPT / {name} %" for name in names)],
            [
                [label, *(_tightness(cases, name) for name in names)]
                for label, cases in findings.groups.items()
            ],
        )


def _tightness(cases: Sequence[Case], name: str) -> Interval | None:
    def bound(case: Case) -> Number | None:
        run = case.outcome(Kind.BOUND, name)
        return run.bound if run else case.bounds.get(name)

    shares = [case.share_of(found) for case in cases if (found := bound(case)) is not None]
    return mean(shares) if len(shares) == len(cases) else None


def solvers(findings: Findings) -> Iterator[Table]:
    limit, names = findings.suite["time_limit"], findings.suite["solvers"]
    runs_of = {name: runs for name in names if (runs := solver_runs(findings.cases, name))}
    if runs_of:
        yield Table(
            "solvers",
            "Each solver over all cases",
            f"Time is the geometric mean shifted by {SHIFT_SECONDS} s, with every run that gave "
            f"no proof counted at the limit of {limit:g} s. Gap is the mean of "
            "(bound − value) / bound over the open runs. The peak includes the other solvers "
            "that a worker had loaded.",
            [
                "solver",
                "runs",
                "proven",
                "open",
                "skipped",
                "crashed",
                "time s",
                "gap %",
                "peak MB",
            ],
            [[name, *_solver_cells(runs, limit)] for name, runs in runs_of.items()],
        )
    if len(runs_of) > 1:
        yield Table(
            "solvers-by-instance",
            "Solvers by instance",
            "The same mean of the time in seconds; in parentheses, the seeds proven where not all.",
            ["instance", *runs_of],
            [
                [label, *(_time_cell(solver_runs(cases, name), limit) for name in runs_of)]
                for label, cases in findings.groups.items()
            ],
        )


def _solver_cells(runs: Sequence[Outcome], limit: float) -> list[Cell]:
    count = Counter(run.status for run in runs)
    proven, skipped, crashed = count[Status.OPTIMAL], count[Status.SKIPPED], count[Status.ERROR]
    gaps = [1 - ratio(r.value, r.bound) for r in runs if r.bound and r.value not in (None, r.bound)]
    return [
        *(len(runs), proven, len(runs) - proven - skipped - crashed, skipped, crashed),
        Decimal(f"{shifted_geometric_mean(runs, limit):.3f}"),
        Interval(fmean(gaps), fmean(gaps)) if gaps else None,
        round(max(run.peak_mb for run in runs)),
    ]


def _time_cell(runs: Sequence[Outcome], limit: float) -> Cell:
    if all(run.status == Status.SKIPPED for run in runs):
        return None
    proven = sum(run.status == Status.OPTIMAL for run in runs)
    time = f"{shifted_geometric_mean(runs, limit):.3f}"
    return time if proven == len(runs) else f"{time} ({proven}/{len(runs)})"


def unproven(findings: Findings) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for case in findings.cases:
        if not case.proven:
            gap = float(1 - ratio(*case.optimum))
            rows.append([case.label, case.seed, *case.optimum, Interval(gap, gap)])
    if rows:
        yield Table(
            "unproven",
            "Optima that are not proven",
            "Each lies between the best value and the best bound of any run.",
            ["instance", "seed", "best value", "best bound", "gap %"],
            rows,
        )


def failures(findings: Findings) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [case.label, case.seed, str(method), run.status, run.message]
        for case in findings.cases
        for method, run in case.outcomes.items()
        if run.status in (Status.ERROR, Status.TIMEOUT, Status.MEMORY)
    ]
    if rows:
        header = ["instance", "seed", "run", "status", "cause"]
        yield Table("failures", "Runs with no answer", "Crashes and hard limits.", header, rows)


def machines(findings: Findings) -> Iterator[Table]:
    used = Counter(run.environment for case in findings.cases for run in case.outcomes.values())
    described: Counter[tuple[str, str]] = Counter()
    for environment, runs in used.items():
        if known := exact_json.loads(environment):
            machine = "{cores} cores ({processor}), {system}".format(**known["machine"])
            described[machine, ", ".join(map(" ".join, known["versions"].items()))] += runs
    if described:
        yield Table(
            "machines",
            "Machines and versions",
            "Times compare well only within one row of this table.",
            ["machine", "versions", "runs"],
            [[*description, runs] for description, runs in described.items()],
        )
