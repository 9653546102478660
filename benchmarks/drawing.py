"""How long a picture of 5,000 vertices takes, as a whole command that solves nothing."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from common import DATA, OPTEXT, table, timed, write_result

TARGET_SECONDS = 10
POWER = DATA / "dimacs10" / "power.graph"
GENERATED = ["tree:5000", "grid:50x100", "random:5000x20000", "random:5000x200000", "stars:4999"]


def main() -> None:
    sources = {"power": str(POWER)} if POWER.is_file() else {}
    sources |= {name: name for name in GENERATED}
    rows = []
    with TemporaryDirectory() as folder:
        for name, source in sources.items():
            command = [*OPTEXT, "plot", source, "--ones", 100, "--algorithm", "greedy"]
            status, seconds, peak = timed(
                [*command, "--no-optimum", "--out", Path(folder, "p.png")]
            )
            if status:
                sys.exit(f"failed on {name}")
            rows.append([name, f"{seconds:.1f}", f"{peak:.0f}"])
    write_result(
        "drawing",
        "Drawing",
        f"`optext plot GRAPH --ones 100 --algorithm greedy --no-optimum --out p.png`, from start "
        f"to exit. The target is {TARGET_SECONDS} s.",
        table(["graph", "seconds", "peak MB"], rows),
    )


if __name__ == "__main__":
    main()
