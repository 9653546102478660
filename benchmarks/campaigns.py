"""The built-in suites, which redo the paper's experiments, and the overhead of a campaign."""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from common import DATA, RESULTS, at_most, finish, optext, table, write_result

from optext_exact.campaigns.cases import Interval, Score
from optext_exact.drawing.charts import Chart
from optext_exact.report.findings import Findings, Spread, grouped, read_findings
from optext_exact.report.formats import ReportTable, as_markdown, cell_text
from optext_exact.report.page import contents

SHOWN = {
    "paper-table": ["gap-greedy", "ratios-greedy", "solvers"],
    "paper-random": ["density-greedy", "ratios-greedy"],
    "two-values": ["ones-1", "algorithms"],
    "special": ["gap-greedy", "head-to-head"],
    "values": ["gap-greedy", "ratios-greedy"],
    "solvers": ["formulations", "gap-over-time", "growth", "profile", "solvers-by-instance"],
    "smoke": ["algorithms", "solvers"],
}
"""The parts of each suite's report that are kept."""
TARGET_SECONDS = {"paper-table": 60, "smoke": 60}
OVERHEAD_TARGET_MS = 20


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*SHOWN, "overhead"]
    parser.add_argument("names", nargs="*", metavar="NAME", default=names, help=", ".join(names))
    parser.add_argument("--seeds", help="as for optext bench")
    parser.add_argument("--time-limit", help="as for optext bench")
    parser.add_argument("--runs", type=int, default=10_000, help="how many runs for overhead")
    given = parser.parse_args()
    if unknown := set(given.names) - set(names):
        parser.error(f"unknown {', '.join(unknown)}; choose from {', '.join(names)}")
    overrides = {"--seeds": given.seeds, "--time-limit": given.time_limit}
    flags = [word for flag, value in overrides.items() if value for word in (flag, value)]
    (RESULTS / "suites").mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        prepare(scratch)
        met = [
            overhead(scratch, given.runs) if name == "overhead" else suite(scratch, name, flags)
            for name in given.names
        ]
    return all(met)


def prepare(scratch: Path) -> None:
    """Use the graphs beside the checkout if they are there, and compile outside every timing."""
    if (DATA / "dimacs10").is_dir():
        os.environ["OPTEXT_CACHE"] = str(scratch / "cache")
        optext("instances", "fetch", "--from", DATA / "dimacs10")
    optext("bench", "smoke", "--seeds", 1, "--jobs", 1, "--out", scratch / "compile")


def suite(scratch: Path, name: str, flags: list[str]) -> bool:
    seconds = optext("bench", name, "--out", scratch / name, *flags).seconds
    findings = read_findings(scratch / name)
    keys, proven = findings.suite, sum(case.proven for case in findings.cases)
    most = None if flags else TARGET_SECONDS.get(name)
    parts = {item.name: item for items in contents(findings).values() for item in items}
    return write_result(
        f"suites/{name}",
        f"Suite {name}",
        [at_most("the whole suite (s)", seconds, most)] if most else [],
        keys["description"],
        f"`{' '.join(['optext bench', name, *flags])}` proved {proven} of {len(findings.cases)} "
        f"optima in {seconds:.1f} s. Seeds: {len(keys['seeds'])}; "
        f"limit: {keys['time_limit']:g} s a run; threads a run: {keys['threads']}. "
        "[The manual](../../../docs/reports.md#terms) explains the columns and intervals.",
        *(answer(findings) for answer in ANSWERS.get(name, [])),
        *(section(name, parts[part]) for part in SHOWN[name] if part in parts),
    )


def section(suite_name: str, part: ReportTable | Chart) -> str:
    if isinstance(part, ReportTable):
        body = as_markdown(part).rstrip()
    else:
        picture = f"{suite_name}-{part.name}.png"
        (RESULTS / "suites" / picture).write_bytes(
            part.render(["png"], dpi=130, titled=False)["png"]
        )
        body = f"![{part.title}]({picture})"
    return f"## {part.title}\n\n{part.caption}\n\n{body}"


def percent(share: float | Interval) -> str:
    return cell_text(share if isinstance(share, Interval) else Interval(share, share))


def within_five_percent(findings: Findings) -> str:
    scores = findings.scores("greedy")
    beyond = [score for score in scores if score.to_u < 0.95]
    graphs = grouped(beyond, lambda score: score.case.name)
    where = ", ".join(f"{len(found)} on {graph}" for graph, found in graphs.items())
    means = {
        label: Spread(group).to_u
        for label, group in grouped(scores, lambda score: score.case.label).items()
    }
    lowest = min(scores, key=lambda score: score.to_u)
    return (
        "## Is the greedy within 5% of U(G)?\n\n"
        f"In {len(scores) - len(beyond)} of {len(scores)} cases"
        + (f"; the others are {where}" if beyond else "")
        + f". The mean over the seeds is within 5% on {sum(m >= 0.95 for m in means.values())} of "
        f"{len(means)} instances. The lowest ratio to U(G) is {percent(lowest.to_u)}% "
        f"({lowest.case}), where the true ratio is {percent(lowest.true_ratio)}%."
    )


def whose_gap(findings: Findings) -> str:
    scores = findings.scores("greedy")
    over = Spread(scores)
    gap = 1 - over.to_u
    return (
        "## How much of the gap is the greedy's?\n\n"
        f"{percent(Interval(over.loss.low / gap, over.loss.high / gap))}% of it. The mean gap is "
        f"{percent(gap)}% of U(G): {percent(over.loss)} points are the greedy's loss and "
        f"{percent(over.slack)} the bound's slack. The greedy is proven optimal in "
        f"{sum(score.optimal for score in scores)} of {len(scores)} cases. Its true ratio is "
        f"{percent(over.true_ratio)}% on average, and {percent(over.lowest)}% at the lowest "
        f"({over.worst})."
    )


def density(findings: Findings) -> str:
    scores = findings.scores("greedy")
    sizes = {"all": scores, **grouped(scores, lambda score: score.case.vertices)}
    header = ["n", "proven", "gain", "the greedy's part", "the bound's part"]
    return (
        "## Does the greedy improve with density, or only the bound?\n\n"
        "From the trees to the densest graphs, the mean ratio to U(G) gains these percentage "
        "points. One part is a fall in the greedy's loss, and the other in the bound's slack.\n\n"
        + table(header, ([n, *density_gain(group)] for n, group in sizes.items()))
    )


def density_gain(scores: list[Score]) -> list[str]:
    groups = grouped(scores, lambda score: round(score.case.edges / score.case.vertices))
    ends = groups[min(groups)], groups[max(groups)]
    sparse, dense = map(Spread, ends)
    proven = [score.case.proven for end in ends for score in end]

    def fall(start: Interval, end: Interval) -> str:
        return percent(Interval(start.low - end.high, start.high - end.low))

    return [
        f"{sum(proven)} of {len(proven)}",
        percent(dense.to_u - sparse.to_u),
        fall(sparse.loss, dense.loss),
        fall(sparse.slack, dense.slack),
    ]


ANSWERS = {
    "paper-table": [within_five_percent, whose_gap],
    "paper-random": [density],
    "values": [within_five_percent, whose_gap],
}


def overhead(scratch: Path, runs: int) -> bool:
    """One job, so that the whole of the wall time falls on the runs, start-up included."""
    path, out = scratch / "tiny.toml", scratch / "tiny"
    path.write_text(f'instances = ["path:4"]\nseeds = {runs}\nalgorithms = []\n')
    _, seconds, memory, _ = optext("bench", path, "--out", out, "--jobs", 1)
    solving = sum(
        run.seconds for case in read_findings(out).cases for run in case.outcomes.values()
    )
    quarters = [memory[len(memory) * q // 4 : len(memory) * (q + 1) // 4] for q in range(4)]
    peaks = ", ".join(f"{max(quarter):.0f}" for quarter in quarters)
    return write_result(
        "suites/overhead",
        "The overhead of a campaign",
        [at_most("overhead a run (ms)", 1000 * (seconds - solving) / runs, OVERHEAD_TARGET_MS)],
        f"{runs:,} runs on a path of four vertices, one at a time, took {seconds:.1f} s. Overhead "
        "is all the wall time outside the solver: start-up, planning, the worker's pipe, the store "
        f"and `results.csv`. From the first quarter of the run to the last, its processes peaked "
        f"at {peaks} MB.",
    )


if __name__ == "__main__":
    finish(main())
