"""How fast `validate` enumerates and `hunt` finds. It needs nauty, and about three minutes."""

import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from common import OPTEXT, table, timed, write_result

from optext_exact import exact_json

COMPILED = ["--claim", "theorem-1,greedy-guarantee"]
PLAIN_GREEDY = """
def greedy(instance):
    graph, values, placed = instance.graph, list(instance.values), {}
    centres, covered = [], {}
    while len(covered) < len(values):
        centres.append(max(graph, key=lambda v: len({v, *graph[v]} - covered.keys())))
        covered.update(dict.fromkeys([centres[-1], *graph[centres[-1]]]))
    for vertex in [*centres, *list(covered)[: len(values)]]:
        if vertex not in placed:
            placed[vertex] = values.pop(0)
    return placed
"""


def run(*arguments: object) -> tuple[list[dict], float, float]:
    """The findings, the seconds and the peak memory."""
    output = Path("findings.jsonl")
    status, seconds, megabytes = timed([*OPTEXT, *arguments, "--json"], output)
    findings = [exact_json.loads(line) for line in output.read_text().splitlines()]
    if not findings:
        sys.exit(f"optext {arguments} exited with {status}")
    return findings, seconds, megabytes


def validation_row(title: str, *arguments: object) -> list[object]:
    findings, seconds, megabytes = run("validate", *arguments)
    theorem = next(finding for finding in findings if finding["claim"] == "theorem-1")
    return [
        title,
        f"{theorem['checked']:,}",
        f"{sum(finding['holds'] for finding in findings)} of {len(findings)}",
        theorem["worst_ratio"],
        f"{seconds:.1f}",
        f"{megabytes:.0f}",
    ]


def order_row(geng: str, order: int) -> list[object]:
    subprocess.run([geng, "-q", str(order), "graphs.g6"], check=True)
    title = f"`theorem-1` and `greedy-guarantee`, order {order}, from a file"
    return validation_row(title, *COMPILED, "--graphs", "graphs.g6")


def hunt_row(algorithm: str, below: str, limit: int, seeds: int) -> list[object]:
    flags = ["--algorithm", algorithm, "--ratio", below, "--time-limit", limit]
    runs = [run("hunt", *flags, "--seed", seed) for seed in range(seeds)]
    times = sorted(seconds for _, seconds, _ in runs)
    reached = sum(not findings[0]["holds"] for findings, *_ in runs)
    median, longest = times[seeds // 2], times[-1]
    return [f"`{algorithm}`", below, f"{reached} of {seeds}", f"{median:.1f}", f"{longest:.1f}"]


def main() -> None:
    geng = shutil.which("geng") or shutil.which("nauty-geng") or sys.exit("skipped: needs nauty")
    with TemporaryDirectory() as folder, chdir(folder):
        Path("plain.py").write_text(PLAIN_GREEDY)
        run("validate", "--max-vertices", 8, *COMPILED)  # these two compile the kernels
        run("hunt", "--time-limit", 0)
        validations = [
            validation_row("every claim, up to 7 vertices"),
            validation_row("every claim, up to 8 vertices", "--max-vertices", 8),
            order_row(geng, 9),
            order_row(geng, 10),
        ]
        hunts = [hunt_row("greedy", "0.626", 300, 11), hunt_row("plain:greedy", "3/4", 60, 11)]
    write_result(
        "theory",
        "Validation and the hunt",
        "Whole commands, start-up included, with the kernels already compiled.",
        table(
            ["`validate`", "graphs", "claims that hold", "Theorem 1's worst", "s", "MB"],
            validations,
        ),
        "A hunt stops below the ratio: 0.626 means that it has reached 5/8. `plain:greedy` is the "
        "greedy as a user's function in plain Python.",
        table(["`hunt`", "below", "seeds that got there", "median s", "longest s"], hunts),
    )


if __name__ == "__main__":
    main()
