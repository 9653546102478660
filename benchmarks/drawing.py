"""How long a picture of 5,000 vertices takes, as a whole command that solves nothing."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from common import at_most, finish, optext, table, write_result
from rows import real_graph

TARGET_SECONDS = 10
GENERATED = ["tree:5000", "grid:50x100", "random:5000x20000", "random:5000x200000", "stars:4999"]
FLAGS = "--ones 100 --algorithm greedy --no-optimum"


def main() -> bool:
    argparse.ArgumentParser(description=__doc__).parse_args()
    sources = {"power": real_graph("power")} | {name: name for name in GENERATED}
    with TemporaryDirectory() as folder:
        runs = {
            name: optext("plot", source, *FLAGS.split(), "--out", Path(folder, "p.png"))
            for name, source in sources.items()
            if source
        }
    return write_result(
        "drawing",
        "Drawing",
        [at_most("the slowest picture (s)", max(r.seconds for r in runs.values()), TARGET_SECONDS)],
        f"`optext plot GRAPH {FLAGS} --out p.png`, from start to exit.",
        table(
            ["graph", "s", "peak MB"],
            ([name, f"{run.seconds:.1f}", f"{run.megabytes:.0f}"] for name, run in runs.items()),
        ),
    )


if __name__ == "__main__":
    finish(main())
