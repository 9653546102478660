"""Tables on solvers, single runs and the set-up, where the campaign has rows for them."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import fmean

from optext_exact import exact_json
from optext_exact.campaigns.cases import Case, Interval
from optext_exact.campaigns.runs import Kind, Method, Outcome, Status
from optext_exact.problem.bounds import ratio
from optext_exact.report.findings import (
    SHIFT_SECONDS,
    Findings,
    grouped,
    shifted_geometric_mean,
    solver_runs,
)
from optext_exact.report.formats import Cell, Command, ReportTable, seconds_cell

_RUN_HEADER = ["instance", "seed", "kind", "name", "repeat", "status", "value", "bound"]
_WHERE_TO_REPLAY = (
    "Give a command in the folder where the campaign ran. There is none for an instance or a "
    "function that was only in memory, or in a campaign stored as version 1 until it is resumed."
)


def solvers(findings: Findings) -> Iterator[ReportTable]:
    limit, names = findings.suite["time_limit"], findings.suite["solvers"]
    runs_of = {name: runs for name in names if (runs := solver_runs(findings.raced, name))}
    if runs_of:
        yield ReportTable(
            "solvers",
            "Each solver over the same cases",
            f"The {len(findings.raced)} of {len(findings.cases)} cases on which all have run. "
            f"Time is the geometric mean shifted by {SHIFT_SECONDS} s, with every run that gave "
            f"no proof counted at the limit of {limit:g} s. Gap is the mean of "
            "(bound − value) / bound, with 100% for a run that gave no answer. A refuted bound "
            "counts as a crash. The peak includes the other solvers that a worker had loaded.",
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
    if len(runs_of) > 1 and findings.has_families:
        yield _times_by("family", grouped(findings.raced, lambda case: case.family), runs_of, limit)
    if len(runs_of) > 1:
        yield _times_by(
            "instance", grouped(findings.raced, lambda case: case.label), runs_of, limit
        )


def _times_by(
    unit: str, groups: Mapping[str, list[Case]], names: Collection[str], limit: float
) -> ReportTable:
    return ReportTable(
        f"solvers-by-{unit}",
        f"Solvers by {unit}",
        "The same mean of the time in seconds; in parentheses, the cases proven where not all.",
        [unit, *names],
        [
            [label, *(_time_cell(solver_runs(cases, name), limit) for name in names)]
            for label, cases in groups.items()
        ],
    )


def _solver_cells(runs: Sequence[Outcome], limit: float) -> list[Cell]:
    count = Counter(run.status for run in runs)
    proven, skipped, crashed = count[Status.OPTIMAL], count[Status.SKIPPED], count[Status.ERROR]
    gap = fmean(
        1 if run.value is None or run.bound is None else 1 - ratio(run.value, run.bound)
        for run in runs
    )
    return [
        *(len(runs), proven, len(runs) - proven - skipped - crashed, skipped, crashed),
        Decimal(f"{shifted_geometric_mean(runs, limit):.3f}"),
        Interval(gap, gap),
        round(max(run.peak_mb for run in runs)),
    ]


def _time_cell(runs: Sequence[Outcome], limit: float) -> Cell:
    if all(run.status == Status.SKIPPED for run in runs):
        return None
    proven = sum(run.status == Status.OPTIMAL for run in runs)
    time = f"{shifted_geometric_mean(runs, limit):.3f}"
    return time if proven == len(runs) else f"{time} ({proven}/{len(runs)})"


def unproven(findings: Findings) -> Iterator[ReportTable]:
    rows: list[list[Cell]] = []
    for case in findings.cases:
        if not case.proven:
            gap = float(1 - ratio(*case.optimum))
            rows.append([case.label, case.seed, *case.optimum, Interval(gap, gap)])
    if rows:
        yield ReportTable(
            "unproven",
            "Optima that are not proven",
            "Each lies between the best value and the best bound of any run.",
            ["instance", "seed", "best value", "best bound", "gap %"],
            rows,
            keys=2,
        )


def failures(findings: Findings) -> Iterator[ReportTable]:
    rows: list[list[Cell]] = [
        [case.label, case.seed, str(method), run.status, run.message]
        for case in findings.cases
        for method, run in case.outcomes.items()
        if run.status in (Status.ERROR, Status.TIMEOUT, Status.MEMORY)
    ]
    if rows:
        header = ["instance", "seed", "run", "status", "cause"]
        yield ReportTable(
            "failures",
            "Runs with no answer",
            "Crashes, hard limits, and cold runs that found nothing.",
            header,
            rows,
            keys=2,
        )


def machines(findings: Findings) -> Iterator[ReportTable]:
    used = Counter(run.environment for case in findings.cases for run in case.outcomes.values())
    described: Counter[tuple[str, str]] = Counter()
    for environment, runs in used.items():
        if known := exact_json.loads(environment):
            machine = "{cores} cores ({processor}), {system}".format(**known["machine"])
            described[machine, ", ".join(map(" ".join, known["versions"].items()))] += runs
    if described:
        yield ReportTable(
            "machines",
            "Machines and versions",
            "Times compare well only within one row of this table.",
            ["machine", "versions", "runs"],
            [[*description, runs] for description, runs in described.items()],
        )


def worst_runs(findings: Findings) -> Iterator[ReportTable]:
    rows: list[list[Cell]] = []
    for name in findings.algorithms:
        if scores := [score for case in findings.cases for score in case.scores(name)]:
            worst = min(scores, key=lambda score: score.true_ratio)
            command = _command(worst.case, Method(Kind.ALGORITHM, name, worst.repeat or 0))
            rows.append([name, str(worst.case), worst.true_ratio, command])
    if rows:
        yield ReportTable(
            "worst-runs",
            "Each algorithm's worst run",
            f"Of all that it finished, the one whose true ratio may be lowest. {_WHERE_TO_REPLAY}",
            ["algorithm", "case", "true ratio %", "replay"],
            rows,
            for_print=False,
        )


def all_runs(findings: Findings) -> Iterator[ReportTable]:
    rows = [
        _run_row(case, method, run)
        for case in findings.cases
        for method, run in case.outcomes.items()
        if method.kind != Kind.CERTIFICATE and run.status != Status.SKIPPED
    ]
    if rows:
        header = [*_RUN_HEADER, "true ratio %", "time s", "replay"]
        caption = "Apart from certificates, and methods that do not apply."
        yield ReportTable("runs", "Every run", caption, header, rows, for_print=False)


def _run_row(case: Case, method: Method, run: Outcome) -> list[Cell]:
    score = case.score(method.name, method.repeat) if method.kind == Kind.ALGORITHM else None
    return [
        *(case.label, case.seed, method.kind, method.name, method.repeat),
        *(run.status, run.value, run.bound, score.true_ratio if score else None),
        *(seconds_cell(run.seconds), _command(case, method)),
    ]


def _command(case: Case, method: Method) -> Cell:
    command = case.replay(method.kind, method.name, method.repeat)
    return Command(command) if command else None
