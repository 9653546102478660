"""Worst-case ratios: the time to prove and to check each, and the graphs that attain them."""

import argparse
import json
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from common import ANSWERED, bare_check, count, finish, optext, table, write_result

TARGET_SECONDS = 60
TARGET_WIDTH = Fraction(1, 10**5)
ALGORITHMS = "greedy", "two-values", "greedy-matching"
DEGREES = range(2, 7)


def interval_row(algorithm: str, folder: Path) -> tuple[list[object], bool]:
    proof = folder / "ratio.cert"
    proving = optext("ratio", "--algorithm", algorithm, "--certificate", proof, "--json")
    ends = json.loads(proving.output)
    width = Fraction(ends["high"]) - Fraction(ends["low"])
    checking = bare_check("check_ratio.py", proof)
    met = width <= TARGET_WIDTH and max(proving.seconds, checking.seconds) <= TARGET_SECONDS
    times = f"{proving.seconds:.1f}", f"{proving.megabytes:.0f}", f"{checking.seconds:.1f}"
    return [f"`{algorithm}`", f"{float(width):.1e}", *times], met


def graph_row(algorithm: str, degree: int, folder: Path) -> tuple[list[object], bool]:
    def answer(*arguments: object) -> dict:
        return json.loads(optext(*arguments, "--json", statuses=ANSWERED).output)

    graph, proof = folder / "worst.json", folder / "worst.cert.gz"
    ends = answer("ratio", "--algorithm", algorithm, "--max-degree", degree, "--out", graph)
    seconds = optext("solve", graph, "--certificate", proof, statuses=ANSWERED).seconds
    verdict = answer("verify", proof, "--instance", graph)
    compared = answer("compare", graph, "--algorithm", algorithm)
    earned, optimum = compared["algorithms"][algorithm]["value"], verdict["value"]
    met = verdict["status"] == "optimal" and ends["low"] == str(Fraction(earned, optimum))
    size = compared["instance"]["vertices"]
    figures = degree, ends["low"], f"{size:,}", f"{earned} of {optimum}", f"{seconds:.1f}"
    return [f"`{algorithm}`", *figures], met


def main() -> bool:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with TemporaryDirectory() as name:
        intervals = [interval_row(algorithm, Path(name)) for algorithm in ALGORITHMS]
        graphs = [graph_row(a, degree, Path(name)) for a in ALGORITHMS for degree in DEGREES]
    narrow = (
        f"intervals at most {float(TARGET_WIDTH):g} wide, proven in {TARGET_SECONDS} s and checked "
        "in as many"
    )
    attained = "graphs with a certified optimum, of which the algorithm earns exactly its ratio"
    return write_result(
        "ratio",
        "Worst-case ratios",
        [count(narrow, (met for _, met in intervals)), count(attained, (met for _, met in graphs))],
        "## All graphs",
        table(["algorithm", "width", "prove s", "peak MB", "check s"], (r for r, _ in intervals)),
        "## Bounded degree",
        table(
            ["algorithm", "degree", "ratio", "vertices", "earns", "certify s"],
            (row for row, _ in graphs),
        ),
    )


if __name__ == "__main__":
    finish(main())
