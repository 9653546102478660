"""What each part of the search is worth: the same rows with one switch off, by counted work."""

import argparse
from functools import partial
from math import inf
from statistics import geometric_mean
from typing import Any

import rows
from common import finish, table, write_result
from rows import Row
from stores import Choice, Group, folder_of, keep, kept

import optext_exact as ox
from optext_exact.instance.instance import problem_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import PARAMS
from optext_exact.solvers import auto
from optext_exact.workers.parent import reusing_workers

EVERY = {"reference": 4, "frontier": 5, "large": 4, "value_map": 13, "apart": 2}
"""Of each set of rows, one in so many is run."""
OPEN_ROWS = "random-300-5", "random-300-10", "email", "astro-ph", "p2p-Gnutella04", "grid:4x75"
"""These would take the whole limit with every switch, so they are left out."""
MILLIONS = 20
SHIFT = 10_000  # units of work: a row that takes next to none must not sway the mean
ALL_ON = "nothing"
SWITCHES = [name for name in PARAMS[1:] if name != "engine"]  # no engine runs for a certificate
SPENDER = {"reduction": "presolve", "node_bounds": "tree", "annealing": "annealing", "tree": "tree"}
"""The part in whose turns a switch acts, if that is not the root."""


def sample(name: str) -> list[Row]:
    every = EVERY[name]
    chosen = getattr(rows, name)()[every // 2 :: every]
    return [row for row in chosen if not row.name.startswith(OPEN_ROWS)]


def measure(instance: ox.Instance, off: str, millions: float) -> dict[str, Any]:
    params = {} if off == ALL_ON else {off: "off"}
    ledger = Ledger(
        problem_of(instance), Settings.of(inf, 1, "HiGHS", 1e6 * millions, params), certifying=True
    )
    auto.solve(ledger)
    gap = (ledger.provable - ledger.value) / max(1, ledger.provable)
    return {"work": ledger.work, "gap": gap, "parts": list(ledger.tally.work)}


def run(row: Row, millions: float, afresh: bool) -> None:
    """Runs repeat, so a switch for a part that never had a turn needs no run of its own."""
    instance = row.load()
    for off in ALL_ON, *SWITCHES:
        whole = kept(folder_of(f"ablations/{ALL_ON}", row, millions))
        is_moot = off != ALL_ON and SPENDER.get(off, "root") not in whole["parts"]
        figures = whole.copy if is_moot else partial(measure, instance, off, millions)
        keep(folder_of(f"ablations/{off}", row, millions), figures, afresh)


def cell(off: str, group: Group) -> str:
    pairs = [
        pair
        for row in group.rows
        if all(pair := [kept(folder_of(f"ablations/{o}", row, group.limit)) for o in (off, ALL_ON)])
    ]
    if not pairs:
        return ""
    work = geometric_mean((own["work"] + SHIFT) / (base["work"] + SHIFT) for own, base in pairs)
    proven = f"{sum(not own['gap'] for own, _ in pairs)} of {len(pairs)}"
    if off == ALL_ON:
        return proven
    return f"{proven}; work {work:.2f}"


def main() -> bool:
    groups = {name: Group(sample(name), MILLIONS) for name in EVERY}
    choice = Choice(argparse.ArgumentParser(description=__doc__), groups)
    with reusing_workers():
        for _, row, millions in choice.chosen:
            run(row, millions, choice.options.afresh)
    lines = [
        [off if off == ALL_ON else f"`{off}`", *(cell(off, g) for g in choice.groups.values())]
        for off in (ALL_ON, *SWITCHES)
    ]
    return write_result(
        "ablations",
        "What each part is worth",
        [],
        f"`auto` with a certificate, on one thread with seed 0, for at most "
        f"{choice.groups['large'].limit:g} million units of work, on a regular sample of each set "
        "of rows. The rows that stay open with every part on are left out. A cell has the rows "
        "whose proof closes the gap. *Work* is over that with nothing off, as a geometric mean "
        f"shifted by {SHIFT:,}, where an open row counts with the limit. No figure here depends "
        "on the clock.",
        table(["off", *(name.replace("_", " ") for name in EVERY)], lines),
        arguments=choice.arguments,
    )


if __name__ == "__main__":
    finish(main())
