"""The paper's ten graphs, start-up, and the hard limit: python benchmarks/main_job.py"""

import sys
from statistics import median

from common import DATA, OPTEXT, data_rows, table, timed, write_result

import optext_exact as ox
from optext_exact.solvers.isolation import reusing_workers

LIMIT = 60


def warm_seconds(instance: ox.Instance, solver: str, repeats: int) -> float:
    """The best of some runs; a timeout counts as the limit."""
    results = [ox.solve(instance, solver, time_limit=LIMIT) for _ in range(repeats)]
    return min(result.seconds if result.status == "optimal" else LIMIT for result in results)


def main() -> bool:
    rows = [row for row in data_rows("reference.tsv") if "uniform" in row["values"]]
    graphs = [DATA / row["graph"] for row in rows]
    instances = {
        graph.stem: ox.load(graph, values=DATA / row["values"])
        for graph, row in zip(graphs, rows, strict=True)
    }
    timed([*OPTEXT, "compare", *graphs])  # compile

    def command_seconds(*command: object) -> float:
        runs = [timed(command) for _ in range(3)]
        if any(status for status, _, _ in runs):
            sys.exit(f"failed: {command}")
        return median(seconds for _, seconds, _ in runs)

    alone = {graph.stem: command_seconds(*OPTEXT, "compare", graph) for graph in graphs}
    warm = {name: warm_seconds(instance, "auto", 3) for name, instance in instances.items()}
    drawn = {graph.stem: warm_seconds(ox.load(graph), "auto", 3) for graph in graphs}
    at_most = [
        ("`optext compare` on all ten graphs (s)", command_seconds(*OPTEXT, "compare", *graphs), 5),
        ("its peak memory (MB)", timed([*OPTEXT, "compare", *graphs])[2], 500),
        ("the slowest graph in a warm process, reference values (s)", max(warm.values()), 1),
        ("the slowest graph in a warm process, seed 0 (s)", max(drawn.values()), 1),
        ("the slowest graph as a command of its own, seed 0 (s)", max(alone.values()), 1),
        ("`optext --help` (s)", command_seconds(*OPTEXT, "--help"), 0.5),
        (
            "`import optext_exact` (s)",
            command_seconds(sys.executable, "-c", "import optext_exact"),
            0.5,
        ),
    ]
    for solver in ["auto", "milp-assignment", "milp-levels", "cpsat-assignment", "cpsat-levels"]:
        command = [*OPTEXT, "solve", "random:300x1500", "--solver", solver, "--time-limit", 3]
        at_most.append(
            (f"the whole command past a limit of 3 s, {solver} (s)", timed(command)[1] - 3, 2)
        )

    at_least = []
    with reusing_workers():
        for name, rival, target in [
            ("polbooks", "milp-levels", 20),
        ]:
            ox.solve(ox.load("grid:2x3", ones=2), rival)  # start its process
            slow, fast = (
                warm_seconds(instances[name], rival, 1),
                warm_seconds(instances[name], "search", 5),
            )
            what = f"{rival} ({slow:.1f} s) over search ({fast * 1000:.1f} ms) on {name}"
            at_least.append((what, slow / fast, target))

    lines = [(what, f"{got:.2f}", f"at most {most}", got <= most) for what, got, most in at_most]
    lines += [(what, f"{got:.0f}", f"at least {low}", got >= low) for what, got, low in at_least]
    write_result(
        "main-job",
        "The main job",
        "Commands are timed whole, after the first compile, as the median of three.",
        table(
            ["measure", "result", "target", "met"],
            [(*line[:3], "yes" if line[3] else "NO") for line in lines],
        ),
        table(
            ["graph", "its own command (s)", "warm, reference values (ms)", "warm, seed 0 (ms)"],
            [
                (name, f"{alone[name]:.2f}", *(f"{of[name] * 1000:.1f}" for of in (warm, drawn)))
                for name in alone
            ],
        ),
    )
    return all(line[3] for line in lines)


if __name__ == "__main__" and not main():
    sys.exit("a target was missed")
