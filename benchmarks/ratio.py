"""Worst-case ratios: the time to prove and to check each, and the graphs that attain them."""

import json
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from common import OPTEXT, ROOT, table, timed, write_result

CHECKER = ROOT / "optext_exact" / "certificates" / "check_ratio.py"
TARGET_SECONDS = 60
TARGET_WIDTH = Fraction(1, 10**5)
ALGORITHMS = "greedy", "two-values", "greedy-matching"
DEGREES = range(2, 7)


def interval_row(algorithm: str, folder: Path) -> list[object]:
    proof, output = folder / "ratio.cert", folder / "ratio.json"
    command = [*OPTEXT, "ratio", "--algorithm", algorithm, "--certificate", proof, "--json"]
    status, proving, memory = timed(command, output)
    if status:
        sys.exit(f"ratio failed for {algorithm}")
    ends = json.loads(output.read_text())
    width = Fraction(ends["high"]) - Fraction(ends["low"])
    refused, checking, _ = timed([sys.executable, "-I", CHECKER, proof])
    met = not refused and width <= TARGET_WIDTH and max(proving, checking) <= TARGET_SECONDS
    figures = f"{float(width):.1e}", f"{proving:.1f}", f"{memory:.0f}", f"{checking:.1f}"
    return [f"`{algorithm}`", *figures, "met" if met else "MISSED"]


def graph_row(algorithm: str, degree: int, folder: Path) -> list[object]:
    def optext(*arguments: object) -> dict:
        command = [*OPTEXT, *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)

    graph, proof = folder / "worst.json", folder / "worst.cert.gz"
    ends = optext("ratio", "--algorithm", algorithm, "--max-degree", degree, "--out", graph)
    _, seconds, _ = timed([*OPTEXT, "solve", graph, "--certificate", proof])
    verdict = optext("verify", proof, "--instance", graph)
    compared = optext("compare", graph, "--algorithm", algorithm)
    earned, optimum = compared["algorithms"][algorithm]["value"], verdict["value"]
    met = verdict["status"] == "optimal" and ends["low"] == str(Fraction(earned, optimum))
    size = compared["instance"]["vertices"]
    figures = degree, ends["low"], f"{size:,}", f"{earned} of {optimum}", f"{seconds:.1f}"
    return [f"`{algorithm}`", *figures, "met" if met else "MISSED"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        intervals = [interval_row(algorithm, Path(name)) for algorithm in ALGORITHMS]
        graphs = [graph_row(a, degree, Path(name)) for a in ALGORITHMS for degree in DEGREES]
    write_result(
        "ratio",
        "Worst-case ratios",
        "## All graphs",
        f"The target is a width of at most {float(TARGET_WIDTH):g}, and at most {TARGET_SECONDS} s "
        "each to prove and to check.",
        table(["algorithm", "width", "prove, s", "MB", "check, s", "target"], intervals),
        "## Bounded degree",
        "The target is a certified optimum, of which the algorithm earns exactly its worst ratio.",
        table(
            ["algorithm", "degree", "ratio", "vertices", "earns", "certify, s", "target"], graphs
        ),
    )


if __name__ == "__main__":
    main()
